//! Each departure's shape, what it does to a rewrite, and the table of them in the manual.

use std::fmt::Write;

use sparql_advisor::{Report, Rewrite, Safety, analyze};
use sparql_catalog::Catalog;
use sparql_query::departures::{Setting, Survey, count};
use sparql_query::{Options, lower, scope};
use sparql_stores::Departure::{self, *};
use sparql_stores::{Engine, Fault};

const PREFIXES: &str = "PREFIX : <http://example.org/> PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>\n";

/// Each shape, an example and a near miss. A bare pattern stands for `SELECT * { pattern }`.
#[rustfmt::skip]
const SHAPES: &[(Departure, &str, &str)] = &[
    (PartlyBoundJoin, "?a :p ?b OPTIONAL { ?a :q ?c } ?c :r ?d", "?a :p ?b OPTIONAL { ?a :q ?c } ?b :r ?d"),
    (OptionalOnPartlyBound, "?a :p ?b OPTIONAL { ?a :q ?c } OPTIONAL { ?c :r ?a }", "?a :p ?b OPTIONAL { ?a :q ?c OPTIONAL { ?c :r ?a } }"),
    (BadlyDesignedOptional, "?a :p ?b MINUS { ?a :q ?c } ?c :r ?d", "?a :p ?c MINUS { ?a :q ?c } ?c :r ?d"),
    (UnconnectedOptional, "OPTIONAL { ?a :q ?c } ?a :p ?b", "?a :p ?b OPTIONAL { ?a :q ?c }"),
    (OptionalTiedByFilter, "?a :p ?b OPTIONAL { ?c :q ?d FILTER(?b = ?c) }", "?a :p ?b OPTIONAL { ?a :q ?c FILTER(?b = ?c) }"),
    (RepeatsInNestedLoop, "?a :p ?b { ?b :q ?c } ?c :r/:s ?d", "?a :p ?b { ?b :r/:s ?d }"),
    (LeakIntoSubquery, "?a :p ?b OPTIONAL { SELECT ?b { ?a :q ?b } }", "?a :p ?b OPTIONAL { SELECT ?b { ?c :q ?b } }"),
    (LeakIntoSubquery, "?a :p ?b { SELECT (MAX(?c) AS ?m) { ?a :p ?c } }", "{ SELECT (MAX(?c) AS ?m) { ?a :p ?c } } ?a :p ?b"),
    (SubqueryGivenValues, "?a :p ?b { SELECT ?b (COUNT(*) AS ?n) { ?c :q ?b } GROUP BY ?b }", "{ SELECT ?b (COUNT(*) AS ?n) { ?c :q ?b } GROUP BY ?b } ?a :p ?b"),
    (GroupGivenValues, "?a :p ?b { ?a :q ?c OPTIONAL { ?c :r ?d FILTER(?d != ?a) } }", "?a :p ?b { ?a :q ?c OPTIONAL { ?c :r ?d FILTER(?d != ?c) } }"),
    (OptionalOnValues, "VALUES ?a { :a } OPTIONAL { ?a :p ?b }", "VALUES ?a { :a } ?a :q ?c OPTIONAL { ?a :p ?b }"),
    (OperatorInExists, "?a :p ?b FILTER EXISTS { ?a :q ?c BIND(?b AS ?d) }", "?a :p ?b FILTER EXISTS { ?a :q ?c FILTER(?b = ?c) }"),
    (GroupedSubquery, "{ SELECT ?a { ?a :p ?b } GROUP BY ?a } ?a :q ?c", "?a :q ?c OPTIONAL { SELECT ?a { ?a :p ?b } GROUP BY ?a }"),
    (MembershipOfValue, "?a :p ?b FILTER(?b IN (1, 2))", "?a :p ?b FILTER(?b IN (:c, :d))"),
    (CountedEmptyPath, "?a :p* ?b", "SELECT DISTINCT ?b { ?a :p* ?b }"),
    (SpellingInValues, "VALUES ?b { 01 } ?a :p ?b", "VALUES ?b { 1 } ?a :p ?b"),
    (TimeInValues, "VALUES ?b { '2020-01-01T00:00:00Z'^^xsd:dateTime } ?a :p ?b", "VALUES ?b { '2020' } ?a :p ?b"),
    (AssignedGraphUnderFrom, "SELECT * FROM NAMED :h { BIND(:g AS ?g) GRAPH ?g { ?a :p ?b } }", "SELECT * FROM NAMED :h { GRAPH ?g { ?a :p ?b } }"),
    (LiteralAsFilter, "?a :p ?b FILTER(false)", "?a :p ?b FILTER(1 = 2)"),
    (HiddenVariable, "?a :p ?b { ?a :q ?c FILTER(?b > 1) }", "?a :p ?b OPTIONAL { ?a :q ?c FILTER(?b > 1) }"),
    (UnboundVariable, "SELECT (SUM(?v) AS ?n) { ?a :p ?b }", "SELECT (SUM(?b) AS ?n) { ?a :p ?b } ORDER BY ?n"),
    (UnboundVariable, "?a :p ?c OPTIONAL { ?a :q ?b } FILTER(?b = ?b)", "?a :p ?b FILTER(?b = ?b)"),
    (JoinOnEmptyAssignment, "BIND(?v AS ?a) ?a :p ?b", "?v :q ?c BIND(?v AS ?a) ?a :p ?b"),
    (BoundTestOnOneIri, "VALUES ?a { :a } ?a :p ?b OPTIONAL { ?a :q ?c } FILTER(!BOUND(?c))", "VALUES ?a { :a :b } ?a :p ?b OPTIONAL { ?a :q ?c } FILTER(!BOUND(?c))"),
    (ConstantBeforeOptional, "BIND(:b AS ?b) ?a :p ?b OPTIONAL { ?a :q ?c }", "?a :p :b OPTIONAL { ?a :q ?c } BIND(:b AS ?b)"),
    (TestOfPartlyBound, "?a :p ?b OPTIONAL { ?a :q ?c } FILTER(!isLiteral(?c))", "?a :p ?b OPTIONAL { ?a :q ?c } FILTER(!BOUND(?c))"),
    (AssignmentToOuterVariable, "?a :p ?b OPTIONAL { BIND(:c AS ?b) }", "?a :p ?b OPTIONAL { BIND(:c AS ?c) }"),
    (AssignmentToGraphVariable, "GRAPH ?g { ?a :p ?b BIND(:g AS ?g) }", "GRAPH :g { ?a :p ?b } BIND(:g AS ?g)"),
    (SubqueryInGraphVariable, "GRAPH ?g { SELECT ?a { ?a :p ?b } }", "GRAPH :g { SELECT ?a { ?a :p ?b } }"),
    (RepeatsBeforeDistinctSubquery, "?a :p/:q ?b { SELECT DISTINCT ?b { ?b :r ?c } }", "{ SELECT DISTINCT ?b { ?b :r ?c } } ?a :p/:q ?b"),
    (SortedDistinctStar, "SELECT DISTINCT * { ?a :p [] } ORDER BY ?a LIMIT 2", "SELECT DISTINCT ?a { ?a :p [] } ORDER BY ?a LIMIT 2"),
    (DistinctSubqueryUnderLimit, "SELECT ?a { { SELECT DISTINCT ?b { ?c :q ?b } } ?a :p ?b } LIMIT 2", "SELECT ?a { { SELECT DISTINCT ?b { ?c :q ?b } LIMIT 2 } ?a :p ?b } LIMIT 2"),
    (DistinctSubqueryUnderLimit, "SELECT ?b { { SELECT ?b { { SELECT DISTINCT ?b { … } } ?b :r ?c } } } LIMIT 2", "SELECT ?b { { SELECT ?b { { SELECT DISTINCT ?b { … } } ?b :r ?c } } }"),
    (DistinctGroups, "SELECT DISTINCT ?a (COUNT(*) AS ?n) { ?a :p ?b ; :q ?c } GROUP BY ?a ?b", "SELECT ?a (COUNT(DISTINCT ?b) AS ?n) { ?a :p ?b } GROUP BY ?a"),
    (ReducedSlice, "SELECT REDUCED ?b { ?a :p ?b } ORDER BY ?a OFFSET 1", "SELECT DISTINCT ?b { ?a :p ?b } ORDER BY ?a OFFSET 1"),
    (ExistsInSubqueryOrSlice, "{ SELECT ?b { ?a :p ?b FILTER EXISTS { ?a :q ?c } } } ?b :r ?d", "{ SELECT ?b { ?a :p ?b } } FILTER EXISTS { ?b :r ?d }"),
    (ExistsInSubqueryOrSlice, "ASK { ?a :p ?b FILTER EXISTS { ?a :q ?c } }", "ASK { ?a :p ?b . ?a :q ?c }"),
    (OffsetWithoutLimit, "SELECT * { ?a :p ?b } ORDER BY ?b OFFSET 1", "SELECT * { ?a :p ?b } ORDER BY ?b LIMIT 9 OFFSET 1"),
    (ManyUnions, "{ … } UNION { … } { … } UNION { … } { … } UNION { … } { … } UNION { … }", "{ … } UNION { … } UNION { … } UNION { … } UNION { … }"),
    (ConstantInTemplate, "CONSTRUCT { :a :p [] } { ?a :q ?b }", "CONSTRUCT { ?a :p [] } { ?a :q ?b }"),
    (ConstantInTemplate, "CONSTRUCT { ?b :p ?a } { ?a :q ?b }", "CONSTRUCT { ?b :p ?a } { ?a :q ?b . ?b :r ?c }"),
    (OperatorInNegation, "?a :p ?b MINUS { ?a :q ?c OPTIONAL { ?c :r ?d } }", "?a :p ?b MINUS { ?a :q ?c . ?c :r ?d }"),
    (OperatorInNegation, "{ ?a :p ?b } UNION { ?a :q ?c } FILTER EXISTS { ?a :r ?d FILTER(?b = ?d) }", "?a :p ?b FILTER EXISTS { ?a :r ?d FILTER(?b = ?d) }"),
    (FilterInNegation, "?a :p ?b FILTER EXISTS { ?b :q ?c FILTER(?c != :d) }", "?a :p ?b FILTER EXISTS { ?b :q ?c } FILTER(?b != :d)"),
    (ExistsAsValue, "?a :p ?b BIND(EXISTS { ?b :q/:r ?c } AS ?e)", "?a :p ?b FILTER EXISTS { ?b :q/:r ?c }"),
    (TestOfAssignedVariable, "BIND(:b AS ?b) ?a :q ?c FILTER EXISTS { ?a :p ?b }", "?a :q ?b FILTER EXISTS { ?a :p ?b }"),
    (UnionInOptional, "?a :p ?b OPTIONAL { { ?a :q ?c } UNION { ?b :r ?d } }", "?a :p ?b { ?a :q ?c } UNION { ?b :r ?d }"),
    (UnionInUnion, "{ { ?a :p ?b } UNION { ?a :q ?b } FILTER(?b = 1) } UNION { ?a :r ?b }", "{ ?a :p ?b } UNION { ?a :q ?b } UNION { ?a :r ?b }"),
    (EqualityOverUnion, "{ ?a :p ?b } UNION { ?a :q ?c } FILTER(?c = :d)", "{ ?a :p ?b } UNION { ?a :q ?c FILTER(?c = :d) }"),
    (MinusBesideFilter, "?a :p ?b MINUS { ?a :q ?c } FILTER(?b > 1)", "?a :p ?b MINUS { ?a :q ?c FILTER(?c > 1) }"),
    (FilterWithoutPattern, "VALUES ?a { :a } FILTER EXISTS { ?a :p ?b }", "VALUES ?a { :a } ?a :p ?b FILTER(?b > 1)"),
    (OneTripleShortcut, "SELECT DISTINCT ?b { VALUES ?a { :a :b } ?a :p ?b }", "SELECT ?b { VALUES ?a { :a :b } ?a :p ?b }"),
    (OneTripleShortcut, "VALUES ?b { :a :b } { SELECT DISTINCT ?b { ?a :p ?b } }", "VALUES ?a { :a :b } { SELECT DISTINCT ?a { ?a :p ?b } }"),
    (OneTripleShortcut, "SELECT DISTINCT ?a { VALUES ?b { :a :b } GRAPH :g { … } }", "SELECT (COUNT(*) AS ?n) { GRAPH :g { … } }"),
    (RivalValues, "VALUES ?a { :a } … VALUES ?a { :b }", "VALUES ?a { :a } … VALUES ?b { :b }"),
    (NestedValues, "{ :a :p ?b VALUES ?a { :a } } UNION { ?a :q ?b }", "VALUES ?a { :a } { :a :p ?b } UNION { ?a :q ?b }"),
    (IrregularValues, "?a :p ?b VALUES ?a { :a :a }", "?a :p ?b VALUES ?a { :a :b }"),
    (IrregularValues, "VALUES ?b { :b 'x' } ?a :p ?b", "VALUES (?a ?b) { (:a 'x') (:b 1) } ?a :p ?b"),
    (TrailingValues, "SELECT DISTINCT * { ?a :p ?b } VALUES ?a { :a :b }", "VALUES ?a { :a :b } ?a :p ?b"),
    (LooseTrailingValues, "SELECT (?x + 1 AS ?y) { ?a :p ?b } VALUES ?x { 1 }", "SELECT (?b + 1 AS ?y) { ?a :p ?b } VALUES ?b { 1 }"),
    (ClosurePath, "?a :p+ ?b", "?a :p/:q ?b"),
    (OpenEmptyPath, "?a :p* ?b . ?a :q ?c", "?a :q ?c . ?a :p* ?b"),
    (OpenEmptyPath, "?a :p?/:q ?b", "?a :q/:p? ?b"),
    (SelfLoop, "?a :p ?a", ":a :p :a"),
    (PredicateAsNode, "?a ?p ?b . ?p :q ?b", "?a ?p ?b . ?b :q ?c"),
    (PredicateAsNode, "?a :p|^:q \"x\"", "?a :p|:q \"x\""),
    (SpelledOutString, "?a :p ?b FILTER(STR(?b) = \"x\"^^xsd:string)", "?a :p ?b FILTER(STR(?b) = \"x\")"),
    (RepeatedTriple, "?a :p ?b OPTIONAL { ?a :p ?b }", "{ ?a :p ?b } UNION { ?a :p ?b }"),
    (RepeatedAlternative, "?a :p ?b FILTER(?b IN (:c, :c))", "?a :p ?b FILTER(?a = :c || ?b = :c)"),
    (ExtremeOfFixedVariable, "SELECT (MIN(?a) AS ?m) { … FILTER(?a = :a) } GROUP BY ?b", "SELECT (MIN(?a) AS ?m) { … FILTER(?b = :a) } GROUP BY ?b"),
    (ExtremeOfFixedVariable, "SELECT (MAX(?a) AS ?m) { VALUES ?a { :a } … } GROUP BY ?a", "SELECT (MAX(?a) AS ?m) { VALUES ?b { :b } … } GROUP BY ?a"),
    (ExtremeOfFixedVariable, "SELECT (MAX(?a) AS ?m) { … FILTER(STR(?a) = \"x\") } GROUP BY ?a", "SELECT (MAX(?a) AS ?m) { … FILTER(STR(?b) = \"x\") } GROUP BY ?a"),
    (RivalEqualities, "?a :p ?b FILTER(?b = 1) FILTER(?b = :c || ?b = :d)", "?a :p ?b FILTER(?a = :a) FILTER(?b = :c || ?b = :d)"),
    (StringTestOfAnyTerm, "?a :p ?b FILTER CONTAINS(?b, \"x\")", "?a :p ?b FILTER REGEX(?b, \"x\")"),
    (StringEquality, "?a :p ?b FILTER(?b = \"x\")", "?a :p ?b FILTER(?b = \"x\"@en)"),
    (ComparedVariables, "?a :p ?b ; :q ?c FILTER(?b < ?c)", "?a :p ?b FILTER(?b < 1)"),
    (SameTermOfVariables, "?a :p ?b FILTER(sameTerm(?a, ?b))", "?a :p ?b FILTER(sameTerm(?a, :b))"),
    (SameTerm, "?a :p ?b FILTER(?b = :c || sameTerm(?b, :d))", "?a :p ?b FILTER(?b = :c || ?b = :d)"),
    (RangeOfOptionalValue, "?a :p ?b OPTIONAL { ?a :q ?c } FILTER(?c > 1)", "?a :p ?b OPTIONAL { ?a :q ?c } FILTER(?b > 1)"),
    (SpellingInPattern, "?a :p \"x\"^^xsd:string", "?a :p \"x\""),
    (RegionTagInPattern, "?a :p \"x\"@en-US", "?a :p \"x\"@en"),
    (CastBeforePattern, "?a :p ?b BIND(xsd:decimal(?b) AS ?c) ?a :q ?d", "?a :p ?b ; :q ?d BIND(xsd:decimal(?b) AS ?c)"),
    (SameTermOfValue, "?a :p ?b FILTER sameTerm(?b, 01)", "?a :p ?b FILTER sameTerm(?b, :c)"),
    (StringFunctionUnderPragma, "DEFINE sql:select-option \"order\" SELECT * { … FILTER(LCASE(?b) = \"x\") }", "?a :p ?b FILTER(LCASE(?b) = \"x\")"),
    (StringFunctionUnderPragma, "DEFINE sql:select-option \"order\" SELECT ?a { … OPTIONAL { ?a :q ?c } }", "DEFINE sql:select-option \"order\" SELECT ?c { … OPTIONAL { ?a :q ?c } }"),
    (StringFunctionUnderPragma, "DEFINE sql:select-option \"order\" SELECT * { … } ORDER BY (?a * 2)", "SELECT * { … } ORDER BY (?a * 2)"),
    (OuterVariableInSubqueryFilter, "{ SELECT ?a { … FILTER EXISTS { ?c :p ?d FILTER(?d < ?b) } } }", "… FILTER EXISTS { ?c :p ?d FILTER(?d < ?b) }"),
    (OuterVariableBesideInclude, "SELECT * WITH { SELECT ?c { ?c :q ?d } } AS %c { … OPTIONAL { INCLUDE %c FILTER(?c != ?b) } }", "SELECT * WITH { SELECT ?c { ?c :q ?d } } AS %c { … OPTIONAL { INCLUDE %c FILTER(?c != :b) } }"),
    (SubqueryOnConstant, "BIND(:c AS ?b) { SELECT ?b { … } }", "BIND(:c AS ?b) { SELECT ?a { … } }"),
    (SubqueryOnConstant, "SELECT * WITH { SELECT ?b { … } } AS %b { BIND(:c AS ?b) INCLUDE %b }", "SELECT * WITH { SELECT ?b { … } } AS %b { BIND(:c AS ?d) INCLUDE %b }"),
    (RepeatedSubquery, "{ SELECT ?a { … } } { SELECT ?a { … } }", "{ SELECT ?a { … } } { SELECT ?b { … } }"),
    (PartlyBoundOptionalSubquery, "… OPTIONAL { SELECT ?a ?b { { ?a :q ?b } UNION { ?a :r ?c } } }", "… OPTIONAL { SELECT ?a { { ?a :q ?b } UNION { ?a :r ?c } } }"),
    (ComputedInJoinedGroup, "… { … { SELECT ?a { … } LIMIT 9 } }", "… { { SELECT ?a { … } LIMIT 9 } … }"),
    (SliceInExists, "… FILTER EXISTS { … { SELECT ?a { … } LIMIT 1 } }", "… FILTER EXISTS { … { SELECT ?a { … } } }"),
    (PredicateAtPathEnd, "?c :r*/:q ?p . ?a ?p ?b", "?a ?p ?b . ?c :r*/:q ?p"),
    (NestedComputedSubqueries, "… { SELECT ?a { … { SELECT ?a { … } LIMIT 9 } } LIMIT 9 }", "… { SELECT ?a { { SELECT ?a { … } LIMIT 9 } … } LIMIT 9 }"),
    (ExistsInLateral, "… LATERAL { ?c :q ?d FILTER EXISTS { ?a :r ?d } }", "… LATERAL { ?c :q ?d } FILTER EXISTS { ?a :r ?d }"),
    (DistinctSortedByHidden, "SELECT DISTINCT ?b { … } ORDER BY ?a", "SELECT DISTINCT ?b { … } ORDER BY STR(?b)"),
    (CountedAlternatives, "?a :p|:q ?b", "SELECT DISTINCT * { ?a :p|:q ?b }"),
    (MergedLiteralsJoined, "{ SELECT DISTINCT ?b { … } } ?c :q ?b", "{ SELECT DISTINCT ?b { … } } ?b :q ?c"),
    (EmptyGraph, "GRAPH ?g { }", "GRAPH ?g { … }"),
    (EmptyGraphAfterPattern, "?a :p ?g GRAPH ?g { }", "GRAPH ?g { }"),
    (SumOfSums, "SELECT (SUM(?s) AS ?c) { SELECT (SUM(?b) AS ?s) { … } GROUP BY ?a }", "SELECT (SUM(?s) AS ?c) { SELECT (COUNT(?b) AS ?s) { … } GROUP BY ?a }"),
    (SumWithoutGroups, "SELECT (SUM(?b) AS ?c) { … }", "SELECT (SUM(?b) AS ?c) { … } GROUP BY ?a"),
    (ComparedExtreme, "SELECT ?a { ?a :p ?b } GROUP BY ?a HAVING(MIN(?b) > 1)", "SELECT ?a { ?a :p ?b } GROUP BY ?a HAVING(COUNT(?b) > 1)"),
    (ComparedExtreme, "{ SELECT (MAX(?b) AS ?c) { ?a :p ?b } } FILTER(?c > 1)", "{ SELECT (MAX(STRLEN(?b)) AS ?c) { ?a :p ?b } } FILTER(?c > 1)"),
    (HavingWithoutAggregate, "SELECT ?a { … } GROUP BY ?a HAVING(?a = ?a)", "SELECT ?a { … } GROUP BY ?a HAVING(COUNT(*) > 1)"),
    (HavingWithoutAggregate, "SELECT ?a { … } GROUP BY ?a HAVING(COUNT(*) = ?a)", "SELECT ?a { … } GROUP BY ?a HAVING(COUNT(?a) = 1)"),
    (IntegerBeforeDot, "?a :p 1. ?a :q ?b", "?a :p 1 . ?a :q ?b"),
    (FromUnderUnion, "SELECT * FROM :g { ?a :p ?b }", "GRAPH :g { ?a :p ?b }"),
    (HalfDeclaredDataset, "SELECT * FROM NAMED :g { ?a :p ?b }", "SELECT * FROM NAMED :g { GRAPH :g { ?a :p ?b } }"),
];

fn whole(query: &str) -> String {
    let query = query.replace('…', "?a :p ?b");
    if query.starts_with("DEFINE") {
        query.replacen("SELECT", &format!("{PREFIXES}SELECT"), 1)
    } else if ["SELECT", "CONSTRUCT", "ASK"].iter().any(|form| query.starts_with(form)) {
        format!("{PREFIXES}{query}")
    } else {
        format!("{PREFIXES}SELECT * {{ {query} }}")
    }
}

fn has(shape: Departure, query: &str) -> bool {
    let text = whole(query);
    let lowered = lower::read(&text, &Options::default()).unwrap();
    assert!(lowered.errors.is_empty(), "{query}");
    let query = lowered.query.unwrap();
    let setting = Setting {
        is_union: true,
        equality_spans_string_types: true,
        counts_mix_string_types: true,
        has_one_graph: false,
    };
    count(shape, &Survey::new(&text, &query, &scope::sites(&query), setting)) > 0
}

#[test]
fn each_shape_is_told_from_its_near_miss() {
    for &(shape, example, near_miss) in SHAPES {
        assert!(has(shape, example) && !has(shape, near_miss), "{shape:?}");
    }
    for shape in Engine::all().flat_map(|engine| engine.store().departures) {
        assert!(SHAPES.iter().any(|(listed, ..)| listed == shape), "{shape:?} has no example");
    }
}

#[test]
fn a_subquery_repeats_rows_only_if_it_hides_a_variable() {
    let query = |columns: &str| format!("{{ SELECT {columns} {{ … }} }} {{ SELECT DISTINCT ?a {{ ?a :q ?c }} }}");
    assert!(has(RepeatsBeforeDistinctSubquery, &query("?a")) && !has(RepeatsBeforeDistinctSubquery, &query("?a ?b")));
}

fn report(query: &str, engine: Option<Engine>, will_compare: bool) -> Report {
    analyze(&whole(query), &Catalog::default(), &Options { engine, will_compare, ..Options::default() }).unwrap()
}

fn rewrite(report: &Report, rule: &str) -> Option<Rewrite> {
    report.findings.iter().find(|finding| finding.rule.as_str() == rule)?.rewrite.clone()
}

#[test]
fn a_rewrite_that_adds_a_wrong_shape_is_withheld_on_that_store_alone() {
    let query = "GRAPH ?g { ?s :p ?g FILTER(?g = :g1) }";
    assert_eq!(rewrite(&report(query, Some(Engine::Oxigraph), true), "constant-filter"), None);
    assert!(rewrite(&report(query, Some(Engine::Jena), false), "constant-filter").unwrap().proven);
    let unnamed = report(query, None, false);
    assert!(rewrite(&unnamed, "constant-filter").unwrap().cautions[0].starts_with("Oxigraph"));
    assert_eq!(unnamed.applied, []);
}

#[test]
fn a_shape_on_which_the_store_is_erratic_leaves_the_proof_to_a_comparison() {
    let query = "SELECT DISTINCT ?a { ?a :p+ ?b ; :q ?c FILTER(STR(?a) = \"http://example.org/a\") }";
    let plain = report(query, Some(Engine::Virtuoso), false);
    let offered = rewrite(&plain, "constant-filter").unwrap();
    assert_eq!((offered.proven, offered.safety, plain.applied.len()), (false, Safety::OnThisData, 0));
    assert!(offered.cautions[0].contains("Compare the answers"));
    assert!(report(query, Some(Engine::Virtuoso), true).applied[0].needs_comparing);
    let unnamed = report(query, None, false);
    assert!(!unnamed.applied.is_empty() && unnamed.notes.iter().any(|note| note.starts_with("Virtuoso is unreliable")));
}

#[test]
fn a_rewrite_that_takes_an_erratic_shape_away_stands_with_a_caution() {
    let query = "?a :p ?b MINUS { ?a :q ?c } FILTER(?b > 1)";
    let offered = rewrite(&report(query, Some(Engine::Rdf4j), false), "negation-form").unwrap();
    assert!(offered.proven && offered.cautions[0].contains("the original's are wrong"));
}

#[test]
fn the_manual_lists_every_departure() {
    let mut table = "| Shape | Example | Stores | Fault |\n|---|---|---|---|\n".to_owned();
    for (shape, example, _) in SHAPES.chunk_by(|a, b| a.0 == b.0).map(|examples| examples[0]) {
        let stores = Engine::tested().filter(|engine| engine.store().departures.contains(&shape));
        let stores: Vec<&str> = stores.map(Engine::title).collect();
        let fault = match shape.fault() {
            Fault::Erratic => "erratic",
            Fault::Wrong => "wrong",
            Fault::Inexact => "inexact",
            Fault::Lenient => "lenient",
            Fault::Unsure => "unsure",
        };
        let (first, rest) = shape.description().split_at(1);
        writeln!(table, "| {}{rest} | `{example}` | {} | {fault} |", first.to_uppercase(), stores.join(", ")).unwrap();
    }
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/stores.md");
    let page = std::fs::read_to_string(path).unwrap();
    let start = page.find("| Shape |").unwrap();
    let end = start + page[start..].find("\n\n").unwrap() + 1;
    if std::env::var_os("UPDATE_DOCS").is_some() {
        std::fs::write(path, [&page[..start], &table, &page[end..]].concat()).unwrap();
    } else {
        assert_eq!(page[start..end], table, "run this test with UPDATE_DOCS=1");
    }
}
