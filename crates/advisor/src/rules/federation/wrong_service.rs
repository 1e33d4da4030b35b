//! Finds a pattern in a `SERVICE` block that its endpoint cannot answer, though another loaded endpoint may.
//!
//! The block then returns nothing for that pattern, at the price of a request. Each block is judged by the statistics
//! that name its own endpoint, so the rule needs those of at least two endpoints.
//!
//! ```void
//! :drugs a void:Dataset ; void:sparqlEndpoint <https://drugs.example/sparql> ;
//!   void:propertyPartition [ void:property :name ; void:triples 500 ] .
//! :trials a void:Dataset ; void:sparqlEndpoint <https://trials.example/sparql> ;
//!   void:propertyPartition [ void:property :phase ; void:triples 80 ] .
//! ```
//!
//! Before:
//!
//! ```sparql
//! SELECT * WHERE { SERVICE <https://drugs.example/sparql> { ?drug :name ?name ; :phase ?phase } }
//! ```
//!
//! There is no automatic fix. Move the pattern to the endpoint that the finding names, or write the query without
//! `SERVICE` and let `sparql-advisor federate` place each pattern.

use sparql_estimate::Context;
use sparql_federation::{cannot_match, url};
use sparql_query::scope::{ActiveGraph, Site};
use sparql_query::words;

use crate::Severity;
use crate::advice::Advice;
use crate::names::RuleName;
use crate::rules::{Check, Rule};

pub const RULE: Rule = Rule {
    name: RuleName::WrongService,
    summary: "A pattern is sent to an endpoint that cannot answer it",
    check: Check::Element(check),
};

fn check(cx: &Context, site: &Site, index: usize) -> Option<Advice> {
    let element = &site.elements()[index];
    let (triple, endpoint) = (element.as_triple()?, site.service?.as_iri()?);
    let graph = cx.catalog.view(Some(endpoint.as_str()))?.query_graph()?;
    if site.graph != ActiveGraph::Default || triple.predicate().is_none() || !cannot_match(graph, triple) {
        return None;
    }
    let can_answer = |source: &&sparql_catalog::Dataset| {
        source.query_graph().is_some_and(|other| !other.properties.is_empty() && !cannot_match(other, triple))
    };
    let holders: Vec<String> =
        cx.catalog.endpoints().iter().filter(can_answer).map(|source| url(source).to_owned()).collect();
    if holders.is_empty() {
        return None;
    }
    let pattern = cx.quote(std::slice::from_ref(element));
    let explanation = format!(
        "The statistics of {} {} no match for this pattern, so asking it there gives no rows. It may match at {}.",
        endpoint.as_str(),
        if graph.complete { "leave" } else { "are not exact, but list" },
        words::list(holders)
    );
    let advice = Advice::new(element.origin, format!("This endpoint cannot answer {pattern}"), explanation);
    Some(advice.severity(if graph.complete { Severity::Warning } else { Severity::Info }))
}
