//! Fixes the order of lookups with `LATERAL`.

use sparql_query::model::{Element, ElementKind, Group, Query, Triple, VarSet};
use sparql_query::scope::Site;

use super::Step;
use crate::laws::parts::{can_look_up, has_fragile_path};

/// Oxigraph takes cubic time to order the triples of one group.
const LONGEST_BLOCK: usize = 8;

pub fn write(site: &Site, steps: Vec<Step>) -> Vec<Step> {
    // Outside a LATERAL of its own, a path is given no value that it would treat otherwise.
    let is_path_safe = !has_fragile_path(site);
    let mut blocks: Vec<(usize, Vec<Step>)> = Vec::new();
    for (index, element) in steps {
        match blocks.last_mut() {
            Some((first, block)) if block.len() < LONGEST_BLOCK && continues(site, *first, index) => {
                block.push((index, element));
            }
            _ => blocks.push((index, vec![(index, element)])),
        }
    }
    let mut written = Vec::new();
    for (first, block) in blocks {
        let (before, original) = (site.before(first), &site.elements()[first]);
        let is_lookup = match &original.kind {
            ElementKind::Triple(_) => {
                !site.element_vars[first].fixed && (is_path_safe || can_look_up(original, &before.possible))
            }
            // The store looks a single triple up by itself.
            ElementKind::Optional(group) if group.elements.len() == 1 && group.triples().count() == 1 => false,
            _ => starts_with_patterns(original) && can_look_up(original, &before.possible.union(&site.injected)),
        };
        let is_tied = site.element_vars[first].mentioned.intersects(&before.possible.union(&site.outer))
            || original.as_triple().is_some();
        if !is_lookup || !is_tied || before.possible.is_empty() || before.fixed {
            written.extend(block);
            continue;
        }
        let last = block.last().map_or(first, |(index, _)| *index);
        let elements: Vec<Element> = block.into_iter().map(|(_, element)| element).collect();
        written.push((last, ElementKind::Lateral(Group::new(elements)).into()));
    }
    written
}

/// Jena fails to fill a row's values into a group that starts from no pattern.
fn starts_with_patterns(element: &Element) -> bool {
    let mut all_do = true;
    element.for_each_group(&mut |group| {
        let first = group.elements.iter().find(|it| it.as_filter().is_none());
        all_do &= first.is_some_and(Element::is_joined) && group.elements.iter().all(starts_with_patterns);
    });
    all_do
}

/// Whether the triple at `index` only fetches a value, so that no store would take it before the one at `first`.
fn continues(site: &Site, first: usize, index: usize) -> bool {
    let plain = |at: usize| {
        site.elements()[at].as_triple().filter(|it| it.predicate().is_some() && !site.element_vars[at].fixed)
    };
    let (Some(lead), Some(own)) = (plain(first), plain(index)) else { return false };
    let starts_bound = |triple: &Triple, bound: &VarSet| triple.subject.as_var().is_none_or(|var| bound.contains(var));
    let entering = site.before(first).possible.union(&site.outer);
    let fetches = own.object.as_var().is_some_and(|var| !site.before(index).possible.union(&site.outer).contains(var));
    let is_tied = own.subject.as_var().is_some_and(|var| site.before(index).certain.contains(var));
    fetches && is_tied && (starts_bound(lead, &entering) || !starts_bound(own, &entering))
}

/// Says at the first `LATERAL` of ours what they are for.
pub fn explain(query: &mut Query) {
    let mut note = Some("Each LATERAL is looked up for the rows before it, which fixes the order.");
    query.body.pattern.walk_mut(&mut |element| {
        if matches!(element.kind, ElementKind::Lateral(_)) && element.origin.is_none() {
            element.note = note.take();
        }
    });
}
