//! Oxigraph, as of 0.5.

use crate::departure::Departure::*;
use crate::dialect::{Dialect, Extension};
use crate::protocol::Protocol;
use crate::store::{Data, Planner, Steering, Store};

pub const STORE: Store = Store {
    name: "oxigraph",
    title: "Oxigraph",
    is_tested: true,
    builds_on: None,
    dialect: Dialect { rank: 4, extensions: &[Extension::Adjust, Extension::Lateral], ..Dialect::STANDARD },
    data: Data { has_union_default_graph: false, ..Data::USUAL },
    departures: &[AssignmentToGraphVariable, SubqueryInGraphVariable, FromUnderUnion, HiddenVariable, OpenEmptyPath],
    steering: Steering {
        planner: Some(Planner::ByShape),
        needs_chained_exists: true,
        feeds_services: false,
        sorts_star_columns: true,
    },
    protocol: Protocol { signs: &["oxigraph", "the custom function"], ..Protocol::PLAIN },
};
