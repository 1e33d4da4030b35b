//! The final rounds: the original and the few best candidates, in turn, until one has won or none can.

use super::Trial;
use crate::measure::{Patience, Timing, margins};
use crate::protocol::Failure;

const FINALISTS: usize = 2;
const ROUNDS: u32 = 9;
/// Rounds up to this long are cheap enough to repeat for the sake of a steady median.
const QUICK_ROUND_MS: f64 = 1500.0;
/// Runs up to this long are easily upset by noise, and cheap enough for one more finalist.
const QUICK_RUN_MS: f64 = 200.0;

impl Trial<'_> {
    pub(super) async fn race(&mut self) -> Result<(), Failure> {
        // The rounds would time the cache, so the first runs stand.
        if self.client.caches_answers() {
            return Ok(());
        }
        self.rule_out_cold_start().await?;
        let mut field = self.finalists();
        for round in 1..=ROUNDS {
            self.fit_to_budget(&mut field);
            let round_ms = self.round_ms(&field);
            let is_enough = round > if round_ms < QUICK_ROUND_MS { 3 } else { 1 };
            if field.is_empty()
                || round_ms * 1.3 > self.client.remaining_ms()
                || (field.len() == 1 && (is_enough || round_ms > 5000.0))
            {
                break;
            }
            self.say(&format!("Timing, round {round}"));
            // Each takes its turn at going first.
            field.rotate_left(1);
            for &at in &field {
                let timing = &mut self.candidates[at].timing;
                let patience = Patience::Timeout(2000.0 + 5.0 * timing.median_ms.unwrap_or(0.0));
                self.candidates[at].is_eligible &= timing.time(&mut self.client, round, patience).await? || at == 0;
            }
            self.drop_losers(&mut field, round, round_ms);
        }
        Ok(())
    }

    /// An original that the rounds have no time for would lose on its first runs, which a cold store makes slow. So it
    /// runs once more, for as long as it could still keep up with the leader.
    async fn rule_out_cold_start(&mut self) -> Result<(), Failure> {
        let mut field = self.finalists();
        self.fit_to_budget(&mut field);
        if self.original_ms().is_none() || field.contains(&0) {
            return Ok(());
        }
        let (leading_ms, (ratio, gap_ms)) = (self.leading_ms().unwrap_or(0.0), margins(1));
        let patience = Patience::CutOff((leading_ms * ratio + gap_ms).min(self.client.remaining_ms() / 2.0));
        self.candidates[0].timing.time(&mut self.client, 1, patience).await.map(drop)
    }

    fn round_ms(&self, field: &[usize]) -> f64 {
        field.iter().filter_map(|at| self.candidates[*at].timing.median_ms).sum()
    }

    /// Spares the runs of an original that is beaten beyond doubt, or else of the slowest candidates, if time is short.
    fn fit_to_budget(&self, field: &mut Vec<usize>) {
        let is_short = |field: &[usize]| self.round_ms(field) * 3.0 > self.client.remaining_ms();
        let original = &self.candidates[0].timing;
        if is_short(field) && field.iter().any(|&at| self.candidates[at].timing.beats(original)) {
            field.retain(|&at| at != 0);
        }
        while is_short(field) && field.len() > 2 {
            let ms = |at: &usize| self.candidates[*at].timing.median_ms.filter(|_| *at != 0).unwrap_or(0.0);
            let slowest = field.iter().copied().max_by(|a, b| ms(a).total_cmp(&ms(b)));
            field.retain(|&at| Some(at) != slowest);
        }
    }

    /// The fastest, and the simplest and the portable one if they come close.
    fn finalists(&self) -> Vec<usize> {
        let original_ms = self.candidates[0].first_ms();
        // The first run of a candidate is colder than the original's, so one that only keeps up may yet win.
        let bar_ms = original_ms.map_or(f64::INFINITY, |ms| if ms < 1000.0 { ms * 1.1 + 5.0 } else { ms * 0.9 });
        let bar_ms = bar_ms.min(self.leading_ms().unwrap_or(0.0) * 2.0 + 20.0);
        let mut field: Vec<usize> = original_ms.map(|_| 0).into_iter().collect();
        for _ in 0..FINALISTS {
            let rest = (1..self.candidates.len()).filter(|at| !field.contains(at));
            let times = rest.filter_map(|at| Some((at, self.candidates[at].first_ms().filter(|ms| *ms <= bar_ms)?)));
            field.extend(times.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(at, _)| at));
        }
        let portable = self.leader_among(|candidate| !candidate.uses_vendor_syntax).filter(|(_, ms)| *ms <= bar_ms);
        // One slow first run must not cost a simple candidate the chance to show that it is as fast.
        let simple = [self.easiest_to_keep(), self.easiest_within(bar_ms).filter(|_| bar_ms < QUICK_RUN_MS)];
        for at in simple.into_iter().flatten().chain(portable.map(|(at, _)| at)) {
            field.extend((!field.contains(&at)).then_some(at));
        }
        field
    }

    fn drop_losers(&self, field: &mut Vec<usize>, round: u32, round_ms: f64) {
        let (entrants, original) = (field.clone(), &self.candidates[0].timing);
        let (is_quick, ratio) =
            (round_ms < QUICK_ROUND_MS, |slow: &Timing, fast: &Timing| Some(slow.median_ms? / fast.median_ms?));
        // Looking after every round would let luck through, so only a rout ends the race early.
        let is_beaten = |loser: &Timing| {
            entrants.iter().map(|at| &self.candidates[*at]).any(|other| {
                let is_rout = ratio(loser, &other.timing) >= Some(if round > 1 { 2.5 } else { 4.0 });
                other.is_eligible && other.timing.beats(loser) && (is_rout || round >= if is_quick { 6 } else { 4 })
            })
        };
        field.retain(|at| {
            let candidate = &self.candidates[*at];
            let least_gain = match round {
                ..=1 => 0.0,
                2 if is_quick => 0.0,
                2..=4 => 1.05,
                _ => 1.12,
            };
            let is_hopeless = ratio(original, &candidate.timing).is_some_and(|gain| gain < least_gain);
            match at {
                0 => original.failure.is_none() && (!is_beaten(original) || (is_quick && round < 3)),
                _ => candidate.is_eligible && !is_hopeless && !is_beaten(&candidate.timing),
            }
        });
        // Once the original is out, candidates that cannot be told apart are as good as each other.
        if round >= 3 && !field.contains(&0) {
            field.clear();
        }
    }
}
