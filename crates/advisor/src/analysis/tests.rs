use sparql_catalog::Catalog;
use sparql_query::Options;
use sparql_stores::Engine;

use crate::{Finding, Report, RuleName, Safety, Severity, analyze};

const PREFIX: &str = "PREFIX : <http://example.org/>\n";
const SLOW: &str = "SELECT DISTINCT ?n {\n  ?p :name ?n .\n  OPTIONAL { ?p :mail ?m }\n}";
const VOID: &str = "@prefix void: <http://rdfs.org/ns/void#> . :data a void:Dataset ; void:classPartition \
    [ void:class :Person ; void:entities 1919 ; \
      void:propertyPartition [ void:property :name ; void:triples 1919 ; void:distinctSubjects 1919 ] ] .";

fn report(statistics: &str, query: &str, options: &Options) -> Report {
    let mut catalog = Catalog::default();
    if !statistics.is_empty() {
        catalog.load(format!("{PREFIX}{statistics}").as_bytes(), "test.ttl").unwrap();
    }
    analyze(&format!("{PREFIX}{query}"), &catalog, options).unwrap()
}

fn find<'r>(report: &'r Report, rule: &str) -> Option<&'r Finding> {
    report.findings.iter().find(|finding| finding.rule.as_str() == rule)
}

#[test]
fn rules_are_turned_off_by_option_and_by_comment() {
    let fires = |query: &str, options: &Options| {
        let report = report("", query, options);
        (find(&report, "unused-optional").is_some(), report.optimized.contains("OPTIONAL"))
    };
    let (all, on, off) = (Options::default(), (true, false), (false, true));
    assert_eq!(fires(SLOW, &all), on);
    assert_eq!(fires(SLOW, &Options { disable: vec!["unused-optional".into()], ..Options::default() }), off);
    assert_eq!(fires(&format!("{SLOW} # sparql-advisor: disable plan, unused-optional -- why"), &all), off);
    assert_eq!(fires(&SLOW.replace("?m }", "?m } # sparql-advisor: ignore"), &all), off);
    assert_eq!(fires(&SLOW.replace("  OPT", "  # sparql-advisor: ignore unused-optional\n  OPT"), &all), off);
    assert_eq!(fires(&SLOW.replace("?n .", "?n . # sparql-advisor: ignore plan"), &all), on);
}

#[test]
fn a_misspelt_rule_is_named() {
    let options = Options { disable: vec!["unused-optinal".into()], ..Options::default() };
    let error = analyze("ASK {}", &Catalog::default(), &options).unwrap_err();
    assert_eq!(error.to_string(), "There is no rule `unused-optinal`. Did you mean `unused-optional`?");
    assert!(report("", "ASK {} # sparql-advisor: disable plna", &Options::default()).notes[0].contains("`plan`"));
}

#[test]
fn published_statistics_prove_nothing_until_the_endpoint_confirms_them() {
    let query = "SELECT * { ?p a :Person OPTIONAL { ?p :name ?n } }";
    let hinted = report(VOID, query, &Options::default());
    let rewrite = find(&hinted, "redundant-optional").unwrap().rewrite.clone().unwrap();
    assert_eq!((rewrite.safety, rewrite.proven), (Safety::OnThisData, false));
    assert_eq!(rewrite.evidence, ["All 1,919 persons have :name."]);
    assert!(hinted.optimized.contains("OPTIONAL"));

    let check = vec![rewrite.check.unwrap()];
    assert_eq!(
        report(VOID, query, &Options { confirmed: check.clone(), ..Options::default() }).optimized,
        rewrite.query
    );
    let refuted = report(VOID, query, &Options { refuted: check, ..Options::default() });
    assert_eq!(find(&refuted, "redundant-optional"), None);
}

#[test]
fn results_change_only_when_asked_for_by_name() {
    let query = "SELECT * { ?a :knows* ?b }";
    assert!(report("", query, &Options::default()).optimized.contains(":knows* "));
    assert!(
        report("", query, &Options { apply: vec!["unanchored-path".into()], ..Options::default() })
            .optimized
            .contains(":knows+ ")
    );
}

#[test]
fn edits_count_in_utf16() {
    let query = format!("# 😀 é\r\n{}", SLOW.replace("?n .", "?n, '😀' .").replace('\n', "\r\n"));
    let report = report("", &query, &Options::default());
    let finding = find(&report, "unused-optional").unwrap();
    let rewrite = finding.rewrite.as_ref().unwrap();
    let mut units: Vec<u16> = format!("{PREFIX}{query}").encode_utf16().collect();
    let marked = &units[finding.range.start as usize..finding.range.end as usize];
    assert_eq!(String::from_utf16(marked).unwrap(), "OPTIONAL { ?p :mail ?m }");
    for edit in rewrite.edits.iter().rev() {
        units.splice(edit.start as usize..edit.end as usize, edit.text.encode_utf16());
    }
    assert_eq!(String::from_utf16(&units).unwrap(), rewrite.query);
}

fn on_wikidata(query: &str) -> String {
    let options = Options { engine: Some(Engine::Wikidata), ..Options::default() };
    report("", query, &options).optimized[PREFIX.len()..].to_owned()
}

#[test]
fn broken_text_and_hints_that_change_answers_get_no_rewrite() {
    for obstacle in ["hint:Query hint:regexMatchNonString true .", "INCLUDE %missing", "FILTER(?n = )"] {
        let query = SLOW.replace("?n .", &format!("?n . {obstacle}"));
        assert_eq!(on_wikidata(&query), query);
    }
}

#[test]
fn a_hint_stays_with_what_it_steers() {
    for hint in ["hint:Query hint:optimizer 'None' .", "hint:Prior hint:runFirst true ."] {
        let query = SLOW.replace("?n .", &format!("?n . {hint}"));
        assert_eq!(on_wikidata(&query), query.replace("\n  OPTIONAL { ?p :mail ?m }", ""));
    }
    let about_the_optional = SLOW.replace("?m }", "?m } hint:Prior hint:runLast true");
    assert_eq!(on_wikidata(&about_the_optional), about_the_optional);
}

#[test]
fn a_hint_that_fixes_the_order_is_respected_within_its_scope() {
    let late = "?a :p ?b OPTIONAL { ?a :q ?c } ?a :r :s";
    let is_advised = |pattern: &str| {
        find(&report("", &format!("SELECT * {{ {pattern} }}"), &Options::default()), "late-pattern").is_some()
    };
    assert!(is_advised(late));
    assert!(!is_advised(&format!("hint:Group hint:optimizer 'None' . {late}")));
    assert!(is_advised(&format!("hint:Group hint:optimizer 'None' . {{ {late} }}")));
    assert!(!is_advised(&format!("hint:Query hint:optimizer 'None' . {{ {late} }}")));
}

#[test]
fn rules_apply_within_and_beside_a_named_subquery() {
    let query =
        format!("SELECT DISTINCT ?n WITH {{ {SLOW} }} AS %names {{ INCLUDE %names OPTIONAL {{ ?x :alias ?n }} }}");
    let expected = "SELECT DISTINCT ?n WITH { SELECT DISTINCT ?n {\n  ?p :name ?n .\n} } AS %names { INCLUDE %names }";
    assert_eq!(on_wikidata(&query), expected);
}

#[test]
fn a_named_subquery_goes_with_its_last_include() {
    let query = "SELECT DISTINCT ?n WITH { SELECT ?p ?m { ?p :mail ?m } } AS %mails { ?p :name ?n OPTIONAL { INCLUDE %mails } }";
    assert_eq!(on_wikidata(query), "SELECT DISTINCT ?n WHERE { ?p :name ?n }");
}

#[test]
fn a_lateral_binds_its_variables_and_sees_only_what_precedes_it() {
    let has = |pattern: &str, rule| {
        let options = Options { engine: Some(Engine::Jena), speculate: true, ..Options::default() };
        find(&report("", &format!("SELECT * {{ {pattern} }}"), &options), rule).is_some()
    };
    assert!(has("?a :p ?b LATERAL { ?a :q ?c } ?a :r :s", "late-pattern"));
    assert!(!has("?a :p ?b LATERAL { ?a :q ?c FILTER(!BOUND(?d)) } ?a :r ?d", "late-pattern"));
}

#[test]
fn a_parameter_is_a_constant_of_which_nothing_is_known() {
    let options = Options { parameters: vec!["who".into()], ..Options::default() };
    let report = report("", "SELECT DISTINCT ?n { ?p :name ?n OPTIONAL { ?p :mail ?m } FILTER(?p = ?who) }", &options);
    let offered: Vec<_> = report.findings.iter().map(|it| it.rewrite.as_ref().map(|it| it.query.clone())).collect();
    assert_eq!(offered, [Some(format!("{PREFIX}SELECT DISTINCT ?n {{ ?p :name ?n . FILTER(?p = ?who) }}"))]);
}

#[test]
fn the_columns_of_a_star_keep_the_order_that_the_store_gives_them() {
    let head = |engine, query| {
        let report = report("", query, &Options { engine, ..Options::default() });
        let rewritten = &report.findings[0].rewrite.as_ref().unwrap().query;
        rewritten[PREFIX.len()..rewritten.find(" {").unwrap()].to_owned()
    };
    let moves_a_variable = "SELECT * { ?z :p ?a FILTER(?z = :c) }";
    assert_eq!(head(Some(Engine::Jena), moves_a_variable), "SELECT ?z ?a");
    assert_eq!(head(Some(Engine::Oxigraph), moves_a_variable), "SELECT *");
    let adds_a_variable = "SELECT * { { ?z :p ?a, :b } UNION { ?z :p ?a, :c } }";
    assert_eq!(head(Some(Engine::Jena), adds_a_variable), "SELECT ?z ?a");
    assert_eq!(head(Some(Engine::Oxigraph), adds_a_variable), "SELECT ?a ?z");
}

#[test]
fn the_statistics_of_one_endpoint_prove_nothing_of_another() {
    let mut contents = sparql_catalog::read(format!("{PREFIX}:a a :A ; :name 'x' .").as_bytes(), "test.ttl").unwrap();
    contents.datasets[0].endpoint = Some("http://one.example/".into());
    let mut catalog = Catalog::default();
    catalog.add_contents(contents);
    let is_proven = |endpoint: &str| {
        let query = format!("{PREFIX}SELECT * {{ ?a a :A OPTIONAL {{ ?a :name ?n }} }}");
        let options = Options { endpoint: Some(endpoint.into()), ..Options::default() };
        find(&analyze(&query, &catalog, &options).unwrap(), "redundant-optional")
            .unwrap()
            .rewrite
            .as_ref()
            .unwrap()
            .proven
    };
    assert_eq!([is_proven("http://one.example/"), is_proven("http://two.example/")], [true, false]);
}

#[test]
fn what_stores_take_in_their_own_way_is_not_proven() {
    let numbers = ":a :p 1 . :c :p 01 .";
    let concatenated =
        "SELECT ?a (sql:GROUP_CONCAT(?v, ',') AS ?l) { { SELECT * { ?a :p ?v } ORDER BY ?v } } GROUP BY ?a";
    for (data, query, rule) in [
        (numbers, "SELECT DISTINCT ?o { ?a :p ?o }", "needless-distinct"),
        (":a :label 'x'@en-US .", "SELECT * { ?a :label ?l FILTER(STR(?l) = 'x') }", "constant-filter"),
        ("", "SELECT * { ?a :label ?l FILTER(?l = 'x'@en-us) }", "constant-filter"),
        ("", "SELECT ?s { ?s ?p ?o FILTER(?p = <http://www.w3.org/2000/01/rdf-schema#member>) }", "constant-filter"),
        ("", concatenated, "needless-order"),
    ] {
        let report = report(data, query, &Options::default());
        assert!(report.findings.iter().all(|finding| finding.rule != RuleName::Syntax), "{query}");
        assert!(find(&report, rule).is_none_or(|finding| !finding.rewrite.as_ref().unwrap().proven), "{query}");
    }
}

#[test]
fn a_filter_keeps_jena_from_starting_at_a_later_triple() {
    let counts = "@prefix void: <http://rdfs.org/ns/void#> . :data a void:Dataset ; \
        void:classPartition [ void:class :Rare ; void:entities 10 ] ; \
        void:propertyPartition [ void:property :p ; void:triples 900000 ; void:distinctSubjects 900000 ] .";
    let has_plan = |query| {
        let report = report(counts, query, &Options { engine: Some(Engine::Jena), ..Options::default() });
        find(&report, "plan").is_some()
    };
    assert!(!has_plan("SELECT * { ?s :p ?o ; a :Rare }"));
    assert!(has_plan("SELECT * { ?s :p ?o ; a :Rare FILTER(?o != 1) }"));
}

fn severity(statistics: &str, query: &str, engine: Engine, rule: &str) -> Option<Severity> {
    let options = Options { engine: Some(engine), ..Options::default() };
    find(&report(statistics, query, &options), rule).map(|finding| finding.severity)
}

#[test]
fn a_test_on_the_details_of_each_row_is_no_warning() {
    let rated = |pattern: &str, rule| severity("", &format!("SELECT * {{ {pattern} }}"), Engine::Oxigraph, rule);
    for (test, rule) in
        [("FILTER(?unit = :kelvin)", "constant-filter"), ("FILTER(?unit IN (:a, :b))", "alternative-iris")]
    {
        let chain = format!("?gas :boils ?point . ?point :unit ?unit {test}");
        assert_eq!(rated(&format!("?gas a :Gas . {chain}"), rule), Some(Severity::Warning));
        assert_eq!(rated(&format!("?gas a :Gas OPTIONAL {{ {chain} }}"), rule), Some(Severity::Info));
    }
}

#[test]
fn a_language_filter_is_a_slip_only_where_there_are_rows_to_keep() {
    let title = |pattern: &str| {
        let report = report("", &format!("SELECT * {{ {pattern} FILTER(LANG(?n) = 'de') }}"), &Options::default());
        find(&report, "filtered-optional").unwrap().rewrite.clone().unwrap().title
    };
    assert_eq!(title("?p a :Person OPTIONAL { ?p :name ?n }"), "Move the filter into the OPTIONAL");
    assert_eq!(title("OPTIONAL { :ann :name ?n }"), "Make the pattern required");
}

#[test]
fn a_column_that_the_pattern_reads_is_said_to_come_later() {
    let report = report("", "SELECT (?a / ?b AS ?ratio) { ?s :a ?a ; :b ?b FILTER(?ratio > 1) }", &Options::default());
    assert_eq!(find(&report, "unbound-variable").unwrap().message, "?ratio is not bound yet");
}

#[test]
fn an_idle_key_is_a_warning_only_where_it_is_not_known_to_be_harmless() {
    let query = "SELECT ?s (COUNT(?o) AS ?n) { ?s :p ?o } GROUP BY ?s ?n";
    assert_eq!(severity("", query, Engine::Wikidata, "vendor-syntax"), Some(Severity::Info));
    assert_eq!(severity("", query, Engine::Qlever, "vendor-syntax"), Some(Severity::Warning));
}

#[test]
fn an_unbound_name_that_changes_nothing_is_no_warning() {
    let rated = |query: &str| severity("", query, Engine::Wikidata, "unbound-variable");
    let part = "{ SELECT ?s ?o { ?s :p [] MINUS { ?s :q ?o } } }";
    assert_eq!(rated(&format!("SELECT ?s {{ {part} }}")), Some(Severity::Info));
    assert_eq!(rated(&format!("SELECT ?s ?o {{ {part} OPTIONAL {{ ?s :r ?o }} }}")), Some(Severity::Info));
    assert_eq!(
        rated("SELECT ?o WITH { SELECT ?s ?o { ?s :p [] } } AS %a { INCLUDE %a OPTIONAL { ?s :r ?o } }"),
        Some(Severity::Info)
    );
    assert_eq!(rated(&format!("SELECT ?s ?o {{ {part} }}")), Some(Severity::Warning));
    assert_eq!(rated(&format!("SELECT ?s {{ {part} FILTER(?o > 1) }}")), Some(Severity::Warning));

    assert_eq!(rated("SELECT ?s { { SELECT ?s ?leftover { ?s :p [] } } }"), Some(Severity::Info));

    let count = "SELECT (COUNT(?o) AS ?n) { ?s :p ?o } GROUP BY";
    assert_eq!(rated(&format!("{count} ?s ?leftover")), Some(Severity::Info));
    assert_eq!(rated(&format!("{count} ?leftover")), Some(Severity::Warning));
    assert_eq!(rated(&format!("{count} ?s ?leftover ORDER BY ?leftover")), Some(Severity::Warning));
}

#[test]
fn a_variable_that_a_named_subquery_keeps_is_said_to_be_private() {
    for inner in ["SELECT ?s { ?s :p ?o }", "SELECT ?s (1 AS ?o) { ?s :p [] }"] {
        let parts = format!("WITH {{ {inner} }} AS %a WITH {{ SELECT ?s {{ INCLUDE %a }} }} AS %b");
        let report = report("", &format!("SELECT ?s {parts} {{ INCLUDE %b }} ORDER BY ?o"), &Options::default());
        assert!(find(&report, "unbound-variable").unwrap().explanation.starts_with("A subquery binds ?o"));
    }
}

#[test]
fn speed_advice_for_wikidata_needs_a_narrow_start() {
    let rated = |query: &str, rule| severity("", query, Engine::Wikidata, rule);
    let count = |least| format!("SELECT * {{ ?item wikibase:statements ?n FILTER(?n > {least}) }}");
    assert_eq!(rated(&count(500), "range-hint"), Some(Severity::Warning));
    assert_eq!(rated(&count(30), "range-hint"), Some(Severity::Info));

    let scan = "SELECT * { ?item rdfs:label ?name FILTER(CONTAINS(?name, '/')) }";
    assert_eq!(rated(scan, "label-scan"), Some(Severity::Warning));
    assert_eq!(rated(&format!("{scan} LIMIT 5"), "label-scan"), Some(Severity::Info));

    let test = |key| format!("SELECT * {{ ?player wdt:P54 ?club FILTER EXISTS {{ {key} wdt:P19 wd:Q1726 }} }}");
    assert_eq!(rated(&test("?player"), "anchor-in-exists"), Some(Severity::Warning));
    assert_eq!(rated(&test("?club"), "anchor-in-exists"), Some(Severity::Info));
}

#[test]
fn a_plan_stands_against_a_rewrite_that_would_undo_it() {
    let options = Options { engine: Some(Engine::Rdflib), speculate: true, ..Options::default() };
    let late = "SELECT ?b { ?b :p ?b . VALUES ?b { :x :y } }";
    let is_disputed = |&(triples, nodes): &(u32, u32)| {
        let statistics = format!(
            "@prefix void: <http://rdfs.org/ns/void#> . :data a void:Dataset ; void:propertyPartition [ \
             void:property :p ; void:triples {triples} ; void:distinctSubjects {nodes} ; void:distinctObjects {nodes} ] ."
        );
        let [planned, unplanned] = [vec![], vec!["plan".to_owned()]]
            .map(|disable| report(&statistics, late, &Options { disable, ..options.clone() }));
        assert_eq!(planned.withheld, Vec::<String>::new());
        planned.applied.is_empty() && !unplanned.applied.is_empty()
    };
    let sizes = (1..8).flat_map(|nodes| (nodes..30).map(move |triples| (triples, nodes)));
    assert_ne!(sizes.filter(is_disputed).count(), 0);
}
