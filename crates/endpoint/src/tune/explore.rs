//! Which formulation to run next: first for speed, then for a simpler or a portable one that is as fast.

use sparql_advisor::search::{Search, Sketch, Trait};

use super::guide::Guide;
use super::{Candidate, Trial};
use crate::progress::Outcome;
use crate::protocol::Failure;
use crate::source::same_tokens;
use crate::verify::CheckVerdict;

const MOST_FOR_SPEED: usize = 28;
/// A search from measured rows may add this many.
const MOST_AFTER_DIAGNOSIS: usize = 12;
const MOST_SIMPLER: usize = 10;
const MOST_PORTABLE: usize = 3;
/// A new leader must gain this much for the search to look round it, and a sketch must have hope of it to be tried.
const PROGRESS: f64 = 0.8;
/// One candidate in so many may be a long shot.
const LONG_SHOT_TURN: usize = 6;
/// Below this, a time is mostly that of the request.
const INSTANT_MS: f64 = 5.0;
/// So many queries may be left running on a store that cannot be told to stop them.
const MOST_STRAGGLERS: usize = 4;

struct Exploration<'e, 'w> {
    search: &'e mut Search<'w>,
    guide: Guide,
    /// The numbers of the sketches that have been dealt with.
    tried: Vec<usize>,
}

impl Trial<'_> {
    pub(super) async fn explore(&mut self, search: &mut Search<'_>) -> Result<(), Failure> {
        let mut exploration = Exploration { search, guide: Guide::default(), tried: vec![0] };
        // The numbers of an earlier search mean nothing in this one.
        self.candidates[1..].iter_mut().for_each(|candidate| candidate.sketch = None);
        exploration.learn(0, &self.candidates[0], None);
        self.seek_speed(&mut exploration).await?;
        self.is_search_exhausted = self.may_seek_speed();
        self.simplify(&mut exploration).await?;
        self.seek_portable(&mut exploration).await
    }

    /// Whether a candidate may still be tried for speed. The runs that are kept serve to simplify the leader.
    fn may_seek_speed(&self) -> bool {
        let most = MOST_FOR_SPEED + if self.diagnosis.is_some() { MOST_AFTER_DIAGNOSIS } else { 0 };
        self.candidates.len() <= most && self.may_go_on(4.0)
    }

    /// Whether another candidate may be run, leaving the time for the race and so many runs of the leader.
    pub(super) fn may_go_on(&self, runs_kept: f64) -> bool {
        let (original_ms, leading_ms) = (self.original_ms().unwrap_or(0.0), self.leading_ms().unwrap_or(0.0));
        // A narrow lead takes several rounds against the original to show.
        let race_ms = match original_ms / leading_ms {
            gain if gain < 1.25 => 0.0,
            gain if gain < 3.0 => 3.6 * (original_ms + leading_ms),
            _ => 6.0 * leading_ms,
        };
        let kept_ms = (race_ms + runs_kept * (leading_ms + 20.0)).clamp(0.1 * self.budget_ms, 0.5 * self.budget_ms);
        let kept_ms = kept_ms.max(self.kept_for_diagnosis_ms());
        self.client.remaining_ms() > kept_ms && self.stragglers() < MOST_STRAGGLERS && !self.is_disputed
    }

    /// Dropped runs that may be far slower than the original, on a store that cannot be told to stop them.
    fn stragglers(&self) -> usize {
        if self.client.can_stop_queries() {
            return 0;
        }
        let original_ms = self.original_ms().unwrap_or(0.0);
        let runs = self.candidates[1..].iter().flat_map(|candidate| &candidate.timing.runs);
        runs.filter(|run| matches!(run.outcome, Outcome::CutOff | Outcome::Timeout) && run.ms >= original_ms).count()
            + self.checks.iter().filter(|check| check.timed_out()).count()
    }

    async fn seek_speed(&mut self, exploration: &mut Exploration<'_, '_>) -> Result<(), Failure> {
        while self.may_seek_speed() {
            let leading_ms = self.leading_ms().unwrap_or(f64::INFINITY);
            let all: Vec<usize> = (0..exploration.search.sketches().len()).collect();
            // Even a query that takes no time is worth a few tries, since its data may grow.
            let is_early = self.candidates.len() <= 3;
            let bar_ms = if is_early {
                f64::INFINITY
            } else if leading_ms > INSTANT_MS {
                leading_ms * PROGRESS
            } else {
                0.0
            };
            let hoped_for = self.ahead_of_stall(exploration).or_else(|| self.most_promising(exploration, &all, bar_ms));
            let is_due = hoped_for.is_none() || self.candidates.len().is_multiple_of(LONG_SHOT_TURN);
            let long_shot =
                if is_due && leading_ms > INSTANT_MS { self.long_shot(exploration, hoped_for.is_none()) } else { None };
            let Some(next) = long_shot.or(hoped_for) else { break };
            if self.try_sketch(exploration, next, leading_ms).await?.is_some_and(|ms| ms < leading_ms * PROGRESS) {
                exploration.search.sketch_neighbours(next);
            }
        }
        Ok(())
    }

    /// While nothing has finished on a store that may soon stall, a sketch that spares it the planning.
    fn ahead_of_stall(&self, exploration: &Exploration) -> Option<usize> {
        if !self.client.stalls_at_own_limit() || self.leading_ms().is_some() || self.candidates.len() > 2 {
            return None;
        }
        let sketches = exploration.search.sketches();
        let steered: Vec<usize> = (0..sketches.len()).filter(|&at| sketches[at].is_vendor).collect();
        self.most_promising(exploration, &steered, f64::INFINITY)
    }

    /// While nothing has gained, a lone step of which the estimates expect little: they may be blind to the cause.
    /// As the last resort it is any lone step, since one that was only tried beside a harmful step shares its blame.
    fn long_shot(&self, exploration: &Exploration, is_last_resort: bool) -> Option<usize> {
        if self.leading_ms()? < self.original_ms()? * PROGRESS {
            return None;
        }
        let sketches = exploration.search.sketches();
        let counts = |it: &Trait| matches!(it, Trait::SlightStep(_)) || is_last_resort && matches!(it, Trait::Step(_));
        let is_lone = |at: &usize| sketches[*at].changes == 1 && sketches[*at].traits.iter().any(counts);
        self.most_promising(exploration, &(0..sketches.len()).filter(is_lone).collect::<Vec<_>>(), f64::INFINITY)
    }

    /// Takes one change after another out of the leader, so long as it stays as fast.
    async fn simplify(&mut self, exploration: &mut Exploration<'_, '_>) -> Result<(), Failure> {
        let most = self.candidates.len() + MOST_SIMPLER;
        let (mut simplified, mut open) = (0, Vec::new());
        while self.candidates.len() < most && self.may_go_on(0.0) {
            let (Some(leading_ms), Some(kept)) = (self.leading_ms(), self.easiest_to_keep()) else { break };
            if kept != simplified {
                let Some(sketch) = self.candidates[kept].sketch else { break };
                (simplified, open) = (kept, exploration.search.simpler(sketch));
            }
            let Some(next) = self.most_promising(exploration, &open, leading_ms * 1.2) else { break };
            self.try_sketch(exploration, next, leading_ms * 0.75).await?;
        }
        Ok(())
    }

    /// Of the candidates that come close to the leader, the one with the fewest changes. None if the original does.
    pub(super) fn easiest_to_keep(&self) -> Option<usize> {
        self.easiest_within(self.leading_ms()? * 1.2 + 2.0)
    }

    pub(super) fn easiest_within(&self, bar_ms: f64) -> Option<usize> {
        let close = self
            .candidates
            .iter()
            .enumerate()
            .filter(|(_, candidate)| candidate.first_ms().is_some_and(|ms| ms <= bar_ms));
        close.min_by_key(|(_, candidate)| candidate.burden()).map(|(at, _)| at).filter(|&at| at > 0)
    }

    async fn seek_portable(&mut self, exploration: &mut Exploration<'_, '_>) -> Result<(), Failure> {
        for _ in 0..MOST_PORTABLE {
            let portable_ms =
                self.leader_among(|candidate| !candidate.uses_vendor_syntax).map_or(f64::INFINITY, |(_, ms)| ms);
            let is_behind = self.leading_ms().is_some_and(|ms| portable_ms > ms * 1.2);
            let sketches = exploration.search.sketches();
            let portable: Vec<usize> = (0..sketches.len()).filter(|&at| !sketches[at].is_vendor).collect();
            let next = self.most_promising(exploration, &portable, portable_ms * PROGRESS);
            let (Some(next), true) = (next, is_behind && self.may_go_on(0.0)) else { break };
            self.try_sketch(exploration, next, portable_ms * 0.5).await?;
        }
        Ok(())
    }

    /// The untried one of these sketches that may well be the fastest, unless none has any hope of `bar_ms`.
    fn most_promising(&self, exploration: &Exploration, among: &[usize], bar_ms: f64) -> Option<usize> {
        let (sketches, guide) = (exploration.search.sketches(), &exploration.guide);
        let is_barred = |sketch: &Sketch| {
            self.checks
                .iter()
                .any(|done| done.verdict != CheckVerdict::Confirmed && sketch.checks.contains(&done.check))
        };
        let is_open = |at: &usize| {
            !exploration.tried.contains(at) && !is_barred(&sketches[*at]) && guide.hope(sketches, *at, 2.0) < bar_ms
        };
        let hopes = among.iter().copied().filter(is_open).map(|at| (at, guide.hope(sketches, at, 0.8)));
        hopes.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(at, _)| at)
    }

    /// Runs a sketch, for as long as it has a chance against `rival_ms`. Gives its time if it may win.
    async fn try_sketch(
        &mut self,
        exploration: &mut Exploration<'_, '_>,
        sketch: usize,
        rival_ms: f64,
    ) -> Result<Option<f64>, Failure> {
        exploration.tried.push(sketch);
        let Ok(Some(mut formulation)) = exploration.search.formulate(sketch) else { return Ok(None) };
        formulation.needs_comparing |= self.is_mended;
        if let Some(known) = self.candidates.iter().position(|it| same_tokens(&it.timing.query, &formulation.text)) {
            if self.candidates[known].sketch.is_none() {
                self.candidates[known].sketch = Some(sketch);
                exploration.learn(sketch, &self.candidates[known], self.original_ms());
            }
            return Ok(None);
        }
        let candidate = Candidate::new(formulation, sketch, &exploration.search.sketches()[sketch], &self.candidates);
        self.candidates.push(candidate);
        let at = self.candidates.len() - 1;
        self.screen(at, rival_ms).await?;
        exploration.learn(sketch, &self.candidates[at], self.original_ms());
        Ok(self.candidates[at].first_ms())
    }
}

impl Exploration<'_, '_> {
    fn learn(&mut self, sketch: usize, candidate: &Candidate, original_ms: Option<f64>) {
        let Some(run) = candidate.timing.runs.last() else { return };
        // Its guess was wrong, and its check bars that. It says nothing of its plan or its writing.
        if candidate.differs() && !candidate.conditions.is_empty() {
            return;
        }
        let ms = match (candidate.timing.median_ms, run.outcome) {
            // What gave a wrong answer or an error is of no more use than a slow query.
            _ if candidate.differs() || run.outcome == Outcome::Failed => {
                original_ms.unwrap_or(10_000.0).max(run.ms) * 2.0
            }
            (Some(_), _) => candidate.timing.sample().into_iter().fold(f64::INFINITY, f64::min),
            (None, _) => run.ms * 2.5,
        };
        self.guide.observe(self.search.sketches(), sketch, ms);
    }
}
