//! What a rewrite is expected to do on each store.

use super::Engine;
use super::measured::GAINS;

impl Engine {
    /// Whether the benchmarks ran on this very store.
    pub fn is_measured(self) -> bool {
        !matches!(self, Self::Wikidata | Self::Qlever | Self::Graphdb)
    }

    /// The store whose behaviour stands in for this one's: Wikidata runs Blazegraph, and GraphDB builds on RDF4J.
    pub(super) fn stand_in(self) -> Self {
        match self {
            Self::Wikidata => Self::Blazegraph,
            Self::Graphdb => Self::Rdf4j,
            other => other,
        }
    }

    /// How many times faster the rewrite made its benchmark queries on this store or its stand-in.
    pub fn gain(self, rule: &str, variant: &str) -> Option<f64> {
        // Only Wikidata has the label service, and a label is a detail like any other.
        let variant = if variant == "labels" { "subquery" } else { variant };
        let column = Self::MEASURED.iter().position(|&engine| engine == self.stand_in())?;
        GAINS.iter().find(|row| row.0 == rule && row.1 == variant)?.2[column].map(f64::from)
    }

    /// Whether a query without `FROM` sees the named graphs too, unless the store is set up otherwise.
    pub fn has_union_default_graph(self) -> bool {
        !matches!(self, Self::Oxigraph | Self::Jena)
    }

    /// Whether a default graph that merges named graphs gives a triple once for each that holds it.
    pub fn repeats_merged_triples(self) -> bool {
        !matches!(self.stand_in(), Self::Jena | Self::Blazegraph)
    }

    /// Whether `GRAPH ?g` also finds the triples that were loaded without a graph's name.
    pub fn names_every_graph(self) -> bool {
        matches!(self.stand_in(), Self::Virtuoso | Self::Blazegraph | Self::Qlever)
    }

    /// The namespaces of the classes and predicates in the graphs that the store fills by itself.
    pub fn system_vocabularies(self) -> &'static [&'static str] {
        match self {
            Self::Virtuoso => &[
                "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
                "http://www.w3.org/2000/01/rdf-schema#",
                "http://www.w3.org/2002/07/owl#",
                "http://www.w3.org/ns/ldp#",
                "http://www.w3.org/ns/sparql-service-description#",
                "http://www.openlinksw.com/",
            ],
            _ => &[],
        }
    }

    /// The stores that the benchmarks run on, in the order of the table's columns.
    pub const MEASURED: [Self; 5] = [Self::Oxigraph, Self::Jena, Self::Rdf4j, Self::Virtuoso, Self::Blazegraph];
}
