//! Statistics prove a rewrite only if they describe the graphs that the query reads.

use sparql_advisor::{Rewrite, Safety, analyze};
use sparql_catalog::{Catalog, Dataset, ProfileOptions, Profiler, RequestedGraphs};
use sparql_editing::paging::build_query;
use sparql_query::Options;
use sparql_stores::Engine;

const PREFIX: &str = "PREFIX : <http://example.org/>\n";
const OPTIONAL: &str = "SELECT * { ?a a :P OPTIONAL { ?a :name ?n } }";
const PLAIN: &str = ":a a :P ; :name \"A\" .";
const SPLIT: &str = ":a a :P ; :name \"A\" . :g { :b :age 1 }";
const NAMED: &str = ":g { :a a :P ; :name \"A\" } :h { :b :age 1 }";

fn profile(dump: &str, union_default_graph: bool) -> Dataset {
    let mut profiler = Profiler::new(ProfileOptions { union_default_graph, ..ProfileOptions::default() });
    profiler.feed(format!("{PREFIX}{dump}").as_bytes()).unwrap();
    profiler.finish().unwrap().dataset
}

fn offered(datasets: &[Dataset], query: &str, rule: &str, options: &Options) -> Option<Rewrite> {
    let mut catalog = Catalog::default();
    datasets.iter().cloned().for_each(|dataset| catalog.add(dataset));
    let report = analyze(&format!("{PREFIX}{query}"), &catalog, options).unwrap();
    report.findings.into_iter().find(|finding| finding.rule.as_str() == rule)?.rewrite
}

fn proves(dataset: Dataset, query: &str, options: &Options) -> bool {
    offered(&[dataset], query, "redundant-optional", options).is_some_and(|rewrite| rewrite.proven)
}

fn on(engine: Option<Engine>, union_default_graph: Option<bool>) -> Options {
    Options { engine, union_default_graph, ..Options::default() }
}

#[test]
fn a_default_graph_is_not_taken_for_a_union_nor_the_reverse() {
    let (jena, rdf4j) = (Some(Engine::Jena), Some(Engine::Rdf4j));
    for (dump, is_counted_as_union, engine, told, expected) in [
        (PLAIN, false, None, None, true),
        (PLAIN, false, rdf4j, Some(true), true),
        (NAMED, false, None, None, true),
        (NAMED, true, jena, Some(true), true),
        (NAMED, true, jena, Some(false), false),
        (SPLIT, false, jena, None, true),
        (SPLIT, false, None, Some(false), true),
        (SPLIT, false, None, None, false),
        (SPLIT, false, rdf4j, None, false),
        (SPLIT, false, jena, Some(true), false),
        (SPLIT, true, rdf4j, None, true),
        (SPLIT, true, jena, Some(true), false),
        (SPLIT, true, jena, Some(false), false),
    ] {
        let proven = proves(profile(dump, is_counted_as_union), OPTIONAL, &on(engine, told));
        assert_eq!(proven, expected, "{dump} as a union: {is_counted_as_union}, on {engine:?}, told {told:?}");
    }
    // Files without a checksum do not record that a dump with a default graph was counted as a union.
    let unmarked = Dataset { checksum: None, union_default_graph: None, ..profile(SPLIT, true) };
    assert!(!proves(unmarked, OPTIONAL, &on(jena, Some(false))));
}

#[test]
fn graphs_that_the_store_adds_or_the_request_names_are_not_described() {
    let (virtuoso, blazegraph) = (on(Some(Engine::Virtuoso), None), on(Some(Engine::Blazegraph), None));
    let query = "SELECT * { GRAPH ?g { ?a a :P OPTIONAL { ?a :name ?n } } }";
    assert!(proves(profile(NAMED, false), query, &blazegraph));
    assert!(!proves(profile(&format!("{NAMED} :c a :P ."), false), query, &blazegraph));

    let any_type = "SELECT * { ?a a ?class OPTIONAL { ?a :name ?n } }";
    assert!(proves(profile(PLAIN, false), OPTIONAL, &virtuoso));
    assert!(
        proves(profile(PLAIN, false), any_type, &blazegraph) && !proves(profile(PLAIN, false), any_type, &virtuoso)
    );

    let graphs = vec!["http://example.org/g".to_owned()];
    let restricted = Options { default_graphs: graphs.clone(), ..Options::default() };
    let harvest = || Dataset { requested: RequestedGraphs::new(&graphs, &[]), ..profile(PLAIN, false) };
    assert!(proves(harvest(), OPTIONAL, &restricted));
    assert!(!proves(harvest(), OPTIONAL, &Options::default()) && !proves(profile(PLAIN, false), OPTIONAL, &restricted));
    assert_eq!(offered(&[], "SELECT * FROM :g { ?a :name ?n }", "from-as-graph", &restricted), None);
}

#[test]
fn one_dump_loaded_twice_is_one_dump_and_two_with_equal_counts_are_two() {
    let is_proven = |dumps: [&str; 2]| {
        let query = "SELECT DISTINCT ?c { ?s :country ?c }";
        let named = |name: &str, dump| Dataset { name: name.to_owned(), ..profile(dump, false) };
        offered(
            &[named("one.ttl", dumps[0]), named("two.ttl", dumps[1])],
            query,
            "needless-distinct",
            &Options::default(),
        )
        .is_some_and(|rewrite| rewrite.proven)
    };
    assert!(is_proven([":a :country :no .", ":a :country :no ."]));
    assert!(!is_proven([":a :country :no .", ":b :country :no ."]));
    assert!(!is_proven(["_:a :country :no .", "_:b :country :no ."]));
}

#[test]
fn a_rewrite_that_needs_unshared_triples_is_never_safe_on_any_data() {
    let distinct = |datasets: &[Dataset], from: &str, engine| {
        let query = format!("SELECT DISTINCT * {from} {{ ?a :name ?n }}");
        let options = Options { speculate: true, ..on(Some(engine), None) };
        offered(datasets, &query, "needless-distinct", &options).map(|it| (it.safety, it.proven))
    };
    let (apart, shared) = ([profile(NAMED, false)], [profile(":g { :a :name 1 } :h { :a :name 1 }", false)]);
    for from in ["", "FROM :g FROM :h"] {
        assert_eq!(distinct(&apart, from, Engine::Oxigraph), Some((Safety::OnThisData, true)));
        assert_eq!(distinct(&[], from, Engine::Rdf4j), Some((Safety::OnThisData, false)));
        assert_eq!(distinct(&shared, from, Engine::Virtuoso), None);
        assert_eq!(distinct(&shared, from, Engine::Jena), Some((Safety::Always, true)));
    }
    assert_eq!(distinct(&shared, "FROM :g", Engine::Virtuoso), Some((Safety::Always, true)));
}

#[test]
fn strings_are_looked_up_only_where_the_dump_has_one_spelling() {
    let is_proven = |value: &str, engine| {
        let datasets = [profile(&format!(":a :code \"x\" . :b :code {value} ."), false)];
        let query = "SELECT ?a { ?a :code ?c FILTER(STR(?c) = \"x\") }";
        offered(&datasets, query, "constant-filter", &on(Some(engine), None)).unwrap().proven
    };
    let typed = "\"x\"^^<http://www.w3.org/2001/XMLSchema#string>";
    assert!(is_proven("\"x\"", Engine::Virtuoso) && is_proven(typed, Engine::Jena));
    assert!(!is_proven(typed, Engine::Virtuoso) && !is_proven(typed, Engine::Blazegraph));
}

#[test]
fn the_query_builder_takes_no_proof_from_another_graph() {
    let mut catalog = Catalog::default();
    catalog.add(profile(SPLIT, false));
    let request = serde_json::json!({ "class": "http://example.org/P", "properties": ["http://example.org/name"] });
    let request = serde_json::from_value(request).unwrap();
    let is_optional =
        |engine| build_query(&request, &catalog, &on(Some(engine), None)).unwrap().query.contains("OPTIONAL");
    assert!(!is_optional(Engine::Jena) && is_optional(Engine::Rdf4j));
}

#[test]
fn no_name_of_ours_is_one_of_the_users() {
    let options = Options { speculate: true, ..Options::default() };
    let query = "SELECT * { GRAPH ?g { ?one_ :age ?inGraph_ OPTIONAL { ?one_ :mail ?m } } }";
    let check = offered(&[], query, "redundant-optional", &options).unwrap().check.unwrap();
    assert!(check.contains("VALUES ?one_2 ") && check.contains("GRAPH ?inGraph_2 "), "{check}");

    let query = "SELECT ?a ?iriLabel { { ?a :p :b } UNION { ?a :p :c } }";
    assert!(offered(&[], query, "alternative-iris", &options).unwrap().query.contains("VALUES ?iri2 "));
}

#[test]
fn a_subquery_that_may_vary_is_not_copied() {
    let split = |subquery: &str| {
        let query = format!(
            "SELECT ?a (COUNT(DISTINCT ?l) AS ?x) (COUNT(DISTINCT ?c) AS ?y) \
             {{ {{ {subquery} }} OPTIONAL {{ ?a :label ?l }} OPTIONAL {{ ?a :q ?c }} }} GROUP BY ?a"
        );
        offered(&[], &query, "split-aggregates", &Options::default()).is_some()
    };
    assert!(split("SELECT ?a { ?a a :P }") && !split("SELECT ?a { ?a a :P } LIMIT 2"));
}
