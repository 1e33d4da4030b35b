//! Tune's use of `explain`: to search again from measured rows, and to say why nothing is faster.

use sparql_advisor::search::{Scope, Workshop};

use super::{Status, Trial};
use crate::diagnosis::Cause;
use crate::explain::{Examination, examine};
use crate::progress::Progress;
use crate::protocol::Failure;

/// The share of the remaining time that explaining may take before the search, and between two searches.
const SHARE_BEFORE: f64 = 0.35;
const SHARE_BETWEEN: f64 = 0.6;
/// Below this gain a search has found nothing, and below the second it is worth another if time is ample.
const NO_GAIN: f64 = 1.25;
const SLIGHT_GAIN: f64 = 2.0;
/// Ample time is that of so many runs of the original.
const AMPLE_RUNS: f64 = 25.0;

impl Trial<'_> {
    /// Searches, with an explanation first if that is asked for, and after if little was gained.
    pub(super) async fn search(
        &mut self,
        workshop: &mut Workshop<'_>,
        mut scope: Scope,
        explains_first: bool,
    ) -> Result<(), Failure> {
        if explains_first {
            self.diagnose(workshop, &mut scope, SHARE_BEFORE).await?;
        }
        let search_ms = self.search_once(workshop, scope).await?;
        let is_ample = self.client.remaining_ms() > AMPLE_RUNS * self.original_ms().unwrap_or(0.0);
        if self.awaits_diagnosis() && self.gain() < if is_ample { SLIGHT_GAIN } else { NO_GAIN } {
            let cause = self.diagnose(workshop, &mut scope, SHARE_BETWEEN).await?;
            let may_help = !matches!(cause, None | Some(Cause::Output | Cause::Service | Cause::None | Cause::Unknown));
            if may_help && self.client.remaining_ms() > 2.0 * search_ms && self.may_go_on(2.0) {
                self.search_once(workshop, scope).await?;
            }
        }
        self.retry_unfinished_original().await?;
        self.race().await?;
        let original = &self.candidates[0].timing;
        if self.awaits_diagnosis() && self.candidates[1..].iter().all(|it| it.judged(original) != Status::Faster) {
            self.diagnose(workshop, &mut scope, 0.9).await?;
        }
        Ok(())
    }

    /// Gives the time that it took to come up with the formulations.
    async fn search_once(&mut self, workshop: &Workshop<'_>, scope: Scope) -> Result<f64, Failure> {
        self.say("Looking for other formulations");
        let started = self.client.elapsed_ms();
        let Some(mut search) = workshop.search(scope) else { return Ok(0.0) };
        let search_ms = self.client.elapsed_ms() - started;
        self.explore(&mut search).await?;
        Ok(search_ms)
    }

    /// How many times faster the leader's first run was than the original's.
    fn gain(&self) -> f64 {
        match (self.original_ms(), self.leading_ms()) {
            (Some(original_ms), Some(leading_ms)) => original_ms / leading_ms,
            (None, Some(_)) => f64::INFINITY,
            (_, None) => 1.0,
        }
    }

    fn awaits_diagnosis(&self) -> bool {
        // The ranges of a mended text are not the user's.
        self.diagnosis.is_none() && !self.is_mended
    }

    /// The time to hold back for an explanation, so long as nothing has gained.
    pub(super) fn kept_for_diagnosis_ms(&self) -> f64 {
        if !self.awaits_diagnosis() || self.gain() >= NO_GAIN {
            return 0.0;
        }
        self.original_ms().map_or(f64::INFINITY, |ms| 500.0 + 4.0 * ms).min(self.budget_ms / 4.0)
    }

    /// Explains the original, and lets the searches that follow go by what was measured.
    async fn diagnose(
        &mut self,
        workshop: &mut Workshop<'_>,
        scope: &mut Scope,
        share: f64,
    ) -> Result<Option<Cause>, Failure> {
        if !self.awaits_diagnosis() {
            return Ok(None);
        }
        let original = &self.candidates[0].timing;
        let bytes = self.reference.as_ref().filter(|_| original.median_ms.is_some()).map(|it| it.receipt.bytes);
        let allowed_ms = self.client.remaining_ms() * share;
        let examination = examine(&mut self.client, workshop, original, bytes, allowed_ms).await;
        let Some(Examination { diagnosis, measured, blamed, stopped }) = examination else { return Ok(None) };
        let cause = diagnosis.bottleneck.cause;
        let message = diagnosis.bottleneck.message.clone();
        self.transport.progress(&Progress { message, diagnosis: Some(diagnosis.clone()), ..Progress::default() });
        self.diagnosis = Some(diagnosis);
        workshop.learn(&measured);
        // For the other causes, the cure may lie anywhere in the pattern.
        if matches!(cause, Cause::Scan | Cause::PerRow | Cause::Path) {
            scope.focus = blamed;
        }
        stopped.map_or(Ok(Some(cause)), Err)
    }
}
