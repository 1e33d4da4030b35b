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

#[test]
fn shapes_that_the_generator_does_not_make_keep_their_answers() {
    let numbers = ":a :num 1 ; :name 'a' . :b :num 2 . :c :num 3 . :d :num 4 . :e :num 5 .";
    for (data, query) in [
        (
            ":x :q :v1, :v2 . :s1 a :C ; :p :v1 . :v1 a :T . :s2 :p :v2 . :w a :T .",
            "SELECT ?v { ?x :q ?v OPTIONAL { ?s :p ?v . ?v a :T } ?s a :C }",
        ),
        (":a :p :c ; :q 1 .", "SELECT ?a ?z {?a :p ?v.OPTIONAL{?a :q ?z}FILTER(?v=:c)}"),
        (":a :p :c .", "SELECT ?a {{SELECT*WHERE{{?a :p :b}UNION{?a :p :c}}}}"),
        (numbers, "SELECT ?a ?n { ?a :num ?v OPTIONAL { ?a :name ?n } } HAVING(?v > 1) ORDER BY ?a LIMIT 1"),
        (numbers, "SELECT ?a { ?a :num ?v } HAVING(!BOUND(?z)) VALUES (?a ?z) { (:a 1) (:b 2) }"),
        (":a :p :b, :c .", "SELECT (COUNT(*) AS ?n) { SELECT DISTINCT * { { :a :p :b } UNION { :a :p :c } } }"),
        (":a :p :b, :c . :b :p :c .", "DESCRIBE * { { :a :p :b } UNION { :a :p :c } }"),
        (
            ":a1 :p :b ; :opt :b . :a2 :p :b ; :opt :b . :a3 :p :b .",
            "SELECT ?a { { SELECT ?a { ?a :p ?b } LIMIT 2 } OPTIONAL { ?a :opt ?b } }",
        ),
        (":a :r :a ; a :A .", "ASK { ?a :r* ?a . ?a a :A }"),
        (":g1 { :a :p :b } :g2 { :b a :B }", "SELECT * FROM :g1 FROM :g2 { :a :p _:b . _:b a :B }"),
        (":a :p :b .", "SELECT * { { ?a :p ?c FILTER(?c = IRI('b')) } OPTIONAL { ?a :name ?n } }"),
    ] {
        let [data, query] = [data, query].map(|text| format!("BASE <http://e/> PREFIX : <http://e/> {text}"));
        let quads: Vec<Quad> = RdfParser::from_format(RdfFormat::TriG).for_slice(&data).map(Result::unwrap).collect();
        let (world, catalog) = (World::new(&quads, false, Reading::Letter), Statistics::Own.catalog(&quads, &quads));
        let mut checker = Checker::new(&world, &query, None).unwrap();
        all_options().iter().for_each(|options| checker.check(&catalog, Statistics::Own, options, &mut Tally::new()));
        assert!(checker.failures.is_empty(), "{query}: {:#?}", checker.failures[0]);
    }
}
