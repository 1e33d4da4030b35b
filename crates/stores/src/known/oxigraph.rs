//! Oxigraph, as of 0.5.

use crate::departure::Departure::*;
use crate::dialect::{Dialect, Extension};
use crate::protocol::Protocol;
use crate::steering::{Once, Order, Planner, Prices, Steering, Writing};
use crate::store::{Data, Store};

pub const STORE: Store = Store {
    name: "oxigraph",
    title: "Oxigraph",
    is_tested: true,
    builds_on: None,
    dialect: Dialect { rank: 4, extensions: &[Extension::Adjust, Extension::Lateral], ..Dialect::STANDARD },
    data: Data { has_union_default_graph: false, ..Data::USUAL },
    departures: &[
        AssignmentToGraphVariable,
        SubqueryInGraphVariable,
        FromUnderUnion,
        HiddenVariable,
        OpenEmptyPath,
        CountedAlternatives,
    ],
    steering: Steering {
        planner: Some(Planner::ByShape),
        has_hash_join: true,
        runs_updates_as_queries: true,
        needs_chained_exists: true,
        wants_constant_path_ends: false,
        feeds_services: false,
        sorts_star_columns: true,
        writings: &[
            Writing::new(Once::Paired, Order::Lateral),
            Writing::new(Once::Paired, Order::Tests),
            Writing::PLAIN,
        ],
        order_pragma: None,
        prices: Prices {
            lookup: 3.5,
            row: 0.3,
            hashed_row: 0.6,
            term: 1.5,
            operation: 0.15,
            kind_test: 1.5,
            exists: 0.3,
            optional: 0.3,
            minus_pair: 0.0,
            comparison: 0.4,
            stored_key: 3.0,
            output_cell: 2.2,
        },
        caprice: 1.0,
    },
    protocol: Protocol { signs: &["oxigraph", "the custom function"], ..Protocol::PLAIN },
};
