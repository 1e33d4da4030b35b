//! Turning an `OPTIONAL` into a join.

use sparql_query::model::{Element, ElementKind, Group, Term};
use sparql_query::scope::{Site, Vars, commutes, is_magic};

use super::touches_empty_path;

/// The elements that join the `OPTIONAL` at `index` with what precedes it, so that only the rows that it matches remain.
pub fn as_join(site: &Site, index: usize) -> Option<Vec<Element>> {
    let group = site.elements()[index].as_optional()?;
    let (left, right) = (site.before(index), Vars::of_group(group));
    let unsure = &group.elements[usize::from(matches_its_start(site, index))..];
    if right.fixed || touches_empty_path(unsure, &left.possible) {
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

/// Whether the one triple of the `OPTIONAL` at `index` is a `*` or `?` path from a node to a new variable, so that the node
/// itself is a match. Stores differ on a term that is no node, so a triple before it must have it as its subject.
pub fn matches_its_start(site: &Site, index: usize) -> bool {
    let Some(group) = site.elements()[index].as_optional() else { return false };
    let [path] = group.triples().collect::<Vec<_>>()[..] else { return false };
    let earlier = || site.elements()[..index].iter().filter_map(Element::as_triple);
    let is_node = |term: &Term| earlier().any(|it| it.subject == *term && it.predicate().is_some() && !is_magic(it));
    let is_new = |term: &Term| term.as_var().is_some_and(|var| !site.before(index).possible.contains(var));
    path.matches_empty()
        && group.elements.first().and_then(Element::as_triple) == Some(path)
        && (is_node(&path.subject) && is_new(&path.object) || is_node(&path.object) && is_new(&path.subject))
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
