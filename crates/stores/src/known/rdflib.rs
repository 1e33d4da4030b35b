//! rdflib 7 on its store in memory, called from Python or served by rdflib-endpoint.

use crate::departure::Departure::*;
use crate::dialect::{Dialect, Prefix};
use crate::namespaces::{FOAF_AND_DC, GEOSPARQL, SKOS, W3C};
use crate::protocol::{Probe, Protocol};
use crate::steering::{Once, Order, Planner, Prices, Steering, Writing};
use crate::store::{Data, Store};

/// A query may use any prefix that is bound on its graph, and a new graph has these.
const PREFIXES: &[Prefix] = &[
    ("brick", "https://brickschema.org/schema/Brick#"),
    ("csvw", "http://www.w3.org/ns/csvw#"),
    ("dcam", "http://purl.org/dc/dcam/"),
    ("dcat", "http://www.w3.org/ns/dcat#"),
    ("dcmitype", "http://purl.org/dc/dcmitype/"),
    ("dcterms", "http://purl.org/dc/terms/"),
    ("doap", "http://usefulinc.com/ns/doap#"),
    ("odrl", "http://www.w3.org/ns/odrl/2/"),
    ("org", "http://www.w3.org/ns/org#"),
    ("prof", "http://www.w3.org/ns/dx/prof/"),
    ("prov", "http://www.w3.org/ns/prov#"),
    ("qb", "http://purl.org/linked-data/cube#"),
    ("schema", "https://schema.org/"),
    ("sh", "http://www.w3.org/ns/shacl#"),
    ("sosa", "http://www.w3.org/ns/sosa/"),
    ("ssn", "http://www.w3.org/ns/ssn/"),
    ("time", "http://www.w3.org/2006/time#"),
    ("vann", "http://purl.org/vocab/vann/"),
    ("void", "http://rdfs.org/ns/void#"),
    ("wgs", "https://www.w3.org/2003/01/geo/wgs84_pos#"),
    ("xml", "http://www.w3.org/XML/1998/namespace"),
];

pub const STORE: Store = Store {
    name: "rdflib",
    title: "rdflib",
    is_tested: true,
    builds_on: None,
    dialect: Dialect { prefixes: &[W3C, FOAF_AND_DC, SKOS, GEOSPARQL, PREFIXES], ..Dialect::STANDARD },
    data: Data { repeats_merged_triples: false, keeps_string_types: true, equates_string_types: true, ..Data::USUAL },
    departures: &[
        RepeatsInNestedLoop,
        SubqueryGivenValues,
        LeakIntoSubquery,
        GroupGivenValues,
        OptionalOnValues,
        OperatorInExists,
        GroupedSubquery,
        MembershipOfValue,
        IrregularValues,
        LooseTrailingValues,
        StringEquality,
        SpellingInPattern,
        SpellingInValues,
        CountedEmptyPath,
        LiteralAsFilter,
    ],
    steering: Steering {
        planner: Some(Planner::ByUnknowns),
        has_hash_join: false,
        runs_updates_as_queries: false,
        writings: &[Writing::new(Once::Subquery, Order::Pushed), Writing::PLAIN],
        prices: Prices {
            lookup: 8.0,
            row: 6.0,
            hashed_row: 6.0,
            term: 5.0,
            operation: 15.0,
            kind_test: 15.0,
            exists: 50.0,
            optional: 25.0,
            minus_pair: 1.1,
            comparison: 0.6,
            stored_key: 0.0,
            output_cell: 6.0,
        },
        ..Steering::USUAL
    },
    protocol: Protocol {
        signs: &["rdflib"],
        // Other stores give no row. This one fails, and names itself in the error.
        probe: Some(Probe::Select("SELECT ?none WHERE { VALUES ?none { } }")),
        decodes_forms_twice: true,
        ..Protocol::PLAIN
    },
};
