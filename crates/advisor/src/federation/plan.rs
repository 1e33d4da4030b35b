//! What federation takes and gives back: plain data.

use serde::{Deserialize, Serialize};

use super::Characteristics;
use crate::model::Term;
use crate::{Engine, TextRange};

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(rename_all = "camelCase", default)]
pub struct FederationOptions {
    /// The store that will run the federated query.
    pub engine: Option<Engine>,
    /// Write `SERVICE SILENT`.
    pub silent: bool,
    /// No triple is held by two sources, so duplicates need not be removed.
    pub disjoint: bool,
    /// Sets of equivalent classes or properties, as IRIs.
    pub mappings: Vec<Vec<String>>,
    /// Addresses to write in place of those in the statistics.
    pub addresses: Vec<Address>,
    /// What sources answered to the `asks` of earlier plans.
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

#[derive(Clone, Debug, Deserialize)]
pub struct Address {
    pub source: String,
    pub url: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Ask {
    pub source: String,
    pub query: String,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct AskAnswer {
    pub source: String,
    pub query: String,
    pub matches: bool,
}

#[derive(Clone, Debug, Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Federation {
    /// Present unless refused.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub query: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub refusal: Option<Refusal>,
    pub patterns: Vec<PatternSources>,
    pub calls: Vec<Call>,
    /// ASK queries whose answers could rule out more sources.
    pub asks: Vec<Ask>,
    /// SELECT queries of one column that must be answered first. While there are any, there is no `query`.
    #[serde(skip)]
    pub lookups: Vec<Ask>,
    pub assumptions: Vec<String>,
    pub characteristics: Characteristics,
}

/// Why the query cannot be federated with the right answers.
#[derive(Clone, Debug, Serialize)]
pub struct Refusal {
    pub message: String,
    pub range: TextRange,
}

#[derive(Clone, Debug, Serialize)]
pub struct PatternSources {
    pub pattern: String,
    pub range: TextRange,
    pub sources: Vec<String>,
    /// How many sources the statistics allow for the pattern alone, before ASKs and joins rule out more.
    pub candidates: usize,
}

/// One `SERVICE` clause of the federated query.
#[derive(Clone, Debug, Serialize)]
pub struct Call {
    pub source: String,
    pub patterns: Vec<String>,
    /// What the clause asks of the source, as a query of its own.
    pub query: String,
}
