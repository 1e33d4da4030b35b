//! Groups, their elements, and subqueries.

use std::rc::Rc;

use sparql_query::model::{
    Element, ElementKind, Expression, Group, Include, Included, Origin, Select, Term, Values, Var, VarSet,
};
use sparql_query::scope::{is_label_service, is_magic};

use super::measured::Part;
use super::table::{Column, Rows, at_least_once, ratio};
use super::{EstimateBasis, Estimator, Graph};

/// The share of groups that a `HAVING` is taken to keep.
const HAVING: f64 = 0.3;
/// The least share of keys that are taken to occur twice.
const REPEATED_KEYS: f64 = 0.01;
/// The matches of a text search or another computed pattern.
const COMPUTED_ROWS: f64 = 100.0;

/// One element's part in its group.
pub(super) struct Step {
    pub origin: Origin,
    pub before: f64,
    pub alone: f64,
    pub after: f64,
    /// There were patterns before it.
    pub joins: bool,
    pub basis: EstimateBasis,
}

/// Visits each group once, so that the time is linear however they nest.
pub(super) struct Walk<'e, 'a> {
    pub estimator: &'e Estimator<'a>,
    pub steps: Option<Vec<Step>>,
    /// Within `SERVICE`, where our statistics do not apply.
    remote: bool,
    /// The rows of each named subquery so far, however often it is included.
    included: Vec<(Rc<Included>, Rows)>,
}

impl<'e, 'a> Walk<'e, 'a> {
    pub fn new(estimator: &'e Estimator<'a>) -> Self {
        Self { estimator, steps: None, remote: false, included: Vec::new() }
    }

    pub fn group(&mut self, group: &Group, graph: Graph<'a>) -> Rows {
        let rows = self.elements(Rows::unit(), group, false, graph);
        self.elements(rows, group, true, graph)
    }

    /// Applies either a group's filters or everything else.
    pub fn elements(&mut self, rows: Rows, group: &Group, filters: bool, graph: Graph<'a>) -> Rows {
        let chosen = group.elements.iter().filter(|element| element.as_filter().is_some() == filters);
        chosen.fold(rows, |rows, element| self.element(rows, element, graph))
    }

    pub fn element(&mut self, mut rows: Rows, element: &Element, graph: Graph<'a>) -> Rows {
        let estimator = self.estimator;
        let (before, joins) = (rows.count, !rows.columns.is_empty());
        let joined = |rows, right: Rows| (Some(right.count), estimator.join(rows, right));
        let (alone, rows) = match &element.kind {
            ElementKind::Triple(triple) if is_magic(triple) => (None, self.computed(rows, &triple.vars())),
            ElementKind::Triple(triple) => {
                let alone = self.steps.is_some().then(|| estimator.match_triple(Rows::unit(), triple, graph).count);
                (alone, estimator.match_triple(rows, triple, graph))
            }
            ElementKind::Filter(condition) => (None, self.filter(rows, condition, graph)),
            ElementKind::Optional(group) => self.optional(rows, group, graph),
            ElementKind::Minus(group) => {
                let right = self.group(group, graph);
                rows.thin(1.0 - estimator.matched_share(&rows, &right).map_or(0.0, super::filter::short_of_all));
                (Some(right.count), rows)
            }
            ElementKind::Union(branches) => {
                let mut alone = 0.0;
                let branches = branches.iter().map(|branch| {
                    let branch = self.group(branch, graph);
                    alone += branch.count;
                    estimator.join(rows.clone(), branch)
                });
                let all = Rows::union(branches, &rows);
                (Some(alone), all)
            }
            ElementKind::Group(group) => joined(rows, self.group(group, graph)),
            ElementKind::Lateral(group) => {
                let rows = self.elements(rows, group, false, graph);
                (None, self.elements(rows, group, true, graph))
            }
            ElementKind::Graph { name, group } => joined(rows, self.in_graph(name, group)),
            ElementKind::Service { .. } if is_label_service(element) => return rows,
            ElementKind::Service { group, .. } => {
                let was_remote = std::mem::replace(&mut self.remote, true);
                let right = self.group(group, None);
                self.remote = was_remote;
                joined(rows, right)
            }
            ElementKind::Bind { expression, var } => return self.bind(rows, expression, *var),
            ElementKind::Values(values) => joined(rows, self.values(values)),
            ElementKind::Select(select) => joined(rows, self.subquery(select, graph)),
            ElementKind::Include(Include { target: Some(target), .. }) => joined(rows, self.included(target, graph)),
            ElementKind::Include(_) | ElementKind::Hint(_) => return rows,
            ElementKind::Opaque(opaque) => (None, self.computed(rows, &opaque.vars)),
        };
        if let Some(steps) = &mut self.steps {
            let (after, basis) = (rows.count, rows.basis);
            steps.push(Step { origin: element.origin, before, alone: alone.unwrap_or(after), after, joins, basis });
        }
        rows
    }

    fn optional(&mut self, mut left: Rows, group: &Group, graph: Graph<'a>) -> (Option<f64>, Rows) {
        let right = self.elements(Rows::unit(), group, false, graph);
        let alone = right.count;
        let share = self.estimator.matched_share(&left, &right).unwrap_or(alone.min(1.0));
        // Only the columns that the group can see take part, which keeps a long run of OPTIONALs linear.
        let mut seen = VarSet::new();
        group.elements.iter().filter_map(Element::as_filter).for_each(|filter| seen.add(&variables_of(filter)));
        let visible = left.part(right.columns.iter().map(|column| column.key).chain(seen.iter().map(Var::index)));
        let joined = self.estimator.join(visible, right);
        let unfiltered = joined.count;
        let joined = self.elements(joined, group, true, graph);
        let partners = ratio(unfiltered, share * left.count).max(1.0);
        let matched = left.count * share * at_least_once(ratio(joined.count, unfiltered), partners);

        let count = left.count + (joined.count - matched).max(0.0);
        let bound = ratio(joined.count, count).min(1.0);
        for column in joined.columns {
            if left.column(column.key).is_none() {
                left.set(Column { bound: column.bound * bound, ..column });
            }
        }
        (Some(alone), Rows { count, basis: joined.basis, ..left })
    }

    fn included(&mut self, target: &Rc<Included>, graph: Graph<'a>) -> Rows {
        if let Some((_, rows)) = self.included.iter().find(|(known, _)| Rc::ptr_eq(known, target)) {
            return rows.clone();
        }
        let rows = self.group(&target.group, graph);
        self.included.push((Rc::clone(target), rows.clone()));
        rows
    }

    fn in_graph(&mut self, name: &Term, group: &Group) -> Rows {
        let graph = if self.remote { None } else { self.estimator.named_graph(name) };
        let mut rows = self.group(group, graph);
        if let Some(var) = name.as_var().filter(|var| rows.column(var.index()).is_none()) {
            let graphs = self.estimator.dataset.map_or(1, |dataset| dataset.named_graphs.len().max(1));
            rows.set(self.estimator.unknown_column(var.index(), graphs as f64));
        }
        rows
    }

    /// A pattern that statistics say nothing about: it finds a few matches, or adds to the rows that it is given.
    fn computed(&self, mut rows: Rows, vars: &VarSet) -> Rows {
        if vars.is_empty() {
            return rows;
        }
        if vars.iter().all(|var| rows.column(var.index()).is_none()) {
            rows.count = (rows.count * COMPUTED_ROWS).min(super::table::MOST_ROWS);
        }
        for key in vars.iter().map(Var::index) {
            if rows.column(key).is_none() {
                rows.set(self.estimator.unknown_column(key, rows.count));
            }
        }
        Rows { basis: EstimateBasis::Shape, ..rows }
    }

    fn bind(&self, mut rows: Rows, expression: &Expression, var: Var) -> Rows {
        match expression.as_term() {
            Some(Term::Var(source)) => self.estimator.unify(rows, var.index(), source.index()),
            Some(constant) => {
                self.estimator.join(rows, self.estimator.constants(var.index(), std::iter::once(constant), 1))
            }
            None => {
                let inputs: f64 = variables_of(expression).iter().map(|input| rows.distinct(input)).product();
                let distinct = if expression.has_aggregate() { rows.count } else { inputs.min(rows.count) };
                rows.set(self.estimator.unknown_column(var.index(), distinct));
                rows
            }
        }
    }

    fn values(&self, values: &Values) -> Rows {
        let mut rows = Rows { count: values.rows.len() as f64, ..Rows::unit() };
        for (position, var) in values.vars.iter().enumerate() {
            let terms = || values.rows.iter().filter_map(|row| row.get(position)?.as_ref());
            let count = terms().count();
            for column in self.estimator.constants(var.index(), terms(), count).columns {
                rows.set(Column { bound: ratio(count as f64, rows.count), ..column });
            }
        }
        self.estimator.corrected(rows, 0, Part::Values(values))
    }

    /// The rows of a query before its grouping and modifiers.
    pub fn select_pattern(&mut self, select: &Select, graph: Graph<'a>) -> Rows {
        let rows = self.group(&select.pattern, graph);
        select.values.iter().fold(rows, |rows, values| self.element(rows, values, graph))
    }

    fn subquery(&mut self, select: &Select, graph: Graph<'a>) -> Rows {
        let mut rows = self.select_pattern(select, graph);
        let modifiers = &select.modifiers;
        if select.is_grouped() {
            let mut keys = VarSet::new();
            for key in &modifiers.group_by {
                match key.alias {
                    Some(alias) => {
                        rows = self.bind(rows, &key.expression, alias);
                        keys.insert(alias);
                    }
                    None => keys.add(&variables_of(&key.expression)),
                }
            }
            let matches = rows.count;
            rows =
                if keys.is_empty() { Rows { basis: rows.basis, ..Rows::unit() } } else { rows.project_distinct(&keys) };
            for condition in modifiers.having.iter().filter(|condition| **condition != Expression::has_rows()) {
                // Each group of several rows takes at least one of the rows that are left over.
                let repeated = ratio(matches - rows.count, rows.count).max(REPEATED_KEYS);
                rows.thin(if *condition == Expression::more_rows_than(1) { repeated } else { HAVING });
            }
        }
        for column in select.columns() {
            if let Some(expression) = &column.expression {
                rows = self.bind(rows, expression, column.var);
            }
        }
        if !select.is_star() {
            let projected: VarSet = select.columns().iter().map(|column| column.var).collect();
            rows = match select.is_distinct() {
                true => rows.project_distinct(&projected),
                false => Rows {
                    columns: projected.iter().filter_map(|var| rows.column(var.index())).copied().collect(),
                    ..rows
                },
            };
        }
        let left = (rows.count - modifiers.offset.unwrap_or(0) as f64).max(rows.count.min(1.0));
        rows.thin(ratio(modifiers.limit.map_or(left, |limit| left.min(limit as f64)), rows.count));
        rows
    }
}

/// The variables that an expression names outside `EXISTS`.
pub(super) fn variables_of(expression: &Expression) -> VarSet {
    let mut vars = VarSet::new();
    expression.walk(&mut |part| vars.extend(part.as_var()));
    vars
}
