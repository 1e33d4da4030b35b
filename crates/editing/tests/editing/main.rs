//! Editor assistance and paging.

mod assist;
mod builder;
mod paging;

use oxrdf::{Dataset, Quad, Term};
use oxrdfio::{RdfFormat, RdfParser};
use spareval::{QueryEvaluator, QueryResults};
use sparql_catalog::{Catalog, profile_quads};
use sparql_editing::paging::{ResultTerm, Row};

const PREFIXES: &str = "PREFIX : <http://example.org/>\nPREFIX xsd: <http://www.w3.org/2001/XMLSchema#>\n";

fn quads(trig: &str) -> Vec<Quad> {
    RdfParser::from_format(RdfFormat::TriG).for_slice(&format!("{PREFIXES}{trig}")).map(Result::unwrap).collect()
}

fn dataset(trig: &str) -> Dataset {
    quads(trig).into_iter().collect()
}

fn profile(trig: &str) -> Catalog {
    let mut catalog = Catalog::default();
    catalog.add(profile_quads(&quads(trig)));
    catalog
}

fn evaluate<'a>(query: &str, data: &'a Dataset) -> QueryResults<'a> {
    let parsed = spargebra::SparqlParser::new().parse_query(query).unwrap_or_else(|error| panic!("{error}\n{query}"));
    QueryEvaluator::new().prepare(&parsed).execute(data).unwrap()
}

fn select(query: &str, data: &Dataset) -> Vec<Row> {
    let QueryResults::Solutions(solutions) = evaluate(query, data) else { panic!("not a SELECT: {query}") };
    let term = |term: &Term| match term {
        Term::NamedNode(iri) => ResultTerm { kind: "uri".into(), value: iri.as_str().into(), ..Default::default() },
        Term::Literal(literal) => ResultTerm {
            kind: "literal".into(),
            value: literal.value().into(),
            datatype: Some(literal.datatype().as_str().into()),
            language: literal.language().map(Into::into),
            direction: literal.direction().map(|it| it.to_string()),
        },
        other => ResultTerm { kind: "bnode".into(), value: other.to_string(), ..Default::default() },
    };
    solutions.map(|row| row.unwrap().iter().map(|(var, value)| (var.as_str().into(), term(value))).collect()).collect()
}

/// Rows as a sorted multiset.
fn bag(rows: &[Row]) -> Vec<String> {
    let mut bag: Vec<_> = rows.iter().map(|row| format!("{row:?}")).collect();
    bag.sort();
    bag
}
