//! The final rounds: the original and the few best candidates, in turn, until one has won or none can.

use super::{Candidate, Search};
use crate::measure::Patience;
use crate::protocol::Failure;

const FINALISTS: usize = 3;
const ROUNDS: u32 = 7;
/// Rounds up to this long are cheap enough to repeat for the sake of a steady median.
const QUICK_ROUND_MS: f64 = 1500.0;

impl Search<'_> {
    pub(super) async fn race(&mut self) -> Result<(), Failure> {
        let mut field = self.finalists();
        for round in 1..=ROUNDS {
            let round_ms: f64 = field.iter().filter_map(|at| self.candidates[*at].timing.median_ms).sum();
            let is_enough = round > if round_ms < QUICK_ROUND_MS { 3 } else { 1 };
            if round_ms * 1.3 > self.client.remaining_ms() || (field.len() == 1 && (is_enough || round_ms > 5000.0)) {
                break;
            }
            self.say(&format!("Timing, round {round}"));
            // Each takes its turn at going first.
            let turn = 1.min(field.len());
            field.rotate_left(turn);
            for &at in &field {
                let timing = &mut self.candidates[at].timing;
                let patience = Patience::Timeout(2000.0 + 5.0 * timing.median_ms.unwrap_or(0.0));
                self.candidates[at].is_eligible &= timing.time(&mut self.client, round, patience).await? || at == 0;
            }
            self.drop_losers(&mut field, round, round_ms);
        }
        Ok(())
    }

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
        field
    }

    fn drop_losers(&self, field: &mut Vec<usize>, round: u32, round_ms: f64) {
        let (entrants, original) = (field.clone(), &self.candidates[0].timing);
        let is_beaten = |loser: &Candidate| {
            let mut others = entrants.iter().map(|at| &self.candidates[*at]);
            others.any(|other| other.is_eligible && other.timing.beats(&loser.timing))
        };
        let is_quick = round_ms < QUICK_ROUND_MS;
        field.retain(|at| {
            let candidate = &self.candidates[*at];
            let gain = original.median_ms.zip(candidate.timing.median_ms).map(|(original, own)| original / own);
            let is_hopeless = round >= if is_quick { 3 } else { 2 } && gain.is_some_and(|gain| gain < 1.1);
            match at {
                0 => original.failure.is_none() && (!is_beaten(candidate) || (is_quick && round < 3)),
                _ => candidate.is_eligible && !is_hopeless && !is_beaten(candidate),
            }
        });
        // Once the original is out, candidates that cannot be told apart are as good as each other.
        if round >= 4 && !field.contains(&0) {
            field.truncate(1);
        }
    }
}
