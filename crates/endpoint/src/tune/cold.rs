//! A second run for an original that did not finish, in case the store was only cold.

use super::Trial;
use crate::answer::{Verdict, judge};
use crate::measure::{Patience, Timing, margins};
use crate::protocol::Failure;
use crate::words::{duration, warn};

impl Trial<'_> {
    /// It runs for as long as it could still keep up with the leader. If it finishes, its answer is the reference.
    pub(super) async fn retry_unfinished_original(&mut self) -> Result<(), Failure> {
        let (None, Some(leading_ms)) = (self.original_ms(), self.leading_ms()) else { return Ok(()) };
        let (ratio, gap_ms) = margins(1);
        let patience = Patience::CutOff((leading_ms * ratio + gap_ms).min(self.client.remaining_ms() / 2.0));
        let unfinished = self.candidates[0].timing.clone();
        let original = &mut self.candidates[0].timing;
        let Some(answer) = original.digest(&mut self.client, &self.shape, 0, patience).await? else { return Ok(()) };
        original.failure = None;
        // Each candidate that may win has agreed with the stand-in.
        let Some(agreement) = self.reference.as_ref().map(|stand_in| judge(&self.shape, &answer, stand_in)) else {
            return Ok(());
        };
        for candidate in self.candidates[1..].iter_mut().filter(|candidate| candidate.is_eligible) {
            candidate.is_eligible = agreement.verdict != Verdict::Different;
            candidate.agreement = Some(agreement.clone());
        }
        let repeat_ms = answer.receipt.ms;
        self.reference = Some(answer);
        if self.client.keeps_plans() && !self.finishes_as_new_text(patience).await? {
            self.candidates[0].timing = unfinished;
            let warning = format!(
                "A repeat of the original took only {}, because the store had compiled it by then. That time does not \
                 count: it is slow again once its text changes or the store drops its plan.",
                duration(repeat_ms)
            );
            warn(&mut self.client.warnings, warning);
        }
        Ok(())
    }

    /// Tells a store that was cold from one that takes long to compile the original.
    async fn finishes_as_new_text(&mut self, patience: Patience) -> Result<bool, Failure> {
        let text = format!("{}\n# Not sent before: {}", self.candidates[0].timing.query, self.transport.now());
        let mut timing = Timing::new("Original, as a new text", &text);
        Ok(timing.digest(&mut self.client, &self.shape, 0, patience).await?.is_some())
    }
}
