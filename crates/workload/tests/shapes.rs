use sparql_workload::{Ranking, Reading, Request, Tally, remote_services, template, transfer, values};

const PREFIX: &str = "PREFIX : <http://e/> ";

fn ranked<'a>(requests: impl IntoIterator<Item = Request<'a>>) -> Ranking {
    let mut tally = Tally::default();
    for request in requests {
        tally.add(&request);
    }
    tally.ranking(100)
}

fn request(text: &str) -> Request<'_> {
    Request { text, ..Request::default() }
}

fn shape_count(one: &str, other: &str) -> usize {
    ranked([request(&format!("{PREFIX}{one}")), request(&format!("{PREFIX}{other}"))]).shape_count
}

#[test]
fn one_shape_whatever_the_values_names_prefixes_and_layout() {
    for (one, other) in [
        ("SELECT ?a WHERE { :x :p ?a . } LIMIT 5", "select $b\n{ <urn:y> <http://e/p> ?b } # why\nlimit 70"),
        ("ASK { ?s a :C }", "PREFIX e: <http://e/> ASK { ?t rdf:type e:D }"),
        ("ASK { ?s :p 'a'@en }", "ASK { ?s :p \"1\"^^xsd:int }"),
        ("ASK { ?s :p ?a, ?b ; :q 1 ; }", "ASK { ?s :p ?a . ?s :p ?b . ?s :q 2.5 }"),
        ("ASK { VALUES ?s { :a } ?s ?p ?o }", "ASK { VALUES ?s { :b :c UNDEF } ?s ?p ?o }"),
        ("ASK { VALUES (?s ?o) { (:a 1) } }", "ASK { VALUES (?s ?o) { (:b 1) (:c 2) } }"),
        ("ASK { FILTER(?s IN (1) && regex(?s, 'a')) }", "ASK { FILTER(?s IN (2, 3) && REGEX(?s, 'b')) }"),
        ("DESCRIBE :a", "DESCRIBE :b :c"),
        ("ASK FROM :g { GRAPH :h { _:a :p [] } }", "ASK FROM :i { GRAPH :j { _:b :p [] } }"),
    ] {
        assert_eq!(shape_count(one, other), 1, "{one} | {other}");
    }
}

#[test]
fn another_shape_where_the_store_has_other_work() {
    for (one, other) in [
        ("ASK { ?s :p ?o }", "ASK { ?s :q ?o }"),
        ("ASK { ?s :p ?o }", "PREFIX : <http://other/> ASK { ?s :p ?o }"),
        ("ASK { ?s :p ?o }", "ASK { ?s :p ?s }"),
        ("ASK { ?s :p ?o }", "ASK { ?s :p :o }"),
        ("ASK { :s :p/:q* ?o }", "ASK { :s :p/:r* ?o }"),
        ("ASK { ?s :p [ :q 1 ] }", "ASK { ?s :p [ :r 1 ] }"),
        ("ASK { << ?s :p 1 >> :q 1 }", "ASK { << ?s :r 1 >> :q 1 }"),
        ("ASK { FILTER(:f(1)) }", "ASK { FILTER(:g(1)) }"),
        ("ASK { FILTER(UCASE(1)) }", "ASK { FILTER(LCASE(1)) }"),
        ("ASK { FILTER(?a +1) }", "ASK { FILTER(?a -1) }"),
        ("ASK { SERVICE :a { } }", "ASK { SERVICE :b { } }"),
        ("SELECT * { ?s :p ?o }", "SELECT * { ?s :p ?o } LIMIT 1"),
    ] {
        assert_eq!(shape_count(one, other), 2, "{one} | {other}");
    }
}

#[test]
fn tells_queries_from_updates_and_other_text() {
    let mut tally = Tally::default();
    for (text, reading) in [
        ("PREFIX insert: <a:> SELECT * { ?s insert:delete 'DROP' }", Reading::Query),
        ("SELECT * { ?s ?p", Reading::Query),
        ("PREFIX : <a:> insert { ?s :p 1 } WHERE { SELECT ?s { } }", Reading::Update),
        ("WITH <g> DELETE WHERE { }", Reading::Update),
        ("red shoes", Reading::NotSparql),
        ("", Reading::NotSparql),
    ] {
        assert_eq!(tally.add(&request(text)), reading, "{text}");
    }
}

#[test]
fn no_part_of_a_query_is_a_reason_to_panic() {
    let text = "BASE <a:> PREFIX é: <b:> SELECT (1 -2 AS ?é) { ?s é:p 'ü'@de, -1 ; a [ ] # ö  PREFIX x: <c:> \
                VALUES (?a) { (1) } FILTER(?a IN (1, \"x\"^^é:t)) SERVICE SILENT ?v { %s {{x}}é:${y}1 <a:{z}> '{w}' } } LIMIT 1";
    let mut tally = Tally::default();
    for (cut, _) in text.char_indices() {
        for part in [&text[..cut], &text[cut..], &format!("ASK {}", &text[cut..])] {
            tally.add(&Request { is_flattened: cut % 2 == 0, ..request(part) });
            remote_services(part);
        }
    }
    let shapes = tally.ranking(usize::MAX).shapes;
    assert!(shapes.len() > 50);
    for shape in shapes {
        template(&shape.example, &[true; 20]);
        transfer(&shape.example, &shape.example, &shape.example);
    }
}

#[test]
fn finds_where_flattened_comments_end() {
    for original in [
        "# Books by title\nPREFIX : <http://e/#>\nSELECT * {\n  ?s :p ?o . # the object\n  ?o :q '#' .\n}\nLIMIT 3",
        "SELECT * {\n  ?s ?p ?o .\n  # ?s ?q ?r FILTER(?r)\n  ?o ?p ?s\n}",
        "SELECT * { ?s ?p ?o } # all\nLIMIT 3",
        "# all of it\nselect * {\n?s ?p ?o . # and back\n?o ?p ?s }",
    ] {
        let flat = original.replace('\n', " ");
        let ranking = ranked([request(original), Request { is_flattened: true, ..request(&flat) }]);
        assert_eq!((ranking.shape_count, ranking.queries), (1, 2.0), "{original}");
    }
}

#[test]
fn ranks_by_time_unless_most_requests_have_none() {
    let (rare, common) = ("ASK { ?s ?p ?o }", "ASK { }");
    let timed = |text, ms| Request { ms: Some(ms), ..request(text) };
    assert_eq!(ranked([timed(common, 1.0), timed(common, 1.0), timed(rare, 9.0)]).shapes[0].example, rare);
    assert_eq!(ranked([request(common), request(common), timed(rare, 9.0)]).shapes[0].example, common);
}

#[test]
fn draws_by_time_and_never_what_was_refused() {
    let texts: Vec<String> = (0..1000).map(|number| format!("ASK {{ ?s <a:p> {number} ; <a:q> 7 }}")).collect();
    let requests = texts.iter().enumerate().map(|(number, text)| Request {
        ms: Some(if number == 0 || number == 500 { 1e9 } else { 1.0 }),
        status: Some(if number == 0 { 403 } else { 200 }),
        ..request(text)
    });
    let shape = ranked(requests).shapes.remove(0);
    assert_eq!((&shape.samples[0].query, shape.samples[0].draws, shape.failures), (&texts[500], 8, 1.0));
    assert_eq!(template(&shape.example, &shape.varies), "ASK { ?s <a:p> $1 ; <a:q> 7 }");
    assert_eq!(values(&shape.example, &shape.varies), ["500"]);
    assert!(ranked([Request { status: Some(400), ..request("ASK {}") }]).shapes[0].samples.is_empty());
}

#[test]
fn forgets_light_shapes_and_keeps_exact_totals_of_heavy_ones() {
    let mut tally = Tally::new(100_000);
    for number in 0..5000 {
        tally.add(&Request { ms: Some(1000.0), ..request(&format!("ASK {{ ?s <a:p{number}> ?o }}")) });
        tally.add(&Request { ms: Some(1.0), ..request(&format!("ASK {{ ?s <a:heavy> {number} }}")) });
    }
    let ranking = tally.ranking(usize::MAX);
    assert!(ranking.shape_count < 500);
    assert_eq!(ranking.shapes[0].count, 5000.0);
    assert_eq!(ranking.forgotten + ranking.shapes.iter().map(|shape| shape.count).sum::<f64>(), 10_000.0);
}

#[test]
fn an_example_has_no_comments_and_no_unused_prefixes() {
    let text = "# from 10.1.2.3\nPREFIX a: <a:>\nPREFIX b: <b:>\nASK { ?s b:p '# kept' }";
    assert_eq!(ranked([request(text)]).shapes[0].example, "PREFIX b: <b:>\nASK { ?s b:p '# kept' }");
}

#[test]
fn a_rewrite_takes_other_values_only_where_they_can_be_traced() {
    let moved = |example, rewritten, other| transfer(example, rewritten, other).map(|it| (it.original, it.rewritten));
    let pair = |original: &str, rewritten: &str| Some((original.to_owned(), rewritten.to_owned()));
    assert_eq!(
        moved(
            "ASK { FILTER(?a IN (1, 2)) }",
            "ASK { VALUES ?a { 1 2 } }",
            "PREFIX : <b:> ASK { FILTER(?b IN (:c, 'd'@en, 5)) }"
        ),
        pair("ASK { FILTER(?a IN (<b:c>, 'd'@en, 5)) }", "ASK { VALUES ?a { <b:c> 'd'@en 5 } }")
    );
    assert_eq!(
        moved("ASK { FILTER(STR(?a) = 'a:x') }", "ASK { ?s ?p <a:x> }", "ASK { FILTER(STR(?a) = 'a:y') }"),
        pair("ASK { FILTER(STR(?a) = 'a:y') }", "ASK { ?s ?p <a:y> }")
    );
    for (example, rewritten, other) in [
        ("ASK { FILTER REGEX(?a, '^x') }", "ASK { FILTER STRSTARTS(?a, 'x') }", "ASK { FILTER REGEX(?a, '^y') }"),
        ("ASK { ?s ?p 1, 1 }", "ASK { ?s ?p 1 }", "ASK { ?s ?p 1, 2 }"),
        ("ASK { VALUES ?o { 1 } }", "ASK { ?s ?p 1 }", "ASK { VALUES ?o { 1 2 } }"),
        ("ASK { FILTER(?p = <a:x>) }", "ASK { ?s <a:x> ?o BIND(<a:x> AS ?p) }", "ASK { FILTER(?p = <a:y>) }"),
    ] {
        assert_eq!(moved(example, rewritten, other), None, "{example}");
    }
}

#[test]
fn finds_every_service_that_may_be_another_host() {
    let host = Some("http://h/".to_owned());
    for (text, services) in [
        ("ASK { ?service ?p 'SERVICE \\u00e9' SERVICE wikibase:label { } }", vec![]),
        ("ASK { FILTER EXISTS { service silent <http://h/> { } } }", vec![host.clone()]),
        ("PREFIX wikibase: <http://h/> ASK { SERVICE wikibase: { } }", vec![host]),
        ("ASK { SERVICE ?where { } }", vec![None]),
        ("ASK { ?s ?p \"\\u0022 SERVICE <http://h/> { } #\" \n }", vec![None]),
    ] {
        assert_eq!(remote_services(text), services, "{text}");
    }
}
