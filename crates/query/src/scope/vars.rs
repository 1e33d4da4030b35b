//! The variables of a pattern, from the bottom up.

use super::barrier::{is_magic, is_volatile};
use crate::model::{
    Column, Element, ElementKind, Expression, ExpressionKind, Group, Head, Select, Term, Values, VarSet,
};

#[derive(Clone, Debug, Default)]
pub struct Vars {
    /// Bound in every row.
    pub certain: VarSet,
    /// Bound in some rows, at most. Blank nodes count.
    pub possible: VarSet,
    /// Written anywhere within, a subquery's private variables included.
    pub mentioned: VarSet,
    /// Holds a barrier, a `SERVICE` or a volatile function: it is not moved, copied or dropped, and nothing crosses it.
    pub fixed: bool,
}

impl Vars {
    pub fn of_element(element: &Element) -> Self {
        match &element.kind {
            ElementKind::Triple(triple) => Self { fixed: is_magic(triple), ..Self::bound(triple.vars()) },
            ElementKind::Filter(condition) => Self::of_expression(condition),
            ElementKind::Optional(group) => Self { certain: VarSet::new(), ..Self::of_group(group) },
            ElementKind::Minus(group) => Self::of_group(group).binding_nothing(),
            ElementKind::Union(branches) => Self::of_union(branches),
            ElementKind::Group(group) => Self::of_group(group),
            ElementKind::Graph { name, group } => {
                let mut vars = Self::of_group(group);
                vars.join(&Self::bound(name.as_var().into_iter().collect()));
                vars
            }
            ElementKind::Service { silent, endpoint, group } => {
                let mut vars = Self { fixed: true, ..Self::of_group(group) };
                vars.mentioned.extend(endpoint.as_var());
                if *silent || super::is_label_service(element) {
                    vars.certain = VarSet::new();
                }
                vars
            }
            ElementKind::Lateral(group) => {
                let mut vars = Self::of_group(group);
                // Evaluated for more or fewer rows, a LIMIT or a SAMPLE within has more or fewer choices.
                group.walk(&mut |inner| vars.fixed |= inner.may_vary());
                vars
            }
            ElementKind::Include(include) => match &include.target {
                Some(target) => Self { certain: target.certain.clone(), ..Self::bound(target.possible.clone()) },
                None => Self { fixed: true, ..Self::default() },
            },
            ElementKind::Hint(_) => Self::default(),
            ElementKind::Bind { expression, var } => {
                let mut vars = Self::of_expression(expression);
                vars.mentioned.insert(*var);
                vars.possible.insert(*var);
                if never_fails(expression) {
                    vars.certain.insert(*var);
                }
                vars
            }
            ElementKind::Values(values) => Self::of_values(values),
            ElementKind::Select(select) => Self::of_select(select),
            ElementKind::Opaque(opaque) => {
                Self { certain: VarSet::new(), fixed: true, ..Self::bound(opaque.vars.clone()) }
            }
        }
    }

    pub fn of_elements<'a>(elements: impl IntoIterator<Item = &'a Element>) -> Self {
        let mut all = Self::default();
        for element in elements {
            all.join(&Self::of_element(element));
        }
        all
    }

    pub fn of_group(group: &Group) -> Self {
        Self::of_elements(&group.elements)
    }

    pub fn of_expression(expression: &Expression) -> Self {
        let mut vars = Self::default();
        expression.walk(&mut |part| {
            vars.fixed |= is_volatile(part);
            match &part.kind {
                ExpressionKind::Term(term) => vars.mentioned.extend(term.as_var()),
                ExpressionKind::Exists { group, .. } => vars.join(&Self::of_group(group).binding_nothing()),
                ExpressionKind::Opaque(opaque) => vars.mentioned.add(&opaque.vars),
                _ => {}
            }
        });
        vars
    }

    /// What a query's columns, template, modifiers and trailing `VALUES` mention. `*` mentions nothing.
    pub fn outside_pattern(select: &Select) -> Self {
        let mut vars = Self::default();
        select.expressions().for_each(|expression| vars.join(&Self::of_expression(expression)));
        vars.join(&Self::of_elements(&select.values));
        vars.mentioned.extend(select.modifiers.group_by.iter().filter_map(|key| key.alias));
        match &select.head {
            Head::Select { columns, .. } => vars.mentioned.extend(columns.iter().map(|column| column.var)),
            Head::Construct { template, .. } => vars.mentioned.add(&Self::of_group(template).mentioned),
            Head::Describe { targets } => vars.mentioned.extend(targets.iter().filter_map(Term::as_var)),
            Head::Ask => {}
        }
        vars.binding_nothing()
    }

    /// A subquery as its surroundings see it.
    pub fn of_select(select: &Select) -> Self {
        let mut vars = Self::of_group(&select.pattern);
        let aggregated = certain_aggregates(select, &vars.certain);
        if select.is_grouped() {
            let keys = select.modifiers.group_by.iter().filter(|key| key.alias.is_none());
            vars.certain = vars.certain.intersection(&keys.filter_map(|key| key.expression.as_var()).collect());
        }
        vars.join(&Self::of_elements(&select.values));
        vars.join(&Self::outside_pattern(select));
        if !select.is_star() {
            vars.possible = select.columns().iter().map(|column| column.var).collect();
            let plain = select.columns().iter().filter(|column| column.expression.is_none());
            vars.certain = vars.certain.intersection(&plain.map(|column| column.var).collect()).union(&aggregated);
        }
        vars
    }

    /// Adds the variables of a pattern that is joined with this one.
    pub fn join(&mut self, other: &Self) {
        self.certain.add(&other.certain);
        self.possible.add(&other.possible);
        self.mentioned.add(&other.mentioned);
        self.fixed |= other.fixed;
    }

    fn of_union(branches: &[Group]) -> Self {
        let joined = branches.iter().map(Self::of_group).reduce(|mut all, branch| {
            let in_both = all.certain.intersection(&branch.certain);
            all.join(&branch);
            Self { certain: in_both, ..all }
        });
        joined.unwrap_or_default()
    }

    fn of_values(values: &Values) -> Self {
        let always_given =
            |&(column, _): &(usize, _)| values.rows.iter().all(|row| row.get(column).is_some_and(Option::is_some));
        let certain = values.vars.iter().copied().enumerate().filter(always_given).map(|(_, var)| var).collect();
        Self { certain, ..Self::bound(values.vars.iter().copied().collect()) }
    }

    fn bound(vars: VarSet) -> Self {
        Self { certain: vars.clone(), possible: vars.clone(), mentioned: vars, fixed: false }
    }

    fn binding_nothing(self) -> Self {
        Self { certain: VarSet::new(), possible: VarSet::new(), ..self }
    }
}

/// A constant, or a `COALESCE` that ends in one.
fn never_fails(expression: &Expression) -> bool {
    let last = expression.as_call("COALESCE").and_then(<[_]>::last).unwrap_or(expression);
    last.as_term().is_some_and(Term::is_constant)
}

/// The columns that count, or that pick a value from groups in which every row has one.
fn certain_aggregates(select: &Select, certain: &VarSet) -> VarSet {
    let has_rows = !select.modifiers.group_by.is_empty() || select.modifiers.having.contains(&Expression::has_rows());
    let is_certain = |column: &&Column| match column.expression.as_ref().map(|expression| &expression.kind) {
        Some(ExpressionKind::Aggregate(aggregate)) => {
            let is_given = aggregate.arguments.iter().all(|it| it.as_var().is_some_and(|var| certain.contains(var)));
            is_given && (aggregate.function.built_in() == Some("COUNT") || aggregate.picks_a_value() && has_rows)
        }
        _ => false,
    };
    select.columns().iter().filter(is_certain).map(|column| column.var).collect()
}
