//! Questions that are asked of all stores at once.

use std::sync::LazyLock;

use crate::dialect::{Extension, Hints, Prefix};
use crate::known::Engine;
use crate::namespaces::{CUSTOMARY, FOAF_AND_DC, GEOSPARQL, OTHER_MAGIC, SESAME, SKOS, W3C};
use crate::protocol::Protocol;
use crate::store::Store;

/// The stores that accept this syntax, the likeliest target of a query that has it first.
pub fn accepting(extension: Extension) -> Vec<Engine> {
    let mut engines = ranked(&|store| store.dialect.extensions.contains(&extension));
    engines.sort_by_key(|engine| !engine.store().dialect.typical.contains(&extension));
    engines
}

/// The stores that give a prefix this namespace without a declaration, the likeliest first.
pub fn predeclaring(prefix: Prefix) -> Vec<Engine> {
    ranked(&|store| store.dialect.predeclared().any(|own| own == prefix))
}

fn ranked(test: &dyn Fn(&Store) -> bool) -> Vec<Engine> {
    let mut engines: Vec<Engine> = Engine::all().filter(|engine| test(engine.store())).collect();
    engines.sort_by_key(|engine| engine.store().dialect.rank);
    engines
}

/// Common prefixes, each pair once, the commonest first.
pub fn well_known_prefixes() -> impl Iterator<Item = Prefix> {
    static PREFIXES: LazyLock<Vec<Prefix>> = LazyLock::new(|| {
        let shared = [W3C, SESAME, FOAF_AND_DC, SKOS, GEOSPARQL].into_iter().flatten().copied();
        let predeclared = Engine::all().flat_map(|engine| engine.store().dialect.predeclared());
        let mut prefixes = Vec::new();
        for prefix in shared.chain(predeclared).chain(CUSTOMARY.iter().copied()) {
            if !prefixes.contains(&prefix) {
                prefixes.push(prefix);
            }
        }
        prefixes
    });
    PREFIXES.iter().copied()
}

/// The first store of which `test` holds. One that builds on another shows that one's signs too, so it is asked first.
pub fn most_specific(test: impl Fn(&Store) -> bool) -> Option<Engine> {
    Engine::all().filter(|engine| test(engine.store())).min_by_key(|engine| engine.store().builds_on.is_none())
}

/// Whether some store computes a triple that has this IRI as its subject or predicate.
pub fn is_magic(iri: &str) -> bool {
    let own = Engine::all().flat_map(|engine| engine.store().dialect.magic_namespaces);
    own.chain(OTHER_MAGIC).any(|namespace| iri.starts_with(namespace))
}

pub fn is_label_service(iri: &str) -> bool {
    Engine::all().any(|engine| engine.store().dialect.label_service == Some(iri))
}

/// Whether this store computes what the IRI names: a magic predicate, a function or a service of its own.
pub fn computes(engine: Engine, iri: &str) -> bool {
    let namespaces = [engine, engine.stand_in()].map(|engine| engine.store().dialect.magic_namespaces);
    namespaces.into_iter().flatten().any(|namespace| iri.starts_with(namespace))
}

/// The store that has a label service.
pub fn labelling() -> Option<Engine> {
    most_specific(|store| store.dialect.label_service.is_some())
}

/// The hints of this store or, with none named, of the first that has any.
pub fn hints(engine: Option<Engine>) -> Option<&'static Hints> {
    let of = |engine: Engine| engine.store().dialect.hints.as_ref();
    engine.map_or_else(|| Engine::all().find_map(of), of)
}

pub fn protocols() -> impl Iterator<Item = &'static Protocol> {
    Engine::all().map(|engine| &engine.store().protocol)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_the_likeliest_store_first() {
        assert_eq!(accepting(Extension::PathLength), [Engine::Virtuoso, Engine::Jena]);
        assert_eq!(accepting(Extension::GraphInTemplate), [Engine::Jena, Engine::Virtuoso]);
    }

    #[test]
    fn a_store_wins_over_the_one_that_it_builds_on() {
        let server = "graphdb/10.6 rdf4j/4.3";
        let named = most_specific(|store| store.protocol.signs.iter().any(|sign| server.contains(sign)));
        assert_eq!(named, Some(Engine::Graphdb));
    }
}
