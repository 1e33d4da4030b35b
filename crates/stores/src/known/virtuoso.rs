//! OpenLink Virtuoso, as of 7.2.

use crate::departure::Departure::*;
use crate::dialect::{Dialect, Extension, Prefix};
use crate::namespaces::{FOAF_AND_DC, SKOS, W3C};
use crate::plan::{PlanFormat, PlanRequest};
use crate::protocol::Protocol;
use crate::steering::{Once, Order, Prices, Steering, Writing};
use crate::store::{Data, Store};

const PREFIXES: &[Prefix] = &[
    ("bif", "bif:"),
    ("sql", "sql:"),
    ("virtrdf", "http://www.openlinksw.com/schemas/virtrdf#"),
    ("void", "http://rdfs.org/ns/void#"),
    ("sioc", "http://rdfs.org/sioc/ns#"),
    ("geo", "http://www.w3.org/2003/01/geo/wgs84_pos#"),
];

pub const STORE: Store = Store {
    name: "virtuoso",
    title: "Virtuoso",
    is_tested: true,
    builds_on: None,
    dialect: Dialect {
        rank: 0,
        text_search: Some("`bif:contains`, if its text index is on"),
        extensions: &[
            Extension::AliasWithoutBrackets,
            Extension::Backticks,
            Extension::Bindings,
            Extension::CommaBetweenColumns,
            Extension::CommaBetweenSortKeys,
            Extension::Define,
            Extension::FromInSubquery,
            Extension::GraphInTemplate,
            Extension::Like,
            Extension::NotFrom,
            Extension::OperatorWord,
            Extension::Option,
            Extension::PathLength,
            Extension::Reassignment,
            Extension::SeparatorArgument,
            Extension::SharedBlankNode,
            Extension::StarWithGrouping,
            Extension::SubqueryInExpression,
            Extension::UngroupedColumn,
            Extension::UnnamedColumn,
        ],
        prefixes: &[W3C, FOAF_AND_DC, SKOS, PREFIXES],
        is_own_name: |prefix, _| matches!(prefix, "bif" | "sql"),
        is_own_namespace: |namespace| matches!(namespace, "bif:" | "sql:"),
        magic_namespaces: &[
            "bif:",
            "sql:",
            "http://www.openlinksw.com/schemas/bif#",
            "http://www.openlinksw.com/schema/sparql/extensions#",
        ],
        ..Dialect::STANDARD
    },
    data: Data {
        names_every_graph: true,
        system_vocabularies: &[
            "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
            "http://www.w3.org/2000/01/rdf-schema#",
            "http://www.w3.org/2002/07/owl#",
            "http://www.w3.org/ns/ldp#",
            "http://www.w3.org/ns/sparql-service-description#",
            "http://www.openlinksw.com/",
        ],
        keeps_string_types: true,
        ..Data::USUAL
    },
    departures: &[
        PartlyBoundJoin,
        BadlyDesignedOptional,
        UnconnectedOptional,
        HiddenVariable,
        UnboundVariable,
        AssignmentToOuterVariable,
        SubqueryInGraphVariable,
        OperatorInNegation,
        FilterInNegation,
        ExistsAsValue,
        UnionInOptional,
        FilterWithoutPattern,
        NestedValues,
        IrregularValues,
        RivalValues,
        LooseTrailingValues,
        ClosurePath,
        SelfLoop,
        StringTestOfAnyTerm,
        HalfDeclaredDataset,
        TestOfAssignedVariable,
        StringEquality,
        ComparedVariables,
        UnionInUnion,
        DistinctSubqueryUnderLimit,
        DistinctGroups,
        ManyUnions,
        ConstantInTemplate,
        TestOfPartlyBound,
        SameTerm,
        RangeOfOptionalValue,
        TrailingValues,
        OptionalOnPartlyBound,
        ExistsInSubqueryOrSlice,
        RepeatedTriple,
        PredicateAsNode,
        SpelledOutString,
        OffsetWithoutLimit,
        RivalEqualities,
        ExtremeOfFixedVariable,
        MergedLiteralsJoined,
        EmptyGraph,
        SumWithoutGroups,
        StringFunctionUnderPragma,
    ],
    steering: Steering {
        writings: &[
            Writing::new(Once::Subquery, Order::Pragma),
            Writing::PLAIN,
            Writing::new(Once::Subquery, Order::Stages),
        ],
        order_pragma: Some(("sql:select-option", "\"order\"")),
        prices: Prices {
            lookup: 0.7,
            row: 0.1,
            hashed_row: 0.3,
            term: 0.7,
            operation: 0.3,
            kind_test: 0.1,
            exists: 0.3,
            optional: 0.1,
            minus_pair: 0.0,
            comparison: 0.3,
            stored_key: 0.0,
            output_cell: 15.0,
        },
        ..Steering::USUAL
    },
    protocol: Protocol {
        signs: &["virtuoso"],
        // Its `timeout` asks for a partial answer.
        time_limit: None,
        timeout_signs: &["timed out", "execution time"],
        query_after_cause: Some("\nSPARQL query:"),
        row_cap_header: Some("X-SPARQL-MaxRows"),
        partial_header: Some(("X-SQL-State", "S1TAT")),
        gives_partial_answers: true,
        plan: Some(PlanRequest {
            parameters: &[("explain", "on")],
            accept: "text/html",
            format: PlanFormat::CompilationReport,
        }),
        ..Protocol::PLAIN
    },
};
