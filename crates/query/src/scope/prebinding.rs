//! Variables that are bound before the query runs, as by SHACL, rdflib's `initBindings` or RDF4J's `setBinding`.

use super::Vars;
use crate::model::{ElementKind, Group, Query, VarSet};

/// Whether binding them gives just those rows of the query's pattern that have these values.
///
/// Then two patterns that have the same rows, with these variables among their columns, also do so once they are bound.
pub fn binding_only_picks_rows(query: &Query) -> bool {
    let bound = &query.variables.outside.bound;
    if bound.is_empty() {
        return true;
    }
    // One that only expressions read is a constant to them, or an error, wherever they stand.
    let mut matched = Vars::of_elements(&query.body.values).mentioned;
    query.walk(&mut |element| matched.add(&Vars::of_element(element).possible));
    let bound = bound.intersection(&matched);
    let pattern = &query.body.pattern;
    bound.is_subset(&Vars::of_group(pattern).certain) && is_unaffected(pattern, &bound, &VarSet::new())
}

/// Whether each part of the group looks at a bound variable only where it would have a value anyway.
fn is_unaffected(group: &Group, bound: &VarSet, left: &VarSet) -> bool {
    let in_filters = Vars::of_group(group).certain.union(left);
    let mut before = VarSet::new();
    group.elements.iter().all(|element| {
        let vars = Vars::of_element(element);
        let used = vars.mentioned.intersection(bound);
        let is_safe = match &element.kind {
            _ if used.is_empty() => true,
            // A constant matches a path of length zero even if the graph lacks it. A variable does not.
            ElementKind::Triple(triple) => !triple.matches_empty(),
            ElementKind::Filter(_) => used.is_subset(&in_filters),
            ElementKind::Bind { var, .. } => used.is_subset(&before) && !bound.contains(*var),
            ElementKind::Optional(inner) => used.is_subset(&before) && is_unaffected(inner, bound, &before),
            ElementKind::Group(inner) | ElementKind::Graph { group: inner, .. } => {
                is_unaffected(inner, bound, &VarSet::new())
            }
            ElementKind::Union(branches) => branches.iter().all(|it| is_unaffected(it, bound, &VarSet::new())),
            _ => false,
        };
        before.add(&vars.certain);
        is_safe
    })
}
