//! Shapes in which one operator stands inside or beside another.

use super::survey::{Place, Survey, expression_of};
use crate::model::{Element, ElementKind, Expression, ExpressionKind, Head, Term, VarSet};
use crate::scope::{ActiveGraph, Role, Site};

pub fn is_subquery_in_graph_variable(place: Place) -> bool {
    matches!(place.element().kind, ElementKind::Select(_)) && matches!(place.site.graph, ActiveGraph::Variable(_))
}

fn is_in_negation(place: Place) -> bool {
    place.is_within(Role::Exists) || place.is_within(Role::Minus)
}

pub fn operators_in_negation(survey: &Survey) -> usize {
    let lacks_triples = |site: &&Site| {
        matches!(site.role, Role::Exists | Role::Minus) && site.elements().iter().all(|it| it.as_filter().is_some())
    };
    let operators = survey.count_elements(|place| {
        let is_plain = match &place.element().kind {
            ElementKind::Filter(condition) => !condition.has_exists() && !reads_partly_bound_outside(place),
            kind => matches!(kind, ElementKind::Triple(_) | ElementKind::Graph { .. } | ElementKind::Group(_)),
        };
        !is_plain && is_in_negation(place)
    });
    operators + survey.own_sites().filter(lacks_triples).count()
}

/// Blazegraph joins an EXISTS back on the variables that its filters read, and may then lose the rows that lack one.
fn reads_partly_bound_outside(place: Place) -> bool {
    let is_partly_bound = |holder: Place| {
        let vars = &holder.site.vars;
        place.vars().mentioned.intersects(&vars.possible.minus(&vars.certain).minus(&place.survey.computed))
    };
    place.is_within(Role::Exists) && place.holders().any(is_partly_bound)
}

pub fn is_filter_in_negation(place: Place) -> bool {
    place.element().as_filter().is_some() && is_in_negation(place)
}

pub fn tests_assigned_variable(place: Place) -> bool {
    let condition = place.element().as_filter();
    let is_negation =
        matches!(place.element().kind, ElementKind::Minus(_)) || condition.is_some_and(Expression::has_exists);
    if !is_negation && condition.is_none() {
        return false;
    }
    let assigns = |other: &Element| match &other.kind {
        ElementKind::Bind { expression, .. } => is_negation || expression.as_term().is_some_and(Term::is_constant),
        ElementKind::Values(_) => is_negation,
        _ => false,
    };
    let mut beside = place.site.elements().iter().zip(&place.site.element_vars);
    beside.any(|(other, vars)| assigns(other) && vars.possible.intersects(&place.vars().mentioned))
}

pub fn is_exists_in_subquery_or_slice(place: Place) -> bool {
    let is_subquery = |holder: Place| matches!(holder.element().kind, ElementKind::Select(_));
    // An ASK stops at its first row too.
    let is_cut = place.site.select.modifiers.is_sliced() || place.site.select.head == Head::Ask;
    place.element().as_filter().is_some_and(Expression::has_exists) && (is_cut || place.holders().any(is_subquery))
}

pub fn exists_as_values(survey: &Survey) -> usize {
    let in_groups = survey.count_elements(|place| {
        let is_whole = |it: &Expression| matches!(it.kind, ExpressionKind::Exists { .. });
        !place.element().as_filter().is_some_and(is_whole)
            && expression_of(place.element()).is_some_and(Expression::has_exists)
    });
    in_groups + survey.selects().flat_map(|site| site.select.expressions()).filter(|it| it.has_exists()).count()
}

fn is_union(element: &Element) -> bool {
    matches!(element.kind, ElementKind::Union(_))
}

pub fn is_union_in_optional(place: Place) -> bool {
    is_union(place.element()) && place.is_within(Role::Optional)
}

pub fn is_union_in_union(place: Place) -> bool {
    is_union(place.element()) && place.is_within(Role::Branch)
}

/// Stores put the one side of the test into the branches, in the place of the other.
pub fn is_equality_over_union(place: Place) -> bool {
    if !is_union(place.element()) {
        return false;
    }
    let mut tested = VarSet::new();
    for condition in place.site.elements().iter().filter_map(Element::as_filter) {
        condition.walk(&mut |part| {
            if part.as_equality().is_some() || matches!(part.kind, ExpressionKind::In { .. }) {
                part.for_each_operand(&mut |operand| tested.extend(operand.as_var()));
            }
        });
    }
    tested.intersects(&place.vars().possible)
}

pub fn minuses_beside_filters(survey: &Survey) -> usize {
    let filtered = survey.own_sites().filter(|site| site.elements().iter().any(|it| it.as_filter().is_some()));
    filtered.flat_map(Site::elements).filter(|element| matches!(element.kind, ElementKind::Minus(_))).count()
}

pub fn filters_without_pattern(survey: &Survey) -> usize {
    let is_pattern = |element: &Element| element.is_joined() && !matches!(element.kind, ElementKind::Values(_));
    let lacks_pattern = |site: &&Site| !site.elements().iter().any(is_pattern);
    survey.own_sites().filter(lacks_pattern).flat_map(Site::elements).filter_map(Element::as_filter).count()
}

/// Virtuoso multiplies them out, until its SQL is too long to compile.
pub fn joins_of_many_unions(survey: &Survey) -> usize {
    survey.own_sites().filter(|site| site.elements().iter().filter(|element| is_union(element)).count() >= 4).count()
}

pub fn is_empty_graph(place: Place) -> bool {
    matches!(&place.element().kind, ElementKind::Graph { group, .. } if group.elements.is_empty())
}

/// Jena lists the graphs even if no row has come so far.
pub fn is_empty_graph_after_pattern(place: Place) -> bool {
    is_empty_graph(place) && !(place.before().possible.is_empty() && place.outside().is_empty())
}

/// Jena fails to fill a row's values into it.
pub fn is_exists_in_lateral(place: Place) -> bool {
    expression_of(place.element()).is_some_and(Expression::has_exists) && place.is_within(Role::Lateral)
}
