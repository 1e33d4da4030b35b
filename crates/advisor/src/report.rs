//! What an analysis gives back: plain data, with UTF-16 offsets as editors count them.

use serde::Serialize;
use sparql_estimate::rows::RowEstimate;
use sparql_query::offsets::{Edit, TextRange};

use crate::names::{RuleName, Variant};

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct Report {
    /// Errors first, then by expected gain on the chosen engine.
    pub findings: Vec<Finding>,
    /// The query after every proven rewrite that is expected to help on the engine.
    pub optimized: String,
    /// The rewrites that led to `optimized`, in order.
    pub applied: Vec<AppliedRewrite>,
    /// Estimated rows at each pattern, in the order of the text.
    pub estimates: Vec<RowEstimate>,
    /// Estimated rows of the whole pattern, before DISTINCT, grouping and LIMIT.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub estimated_rows: Option<f64>,
    /// Remarks on the analysis itself, such as what statistics would add.
    pub notes: Vec<String>,
    /// Rewrites that were withheld because their text failed the second parse. Each is a bug in a rule; tests demand none.
    #[serde(skip)]
    pub withheld: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct Finding {
    /// `syntax` for anything that makes the query invalid.
    pub rule: RuleName,
    pub severity: Severity,
    pub message: String,
    pub explanation: String,
    pub range: TextRange,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rewrite: Option<Rewrite>,
    /// True if this only offers another rewrite for the finding before it.
    pub alternative: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    Error,
    Warning,
    Info,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct Rewrite {
    /// What it does, as the label of a button.
    pub title: String,
    /// Which of its rule's rewrites this is.
    pub variant: Variant,
    pub safety: Safety,
    /// True for `always`, and for `on-this-data` with exact or confirmed facts unless the store is unreliable on it.
    pub proven: bool,
    /// Whether the standard vouches for it on this data. It can be so and not `proven`, where the store is unreliable.
    #[serde(skip)]
    pub has_proven_facts: bool,
    /// The facts that it rests on or, for `changes-results`, how the results change.
    pub evidence: Vec<String>,
    /// Where a store departs from the standard so that its answers may differ all the same.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[cfg_attr(feature = "typescript", ts(as = "Option<_>", optional))]
    pub cautions: Vec<String>,
    /// An ASK query that is true exactly when the facts hold.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub check: Option<String>,
    /// A SELECT query that gives one case against the facts, if there is one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub counter_example: Option<String>,
    /// A plan's steps, in words.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[cfg_attr(feature = "typescript", ts(as = "Option<_>", optional))]
    pub steps: Vec<String>,
    /// The expected effect on run time: an estimate, never a measurement. `mixed` means that it depends on the store.
    pub expectation: Expectation,
    /// In order, without overlap, against the original text.
    pub edits: Vec<Edit>,
    /// The whole query with this rewrite alone.
    pub query: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
#[serde(rename_all = "kebab-case")]
pub enum Safety {
    Always,
    OnThisData,
    ChangesResults,
}

/// What a rewrite is expected to do to the run time on the chosen engine. An estimate, never a measurement.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
#[serde(rename_all = "lowercase")]
pub enum Expectation {
    Helps,
    Neutral,
    Hurts,
    /// With no engine named: it helps on some and hurts on others.
    Mixed,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct AppliedRewrite {
    pub rule: RuleName,
    pub variant: Variant,
    pub title: String,
    pub evidence: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[cfg_attr(feature = "typescript", ts(as = "Option<_>", optional))]
    pub cautions: Vec<String>,
    /// Only with [`Options::will_compare`](sparql_query::Options::will_compare).
    #[serde(skip)]
    pub needs_comparing: bool,
}
