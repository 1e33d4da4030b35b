//! Plans over small sources. tests/stores/federation.test.js runs such plans on real stores.

use sparql_advisor::{Severity, analyze};
use sparql_catalog::{Catalog, profile_source};
use sparql_federation::{AskAnswer, Federation, FederationOptions, Found, federate};
use sparql_query::Options;
use sparql_query::model::{Iri, Term};
use sparql_stores::Engine;

const PREFIXES: &str = "PREFIX : <http://v/> PREFIX drug: <http://drug/> PREFIX gene: <http://gene/>\n";

fn catalog(sources: &[(&str, &str)]) -> Catalog {
    let mut catalog = Catalog::default();
    for (name, data) in sources {
        let text = format!("{PREFIXES}{data}");
        let quads: Vec<_> =
            oxrdfio::RdfParser::from_format(oxrdfio::RdfFormat::TriG).for_slice(&text).map(Result::unwrap).collect();
        catalog.add(profile_source(&quads, Some(&format!("http://{name}/"))));
    }
    catalog
}

fn pharmacy() -> Catalog {
    catalog(&[
        ("a", "drug:1 a :Drug ; :label 'aspirin' ; :weight 180 ; :targets gene:1 ; :dose [ :mg 5 ] ; :like drug:2 ."),
        ("b", "gene:1 a :Gene ; :label 'COX1' ; :locus '9q' ; :like gene:2 ; :note [ :text 'x' ] . drug:1 :price 3 ."),
        ("c", "drug:1 :label 'aspirin' ; :mass 180 ; :note [ :text 'y' ] ."),
    ])
}

fn plan_with(query: &str, options: &FederationOptions) -> Federation {
    federate(&format!("{PREFIXES}{query}"), &pharmacy(), options).unwrap()
}

fn plan(query: &str) -> Federation {
    plan_with(query, &FederationOptions { engine: Some(Engine::Oxigraph), ..FederationOptions::default() })
}

fn text(federation: &Federation) -> String {
    let query = federation.query.as_deref().unwrap_or_else(|| panic!("{:?}", federation.refusal));
    spargebra::SparqlParser::new().parse_query(query).unwrap_or_else(|error| panic!("{error}\n{query}"));
    query[PREFIXES.len()..].split_whitespace().collect::<Vec<_>>().join(" ")
}

fn sources(federation: &Federation) -> Vec<String> {
    federation.patterns.iter().map(|pattern| pattern.sources.iter().map(|url| &url[7..8]).collect()).collect()
}

#[test]
fn an_exclusive_group_takes_its_filter_values_and_optional_along() {
    let federation = plan(
        "SELECT * { VALUES ?d { drug:1 } ?d :weight ?w . ?g :locus ?l OPTIONAL { ?d :like ?o } ?d :targets ?g FILTER(?w > 9) }",
    );
    let call = federation.calls.iter().find(|call| call.source == "http://a/").unwrap();
    assert_eq!(federation.calls.len(), 2, "{}", text(&federation));
    assert_eq!(call.patterns, ["?d :weight ?w", "?d :targets ?g", "?d :like ?o"]);
    assert!(call.query.contains("VALUES") && call.query.contains("FILTER"), "{}", call.query);
}

#[test]
fn namespaces_rule_out_sources_that_cannot_join() {
    assert_eq!(sources(&plan("SELECT * { ?x :label ?l }")), ["abc"]);
    assert_eq!(sources(&plan("SELECT * { ?x :locus ?y ; :label ?l }")), ["b", "b"]);
    assert_eq!(sources(&plan("SELECT * { ?x :weight ?y OPTIONAL { ?x :label ?l } }")), ["a", "ac"]);
    // What is optional or negated does not limit the required side.
    assert_eq!(sources(&plan("SELECT * { ?x :label ?l OPTIONAL { ?x :locus ?y } }")), ["abc", "b"]);
    assert_eq!(sources(&plan("SELECT * { ?x :label ?l FILTER NOT EXISTS { ?x :locus ?y } }")), ["abc", "b"]);
    assert_eq!(sources(&plan("SELECT * { OPTIONAL { ?x :label ?l } ?x :locus ?y }")), ["abc", "b"]);
}

#[test]
fn a_triple_of_two_sources_counts_once_unless_they_are_declared_disjoint() {
    let query = "SELECT * { ?x :label ?l }";
    assert!(text(&plan(query)).contains("SELECT DISTINCT *"));
    assert!(!text(&plan("SELECT * { ?x :like ?y }")).contains("DISTINCT"));
    assert!(
        !text(&plan_with(query, &FederationOptions { disjoint: true, ..FederationOptions::default() }))
            .contains("DISTINCT")
    );
}

#[test]
fn asks_are_needed_only_where_statistics_cannot_tell_and_serve_other_queries() {
    assert_eq!(plan("SELECT * { ?x a :Drug ; :label 'aspirin' }").asks, []);
    // It may have been added since the statistics were made.
    let asks = plan("SELECT * { drug:2 :label ?l }").asks;
    assert_eq!(asks.len(), 2);
    let answers = asks.into_iter().map(|ask| AskAnswer {
        matches: ask.source == "http://c/",
        source: ask.source,
        query: ask.query,
    });
    let again = plan_with(
        "ASK { drug:2 :label [] }",
        &FederationOptions { answers: answers.collect(), ..FederationOptions::default() },
    );
    assert_eq!((sources(&again), again.asks), (vec!["c".to_owned()], vec![]));
}

#[test]
fn patterns_that_meet_in_a_blank_node_travel_together() {
    let federation = plan("SELECT ?t { ?x :note [ :text ?t ] }");
    assert_eq!(
        federation.calls.iter().map(|call| call.patterns.len()).collect::<Vec<_>>(),
        [2, 2],
        "{}",
        text(&federation)
    );
}

/// Two registries that use one namespace and the same predicates, for `count` people each.
fn registries(count: usize, shared: &str) -> Catalog {
    let people = |from| (from..from + count).map(|n| format!(":p{n} :name 'n{n}' ; :age {n} ; :knows :p{} .", n / 2));
    catalog(&[
        ("a", &people(0).collect::<String>()),
        ("b", &people(count).chain([shared.to_owned()]).collect::<String>()),
    ])
}

fn plan_over(catalog: &Catalog, query: &str, found: Option<Vec<Found>>) -> Federation {
    let options = FederationOptions { engine: Some(Engine::Oxigraph), found, ..FederationOptions::default() };
    federate(&format!("{PREFIXES}{query}"), catalog, &options).unwrap()
}

#[test]
fn a_star_goes_to_each_source_whole_unless_they_share_a_subject() {
    let query = "SELECT * { ?p :name ?n OPTIONAL { ?p :age ?a } MINUS { ?p :knows :p1 } }";
    let sizes = |shared| -> Vec<usize> {
        plan_over(&registries(5, shared), query, None).calls.iter().map(|call| call.patterns.len()).collect()
    };
    assert_eq!(sizes(""), [3, 2]);
    assert_eq!(sizes(":p0 :hobby 'chess' ."), [3, 2]);
    assert_eq!(sizes(":p0 :age 99 ."), [2, 1, 1, 1]);
}

#[test]
fn large_blocks_send_only_the_columns_and_rows_that_are_used() {
    let catalog = registries(1000, "");
    let written = |query| text(&plan_over(&catalog, query, None));
    assert_eq!(written("SELECT DISTINCT ?p { ?s :name ?n ; ?p ?o }").matches("{ SELECT DISTINCT ?p WHERE").count(), 2);
    assert_eq!(
        written("SELECT * { ?s :name ?n } ORDER BY ?n LIMIT 5 OFFSET 2").matches("ORDER BY ?n LIMIT 7").count(),
        2
    );
    assert_eq!(written("SELECT DISTINCT (STR(?n) AS ?t) { ?s :name ?n } LIMIT 5").matches("LIMIT").count(), 1);
}

#[test]
fn values_that_were_looked_up_go_to_the_sources_that_have_them() {
    let (catalog, query) = (registries(1000, ""), "SELECT ?n { :p1500 :knows ?f . ?f :name ?n }");
    let [lookup] = &plan_over(&catalog, query, Some(Vec::new())).lookups[..] else { panic!() };
    assert!(lookup.source == "http://b/" && lookup.query.starts_with("SELECT DISTINCT ?f "), "{lookup:?}");
    let after = |values| plan_over(&catalog, query, Some(vec![Found { lookup: lookup.clone(), values }]));
    let bound = after(Some(vec![Term::Iri(Iri::new("http://v/p750"))]));
    assert!(text(&bound).contains("SERVICE <http://a/> { VALUES ?f { :p750 } ?f :name ?n"), "{}", text(&bound));
    assert_eq!(bound.calls.len(), 2);
    assert!(bound.assumptions.iter().any(|assumption| assumption.contains("looked up")));
    assert_eq!(after(None).query, plan_over(&catalog, query, None).query);
}

#[test]
fn not_exists_stays_for_a_store_whose_minus_is_faulty() {
    let query = "SELECT * { ?d :weight ?w FILTER NOT EXISTS { ?d :price ?p } }";
    let has_minus = |engine| {
        text(&plan_with(query, &FederationOptions { engine, ..FederationOptions::default() })).contains("MINUS")
    };
    assert_eq!((has_minus(Some(Engine::Jena)), has_minus(Some(Engine::Rdf4j))), (true, false));
}

#[test]
fn mappings_use_each_source_s_own_term() {
    let mappings = vec![vec!["http://v/weight".to_owned(), "http://v/mass".to_owned()]];
    let federation =
        plan_with("SELECT * { ?d :weight ?w }", &FederationOptions { mappings, ..FederationOptions::default() });
    let calls: Vec<_> = federation.calls.iter().map(|call| format!("{} {}", call.source, call.patterns[0])).collect();
    assert_eq!(calls, ["http://a/ ?d :weight ?w", "http://c/ ?d :mass ?w"]);
    assert!(text(&federation).contains("DISTINCT"));
}

#[test]
fn silent_is_written_only_when_asked_for_and_comments_survive() {
    let query = "SELECT * {\n  ?d :weight ?w . # in daltons\n  ?d :price ?p\n}";
    let written = text(&plan(query));
    assert!(!written.contains("SILENT") && written.contains("# in daltons"), "{written}");
    let silent = plan_with(query, &FederationOptions { silent: true, ..FederationOptions::default() });
    assert_eq!(text(&silent).matches("SERVICE SILENT").count(), 2);
}

#[test]
fn what_cannot_be_federated_is_refused_with_the_reason() {
    for (query, reason) in [
        ("SELECT * { ?x :like+ ?y }", "both http://a/ and http://b/"),
        ("SELECT * { ?x :targets* ?y }", "length zero"),
        ("SELECT * { ?x :targets* ?x }", "length zero"),
        ("SELECT * { ?x :note ?n ; :label ?l OPTIONAL { ?n :text ?t . ?y :label ?t } }", "?n can be a blank node"),
        ("SELECT * { ?x :note ?n . ?m :text ?t FILTER(?n = ?m) }", "?n can be a blank node"),
        ("SELECT DISTINCT ?n { { ?x :note ?n ; :label ?l } UNION { ?n :text ?t } }", "?n can be a blank node"),
        ("SELECT * { ?x :note ?n BIND(?n AS ?m) ?m :text ?t }", "?m can be a blank node"),
        ("SELECT * { { SELECT (SAMPLE(?n) AS ?m) { ?x :note ?n } } ?m :text ?t }", "?m can be a blank node"),
        ("SELECT * { ?x :note ?n . ?m :text ?t FILTER(COALESCE(?n, 1) = ?m) }", "?n can be a blank node"),
        ("SELECT * { { ?x :note ?n ; :label ?l } UNION { ?n :text ?t } } ORDER BY ?n ?t", "?n can be a blank node"),
        ("SELECT * { [] :label 'aspirin' ; :price 3 }", "no column"),
        ("SELECT * FROM :g { ?x :label ?l }", "FROM"),
        ("DESCRIBE drug:1", "DESCRIBE"),
        ("SELECT * { ?x :label ?l . ?l <bif:contains> 'a' }", "magic"),
        ("SELECT * { ?x :label }", "syntax error"),
    ] {
        let federation = plan(query);
        let refusal = federation.refusal.unwrap_or_else(|| panic!("{query}"));
        assert!(refusal.message.contains(reason) && federation.query.is_none(), "{query}: {}", refusal.message);
    }
    let without_statistics = federate("ASK {}", &Catalog::default(), &FederationOptions::default()).unwrap();
    assert!(without_statistics.refusal.unwrap().message.contains("stats --endpoint"));
}

#[test]
fn a_blank_node_may_be_renamed_or_read_where_its_identity_is_not_needed() {
    for pattern in
        ["?x :note ?n BIND(?n AS ?m) ?x :label ?l", "?x :note ?n BIND(IF(isBLANK(?n), ?x, 1) AS ?m) ?m :label ?l"]
    {
        assert!(text(&plan(&format!("SELECT * {{ {pattern} }}"))).contains("BIND"), "{pattern}");
    }
}

#[test]
fn a_graph_block_goes_to_the_source_of_all_that_it_reads() {
    let catalog = catalog(&[
        ("a", "drug:1 :label 'aspirin' . :shared { drug:1 :like drug:2 }"),
        ("b", ":shared { gene:1 :locus '9q' } :own { gene:1 :like gene:2 ; :note _:n } _:n :text 'x' ."),
    ]);
    let plan = |pattern| plan_over(&catalog, &format!("SELECT * {{ {pattern} }}"), None);
    for (pattern, source) in [
        ("GRAPH :own { OPTIONAL { ?x :absent ?y } }", "b"),
        ("GRAPH :own { SELECT (COUNT(*) AS ?n) { ?x :absent ?y } }", "b"),
        ("GRAPH :shared { ?x :like+ ?y }", "a"),
        ("GRAPH :shared { { ?x :locus ?y } UNION { ?y :locus ?x } }", "b"),
    ] {
        let federation = plan(pattern);
        assert!(text(&federation).contains(&format!("SERVICE <http://{source}/>")), "{}", text(&federation));
    }
    for (pattern, reason) in [
        ("GRAPH ?g {}", "both http://a/ and http://b/"),
        ("GRAPH ?g { OPTIONAL { ?x :locus ?y } }", "both http://a/ and http://b/"),
        ("GRAPH :shared { ?x :like* ?y }", "both http://a/ and http://b/"),
        ("GRAPH :shared { ?x :like ?y GRAPH :own { ?z :like ?w } }", "both http://a/ and http://b/"),
        ("GRAPH :own { ?x :like ?y OPTIONAL { ?x :note ?n } } ?n :text ?t", "?n can be a blank node"),
        ("?d :label ?l FILTER EXISTS { GRAPH :own { ?x :like ?y FILTER(?y != ?d) } }", "?d from outside its EXISTS"),
    ] {
        let refusal = plan(pattern).refusal.unwrap_or_else(|| panic!("{pattern}"));
        assert!(refusal.message.contains(reason), "{pattern}: {}", refusal.message);
    }
}

#[test]
fn a_path_across_sources_is_no_obstacle_in_a_group_that_cannot_match() {
    let federation = plan("SELECT * { { ?x :like+ ?y ; :absent ?z } UNION { ?x :weight ?y } }");
    assert_eq!(sources(&federation), ["", "", "a"]);
    assert_eq!(text(&federation).matches("SERVICE").count(), 1);
    assert!(plan("SELECT * { ?x :note ?y . ?y :like+ ?z }").refusal.is_some());
}

/// The figures are those that BioFed's authors give for a query of this shape.
#[test]
fn characteristics_are_counted_as_in_the_paper() {
    let found = plan("SELECT * { ?drug :weight ?w ; :treats ?disease . ?disease :name ?n }").characteristics;
    assert_eq!((found.basic_graph_patterns, found.triple_patterns, found.vertices, found.join_vertices), (1, 3, 7, 2));
    assert_eq!((found.join_vertex_ratio, found.mean_join_vertex_degree), (2.0 / 7.0, 2.0));
    let found =
        plan("SELECT DISTINCT * { { ?a :p ?b } UNION { ?a :q ?b FILTER REGEX(?b, 'x') } } LIMIT 1").characteristics;
    assert_eq!((found.basic_graph_patterns, found.clauses), (2, vec!["DISTINCT", "LIMIT", "UNION", "FILTER", "REGEX"]));
}

fn advice(pattern: &str) -> Vec<(&'static str, Severity, String)> {
    let report = analyze(&format!("{PREFIXES}SELECT * {{ {pattern} }}"), &pharmacy(), &Options::default()).unwrap();
    assert_eq!(report.withheld, Vec::<String>::new());
    let on_services = report.findings.into_iter().filter(|finding| finding.rule.as_str().contains("service"));
    on_services.map(|finding| (finding.rule.as_str(), finding.severity, finding.explanation)).collect()
}

#[test]
fn each_hand_written_block_is_judged_by_its_own_endpoint() {
    let found = advice("SERVICE <http://a/> { ?g :locus ?l }");
    assert!(
        matches!(&found[..], [("wrong-service", Severity::Warning, text)] if text.contains("http://b/")),
        "{found:?}"
    );
    assert_eq!(advice("SERVICE <http://b/> { ?g :locus ?l }"), []);
    assert_eq!(advice("SERVICE <http://unknown/> { ?g :locus ?l }"), []);
}

#[test]
fn blocks_and_filters_stay_where_moving_them_would_change_the_answer() {
    let rules = |pattern| advice(pattern).into_iter().map(|found| found.0).collect::<Vec<_>>();
    assert_eq!(rules("SERVICE <http://x/> { ?d :p ?w } FILTER(?w > 1)"), ["service-filter"]);
    assert_eq!(rules("SERVICE <http://x/> { ?d :p ?w } SERVICE <http://x/> { ?d :q ?v }"), ["split-service"]);
    assert_eq!(rules("SERVICE <http://x/> { ?d :p ?w } SERVICE <http://y/> { drug:1 :q ?d }"), ["service-order"]);
    for near_miss in [
        "SERVICE SILENT <http://x/> { ?d :p ?w } FILTER(?w > 1)",
        "SERVICE <http://x/> { ?d :p ?v OPTIONAL { ?d :q ?w } } ?d :label ?w FILTER(?w > 1)",
        "SERVICE <http://x/> { ?d :p ?w } FILTER NOT EXISTS { ?d :label ?w }",
        "SERVICE <http://x/> { ?d :p ?w } OPTIONAL { ?d :label ?v } SERVICE <http://x/> { ?d :q ?v }",
        "SERVICE <http://x/> { ?d :p ?w } MINUS { ?v :label ?l } SERVICE <http://y/> { drug:1 :q ?d, ?v }",
    ] {
        assert!(rules(near_miss).is_empty(), "{near_miss}");
    }
}
