use sparql_advisor::{Finding, Safety, analyze};
use sparql_catalog::Catalog;
use sparql_estimate::classes::{Evidence, possible_classes};
use sparql_query::Options;

use crate::{as_void, catalog, query, text};

const FRIENDS: &str = "?me :knows ?friend . ?friend :worksFor ?employer . ?employer :students ?count";
const PEOPLE: &str = ":tim :knows :mary, :peter, :john, :ann . :mary a :Professor ; :worksFor :mit .
  :peter a :Manager ; :worksFor :acme . :john a :Manager ; :worksFor :acme . :ann a :Manager ; :worksFor :acme .
  :mit a :University ; :students 11000 . :acme a :Company .";
const ONTOLOGY: &str = ":knows rdfs:range :Person . :worksFor rdfs:range :Employer ; owl:inverseOf :employs .
  :students rdfs:domain :University . :Professor rdfs:subClassOf :Person . :Manager rdfs:subClassOf :Person .
  :University rdfs:subClassOf :Employer, [ owl:onProperty :employs ; owl:allValuesFrom :Professor ] .
  :Company rdfs:subClassOf :Employer . :Person rdfs:subClassOf :Agent . :Agent rdfs:subClassOf :Person .";

fn classes(catalog: &Catalog, pattern: &str, name: &str) -> Option<(String, Evidence)> {
    let query = query(pattern);
    let graph = catalog.view(None).and_then(|dataset| dataset.query_graph());
    let found = possible_classes(catalog.schema(), graph, &query.body.pattern.triples().collect::<Vec<_>>());
    let own = found.iter().find(|possible| query.variables.name(possible.var) == name)?;
    Some((own.classes.join(" ").replace("http://e.org/", ""), own.evidence))
}

fn findings(catalog: &Catalog, pattern: &str, rule: &str) -> Vec<Finding> {
    let report = analyze(&text(pattern), catalog, &Options::default()).unwrap();
    assert_eq!(report.withheld, [""; 0]);
    report.findings.into_iter().filter(|finding| finding.rule.as_str() == rule).collect()
}

#[test]
fn classes_narrow_forward_and_backward() {
    let counted = catalog(&[PEOPLE]);
    for (catalog, evidence) in [
        (&counted, Evidence::Observed),
        (&as_void(&counted), Evidence::Observed),
        (&catalog(&[ONTOLOGY]), Evidence::Declared),
    ] {
        assert_eq!(classes(catalog, FRIENDS, "friend"), Some(("Professor".into(), evidence)));
        assert_eq!(classes(catalog, FRIENDS, "employer"), Some(("University".into(), evidence)));
        assert_eq!(classes(catalog, FRIENDS, "count"), None);
    }
    assert_eq!(classes(&counted, "?m a :Manager ; :worksFor ?e", "e").unwrap().0, "Company");
    assert_eq!(classes(&catalog(&[ONTOLOGY]), "?a :knows ?b", "b").unwrap().0, "Agent Manager Person Professor");
    let shapes = catalog(&["[] sh:targetClass :Book ; sh:property [ sh:path :author ; sh:class :Person ] ."]);
    assert_eq!(["b", "a"].map(|name| classes(&shapes, "?b :author ?a", name).unwrap().0), ["Book", "Person"]);
}

#[test]
fn a_class_restriction_is_proven_by_counts_alone() {
    let counted = catalog(&[PEOPLE]);
    for (catalog, proven) in [(&counted, true), (&as_void(&counted), false), (&catalog(&[ONTOLOGY]), false)] {
        let found = findings(catalog, FRIENDS, "class-restriction");
        let rewrite = found[0].rewrite.as_ref().unwrap();
        assert!(rewrite.query.contains("?friend a :Professor"), "{}", rewrite.query);
        assert_eq!((rewrite.safety, rewrite.proven), (Safety::OnThisData, proven));
        assert!(query_is_valid(rewrite.check.as_ref().unwrap()));
    }
    for exception in [":tim :knows :bob . :bob :worksFor :mit .", ":ann :worksFor :school . :school :students 90 ."] {
        assert_eq!(findings(&catalog(&[&format!("{PEOPLE} {exception}")]), FRIENDS, "class-restriction"), []);
    }
}

fn query_is_valid(text: &str) -> bool {
    spargebra::SparqlParser::new().parse_query(text).is_ok()
}

#[test]
fn finds_joins_that_never_meet() {
    let data = catalog(&["<http://e.org/order/1> :customer <http://e.org/client/7> ; :key '7' ; :total 7 ; :note [] .
        <http://e.org/person/7> :name 'Ada' ; :number 7.0 . [] :text 'x' ."]);
    for (pattern, is_disjoint) in [
        ("?o :customer ?c . ?c :name ?n", true),
        ("?o :customer ?c OPTIONAL { ?c :name ?n }", true),
        ("?o :key ?k . ?p :number ?k", true),
        ("?o :key ?k . ?k :name ?n", true),
        ("?o :key ?k . ?p :name ?k", false),
        ("?o :total ?k . ?p :number ?k", false),
        ("?o :note ?n . ?n :text ?t", false),
        ("{ ?o :customer ?c } UNION { ?c :name ?n }", false),
        ("?o :key ?k OPTIONAL { ?o :customer ?v } OPTIONAL { ?o :total ?v }", false),
        ("?o :customer ?c { SELECT ?n { ?c :name ?n } }", false),
    ] {
        assert_eq!(findings(&data, pattern, "disjoint-join").len(), usize::from(is_disjoint), "{pattern}");
    }
    let found = &findings(&data, "?o :customer ?c . ?c :name ?n", "disjoint-join")[0];
    assert!(
        found.explanation.contains("`http://e.org/client/`") && found.explanation.contains("`http://e.org/person/`")
    );
    let hinted = findings(&as_void(&data), "?o :key ?k . ?p :number ?k", "disjoint-join");
    assert!(hinted[0].message.contains("do not seem to meet"));
}

#[test]
fn offers_a_link_for_a_join_on_labels() {
    let links = catalog(&[":trials void:vocabulary <http://trials.org/> . :market void:sparqlEndpoint :sparql ; void:uriSpace 'http://market.org/id/' .
        [] void:linkPredicate owl:sameAs ; void:subjectsTarget :trials ; void:objectsTarget :market ; void:triples 1200 ."]);
    for (pattern, gone) in [
        ("GRAPH :market { ?b rdfs:label ?l } GRAPH :trials { ?a :name ?l }", ":name"),
        ("?a :name ?l SERVICE :sparql { ?b rdfs:label ?m } FILTER(LCASE(?l) = LCASE(STR(?m)))", "FILTER"),
        ("?a a <http://trials.org/Drug> ; rdfs:label ?l . ?b a <http://market.org/Drug> ; :title ?l", ":title"),
    ] {
        let [found] = &findings(&links, pattern, "label-join")[..] else { panic!("{pattern}") };
        let rewrite = found.rewrite.as_ref().unwrap();
        assert!(found.explanation.contains("1,200 links") && rewrite.safety == Safety::ChangesResults);
        assert!(rewrite.query.contains("owl:sameAs ?b") && !rewrite.query.contains(gone), "{}", rewrite.query);
    }
    for pattern in [
        "?a rdfs:label ?l . ?b rdfs:label ?l",
        "?a :name ?l SERVICE :elsewhere { ?b rdfs:label ?l }",
        "GRAPH :trials { ?a :name ?l } GRAPH :market { ?b rdfs:label ?m }",
    ] {
        assert_eq!(findings(&links, pattern, "label-join"), [], "{pattern}");
    }
}
