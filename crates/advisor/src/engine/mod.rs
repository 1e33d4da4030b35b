//! The stores that advice can be tuned to.

mod departures;
mod measured;
mod profile;

pub use departures::{Departure, Fault};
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

    /// The name that its makers use.
    pub fn title(self) -> &'static str {
        match self {
            Self::Oxigraph => "Oxigraph",
            Self::Jena => "Jena",
            Self::Rdf4j => "RDF4J",
            Self::Virtuoso => "Virtuoso",
            Self::Blazegraph => "Blazegraph",
            Self::Wikidata => "Wikidata",
            Self::Qlever => "QLever",
            Self::Graphdb => "GraphDB",
        }
    }

    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|engine| engine.name() == name)
    }
}
