//! What an operation tells its caller while it runs.

use serde::Serialize;

use crate::diagnosis::Diagnosis;

/// Round 0 is the warm-up.
#[derive(Clone, Copy, Debug, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Run {
    pub round: u32,
    /// A lower bound, unless the run finished.
    pub ms: f64,
    /// `cut-off`: stopped by us because it had already lost. `ms` is a lower bound unless `ok`.
    pub outcome: Outcome,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
#[serde(rename_all = "kebab-case")]
pub enum Outcome {
    Ok,
    /// Stopped by us because it had already lost.
    CutOff,
    Timeout,
    Failed,
}

#[derive(Clone, Debug, Default, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(optional_fields))]
pub struct Progress {
    /// A sentence for a status line.
    pub message: String,
    /// From 0 to 1, where it can be told.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fraction: Option<f64>,
    /// The run that has just ended, in compare, tune and template.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub run: Option<LabelledRun>,
    /// Where the original's time goes, as soon as Tune knows.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub diagnosis: Option<Diagnosis>,
}

#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct LabelledRun {
    pub label: String,
    pub round: u32,
    pub ms: f64,
    pub outcome: Outcome,
}

impl LabelledRun {
    pub fn new(label: &str, Run { round, ms, outcome }: Run) -> Self {
        Self { label: label.to_owned(), round, ms, outcome }
    }
}
