//! Apache Jena, as Fuseki 5 serves TDB2.

use crate::departure::Departure::*;
use crate::dialect::{Dialect, Extension};
use crate::protocol::{Probe, Protocol, TimeUnit};
use crate::steering::{Once, Order, Planner, Prices, Steering, Writing};
use crate::store::{Data, Store};

pub const STORE: Store = Store {
    name: "jena",
    title: "Jena",
    is_tested: true,
    builds_on: None,
    dialect: Dialect {
        rank: 3,
        text_search: Some("`text:query`, if a text index is set up"),
        ordered_search: Some("http://jena.apache.org/text#query"),
        extensions: &[
            Extension::Adjust,
            Extension::GraphInTemplate,
            Extension::Lateral,
            Extension::Let,
            Extension::PathLength,
            Extension::StarWithGrouping,
            Extension::UnnamedColumn,
        ],
        typical: &[Extension::GraphInTemplate],
        magic_namespaces: &[
            "http://jena.apache.org/",
            "http://jena.hpl.hp.com/",
            "java:",
            "http://www.w3.org/2000/01/rdf-schema#member",
        ],
        ..Dialect::STANDARD
    },
    data: Data { has_union_default_graph: false, repeats_merged_triples: false, ..Data::USUAL },
    departures: &[
        RepeatsBeforeDistinctSubquery,
        LooseTrailingValues,
        RepeatedAlternative,
        HiddenVariable,
        IrregularValues,
        EqualityOverUnion,
        PartlyBoundJoin,
        SubqueryInGraphVariable,
        SortedDistinctStar,
        CastBeforePattern,
        EmptyGraphAfterPattern,
        SameTermOfValue,
        NestedComputedSubqueries,
        ComputedInJoinedGroup,
        SliceInExists,
        ExistsInLateral,
        PredicateAtPathEnd,
    ],
    steering: Steering {
        planner: Some(Planner::ByText),
        writings: &[
            Writing::new(Once::Limit, Order::Text),
            Writing::new(Once::Limit, Order::Stages),
            Writing::new(Once::Limit, Order::Lateral),
            Writing::PLAIN,
        ],
        prices: Prices {
            lookup: 1.5,
            row: 0.4,
            hashed_row: 0.8,
            term: 0.7,
            operation: 0.25,
            kind_test: 0.7,
            exists: 0.5,
            optional: 1.5,
            minus_pair: 0.0,
            comparison: 0.6,
            stored_key: 0.0,
            output_cell: 1.5,
        },
        ..Steering::USUAL
    },
    protocol: Protocol {
        signs: &["fuseki"],
        own_header: Some("Fuseki-Request-Id"),
        probe: Some(Probe::Select("SELECT (<http://jena.apache.org/ARQ/function#version>() AS ?version) WHERE { }")),
        time_limit: Some(("timeout", TimeUnit::DecimalSeconds)),
        timeout_signs: &["timed out", "due to timeout"],
        cut_notice: Some("Incomplete results"),
        ..Protocol::PLAIN
    },
};
