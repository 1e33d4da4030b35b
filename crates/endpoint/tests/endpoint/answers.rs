use sparql_endpoint::answer::Agreement;
use sparql_endpoint::answer::Verdict::{self, Different, Same, Undecided};
use sparql_endpoint::compare::{CompareRequest, compare};

use crate::script::{Script, boolean, endpoint, finish, table};

/// Compares two answers of one query. The last body is its answer without LIMIT.
fn agreement(query: &str, bodies: [String; 3]) -> Agreement {
    let script = Script::new(move |query| match (query.contains("LIMIT 100000"), query.ends_with("#2")) {
        (true, _) => (1.0, bodies[2].clone()),
        (false, is_second) => (1.0, bodies[usize::from(is_second)].clone()),
    });
    let (first, second) = (query.to_owned(), format!("{query} #2"));
    let request =
        CompareRequest { endpoint: endpoint(), second_endpoint: None, first, second, rounds: Some(0), budget_ms: None };
    finish(compare(&script, &request)).unwrap().agreement
}

#[track_caller]
fn check(query: &str, first: &str, second: &str, expected: Verdict) {
    let spell = |text: &str| if query.starts_with("SELECT") { table(text) } else { text.to_owned() };
    let agreement = agreement(query, [spell(first), spell(second), String::new()]);
    assert_eq!(agreement.verdict, expected, "{}", agreement.reason);
}

const PLAIN: &str = "SELECT * { ?a ?p ?b }";

#[test]
fn rows_are_a_multiset() {
    check(PLAIN, "a b; 1 2; 3 -; 1 2", "b a; - 3; 2 1; 2 1", Same);
    check(PLAIN, "a b; 1 2; 1 2; 3 4", "a b; 1 2; 3 4; 3 4", Different);
    check(PLAIN, "a b; 1 2; 3 4", "a b; 1 4; 3 2", Different);
    check(PLAIN, "a b; 1 -", "a b; - 1", Different);
    check(PLAIN, "a; 1^integer", "a; 01^integer", Different);
    check(PLAIN, "a; x^string", "a; x", Same);
    check(PLAIN, "a b", "a", Different);
    check("SELECT REDUCED * { ?a ?p ?b }", "a; 1; 1; 2", "a; 2; 1", Same);
}

#[test]
fn a_difference_comes_with_examples() {
    let found = agreement(PLAIN, [table("a; 1; 2; 2"), table("a; 2; 3"), String::new()]);
    assert_eq!(found.reason, "The first gives 3 rows and the second 2 rows.");
    assert_eq!(found.only_in_first, ["?a = \"1\"", "?a = \"2\" (2 times against 1)"]);
    assert_eq!(found.only_in_second, ["?a = \"3\""]);
}

#[test]
fn booleans() {
    check("ASK { ?s ?p ?o }", &boolean(false), &boolean(false), Same);
    check("ASK { ?s ?p ?o }", &boolean(true), &boolean(false), Different);
}

#[test]
fn blank_nodes_match_up_to_their_labels() {
    check(PLAIN, "a b; _x 1; _y 2; _x 3", "a b; _q 2; _p 3; _p 1", Same);
    check(PLAIN, "a b; _x 1; _y 2; _x 3", "a b; _p 1; _q 2; _q 3", Different);
    check(PLAIN, "a b; _x _x", "a b; _x _y", Different);
    // A ring of six and two of three look alike from every node.
    let ring = "a b; _1 _2; _2 _3; _3 _4; _4 _5; _5 _6; _6 _1";
    check(PLAIN, ring, "a b; _c _a; _f _b; _a _e; _b _d; _e _f; _d _c", Same);
    check(PLAIN, ring, "a b; _1 _2; _2 _3; _3 _1; _4 _5; _5 _6; _6 _4", Different);
}

#[test]
fn thousands_of_alike_blank_nodes_are_still_decided() {
    let star = |name: &str| (0..5000).fold("a b".to_owned(), |rows, at| format!("{rows}; _{name} _{name}{at}"));
    check(PLAIN, &star("x"), &star("y"), Same);
}

#[test]
fn order_counts_but_for_ties() {
    let ordered = "SELECT ?a ?b { ?a ?p ?b } ORDER BY DESC(?a)";
    check(ordered, "a b; 2 x; 1 y; 1 z", "a b; 2 x; 1 z; 1 y", Same);
    check(ordered, "a b; 2 x; 1 y", "a b; 1 y; 2 x", Different);
    check(ordered, "a b; 1^integer x; 1.0^decimal y", "a b; 1.0^decimal y; 1^integer x", Same);
    check("SELECT ?a { ?a ?p ?b } ORDER BY LCASE(?a)", "a; x; X", "a; X; x", Same);
    check("SELECT ?a { ?a ?p ?b } ORDER BY ?b", "a; x; y", "a; x; y", Same);
    check("SELECT ?a { ?a ?p ?b } ORDER BY ?b", "a; x; y", "a; y; x", Undecided);
    let by_count = "SELECT ?a (COUNT(*) AS ?n) { ?a ?p ?b } GROUP BY ?a ORDER BY COUNT(*)";
    check(by_count, "a n; x 1; y 2", "a n; y 2; x 1", Different);
}

#[test]
fn a_limit_may_pick_other_rows() {
    let limited = "SELECT ?a { ?a ?p ?b } LIMIT 2";
    check(limited, "a; 1; 2", "a; 2; 1", Same);
    check(limited, "a; 1; 2", "a; 1", Different);
    check(limited, "a; 1; 2", "a; 1; 3", Undecided);
    assert_eq!(agreement(limited, [table("a; 1; 2"), table("a; 1; 3"), table("a; 3; 2; 1")]).verdict, Same);
    let top = "SELECT ?a ?b { ?a ?p ?b } ORDER BY ?a LIMIT 2";
    check(top, "a b; 1 x; 2 y", "a b; 1 x; 2 z", Undecided);
    check(top, "a b; 1 x; 2 y", "a b; 1 z; 2 y", Different);
    check(top, "a b; 1 x; 2 y", "a b; 1 x; 3 y", Different);
    check(&format!("{top} OFFSET 1"), "a b; 1 x; 2 y", "a b; 1 z; 2 y", Undecided);
    check("SELECT * { { SELECT ?a { ?a ?p ?o } LIMIT 1 } ?a ?q ?b }", "a b; 1 x", "a b; 2 x; 2 y", Undecided);
}

#[test]
fn aggregates_that_leave_a_choice() {
    let grouped = |column: &str| format!("SELECT ?a ({column} AS ?b) {{ ?a ?p ?o }} GROUP BY ?a");
    let concat = grouped("GROUP_CONCAT(?o; SEPARATOR=',')");
    check(&concat, "a b; 1 x,y,y", "a b; 1 y,x,y", Same);
    check(&concat, "a b; 1 x,y,y", "a b; 1 x,y", Different);
    check(&concat, "a b; 1 xy,z", "a b; 1 yx,z", Different);
    check("SELECT ?b { { SELECT (GROUP_CONCAT(?o; SEPARATOR=',') AS ?b) { ?a ?p ?o } } }", "b; x,y", "b; y,x", Same);
    check(&grouped("MD5(GROUP_CONCAT(?o))"), "a b; 1 x", "a b; 1 y", Undecided);
    check(&grouped("SAMPLE(?o)"), "a b; 1 x", "a b; 1 x", Same);
    check(&grouped("SAMPLE(?o)"), "a b; 1 x", "a b; 1 y", Undecided);
    check(&grouped("SAMPLE(?o)"), "a b; 1 x", "a b; 2 x", Different);
    check(&grouped("SUM(?o)"), "a b; 1 0.6^double", "a b; 1 0.6000000000000001^double", Same);
    check(&grouped("SUM(?o)"), "a b; 1 0.6^double", "a b; 1 0.6001^double", Different);
    check(&grouped("SUM(?o)"), "a b; 1 1000000000000001^integer", "a b; 1 1000000000000002^integer", Different);
    check("SELECT ?a { ?a ?p ?o FILTER(RAND() < 0.5) }", "a; 1", "a; 2; 3", Undecided);
}

#[test]
fn graphs_are_sets_of_triples() {
    let construct = "CONSTRUCT { ?s <a:p> [ <a:q> ?o ] } { ?s ?p ?o }";
    check(construct, "<a:s> <a:p> _:x . _:x <a:q> 1 . _:x <a:q> 1 .", "<a:s> <a:p> [ <a:q> 1 ] .", Same);
    check(construct, "<a:s> <a:p> [ <a:q> 1 ], [ <a:q> 1 ] .", "<a:s> <a:p> [ <a:q> 1 ] .", Different);
    check("DESCRIBE <a:s>", "<a:s> <a:p> 1, 2 .", "<a:s> <a:p> 1, 3 .", Different);
}

#[test]
fn a_round_number_of_rows_may_be_a_cap() {
    let rows = |from: u32| (from..from + 1000).fold("a".to_owned(), |rows, at| format!("{rows}; {at}"));
    check(PLAIN, &rows(0), &rows(1), Undecided);
}
