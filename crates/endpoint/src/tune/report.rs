//! The choice of a winner, and what is said of each formulation.

use serde::Serialize;
use sparql_advisor::{Expectation, RuleName};
use sparql_stores::Engine;

use super::Search;
use crate::answer::{Agreement, Verdict};
use crate::measure::{Timing, looks_faster};
use crate::progress::Outcome;
use crate::protocol::{Failure, FailureKind};
use crate::source::same_tokens;
use crate::verify::Check;
use crate::words::{counted, duration, warn};

#[derive(Debug, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct Tuning {
    /// The version of this format.
    #[cfg_attr(feature = "typescript", ts(type = "1"))]
    pub version: u32,
    pub original: Candidate,
    /// The original, unless a candidate beat it by more than the noise.
    pub best: Candidate,
    /// Every formulation but the original, the winner included.
    pub candidates: Vec<Candidate>,
    /// Original median ÷ best median; absent when the original did not finish.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub speedup: Option<f64>,
    pub summary: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub engine: Option<Engine>,
    pub checks: Vec<Check>,
    pub warnings: Vec<String>,
    pub requests: u32,
    pub elapsed_ms: f64,
    /// Set when the search was cancelled or refused; what was measured until then stands.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stopped: Option<Failure>,
}

#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct Candidate {
    #[serde(flatten)]
    pub timing: Timing,
    /// What was changed, a sentence for each rewrite.
    pub steps: Vec<String>,
    /// The rules applied.
    pub rules: Vec<RuleName>,
    /// False when it rests on facts about this data.
    pub holds_on_any_data: bool,
    /// `slower`: than the original, or so far behind the leader that it was cut off.
    pub status: Status,
    /// Its answer against the original's.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub agreement: Option<Agreement>,
    /// Whether its answer allows it to win.
    #[serde(skip)]
    pub(super) is_eligible: bool,
    /// Whether the store is unreliable on its shape, so that only the original's own answer can vouch for it.
    #[serde(skip)]
    pub(super) needs_comparing: bool,
    #[serde(skip)]
    pub(super) expectation: Expectation,
    /// The candidate that it is a rewrite of.
    #[serde(skip)]
    pub(super) parent: usize,
    /// Whether its own rewrites have been proposed.
    #[serde(skip)]
    pub(super) is_expanded: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
#[serde(rename_all = "kebab-case")]
pub enum Status {
    Original,
    Best,
    Faster,
    NoGain,
    /// Than the original, or so far behind the leader that it was cut off.
    Slower,
    Different,
    Failed,
    NotRun,
}

impl Candidate {
    pub(crate) fn original(query: &str) -> Self {
        Self {
            timing: Timing::new("Original", query),
            steps: Vec::new(),
            rules: Vec::new(),
            holds_on_any_data: true,
            status: Status::Original,
            agreement: None,
            is_eligible: true,
            needs_comparing: false,
            expectation: Expectation::Neutral,
            parent: 0,
            is_expanded: false,
        }
    }

    pub(super) fn rewritten(&self, query: &str, expectation: Expectation) -> Self {
        let timing = Timing::new("", query);
        Self {
            timing,
            status: Status::NotRun,
            agreement: None,
            is_eligible: false,
            is_expanded: false,
            expectation,
            ..self.clone()
        }
    }

    pub(super) fn note(&mut self, rule: RuleName, steps: &[String], holds_on_any_data: bool) {
        self.steps.extend_from_slice(steps);
        self.rules.extend((!self.rules.contains(&rule)).then_some(rule));
        self.holds_on_any_data &= holds_on_any_data;
    }

    pub(super) fn is_like(&self, other: &Self) -> bool {
        same_tokens(&self.timing.query, &other.timing.query)
    }

    /// Its best time before the rounds, if it may win.
    pub(super) fn first_ms(&self) -> Option<f64> {
        let runs =
            self.timing.runs.iter().filter(|run| self.is_eligible && run.round == 0 && run.outcome == Outcome::Ok);
        runs.map(|run| run.ms).min_by(f64::total_cmp)
    }

    fn outruns(&self, original: &Timing) -> bool {
        let waited_ms =
            original.runs.first().filter(|run| run.outcome == Outcome::Timeout).map_or(f64::INFINITY, |run| run.ms);
        self.is_eligible
            && match original.median_ms {
                Some(_) => self.timing.beats(original),
                None => self.timing.median_ms.is_some_and(|ms| ms * 1.15 < waited_ms),
            }
    }

    fn judged(&self, original: &Timing) -> Status {
        let outlasted = |ms: f64| original.median_ms.is_some_and(|original| ms > original);
        match self.timing.runs.last() {
            None => Status::NotRun,
            Some(_) if self.agreement.as_ref().is_some_and(|agreement| agreement.verdict == Verdict::Different) => {
                Status::Different
            }
            Some(run) if run.outcome == Outcome::Failed => Status::Failed,
            Some(run) if run.outcome != Outcome::Ok && outlasted(run.ms) => Status::Slower,
            Some(run) if run.outcome == Outcome::Timeout => Status::Failed,
            Some(run) if run.outcome == Outcome::CutOff => Status::Slower,
            Some(_) if self.outruns(original) => Status::Faster,
            Some(_) if original.beats(&self.timing) => Status::Slower,
            Some(_) => Status::NoGain,
        }
    }
}

impl Search<'_> {
    pub(super) fn report(mut self, stopped: Option<Failure>) -> Tuning {
        let original = self.candidates.remove(0);
        let mut candidates = self.candidates;
        let tried = candidates.iter().filter(|candidate| !candidate.timing.runs.is_empty()).count();
        let mut number = tried;
        for candidate in &mut candidates {
            candidate.status = candidate.judged(&original.timing);
            if candidate.status == Status::NotRun {
                number += 1;
                candidate.timing.label = format!("Candidate {number}");
            }
        }
        let best = winner(&candidates).map_or(original.clone(), |at| {
            candidates[at].status = Status::Best;
            candidates[at].clone()
        });
        let speedup =
            original.timing.median_ms.zip(best.timing.median_ms).map(|(from, to)| from.max(0.001) / to.max(0.001));
        let (requests, elapsed_ms) = (self.client.requests, self.client.elapsed_ms());
        let mut warnings = self.client.warnings;
        [&original, &best].iter().for_each(|candidate| candidate.timing.note_cache(&mut warnings));
        if let Some(store) = self.options.engine.map(Engine::store)
            && store.protocol.caches_parts
        {
            warn(
                &mut warnings,
                format!("{} caches parts of queries, so each formulation warms the others.", store.title),
            );
        }
        if candidates.iter().any(|candidate| candidate.status == Status::Different) {
            let warning = "A proven rewrite gave another answer and was ruled out. The statistics may be out of date or \
                           of other data, or the store may depart from the standard.";
            warn(&mut warnings, warning.to_owned());
        }
        let is_cut_short = stopped.as_ref().is_some_and(|failure| failure.kind != FailureKind::Budget);
        let mut summary = summarize(&original.timing, &best, tried, candidates.len(), is_cut_short);
        if let Some(agreement) = &best.agreement {
            summary = format!("{summary} {}", agreement.reason);
            if agreement.verdict == Verdict::Undecided {
                warn(
                    &mut warnings,
                    "The winner's answer could not be checked in full; it rests on the proof.".to_owned(),
                );
            }
        }
        if let Some(sentence) = passed_over(&candidates, &best) {
            summary = format!("{summary} {sentence}");
        }
        let (engine, checks) = (self.options.engine, self.checks);
        Tuning {
            version: 1,
            original,
            best,
            candidates,
            speedup,
            summary,
            engine,
            checks,
            warnings,
            requests,
            elapsed_ms,
            stopped,
        }
    }
}

/// Once any has beaten the original: of those that come close to the fastest, the one that is easiest to keep.
fn winner(candidates: &[Candidate]) -> Option<usize> {
    let faster = || candidates.iter().enumerate().filter(|(_, candidate)| candidate.status == Status::Faster);
    // One lucky first run must not outweigh those that were timed in the rounds.
    let has_raced = |candidate: &Candidate| candidate.timing.runs.iter().any(|run| run.round > 0);
    let any_raced = faster().any(|(_, candidate)| has_raced(candidate));
    let contends = |candidate: &Candidate| match candidate.status {
        Status::Faster => has_raced(candidate) == any_raced,
        // Stray runs can fail the test against the original, which must not hand the win to a slower candidate.
        Status::NoGain => any_raced && candidate.is_eligible && candidate.timing.sample().len() >= 3,
        _ => false,
    };
    let field = || candidates.iter().enumerate().filter(|(_, candidate)| contends(candidate));
    let fastest_ms = field().filter_map(|(_, candidate)| candidate.timing.median_ms).min_by(f64::total_cmp)?;
    let close = field().filter(|(_, candidate)| candidate.timing.median_ms.is_some_and(|ms| ms <= fastest_ms * 1.05));
    let rank = |it: &Candidate| (it.status != Status::Faster, !it.holds_on_any_data, it.steps.len());
    close.min_by_key(|(_, candidate)| rank(candidate)).map(|(at, _)| at)
}

/// A sentence on the candidate that shows a far lower time than the best, if there is one.
fn passed_over(candidates: &[Candidate], best: &Candidate) -> Option<String> {
    let finished = candidates.iter().filter(|candidate| matches!(candidate.status, Status::Faster | Status::NoGain));
    let times = finished.filter_map(|candidate| Some((candidate, candidate.timing.median_ms?)));
    let (fastest, ms) = times.min_by(|a, b| a.1.total_cmp(&b.1))?;
    if !looks_faster(ms, best.timing.median_ms?) {
        return None;
    }
    let reason =
        if fastest.is_eligible { "its runs are too few or too uneven" } else { "its answer could not be confirmed" };
    Some(format!("{} took {}, but {reason}.", fastest.timing.label, duration(ms)))
}

fn summarize(original: &Timing, best: &Candidate, tried: usize, proposed: usize, is_cut_short: bool) -> String {
    let (label, field) = (&best.timing.label, counted(tried as u64, "candidate"));
    match (original.median_ms, best.timing.median_ms.filter(|_| best.status == Status::Best)) {
        (Some(from), Some(to)) => {
            format!("{label} is {:.1}× faster: {} against {}.", from / to.max(0.001), duration(to), duration(from))
        }
        (None, Some(to)) => format!("The original did not finish; {label} takes {}.", duration(to)),
        (_, None) if is_cut_short => format!("Stopped after {field}, with none shown to be faster."),
        (Some(ms), None) if proposed == 0 => {
            format!("There is no safe rewrite to try. The original takes {}.", duration(ms))
        }
        (Some(ms), None) => {
            format!("Keep the original ({}): of {field} tried, none is faster beyond the noise.", duration(ms))
        }
        (None, None) => format!("The original did not finish, and of {field} tried, none can replace it."),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::progress::Run;

    /// A candidate with these rounds, judged against an original that takes 400 ms in each of five.
    fn raced(times: &[f64]) -> Candidate {
        let timing = |times: &[f64]| {
            let mut timing = Timing::new("Candidate", "");
            timing.runs = times.iter().zip(1..).map(|(&ms, round)| Run { round, ms, outcome: Outcome::Ok }).collect();
            timing.median_ms = Some(times[times.len() / 2]);
            timing
        };
        let candidate = Candidate { timing: timing(times), ..Candidate::original("") };
        Candidate { status: candidate.judged(&timing(&[400.0; 5])), ..candidate }
    }

    #[test]
    fn stray_runs_do_not_hand_the_win_to_a_slower_candidate() {
        let candidates = [raced(&[192.0; 5]), raced(&[33.0, 33.0, 33.0, 500.0, 500.0])];
        assert_eq!([candidates[0].status, candidates[1].status], [Status::Faster, Status::NoGain]);
        assert_eq!(winner(&candidates), Some(1));
    }

    #[test]
    fn a_lower_time_that_did_not_win_is_explained() {
        let candidates = [raced(&[33.0, 33.0, 33.0, 500.0, 500.0])];
        assert_eq!(winner(&candidates), None);
        let sentence = passed_over(&candidates, &raced(&[400.0; 5]));
        assert_eq!(sentence.as_deref(), Some("Candidate took 33 ms, but its runs are too few or too uneven."));
    }
}
