use std::fmt::Write;

use sparql_optimizer::cost::{self, Style};
use sparql_optimizer::plan::{Tactics, plan};
use sparql_optimizer::writers;
use sparql_stores::Engine;

use crate::support::{on_one_line, with_query};

fn planned(query: &str, tactics: Tactics) -> String {
    with_query(query, "jena", |cx, print| on_one_line(&print(plan(cx, tactics).query)))
}

fn assert_order(query: &str, parts: &[&str]) {
    let text = planned(query, Tactics::LOOKUPS);
    let places: Vec<usize> = parts.iter().map(|part| text.find(part).expect(part)).collect();
    assert!(places.is_sorted(), "{text}");
}

#[test]
fn a_nested_group_starts_from_the_rows_that_enter_it() {
    let body = "{ ?o :item ?i . ?i :maker ?f }";
    for nested in [format!("OPTIONAL {body}"), format!("FILTER EXISTS {body}"), format!("{body} UNION {{ ?f a ?c }}")] {
        assert_order(&format!("SELECT * {{ ?f :name 'f1' {nested} }}"), &["'f1'", ":maker", ":item"]);
    }
    assert_order(&format!("SELECT * {{ ?o :name 'o1' OPTIONAL {body} }}"), &["'o1'", ":item", ":maker"]);
}

#[test]
fn a_group_that_is_computed_by_itself_starts_from_its_own_constant() {
    let body = "{ ?o :item ?i . ?i :name 'i1' }";
    for nested in [format!("MINUS {body}"), format!("{{ SELECT DISTINCT ?o {body} }}")] {
        assert_order(&format!("SELECT * {{ ?o a :Order {nested} }}"), &["'i1'", ":item"]);
    }
}

#[test]
fn a_narrow_pattern_moves_before_a_bind_and_an_optional_unless_they_give_its_variable() {
    let start = "SELECT * { ?o :item ?i BIND(STR(?o) AS ?s) OPTIONAL { ?i :maker ?f }";
    assert_order(&format!("{start} ?i :name 'i1' }}"), &["'i1'", ":item", "BIND"]);
    assert_order(&format!("{start} ?f :name 'f1' }}"), &["OPTIONAL", "'f1'"]);
}

#[test]
fn a_join_of_eighty_patterns_is_planned() {
    let chain: String = (0..79).map(|n| format!("?i{n} :part ?i{} . ", n + 1)).collect();
    assert_order(&format!("SELECT * {{ {chain} ?i0 :name 'i7' }}"), &["'i7'", "?i1 ", "?i40 ", "?i79"]);
}

#[test]
fn duplicates_are_dropped_early_only_where_they_do_not_count() {
    let pattern = "?i { ?o :item ?i ; :size ?s FILTER(?s > 3) FILTER NOT EXISTS { ?i :part/:maker/:name 'f1' } }";
    assert!(planned(&format!("SELECT DISTINCT {pattern}"), Tactics::KEYS).contains("{ SELECT DISTINCT ?i"));
    assert!(!planned(&format!("SELECT {pattern}"), Tactics::KEYS).contains("DISTINCT"));
}

#[test]
fn each_store_is_told_the_plan_in_its_own_ways() {
    let query = "SELECT * {\n  ?i :maker :firm1 .\n  ?o :item ?i .\n  ?o :size 7 .\n  \
                 { SELECT DISTINCT ?i { ?x :part ?i } }\n}";
    let mut all = String::new();
    for engine in Engine::tested() {
        for &writing in engine.store().steering.writings {
            let text = with_query(query, engine.name(), |cx, print| print(writers::write(cx, writing)));
            writeln!(all, "## {}, {:?} and {:?}\n{text}\n", engine.name(), writing.once, writing.order).unwrap();
        }
    }
    insta::assert_snapshot!(all);
}

#[test]
fn a_lateral_is_priced_as_the_lookups_that_it_makes() {
    let price = |rest: &str, style| {
        let query = format!("SELECT * {{ ?i :name 'i1' {rest} }}");
        with_query(&query, "oxigraph", |cx, _| cost::of_query(cx.query, cx.estimator, style))
    };
    for style in [Style::Oxigraph, Style::Jena] {
        let lateral = price("LATERAL { ?o :item ?i }", style);
        assert!((lateral / price(". ?o :item ?i", style) - 1.0).abs() < 0.01, "{style:?}");
        assert!(lateral * 10.0 < price("{ SELECT * { ?o :item ?i } }", style), "{style:?}");
    }
}

#[test]
fn no_lateral_assigns_a_variable_that_it_is_given() {
    let has_lateral = |inner: &str| {
        let query = format!("SELECT * {{ ?i :name 'i1' {{ ?o :item ?i OPTIONAL {{ {inner} }} }} }}");
        let written = |writing| with_query(&query, "oxigraph", |cx, print| print(writers::write(cx, writing)));
        Engine::Oxigraph.store().steering.writings.iter().any(|&writing| written(writing).contains("LATERAL"))
    };
    assert!(has_lateral("VALUES ?x { :item1 }"));
    assert!(!has_lateral("VALUES ?i { :item1 }"));
    assert!(!has_lateral("?o :size ?s BIND(:item1 AS ?i)"));
}
