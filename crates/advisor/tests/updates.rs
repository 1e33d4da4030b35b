//! An update's pattern gets a query's advice, within what its templates, its dataset and the earlier operations allow.

use sparql_advisor::{Report, RuleName, analyze, fix, read_update};
use sparql_catalog::{Catalog, ProfileOptions, Profiler};
use sparql_query::Options;
use sparql_stores::Engine;

const PREFIX: &str = "PREFIX : <http://e/>\n";

/// In the default graph and in `:full`, every person has a name. In `:gaps`, one has none.
fn catalog() -> Catalog {
    let people = ":a a :Person ; :name 'A' ; :mail 1, 2 . :b a :Person ; :name 'B' .";
    let data = format!("{PREFIX}{people} :full {{ {people} }} :gaps {{ {people} :c a :Person }}");
    let mut profiler = Profiler::new(ProfileOptions::default());
    profiler.feed(data.as_bytes()).unwrap();
    let mut catalog = Catalog::default();
    catalog.add(profiler.finish().unwrap().dataset);
    catalog
}

fn options() -> Options {
    Options { engine: Some(Engine::Jena), ..Options::default() }
}

/// Also checks that spargebra takes each text for an update, and that each rewrite's edit gives its text.
fn report(text: &str) -> Report {
    let report = analyze(text, &catalog(), &options()).unwrap();
    assert_eq!(report.withheld, [""; 0]);
    spargebra::SparqlParser::new().parse_update(&report.optimized).unwrap();
    for rewrite in report.findings.iter().filter_map(|finding| finding.rewrite.as_ref()) {
        spargebra::SparqlParser::new().parse_update(&rewrite.query).unwrap();
        let mut units: Vec<u16> = text.encode_utf16().collect();
        for edit in rewrite.edits.iter().rev() {
            units.splice(edit.start as usize..edit.end as usize, edit.text.encode_utf16());
        }
        assert_eq!(String::from_utf16(&units).unwrap(), rewrite.query);
    }
    report
}

fn proves(rule: RuleName, update: &str) -> bool {
    let findings = report(&format!("{PREFIX}{update}")).findings;
    findings.iter().any(|it| it.rule == rule && it.rewrite.as_ref().is_some_and(|rewrite| rewrite.proven))
}

/// The text under each finding of a rule.
fn marked(rule: RuleName, text: &str) -> Vec<String> {
    let units: Vec<u16> = text.encode_utf16().collect();
    let ranges = report(text).findings.into_iter().filter(|it| it.rule == rule).map(|it| it.range);
    ranges.map(|range| String::from_utf16(&units[range.start as usize..range.end as usize]).unwrap()).collect()
}

#[test]
fn an_operation_is_read_as_the_rows_that_its_templates_need() {
    for (update, query) in [
        ("DELETE { ?s :p ?o } INSERT { ?s :q $n } WHERE { ?s :p ?o }", "SELECT DISTINCT ?s ?o $n WHERE { ?s :p ?o }"),
        ("INSERT { ?s :q [] } WHERE { ?s :p ?o }", "SELECT ?s WHERE { ?s :p ?o }"),
        ("INSERT { ?s :q (1) } WHERE { ?s :p ?o }", "SELECT ?s WHERE { ?s :p ?o }"),
        ("INSERT { ?s :q 1 {| :by :me |} } WHERE { ?s :p ?o }", "SELECT ?s WHERE { ?s :p ?o }"),
        ("INSERT { :a :q 1 } WHERE { ?s :p ?o }", "SELECT DISTINCT (true AS ?matches_) WHERE { ?s :p ?o }"),
        ("DELETE WHERE { GRAPH ?g { ?s :p 1 } }", "SELECT DISTINCT ?g ?s WHERE { GRAPH ?g { ?s :p 1 } }"),
        ("WITH :g DELETE { ?s :p 1 } WHERE { ?s :p 1 }", "SELECT DISTINCT ?s FROM :g WHERE { ?s :p 1 }"),
        (
            "WITH :g DELETE { ?s :p 1 } USING :h USING NAMED :i WHERE { ?s :p 1 }",
            "SELECT DISTINCT ?s FROM :h FROM NAMED :i WHERE { ?s :p 1 }",
        ),
        (
            "WITH :g DELETE { ?s :p 1 } WHERE { ?s :p 1 GRAPH :h { ?s :q 2 } }",
            "SELECT DISTINCT ?s WHERE { GRAPH :g { ?s :p 1 GRAPH :h { ?s :q 2 } } }",
        ),
    ] {
        let text = format!("{PREFIX}{update}");
        let readings = read_update(&text, &Catalog::default(), &options()).unwrap().readings;
        let words: Vec<&str> = readings[0].query[PREFIX.len()..].split_whitespace().collect();
        assert_eq!(words.join(" "), query);
        assert_eq!(readings[0].hand_back(&readings[0].query), Some(text.clone()));
    }
}

#[test]
fn duplicates_matter_only_to_a_template_with_a_blank_node() {
    let update = |object| format!("INSERT {{ ?p :seen {object} }} WHERE {{ ?p a :Person OPTIONAL {{ ?p :mail ?m }} }}");
    assert!(proves(RuleName::UnusedOptional, &update("true")));
    for object in ["[]", "_:new", "(1)", "?m"] {
        assert!(!proves(RuleName::UnusedOptional, &update(object)), "{object}");
    }
}

const NAMING: &str = "WHERE { ?p a :Person OPTIONAL { ?p :name ?n } }";

#[test]
fn facts_are_those_of_the_graph_that_the_pattern_reads() {
    for (with, using, is_proven) in [
        ("", "", true),
        ("WITH :full", "", true),
        ("WITH :gaps", "", false),
        ("", "USING :gaps", false),
        ("WITH :gaps", "USING :full", true),
        ("WITH :full", "USING :gaps", false),
        ("WITH :gaps", "USING NAMED :full", false),
    ] {
        let update = format!("{with} INSERT {{ ?p :label ?n ; :seen 1 }} {using} {NAMING}");
        assert_eq!(proves(RuleName::RedundantOptional, &update), is_proven, "{update}");
    }
}

#[test]
fn statistics_prove_nothing_that_an_earlier_operation_may_have_changed() {
    let operation = format!("INSERT {{ ?p :label ?n ; :seen 1 }} {NAMING}");
    for (earlier, is_harmless) in [
        ("INSERT DATA { :a :age 3 }", true),
        ("DELETE WHERE { GRAPH ?g { ?s :mail ?o } }", true),
        ("INSERT DATA { :c a :Person }", false),
        ("DELETE WHERE { :a :name ?n }", false),
        ("DELETE DATA { :a <http://e/name> 'A' }", false),
        ("DELETE WHERE { :a ?p 'A' }", false),
        ("COPY :gaps TO DEFAULT", false),
        ("LOAD <http://e/more>", false),
    ] {
        let request = format!("{earlier} ;\n{operation}");
        assert_eq!(proves(RuleName::RedundantOptional, &request), is_harmless, "{earlier}");
        assert!(proves(RuleName::RedundantOptional, &format!("{operation} ;\n{earlier}")), "{earlier}");
        // An endpoint could only confirm a check on the data as it was.
        let speculating = Options { speculate: true, ..options() };
        let findings = analyze(&format!("{PREFIX}{request}"), &catalog(), &speculating).unwrap().findings;
        let mut rewrites = findings.iter().filter(|it| it.rule == RuleName::RedundantOptional).map(|it| &it.rewrite);
        assert_eq!(rewrites.any(|it| it.as_ref().is_some_and(|it| it.check.is_some())), is_harmless, "{earlier}");
    }
}

#[test]
fn a_term_that_the_request_adds_is_not_unknown() {
    let operation = "DELETE WHERE { ?p :nane ?n }";
    assert_eq!(marked(RuleName::UnknownTerm, &format!("{PREFIX}{operation}")), [":nane"]);
    assert_eq!(marked(RuleName::UnknownTerm, &format!("{PREFIX}INSERT DATA {{ :a :nane 1 }} ; {operation}")), [""; 0]);
}

#[test]
fn findings_point_into_the_request() {
    let text = format!(
        "\u{FEFF}{PREFIX}INSERT DATA {{ :a :q '😀' }} ;\r\nINSERT {{ ?p :q ?nmae }} WHERE {{ ?p :name ?name }}"
    );
    let findings = analyze(&text, &catalog(), &options()).unwrap().findings;
    let start = text[..text.find("?nmae").unwrap()].encode_utf16().count() as u32;
    let found: Vec<_> = findings.iter().map(|it| (it.rule, it.range.start, it.range.end)).collect();
    assert_eq!(found, [(RuleName::UnboundVariable, start, start + 5)]);
    assert!(findings[0].message.contains("did you mean ?name"));
}

#[test]
fn only_the_patterns_change_and_every_comment_stays() {
    let request = |optional: &str| {
        let operation = format!(
            "  DELETE {{ ?p :old 1 }} # Gone\r\n  WHERE {{\r\n    ?p :name ?n . # All\r\n{optional}  }} ; # Next\r\n"
        );
        format!("{PREFIX}# First\r\n{operation}  CLEAR GRAPH :g ;\r\n{operation}")
    };
    let text = request("    OPTIONAL { ?p :mail ?m }\r\n").replacen('\n', "\r\n", 1);
    let expected = request("").replacen('\n', "\r\n", 1);
    assert_eq!(report(&text).optimized, expected);
    assert_eq!(fix(&text, &catalog(), &options(), false).unwrap().optimized, expected);
}

#[test]
fn delete_where_keeps_what_it_deletes() {
    let text = format!("{PREFIX}DELETE WHERE {{ ?p a :Person . ?p :mail ?m }}");
    let readings = read_update(&text, &catalog(), &options()).unwrap().readings;
    let with = |pattern| readings[0].hand_back(&format!("{PREFIX}SELECT DISTINCT ?p ?m WHERE {pattern}")).unwrap();
    assert_eq!(with("{ ?p :mail ?m ; a :Person }"), format!("{PREFIX}DELETE WHERE {{ ?p :mail ?m ; a :Person }}"));
    assert_eq!(
        with("{ ?p :mail ?m }"),
        format!("{PREFIX}DELETE {{ ?p a :Person . ?p :mail ?m }} WHERE {{ ?p :mail ?m }}")
    );
    assert!(proves(RuleName::ImpliedPattern, &text[PREFIX.len()..]));
}

#[test]
fn a_new_prefix_joins_the_prologue() {
    let text = format!("{PREFIX}CLEAR ALL ;\nINSERT {{ ?s :q 1 }} WHERE {{ ?s :p ?o }}");
    let readings = read_update(&text, &catalog(), &options()).unwrap().readings;
    let rewritten = format!("{PREFIX}PREFIX x: <http://x/>\nSELECT DISTINCT ?s WHERE {{ ?s :p ?o ; x:y 1 }}");
    let expected =
        format!("{PREFIX}PREFIX x: <http://x/>\nCLEAR ALL ;\nINSERT {{ ?s :q 1 }} WHERE {{ ?s :p ?o ; x:y 1 }}");
    assert_eq!(readings[0].hand_back(&rewritten), Some(expected));
}

#[test]
fn rdflib_gets_no_rewrite_that_it_would_run_otherwise_in_an_update() {
    for (update, is_rewritten) in [
        ("INSERT { ?p :seen 1 } WHERE { ?p :name ?n OPTIONAL { ?p :mail ?m } }", true),
        ("DELETE WHERE { ?p a :Person . ?p :mail ?m }", false),
        (
            "INSERT { ?p :seen ?s } WHERE { ?p :name ?n OPTIONAL { ?p :mail ?m } OPTIONAL { ?p a ?c BIND(?p AS ?s) } }",
            false,
        ),
        ("INSERT { ?p :seen ?n } WHERE { ?p :name ?n FILTER(?p IN (:a, :b)) }", false),
    ] {
        let has_rewrite = |engine| {
            let options = Options { engine: Some(engine), ..options() };
            let findings = analyze(&format!("{PREFIX}{update}"), &catalog(), &options).unwrap().findings;
            let mut rewrites = findings.into_iter().filter_map(|finding| finding.rewrite);
            rewrites.any(|rewrite| rewrite.proven && !rewrite.query.contains("FILTER"))
        };
        assert_eq!([has_rewrite(Engine::Jena), has_rewrite(Engine::Rdflib)], [true, is_rewritten], "{update}");
    }
}

#[test]
fn comments_turn_rules_off() {
    let operation = "INSERT { ?p :seen 1 } WHERE { ?p :name ?n OPTIONAL { ?p :mail ?m } }";
    for (text, count) in [
        (format!("{operation} ;\n{operation}"), 2),
        (format!("{operation} ; # sparql-advisor: ignore\n{operation}"), 1),
        (format!("{operation} ;\n# sparql-advisor: ignore unused-optional\n{operation}"), 1),
        (format!("{operation} ;\n{operation}\n# sparql-advisor: disable unused-optional"), 0),
    ] {
        assert_eq!(marked(RuleName::UnusedOptional, &format!("{PREFIX}{text}")).len(), count, "{text}");
    }
}
