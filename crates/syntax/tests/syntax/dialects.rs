use sparql_stores::Engine;
use sparql_syntax::{GivenPrefixes, ParseOptions, parse, parse_with_prefixes};

use crate::{apply, read};

const STANDARD: ParseOptions = ParseOptions { standard_only: true, store: None };

#[test]
fn vendor_syntax_is_noted_by_default_and_an_error_in_the_standard() {
    for (text, name) in [
        ("DEFINE input:inference 'r' ASK {}", "DEFINE"),
        ("SELECT ?s, ?o { ?s ?p ?o }", "a comma between result columns"),
        ("SELECT * { ?s ?p ?o } ORDER BY ?s, ?o", "a comma between sort keys"),
        ("SELECT COUNT(*) { ?s ?p ?o }", "a result column without a name"),
        ("SELECT (?o + 1) / 2 AS ?n { ?s ?p ?o }", "a result column with AS outside brackets"),
        ("SELECT (GROUP_CONCAT(?o, ',') AS ?n) { ?s ?p ?o }", "a separator as GROUP_CONCAT's second argument"),
        ("ASK NOT FROM <g> {}", "NOT FROM"),
        ("ASK { SELECT * FROM <g> {} }", "FROM in a subquery"),
        ("ASK { { SELECT * { ?x ?p ?y } } OPTION (TRANSITIVE, t_in(?x), t_step('a') AS ?n) . }", "OPTION"),
        ("ASK { ?s ?p `1 + 1` }", "an expression in backticks"),
        ("ASK { ?s <p>{1,3} ?o }", "a path length in braces"),
        ("ASK { ?s @en-GB@<p> ?o }", "a language before a predicate"),
        ("ASK { FILTER(?a and ?b) }", "the operator AND"),
        ("ASK { FILTER(?a LIKE 'x%') }", "LIKE"),
        ("ASK { FILTER((SELECT ?o { ?s ?p ?o }) > 1) }", "a subquery in an expression"),
        ("ASK WITH { SELECT * {} } AS %a WHERE { INCLUDE %a }", "a named subquery (WITH)"),
        ("ASK { LET (?x := 1) }", "LET"),
        ("ASK { BIND(<< ?s ?p ?o >> AS ?t) }", "`<< … >>` in an expression"),
        ("SELECT * {} BINDINGS ?x { (1) }", "BINDINGS"),
        ("ASK { ?s ?p ?o LATERAL { ?s ?q ?z } }", "LATERAL"),
        ("CONSTRUCT { GRAPH ?g { ?s ?p ?o } } {}", "GRAPH in a CONSTRUCT template"),
    ] {
        let parsed = read(text);
        assert_eq!((parsed.errors, parsed.vendor[0].name.as_str()), (Vec::new(), name), "{text}");
        let strict = parse(text, &STANDARD).unwrap();
        assert!(strict.vendor.is_empty() && strict.errors[0].message.ends_with("is not standard SPARQL"), "{text}");
    }
}

#[test]
fn fixes_give_standard_sparql() {
    let text = "SELECT ?s,?o, STR(?o) AS ?t { ?s ?p ?o FILTER(?o OR ?s AND ?p) } ORDER BY ?s, ?o";
    let edits: Vec<_> = read(text).vendor.into_iter().flat_map(|it| it.fix).collect();
    assert_eq!(apply(text, &edits), "SELECT ?s ?o (STR(?o) AS ?t) { ?s ?p ?o FILTER(?o || ?s && ?p) } ORDER BY ?s ?o");
}

#[test]
fn leniency_needs_a_store_that_is_named_or_plain_to_see() {
    use Engine::*;
    for (text, store, is_valid) in [
        ("ASK { ?s rdfs:label ?o }", None, false),
        ("ASK { ?s rdfs:label ?o }", Some(Jena), false),
        ("ASK { ?s rdfs:label ?o }", Some(Graphdb), true),
        ("ASK { ?s rdfs:label ?o ; wdt:P31 wd:Q5 }", None, true),
        ("ASK { ?s wdt:P31 wd:Q5 }", Some(Qlever), false),
        ("ASK { ?s p:P31 ?o }", None, true),
        ("ASK { ?s p:name ?o }", None, false),
        ("ASK { ?s foaf:name ?o . ?o bif:contains 'x' }", None, true),
        ("ASK { ?s schema:name ?o . ?o bif:contains 'x' }", None, false),
        ("ASK { hint:Query hint:optimizer 'None' }", None, true),
        ("SELECT ?s (COUNT(*) AS ?n) { ?s ?p ?o }", None, false),
        ("SELECT ?s (COUNT(*) AS ?n) { ?s ?p ?o }", Some(Virtuoso), true),
        ("SELECT ?s COUNT(*) AS ?n { ?s ?p ?o }", None, true),
        ("SELECT (STR(?o) AS ?o) { ?s wdt:P31 ?o }", None, true),
    ] {
        let parsed = parse(text, &ParseOptions { standard_only: false, store }).unwrap();
        assert_eq!(parsed.errors.is_empty(), is_valid, "{text}");
        assert!(!is_valid || !parsed.vendor.is_empty(), "{text}");
        assert!(!parse(text, &ParseOptions { store, ..STANDARD }).unwrap().errors.is_empty(), "{text}");
    }
}

#[test]
fn a_prefix_means_what_its_store_says() {
    let geo = |store| {
        parse("ASK { ?s geo:x ?o }", &ParseOptions { standard_only: false, store: Some(store) }).unwrap().predeclared
    };
    assert_eq!(geo(Engine::Virtuoso), [("geo".into(), "http://www.w3.org/2003/01/geo/wgs84_pos#".into())]);
    assert_eq!(geo(Engine::Wikidata), [("geo".into(), "http://www.opengis.net/ont/geosparql#".into())]);
}

#[test]
fn an_endpoint_overrules_its_store() {
    let given = [("wd", "http://e.org/entity/"), ("my", "http://e.org/my#"), ("bad", "http://e.org/> }")];
    let given = given.map(|(prefix, namespace)| (prefix.to_owned(), namespace.to_owned()));
    let read = |text, options| {
        parse_with_prefixes(text, &options, GivenPrefixes { of_endpoint: &given, of_program: &[] }).unwrap()
    };
    for store in [None, Some(Engine::Wikidata), Some(Engine::Jena)] {
        let parse = read("ASK { wd:Q1 my:p ?o }", ParseOptions { standard_only: false, store });
        assert_eq!((&parse.predeclared[..], parse.errors.len()), (&given[..2], 0));
        assert_eq!(parse.vendor[0].fix[0].text, "PREFIX wd: <http://e.org/entity/>\n");
    }
    assert!(read("ASK { ?s my:p ?o }", ParseOptions::default()).errors.is_empty());
    assert_eq!(read("ASK { ?s my:p ?o }", STANDARD).errors[0].fix[0].text, "PREFIX my: <http://e.org/my#>\n");
    assert!(read("ASK { ?s bad:p ?o }", ParseOptions::default()).errors[0].fix.is_empty());
    assert!(read("PREFIX wd: <a:> ASK { wd:Q1 ?p ?o }", ParseOptions::default()).predeclared.is_empty());
}
