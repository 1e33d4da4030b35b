//! Ontotext GraphDB, from its documentation.

use super::rdf4j;
use crate::dialect::{Dialect, Extension};
use crate::protocol::Protocol;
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
    protocol: Protocol { signs: &["graphdb"], ..rdf4j::STORE.protocol },
    ..rdf4j::STORE
};
