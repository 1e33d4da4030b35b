//! Blazegraph, as of 2.1.

use crate::departure::Departure::*;
use crate::dialect::{Dialect, Extension, Hints, Prefix};
use crate::namespaces::{FOAF_AND_DC, SESAME, W3C};
use crate::protocol::{Probe, Protocol};
use crate::store::{Data, Steering, Store};

const HINT: Prefix = ("hint", "http://www.bigdata.com/queryHints#");

pub const PREFIXES: &[Prefix] =
    &[HINT, ("bd", "http://www.bigdata.com/rdf#"), ("bds", "http://www.bigdata.com/rdf/search#")];

/// Others, such as `cutoffLimit` and `regexMatchNonString`, do change answers. `rangeSafe` only claims a fact.
const HARMLESS_HINTS: &[&str] = &[
    "analytic",
    "atOnce",
    "chunkSize",
    "filterExists",
    "gearing",
    "hashJoin",
    "maxParallel",
    "mergeJoin",
    "nativeDistinctSolutions",
    "nativeHashJoins",
    "optimizer",
    "pipelinedHashJoin",
    "queryId",
    "rangeSafe",
    "runFirst",
    "runLast",
    "runOnce",
];

pub const STORE: Store = Store {
    name: "blazegraph",
    title: "Blazegraph",
    is_tested: true,
    builds_on: None,
    dialect: Dialect {
        rank: 1,
        extensions: &[
            Extension::Bindings,
            Extension::Let,
            Extension::NamedSubquery,
            Extension::QuotedTripleInExpression,
            Extension::Reassignment,
        ],
        typical: &[Extension::Bindings],
        prefixes: &[W3C, SESAME, FOAF_AND_DC, PREFIXES],
        is_own_name: |prefix, _| PREFIXES.iter().any(|(own, _)| *own == prefix),
        is_own_namespace: |namespace| namespace.starts_with("http://www.bigdata.com/"),
        magic_namespaces: &["http://www.bigdata.com/"],
        hints: Some(Hints { prefix: HINT, harmless: HARMLESS_HINTS, keep_order: ("optimizer", "None") }),
        label_service: None,
    },
    data: Data {
        repeats_merged_triples: false,
        names_every_graph: true,
        keeps_string_types: true,
        equates_string_types: true,
        ..Data::USUAL
    },
    departures: &[
        PartlyBoundJoin,
        BadlyDesignedOptional,
        UnconnectedOptional,
        HiddenVariable,
        UnboundVariable,
        SubqueryInGraphVariable,
        OperatorInNegation,
        ExistsAsValue,
        UnionInUnion,
        OneTripleShortcut,
        IrregularValues,
        LooseTrailingValues,
        OpenEmptyPath,
        SpellingInPattern,
        IntegerBeforeDot,
        ReducedSlice,
        StringEquality,
    ],
    steering: Steering::USUAL,
    protocol: Protocol {
        signs: &["bigdata", "blazegraph"],
        // It takes the hint out of the pattern, so that it alone finds a match.
        probe: Some(Probe::Ask(
            "ASK { <http://www.bigdata.com/queryHints#Query> <http://www.bigdata.com/queryHints#optimizer> \"None\" }",
        )),
        timeout_unit: Some(""),
        timeout_signs: &["timeoutexception"],
        cause_after_query: Some(("SPARQL-QUERY", "java.util.concurrent.")),
        ..Protocol::PLAIN
    },
};
