use std::cell::Cell;

use sparql_catalog::Catalog;
use sparql_endpoint::progress::Outcome;
use sparql_endpoint::tune::{Status, TuneRequest, Tuning, tune};

use crate::script::{Script, endpoint, finish, table};

/// It has two independent rewrites: one takes away `IN`, the other `REGEX`.
const QUERY: &str = "SELECT ?s ?name { ?s <a:kind> ?kind ; <a:name> ?name FILTER(?kind IN (<a:x>, <a:y>)) FILTER(REGEX(STR(?name), \"^ab\")) }";

fn race(budget_ms: f64, time: impl Fn(&str) -> f64 + 'static) -> Tuning {
    play(budget_ms, move |query| (time(query), table("s name; 1 abc")))
}

fn play(budget_ms: f64, reply: impl Fn(&str) -> (f64, String) + 'static) -> Tuning {
    // The script has no data to count, so the search goes by the shape of the query.
    let is_count = |query: &str| query.contains("COUNT(*) AS") || query.contains("SELECT DISTINCT ?o ");
    let script = Script::new(move |query| if is_count(query) { (1.0, table("n")) } else { reply(query) });
    let (query, budget_ms) = (QUERY.to_owned(), Some(budget_ms));
    let request = TuneRequest { endpoint: endpoint(), query, budget_ms, verify: Some(false), ..TuneRequest::default() };
    finish(tune(&script, &Catalog::default(), &request)).unwrap()
}

fn cost(query: &str, word: &str, ms: f64) -> f64 {
    if query.contains(word) { ms } else { 0.0 }
}

#[test]
fn gains_are_combined() {
    let tuning = race(60_000.0, |query| 50.0 + cost(query, " IN ", 400.0) + cost(query, "REGEX", 550.0));
    assert_eq!((tuning.best.timing.median_ms, tuning.speedup), (Some(50.0), Some(20.0)));
    assert!(tuning.best.rules.len() >= 2 && tuning.best.holds_on_any_data);
}

#[test]
fn a_rewrite_that_hurts_is_cut_off_and_left_out_of_the_winner() {
    let tuning = race(60_000.0, |query| 50_100.0 - cost(query, " IN ", 50_000.0) + cost(query, "REGEX", 900.0));
    let tried: Vec<_> = tuning.candidates.iter().map(|it| (&it.steps, &it.timing.runs)).collect();
    assert_eq!(tuning.best.timing.median_ms, Some(100.0), "{tried:?}");
    let losers: Vec<_> = tuning.candidates.iter().filter(|it| !it.timing.query.contains(" IN ")).collect();
    assert!(!losers.is_empty());
    for loser in losers {
        assert!(loser.timing.runs.iter().all(|run| run.outcome == Outcome::CutOff && run.ms < 2000.0));
        let has_outlasted = loser.timing.runs.iter().any(|run| run.ms > 1000.0);
        assert!(loser.is_cut_off);
        assert_eq!(loser.status, if has_outlasted { Status::Slower } else { Status::NoGain });
    }
    assert!(tuning.elapsed_ms < 30_000.0, "{}", tuning.elapsed_ms);
}

/// Times that vary by up to 30% either way, with one run in ten twice as slow.
fn noisy(seed: u64, time: impl Fn(&str) -> f64) -> impl Fn(&str) -> f64 {
    let state = Cell::new(seed);
    move |query| {
        state.set(state.get().wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407));
        let bits = state.get() >> 33;
        time(query) * (0.7 + (bits % 601) as f64 / 1000.0) * if (bits >> 16).is_multiple_of(10) { 2.0 } else { 1.0 }
    }
}

#[test]
fn noise_seldom_makes_a_winner_and_does_not_hide_one() {
    for ms in [200.0, 3000.0] {
        let winners = |time: fn(&str) -> f64| {
            let races = (0..60).map(|seed| race(120_000.0, noisy(seed, move |query| ms * time(query))));
            races.filter(|tuning| tuning.best.status == Status::Best).count()
        };
        let (by_luck, deserved) = (winners(|_| 1.0), winners(|query| 0.4 + cost(query, "REGEX", 0.6)));
        assert!(by_luck <= 3 && deserved >= 57, "at {ms} ms, of 60: {by_luck} by luck, {deserved} deserved");
    }
}

#[test]
fn a_cold_first_run_is_no_gain() {
    let is_warm = Cell::new(false);
    let tuning = race(120_000.0, move |_| if is_warm.replace(true) { 100.0 } else { 9000.0 });
    assert_eq!(tuning.best.status, Status::Original);
    assert!(tuning.warnings.iter().any(|warning| warning.contains("cache")));
}

#[test]
fn a_cold_first_run_that_times_out_is_no_gain_either() {
    let is_warm = Cell::new(false);
    let tuning = race(12_000.0, move |_| if is_warm.replace(true) { 100.0 } else { 1e9 });
    assert!(!tuning.candidates.is_empty());
    assert_eq!((tuning.best.status, tuning.original.timing.median_ms), (Status::Original, Some(100.0)));
}

#[test]
fn the_budget_holds_when_nothing_finishes() {
    let tuning = race(10_000.0, |_| 1e9);
    assert!(tuning.elapsed_ms <= 10_000.0);
    assert_eq!((tuning.best.status, tuning.speedup), (Status::Original, None));
}

#[test]
fn two_rewrites_that_only_gain_together_are_found() {
    let tuning = race(120_000.0, |query| if query.contains(" IN ") || query.contains("REGEX") { 1000.0 } else { 10.0 });
    assert_eq!(tuning.speedup, Some(100.0));
}

#[test]
fn a_store_that_disagrees_with_itself_is_said_to() {
    let runs = Cell::new(0);
    let tuning = play(60_000.0, move |query| {
        runs.set(runs.get() + 1);
        (10.0 + cost(query, "REGEX", 500.0), table(&format!("s name; {} abc", runs.get())))
    });
    assert_eq!(tuning.best.status, Status::Original);
    assert!(tuning.summary.contains("disagrees with itself"), "{}", tuning.summary);
}

#[test]
fn without_the_original_candidates_that_disagree_all_lose() {
    let reply = |query: &str, other: &str| {
        let rows = if query.contains("REGEX") { "s name; 1 abc" } else { other };
        (if query == QUERY { 1e9 } else { 10.0 }, table(rows))
    };
    assert_eq!(play(60_000.0, move |query| reply(query, "s name; 1 abc")).best.status, Status::Best);
    let tuning = play(60_000.0, move |query| reply(query, "s name; 2 abd"));
    assert_eq!(tuning.best.status, Status::Original);
    assert!(tuning.warnings.iter().any(|warning| warning.contains("do not all give the same answer")));
}
