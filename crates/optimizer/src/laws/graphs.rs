//! Lists graphs without reading them.
//!
//! `SELECT DISTINCT ?g { GRAPH ?g { ?s ?p ?o } }` gets `GRAPH ?g {} FILTER EXISTS { GRAPH ?g { ?s ?p ?o } }`.

use sparql_query::scope::accepts_bindings;

use super::exists;
use super::prelude::*;

pub fn changes(cx: &Context, site: &Site) -> Vec<Change> {
    if site.duplicates_matter || site.correlated {
        return Vec::new();
    }
    let change = |(index, element): (usize, &Element)| {
        let ElementKind::Graph { name: name @ Term::Var(graph), group } = &element.kind else { return None };
        let inner = Vars::of_group(group);
        let is_private =
            !inner.mentioned.intersects(&site.needed_beyond(index).union(&site.outer).union(&VarSet::of(*graph)));
        if !is_private || inner.fixed || inner.certain.is_empty() || !accepts_bindings(group, &VarSet::new()) {
            return None;
        }
        let names = ElementKind::Graph { name: name.clone(), group: Group::default() }.into();
        let test = exists::filter(false, Group::new(vec![element.clone()]));
        let query = cx.edit(site, |elements| drop(elements.splice(index..=index, [names, test])));
        Some(Change::new(
            "List the graphs without reading them",
            "Every quad was read only to learn the name of its graph.",
            query,
        ))
    };
    site.elements().iter().enumerate().filter_map(change).collect()
}
