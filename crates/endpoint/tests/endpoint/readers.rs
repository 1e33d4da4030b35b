use sparql_endpoint::protocol::{Failure, FailureKind};
use sparql_endpoint::run::{Answer, RunRequest, run};

use crate::script::{Script, endpoint, finish};

const SELECT: &str = "SELECT * { ?s ?p ?o }";
const CONSTRUCT: &str = "CONSTRUCT WHERE { ?s ?p ?o }";

const JSON: &str = r#"{ "results": { "distinct": false, "bindings": [
  { "a": { "type": "uri", "value": "http://example.org/a b" }, "b": { "value": "é\ud83d\ude00 <&> ", "xml:lang": "EN-gb", "type": "literal" } },
  { "a": { "type": "bnode", "value": "nodeID://b1" }, "b": { "type": "typed-literal", "datatype": "http://www.w3.org/2001/XMLSchema#string", "value": "" } },
  { "a": { "type": "triple", "value": { "subject": { "type": "uri", "value": "a:s" }, "predicate": { "type": "uri", "value": "a:p" },
    "object": { "type": "literal", "value": "1", "datatype": "a:t" } } } },
  { } ] }, "head": { "link": [], "vars": ["a", "b", "c"] } }"#;

const XML: &str = "\u{feff}<?xml version='1.0'?><!-- <result> -->
<sparql xmlns='http://www.w3.org/2005/sparql-results#'>
<head><variable name='a'/><variable name='b'/><variable name='c'/></head><results>
<result><binding name='a'><uri>http://example.org/a b</uri></binding>
  <binding name='b'><literal xml:lang='EN-gb'>é&#x1F600; <![CDATA[<&]]>> </literal></binding></result>
<result><binding name='a'><bnode>nodeID://b1</bnode></binding><binding name='b'><literal/></binding></result>
<result><binding name='a'><triple><subject><uri>a:s</uri></subject><predicate><uri>a:p</uri></predicate>
  <object><literal datatype='a:t'>1</literal></object></triple></binding></result>
<result/></results></sparql>";

fn read(query: &str, body: &str, chunk_bytes: usize) -> Result<Answer, Failure> {
    let body = body.to_owned();
    let mut script = Script::new(move |_| (1.0, body.clone()));
    script.chunk_bytes = chunk_bytes;
    finish(run(&script, &RunRequest { endpoint: endpoint(), query: query.to_owned(), max_rows: None }))
}

fn lines(answer: &Answer) -> Vec<String> {
    let cell = |cell: &Option<_>| cell.as_ref().map_or("-".to_owned(), ToString::to_string);
    answer.rows.iter().map(|row| row.iter().map(cell).collect::<Vec<_>>().join(" ")).collect()
}

#[test]
fn json_and_xml_give_the_same_rows_however_they_are_split() {
    let expected = [
        "<http://example.org/a b> \"é😀 <&> \"@en-gb -",
        "_:nodeID://b1 \"\" -",
        "<<( <a:s> <a:p> \"1\"^^<a:t> )>> - -",
        "- - -",
    ];
    for body in [JSON, XML] {
        for chunk_bytes in (1..40).chain([10_000]) {
            let answer = read(SELECT, body, chunk_bytes).unwrap();
            assert_eq!(answer.variables, ["a", "b", "c"]);
            assert_eq!(lines(&answer), expected, "in chunks of {chunk_bytes}");
        }
    }
}

#[test]
fn a_body_cut_at_any_byte_is_never_taken_for_an_answer() {
    for body in [JSON, XML] {
        for end in (0..body.len()).filter(|end| body.is_char_boundary(*end)) {
            let failure = read(SELECT, &body[..end], 7).expect_err(&body[..end]);
            assert!(matches!(failure.kind, FailureKind::Truncated | FailureKind::NotSparql), "{failure:?}");
        }
    }
}

#[test]
fn turtle_gives_rows_of_triples() {
    let answer = read(CONSTRUCT, "@prefix : <a:> . :s :p \"x\"@EN, _:b ; :q 1 .", 3).unwrap();
    let integer = "<a:s> <a:q> \"1\"^^<http://www.w3.org/2001/XMLSchema#integer>";
    assert_eq!(lines(&answer), ["<a:s> <a:p> \"x\"@en", "<a:s> <a:p> _:b", integer]);
    assert_eq!(read(CONSTRUCT, "", 3).unwrap().row_count, 0);
}

#[test]
fn fusekis_notice_in_a_turtle_comment_is_a_cut() {
    let body = "<a:s> <a:p> <a:o> .\n##  Query cancelled due to timeout during execution   ##\n##  ****          Incomplete results           ****   ##\n";
    assert_eq!(read(CONSTRUCT, body, 9).unwrap_err().kind, FailureKind::Truncated);
}

#[test]
fn booleans_in_each_spelling() {
    let virtuoso = |rows| format!(r#"{{"head":{{"vars":["__ASK_RETVAL"]}},"results":{{"bindings":[{rows}]}}}}"#);
    for (body, expected) in [
        (r#"{"head":{},"boolean":false}"#.to_owned(), false),
        ("<sparql><head/><boolean> true </boolean></sparql>".to_owned(), true),
        (virtuoso(r#"{"__ASK_RETVAL":{"type":"typed-literal","value":"1"}}"#), true),
        (virtuoso(""), false),
    ] {
        assert_eq!(read("ASK { ?s ?p ?o }", &body, 5).unwrap().boolean, Some(expected), "{body}");
    }
}

#[test]
fn other_documents_and_deep_nesting_are_refused() {
    for body in [r#"{"error":"no"}"#, "<rss><item/></rss>", "a,b\r\n1,2", "<!DOCTYPE html><title>Log in</title>"] {
        assert_eq!(read(SELECT, body, 5).unwrap_err().kind, FailureKind::NotSparql, "{body}");
    }
    for opening in ["{\"a\":", "<a>"] {
        assert!(read(SELECT, &opening.repeat(100_000), 1000).is_err());
    }
}
