use sparql_endpoint::protocol::{FailureKind, Form, read_form};

#[test]
fn queries_pass_whatever_words_they_hold() {
    for (query, form) in [
        (
            "PREFIX insert: <a:drop> SELECT ?delete { ?delete insert:load \"; DROP ALL\" ; <a:clear> [] } # INSERT",
            Form::Select,
        ),
        ("DEFINE input:same-as 'yes' ask { { SELECT * {} } }", Form::Ask),
        ("CONSTRUCT { ?s ?p ?o {| ?a ?b ; ?c ?d |} ; ?q ?r } { ?s ?p ?o }", Form::Graph),
        (
            "SELECT (GROUP_CONCAT(?o; SEPARATOR=\"\\u00e9\") AS ?all) WITH { SELECT * {} } AS %a { INCLUDE %a };",
            Form::Select,
        ),
        ("DESCRIBE <a:b>", Form::Graph),
    ] {
        assert_eq!(read_form(query), Ok(form), "{query}");
    }
}

#[test]
fn nothing_that_a_store_could_take_for_an_update_passes() {
    for text in [
        "",
        "# SELECT",
        "INSERT DATA { <a:s> <a:p> <a:o> }",
        "prefix a: <a:> delete { ?s ?p ?o } where { { select * { ?s ?p ?o } } }",
        "WITH <a:g> DELETE { ?s ?p ?o } WHERE { SELECT * { ?s ?p ?o } }",
        "SELECT * { } ; DROP ALL",
        "SELECT * { } LIMIT 1CLEAR ALL",
        "SELECT * { } ; shutdown()",
        "ASK { } \\u0044ROP ALL",
        "ASK { } # \\u000A DROP ALL",
        "ASK { FILTER(\"\\u0022) } DROP ALL #\") }",
        "MODIFY GRAPH <a:g> INSERT { ?s ?p ?o } WHERE { SELECT * { ?s ?p ?o } }",
    ] {
        assert_eq!(read_form(text).map_err(|failure| failure.kind), Err(FailureKind::NotAQuery), "{text}");
    }
}
