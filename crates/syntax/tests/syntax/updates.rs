use sparql_syntax::{ParseOptions, format, parse};

/// Each error as `«text» message`.
fn errors(text: &str) -> Vec<String> {
    let parse = parse(text, &ParseOptions::default()).unwrap();
    assert_eq!(parse.root().to_string(), text);
    parse.errors.iter().map(|error| format!("«{}» {}", &text[error.range.clone()], error.message)).collect()
}

#[test]
fn each_mistake_gets_one_error_in_its_place() {
    for (text, error) in [
        ("INSERT DATA { <a> <b> ?c, ?d }", "«?c» DATA cannot hold the variable `?c`"),
        ("DELETE WHERE { ?s <p> [] }", "«[]» DELETE cannot hold a blank node"),
        ("DELETE { ?s <p> (1) } WHERE { ?s <p> [] }", "«(1)» DELETE cannot hold a blank node"),
        ("DELETE WHERE { ?s <p>/<q> ?o }", "«<p>/<q>» What is inserted or deleted cannot hold a property path"),
        ("DELETE WHERE { ?s <p> ?o FILTER(?o) }", "«FILTER» Expected a triple, but found `FILTER`"),
        ("INSERT { <a> <b> <c> }", "«}» Expected WHERE, but the query ends here"),
        ("CLEAR ALL DROP ALL", "«DROP» Expected `;` or the end of the update, but found `DROP`"),
        ("DELETE WHERE { ?s ?p ?o } LIMIT 1", "«LIMIT» Expected `;` or the end of the update, but found `LIMIT`"),
        ("CLEAR ALL ; ASK {}", "«ASK» Expected an operation of an update, but found `ASK`"),
        ("WITH <g> DELETE WHERE { ?s ?p ?o }", "«WHERE» DELETE WHERE must be an operation by itself"),
        (
            "INSERT DATA { _:a <p> 1 } ; INSERT DATA { _:a <p> 2 }",
            "«_:a» The blank node `_:a` is used in two operations",
        ),
        ("INSERT DATA { x:a <p> 1 } ; PREFIX x: <x> CLEAR ALL", "«x:a» The prefix `x:` is not declared"),
        ("INSERT { ?s <p> ?o } WHERE { ?s <q> ?o BIND(1 AS ?o) }", "«?o» `?o` is already in use here"),
    ] {
        assert_eq!(errors(text), [error], "{text}");
    }
}

#[test]
fn with_starts_an_update_only_before_an_iri() {
    let is_update = |text| parse(text, &ParseOptions::default()).unwrap().operations().next().is_some();
    assert!(is_update("WITH <g> INSERT { ?s ?p 1 } WHERE { ?s ?p ?o }"));
    assert!(!is_update("WITH %a AS { SELECT * { ?s ?p ?o } } SELECT * { INCLUDE %a }"));
}

#[test]
fn every_start_of_a_request_parses_to_its_own_text() {
    let text = "PREFIX : <a> WITH :g DELETE { GRAPH ?g { ?s :p ?o } } INSERT { [] :q ?o } USING NAMED :h WHERE { } ; \
                LOAD SILENT :d INTO GRAPH :g ; COPY GRAPH :g TO DEFAULT ; DELETE DATA { :a :b 1 } ; DROP NAMED ;";
    assert!(errors(text).is_empty());
    (0..text.len()).for_each(|end| drop(errors(&text[..end])));
}

#[test]
fn layout() {
    let text = "prefix : <a> with :g delete{?s :p ?o} insert{graph :h {?s :q ?o}} using :g where{?s :p ?o}; # Then\n\
                delete where{?s :p 1};prefix x: <b> insert data{:a :b 1,2};copy silent :g to default";
    let tidy = "PREFIX : <a>

WITH :g
DELETE {
  ?s :p ?o
}
INSERT {
  GRAPH :h { ?s :q ?o }
}
USING :g
WHERE {
  ?s :p ?o
} ; # Then
DELETE WHERE {
  ?s :p 1
} ;

PREFIX x: <b>

INSERT DATA {
  :a :b 1, 2
} ;

COPY SILENT :g TO DEFAULT
";
    assert_eq!(format(text).unwrap(), tidy);
}
