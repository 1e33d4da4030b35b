//! From text to the model, and whole analyses of text as people write it.

#[path = "support/corpus.rs"]
mod corpus;

use std::fs;

use sparql_advisor::{Report, RuleName, analyze};
use sparql_catalog::Catalog;
use sparql_query::model::{ElementKind, Head, Query};
use sparql_query::print::standalone_text;
use sparql_query::{Options, lower};

fn model(text: &str) -> Query {
    lower::read(text, &Options::default()).unwrap().query.unwrap()
}

fn report(text: &str) -> Report {
    analyze(text, &Catalog::default(), &Options::default()).unwrap()
}

/// The text of each element of the pattern, in «» if it is opaque.
fn stretches(text: &str) -> Vec<String> {
    let show = |element: &sparql_query::model::Element| match &element.kind {
        ElementKind::Opaque(opaque) => format!("«{}»", opaque.text),
        _ => text[element.origin.range()].into(),
    };
    model(text).body.pattern.elements.iter().map(show).collect()
}

#[test]
fn each_triple_has_its_own_stretch() {
    assert_eq!(
        stretches("ASK { ?s <p> 1, 2 ; <q> [ <r> 3 ] ; <t> [] . [ <u> 4 ] <v> () }"),
        ["?s <p> 1", "2", "<q> [", "<r> 3", "<t> []", "<u> 4", "<v> ()"]
    );
}

#[test]
fn broken_and_vendor_parts_are_opaque_and_their_neighbours_are_not() {
    assert_eq!(
        stretches(
            "ASK { ?a ?b ?c . ?s ex:p ?o . FILTER(?a >) ?s ?p ?o {| ?q 1 |} . { ?x ?y ?z } OPTION (t_max(1)) BIND(1 AS ?n) }"
        ),
        [
            "?a ?b ?c",
            "«?s ex:p ?o»",
            "«FILTER(?a >)»",
            "«?s ?p ?o {| ?q 1 |}»",
            "«{ ?x ?y ?z } OPTION (t_max(1))»",
            "BIND(1 AS ?n)"
        ]
    );
}

#[test]
fn terms_are_expanded_and_decoded() {
    let query = model(
        r"BASE <http://e.org/a/b> PREFIX : <../c/> ASK { <#x> :d\~e '\u00E9\t'@EN, TRUE, <x:a/../b> FILTER(?a -1 * 2) }",
    );
    let text = standalone_text(&query, &query.body.pattern.elements);
    for part in ["<http://e.org/a/b#x> <http://e.org/c/d~e> \"é\t\"@en", "true", "<x:a/../b>", "?a - 1 * 2"] {
        assert!(text.contains(part), "{text}");
    }
}

#[test]
fn a_template_has_blank_nodes_of_its_own() {
    let query = model("CONSTRUCT { _:a <p> _:a } { _:a <p> ?o }");
    let Head::Construct { template, .. } = &query.body.head else { panic!() };
    let (made, matched) = (template.triples().next().unwrap(), query.body.pattern.triples().next().unwrap());
    assert!(made.subject == made.object && made.subject != matched.subject);
}

#[test]
fn a_byte_order_mark_crlf_and_emoji_move_ranges_and_change_nothing_else() {
    for clean in ["SELECT ?s\n{ ?s <x:p> ?o\n  FILTER(?o = <x:a>) }", "SELECT ?s\n{ ?s <x:p> ?o .\n  ?s ex:q }"] {
        let seen = |text: &str| -> Vec<_> {
            let units: Vec<u16> = text.encode_utf16().collect();
            let marked = |range: sparql_query::offsets::TextRange| {
                String::from_utf16(&units[range.start as usize..range.end as usize]).unwrap().replace('\r', "")
            };
            report(text).findings.into_iter().map(|it| (it.message, marked(it.range))).collect()
        };
        assert!(!seen(clean).is_empty());
        assert_eq!(seen(&format!("\u{FEFF}# 🧪 é\n{clean}").replace('\n', "\r\n")), seen(clean));
    }
}

/// Every query that we refuse must be refused by spargebra too, and so is no valid SPARQL.
#[test]
#[ignore = "needs the corpus"]
fn every_corpus_query_is_analysed_and_only_invalid_ones_are_refused() {
    let folder = crate::corpus::folder();
    let (mut all, mut refused) = (0, 0);
    for entry in fs::read_dir(folder.join("queries")).unwrap() {
        for line in fs::read_to_string(entry.unwrap().path()).unwrap().lines() {
            let row: serde_json::Value = serde_json::from_str(line).unwrap();
            let text = row["query"].as_str().unwrap();
            all += 1;
            if report(text).findings.iter().any(|finding| finding.rule == RuleName::Syntax) {
                refused += 1;
                let parser = spargebra::SparqlParser::new().with_base_iri("http://example.org/").unwrap();
                assert!(parser.parse_query(text).is_err(), "{} is valid", row["id"]);
            }
        }
    }
    assert_eq!((all, refused), (2921, 105));
}
