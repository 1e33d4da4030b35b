//! The stores that advice can be tuned to.

mod departures;
mod measured;
mod profile;

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Engine {
    Oxigraph,
    Jena,
    Rdf4j,
    Virtuoso,
    Blazegraph,
    Wikidata,
    Qlever,
    Graphdb,
}

impl Engine {
    pub const ALL: [Self; 8] = [
        Self::Oxigraph,
        Self::Jena,
        Self::Rdf4j,
        Self::Virtuoso,
        Self::Blazegraph,
        Self::Wikidata,
        Self::Qlever,
        Self::Graphdb,
    ];

    /// The name that options and statistics files use.
    pub fn name(self) -> &'static str {
        match self {
            Self::Oxigraph => "oxigraph",
            Self::Jena => "jena",
            Self::Rdf4j => "rdf4j",
            Self::Virtuoso => "virtuoso",
            Self::Blazegraph => "blazegraph",
            Self::Wikidata => "wikidata",
            Self::Qlever => "qlever",
            Self::Graphdb => "graphdb",
        }
    }

    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|engine| engine.name() == name)
    }
}
