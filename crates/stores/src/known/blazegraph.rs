//! Blazegraph, as of 2.1.

use crate::departure::Departure::*;
use crate::dialect::{Dialect, Extension, Hints, Prefix};
use crate::namespaces::{FOAF_AND_DC, SESAME, W3C};
use crate::plan::{PlanFormat, PlanRequest};
use crate::protocol::{Probe, Protocol, TimeUnit};
use crate::steering::{Once, Order, Prices, Steering, Writing};
use crate::store::{Data, Store};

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

pub const HINTS: Hints =
    Hints { prefix: HINT, harmless: HARMLESS_HINTS, keep_order: ("optimizer", "None"), direction: None };

pub const STORE: Store = Store {
    name: "blazegraph",
    title: "Blazegraph",
    is_tested: true,
    builds_on: None,
    dialect: Dialect {
        rank: 1,
        text_search: Some("`bds:search`, if its text index is on"),
        ordered_search: None,
        extensions: &[
            Extension::AliasAsKey,
            Extension::Bindings,
            Extension::CodePointEscape,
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
        hints: Some(HINTS),
        label_service: None,
        geography: None,
        search_service: None,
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
        RivalValues,
        LooseTrailingValues,
        OpenEmptyPath,
        SpellingInPattern,
        IntegerBeforeDot,
        ReducedSlice,
        StringEquality,
        OuterVariableInSubqueryFilter,
        OuterVariableBesideInclude,
        SubqueryOnConstant,
        DistinctSortedByHidden,
        EmptyGraph,
        SumWithoutGroups,
        SumOfSums,
        HavingWithoutAggregate,
        OptionalTiedByFilter,
        ConstantInTemplate,
        SpelledOutString,
        SpellingInValues,
        TimeInValues,
        AssignedGraphUnderFrom,
    ],
    steering: Steering {
        writings: &[
            Writing::new(Once::Named, Order::Hint),
            Writing::new(Once::Named, Order::Stages),
            Writing::PLAIN,
            Writing::new(Once::Limit, Order::Stages),
        ],
        prices: Prices {
            lookup: 1.5,
            row: 1.0,
            hashed_row: 1.0,
            term: 8.0,
            operation: 0.3,
            kind_test: 0.2,
            exists: 3.5,
            optional: 0.3,
            minus_pair: 0.0,
            comparison: 0.5,
            stored_key: 0.0,
            output_cell: 3.0,
        },
        caprice: 8.0,
        wants_constant_path_ends: true,
        ..Steering::USUAL
    },
    protocol: Protocol {
        signs: &["bigdata", "blazegraph"],
        // It takes the hint out of the pattern, so that it alone finds a match.
        probe: Some(Probe::Ask(
            "ASK { <http://www.bigdata.com/queryHints#Query> <http://www.bigdata.com/queryHints#optimizer> \"None\" }",
        )),
        time_limit: Some(("maxQueryTimeMillis", TimeUnit::Milliseconds)),
        // It takes the lesser of ours and its own.
        longest_time_limit_ms: 86_400_000.0,
        timeout_signs: &["timeoutexception"],
        cause_after_query: Some(("SPARQL-QUERY", "java.util.concurrent.")),
        error_in_answer: Some("SPARQL-QUERY: queryStr="),
        no_graphs_sign: Some("QuadsOperationInTriplesModeException"),
        plan: Some(PlanRequest {
            parameters: &[("explain", "true")],
            accept: "text/html",
            format: PlanFormat::OperatorTable,
        }),
        ..Protocol::PLAIN
    },
};
