//! Tempting rewrites that are wrong: the comparison must catch each, and the advisor must make none.

use oxrdf::Quad;
use oxrdfio::{RdfFormat, RdfParser};
use serde_json::Value;

use crate::check::{Checker, Tally};
use crate::compare::Verdict;
use crate::reference::{Choices, Reading};
use crate::world::{Statistics, World, all_options};

fn data() -> Vec<Quad> {
    RdfParser::from_format(RdfFormat::TriG).for_slice(include_str!("traps.trig")).map(Result::unwrap).collect()
}

fn traps() -> Vec<Value> {
    include_str!("traps.jsonl").lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn verdict(before: &str, after: &str) -> Verdict {
    let world = World::new(&data(), false, Reading::Letter);
    let [before, after] = [before, after].map(|query| format!("PREFIX : <http://example.org/> {query}"));
    world.parse(&after).unwrap();
    Checker::new(&world, &before, None).unwrap().verdict(&after)
}

#[test]
fn the_reference_gives_the_known_number_of_rows() {
    let world = World::new(&data(), false, Reading::Letter);
    for trap in traps() {
        let query = world.parse(trap["query"].as_str().unwrap()).unwrap();
        let rows = world.store.evaluate(&query, &mut Choices::default()).unwrap().answer(false);
        assert_eq!(trap["rows"], rows.len(), "{}", trap["id"]);
    }
}

#[test]
fn every_wrong_query_is_caught() {
    let listed = traps();
    let listed = listed.iter().map(|trap| (trap["query"].as_str().unwrap(), trap["wrong"].as_str().unwrap()));
    let more = [
        // A nested group's filter cannot see the left side; the OPTIONAL's own can.
        (
            "SELECT * { ?p :age ?a OPTIONAL { { ?p :name ?n FILTER(?a > 1) } } }",
            "SELECT * { ?p :age ?a OPTIONAL { ?p :name ?n FILTER(?a > 1) } }",
        ),
        (
            "SELECT * { ?p :age ?a { ?p :name ?n FILTER(BOUND(?a)) } }",
            "SELECT * { ?p :age ?a ; :name ?n FILTER(BOUND(?a)) }",
        ),
        ("SELECT * { OPTIONAL { ?p :nick ?k } ?p :age ?a }", "SELECT * { ?p :age ?a OPTIONAL { ?p :nick ?k } }"),
        (
            "SELECT * { ?p :age ?a FILTER(?a > ?m) } VALUES ?m { 1 }",
            "SELECT * { VALUES ?m { 1 } ?p :age ?a FILTER(?a > ?m) }",
        ),
        ("SELECT ?y { ?x :knows* ?y FILTER(?x = :nobody) }", "SELECT ?y { :nobody :knows* ?y }"),
        ("SELECT * { :ann :knows/:knows ?y }", "SELECT * { :ann (:knows/:knows)|:none ?y FILTER(?y != :cy) }"),
        ("SELECT ?p { ?p :age ?a { SELECT ?p { ?p :name ?a } } }", "SELECT ?p { ?p :age ?a ; :name ?a }"),
        ("SELECT * { GRAPH ?g { ?s :p ?o } FILTER(?g = :g1) }", "SELECT * { GRAPH ?g { ?s :p ?o FILTER(?g = :g1) } }"),
        ("SELECT * { GRAPH ?g { SELECT * { ?s ?p ?o } LIMIT 1 } }", "SELECT * { GRAPH ?g { ?s ?p ?o } } LIMIT 1"),
        ("SELECT * { BIND(0e0/0 AS ?n) FILTER(?n = ?n) }", "SELECT * { BIND(0e0/0 AS ?n) }"),
        ("SELECT * { ?p :age ?a BIND(BNODE() AS ?b) }", "SELECT * { BIND(BNODE() AS ?b) ?p :age ?a }"),
        ("SELECT ?p { ?p :age ?a } ORDER BY ?a", "SELECT ?p { ?p :age ?a }"),
        (
            "SELECT ?p { ?p :age ?a } ORDER BY ?a LIMIT 1",
            "SELECT ?p { { SELECT * { ?p :age ?a } ORDER BY ?a } } LIMIT 1",
        ),
        ("SELECT ?p ?a { ?p :age ?a }", "SELECT ?a ?p { ?p :age ?a }"),
        ("CONSTRUCT { ?p :has [] } { ?p :mail ?m }", "CONSTRUCT { ?p :has [] } { SELECT DISTINCT ?p { ?p :mail ?m } }"),
    ];
    for (query, wrong) in listed.chain(more) {
        assert!(matches!(verdict(query, wrong), Verdict::Differs(_)), "{wrong}");
    }
}

#[test]
fn any_answer_that_the_standard_allows_is_accepted() {
    for (before, after) in [
        ("SELECT ?p { ?p :age ?a } ORDER BY ?a LIMIT 2", "SELECT ?p { ?p :age ?a } ORDER BY ?a DESC(?p) LIMIT 2"),
        ("SELECT * { { SELECT ?p { ?p :age ?a } LIMIT 2 } }", "SELECT ?p { VALUES ?p { :rex :dee } }"),
        ("SELECT (SAMPLE(?m) AS ?s) { ?p :mail ?m }", "SELECT (MAX(?m) AS ?s) { ?p :mail ?m }"),
        ("SELECT REDUCED ?p { ?p :mail ?m }", "SELECT ?p { ?p :mail ?m }"),
        ("SELECT ?b { ?p :mail ?m BIND(BNODE() AS ?b) }", "SELECT (BNODE() AS ?b) { [] :mail [] }"),
        ("CONSTRUCT { ?p :has [ :is ?m ] } { ?p :mail ?m }", "CONSTRUCT { ?x :has [ :is ?y ] } { ?y ^:mail ?x }"),
    ] {
        assert_eq!(verdict(before, after), Verdict::Same, "{after}");
    }
}

#[test]
fn the_advisor_falls_into_no_trap() {
    let (quads, mut tally) = (data(), Tally::new());
    let world = World::new(&quads, false, Reading::Letter);
    for statistics in [Statistics::None, Statistics::Own, Statistics::Magnified, Statistics::Hints] {
        let catalog = statistics.catalog(&quads, &quads);
        for trap in traps() {
            for query in [&trap["query"], &trap["wrong"]].map(|query| query.as_str().unwrap()) {
                let mut checker = Checker::new(&world, query, None).unwrap();
                all_options().iter().for_each(|options| checker.check(&catalog, statistics, options, &mut tally));
                assert!(checker.failures.is_empty(), "{query} with {statistics:?}: {:#?}", checker.failures[0]);
            }
        }
    }
}
