use std::fmt::Write;

use sparql_catalog::Catalog;
use sparql_query::Options;
use sparql_stores::Engine;

use super::Destination;

fn shown(from: Option<Engine>, store: Option<Engine>, queries: &[&str]) -> String {
    let mut text = String::new();
    for query in queries {
        let (to, options) = (Destination { store, language: None }, Options { engine: from, ..Options::default() });
        let ported = crate::port(query, &to, &Catalog::default(), &options).unwrap();
        assert_eq!(ported.ported, ported.problems.is_empty());
        assert!(ported.ported || ported.query == *query);
        writeln!(text, "{query}\n---").unwrap();
        for (kind, remarks) in [("problem", &ported.problems), ("caution", &ported.cautions)] {
            for remark in remarks {
                let place = &query[remark.range.start as usize..remark.range.end as usize];
                writeln!(
                    text,
                    "{kind} at `{}`: {}. {}",
                    place.lines().next().unwrap_or(""),
                    remark.message,
                    remark.explanation
                )
                .unwrap();
            }
        }
        writeln!(text, "{}\n=======\n", if ported.ported { &ported.query } else { "(left as it is)" }).unwrap();
    }
    text
}

#[test]
fn keeps_comments_and_layout() {
    insta::assert_snapshot!(shown(
        None,
        None,
        &["#defaultView:Map
PREFIX hint: <http://www.bigdata.com/queryHints#>
SELECT ?lake ?lakeLabel ?countryLabel
# the deepest first
WITH {
    SELECT ?lake WHERE {
        ?lake wdt:P31/wdt:P279* wd:Q23397 ; # any lake
              wdt:P4511 ?depth .
        hint:Prior hint:runFirst true .
    }
    ORDER BY DESC(?depth) LIMIT 10
} AS %deep
WHERE {
    INCLUDE %deep
    OPTIONAL { ?lake wdt:P17 ?country }
    # names
    SERVICE wikibase:label { bd:serviceParam wikibase:language \"[AUTO_LANGUAGE],fi,en\" }
}"]
    ));
}

#[test]
fn spells_out_what_the_query_service_lets_pass() {
    insta::assert_snapshot!(shown(
        Some(Engine::Wikidata),
        None,
        &[
            "SELECT ?a { ?a wdt:P569 ?born FILTER(?born > '+1950-00-00'^^xsd:dateTime && ?born < '1960-01-01'^^xsd:date) }",
            "SELECT ?a { ?a wdt:P569 ?born ; wdt:P570 ?died FILTER(?died - ?born > 36500) }",
            "SELECT ?a (COUNT(?b) AS ?b) { ?a wdt:P40 ?b } GROUP BY ?a HAVING(?b > 2) ORDER BY ?b",
            "SELECT (STR(?year) AS ?year) (COUNT(*) AS ?n) { ?a wdt:P569 ?d BIND(YEAR(?d) AS ?year) } GROUP BY ?year ?n",
            "SELECT * { ?a wdt:P1 ?b OPTIONAL { ?a wdt:P2 ?c } BIND(COALESCE(?c, 'none') AS ?c) }",
            "SELECT ?l { wd:Q1 rdfs:label ?l FILTER(LANG(?l) = '[AUTO_LANGUAGE]' \\u007C\\u007C wikibase:isSomeValue(?l)) }",
            "SELECT ?aLabel { ?a wdt:P50 wd:{{ q }} SERVICE wikibase:label { bd:serviceParam wikibase:language 'en' } }",
            "SELECT ?a { SERVICE wdsubgraph:scholarly_articles { ?a wdt:P50 wd:Q1 . hint:Prior hint:runFirst true } }",
        ]
    ));
}

#[test]
fn turns_geographic_services_into_filters_for_qlever() {
    insta::assert_snapshot!(shown(
        Some(Engine::Wikidata),
        Some(Engine::Qlever),
        &[
            "SELECT * {\n  SERVICE wikibase:around {\n    ?a wdt:P625 ?at .\n    bd:serviceParam wikibase:center ?here ; wikibase:radius '2.5' ; wikibase:distance ?km\n  }\n  wd:Q1741 wdt:P625 ?here .\n}",
            "SELECT ?a {\n  wd:Q1 wdt:P625 ?w . wd:Q2 wdt:P625 ?e .\n  SERVICE wikibase:box { ?a wdt:P625 ?at . bd:serviceParam wikibase:cornerWest ?w ; wikibase:cornerEast ?e }\n}",
            "SELECT ?a { SERVICE wikibase:around { ?a wdt:P625 ?at . bd:serviceParam wikibase:center 'Point(0 0)'^^geo:wktLiteral ; wikibase:radius '9' ; wikibase:globe wd:Q405 } }",
        ]
    ));
}

#[test]
fn groups_before_it_labels_on_the_target() {
    insta::assert_snapshot!(shown(
        None,
        Some(Engine::Qlever),
        &[
            "SELECT ?countryLabel (COUNT(*) AS ?n) WHERE {\n  ?lake wdt:P31 wd:Q23397 ; wdt:P17 ?country .\n  SERVICE wikibase:label { bd:serviceParam wikibase:language 'en' }\n}\nGROUP BY ?country ?countryLabel"
        ]
    ));
}

#[test]
fn names_what_has_no_equivalent() {
    insta::assert_snapshot!(shown(
        None,
        None,
        &[
            "SELECT ?a { SERVICE wikibase:mwapi { bd:serviceParam wikibase:api 'Search' . ?a wikibase:apiOutputItem mwapi:title } }",
            "SELECT ?a { ?l bds:search 'lake' . ?a rdfs:label ?l . hint:Query hint:cutoffLimit 5 }",
            "SELECT (geof:distance(?a, ?b) AS ?km) { wd:Q1 wdt:P625 ?a, ?b }",
            "SELECT ?aLabel { ?a wdt:P1 ?b SERVICE wikibase:label { bd:serviceParam wikibase:language 'en' } FILTER(?aLabel != 'x') }",
            "SELECT * WITH { SELECT (RAND() AS ?r) {} } AS %x { { INCLUDE %x } UNION { INCLUDE %x } }",
            "SELECT * WITH { SELECT ?a { INCLUDE %x } } AS %x { INCLUDE %x }",
            "SELECT ?a { ?a ?p ?l . ?l bif:contains 'lake' }",
            "SELECT ?a { ?a wdt:P31 }",
            "SELECT ?a { ?a wdt:P31 %s }",
            "INSERT DATA { <a:a> <a:b> <a:c> }",
        ]
    ));
}

#[test]
fn ports_from_other_stores_too() {
    let named = "PREFIX : <a:>\nWITH %x AS { ?a :p ?b }\nWITH %y AS { SELECT ?a { INCLUDE %x } }\nSELECT ?a { { SELECT ?a { INCLUDE %y } } }";
    let commas = "SELECT ?a, COUNT(?b) AS ?n { ?a rdf:type ?b } GROUP BY ?a";
    insta::assert_snapshot!(
        shown(Some(Engine::Qlever), None, &[named]) + &shown(Some(Engine::Virtuoso), Some(Engine::Jena), &[commas])
    );
}
