//! What federation takes and gives back: plain data.

use serde::{Deserialize, Serialize};
use sparql_query::model::{Origin, Term};
use sparql_query::offsets::TextRange;
use sparql_stores::Engine;

use crate::Characteristics;

#[derive(Clone, Debug, Default, Deserialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase", default)]
pub struct FederationOptions {
    /// The store that will run the federated query.
    pub engine: Option<Engine>,
    /// Write `SERVICE SILENT`, so that a source that is down gives a partial answer and no error.
    #[cfg_attr(feature = "typescript", ts(as = "Option<_>", optional))]
    pub silent: bool,
    /// No triple is held by two sources, so duplicates need not be removed.
    #[cfg_attr(feature = "typescript", ts(as = "Option<_>", optional))]
    pub disjoint: bool,
    /// Sets of equivalent classes or properties, as full IRIs.
    #[cfg_attr(feature = "typescript", ts(as = "Option<_>", optional))]
    pub mappings: Vec<Vec<String>>,
    /// URLs to write in place of those in the statistics.
    #[cfg_attr(feature = "typescript", ts(as = "Option<_>", optional))]
    pub addresses: Vec<Address>,
    /// The `answers` of earlier probes, of any query. They are not asked again.
    #[cfg_attr(feature = "typescript", ts(as = "Option<_>", optional))]
    pub answers: Vec<AskAnswer>,
    /// What sources answered to the `lookups` of earlier plans. With `None`, nothing is looked up.
    #[serde(skip)]
    pub found: Option<Vec<Found>>,
}

#[derive(Clone, Debug)]
pub struct Found {
    pub lookup: Ask,
    /// `None` if the answer was not whole, or held a term that a query cannot name.
    pub values: Option<Vec<Term>>,
}

/// A source is named by the endpoint URL in its statistics.
#[derive(Clone, Debug, Deserialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(rename = "SourceAddress"))]
pub struct Address {
    pub source: String,
    pub url: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(rename = "SourceAsk"))]
pub struct Ask {
    pub source: String,
    pub query: String,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct AskAnswer {
    pub source: String,
    pub query: String,
    pub matches: bool,
}

#[derive(Clone, Debug, Default, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct Federation {
    /// The query with SERVICE clauses. Absent when refused.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub query: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub refusal: Option<Refusal>,
    pub patterns: Vec<PatternSources>,
    /// One for each SERVICE clause, with what it asks as a query of its own.
    pub calls: Vec<Call>,
    /// What `probeFederation` would ask, to rule out more sources.
    pub asks: Vec<Ask>,
    /// SELECT queries of one column that must be answered first. While there are any, there is no `query`.
    #[serde(skip)]
    pub lookups: Vec<Ask>,
    pub assumptions: Vec<String>,
    pub characteristics: Characteristics,
}

/// Why the query cannot be federated with the right answers.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Refusal {
    pub message: String,
    pub range: TextRange,
}

#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct PatternSources {
    pub pattern: String,
    pub range: TextRange,
    pub sources: Vec<String>,
    /// How many sources the statistics allow for the pattern alone, before ASKs and joins rule out more.
    pub candidates: usize,
}

/// One `SERVICE` clause of the federated query.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Call {
    pub source: String,
    pub patterns: Vec<String>,
    /// What the clause asks of the source, as a query of its own.
    pub query: String,
}

/// A reason, and the part of the query that it is about.
pub(crate) type Refused = (String, Origin);
