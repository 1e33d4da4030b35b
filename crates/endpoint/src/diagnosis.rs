//! Where a query's time goes, as `explain` and Tune report it.

use serde::Serialize;
use sparql_query::offsets::TextRange;

#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct Diagnosis {
    /// One step, for the whole query. Its children are its parts, in the order in which they were put together.
    pub steps: Vec<Step>,
    pub bottleneck: Bottleneck,
    /// The store's own account, if it gives one.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[cfg_attr(feature = "typescript", ts(as = "Option<_>", optional))]
    pub store_plan: Vec<Operator>,
}

/// One part of the query. `rows` and `ms` are measured, and are those of this part with all the steps before it.
#[derive(Clone, Debug, Default, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct Step {
    pub range: TextRange,
    /// The part on one line, cut short if long. It quotes the query, so show it as text.
    pub label: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rows: Option<f64>,
    /// Counting stopped at a cap, so there are at least `rows`.
    pub is_capped: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ms: Option<f64>,
    /// The run was stopped, so it takes at least `ms`.
    pub is_cut_off: bool,
    /// How much longer it took than the steps before it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub own_ms: Option<f64>,
    /// Why it has no `rows`, as a sentence.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unmeasured: Option<String>,
    /// The rows that the statistics led us to expect.
    pub estimate: f64,
    pub children: Vec<Step>,
}

#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Bottleneck {
    /// The narrowest part to blame.
    pub range: TextRange,
    pub cause: Cause,
    /// The cause and its evidence, in a few sentences. Query text stands between backticks.
    pub message: String,
    pub basis: Basis,
    /// What could be given up for speed, a sentence each. These change the answer, or need work on the store.
    pub tradeoffs: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(rename = "BottleneckCause"))]
#[serde(rename_all = "kebab-case")]
pub enum Cause {
    /// One pattern reads very many triples.
    Scan,
    /// A join gives far more rows than either side has.
    Join,
    /// Few rows are needed, but the store joins in an order that makes many.
    Order,
    /// A filter, an EXISTS, a BIND, an OPTIONAL or a subquery runs for each row.
    PerRow,
    Path,
    Sort,
    /// GROUP BY, an aggregate or DISTINCT.
    Grouping,
    /// The store takes long to make its plan.
    Planning,
    /// The answer is large.
    Output,
    /// Another endpoint is slow to answer.
    Service,
    /// The query takes little longer than an empty one.
    None,
    /// The measurements single nothing out.
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(rename = "BottleneckBasis"))]
#[serde(rename_all = "lowercase")]
pub enum Basis {
    /// The query was timed with and without the part.
    Measured,
    /// It follows from counts, or from ruling the other parts out.
    Inferred,
}

/// One operator of the plan that the store reports. They come parents first, or in the order of a pipeline.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(optional_fields))]
pub struct Operator {
    /// In the store's own words, so show it as text.
    pub description: String,
    pub depth: u32,
    /// The rows that it gave.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rows: Option<f64>,
    /// Its own time, where the store's figure can be trusted.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ms: Option<f64>,
}
