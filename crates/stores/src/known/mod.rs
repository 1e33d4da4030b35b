//! One file for each store.

use serde::{Deserialize, Serialize};

use crate::store::Store;

macro_rules! engines {
    ($($engine:ident => $store:path,)*) => {
        /// A store that advice can be made for.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
        #[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
        #[serde(rename_all = "lowercase")]
        pub enum Engine {
            $($engine,)*
        }

        impl Engine {
            pub const ALL: &[Self] = &[$(Self::$engine,)*];

            pub fn store(self) -> &'static Store {
                match self {
                    $(Self::$engine => &$store,)*
                }
            }
        }
    };
}

mod blazegraph;
mod graphdb;
mod jena;
mod oxigraph;
mod qlever;
mod rdf4j;
mod rdflib;
mod virtuoso;
mod wikidata;

engines! {
    Oxigraph => oxigraph::STORE,
    Jena => jena::STORE,
    Rdf4j => rdf4j::STORE,
    Virtuoso => virtuoso::STORE,
    Blazegraph => blazegraph::STORE,
    Wikidata => wikidata::STORE,
    Qlever => qlever::STORE,
    Graphdb => graphdb::STORE,
    Rdflib => rdflib::STORE,
}

impl Engine {
    pub fn all() -> impl Iterator<Item = Self> + Clone {
        Self::ALL.iter().copied()
    }

    /// The stores that the tests and benchmarks run on.
    pub fn tested() -> impl Iterator<Item = Self> + Clone {
        Self::all().filter(|engine| engine.store().is_tested)
    }

    pub fn from_name(name: &str) -> Option<Self> {
        Self::all().find(|engine| engine.name() == name)
    }

    pub fn name(self) -> &'static str {
        self.store().name
    }

    pub fn title(self) -> &'static str {
        self.store().title
    }

    /// The store that it builds on, or else itself.
    #[must_use]
    pub fn stand_in(self) -> Self {
        self.store().builds_on.and_then(Self::from_name).unwrap_or(self)
    }
}

#[cfg(test)]
mod tests {
    use super::Engine;

    #[test]
    fn a_store_has_the_name_that_options_give_it() {
        for engine in Engine::all() {
            assert_eq!(engine.name(), format!("{engine:?}").to_lowercase());
            assert!(engine.store().builds_on.is_none_or(|name| Engine::from_name(name).is_some()));
        }
    }
}
