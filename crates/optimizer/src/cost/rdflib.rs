//! The work of rdflib, which has no optimiser to speak of. It runs the algebra as the text gives it, tests filters at
//! the end of their group, and only reorders neighbouring triples. [`pushing`] says how it joins.

use std::cmp::Reverse;

use sparql_estimate::rows::{GraphId, RowModel, Rows};
use sparql_query::departures::pushing;
use sparql_query::model::{
    Element, ElementKind, Expression, Group, Head, Path, PathKind, Select, Term, Triple, Var, VarSet, Variables, Verb,
};
use sparql_query::scope::Vars;
use sparql_stores::Engine;
use sparql_stores::steering::Prices;

use super::expression_price;

/// Each step of the ordering sorts all that remain, so longer runs are taken as written.
const MOST_TRIPLES: usize = 100;
/// In a count of pairs the errors of two estimates multiply, and one that is too low costs far more than one too high.
const RISK_OF_PAIRS: f64 = 3.0;

/// The order in which it matches neighbouring triples, if the variables of `bound` are filled in.
///
/// When it parses, it puts those with the fewest unknowns first, then those whose variables occur most, and counts the
/// variables of all that tie as known. When it runs, it sorts again by what is unknown at the start. So every triple
/// with one variable comes before any with two, even if that multiplies them out.
pub fn order<'t>(triples: &[&'t Triple], bound: &VarSet, variables: &Variables) -> Vec<&'t Triple> {
    let mut ordered = triples.to_vec();
    let occurrences: Vec<Var> = triples.iter().flat_map(|triple| places(triple)).collect();
    let unknowns = |triple: &Triple, known: &VarSet| places(triple).filter(|var| !known.contains(*var)).count();
    let mut known = VarSet::new();
    for start in (0..ordered.len()).filter(|_| triples.len() <= MOST_TRIPLES) {
        ordered[start..].sort_by_cached_key(|triple| {
            let uses: usize = places(triple).map(|var| occurrences.iter().filter(|it| **it == var).count()).sum();
            let is_literal = matches!(triple.object, Term::Literal(_));
            (unknowns(triple, &known), Reverse(uses), !is_literal, spelling(triple, variables))
        });
        let fewest = unknowns(ordered[start], &known);
        let tied = ordered[start..].iter().take_while(|triple| unknowns(triple, &known) == fewest);
        let found: VarSet = tied.flat_map(|triple| places(triple)).collect();
        known.add(&found);
    }
    ordered.sort_by_key(|triple| unknowns(triple, bound));
    ordered
}

fn places(triple: &Triple) -> impl Iterator<Item = Var> {
    let verb = if let Verb::Var(var) = triple.verb { Some(var) } else { None };
    [triple.subject.as_var(), verb, triple.object.as_var()].into_iter().flatten()
}

/// The last tie goes by the terms themselves, even by the names of variables.
fn spelling<'a>(triple: &'a Triple, variables: &'a Variables) -> [(u8, &'a str); 3] {
    let var = |var: Var| if variables.is_blank(var) { (0, "") } else { (1, variables.name(var)) };
    let term = |term: &'a Term| match term {
        Term::Var(it) => var(*it),
        Term::Iri(iri) => (2, iri.as_str()),
        Term::Literal(literal) => (3, &*literal.lexical),
    };
    let verb = match &triple.verb {
        Verb::Var(it) => var(*it),
        Verb::Iri(iri) => (2, iri.as_str()),
        Verb::Path(_) => (4, ""),
    };
    [term(&triple.subject), verb, term(&triple.object)]
}

/// The rows that a part is evaluated for, or that it gives.
#[derive(Clone)]
struct Flow {
    rows: Rows,
    bound: VarSet,
}

impl Flow {
    fn unit() -> Self {
        Self { rows: Rows::unit(), bound: VarSet::new() }
    }
}

pub struct Evaluation<'e> {
    estimator: &'e dyn RowModel,
    variables: &'e Variables,
    prices: &'static Prices,
    /// A variable that the query does not have.
    spare: Var,
    /// Work that ends as soon as enough rows have been found.
    streamed: f64,
    /// Work that is done in full before the first row.
    blocking: f64,
    /// There, it pushes no rows through a join.
    in_exists: bool,
}

impl<'e> Evaluation<'e> {
    pub fn new(estimator: &'e dyn RowModel, variables: &'e Variables) -> Self {
        let prices = &Engine::Rdflib.store().steering.prices;
        let spare = variables.clone().anonymous_blank();
        Self { estimator, variables, prices, spare, streamed: 0.0, blocking: 0.0, in_exists: false }
    }

    pub fn answer(mut self, select: &Select, graph: GraphId) -> f64 {
        let rows = self.select(select, &Flow::unit(), graph);
        let columns = Vars::of_select(select).possible.len().max(1);
        self.work() + rows * columns as f64 * self.prices.output_cell
    }

    pub fn all_rows(mut self, group: &Group, graph: GraphId) -> f64 {
        let rows = self.group(group, &Flow::unit(), graph).rows;
        self.work() + rows.count * self.prices.hashed_row
    }

    fn work(&self) -> f64 {
        self.streamed + self.blocking
    }

    /// Adds the work of a query or subquery, and gives the number of its rows.
    fn select(&mut self, select: &Select, entry: &Flow, graph: GraphId) -> f64 {
        let (before, modifiers) = (std::mem::take(&mut self.streamed), &select.modifiers);
        let mut flow = self.group(&select.pattern, entry, graph);
        if let Some(values) = &select.values {
            flow.rows = self.estimator.apply(&flow.rows, values, graph);
        }
        let kept = if select.is_grouped() {
            modifiers.group_by.iter().filter_map(|key| key.expression.as_var()).collect()
        } else {
            Vars::outside_pattern(select).mentioned
        };
        let merges = select.is_grouped() || select.is_distinct() && !select.is_star();
        let count = if merges { flow.rows.project_distinct(&kept).count } else { flow.rows.count };
        let computing: f64 = select.expressions().map(|it| expression_price(it, self.prices)).sum();
        self.streamed += flow.rows.count * (self.prices.hashed_row + computing);
        if select.is_grouped() || !modifiers.order_by.is_empty() {
            self.blocking += std::mem::take(&mut self.streamed);
        }
        let limit = if select.head == Head::Ask { Some(1) } else { modifiers.limit };
        let wanted = limit.map_or(count, |limit| limit.saturating_add(modifiers.offset.unwrap_or(0)) as f64);
        self.streamed = before + self.streamed * if wanted < count { wanted / count } else { 1.0 };
        count.min(wanted)
    }

    fn group(&mut self, group: &Group, entry: &Flow, graph: GraphId) -> Flow {
        let elements = &group.elements;
        let binders: Vec<usize> = (0..elements.len()).filter(|&at| elements[at].as_filter().is_none()).collect();
        let are_triples = |a: &usize, b: &usize| elements[*a].as_triple().and(elements[*b].as_triple()).is_some();
        let mut flow = entry.clone();
        for part in binders.chunk_by(are_triples) {
            let (before, first, is_start) = (&elements[..part[0]], &elements[part[0]], part[0] == binders[0]);
            let part: Vec<&Element> = part.iter().map(|&at| &elements[at]).collect();
            flow = match &first.kind {
                ElementKind::Optional(inner) => self.optional(inner, first, elements, &flow, graph),
                ElementKind::Bind { expression, .. } => self.evaluated(expression, first, &flow, graph),
                ElementKind::Minus(inner) => {
                    let right = self.in_full(|this| this.group(inner, entry, graph));
                    self.nested_loop(&part, &flow, &right, entry, graph)
                }
                _ if is_start => self.part(&part, &flow, graph),
                _ if !self.in_exists && pushing::pushes_into(before, first) => {
                    self.streamed += flow.rows.count * self.prices.optional / 2.0;
                    self.part(&part, &flow, graph)
                }
                _ => {
                    let right = self.in_full(|this| this.part(&part, entry, graph));
                    self.nested_loop(&part, &flow, &right, entry, graph)
                }
            };
        }
        // The filters are one conjunction, of which it works out every operand.
        let tested = flow.clone();
        for (element, test) in elements.iter().filter_map(|it| Some((it, it.as_filter()?))) {
            self.compute(test, &tested, graph);
            if required_variable(test).is_none_or(|var| !flow.bound.contains(var)) {
                flow.rows = self.estimator.apply(&flow.rows, element, graph);
            }
        }
        flow
    }

    /// Neighbouring triples, or one other element, with each of the entering rows filled in.
    fn part(&mut self, part: &[&Element], entry: &Flow, graph: GraphId) -> Flow {
        match &part[0].kind {
            ElementKind::Triple(_) => return self.triples(part, entry, graph),
            ElementKind::Group(inner) => return self.group(inner, entry, graph),
            ElementKind::Graph { name, group } => return self.group(group, entry, self.estimator.named_graph(name)),
            ElementKind::Union(branches) => {
                self.in_full(|this| branches.iter().for_each(|branch| drop(this.group(branch, entry, graph))));
            }
            ElementKind::Select(select) => {
                self.select(select, entry, graph);
            }
            ElementKind::Values(values) => {
                self.streamed += entry.rows.count * values.rows.len() as f64 * self.prices.row;
            }
            _ => {}
        }
        self.after(part, entry, graph)
    }

    fn triples(&mut self, part: &[&Element], entry: &Flow, graph: GraphId) -> Flow {
        let triples: Vec<&Triple> = part.iter().filter_map(|element| element.as_triple()).collect();
        let mut flow = entry.clone();
        for triple in order(&triples, &entry.bound, self.variables) {
            let rows = self.estimator.join_triple(&flow.rows, triple, graph);
            self.streamed += flow.rows.count * self.prices.lookup + rows.count * self.prices.row;
            if let Verb::Path(path) = &triple.verb {
                self.streamed += self.walked(triple, path, &flow, graph).max(rows.count) * self.prices.lookup;
            }
            flow = Flow { rows, bound: flow.bound.union(&triple.vars()) };
        }
        flow
    }

    /// With both ends known, a repeated path is walked from the subject, wherever that leads.
    fn walked(&self, triple: &Triple, path: &Path, flow: &Flow, graph: GraphId) -> f64 {
        let repeats = path.any(&|part: &Path| matches!(part.kind, PathKind::ZeroOrMore(_) | PathKind::OneOrMore(_)));
        if !repeats || !triple.vars().is_subset(&flow.bound) {
            return 0.0;
        }
        self.estimator.join_triple(&flow.rows, &Triple { object: Term::Var(self.spare), ..triple.clone() }, graph).count
    }

    fn optional(&mut self, inner: &Group, element: &Element, beside: &[Element], left: &Flow, graph: GraphId) -> Flow {
        let before = self.work();
        let matched = self.group(inner, left, graph);
        let all = self.after(&[element], left, graph);
        // A row without a match is looked up a second time.
        let unmatched = ((all.rows.count - matched.rows.count) / left.rows.count.max(1.0)).clamp(0.0, 1.0);
        self.streamed += (self.work() - before) * unmatched + left.rows.count * self.prices.optional;
        let is_new = |var: Var| matched.bound.contains(var) && !left.bound.contains(var);
        if !beside.iter().filter_map(Element::as_filter).filter_map(required_variable).any(is_new) {
            return all;
        }
        // The filter drops them only at the end of the group.
        self.streamed += left.rows.count * unmatched * self.prices.operation;
        matched
    }

    /// Compares each row so far with each that the right side gave for the same entering row.
    fn nested_loop(&mut self, part: &[&Element], left: &Flow, right: &Flow, entry: &Flow, graph: GraphId) -> Flow {
        self.blocking += right.rows.count * self.prices.hashed_row;
        let joined = self.after(part, left, graph);
        let pairs = left.rows.count * right.rows.count / entry.rows.count.max(1.0);
        self.streamed += RISK_OF_PAIRS * pairs * self.prices.minus_pair + joined.rows.count * self.prices.row;
        joined
    }

    fn evaluated(&mut self, expression: &Expression, element: &Element, flow: &Flow, graph: GraphId) -> Flow {
        self.compute(expression, flow, graph);
        self.streamed += flow.rows.count * self.prices.optional;
        let bound = flow.bound.union(&Vars::of_element(element).possible);
        Flow { rows: self.estimator.apply(&flow.rows, element, graph), bound }
    }

    /// An `EXISTS` finds all its matches before it looks at the first.
    fn compute(&mut self, expression: &Expression, flow: &Flow, graph: GraphId) {
        self.streamed += flow.rows.count * expression_price(expression, self.prices);
        let (blocking, was_in_exists) = (self.blocking, std::mem::replace(&mut self.in_exists, true));
        expression.for_each_group(&mut |inner| drop(self.group(inner, flow, graph)));
        self.streamed += std::mem::replace(&mut self.blocking, blocking) - blocking;
        self.in_exists = was_in_exists;
    }

    fn after(&self, part: &[&Element], flow: &Flow, graph: GraphId) -> Flow {
        let rows = part.iter().fold(flow.rows.clone(), |rows, element| self.estimator.apply(&rows, element, graph));
        Flow { rows, bound: flow.bound.union(&Vars::of_elements(part.iter().copied()).certain) }
    }

    fn in_full<T>(&mut self, evaluate: impl FnOnce(&mut Self) -> T) -> T {
        let before = std::mem::take(&mut self.streamed);
        let result = evaluate(self);
        self.blocking += std::mem::replace(&mut self.streamed, before);
        result
    }
}

/// The variable of a test that is just `BOUND(?variable)`.
fn required_variable(test: &Expression) -> Option<Var> {
    test.as_call("BOUND")?.first()?.as_var()
}
