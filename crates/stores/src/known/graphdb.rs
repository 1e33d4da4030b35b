//! Ontotext GraphDB, from its documentation.

use super::rdf4j;
use crate::dialect::{Dialect, Extension};
use crate::plan::{PlanFormat, PlanRequest};
use crate::protocol::{Probe, Protocol};
use crate::store::{Data, Store};

pub const STORE: Store = Store {
    name: "graphdb",
    title: "GraphDB",
    is_tested: false,
    builds_on: Some(rdf4j::STORE.name),
    dialect: Dialect {
        rank: 6,
        text_search: Some("`onto:fts`, if its full-text index is on"),
        extensions: &[Extension::QuotedTripleInExpression],
        magic_namespaces: &["http://www.ontotext.com/"],
        ..rdf4j::STORE.dialect
    },
    data: Data {
        infers_types: Some("GraphDB infers types, unless its repository has no rule set"),
        ..rdf4j::STORE.data
    },
    protocol: Protocol {
        signs: &["graphdb"],
        // It answers with a plan, where RDF4J finds an empty graph.
        probe: Some(Probe::Select("SELECT * FROM <http://www.ontotext.com/explain> WHERE { ?s ?p ?o } LIMIT 1")),
        // A repository's `query-timeout` is in whole seconds, and by default raises no error.
        silent_timeout_from_ms: Some(1000.0),
        plan: Some(PlanRequest {
            parameters: &[],
            accept: "application/sparql-results+json",
            format: PlanFormat::AnnotatedQuery("http://www.ontotext.com/explain"),
        }),
        ..rdf4j::STORE.protocol
    },
    ..rdf4j::STORE
};
