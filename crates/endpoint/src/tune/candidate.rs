//! One formulation, with what has been measured of it.

use serde::Serialize;
use sparql_advisor::RuleName;
use sparql_advisor::search::{Condition, Formulation, Sketch};

use crate::answer::{Agreement, Verdict};
use crate::measure::Timing;
use crate::progress::Outcome;

#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct Candidate {
    #[serde(flatten)]
    pub timing: Timing,
    /// What was changed, a sentence for each rewrite.
    pub steps: Vec<String>,
    /// What made the original slow, if this is faster.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cause: Option<String>,
    /// Whether it adds syntax that only this store has.
    pub uses_vendor_syntax: bool,
    /// The rules applied.
    pub rules: Vec<RuleName>,
    /// False when it rests on facts about this data.
    pub holds_on_any_data: bool,
    /// Against the original. One that was cut off before the original's time is `no-gain`.
    pub status: Status,
    /// Whether it was stopped for being far behind the leader, so that its time is a lower bound.
    pub is_cut_off: bool,
    /// Its answer against the original's.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub agreement: Option<Agreement>,
    /// Its label without what tells it from others that do the same.
    #[serde(skip)]
    pub(super) title: String,
    /// Whether its answer allows it to win.
    #[serde(skip)]
    pub(super) is_eligible: bool,
    /// Whether the store is unreliable on its shape, so that only the original's own answer can vouch for it.
    #[serde(skip)]
    pub(super) needs_comparing: bool,
    /// Whether the original has each such shape too.
    #[serde(skip)]
    pub(super) inherits_doubt: bool,
    /// What a comparison of the answers would settle.
    #[serde(skip)]
    pub(super) cautions: Vec<String>,
    /// What the endpoint has yet to confirm.
    #[serde(skip)]
    pub(super) conditions: Vec<Condition>,
    /// The number of its sketch in the present search.
    #[serde(skip)]
    pub(super) sketch: Option<usize>,
    #[serde(skip)]
    pub(super) changes: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
#[serde(rename_all = "kebab-case")]
pub enum Status {
    Original,
    Best,
    Faster,
    NoGain,
    Slower,
    Different,
    Failed,
    NotRun,
}

impl Candidate {
    pub(super) fn original(query: &str) -> Self {
        Self {
            timing: Timing::new("Original", query),
            steps: Vec::new(),
            cause: None,
            uses_vendor_syntax: false,
            rules: Vec::new(),
            holds_on_any_data: true,
            status: Status::Original,
            is_cut_off: false,
            agreement: None,
            title: String::new(),
            is_eligible: true,
            needs_comparing: false,
            inherits_doubt: false,
            cautions: Vec::new(),
            conditions: Vec::new(),
            sketch: Some(0),
            changes: 0,
        }
    }

    pub(super) fn new(formulation: Formulation, number: usize, sketch: &Sketch, others: &[Self]) -> Self {
        let Formulation { text, title, cause, applied, conditions, needs_comparing, inherits_doubt } = formulation;
        let steps: Vec<String> = applied.iter().map(|step| step.title.clone()).collect();
        let label = free_label(&title, &steps, others);
        let mut rules = Vec::new();
        for step in &applied {
            rules.extend((!rules.contains(&step.rule)).then_some(step.rule));
        }
        Self {
            timing: Timing::new(&label, &text),
            cause: Some(cause),
            uses_vendor_syntax: sketch.is_vendor,
            rules,
            holds_on_any_data: !needs_comparing && applied.iter().all(|step| step.evidence.is_empty()),
            steps,
            status: Status::NotRun,
            is_cut_off: false,
            agreement: None,
            title,
            is_eligible: false,
            needs_comparing,
            inherits_doubt,
            cautions: applied.into_iter().flat_map(|step| step.cautions).collect(),
            conditions,
            sketch: Some(number),
            changes: sketch.changes,
        }
    }

    /// How hard it is to keep. The lower the better.
    pub(super) fn burden(&self) -> (bool, usize, bool, usize) {
        (self.uses_vendor_syntax, self.changes, !self.holds_on_any_data, self.timing.query.len())
    }

    pub(super) fn differs(&self) -> bool {
        self.agreement.as_ref().is_some_and(|agreement| agreement.verdict == Verdict::Different)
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

    /// Whether its runs, though too few to let it win, gave the original's answer in a fraction of its time.
    pub(super) fn is_plainly_faster(&self, original: &Timing) -> bool {
        let is_same = self.agreement.as_ref().is_some_and(|agreement| agreement.verdict == Verdict::Same);
        is_same && self.timing.median_ms.zip(original.median_ms).is_some_and(|(own, all)| own * 2.5 <= all)
    }

    pub(super) fn judged(&self, original: &Timing) -> Status {
        let outlasted = |ms: f64| original.median_ms.is_some_and(|original| ms > original);
        match self.timing.runs.last() {
            None => Status::NotRun,
            Some(_) if self.differs() => Status::Different,
            Some(run) if run.outcome == Outcome::Failed => Status::Failed,
            Some(run) if run.outcome != Outcome::Ok && outlasted(run.ms) => Status::Slower,
            Some(run) if run.outcome == Outcome::Timeout => Status::Failed,
            Some(run) if run.outcome == Outcome::CutOff => Status::NoGain,
            Some(_) if self.outruns(original) => Status::Faster,
            Some(_) if original.beats(&self.timing) => Status::Slower,
            Some(_) => Status::NoGain,
        }
    }
}

/// A candidate is named by what it does. If one of `others` does that too, a further step tells them apart, or else a number.
pub(super) fn free_label(title: &str, steps: &[String], others: &[Candidate]) -> String {
    let further = steps.iter().rev().filter(|step| *step != title).filter_map(|step| step.split_at_checked(1));
    let told: Vec<String> = further.map(|(first, rest)| format!("{title}; {}{rest}", first.to_lowercase())).collect();
    let stem = told.first().map_or(title, String::as_str).to_owned();
    let mut labels = [title.to_owned()].into_iter().chain(told).chain((2..).map(|count| format!("{stem} ({count})")));
    labels.find(|label| others.iter().all(|other| other.timing.label != *label)).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn candidates_with_one_title_are_told_apart_by_their_other_steps() {
        let steps = ["Use one variable", "Fix the order with LATERAL"].map(str::to_owned);
        let mut others = Vec::new();
        for _ in 0..3 {
            let timing = Timing::new(&free_label(&steps[0], &steps, &others), "ASK {}");
            others.push(Candidate { timing, ..Candidate::original("") });
        }
        let labels: Vec<&str> = others.iter().map(|other| other.timing.label.as_str()).collect();
        let told = "Use one variable; fix the order with LATERAL";
        assert_eq!(labels, ["Use one variable", told, &format!("{told} (2)")]);
    }
}
