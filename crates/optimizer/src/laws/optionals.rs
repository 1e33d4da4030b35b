//! Turning an `OPTIONAL` into a join.

use sparql_query::model::{Element, ElementKind, Group};
use sparql_query::scope::{Site, Vars, commutes};

use super::touches_empty_path;

/// The elements that join the `OPTIONAL` at `index` with what precedes it, so that only the rows that it matches remain.
pub fn as_join(site: &Site, index: usize) -> Option<Vec<Element>> {
    let group = site.elements()[index].as_optional()?;
    let (left, right) = (site.before(index), Vars::of_group(group));
    if right.fixed || touches_empty_path(&group.elements, &left.possible) {
        return None;
    }
    // Its filters will apply to the whole group, so they must not come to see anything new.
    let later = site.vars_where(|at| at > index).possible.union(&site.outer);
    let settled = left.certain.union(&right.certain);
    let filtered = Vars::of_elements(group.elements.iter().filter(|element| element.as_filter().is_some())).mentioned;
    if !filtered.intersection(&later).is_subset(&settled) {
        return None;
    }
    if group.as_select().is_none() && can_flatten(left, group) {
        return Some(group.elements.clone());
    }
    let (filters, rest): (Vec<_>, Vec<_>) = group.elements.iter().cloned().partition(|e| e.as_filter().is_some());
    let nested = ElementKind::Group(group.with_elements(rest));
    Some([nested.into()].into_iter().chain(filters).collect())
}

/// Whether the group's elements, filters aside, mean the same when written directly after a pattern with `left`'s variables.
pub fn can_flatten(left: &Vars, group: &Group) -> bool {
    let left = Vars { fixed: false, ..left.clone() };
    let mut before = Vars::default();
    group.elements.iter().all(|element| {
        let vars = Vars::of_element(element);
        let is_unaffected = commutes(&left, element, &vars, &before.certain);
        before.join(&vars);
        is_unaffected
    })
}
