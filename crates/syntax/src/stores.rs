//! The stores whose dialects the parser knows.

/// A SPARQL store or service.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Store {
    Oxigraph,
    Jena,
    Rdf4j,
    Virtuoso,
    Blazegraph,
    Wikidata,
    QLever,
    GraphDb,
}

impl Store {
    pub const ALL: [Store; 8] = [
        Self::Oxigraph,
        Self::Jena,
        Self::Rdf4j,
        Self::Virtuoso,
        Self::Blazegraph,
        Self::Wikidata,
        Self::QLever,
        Self::GraphDb,
    ];

    /// The store of a name in any case, such as `graphdb`.
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|store| store.name().eq_ignore_ascii_case(name))
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Oxigraph => "Oxigraph",
            Self::Jena => "Jena",
            Self::Rdf4j => "RDF4J",
            Self::Virtuoso => "Virtuoso",
            Self::Blazegraph => "Blazegraph",
            Self::Wikidata => "Wikidata",
            Self::QLever => "QLever",
            Self::GraphDb => "GraphDB",
        }
    }

    /// "Jena, Virtuoso and Blazegraph"
    pub(crate) fn list(stores: &[Store]) -> String {
        let mut list = String::new();
        for (index, store) in stores.iter().enumerate() {
            if index > 0 {
                list.push_str(if index + 1 == stores.len() { " and " } else { ", " });
            }
            list.push_str(store.name());
        }
        list
    }
}

pub(crate) const VIRTUOSO: &[Store] = &[Store::Virtuoso];
pub(crate) const BLAZEGRAPH: &[Store] = &[Store::Blazegraph, Store::Wikidata];
