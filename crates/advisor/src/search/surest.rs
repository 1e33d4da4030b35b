//! The choice among sketches where none can be measured.

use sparql_optimizer::plan::Tactics;
use sparql_query::model::{ElementKind, Query};
use sparql_stores::steering::Writing;

use super::{Formulation, Search};

/// Estimates are often out by a factor of two or three, so a lesser gain is left for Tune to measure.
const SURE_GAIN: f64 = 4.0;
/// Of two formulations, the one with a change more must be estimated to be this many times faster.
const WORTH_OF_A_CHANGE: f64 = 1.5;
/// What the rules advise is known to help typical queries. It is taken unless it is estimated to cost this much more.
const TOLERATED_LOSS: f64 = 1.05;

impl Search<'_> {
    /// The proven formulation that is surest to be faster, if any is sure enough.
    pub fn surest(&mut self) -> Result<Option<Formulation>, String> {
        let advised = self.add_optimized().map(|form| self.sketch(form, Tactics::WRITTEN, &[Writing::PLAIN]));
        let original = self.sketches[0].estimate;
        let doubted = |at: usize| self.sketches[at].estimate * self.sketches[at].doubt;
        let margin = |at: usize| SURE_GAIN * if self.sketches[at].is_vendor { 1.0 } else { self.cx.steering().caprice };
        // A store that plans by itself places a new subquery where it likes, unless its own syntax says otherwise.
        let is_gamble = |at: usize| {
            let sketch = &self.sketches[at];
            self.cx.steering().caprice > 1.0
                && !sketch.is_vendor
                && subqueries(&sketch.query) > subqueries(self.cx.query)
        };
        let is_sure =
            |at: &usize| self.cx.dataset.is_some() && doubted(*at) * margin(*at) <= original && !is_gamble(*at);
        let is_harmless = |at: &usize| self.sketches[*at].estimate <= original * TOLERATED_LOSS;

        let mut sure: Vec<usize> = (1..self.sketches.len()).filter(is_sure).collect();
        // Each change is more to read, and gives a capricious store one more chance to plan badly.
        let toll = self.cx.steering().caprice.sqrt().max(WORTH_OF_A_CHANGE);
        let risked = |at: usize| doubted(at) * toll.powi(self.sketches[at].changes as i32);
        sure.sort_by(|&a, &b| risked(a).total_cmp(&risked(b)));
        for sketch in sure.into_iter().chain(advised.into_iter().flatten().filter(is_harmless)) {
            let is_proven = |it: &Formulation| it.conditions.is_empty() && !it.needs_comparing;
            if let Some(formulation) = self.formulate(sketch)?.filter(is_proven) {
                return Ok(Some(formulation));
            }
        }
        Ok(None)
    }
}

fn subqueries(query: &Query) -> usize {
    let mut count = 0;
    query.walk(&mut |element| count += usize::from(matches!(element.kind, ElementKind::Select(_))));
    count
}
