//! Public endpoints that are known by their host names.

use crate::known::Engine;
use crate::protocol::Quota;
use crate::wikibase::SUBGRAPHS;

pub struct Host {
    pub engine: Engine,
    pub quota: Option<Quota>,
}

/// The store that answers at this address, if it is a well-known one.
pub fn engine_at(url: &str) -> Option<Engine> {
    let url = SUBGRAPHS.iter().find(|(name, _)| *name == url).map_or(url, |(_, address)| address);
    let (_, rest) = url.split_once("://")?;
    match rest.split(['/', ':', '?']).next()?.to_ascii_lowercase().as_str() {
        "dbpedia.org" | "sparql.wikipathways.org" => Some(Engine::Virtuoso),
        name => Some(host(name)?.engine),
    }
}

/// `name` is in lower case, and has no port.
pub fn host(name: &str) -> Option<Host> {
    let wikimedia = |engine| Some(Host { engine, quota: Engine::Wikidata.store().protocol.quota });
    match name {
        "query-next.wikidata.org" | "query-scholarly-next.wikidata.org" => wikimedia(Engine::Qlever),
        "commons-query.wikimedia.org" => wikimedia(Engine::Wikidata),
        "qlever.dev" | "qlever.cs.uni-freiburg.de" => Some(Host { engine: Engine::Qlever, quota: None }),
        _ if name.starts_with("query") && name.ends_with(".wikidata.org") => wikimedia(Engine::Wikidata),
        _ => None,
    }
}
