//! The Wikidata Query Service: Blazegraph with Wikibase's extensions.
//!
//! Other Wikibases run it too, with namespaces of their own for `wd:`, `wdt:` and the rest.

use super::blazegraph;
use crate::dialect::{Dialect, Extension, Hints, Prefix};
use crate::namespaces::{FOAF_AND_DC, GEOSPARQL, SESAME, SKOS, W3C};
use crate::protocol::{Probe, Protocol, Quota, TimeUnit};
use crate::store::{Data, Store};

/// GeoSPARQL itself has the last two folders the other way round.
const GEOGRAPHY: &str = "http://www.opengis.net/def/geosparql/function/";
const API: &str = "https://www.mediawiki.org/ontology#API/";

const PREFIXES: &[Prefix] = &[
    ("gas", "http://www.bigdata.com/rdf/gas#"),
    ("wd", "http://www.wikidata.org/entity/"),
    ("wdt", "http://www.wikidata.org/prop/direct/"),
    ("wdtn", "http://www.wikidata.org/prop/direct-normalized/"),
    ("wds", "http://www.wikidata.org/entity/statement/"),
    ("wdv", "http://www.wikidata.org/value/"),
    ("wdref", "http://www.wikidata.org/reference/"),
    ("wdno", "http://www.wikidata.org/prop/novalue/"),
    ("wdata", "http://www.wikidata.org/wiki/Special:EntityData/"),
    ("wdsubgraph", "https://query.wikidata.org/subgraph/"),
    ("wikibase", "http://wikiba.se/ontology#"),
    ("p", "http://www.wikidata.org/prop/"),
    ("ps", "http://www.wikidata.org/prop/statement/"),
    ("psv", "http://www.wikidata.org/prop/statement/value/"),
    ("psn", "http://www.wikidata.org/prop/statement/value-normalized/"),
    ("pq", "http://www.wikidata.org/prop/qualifier/"),
    ("pqv", "http://www.wikidata.org/prop/qualifier/value/"),
    ("pqn", "http://www.wikidata.org/prop/qualifier/value-normalized/"),
    ("pr", "http://www.wikidata.org/prop/reference/"),
    ("prv", "http://www.wikidata.org/prop/reference/value/"),
    ("prn", "http://www.wikidata.org/prop/reference/value-normalized/"),
    ("mwapi", API),
    ("mediawiki", "https://www.mediawiki.org/ontology#"),
    ("schema", "http://schema.org/"),
    ("prov", "http://www.w3.org/ns/prov#"),
    ("dct", "http://purl.org/dc/terms/"),
    ("cc", "http://creativecommons.org/ns#"),
    ("geof", GEOGRAPHY),
    ("ontolex", "http://www.w3.org/ns/lemon/ontolex#"),
];

fn is_own_name(prefix: &str, local: &str) -> bool {
    match prefix {
        "wd" | "wdt" | "wdno" | "wdsubgraph" | "wikibase" | "mwapi" => true,
        // Anybody might pick prefixes this short, but not for a name like `P31`.
        "p" | "ps" | "psv" | "pq" | "pqv" | "pr" => {
            local.strip_prefix('P').is_some_and(|id| id.starts_with(|c: char| c.is_ascii_digit()))
        }
        _ => false,
    }
}

pub const STORE: Store = Store {
    name: "wikidata",
    title: "Wikidata",
    is_tested: false,
    builds_on: Some(blazegraph::STORE.name),
    dialect: Dialect {
        rank: 2,
        text_search: Some("`SERVICE wikibase:mwapi`, with the API `EntitySearch`"),
        extensions: &[
            Extension::AliasAsKey,
            Extension::Bindings,
            Extension::CodePointEscape,
            Extension::Let,
            Extension::NamedSubquery,
            Extension::Reassignment,
        ],
        prefixes: &[W3C, SESAME, FOAF_AND_DC, SKOS, GEOSPARQL, blazegraph::PREFIXES, PREFIXES],
        is_own_name,
        is_own_namespace: |namespace| {
            matches!(namespace, "http://wikiba.se/ontology#" | "http://www.wikidata.org/prop/direct/")
        },
        magic_namespaces: &[API],
        label_service: Some("http://wikiba.se/ontology#label"),
        geography: Some(GEOGRAPHY),
        search_service: Some(API),
        hints: Some(Hints { direction: Some("gearing"), ..blazegraph::HINTS }),
        ..blazegraph::STORE.dialect
    },
    // Its data never spells the type of a string out.
    data: Data {
        has_one_graph: true,
        keeps_string_types: false,
        equates_string_types: false,
        ..blazegraph::STORE.data
    },
    protocol: Protocol {
        signs: &[],
        // Plain Blazegraph does not predeclare this prefix.
        probe: Some(Probe::Ask("ASK { FILTER(STR(wikibase:Item) = \"http://wikiba.se/ontology#Item\") }")),
        time_limit: Some(("timeout", TimeUnit::WholeSeconds(""))),
        quota: Some(Quota { errors_per_minute: 30 }),
        ..blazegraph::STORE.protocol
    },
    ..blazegraph::STORE
};
