use spareval::QueryResults;
use sparql_catalog::Catalog;
use sparql_editing::paging::{BuildRequest, build_query};
use sparql_query::Options;

use crate::{PREFIXES, bag, dataset, evaluate, profile, select};

const DATA: &str = "
    :a a :Drug ; :name 'A' ; :code 1 ; :target :t1, :t2 .
    :b a :Drug ; :name 'B' .
    :t1 :label 'T1' ; :gene :g . :t2 :label 'T2' .
    :c a :Other ; :code 2 .";

fn iri(local: &str) -> String {
    format!("http://example.org/{local}")
}

fn nested() -> BuildRequest {
    BuildRequest {
        query: Some(format!("{PREFIXES}SELECT * {{ ?drug a :Drug }}")),
        patterns: ["?t :gene ?gene", "?drug :target ?t", "?t :label ?label", "?drug :name ?name"]
            .map(Into::into)
            .into(),
        ..Default::default()
    }
}

#[test]
fn a_class_gets_only_the_optionals_that_it_needs() {
    let request = BuildRequest {
        class: Some(iri("Drug")),
        properties: vec![iri("code"), iri("name")],
        limit: Some(10),
        ..Default::default()
    };
    let built = build_query(&request, &profile(DATA), &Options::default()).unwrap();
    assert_eq!(
        built.query,
        "PREFIX example: <http://example.org/>\n\nSELECT *\nWHERE {\n  ?drug a example:Drug .\n  ?drug example:name ?name .\n  OPTIONAL { ?drug example:code ?code }\n}\nLIMIT 10\n"
    );
    assert_eq!(built.evidence[0], "`?drug example:code ?code` is optional: 1 of 2 candidates for ?drug match it.");
    assert!(built.checks.is_empty());
}

#[test]
fn statistics_and_confirmed_checks_agree_and_lose_no_row() {
    let data = dataset(DATA);
    let cautious = build_query(&nested(), &Catalog::default(), &Options::default()).unwrap();
    let informed = build_query(&nested(), &profile(DATA), &Options::default()).unwrap();
    assert_eq!((cautious.query.matches("OPTIONAL").count(), informed.query.matches("OPTIONAL").count()), (4, 2));
    assert_eq!(select(&informed.query, &data).len(), 3);
    assert_eq!(bag(&select(&informed.query, &data)), bag(&select(&cautious.query, &data)));

    let (confirmed, refuted) =
        cautious.checks.into_iter().partition(|check| matches!(evaluate(check, &data), QueryResults::Boolean(true)));
    let asked =
        build_query(&nested(), &Catalog::default(), &Options { confirmed, refuted, ..Default::default() }).unwrap();
    assert_eq!((asked.query, asked.checks), (informed.query, Vec::new()));
}

#[test]
fn a_check_captures_no_variable_of_the_view() {
    let query = Some("PREFIX : <http://example.org/> SELECT * { ?one_ a :Drug }".into());
    let request = BuildRequest { query, patterns: vec!["?one_ :name ?name".into()], ..Default::default() };
    let built = build_query(&request, &Catalog::default(), &Options::default()).unwrap();
    assert!(matches!(evaluate(&built.checks[0], &dataset(":a a :Drug .")), QueryResults::Boolean(false)));
}

#[test]
fn published_statistics_prove_nothing() {
    let void = "@prefix void: <http://rdfs.org/ns/void#> . @prefix : <http://example.org/> .
        :d a void:Dataset ; void:classPartition [ void:class :Drug ; void:entities 2 ;
            void:propertyPartition [ void:property :name ; void:triples 2 ; void:distinctSubjects 2 ] ] .";
    let mut catalog = Catalog::default();
    catalog.load(void.as_bytes(), "void.ttl").unwrap();
    let request = BuildRequest { class: Some(iri("Drug")), properties: vec![iri("name")], ..Default::default() };
    let built = build_query(&request, &catalog, &Options::default()).unwrap();
    assert!(built.query.contains("OPTIONAL") && built.checks.len() == 1, "{built:?}");
}

#[test]
fn a_named_graph_is_judged_by_its_own_statistics() {
    let trig = ":g { :a a :Drug ; :name 'A' } :h { :b a :Drug }";
    let request = BuildRequest {
        class: Some(iri("Drug")),
        properties: vec![iri("name")],
        graph: Some(iri("g")),
        ..Default::default()
    };
    let built = build_query(&request, &profile(trig), &Options::default()).unwrap();
    assert!(!built.query.contains("OPTIONAL"));
    assert_eq!(select(&built.query, &dataset(trig)).len(), 1);
}

#[test]
fn patterns_that_have_no_place_are_refused() {
    for (patterns, reason) in [
        (vec!["?x :p ?y"], "shares no variable"),
        (vec!["?drug :p ?a", "?drug :q ?b", "?a :r ?b"], "joins two optional parts"),
        (vec!["FILTER(?drug)"], "triple patterns only"),
        (vec!["?drug :p"], "Expected an object"),
    ] {
        let request = BuildRequest { patterns: patterns.into_iter().map(Into::into).collect(), ..nested() };
        let error = build_query(&request, &Catalog::default(), &Options::default()).unwrap_err().to_string();
        assert!(error.contains(reason), "{error}");
    }
}
