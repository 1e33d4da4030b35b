//! The cases of advice.jsonl: false alarms, rewrites that nobody would keep, and techniques that experts use.

use serde_json::Value;
use sparql_advisor::{Finding, Report, Safety, Severity, analyze};
use sparql_catalog::Catalog;
use sparql_query::Options;
use sparql_stores::Engine;

fn report(query: &str, engine: Option<Engine>, catalog: &Catalog) -> Report {
    let report = analyze(query, catalog, &Options { engine, ..Options::default() }).unwrap();
    assert_eq!(report.withheld, [""; 0]);
    report
}

fn case(id: &str) -> (String, Option<Engine>) {
    let mut cases = include_str!("advice.jsonl").lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    let case = cases.find(|case| case["id"] == id).unwrap();
    (case["query"].as_str().unwrap().to_owned(), Engine::from_name(case["engine"].as_str().unwrap()))
}

fn flat(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

fn alarms(report: &Report) -> Vec<&Finding> {
    report.findings.iter().filter(|finding| finding.severity != Severity::Info).collect()
}

#[test]
fn false_alarms_are_silent_and_change_nothing() {
    for id in [
        "wdsubgraph-prefix",
        "unicode-escape-outside-string",
        "limit-as-safety-cap",
        "constant-filter-on-flag",
        "local-profile-inside-service",
        "grouping-postpones-restriction",
        "values-for-anchored-filter",
        "qlever-own-named-subquery",
        "qlever-language-predicate",
    ] {
        let (query, engine) = case(id);
        let report = report(&query, engine, &Catalog::default());
        assert_eq!(alarms(&report), [] as [&Finding; 0], "{id}");
        assert!(report.findings.iter().all(|finding| finding.rule.as_str() != "vendor-syntax"), "{id}");
        assert_eq!(report.optimized, query, "{id}");
    }
}

/// A case, the rule that speaks, what its rewrite holds and lacks, and whether `optimized` takes it.
#[rustfmt::skip]
const OFFERS: &[(&str, &str, &str, &str, bool)] = &[
    ("wiki-indentation-cascade", "syntax", "{ ?lake wdt:P31 wd:Q23397 . ?lake wdt:P2046 ?area . }", "::", false),
    ("idle-label-service", "idle-labels", "wd:Q23397 . } LIMIT 50", "SERVICE", true),
    ("limit-wraps-lone-subquery", "early-limit", "GROUP BY ?river ORDER BY DESC(?n) LIMIT 20 } OPTIONAL", "{ SELECT ?river ?n", true),
    ("limit-moves-comments", "early-limit", "# is a lake ?lake wdt:P31 wd:Q23397 . # lies in Finland ?lake wdt:P17", "Q23397 . #l", true),
    ("dead-bound-left-behind", "filtered-optional", "?lake wdt:P4511 ?depth . }", "BOUND", true),
    ("language-filter-cemented", "filtered-optional", "?motto . FILTER(LANG(?motto) = \"la\") } }", "} FILTER", false),
    ("label-service-kept-for-qlever", "vendor-syntax", "OPTIONAL { ?river rdfs:label ?riverLabel_en", "SERVICE", false),
    ("limit-into-named-subquery", "early-limit", "ORDER BY DESC(?n) LIMIT 20 } AS %counts", "{ SELECT ?river ?n", true),
    ("rules-inside-named-subquery", "constant-filter", "{ ?lake wdt:P31 wd:Q23397 } } AS %lakes", "FILTER", true),
    ("limit-before-aggregated-details", "early-limit", "ORDER BY DESC(?first) LIMIT 20 } OPTIONAL { ?film wdt:P161", "FILTER", true),
    ("anchor-first", "path-direction", "{ INCLUDE %thing ?thing wdt:P31/wdt:P279* wd:Q811979 . hint:Prior", "FILTER", false),
    ("exists-as-only-anchor", "anchor-in-exists", "SELECT DISTINCT ?player WHERE { ?player wdt:P19/wdt:P131*", "EXISTS", false),
    ("values-at-end-of-path", "path-end-values", "wdt:P279* wd:Q23413 } UNION { ?site", "VALUES", true),
    ("costly-closure-or-sample", "costly-closure", "?work wdt:P921|wdt:P180 wd:Q729", "P279", false),
    ("string-scan", "label-scan", "VALUES ?name { \"lighthouse\"@en }", "CONTAINS", false),
    ("sitelink-by-string", "sitelink-by-text", "schema:isPartOf <https://fi.wikipedia.org/>", "STRSTARTS", true),
    ("range-safe-hint", "range-hint", "?day . hint:Prior hint:rangeSafe true", "YEAR", false),
    ("optional-sort-key", "redundant-optional", "?lake wikibase:sitelinks ?links .", "OPTIONAL", false),
    ("qlever-label-service", "vendor-syntax", "BIND(COALESCE(?lakeLabel_en, REPLACE(STR(?lake)", "SERVICE", false),
    ("qlever-hint", "vendor-syntax", "wd:Q23397 . }", "hint:", false),
    ("qlever-named-subquery", "vendor-syntax", "WHERE { { SELECT ?river (COUNT(?bridge) AS ?n)", "INCLUDE", false),
    ("qlever-geo-service", "vendor-syntax", "FILTER(geof:distance(?there, ?here) <= 2)", "SERVICE", false),
    ("path-gearing", "path-direction", "wd:Q488383 . hint:Prior hint:gearing \"forward\"", "runFirst", false),
    ("label-per-distinct-value", "repeated-labels", "{ SELECT DISTINCT ?country WHERE { INCLUDE %rows } } SERVICE", "OPTIONAL", false),
    ("qlever-hint-prefix-fix", "syntax", "{ ?ship a ex:Ship . }", "hint:", false),
    ("qlever-alias-in-group-by", "vendor-syntax", "GROUP BY ?river", "?river ?n", false),
];

#[test]
fn each_technique_is_offered_first() {
    for &(id, rule, holds, lacks, is_applied) in OFFERS {
        let (query, engine) = case(id);
        let report = report(&query, engine, &Catalog::default());
        let rewritten = flat(&report.findings[0].rewrite.as_ref().expect(id).query);
        assert_eq!(report.findings[0].rule.as_str(), rule, "{id}");
        assert!(rewritten.contains(holds) && !rewritten.contains(lacks), "{id}: {rewritten}");
        assert_eq!(report.optimized != query, is_applied, "{id}");
    }
}

#[test]
fn a_constant_takes_the_place_of_its_variable_within_nested_brackets() {
    let (query, engine) = case("blank-nodes-collapsed");
    let rewrite = report(&query, engine, &Catalog::default()).findings[0].rewrite.clone().unwrap();
    let expected = "  ?order ex:line [\n    a ex:Line ;\n    ex:price [\n      ex:amount ?sum ;\n      # euros only\n      ex:unit ex:EUR\n    ]\n  ] .\n}";
    assert!(rewrite.query.ends_with(expected), "{}", rewrite.query);
}

#[test]
fn patterns_are_offered_within_the_graph_of_their_record() {
    let record = |n| format!("ex:g{n} {{ ex:order{n} a ex:Order ; ex:day {n} ; ex:buyer ex:buyer{n} }}\n");
    let data = format!("PREFIX ex: <http://example.org/>\n{}", (0..60).map(record).collect::<String>());
    let mut catalog = Catalog::default();
    catalog.load(data.as_bytes(), "orders.trig").unwrap();
    let (query, engine) = case("wrap-in-graph");
    let report = report(&query, engine, &catalog);
    let mut rewrites = report.findings.iter().filter_map(|finding| finding.rewrite.as_ref());
    let rewrite =
        rewrites.find(|rewrite| flat(&rewrite.query).contains("GRAPH ?record { ?order a ex:Order ;")).unwrap();
    assert!(rewrite.safety == Safety::OnThisData && !rewrite.proven && rewrite.check.is_some());
}

#[test]
fn a_query_for_wikidata_is_known_by_its_prefixes() {
    let query = "SELECT ?x ?s { ?x wdt:P31 wd:Q5 ; p:P39 ?s . ?s ps:P39 ?o ; pq:P580 ?t ; rdf:type ?rank }";
    let unnamed = report(query, None, &Catalog::default());
    assert!(unnamed.findings.iter().all(|finding| !finding.rule.as_str().ends_with("syntax")));
    assert!(unnamed.notes[0].contains("written for Wikidata"));

    let elsewhere = report(query, Some(Engine::Qlever), &Catalog::default());
    let [error] = elsewhere.findings.as_slice() else { panic!("{:#?}", elsewhere.findings) };
    assert!(error.severity == Severity::Error && error.message.contains("written for Wikidata"));
    assert_eq!(
        alarms(&report(&error.rewrite.as_ref().unwrap().query, Some(Engine::Qlever), &Catalog::default())).len(),
        0
    );
}

/// The messages of one rule on the query service, each with its rewrite.
fn said(rule: &str, query: &str) -> Vec<String> {
    let query = query.replace("LABELS {", "SERVICE wikibase:label { bd:serviceParam wikibase:language 'en'");
    let findings = report(&query, Some(Engine::Wikidata), &Catalog::default()).findings.into_iter();
    let line = |it: Finding| {
        format!("{}. {} {}", it.message, it.explanation, it.rewrite.map_or(String::new(), |it| flat(&it.query)))
    };
    findings.filter(|finding| finding.rule.as_str() == rule).map(line).collect()
}

#[test]
fn mistakes_on_wikidata_are_named() {
    for (rule, query, expected) in [
        ("unbound-label", "SELECT ?aLabel ?name { ?a wdt:P1 ?b LABELS { . ?b rdfs:label ?name } }", "fills no other"),
        (
            "unbound-label",
            "SELECT ?aLabel { ?a wdt:P1 ?b LABELS { } FILTER(?aLabel != 'x') }",
            "?a rdfs:label ?aLabel }",
        ),
        ("unbound-label", "SELECT ?a { ?a wdt:P1 ?b LABELS { } } ORDER BY ?aLabel", "or a sort"),
        ("unbound-label", "SELECT ?aLabel { { SELECT ?a { ?a wdt:P1 ?b LABELS { } } } }", "another query or subquery"),
        (
            "unbound-label",
            "SELECT (SAMPLE(?b) AS ?c) ?cLabel { ?a wdt:P1 ?b LABELS { } } GROUP BY ?cLabel",
            "do not bind",
        ),
        ("wikibase-model", "ASK { ?a wd:P31 wd:Q5 }", "?a wdt:P31 wd:Q5"),
        ("wikibase-model", "ASK { ?a wdt:P31 wdt:Q5 }", "?a wdt:P31 wd:Q5"),
        ("wikibase-model", "ASK { ?a p:P31 wd:Q5 }", "?a wdt:P31 wd:Q5"),
        ("wikibase-model", "ASK { ?a p:P39 ?s . ?s ps:P40 ?v }", "a statement of P39"),
        ("wikibase-model", "ASK { ?a p:P569 [ ps:P569 ?v ] OPTIONAL { ?v wikibase:timePrecision ?p } }", "psv:P569"),
        ("wikibase-model", "ASK { ?a wdt:P39/pq:P580 ?t }", "steps of this path"),
        ("wikibase-model", "ASK { ?a rdfs:label 'Oslo' ; wdt:P17 [] }", "\"Oslo\"@en"),
        ("unused-optional", "SELECT ?s { ?a p:P39 ?s OPTIONAL { ?s ps:P39 ?office } }", "nothing has two values"),
    ] {
        assert!(said(rule, query).iter().any(|line| line.contains(expected)), "{query}: {:#?}", said(rule, query));
    }
}

#[test]
fn near_misses_on_wikidata_are_left_alone() {
    for (rule, query) in [
        ("unbound-label", "SELECT ?a ?aLabel (UCASE(?aLabel) AS ?loud) { ?a wdt:P1 ?b LABELS { } } ORDER BY ?aLabel"),
        ("unbound-label", "SELECT ?aLabel { { SELECT ?a ?aLabel { ?a wdt:P1 ?b } } LABELS { } }"),
        ("unbound-label", "SELECT ?a { ?a wdt:P1 ?b LABELS { . ?a rdfs:label ?aLabel } FILTER(?aLabel != 'x') }"),
        (
            "wikibase-model",
            "ASK { ?a p:P39 [ ps:P39/wdt:P279* wd:Q5 ; pqv:P580/wikibase:timeValue ?t ; prov:wasDerivedFrom/pr:P248 ?r ] }",
        ),
        ("wikibase-model", "ASK { ?p wikibase:directClaim wdt:P31 . { ?a wdt:P1 ?x } UNION { ?x pq:P2 ?y } }"),
        ("idle-labels", "SELECT (COUNT(?aLabel) AS ?n) { ?a wdt:P1 ?b LABELS { } }"),
        ("range-hint", "SELECT ?a { ?a wikibase:sitelinks ?n FILTER(?n > 3.5) }"),
        ("range-hint", "SELECT ?a { ?a wikibase:sitelinks ?n ; wikibase:statements ?m FILTER(?n > 3 && ?n < ?m) }"),
        ("range-hint", "SELECT ?n { VALUES ?a { wd:Q1 } ?a wikibase:sitelinks ?n FILTER(?n > 3) }"),
        ("path-direction", "SELECT ?a { ?a wdt:P31/wdt:P279* wd:Q811979 }"),
        ("path-direction", "SELECT ?a { VALUES ?a { wd:Q1 } MINUS { ?a wdt:P31/wdt:P279* wd:Q811979 } }"),
        ("label-scan", "SELECT ?a { ?a wdt:P84 wd:Q1 ; rdfs:label ?l FILTER(CONTAINS(?l, 'x')) }"),
        ("repeated-labels", "SELECT ?cLabel { ?a wdt:P31 wd:Q5 OPTIONAL { ?a wdt:P27 ?c } LABELS { } }"),
        ("anchor-in-exists", "SELECT ?a { ?a wdt:P54 ?c FILTER EXISTS { ?a wdt:P19 ?b } }"),
        (
            "sitelink-by-text",
            "SELECT ?p { ?p schema:about ?a FILTER(STRSTARTS(STR(?p), 'https://fi.wikipedia.org/wiki/A')) }",
        ),
    ] {
        assert_eq!(said(rule, query), [""; 0], "{query}");
    }
}
