//! What statistics and schemas add to an analysis: estimates, possible classes, and the rules that rest on them.

mod estimates;
mod schema;
mod trust;

use sparql_catalog::Catalog;
use sparql_query::model::Query;
use sparql_query::{Options, lower};

const PREFIXES: &str = "PREFIX : <http://e.org/> PREFIX void: <http://rdfs.org/ns/void#>
PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#> PREFIX owl: <http://www.w3.org/2002/07/owl#>
PREFIX sh: <http://www.w3.org/ns/shacl#> PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>
PREFIX ext: <http://ldf.fi/void-ext#>\n";

/// Each file may be data, statistics or a schema.
fn catalog(files: &[&str]) -> Catalog {
    let mut catalog = Catalog::default();
    for file in files {
        catalog.load(format!("{PREFIXES}{file}").as_bytes(), "test").unwrap();
    }
    catalog
}

/// The same counts as plain VoID, without characteristic sets and frequent values.
fn as_void(exact: &Catalog) -> Catalog {
    catalog(&[&sparql_catalog::write_void(exact.view(None).unwrap()).replace("urn:sparql-advisor:", "urn:other:")])
}

fn text(pattern: &str) -> String {
    format!("{PREFIXES}SELECT * {{ {pattern} }}")
}

fn query(pattern: &str) -> Query {
    let lowered = lower::read(&text(pattern), &Options::default()).unwrap();
    assert!(lowered.errors.is_empty(), "{pattern}");
    lowered.query.unwrap()
}
