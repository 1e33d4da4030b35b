//! Queries as they come from web pages, chats and address bars.

use crate::{apply, read};

const CLEAN: &str = "SELECT * { ?s ?p \"a+b é\" }";

#[test]
fn a_byte_order_mark_and_any_line_ends_are_harmless() {
    for text in ["\u{FEFF}ASK {}", "# a\r\nASK {\r\n}\r\n", "# a\rASK {}"] {
        assert_eq!(read(text).errors, []);
    }
    let text = "\u{FEFF}ASK {\r\n?s foaf:name ?o }";
    assert_eq!(
        apply(text, &read(text).errors[0].fix),
        "\u{FEFF}PREFIX foaf: <http://xmlns.com/foaf/0.1/>\r\nASK {\r\n?s foaf:name ?o }"
    );
}

#[test]
fn one_error_names_the_cause_and_its_fix_gives_the_clean_text() {
    for (text, cause) in [
        ("SELECT\u{A0}* {\u{A0}?s\u{2009}?p \"a+b é\" }", "no-break space (U+00A0)"),
        ("SELECT * {\u{200B}?s ?p \"a+b é\" }", "invisible character (U+200B)"),
        ("SELECT * { ?s ?p “a+b é” }", "curly quotes"),
        ("SELECT * { ?s ?p ‘a+b é’ }", "curly quotes"),
        ("```sparql\nSELECT * { ?s ?p \"a+b é\" }\n```\n", "Markdown code fence"),
        ("Here's the query:\r\n\r\n~~~\r\nSELECT * { ?s ?p \"a+b é\" }\r\n~~~\r\nEnjoy!", "Markdown code fence"),
        ("Try:\r```\rSELECT * { ?s ?p \"a+b é\" }\r```\rEnjoy!", "Markdown code fence"),
        ("Select all of it like this:\n```\nSELECT * { ?s ?p \"a+b é\" }\n```", "Markdown code fence"),
        ("# Title\n\n```\nSELECT * { ?s ?p \"a+b é\" }\n```", "Markdown code fence"),
        (
            "https://example.org/sparql?default-graph-uri=&query=SELECT+*+%7B+?s+%3Fp+%22a%2Bb+%C3%A9%22+%7D&format=json",
            "URL",
        ),
        ("https://example.org/#SELECT%20%2a%20%7B%20%3Fs%20%3Fp%20%22a+b%20%C3%A9%22%20%7D", "URL"),
    ] {
        let errors = read(text).errors;
        assert!(errors.len() == 1 && errors[0].message.contains(cause), "{text}: {errors:#?}");
        assert_eq!(apply(text, &errors[0].fix).trim(), CLEAN);
    }
}

#[test]
fn where_no_fix_is_sure_there_is_none() {
    for (text, cause) in [
        ("https://example.org/sparql", "URL"),
        ("<!DOCTYPE html>\n<html>", "HTML page"),
        ("```\nASK {}\n```\n```\nASK {}\n```", "Markdown"),
        ("SELECT * { ?s a &lt;http://example.org/C&gt; }", "HTML"),
    ] {
        let errors = read(text).errors;
        assert!(errors[0].message.contains(cause) && errors[0].fix.is_empty(), "{text}: {errors:#?}");
    }
}

#[test]
fn the_same_characters_are_fine_in_strings_and_comments() {
    assert_eq!(read("# “a”\u{A0}&lt;\n# ```\nASK { ?s ?p '''“a”\u{A0}&lt;\n```\n''' }").errors, []);
}
