//! Which formulation Template and Compare call the fastest.

use std::cell::Cell;

use sparql_catalog::Catalog;
use sparql_endpoint::compare::{CompareRequest, compare};
use sparql_endpoint::template::{LabelledQuery, TemplateReport, TemplateRequest, template};

use crate::script::{Script, endpoint, finish, table};

fn formulation(number: usize) -> String {
    format!("SELECT ?o {{ ?s <form:{number}> ?o }}")
}

fn number_after(query: &str, word: &str) -> usize {
    query.split(word).nth(1).unwrap().split('>').next().unwrap().parse().unwrap()
}

/// `times` has a row for each formulation, the original first, and a column for each instance.
fn rank<const N: usize>(times: &[[f64; N]], differing: Option<usize>) -> TemplateReport {
    let others =
        (1..times.len()).map(|number| LabelledQuery { label: format!("F{number}"), query: formulation(number) });
    let request = TemplateRequest {
        endpoint: endpoint(),
        query: formulation(0),
        parameters: vec!["s".into()],
        values: Some((0..N).map(|instance| vec![format!("<value:{instance}>")]).collect()),
        sample: None,
        formulations: Some(others.collect()),
        options: None,
        budget_ms: None,
    };
    let times = times.to_vec();
    let script = Script::new(move |query| {
        let number = number_after(query, "<form:");
        (times[number][number_after(query, "<value:")], table(if differing == Some(number) { "o; b" } else { "o; a" }))
    });
    finish(template(&script, &Catalog::default(), &request)).unwrap()
}

#[test]
fn a_steady_small_gain_does_not_outrank_a_large_one() {
    let report = rank(&[[130.0, 240.0, 356.0], [80.0, 190.0, 306.0], [33.0, 33.0, 33.0]], None);
    assert_eq!(report.summary, "F2 is fastest over 3 instances: a mean of 33 ms against 242 ms.");
    // Only F1 passes the test against the original.
    assert_eq!(rank(&[[30.0, 300.0, 390.0], [24.0, 240.0, 312.0], [33.0, 33.0, 33.0]], None).best, 2);
}

#[test]
fn a_wide_win_on_each_of_a_few_instances_counts() {
    assert_eq!(rank(&[[60.0, 116.0, 400.0], [33.0, 33.0, 33.0]], None).best, 1);
    assert_eq!(rank(&[[192.0], [33.0]], None).best, 1);
    assert_eq!(rank(&[[40.0], [33.0]], None).best, 0);
}

#[test]
fn one_large_instance_does_not_hide_a_gain() {
    let original = [50.0, 60.0, 40.0, 55.0, 9000.0, 45.0, 50.0, 12.0];
    assert_eq!(rank(&[original, [10.0, 12.0, 9.0, 11.0, 2000.0, 9.0, 10.0, 13.0]], None).best, 1);
}

#[test]
fn the_summary_says_why_a_lower_mean_did_not_win() {
    let stalled = rank(&[[32.0, 510.0, 34.0], [33.0, 33.0, 33.0]], None);
    assert_eq!(stalled.best, 0);
    assert!(stalled.summary.ends_with("F1 has a mean of 33 ms, but it takes more instances to tell that from noise."));
    let wrong = rank(&[[900.0; 3], [192.0; 3], [33.0; 3]], Some(2));
    assert_eq!(wrong.best, 1);
    assert!(wrong.summary.ends_with("F2 has a mean of 33 ms, but its answers differ."), "{}", wrong.summary);
}

#[test]
fn a_query_that_times_out_in_a_later_round_is_not_the_faster() {
    let has_run = Cell::new(false);
    let script = Script::new(move |query| match number_after(query, "<form:") {
        0 => (900.0, table("o; a")),
        _ => (if has_run.replace(true) { 1e9 } else { 33.0 }, table("o; a")),
    });
    let (first, second) = (formulation(0), formulation(1));
    let request =
        CompareRequest { endpoint: endpoint(), second_endpoint: None, first, second, rounds: None, budget_ms: None };
    let comparison = finish(compare(&script, &request)).unwrap();
    assert_eq!(comparison.faster, None);
    assert!(comparison.summary.starts_with("Not every run finished."), "{}", comparison.summary);
}
