use std::fmt::Write;

use crate::{apply, read};

const BROKEN: &[&str] = &[
    "",
    "SELET ?s { ?s ?p ?o }",
    "@prefix ex: <http://example.org/> . ASK { ?s ex:p ?o }",
    "SELECT WHERE { ?s ?p ?o }",
    "SELECT name WHERE { ?s ?p ?name }",
    "SELECT * { ?s ?p ?o\n ?a ?b ?c }",
    "SELECT * { ?s ?p . ?a ?b ?c FILTER(?c > ) OPTIONL { ?a ?b ?d } }",
    "SELECT * { ?s ?p ?o OPTIONAL { ?s ?q ?z } ORDER BY ?s",
    "SELECT * { ?s ?p ?o } }",
    "SELECT * { ?s ?p ?o LIMIT 1 }",
    "SELECT * { ?s ?p ?o } LIMIT 1 ORDER BY ?s",
    "SELECT * { ?s ?p ?o } ORDER BY ?s DESC",
    "SELECT * { ?s ?p ?o . . }",
    "SELECT * { ?s ?p ?o SELECT ?s { ?s ?p ?z } }",
    "SELECT * { ?s foaf:name ?n ; ex:age ?a ; http://example.org/p ?z }",
    "SELECT * { ?s <http://example.org/a b> \"open\n }",
    "ASK { FILTER(?a == 1) FILTER(?a<?b&&?c>?d) FILTER LANG(?a) = 'en' }",
    "ASK { FILTER(REGEX(?a, '\\d+\\.')) FILTER(STRSTART(?a, 'x')) FILTER(SUBSTR(?a)) }",
    "ASK { VALUES (?a ?b) { (1) } VALUES ?c { 1, 2 } }",
    "SELECT ?s (COUNT(?o) AS ?n) { ?s ?p ?o FILTER(COUNT(?o) > 1) }",
    "SELECT (STR(?o) AS ?o) { ?s ?p ?o BIND(1 AS ?s) }",
    "ASK { _:a ?p ?o OPTIONAL { _:a ?q ?z } }",
    "CONSTRUCT { ?s <p>/<q> ?o } { ?s ?p ?o }",
];

#[test]
fn all_errors_at_once_in_words_and_in_place() {
    let mut shown = String::new();
    for text in BROKEN {
        writeln!(shown, "{text}").unwrap();
        for error in read(text).errors {
            writeln!(
                shown,
                "  at {} «{}»: {}\n    {}",
                error.range.start,
                &text[error.range.clone()],
                error.message,
                error.explanation
            )
            .unwrap();
            if !error.fix.is_empty() {
                writeln!(shown, "    fixed: {:?}", apply(text, &error.fix)).unwrap();
            }
        }
        shown.push('\n');
    }
    insta::assert_snapshot!(shown);
}

#[test]
fn tokens_may_touch() {
    for text in [
        "select*{?s?p?o.FILTER(?o<<http://example.org/>)}",
        "ASK{?s ?p true.FILTER(TRUE&&?a-1>+2*-3)}",
        "PREFIX : <x:> ASK{:a.b :c\\~ 1.:d ^:e?/!(:f|^a)+ 1.e0 FILTER(:=:)}",
        "ASK { FILTER(concat (?é, ?名前) NOT IN ()) }",
    ] {
        assert_eq!(read(text).errors, [], "{text}");
    }
}

#[test]
fn a_query_with_any_one_token_missing_is_read_losslessly_with_few_errors() {
    let text = "PREFIX : <x:> SELECT ?s (COUNT(*) AS ?n) FROM :g WHERE { ?s :p/:q [ :r 1, 'a'@en ] ; a :C .
        OPTIONAL { ?s :t ?t FILTER(?t > 1 && !BOUND(?u)) } VALUES (?v) { (1) } } GROUP BY ?s ORDER BY DESC(?n) LIMIT 1";
    for token in sparql_syntax::tokenize(text).filter(|token| !token.kind.is_trivia()) {
        let broken = format!("{}{}", &text[..token.start], &text[token.end..]);
        let errors = read(&broken).errors;
        assert!(errors.len() <= 3, "{broken}\n{errors:#?}");
    }
}
