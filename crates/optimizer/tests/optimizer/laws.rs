use std::fmt::Write;

use sparql_optimizer::laws::Law::{self, *};

use crate::support::{on_one_line, with_query};

/// Each law, a query that it changes, and a near miss on which it would change the answer.
#[rustfmt::skip]
const CASES: &[(Law, &str, &str)] = &[
    (Unnest,
     "SELECT * { ?i :maker :firm1 { ?o :item ?i OPTIONAL { ?o :name ?n } } }",
     "SELECT * { ?i :name ?n { ?o :item ?i OPTIONAL { ?o :name ?n } } }"),
    (SpellOutPath,
     "SELECT DISTINCT ?x { ?o :item/:part? ?x }",
     "SELECT ?x { ?o :part?/:part* ?x }"),
    (JoinOnEquality,
     "SELECT ?o ?p { ?o :item ?i . ?p :part ?j FILTER(?i = ?j) }",
     "SELECT ?o ?p { ?o :item ?i . ?p a :Item OPTIONAL { ?p :part ?j } FILTER(?i = ?j) }"),
    (SameTerm,
     "SELECT * { ?a :item ?i . ?b :item ?i FILTER(?a != ?b) }",
     "SELECT * { ?o :size ?a , ?b FILTER(?a != ?b) }"),
    (ValueLookup,
     "SELECT ?o { ?o :size ?s FILTER(7 = ?s) }",
     "SELECT ?o { ?o a :Order OPTIONAL { ?o :size ?s } FILTER(?s != 7) }"),
    (ComputedKey,
     "SELECT ?a ?b { ?a :name ?m . ?b :name ?n FILTER(LCASE(?m) = LCASE(?n)) }",
     "SELECT ?a ?b { ?a :size ?m . ?b :size ?n FILTER(ABS(?m) = ABS(?n)) }"),
    (Pushdown,
     "SELECT * { ?i :maker :firm1 { SELECT ?i (COUNT(*) AS ?n) { ?o :item ?i } GROUP BY ?i } }",
     "SELECT * { ?i :maker :firm1 { SELECT ?i (COUNT(*) AS ?n) { ?o :item ?i } GROUP BY ?i LIMIT 3 } }"),
    (FactorUnion,
     "SELECT * { { ?o :item ?i . ?i :name ?x } UNION { ?o :item ?i . ?i :maker ?x } }",
     "SELECT * { { ?o :item ?i . ?i :name ?x } UNION { ?o :size ?s OPTIONAL { ?o :item ?i } } }"),
    (OneScan,
     "SELECT * { { SELECT (COUNT(*) AS ?all) { ?o :size ?s } } { SELECT (COUNT(*) AS ?big) { ?o :size ?s FILTER(?s > 9) } } }",
     "SELECT * { { SELECT (COUNT(*) AS ?all) { ?o :size ?s } } { SELECT (AVG(?s) AS ?big) { ?o :size ?s FILTER(?s > 9) } } }"),
    (KeysFirst,
     "SELECT * { ?o :item ?i FILTER(REGEX(STR(?i), '7$')) }",
     "SELECT * { GRAPH ?g { ?o :item ?i FILTER(REGEX(STR(?i), '7$')) } }"),
    (Arm,
     "SELECT ?a ?b { ?a :maker :firm1 ; :part ?p . ?b :maker :firm2 ; :part ?p }",
     "SELECT * { ?a :name ?n . ?n :part* ?p . VALUES ?p { 'x' } }"),
    (CountFirst,
     "SELECT ?n (COUNT(*) AS ?c) { ?o :item ?i . ?i :name ?n } GROUP BY ?n",
     "SELECT ?n (AVG(?o) AS ?c) { ?o :item ?i . ?i :name ?n } GROUP BY ?n"),
    (CountRows,
     "SELECT (COUNT(DISTINCT *) AS ?c) { ?o :item ?i }",
     "SELECT (COUNT(DISTINCT *) AS ?c) { [] :item ?i }"),
    (KeyFilter,
     "SELECT ?i (COUNT(*) AS ?c) { ?o :item ?i FILTER(REGEX(STR(?i), '7$')) } GROUP BY ?i",
     "SELECT ?i (COUNT(*) AS ?c) { ?o :item ?i FILTER(REGEX(STR(?o), '7$')) } GROUP BY ?i"),
    (RepeatedKeys,
     "SELECT * { ?a :name ?n . ?b :name ?n FILTER(?a != ?b) }",
     "SELECT * { ?a :name ?n . ?b :name ?n FILTER(STR(?a) <= STR(?b)) }"),
    (Extreme,
     "SELECT * { ?o :item ?i ; :size ?s FILTER NOT EXISTS { ?p :item ?i ; :size ?t FILTER(?t > ?s) } }",
     "SELECT * { ?o :item ?i ; :size ?s FILTER NOT EXISTS { ?p :item ?i ; :size ?t FILTER(?t >= ?s) } }"),
    (Semijoin,
     "SELECT * { ?o :item ?i FILTER EXISTS { ?i :part ?p } }",
     "SELECT * { ?o :size ?s OPTIONAL { ?o :item ?i } FILTER EXISTS { ?i :part ?p } }"),
    (TopRows,
     "SELECT * { { ?x :size ?s } UNION { ?x :name ?s } } ORDER BY ?s LIMIT 3 OFFSET 2",
     "SELECT DISTINCT ?x { { ?x :size ?s } UNION { ?x :name ?s } } ORDER BY ?s LIMIT 3"),
    (SortKey,
     "SELECT ?o { ?o :name ?n } ORDER BY LCASE(?n)",
     "SELECT ?o { ?o :size ?s } ORDER BY ?s"),
    (ListGraphs,
     "SELECT DISTINCT ?g { GRAPH ?g { ?s ?p ?o } }",
     "SELECT ?g { GRAPH ?g { ?s ?p ?o } }"),
];

/// The title, the facts and the text of each change.
fn changes(law: Law, query: &str) -> Vec<String> {
    with_query(query, "", |cx, print| {
        let changes = cx.sites.iter().flat_map(|site| law.changes(cx, site));
        let describe = |change: sparql_optimizer::laws::Change| {
            let facts: String = change.facts.iter().map(|fact| format!(", if {}", fact.statement)).collect();
            format!("{}{facts}:\n    {}", change.title, on_one_line(&print(change.query)))
        };
        changes.map(describe).collect()
    })
}

#[test]
fn each_law_changes_its_example() {
    assert_eq!(CASES.iter().map(|case| case.0).collect::<Vec<_>>(), Law::ALL);
    let mut all = String::new();
    for &(law, example, _) in CASES {
        let changes = changes(law, example);
        assert!(!changes.is_empty(), "{law:?}");
        writeln!(all, "{law:?}: {example}\n  {}\n", changes.join("\n  ")).unwrap();
    }
    insta::assert_snapshot!(all);
}

#[test]
fn no_law_changes_its_near_miss() {
    let changed: Vec<String> = CASES.iter().flat_map(|&(law, _, near_miss)| changes(law, near_miss)).collect();
    assert_eq!(changed, Vec::<String>::new());
}

#[test]
fn partial_sums_rest_on_every_value_being_a_number() {
    let changes = changes(CountFirst, "SELECT ?n (SUM(?s) AS ?c) { ?o :item ?i ; :size ?s . ?i :name ?n } GROUP BY ?n");
    assert!(!changes.is_empty() && changes.iter().all(|it| it.contains("if every ?s is a number")), "{changes:?}");
}
