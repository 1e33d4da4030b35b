//! Apache Jena, as Fuseki 5 serves TDB2.

use crate::departure::Departure::*;
use crate::dialect::{Dialect, Extension};
use crate::protocol::{Probe, Protocol};
use crate::store::{Data, Planner, Steering, Store};

pub const STORE: Store = Store {
    name: "jena",
    title: "Jena",
    is_tested: true,
    builds_on: None,
    dialect: Dialect {
        rank: 3,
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
    ],
    steering: Steering { planner: Some(Planner::ByText), ..Steering::USUAL },
    protocol: Protocol {
        signs: &["fuseki"],
        own_header: Some("Fuseki-Request-Id"),
        probe: Some(Probe::Select("SELECT (<http://jena.apache.org/ARQ/function#version>() AS ?version) WHERE { }")),
        timeout_unit: Some(""),
        timeout_signs: &["timed out", "due to timeout"],
        cut_notice: Some("Incomplete results"),
        ..Protocol::PLAIN
    },
};
