//! Shapes of a subquery and of what it is joined with.

use super::survey::Place;
use crate::model::{Element, ElementKind, Group, Select, Term, Var, Verb};
use crate::scope::{Role, Vars};

/// Blazegraph renames the variables of a subquery, and misses those that only such a filter reads.
pub fn filters_on_outer_variable(place: Place) -> bool {
    let is_in_subquery = !std::ptr::eq(place.site.select, &place.survey.query.body);
    is_in_subquery && is_filter_on_outer_variable(place)
}

/// Blazegraph does not hand such a filter's variable into a group that includes a named subquery.
pub fn filters_outer_variable_beside_include(place: Place) -> bool {
    let is_include = |element: &Element| matches!(element.kind, ElementKind::Include(_));
    is_filter_on_outer_variable(place) && place.site.elements().iter().any(is_include)
}

fn is_filter_on_outer_variable(place: Place) -> bool {
    let site = place.site;
    place.element().as_filter().is_some()
        && place.vars().mentioned.intersects(&site.outer.minus(&site.vars.possible))
        && (place.is_within(Role::Optional) || place.is_within(Role::Exists))
}

fn subquery(place: Place<'_>) -> Option<&Select> {
    if let ElementKind::Select(select) = &place.element().kind { Some(select) } else { None }
}

/// Blazegraph writes the constant into the patterns, and so leaves the subquery's column unbound.
pub fn is_joined_on_constant(place: Place) -> bool {
    let is_constant_column = |element: &Element| match &element.kind {
        ElementKind::Bind { expression, var } => {
            expression.as_term().is_some_and(Term::is_constant) && place.vars().possible.contains(*var)
        }
        _ => false,
    };
    let is_subquery = subquery(place).is_some() || matches!(place.element().kind, ElementKind::Include(_));
    // An INCLUDE needs no braces, and so may stand right beside the BIND.
    let mut places = std::iter::once(place).chain(place.holders());
    is_subquery && places.any(|place| place.site.elements().iter().any(is_constant_column))
}

/// RDF4J takes the copies for one node when it orders them, and fails.
pub fn is_repeated(place: Place) -> bool {
    place.element().as_subquery().is_some() && place.site.elements()[..place.index].contains(place.element())
}

/// RDF4J hashes on the shared variables, and so finds no partner for a row that lacks one.
pub fn is_optional_and_partly_bound(place: Place) -> bool {
    let Some(vars) = place.element().as_optional().and_then(Group::as_select).map(Vars::of_select) else {
        return false;
    };
    vars.possible.minus(&vars.certain).minus(&place.survey.computed).intersects(&place.before().possible)
}

/// Virtuoso keeps `1` and `"1"^^xsd:int` apart in DISTINCT and GROUP BY, and then joins each with both.
pub fn is_joined_on_merged_literals(place: Place) -> bool {
    let merges = |select: &Select| select.is_distinct() || !select.modifiers.group_by.is_empty();
    if !subquery(place).is_some_and(merges) {
        return false;
    }
    let is_resource = |var: Var| {
        place.survey.count_triples(|triple| triple.subject.as_var() == Some(var) || triple.verb == Verb::Var(var)) > 0
    };
    place.vars().possible.intersection(place.outside()).iter().any(|var| !is_resource(var))
}

/// Jena hashes such a join, and fails when it closes an inner one that it never started.
pub fn is_computed_within_computed(place: Place) -> bool {
    is_hashed(place) && place.holders().any(is_hashed)
}

/// The same, where the outer join is hashed only for what its group holds.
pub fn is_computed_within_joined(place: Place) -> bool {
    let is_joined = |holder: Place| holder.element().is_joined() && !holder.before().possible.is_empty();
    is_hashed(place) && place.holders().any(|holder| is_joined(holder) && !is_hashed(holder))
}

fn is_hashed(place: Place) -> bool {
    let is_computed = |select: &Select| select.modifiers.is_sliced() || select.is_grouped();
    place.element().as_subquery().is_some_and(is_computed) && !place.before().possible.is_empty()
}

/// Jena fills the row's values in before the slice or not, by where the subquery stands.
pub fn is_slice_in_exists(place: Place) -> bool {
    // The largest LIMIT drops nothing, whatever is filled in.
    let cuts = |select: &Select| {
        select.modifiers.offset.is_some() || select.modifiers.limit.is_some_and(|limit| limit < i64::MAX as u64)
    };
    subquery(place).is_some_and(cuts) && place.is_within(Role::Exists)
}
