//! Eclipse RDF4J, as of 5.

use crate::departure::Departure::*;
use crate::dialect::{Dialect, Extension};
use crate::namespaces::{SESAME, W3C};
use crate::protocol::{Protocol, TimeUnit};
use crate::steering::{Once, Order, Prices, Steering, Writing};
use crate::store::{Data, Store};

pub const STORE: Store = Store {
    name: "rdf4j",
    title: "RDF4J",
    is_tested: true,
    builds_on: None,
    dialect: Dialect {
        rank: 5,
        text_search: Some("`search:matches`, if the repository has a Lucene Sail"),
        extensions: &[Extension::Bindings],
        prefixes: &[W3C, SESAME],
        magic_namespaces: &[
            "http://www.openrdf.org/contrib/lucenesail#",
            "http://www.openrdf.org/schema/sesame#",
            "http://rdf4j.org/schema/rdf4j#",
        ],
        ..Dialect::STANDARD
    },
    data: Data::USUAL,
    departures: &[
        PartlyBoundJoin,
        BadlyDesignedOptional,
        UnconnectedOptional,
        HiddenVariable,
        JoinOnEmptyAssignment,
        AssignmentToOuterVariable,
        SubqueryInGraphVariable,
        OperatorInNegation,
        EqualityOverUnion,
        MinusBesideFilter,
        NestedValues,
        IrregularValues,
        LooseTrailingValues,
        RegionTagInPattern,
        RepeatedAlternative,
        SameTermOfVariables,
        RepeatedSubquery,
        PartlyBoundOptionalSubquery,
        OpenEmptyPath,
        EmptyGraph,
    ],
    steering: Steering {
        writings: &[
            Writing::PLAIN,
            Writing::new(Once::Subquery, Order::Stages),
            Writing::new(Once::Paired, Order::Stages),
        ],
        prices: Prices {
            lookup: 5.0,
            row: 0.8,
            hashed_row: 0.6,
            term: 0.5,
            operation: 0.3,
            kind_test: 0.2,
            exists: 4.0,
            optional: 2.0,
            minus_pair: 0.03,
            comparison: 0.5,
            stored_key: 0.0,
            output_cell: 2.0,
        },
        ..Steering::USUAL
    },
    protocol: Protocol {
        signs: &["rdf4j", "unknown function '"],
        time_limit: Some(("timeout", TimeUnit::WholeSeconds(""))),
        timeout_signs: &["took too long"],
        ..Protocol::PLAIN
    },
};
