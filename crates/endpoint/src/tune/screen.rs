//! A candidate's first run, and whether its answer lets it win.

use super::Trial;
use crate::answer::{Agreement, Digest, Verdict, Widened, judge};
use crate::measure::Patience;
use crate::protocol::Failure;
use crate::verify::{Check, CheckVerdict};
use crate::words::{counted, warn};

const MOST_CHECKS: usize = 16;
/// So many candidates with one answer stand for an original that gave none.
const ENOUGH_WITNESSES: usize = 3;
/// A first run pays for compiling and for cold pages, and any run may meet a stall.
const SLACK_MS: f64 = 120.0;

impl Trial<'_> {
    /// Runs a candidate for its answer and a first time. It is cut off when it has clearly lost to `rival_ms`.
    pub(super) async fn screen(&mut self, at: usize, rival_ms: f64) -> Result<(), Failure> {
        self.say(&format!("Candidate {at}: {}", self.candidates[at].steps.join("; ")));
        let lost_ms = (rival_ms * 2.0).min(self.original_ms().map_or(f64::INFINITY, |ms| ms * 1.3))
            + SLACK_MS.max(self.budget_ms / 200.0);
        let most_ms = self.client.remaining_ms() / 3.0;
        let patience = if lost_ms < most_ms { Patience::CutOff(lost_ms) } else { Patience::Timeout(most_ms) };
        let leading_ms = self.leading_ms().unwrap_or(f64::INFINITY);
        let timing = &mut self.candidates[at].timing;
        let Some(answer) = timing.digest(&mut self.client, &self.shape, 0, patience).await? else { return Ok(()) };
        // The original had two runs, so one that is cheap and not far behind gets a second too.
        let ms = answer.receipt.ms;
        if ms < self.budget_ms / 40.0 && (0.8..2.0).contains(&(ms / leading_ms)) {
            timing.time(&mut self.client, 0, patience).await?;
        }
        let fastest_ms = timing.sample().into_iter().fold(ms, f64::min);
        if let Some(original_ms) = self.original_ms() {
            self.compare_with_original(at, &answer, original_ms).await?;
            // Only the checks of one that could win, or that they could explain, are worth their time.
            let is_worth = fastest_ms < (rival_ms * 1.7).min(original_ms * 1.1 + 5.0) || self.candidates[at].differs();
            self.prove(at, is_worth).await?;
            if self.candidates[at].differs() && self.candidates[at].conditions.is_empty() {
                self.repeat_original().await?;
            }
        } else {
            self.prove(at, fastest_ms < rival_ms * 1.7).await?;
            self.compare_with_others(at, answer);
        }
        let candidate = &mut self.candidates[at];
        candidate.is_eligible &= candidate.conditions.is_empty() && !self.is_disputed;
        Ok(())
    }

    /// Runs the original a second time, if it has not been and the budget allows, to see if its answer is the same.
    pub(super) async fn repeat_original(&mut self) -> Result<(), Failure> {
        let limit_ms = self.client.remaining_ms() / 3.0;
        // A cache would give the same answer, and a time that says nothing.
        let is_needless = self.is_reference_repeated || self.client.caches_answers();
        if is_needless || self.original_ms().is_none_or(|ms| ms * 1.5 > limit_ms) {
            return Ok(());
        }
        self.is_reference_repeated = true;
        let again =
            self.candidates[0].timing.digest(&mut self.client, &self.shape, 0, Patience::CutOff(limit_ms)).await?;
        let agreement = again.zip(self.reference.as_ref()).map(|(again, first)| judge(&self.shape, first, &again));
        if let Some(agreement) = agreement.filter(|agreement| agreement.verdict == Verdict::Different) {
            self.dispute(format!(
                "The store gave the original two different answers, so no rewrite can be checked against it. {}",
                agreement.reason
            ));
        }
        Ok(())
    }

    fn dispute(&mut self, warning: String) {
        self.is_disputed = true;
        warn(&mut self.client.warnings, warning);
        self.candidates[1..].iter_mut().for_each(|candidate| candidate.is_eligible = false);
    }

    /// Strikes off the candidate's conditions that the endpoint confirms. Only if `may_ask` is it asked anew.
    async fn prove(&mut self, at: usize, may_ask: bool) -> Result<(), Failure> {
        while let Some(condition) = self.candidates[at].conditions.last().cloned() {
            let is_new = self.checks.iter().all(|done| done.check != condition.check);
            if is_new && may_ask && self.checks.len() < MOST_CHECKS {
                self.say(&format!("Checking: {}", condition.message));
                let worth_ms = self.original_ms().map_or(f64::INFINITY, |ms| 500.0 + 2.0 * ms);
                let limit_ms = worth_ms.min(self.client.remaining_ms() * 0.6);
                let check =
                    Check::run(&mut self.client, condition.rule, &condition.message, &condition.check, limit_ms)
                        .await?;
                let was_dropped = check.timed_out();
                self.checks.push(check);
                if was_dropped {
                    self.client.settle().await?;
                }
            }
            if !self.checks.iter().any(|done| done.check == condition.check && done.verdict == CheckVerdict::Confirmed)
            {
                break;
            }
            self.candidates[at].conditions.pop();
        }
        Ok(())
    }

    /// Without the original's answer, that of a candidate stands in for it.
    fn compare_with_others(&mut self, at: usize, answer: Digest) {
        let candidate = &mut self.candidates[at];
        let is_right = candidate.conditions.is_empty() && answer.receipt.is_whole();
        let is_proven = is_right && !candidate.needs_comparing;
        // The original would be no surer on this store, so others that agree with it are the best that can be had.
        let may_vouch = is_proven || is_right && candidate.inherits_doubt;
        let rows = counted(answer.rows, "row");
        let reason = format!("The original gave no answer to compare with this one's {rows}.");
        candidate.agreement = Some(Agreement::new(Verdict::Undecided, reason));
        candidate.is_eligible = is_proven;
        let Some(reference) = &self.reference else {
            if may_vouch {
                (self.reference, self.witnesses) = (Some(answer), vec![at]);
            }
            return;
        };
        match judge(&self.shape, reference, &answer).verdict {
            Verdict::Same => {
                self.witnesses.extend(may_vouch.then_some(at));
                let is_vouched_for = self.witnesses.len() >= ENOUGH_WITNESSES
                    || self.witnesses.iter().any(|&witness| !self.candidates[witness].needs_comparing);
                let reason =
                    format!("The original gave no answer. This one and another candidate give the same {rows}.");
                for &agreeing in self.witnesses.iter().chain([&at]) {
                    self.candidates[agreeing].is_eligible = is_vouched_for;
                    self.candidates[agreeing].agreement = Some(Agreement::new(Verdict::Undecided, reason.clone()));
                }
            }
            Verdict::Different if self.witnesses.len() >= ENOUGH_WITNESSES => {
                let reason = format!("Its answer is not the one that {} other candidates gave.", self.witnesses.len());
                candidate.agreement = Some(Agreement::new(Verdict::Different, reason));
                candidate.is_eligible = false;
            }
            Verdict::Different if may_vouch => self.dispute(
                "The candidates that finished do not all give the same answer, so none can be trusted here.".to_owned(),
            ),
            Verdict::Different | Verdict::Undecided => {}
        }
    }

    async fn compare_with_original(&mut self, at: usize, answer: &Digest, original_ms: f64) -> Result<(), Failure> {
        let (Some(reference), original) = (&self.reference, &self.candidates[0].timing) else { return Ok(()) };
        let mut agreement = judge(&self.shape, reference, answer);
        if agreement.hangs_on_slice
            && self.candidates[at].timing.sample().iter().any(|ms| *ms < original_ms * 1.1 + 5.0)
        {
            if self.widened.is_none() {
                let limit_ms = (2000.0 + 5.0 * original_ms).min(self.budget_ms / 8.0);
                self.widened = Some(Widened::fetch(&mut self.client, &original.query, &self.shape, limit_ms).await?);
            }
            let settled = self.widened.iter().flatten().find_map(|widened| widened.admits(&self.shape, answer));
            agreement = settled.unwrap_or(agreement);
        }
        // A proof stands in for a comparison that cannot be made, but not against signs that the answer is another.
        self.candidates[at].is_eligible = match agreement.verdict {
            Verdict::Same => true,
            Verdict::Undecided if self.candidates[at].needs_comparing => false,
            Verdict::Undecided => {
                let may_lack_rows = reference.receipt.may_be_cut && reference.rows < answer.rows;
                answer.receipt.is_whole()
                    && (reference.receipt.partial || may_lack_rows || reference.rows == answer.rows)
            }
            Verdict::Different => false,
        };
        self.candidates[at].agreement = Some(agreement);
        Ok(())
    }
}
