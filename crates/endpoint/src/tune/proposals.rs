//! The formulations worth trying, the most promising first.

use sparql_advisor::{Expectation, Report, Rewrite, Safety};
use sparql_catalog::Catalog;
use sparql_query::Options;
use sparql_stores::Engine;

use super::Candidate;
use crate::protocol::Failure;
use crate::source::analyze;

pub(super) fn keeps_answers(rewrite: &Rewrite) -> bool {
    rewrite.safety != Safety::ChangesResults
}

/// Every proven rewrite of `parent`, alone and as each engine's profile would combine them.
pub(crate) fn proposals(parent: &Candidate, catalog: &Catalog, options: &Options) -> Result<Vec<Candidate>, Failure> {
    let query = &parent.timing.query;
    let plain = analyze(query, catalog, options)?;
    // What a probe has proven, and what the estimates think too small to mention, shows only when speculating.
    let options = &Options { speculate: true, ..options.clone() };
    let report = analyze(query, catalog, options)?;
    let mut found = Vec::from([&plain, &report].map(|report| combined(parent, report, Expectation::Helps)));
    for finding in plain.findings.iter().chain(&report.findings) {
        let is_usable = |rewrite: &&Rewrite| rewrite.proven || rewrite.has_proven_facts && options.will_compare;
        if let Some(rewrite) = finding.rewrite.as_ref().filter(is_usable) {
            let mut candidate = parent.rewritten(&rewrite.query, rewrite.expectation);
            let steps = if rewrite.steps.is_empty() { std::slice::from_ref(&rewrite.title) } else { &rewrite.steps };
            candidate.note(finding.rule, steps, rewrite.safety == Safety::Always);
            candidate.needs_comparing |= !rewrite.proven;
            found.push(candidate);
        }
    }
    // A profile is only an average over other people's queries, so each store's is tried.
    for engine in Engine::tested().filter(|&engine| options.engine != Some(engine)) {
        let foreign = analyze(query, catalog, &Options { profile: Some(engine), ..options.clone() })?;
        found.push(combined(parent, &foreign, Expectation::Mixed));
    }
    let order = [Expectation::Helps, Expectation::Mixed, Expectation::Neutral, Expectation::Hurts];
    let mut distinct: Vec<Candidate> = Vec::new();
    for expectation in order {
        for candidate in found.extract_if(.., |candidate| candidate.expectation == expectation) {
            if !candidate.is_like(parent) && !distinct.iter().any(|known| known.is_like(&candidate)) {
                distinct.push(candidate);
            }
        }
    }
    Ok(distinct)
}

fn combined(parent: &Candidate, report: &Report, expectation: Expectation) -> Candidate {
    let mut candidate = parent.rewritten(&report.optimized, expectation);
    for applied in &report.applied {
        candidate.note(
            applied.rule,
            std::slice::from_ref(&applied.title),
            applied.evidence.is_empty() && !applied.needs_comparing,
        );
        candidate.needs_comparing |= applied.needs_comparing;
    }
    candidate
}
