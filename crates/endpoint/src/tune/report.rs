//! The choice of a winner, and what is said of each formulation.

use serde::Serialize;
use sparql_stores::Engine;

use super::candidate::free_label;
use super::{Candidate, Status, Trial};
use crate::answer::Verdict;
use crate::diagnosis::Diagnosis;
use crate::measure::{Timing, looks_faster};
use crate::progress::Outcome;
use crate::protocol::{Failure, FailureKind};
use crate::survey::Learned;
use crate::verify::Check;
use crate::words::{counted, duration, warn};

/// A portable formulation wins if it takes at most this many times as long, and a simpler one likewise.
const WORTH_OF_PORTABILITY: f64 = 1.2;
const WORTH_OF_SIMPLICITY: f64 = 1.1;
/// Nobody would keep a more intricate query to save this much.
const UNFELT_MS: f64 = 1.0;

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
    /// The same among those that add none of the store's own syntax.
    pub best_portable: Candidate,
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
    /// Where the original's time goes, if that was asked for or little was gained.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub diagnosis: Option<Diagnosis>,
    pub learned: Learned,
}

/// Why no further candidate was tried.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Ending {
    Stopped,
    Disputed,
    BudgetSpent,
    NoneLeft,
}

impl Trial<'_> {
    fn ending(&self, stopped: Option<&Failure>) -> Ending {
        match stopped {
            Some(failure) if failure.kind != FailureKind::Budget => Ending::Stopped,
            _ if self.is_disputed => Ending::Disputed,
            None if self.is_search_exhausted => Ending::NoneLeft,
            _ => Ending::BudgetSpent,
        }
    }

    pub(super) fn report(mut self, stopped: Option<Failure>) -> Tuning {
        let ending = self.ending(stopped.as_ref());
        let original = self.candidates.remove(0);
        let mut candidates = self.candidates;
        for candidate in &mut candidates {
            candidate.status = candidate.judged(&original.timing);
            candidate.is_cut_off = candidate.timing.runs.last().is_some_and(|run| run.outcome == Outcome::CutOff);
        }
        let portable = winner(&candidates, |candidate| !candidate.uses_vendor_syntax);
        let overall = winner(&candidates, |_| true);
        let ms = |at: usize| candidates[at].timing.median_ms.unwrap_or(f64::INFINITY);
        let best =
            portable.filter(|&at| overall.is_none_or(|other| ms(at) <= ms(other) * WORTH_OF_PORTABILITY)).or(overall);
        if let Some(best) = best {
            crown(&mut candidates, best);
            let untimed = candidates.iter_mut().filter(|candidate| candidate.status == Status::NoGain);
            untimed.filter(|it| it.is_plainly_faster(&original.timing)).for_each(|it| it.status = Status::Faster);
        }
        let [best, best_portable] = [best, portable].map(|at| at.map_or(&original, |at| &candidates[at]).clone());
        let speedup =
            original.timing.median_ms.zip(best.timing.median_ms).map(|(from, to)| from.max(0.001) / to.max(0.001));
        let (requests, elapsed_ms) = (self.client.requests, self.client.elapsed_ms());
        let mut warnings = self.client.warnings;
        [&original, &best].iter().for_each(|candidate| candidate.timing.note_cache(&mut warnings));
        if !self.is_disputed
            && candidates.iter().any(|it| it.differs() && it.conditions.is_empty() && !it.needs_comparing)
        {
            let warning = "A proven rewrite gave another answer and was ruled out. The statistics may be out of date or \
                           of other data, or the store may depart from the standard.";
            warn(&mut warnings, warning.to_owned());
        }
        let mut summary = summarize(&original.timing, &best, candidates.len(), ending);
        if let Some(store) = self.client.engine.filter(|_| best.uses_vendor_syntax) {
            summary =
                format!("{summary} It uses {}'s own syntax. {}", store.title(), without_vendor_syntax(&best_portable));
        }
        if let Some(agreement) = &best.agreement {
            summary = format!("{summary} {}", agreement.reason);
            if agreement.verdict == Verdict::Undecided {
                warn(
                    &mut warnings,
                    "The winner's answer could not be checked in full; it rests on the proof.".to_owned(),
                );
                best.cautions.iter().for_each(|caution| warn(&mut warnings, caution.clone()));
            }
        }
        if let Some(sentence) = passed_over(&candidates, &best) {
            summary = format!("{summary} {sentence}");
        }
        let (engine, checks, diagnosis, learned) = (self.client.engine, self.checks, self.diagnosis, self.learned);
        Tuning {
            version: 1,
            original,
            best,
            best_portable,
            candidates,
            speedup,
            summary,
            engine,
            checks,
            warnings,
            requests,
            elapsed_ms,
            stopped,
            diagnosis,
            learned,
        }
    }
}

/// Of the candidates that share a title, the winner is the one that goes by the title alone.
fn crown(candidates: &mut [Candidate], best: usize) {
    candidates[best].status = Status::Best;
    let title = candidates[best].title.clone();
    let holder = candidates.iter().position(|other| other.timing.label == title).filter(|&at| at != best);
    candidates[best].timing.label = title;
    if let Some(at) = holder {
        candidates[at].timing.label = free_label(&candidates[at].title, &candidates[at].steps, candidates);
    }
}

/// Once any has beaten the original: of those that come close to the fastest, the one that is easiest to keep.
fn winner(candidates: &[Candidate], counts: impl Fn(&Candidate) -> bool) -> Option<usize> {
    let counted = || candidates.iter().enumerate().filter(|(_, candidate)| counts(candidate));
    let faster = || counted().filter(|(_, candidate)| candidate.status == Status::Faster);
    // One lucky first run must not outweigh those that were timed in the rounds.
    let has_raced = |candidate: &Candidate| candidate.timing.runs.iter().any(|run| run.round > 0);
    let any_raced = faster().any(|(_, candidate)| has_raced(candidate));
    let contends = |candidate: &Candidate| match candidate.status {
        Status::Faster => has_raced(candidate) == any_raced,
        // Stray runs can fail the test against the original, which must not hand the win to a slower candidate.
        Status::NoGain => any_raced && candidate.is_eligible && candidate.timing.sample().len() >= 3,
        _ => false,
    };
    let field = || counted().filter(|(_, candidate)| contends(candidate));
    let timed = || field().filter_map(|(at, candidate)| Some((at, candidate, candidate.timing.median_ms?)));
    let (_, fastest, fastest_ms) = timed().min_by(|a, b| a.2.total_cmp(&b.2))?;
    // Each change that the fastest has more must earn its place.
    let is_close = |candidate: &Candidate, ms: f64| {
        let spared = fastest.changes.saturating_sub(candidate.changes).max(1) as f64;
        ms <= (fastest_ms * WORTH_OF_SIMPLICITY.powf(spared)).max(fastest_ms + spared * UNFELT_MS)
    };
    let close = timed().filter(|&(_, candidate, ms)| is_close(candidate, ms)).map(|(at, candidate, _)| (at, candidate));
    let rank = |it: &Candidate| (it.status != Status::Faster, it.burden());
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
    Some(format!("\"{}\" took {}, but {reason}.", fastest.timing.label, duration(ms)))
}

fn without_vendor_syntax(portable: &Candidate) -> String {
    match portable.timing.median_ms.filter(|_| portable.status != Status::Original) {
        Some(ms) => format!("The best standard form takes {}.", duration(ms)),
        None => "No standard form was faster than the original.".to_owned(),
    }
}

fn summarize(original: &Timing, best: &Candidate, tried: usize, ending: Ending) -> String {
    let (label, field) = (&best.timing.label, counted(tried as u64, "candidate"));
    match (original.median_ms, best.timing.median_ms.filter(|_| best.status == Status::Best)) {
        (Some(from), Some(to)) => {
            format!("{label}: {:.1}× faster, {} against {}.", from / to.max(0.001), duration(to), duration(from))
        }
        (None, Some(to)) => format!("{label}: it takes {}, and the original did not finish.", duration(to)),
        (_, None) if ending == Ending::Stopped => format!("Stopped after {field}, with none shown to be faster."),
        (Some(_), None) if ending == Ending::Disputed => {
            "The store disagrees with itself on the original, so no rewrite can be checked.".to_owned()
        }
        (Some(ms), None) if tried == 0 && ending == Ending::BudgetSpent => {
            format!("The budget ran out before a rewrite could be tried. The original takes {}.", duration(ms))
        }
        (Some(ms), None) if tried == 0 => {
            format!("There is no safe rewrite to try. The original takes {}.", duration(ms))
        }
        (Some(ms), None) => {
            format!("Keep the original ({}): of {field} tried, none is faster beyond the noise.", duration(ms))
        }
        (None, None) if tried == 0 && ending == Ending::BudgetSpent => {
            "The original did not finish, and the budget ran out before a rewrite could be tried.".to_owned()
        }
        (None, None) if tried == 0 => "The original did not finish, and there is no safe rewrite to try.".to_owned(),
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
        let mut candidate = Candidate::original("");
        candidate.timing = timing(times);
        candidate.status = candidate.judged(&timing(&[400.0; 5]));
        candidate
    }

    #[test]
    fn stray_runs_do_not_hand_the_win_to_a_slower_candidate() {
        let candidates = [raced(&[192.0; 5]), raced(&[33.0, 33.0, 33.0, 500.0, 500.0])];
        assert_eq!([candidates[0].status, candidates[1].status], [Status::Faster, Status::NoGain]);
        assert_eq!(winner(&candidates, |_| true), Some(1));
    }

    #[test]
    fn a_spent_budget_is_not_taken_for_a_lack_of_rewrites() {
        let original = raced(&[400.0; 5]);
        let summary = |ending| summarize(&original.timing, &original, 0, ending);
        assert!(summary(Ending::BudgetSpent).starts_with("The budget ran out"));
        assert!(summary(Ending::NoneLeft).starts_with("There is no safe rewrite"));
    }

    #[test]
    fn a_lower_time_that_did_not_win_is_explained() {
        let candidates = [raced(&[33.0, 33.0, 33.0, 500.0, 500.0])];
        assert_eq!(winner(&candidates, |_| true), None);
        let sentence = passed_over(&candidates, &raced(&[400.0; 5]));
        assert_eq!(sentence.as_deref(), Some("\"Candidate\" took 33 ms, but its runs are too few or too uneven."));
    }
}
