//! Rules that rest on Wikibase's data model, on its label service, or on how Blazegraph runs Wikidata's queries.

mod anchor_in_exists;
mod costly_closure;
mod idle_labels;
mod label_scan;
mod path_direction;
mod range_hint;
mod repeated_labels;
mod sitelink_by_text;

pub(super) use range_hint::range_hint;
use sparql_estimate::Context;
use sparql_query::model::{
    Element, ElementKind, Group, Hint, HintScope, Include, Iri, Literal, NamedSubquery, Origin, Path, PathKind, Prefix,
    Query, Term, Triple, Verb,
};
use sparql_query::scope::{ActiveGraph, LabelLookup, Site};
use sparql_stores::dialect::{Extension, Hints};
use sparql_stores::{lookup, wikibase};

pub const RULES: &[&super::Rule] = &[
    &idle_labels::RULE,
    &sitelink_by_text::RULE,
    &label_scan::RULE,
    &range_hint::RULE,
    &anchor_in_exists::RULE,
    &path_direction::RULE,
    &costly_closure::RULE,
    &repeated_labels::RULE,
];

/// The hints of the store that evaluates a group, unless the user wants standard SPARQL.
fn hints_at(cx: &Context, site: &Site) -> Option<&'static Hints> {
    cx.engine_at(site).filter(|_| cx.options.dialect != sparql_query::Dialect::Standard)?.store().dialect.hints.as_ref()
}

/// Lets new IRIs in these namespaces be written with their usual prefixes.
pub(super) fn with_prefixes(mut query: Query, namespaces: &[&str]) -> Query {
    for (name, namespace) in lookup::well_known_prefixes().filter(|(_, namespace)| namespaces.contains(namespace)) {
        if query.prefixes.iter().all(|prefix| &*prefix.name != name && &*prefix.namespace != namespace) {
            query.prefixes.push(Prefix { name: name.into(), namespace: namespace.into(), origin: Origin::NONE });
        }
    }
    query
}

/// `hint:Prior hint:name value`
fn prior_hint(hints: &Hints, name: &str, value: Literal) -> Element {
    let iri = |local: &str| Iri::new(&format!("{}{local}", hints.prefix.1));
    let settings = vec![(iri(name), Term::Literal(value))];
    ElementKind::Hint(Hint { scope: HintScope::Prior, subject: iri("Prior"), settings, keeps_order: false }).into()
}

fn is_hinted(site: &Site, index: usize) -> bool {
    site.elements().get(index + 1).is_some_and(|next| next.as_hint().is_some())
}

/// Whether a part of this group may become a named subquery, which runs by itself on the default graph.
fn can_name_part(cx: &Context, site: &Site) -> bool {
    let accepts = |engine: sparql_stores::Engine| engine.store().dialect.extensions.contains(&Extension::NamedSubquery);
    cx.engine().is_some_and(accepts)
        && hints_at(cx, site).is_some()
        && cx.options.frame.is_none()
        && !site.correlated
        && site.service.is_none()
        && site.graph == ActiveGraph::Default
}

/// Adds `subquery`, an element in braces, under a name like `hint`, and gives its `INCLUDE`.
fn named(query: &mut Query, hint: &str, subquery: Element) -> Element {
    let ElementKind::Group(group) = subquery.kind else { return subquery };
    let mut name = hint.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
    while query.named_subqueries.iter().any(|named| *named.name == name) {
        name.push('_');
    }
    query.named_subqueries.push(NamedSubquery { name: name.as_str().into(), group, origin: Origin::NONE });
    ElementKind::Include(Include { name: name.into(), target: None }).into()
}

/// The label service of `element`, with a block that names just these lookups.
pub(super) fn naming(element: &Element, lookups: &[LabelLookup]) -> Element {
    let mut named = element.clone();
    if let ElementKind::Service { group: Group { elements, .. }, .. } = &mut named.kind {
        let is_parameter =
            |triple: &Triple| triple.subject.as_iri().is_some_and(|it| it.as_str() == wikibase::SERVICE_PARAMETER);
        let triple =
            |it: &LabelLookup| Triple::new(it.subject.clone(), Verb::Iri(it.predicate.clone()), Term::Var(it.target));
        let (wanted, written): (Vec<Element>, _) =
            (lookups.iter().map(|it| triple(it).into()).collect(), elements.clone());
        elements.retain(|inner| inner.as_triple().is_none_or(is_parameter) || wanted.contains(inner));
        elements.extend(wanted.into_iter().filter(|lookup| !written.contains(lookup)));
    }
    named
}

/// The namespaces of the predicates that the label service reads.
pub(super) fn label_namespaces(lookups: &[LabelLookup]) -> Vec<&str> {
    lookups.iter().filter_map(|it| Some(&it.predicate.as_str()[..=it.predicate.as_str().rfind(['#', '/'])?])).collect()
}

/// The closure that ends a path of Wikidata's properties, with the class or place that it leads to.
fn closure_to_constant(triple: &Triple) -> Option<(&Path, &Iri)> {
    let Verb::Path(path) = &triple.verb else { return None };
    let last = if let PathKind::Sequence(steps) = &path.kind { steps.last()? } else { path };
    let (PathKind::ZeroOrMore(step) | PathKind::OneOrMore(step)) = &last.kind else { return None };
    let mut is_upward = !step.any(&|part| matches!(part.kind, PathKind::Inverse(_)));
    step.for_each_link(&mut |link| is_upward &= link.is_some_and(|iri| wikibase::property(iri.as_str()).is_some()));
    (is_upward && triple.subject.as_var().is_some()).then_some((last, triple.object.as_iri()?))
}
