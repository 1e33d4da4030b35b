//! Eclipse RDF4J, as of 5.

use crate::departure::Departure::*;
use crate::dialect::{Dialect, Extension};
use crate::namespaces::{SESAME, W3C};
use crate::protocol::Protocol;
use crate::store::{Data, Steering, Store};

pub const STORE: Store = Store {
    name: "rdf4j",
    title: "RDF4J",
    is_tested: true,
    builds_on: None,
    dialect: Dialect {
        rank: 5,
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
    ],
    steering: Steering::USUAL,
    protocol: Protocol {
        signs: &["rdf4j", "unknown function '"],
        timeout_unit: Some(""),
        timeout_signs: &["took too long"],
        ..Protocol::PLAIN
    },
};
