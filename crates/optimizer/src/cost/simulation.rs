//! Runs a plan on estimates instead of rows, and adds up its work.

use sparql_estimate::rows::{RowModel, Rows};
use sparql_query::model::{Head, Select, VarSet, Verb};

use super::tree::{Node, Operator, Test};
use super::{Prices, Style, jena, oxigraph};

/// How one part of a join is brought in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Method {
    /// Looked up once for each row so far.
    Lookup,
    /// Evaluated alone, then joined.
    Hash,
}

/// The parts of a join in the store's order, in chains that share no variable and are each evaluated alone.
pub type JoinOrder<'n, 'q> = Vec<Vec<(&'n Node<'q>, Method)>>;

/// The rows so far, and the filters that wait for more variables.
struct Flow<'n, 'q> {
    rows: Rows,
    bound: VarSet,
    waiting: Vec<&'n Test<'q>>,
    /// Within a join, what was bound at its start. Oxigraph orders a nested group knowing no more than that.
    planned_with: Option<VarSet>,
}

impl<'n, 'q> Flow<'n, 'q> {
    fn new(rows: Rows, bound: VarSet, waiting: Vec<&'n Test<'q>>) -> Self {
        Self { rows, bound, waiting, planned_with: None }
    }
}

pub struct Simulation<'e> {
    estimator: &'e dyn RowModel,
    style: Style,
    prices: Prices,
    /// Work that ends as soon as enough rows have been found.
    streamed: f64,
    /// Work that is done in full before the first row.
    blocking: f64,
    in_exists: bool,
}

impl<'e> Simulation<'e> {
    pub fn new(estimator: &'e dyn RowModel, style: Style) -> Self {
        Self { estimator, style, prices: style.prices(), streamed: 0.0, blocking: 0.0, in_exists: false }
    }

    pub fn all_rows(mut self, pattern: &Node<'_>) -> f64 {
        let rows = self.alone(pattern, &mut Vec::new());
        self.streamed + self.blocking + rows.count * self.prices.hashed_row
    }

    pub fn answer(mut self, select: &Select, pattern: &Node<'_>) -> f64 {
        let rows = self.select(select, pattern);
        let columns = if select.is_star() { pattern.certain.len() } else { select.columns().len() };
        self.streamed + self.blocking + rows * columns.max(1) as f64 * self.prices.output_cell
    }

    /// Adds the work of a query or subquery, and gives its rows.
    fn select(&mut self, select: &Select, pattern: &Node<'_>) -> f64 {
        let before = std::mem::take(&mut self.streamed);
        let rows = self.alone(pattern, &mut Vec::new());
        let modifiers = &select.modifiers;
        let kept: VarSet = match select.is_grouped() {
            true => modifiers.group_by.iter().filter_map(|key| key.expression.as_var()).collect(),
            false => select
                .expressions()
                .fold(select.columns().iter().map(|column| column.var).collect(), |all: VarSet, expression| {
                    all.union(&sparql_query::scope::Vars::of_expression(expression).mentioned)
                }),
        };
        let merges_rows = select.is_grouped() || select.is_distinct() && !select.is_star();
        let count = if merges_rows { rows.project_distinct(&kept).count } else { rows.count };
        self.streamed +=
            if select.is_grouped() || select.is_distinct() { rows.count * self.prices.hashed_row } else { 0.0 };
        let wanted = match select.head {
            Head::Ask => 1.0,
            _ => modifiers.limit.map_or(count, |limit| limit.saturating_add(modifiers.offset.unwrap_or(0)) as f64),
        };
        if select.is_grouped() || !modifiers.order_by.is_empty() {
            self.blocking += std::mem::take(&mut self.streamed)
                + if modifiers.order_by.is_empty() { 0.0 } else { count * self.prices.test };
        }
        self.streamed =
            before + self.streamed * (wanted / count.max(1.0)).min(1.0).max(if count < 1.0 { 1.0 } else { 0.0 });
        count.min(wanted)
    }

    /// Evaluates a node from nothing, taking along those of the waiting filters that it can answer.
    fn alone<'n, 'q>(&mut self, node: &'n Node<'q>, waiting: &mut Vec<&'n Test<'q>>) -> Rows {
        let mut flow = Flow::new(Rows::unit(), VarSet::new(), std::mem::take(waiting));
        self.run(node, &mut flow);
        *waiting = flow.waiting;
        flow.rows
    }

    /// Evaluates a node for each of the rows so far, apart from the flow.
    fn beside(&mut self, node: &Node<'_>, rows: &Rows, bound: &VarSet) -> Rows {
        let mut flow = Flow::new(rows.clone(), bound.clone(), Vec::new());
        self.run(node, &mut flow);
        flow.rows
    }

    fn run<'n, 'q>(&mut self, node: &'n Node<'q>, flow: &mut Flow<'n, 'q>) {
        let mut described_by = None;
        match &node.operator {
            Operator::Triple(triple) => {
                let after = self.estimator.join_triple(&flow.rows, triple, node.graph);
                // Each node that a `*` or `+` path reaches takes a lookup of its own.
                let lookups = flow.rows.count + if matches!(triple.verb, Verb::Path(_)) { after.count } else { 0.0 };
                self.streamed += lookups * self.prices.lookup + after.count * self.prices.row;
                flow.rows = after;
            }
            Operator::Table(element) => {
                let table = self.estimator.apply(&Rows::unit(), element, node.graph).count;
                self.streamed += flow.rows.count * table * self.prices.row * 0.2;
                described_by = Some(element);
            }
            Operator::Join(parts) => self.join(parts, flow),
            Operator::Union(branches, element) => {
                for branch in branches {
                    let apart = Flow::new(flow.rows.clone(), flow.bound.clone(), Vec::new());
                    self.run(branch, &mut Flow { planned_with: flow.planned_with.clone(), ..apart });
                }
                described_by = Some(element);
            }
            Operator::Optional(sides, element) | Operator::Minus(sides, element) => {
                let [left, right] = &**sides;
                self.run(left, flow);
                let by_lookup = matches!(node.operator, Operator::Optional(..))
                    && match self.style {
                        Style::Oxigraph => oxigraph::looks_up_optional(right, &flow.bound),
                        Style::Jena | Style::Rdflib => jena::can_look_up(right),
                    };
                if by_lookup {
                    self.beside(right, &flow.rows, &flow.bound);
                } else {
                    self.hashed(flow.rows.count, |simulation| simulation.alone(right, &mut Vec::new()));
                }
                described_by = Some(element);
            }
            Operator::Lateral(sides) => {
                self.run(&sides[0], flow);
                let outer = flow.planned_with.replace(flow.bound.clone());
                self.run(&sides[1], flow);
                flow.planned_with = outer;
            }
            Operator::Bind(left, element) => {
                self.run(left, flow);
                self.streamed += flow.rows.count * self.prices.test;
                described_by = Some(element);
            }
            Operator::Filter(inner, tests) => {
                flow.waiting.extend(tests);
                self.run(inner, flow);
                let own = flow.waiting.extract_if(.., |test| tests.iter().any(|own| std::ptr::eq(own, *test)));
                own.collect::<Vec<_>>().into_iter().for_each(|test| self.test(test, flow));
            }
            Operator::Subquery(inner, select, element) => {
                self.select(select, inner);
                described_by = Some(element);
            }
        }
        if let Some(element) = described_by {
            flow.rows = self.estimator.apply(&flow.rows, element, node.graph);
        }
        flow.bound.add(&node.certain);
        self.test_ready(flow);
    }

    fn join<'n, 'q>(&mut self, parts: &'n [Node<'q>], flow: &mut Flow<'n, 'q>) {
        if self.in_exists && self.style == Style::Oxigraph {
            return self.unplanned_join(parts, flow);
        }
        let outer = flow.planned_with.clone();
        let input = flow.planned_with.get_or_insert_with(|| flow.bound.clone());
        let order = match self.style {
            Style::Oxigraph => oxigraph::order(parts, input),
            Style::Jena | Style::Rdflib => jena::order(parts, &flow.bound, &flow.waiting),
        };
        for (number, chain) in order.into_iter().enumerate() {
            if number == 0 {
                self.chain(&chain, flow);
                continue;
            }
            let mut other = Flow::new(Rows::unit(), VarSet::new(), std::mem::take(&mut flow.waiting));
            let rows = self.hashed(flow.rows.count, |simulation| {
                simulation.chain(&chain, &mut other);
                other.rows.clone()
            });
            flow.waiting = other.waiting;
            self.merge(flow, rows, &other.bound);
        }
        flow.planned_with = outer;
    }

    fn chain<'n, 'q>(&mut self, chain: &[(&'n Node<'q>, Method)], flow: &mut Flow<'n, 'q>) {
        for &(part, method) in chain {
            if method == Method::Lookup {
                self.run(part, flow);
            } else {
                self.streamed += flow.rows.count * self.prices.joined_subquery * f64::from(is_plain_subquery(part));
                // Both stores build their table from the rows so far, before the other side yields any.
                self.blocking += std::mem::take(&mut self.streamed);
                let rows = self.hashed(flow.rows.count, |simulation| simulation.alone(part, &mut flow.waiting));
                self.merge(flow, rows, &part.certain);
            }
        }
    }

    fn merge(&mut self, flow: &mut Flow<'_, '_>, rows: Rows, bound: &VarSet) {
        flow.rows = self.estimator.join(flow.rows.clone(), rows);
        self.streamed += flow.rows.count * self.prices.row;
        flow.bound.add(bound);
        self.test_ready(flow);
    }

    /// Adds the work of one side of a hash join, which is done in full.
    fn hashed(&mut self, other_rows: f64, evaluate: impl FnOnce(&mut Self) -> Rows) -> Rows {
        let before = std::mem::take(&mut self.streamed);
        let rows = evaluate(self);
        self.blocking += self.streamed + rows.count * self.prices.hashed_row;
        self.streamed = before + other_rows * self.prices.hashed_row;
        rows
    }

    /// Within `EXISTS`, Oxigraph matches each part against the outer row alone, and tries all their combinations.
    fn unplanned_join<'n, 'q>(&mut self, parts: &'n [Node<'q>], flow: &mut Flow<'n, 'q>) {
        let outer = flow.rows.count.max(1.0);
        let mut combinations = outer;
        for part in parts {
            let rows = self.hashed(0.0, |simulation| simulation.beside(part, &flow.rows, &flow.bound));
            combinations *= (rows.count / outer).max(1.0);
        }
        let (streamed, blocking) = (self.streamed + combinations.min(1e30) * self.prices.row, self.blocking);
        parts.iter().for_each(|part| self.run(part, flow));
        (self.streamed, self.blocking) = (streamed, blocking);
    }

    fn test_ready(&mut self, flow: &mut Flow<'_, '_>) {
        while let Some(ready) = flow.waiting.iter().position(|test| test.vars.is_subset(&flow.bound)) {
            let test = flow.waiting.remove(ready);
            self.test(test, flow);
        }
    }

    fn test(&mut self, test: &Test<'_>, flow: &mut Flow<'_, '_>) {
        let rows = flow.rows.count;
        let passed = self.estimator.apply(&flow.rows, test.element, test.graph);
        self.streamed += rows * if test.patterns.is_empty() { self.prices.test } else { self.prices.exists };
        for pattern in &test.patterns {
            let (before, was_in_exists) =
                (std::mem::take(&mut self.streamed), std::mem::replace(&mut self.in_exists, true));
            let matches = self.beside(pattern, &flow.rows, &flow.bound).count;
            // A row with a match stops at the first. One without goes through all its candidates.
            let is_negated = matches!(
                test.element.as_filter().map(|condition| &condition.kind),
                Some(sparql_query::model::ExpressionKind::Exists { negated: true, .. })
            );
            let matched = if is_negated { rows - passed.count } else { passed.count }.clamp(0.0, matches);
            let share = 1.0 - matched / rows.max(1.0) * (1.0 - matched / matches.max(1.0)).max(0.0);
            let first_lookups = self.streamed.min(rows * self.prices.lookup);
            self.streamed = before + first_lookups + (self.streamed - first_lookups) * share;
            self.in_exists = was_in_exists;
        }
        flow.rows = passed;
    }
}

fn is_plain_subquery(node: &Node) -> bool {
    matches!(node.operator, Operator::Subquery(_, select, _) if !select.is_grouped() && !select.modifiers.is_sliced())
}
