//! The formulations of a template that are worth trying, the most promising first.

use sparql_advisor::{Expectation, Report, RuleName};
use sparql_catalog::Catalog;
use sparql_query::Options;
use sparql_stores::Engine;

use crate::protocol::Failure;
use crate::source::{analyze, same_tokens};

pub struct Proposal {
    pub query: String,
    pub rules: Vec<RuleName>,
    expectation: Expectation,
}

/// Every proven rewrite, alone and as each engine's profile would combine them.
pub fn proposals(query: &str, catalog: &Catalog, options: &Options) -> Result<Vec<Proposal>, Failure> {
    let plain = analyze(query, catalog, options)?;
    // What the estimates think too small to mention shows only when speculating.
    let options = &Options { speculate: true, ..options.clone() };
    let report = analyze(query, catalog, options)?;
    let mut found = Vec::from([&plain, &report].map(|report| combined(report, Expectation::Helps)));
    for finding in plain.findings.iter().chain(&report.findings) {
        if let Some(rewrite) = finding.rewrite.as_ref().filter(|rewrite| rewrite.proven) {
            found.push(Proposal {
                query: rewrite.query.clone(),
                rules: vec![finding.rule],
                expectation: rewrite.expectation,
            });
        }
    }
    // A profile is only an average over other people's queries, so each store's is tried.
    for engine in Engine::tested().filter(|&engine| options.engine != Some(engine)) {
        let foreign = analyze(query, catalog, &Options { profile: Some(engine), ..options.clone() })?;
        found.push(combined(&foreign, Expectation::Mixed));
    }
    let mut distinct: Vec<Proposal> = Vec::new();
    for expectation in [Expectation::Helps, Expectation::Mixed, Expectation::Neutral, Expectation::Hurts] {
        for proposal in found.extract_if(.., |proposal| proposal.expectation == expectation) {
            let is_like = |known: &str| same_tokens(known, &proposal.query);
            if !is_like(query) && !distinct.iter().any(|known| is_like(&known.query)) {
                distinct.push(proposal);
            }
        }
    }
    Ok(distinct)
}

fn combined(report: &Report, expectation: Expectation) -> Proposal {
    let mut rules = Vec::new();
    for applied in &report.applied {
        rules.extend((!rules.contains(&applied.rule)).then_some(applied.rule));
    }
    Proposal { query: report.optimized.clone(), rules, expectation }
}
