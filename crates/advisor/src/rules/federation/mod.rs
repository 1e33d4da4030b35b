//! Rules for `SERVICE` blocks that people wrote themselves.

mod service_filter;
mod service_order;
mod split_service;
mod wrong_service;

use sparql_query::model::{Element, ElementKind, Group, Iri, Term};
use sparql_query::scope::{Site, Vars, is_magic};

use crate::rules::Rule;

pub const RULES: &[&Rule] = &[&wrong_service::RULE, &service_filter::RULE, &split_service::RULE, &service_order::RULE];

/// A block whose rows are simply joined: a named remote endpoint, without `SILENT`, and with nothing magic in it.
fn plain_service(element: &Element) -> Option<(&Iri, &Group)> {
    let ElementKind::Service { silent: false, endpoint: Term::Iri(iri), group } = &element.kind else { return None };
    let is_remote = iri.value.starts_with("http") && !iri.value.contains('#');
    (is_remote && !Vars::of_group(group).fixed && !group.triples().any(is_magic)).then_some((iri, group))
}

/// The plain blocks after the one at `index` that could stand in its place, since only joins lie between.
fn later_services<'q>(site: &Site<'q>, index: usize) -> impl Iterator<Item = (usize, &'q Iri, &'q Group)> {
    let is_crossable = |&(at, element): &(usize, &Element)| {
        plain_service(element).is_some()
            || element.as_filter().is_some()
            || (element.is_joined() && !site.element_vars[at].fixed)
    };
    let later = site.elements().iter().enumerate().skip(index + 1).take_while(is_crossable);
    later.filter_map(|(at, element)| plain_service(element).map(|(iri, group)| (at, iri, group)))
}

/// Adds elements to a `SERVICE` block, after what it holds.
fn extend_service(service: &mut Element, more: impl IntoIterator<Item = Element>) {
    if let ElementKind::Service { group, .. } = &mut service.kind {
        group.elements.extend(more);
    }
}
