//! Finds two datasets that are joined on equal labels, although a VoID linkset says that links connect them.
//!
//! Labels are a poor key. They differ in spelling and language, different things share one, and comparing them through
//! a filter means comparing all pairs. The links were made to say which resources are the same, and they are indexed.
//!
//! ```void
//! :links a void:Linkset ;
//!   void:linkPredicate :sameDrug ;
//!   void:subjectsTarget :trials ;
//!   void:objectsTarget :market .
//! ```
//!
//! Before:
//! ```sparql
//! SELECT ?drug ?price WHERE {
//!   GRAPH :trials { ?drug :name ?name }
//!   GRAPH :market { ?product :label ?name . ?product :price ?price }
//! }
//! ```
//!
//! After:
//! ```sparql
//! SELECT ?drug ?price WHERE {
//!   GRAPH :trials { ?drug :name ?name . ?drug :sameDrug ?product }
//!   GRAPH :market { ?product :price ?price }
//! }
//! ```
//!
//! The fix changes the results: it pairs what is linked instead of what has the same label.

use sparql_catalog::{LinkEnd, Linkset};
use sparql_estimate::Context;
use sparql_estimate::facts::Known;
use sparql_query::model::{Comparison, ElementKind, Expression, ExpressionKind, Iri, Term, Triple, Var, Verb};
use sparql_query::scope::{ActiveGraph, Site};
use sparql_query::words;

use super::joined_scope;
use crate::Severity;
use crate::advice::{Advice, Proposal};
use crate::names::{RuleName, Variant};
use crate::rules::{Check, Rule};

pub const RULE: Rule = Rule {
    name: RuleName::LabelJoin,
    summary: "A join on equal labels between datasets that a linkset connects",
    check: Check::Query(check),
};

/// Label patterns beyond this many are not compared.
const MOST_LABELS: usize = 32;

/// `?node label ?text`
struct Label<'a> {
    site: &'a Site<'a>,
    index: usize,
    node: Var,
    text: Var,
}

fn local_name_ends_with(iri: &str, endings: &[&str]) -> bool {
    let ends_with = |ending: &&str| {
        iri.get(iri.len().saturating_sub(ending.len())..).is_some_and(|end| end.eq_ignore_ascii_case(ending))
    };
    endings.iter().any(ends_with)
}

fn check(cx: &Context) -> Vec<Advice> {
    let mut found = Vec::new();
    if cx.catalog.datasets().iter().all(|dataset| dataset.linksets.is_empty()) {
        return found;
    }
    let mut labels: Vec<Label> = Vec::new();
    for site in cx.sites.iter().filter(|site| !site.frozen) {
        labels.extend(site.elements().iter().enumerate().filter_map(|(index, element)| {
            let triple = element.as_triple()?;
            if !local_name_ends_with(triple.predicate()?.as_str(), &["label", "name", "title"]) {
                return None;
            }
            let node = triple.subject.as_var().filter(|&node| !cx.query.variables.is_blank(node))?;
            Some(Label { site, index, node, text: triple.object.as_var()? })
        }));
    }
    labels.truncate(MOST_LABELS);
    // A link could not stand before the BIND that gives one of its ends.
    cx.query.walk(&mut |element| {
        if let ElementKind::Bind { var, .. } = element.kind {
            labels.retain(|label| label.node != var);
        }
    });
    for (at, second) in labels.iter().enumerate() {
        found.extend(labels[..at].iter().find_map(|first| advise(cx, first, second)));
    }
    found
}

fn advise<'a>(cx: &'a Context<'a>, first: &Label<'a>, second: &Label<'a>) -> Option<Advice> {
    let scope = joined_scope(cx, first.site);
    if first.node == second.node || !std::ptr::eq(scope, joined_scope(cx, second.site)) {
        return None;
    }
    // What makes the labels equal: the second pattern's use of the same variable, or a filter.
    let (site, index) = if first.text == second.text {
        (second.site, second.index)
    } else {
        cx.sites.iter().filter(|site| !site.frozen && std::ptr::eq(joined_scope(cx, site), scope)).find_map(|site| {
            let equates = |condition| {
                compared(condition)
                    .is_some_and(|pair| pair == (first.text, second.text) || pair == (second.text, first.text))
            };
            Some((site, site.elements().iter().position(|element| element.as_filter().is_some_and(equates))?))
        })?
    };
    let (linkset, from, to) = best_linkset(cx, first, second)?;

    let link = |from: &Label, to: &Label| {
        Triple::new(Term::Var(from.node), Verb::Iri(Iri::new(&linkset.predicate)), Term::Var(to.node))
    };
    let predicate = cx.iri(&linkset.predicate);
    let directions = [(from, to), (to, from)].into_iter().take(if linkset.directed { 1 } else { 2 });
    let proposals = directions.map(|(from, to)| {
        let removed = site.elements()[index].origin;
        let mut query = cx.edit(from.site, |elements| elements.insert(from.index + 1, link(from, to).into()));
        query.walk_groups_mut(&mut |group| group.elements.retain(|element| !element.origin.same_place(removed)));
        let title = format!("Join with {} {predicate} {}", cx.var(from.node), cx.var(to.node));
        Proposal::new(Variant::UseLink, title, query)
            .changing_results(format!("Resources are paired when {predicate} links them, whatever their labels."))
    });
    let links = linkset.triples.map_or("links".to_owned(), |count| words::counted(count, "link"));
    let (a, b) = (cx.var(first.node), cx.var(second.node));
    let advice = Advice::new(
        site.elements()[index].origin,
        format!("{a} and {b} are joined on their labels, though {predicate} links their datasets"),
        format!(
            "Equal labels miss resources that are spelled differently, pair different ones that share a name, and are \
             slow to compare. A linkset describes {links} by {predicate} between these datasets."
        ),
    );
    Some(advice.severity(Severity::Info).propose(proposals))
}

/// The two variables whose text a condition equates.
fn compared(condition: &Expression) -> Option<(Var, Var)> {
    let ExpressionKind::Compare(Comparison::Equal, left, right) = &condition.kind else { return None };
    sparql_estimate::rows::text_source(left).zip(sparql_estimate::rows::text_source(right))
}

/// The linkset whose ends fit best, with the label at its subject end and the one at its object end.
fn best_linkset<'l, 'a>(
    cx: &'a Context<'a>,
    first: &'l Label<'a>,
    second: &'l Label<'a>,
) -> Option<(&'a Linkset, &'l Label<'a>, &'l Label<'a>)> {
    // Generators describe every property between two classes as a linkset. Most of those do not mean "the same".
    let is_identity = |linkset: &&Linkset| {
        (linkset.subjects.class.is_none() && linkset.objects.class.is_none())
            || local_name_ends_with(&linkset.predicate, &["sameAs", "exactMatch", "closeMatch"])
    };
    let linksets = cx.catalog.datasets().iter().flat_map(|dataset| &dataset.linksets).filter(is_identity);
    let fitting = linksets.flat_map(|linkset| [(linkset, first, second), (linkset, second, first)]).filter_map(
        |(linkset, from, to)| {
            let fits = [fit(cx, from, &linkset.subjects)?, fit(cx, to, &linkset.objects)?];
            // Evidence that fits the other end as well tells nothing.
            let swapped = [fit(cx, to, &linkset.subjects), fit(cx, from, &linkset.objects)].map(|fit| fit.unwrap_or(0));
            let is_placed = fits.iter().all(|&fit| fit > 0) || fits.contains(&CERTAIN);
            (is_placed && fits[0] + fits[1] > swapped[0] + swapped[1])
                .then_some((fits[0] + fits[1], (linkset, from, to)))
        },
    );
    fitting.max_by_key(|(score, _)| *score).map(|(_, found)| found)
}

const CERTAIN: u8 = 2;

/// How strongly the query places a node at one end of a linkset. `None` if it places it elsewhere.
fn fit(cx: &Context, label: &Label, end: &LinkEnd) -> Option<u8> {
    let same = |a: &str, b: Option<&str>| b.is_some_and(|b| a.trim_end_matches('/') == b.trim_end_matches('/'));
    if let Some(Term::Iri(service)) = label.site.service
        && end.endpoint.is_some()
    {
        return same(service.as_str(), end.endpoint.as_deref()).then_some(CERTAIN);
    }
    let known = Known::from_triples(&label.site.group.triples().collect::<Vec<_>>(), label.node);
    if let Some(class) = &end.class {
        return known.classes().any(|own| own == class).then_some(CERTAIN);
    }
    let graph = if let ActiveGraph::Named(graph) = label.site.graph { Some(graph.as_str()) } else { None };
    if graph.is_some_and(|graph| same(graph, end.dataset.as_deref())) {
        return Some(CERTAIN);
    }
    let mut terms = known
        .features
        .iter()
        .map(|feature| feature.iri())
        .filter(|iri| !iri.starts_with("http://www.w3.org/"))
        .chain(graph);
    let hosts = [&end.namespace, &end.dataset, &end.endpoint].map(|iri| iri.as_deref().and_then(host));
    let is_its_own = |iri: &str| {
        end.vocabulary.iter().any(|prefix| iri.starts_with(prefix.as_str()))
            || (host(iri).is_some() && hosts.contains(&host(iri)))
    };
    let in_its_namespace = || {
        let (namespace, data) = (end.namespace.as_deref()?, cx.dataset?.query_graph()?);
        let subjects = known.features.iter().filter_map(|feature| match feature {
            sparql_catalog::Feature::Out(predicate) => Some(&data.properties.get(*predicate)?.subject_namespaces),
            _ => None,
        });
        subjects
            .filter(|listed| !listed.is_empty())
            .find(|listed| listed.keys().all(|prefix| prefix.starts_with(namespace)))
    };
    Some(if in_its_namespace().is_some() { CERTAIN } else { terms.any(is_its_own).into() })
}

fn host(iri: &str) -> Option<&str> {
    iri.split_once("://")?.1.split('/').next()
}
