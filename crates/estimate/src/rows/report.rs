//! Estimates as a report shows them.

use serde::Serialize;
use sparql_query::model::Query;
use sparql_query::offsets::{Offsets, TextRange};

use super::Estimator;
use super::pattern::Walk;

/// A step blows up if it multiplies the rows by this much, and leaves at least [`MANY_ROWS`].
const BLOW_UP: f64 = 10.0;
const MANY_ROWS: f64 = 10_000.0;

#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub struct RowEstimate {
    pub range: TextRange,
    /// Rows of this pattern alone.
    pub rows: f64,
    /// Rows once it is joined with what stands before it in its group.
    pub joined_rows: f64,
    /// Whether the rows multiply here far beyond what came before.
    pub blow_up: bool,
    pub basis: EstimateBasis,
}

/// What an estimate rests on, from the weakest to the best.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
#[serde(rename_all = "kebab-case")]
pub enum EstimateBasis {
    Shape,
    Counts,
    CharacteristicSets,
}

/// The estimate at each pattern, in the order of the text, and for the whole query before its modifiers.
pub fn report(query: &Query, estimator: &Estimator, offsets: &Offsets) -> (Vec<RowEstimate>, Option<f64>) {
    let mut walk = Walk::new(estimator);
    walk.steps = Some(Vec::new());
    let rows = walk.select_pattern(&query.body, estimator.default_graph(query));
    let mut steps = walk.steps.unwrap_or_default();
    steps.retain(|step| !step.origin.is_none());
    steps.sort_by_key(|step| step.origin.range().start);
    let estimates = steps.iter().map(|step| RowEstimate {
        range: offsets.range(step.origin.range()),
        rows: whole(step.alone),
        joined_rows: whole(step.after),
        blow_up: step.joins && step.after >= MANY_ROWS && step.after >= BLOW_UP * step.before,
        basis: step.basis,
    });
    (estimates.collect(), (!query.body.pattern.origin.is_none()).then(|| whole(rows.count)))
}

/// Zero is shown only where nothing can match.
fn whole(rows: f64) -> f64 {
    if rows > 0.0 { rows.round().max(1.0) } else { 0.0 }
}
