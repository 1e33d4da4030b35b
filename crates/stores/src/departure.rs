//! The shapes of query that some store is known to get wrong. `docs/stores.md` has an example of each.

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Departure {
    // Scope
    PartlyBoundJoin,
    OptionalOnPartlyBound,
    BadlyDesignedOptional,
    UnconnectedOptional,
    OptionalTiedByFilter,
    HiddenVariable,
    UnboundVariable,
    JoinOnEmptyAssignment,
    ConstantBeforeOptional,
    BoundTestOnOneIri,
    TestOfPartlyBound,
    AssignmentToOuterVariable,
    AssignmentToGraphVariable,
    // Nesting
    SubqueryInGraphVariable,
    RepeatsBeforeDistinctSubquery,
    SortedDistinctStar,
    DistinctSortedByHidden,
    DistinctSubqueryUnderLimit,
    DistinctGroups,
    ReducedSlice,
    OffsetWithoutLimit,
    ExistsInSubqueryOrSlice,
    ManyUnions,
    ConstantInTemplate,
    OperatorInNegation,
    FilterInNegation,
    ExistsAsValue,
    TestOfAssignedVariable,
    UnionInOptional,
    UnionInUnion,
    EqualityOverUnion,
    MinusBesideFilter,
    FilterWithoutPattern,
    LiteralAsFilter,
    OneTripleShortcut,
    OuterVariableInSubqueryFilter,
    OuterVariableBesideInclude,
    SubqueryOnConstant,
    RepeatedSubquery,
    PartlyBoundOptionalSubquery,
    NestedComputedSubqueries,
    ComputedInJoinedGroup,
    SliceInExists,
    ExistsInLateral,
    MergedLiteralsJoined,
    EmptyGraph,
    EmptyGraphAfterPattern,
    // Values that are pushed from one part into the next
    RepeatsInNestedLoop,
    SubqueryGivenValues,
    LeakIntoSubquery,
    GroupGivenValues,
    OptionalOnValues,
    OperatorInExists,
    // Aggregates
    GroupedSubquery,
    SumWithoutGroups,
    SumOfSums,
    HavingWithoutAggregate,
    ComparedExtreme,
    // VALUES
    NestedValues,
    IrregularValues,
    RivalValues,
    TrailingValues,
    LooseTrailingValues,
    // Paths and terms
    ClosurePath,
    OpenEmptyPath,
    CountedEmptyPath,
    CountedAlternatives,
    SelfLoop,
    PredicateAsNode,
    PredicateAtPathEnd,
    SpelledOutString,
    RepeatedTriple,
    RepeatedAlternative,
    MembershipOfValue,
    RivalEqualities,
    ExtremeOfFixedVariable,
    StringTestOfAnyTerm,
    StringEquality,
    ComparedVariables,
    SameTermOfVariables,
    SameTerm,
    SameTermOfValue,
    StringFunctionUnderPragma,
    RangeOfOptionalValue,
    SpellingInPattern,
    SpellingInValues,
    TimeInValues,
    RegionTagInPattern,
    IntegerBeforeDot,
    CastBeforePattern,
    // The dataset
    FromUnderUnion,
    HalfDeclaredDataset,
    AssignedGraphUnderFrom,
}

/// How a store goes wrong on a shape, which decides what a rewrite may do with it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// It answers some queries of the shape rightly and others not. No text that has the shape is proven.
    Erratic,
    /// It gives the shape another meaning. No rewrite adds it, and none is proven for a query that has it.
    Wrong,
    /// The shape is not quite the twin of what it would replace. No rewrite adds it; the user's own are left alone.
    Inexact,
    /// The shape does not match quite what its simpler twin does. A rewrite that takes it away is not proven.
    Lenient,
    /// It goes wrong on rare data, and alike in each form that has the shape. A rewrite that adds it is not proven.
    Unsure,
}

impl Departure {
    pub fn fault(self) -> Fault {
        match self {
            Self::AssignmentToGraphVariable
            | Self::SubqueryInGraphVariable
            | Self::RepeatsBeforeDistinctSubquery
            | Self::LooseTrailingValues
            | Self::RepeatedAlternative
            | Self::MembershipOfValue
            | Self::LeakIntoSubquery
            | Self::LiteralAsFilter
            | Self::IntegerBeforeDot
            | Self::FromUnderUnion => Fault::Wrong,
            Self::StringTestOfAnyTerm
            | Self::SpellingInPattern
            | Self::SpellingInValues
            | Self::TimeInValues
            | Self::RegionTagInPattern
            | Self::ExistsInLateral
            | Self::EmptyGraph
            | Self::EmptyGraphAfterPattern => Fault::Inexact,
            Self::SumWithoutGroups
            | Self::SumOfSums
            | Self::HavingWithoutAggregate
            | Self::ConstantBeforeOptional
            | Self::MergedLiteralsJoined
            | Self::NestedComputedSubqueries
            | Self::ComputedInJoinedGroup
            | Self::PredicateAtPathEnd
            | Self::StringFunctionUnderPragma => Fault::Unsure,
            Self::StringEquality | Self::RangeOfOptionalValue | Self::CountedAlternatives => Fault::Lenient,
            _ => Fault::Erratic,
        }
    }

    /// Whether the store answers it with an error, which misleads nobody, and never with wrong rows.
    pub fn ends_in_error(self) -> bool {
        matches!(
            self,
            Self::StringTestOfAnyTerm
                | Self::ExistsInLateral
                | Self::StringFunctionUnderPragma
                | Self::ConstantBeforeOptional
                | Self::ComputedInJoinedGroup
                | Self::PredicateAtPathEnd
        )
    }

    /// Whether it does harm only where the data spells out `xsd:string`, which one look-up on the endpoint settles.
    pub fn hangs_on_string_types(self) -> bool {
        self == Self::StringEquality
    }

    /// The shape, as the object of "is unreliable on".
    pub fn description(self) -> &'static str {
        match self {
            Self::PartlyBoundJoin => "a join on a variable that some rows lack",
            Self::BadlyDesignedOptional => "an OPTIONAL or MINUS with a variable that is bound after it or further out",
            Self::UnconnectedOptional => "an OPTIONAL or MINUS that shares no variable with what precedes it",
            Self::OptionalTiedByFilter => "an OPTIONAL that only its filter ties to what precedes it",
            Self::HiddenVariable => "a FILTER or BIND on a variable that is bound where it cannot see",
            Self::UnboundVariable => {
                "an expression or column whose variable nothing binds, or `?v = ?v` where rows lack it"
            }
            Self::JoinOnEmptyAssignment => "a join on a variable that BIND computes from an unbound one",
            Self::ConstantBeforeOptional => "a BIND of a constant that a pattern uses, before an OPTIONAL",
            Self::BoundTestOnOneIri => "BOUND on an OPTIONAL whose key is one IRI from VALUES or BIND",
            Self::ComparedExtreme => "a MIN or MAX that is compared with a number, though it may be text",
            Self::AssignmentToOuterVariable => "a BIND to a variable that is also bound outside its group",
            Self::AssignmentToGraphVariable => "a BIND or VALUES for `?g` inside `GRAPH ?g`",
            Self::SubqueryInGraphVariable => "a subquery inside `GRAPH ?g`",
            Self::RepeatsBeforeDistinctSubquery => {
                "a path, blank node, UNION or subquery that repeats rows before a `SELECT DISTINCT` subquery"
            }
            Self::DistinctSortedByHidden => "DISTINCT with ORDER BY on a variable that is not selected",
            Self::NestedComputedSubqueries => {
                "a joined subquery with LIMIT or grouping inside another, which fails if nothing before them matches"
            }
            Self::ComputedInJoinedGroup => {
                "a joined subquery with LIMIT or grouping inside a joined group, which fails if nothing before them matches"
            }
            Self::SliceInExists => "a subquery with LIMIT or OFFSET inside an EXISTS",
            Self::PredicateAtPathEnd => "a predicate that an earlier path binds, which fails if that is a literal",
            Self::ExistsInLateral => "an EXISTS inside a LATERAL",
            Self::CountedAlternatives => {
                "a path with `|` whose rows are counted, since it gives each pair of ends once"
            }
            Self::SortedDistinctStar => "`SELECT DISTINCT *` with ORDER BY and LIMIT over a path or blank node",
            Self::DistinctSubqueryUnderLimit => "a `SELECT DISTINCT` subquery in a query with LIMIT",
            Self::DistinctGroups => "DISTINCT with GROUP BY",
            Self::ManyUnions => "a join of four or more UNIONs",
            Self::ConstantInTemplate => {
                "a CONSTRUCT template with a triple that has no variable, or whose subject may be a literal"
            }
            Self::TestOfPartlyBound => "a filter, other than BOUND, on a variable that some rows lack",
            Self::OperatorInNegation => {
                "an EXISTS or MINUS that holds no triple, more than triples and filters, or a filter on what some rows lack"
            }
            Self::FilterInNegation => "an EXISTS or MINUS that holds a filter",
            Self::ExistsAsValue => "an EXISTS that is not a whole filter",
            Self::TestOfAssignedVariable => {
                "a filter on a constant from BIND, or an EXISTS or MINUS on what BIND or VALUES gives"
            }
            Self::StringEquality => {
                "a filter on equal strings, since it looks up `\"x\"` and `\"x\"^^xsd:string` apart"
            }
            Self::SameTerm => "sameTerm",
            Self::RangeOfOptionalValue => {
                "`<` or `>` on an OPTIONAL's variable, since it lets IRIs pass once that is required"
            }
            Self::SameTermOfVariables => "sameTerm between two variables",
            Self::ComparedVariables => "`=`, `<` or `>` between two variables",
            Self::UnionInOptional => "a UNION inside an OPTIONAL",
            Self::UnionInUnion => "a UNION inside a branch of another",
            Self::EqualityOverUnion => "a test of equality on a variable of a UNION",
            Self::MinusBesideFilter => "a MINUS in a group that also has a filter",
            Self::FilterWithoutPattern => "a filter in a group that has no triple pattern",
            Self::OneTripleShortcut => "COUNT, or DISTINCT with VALUES, over a single triple pattern",
            Self::OuterVariableInSubqueryFilter => {
                "a subquery with an OPTIONAL or EXISTS whose filter reads a variable from outside that"
            }
            Self::SubqueryOnConstant => "a subquery joined on a variable that BIND gives a constant",
            Self::PartlyBoundOptionalSubquery => "an OPTIONAL of a subquery in which some rows lack a shared variable",
            Self::RepeatedSubquery => "a subquery that stands twice in one group",
            Self::MergedLiteralsJoined => {
                "a join with a DISTINCT or grouped subquery on what may be a number, since it joins by value"
            }
            Self::EmptyGraph => "an empty GRAPH block",
            Self::EmptyGraphAfterPattern => "an empty GRAPH block after another pattern",
            Self::SumWithoutGroups => "SUM without GROUP BY, which for no rows is not the integer 0",
            Self::SumOfSums => "a SUM of a subquery's sums, since it skips those that fail",
            Self::HavingWithoutAggregate => "HAVING without an aggregate, or with a variable outside one",
            Self::SameTermOfValue => "sameTerm with a number or date",
            Self::StringFunctionUnderPragma => {
                "a pragma beside an unused OPTIONAL, or beside a string function or arithmetic on any term"
            }
            Self::NestedValues => "VALUES inside a nested group",
            Self::IrregularValues => {
                "VALUES with UNDEF, a repeated row, no row, or both IRIs and literals for one variable"
            }
            Self::LooseTrailingValues => "a trailing VALUES after grouping, or for a variable that some rows lack",
            Self::ClosurePath => "a path with `*`, `+` or `?`",
            Self::OpenEmptyPath => {
                "a path that starts with a `*` or `?` step, of which no earlier pattern binds an end"
            }
            Self::TrailingValues => "VALUES after the pattern",
            Self::OptionalOnPartlyBound => "an OPTIONAL on a variable that some rows lack",
            Self::ReducedSlice => "REDUCED with LIMIT or OFFSET",
            Self::ExistsInSubqueryOrSlice => "an EXISTS inside a subquery, an ASK or a query with LIMIT",
            Self::RepeatedTriple => "a triple pattern that stands twice",
            Self::OffsetWithoutLimit => "OFFSET without LIMIT",
            Self::RivalValues => "two VALUES for one variable in the same group",
            Self::ExtremeOfFixedVariable => "a group's MIN or MAX of a variable that a filter or VALUES fixes",
            Self::OuterVariableBesideInclude => {
                "an OPTIONAL or EXISTS with an INCLUDE and a filter on a variable from outside"
            }
            Self::RivalEqualities => "two filters that each fix the same variable",
            Self::PredicateAsNode => {
                "a variable that is a predicate and a subject or object too, or a literal as a subject"
            }
            Self::SpelledOutString => "a string in a filter that is written with `xsd:string`",
            Self::SelfLoop => "a triple pattern that has one variable twice",
            Self::RepeatedAlternative => "a filter that lists one constant twice",
            Self::StringTestOfAnyTerm => "STRSTARTS, STRENDS or CONTAINS on what may be no string",
            Self::SpellingInPattern => "a number, date or `xsd:string` in a pattern, which it looks up as spelled",
            Self::RegionTagInPattern => "a language tag such as `en-US` in a pattern, which it looks up as spelled",
            Self::IntegerBeforeDot => "an integer directly before the dot, which it reads as a decimal",
            Self::CastBeforePattern => {
                "a cast in a BIND before a triple pattern, after which it may spell the value otherwise"
            }
            Self::RepeatsInNestedLoop => {
                "a UNION, path or subquery whose repeated rows count, in a join that it does not look up"
            }
            Self::SubqueryGivenValues => "a subquery that is looked up with values which it may lack, slices or groups",
            Self::LeakIntoSubquery => "a subquery that is looked up with a variable that it does not select",
            Self::GroupGivenValues => {
                "an OPTIONAL, MINUS, BIND or filter in a nested group, on a variable from outside"
            }
            Self::OptionalOnValues => "an OPTIONAL on a variable that only VALUES binds",
            Self::OperatorInExists => "a BIND, MINUS, subquery or nested filter inside an EXISTS",
            Self::GroupedSubquery => "a subquery with GROUP BY, which for no rows gives one empty row",
            Self::MembershipOfValue => "IN with anything but IRIs, since it compares terms and not values",
            Self::CountedEmptyPath => "a `*` or `?` path whose rows are counted, since a cycle gives its start twice",
            Self::SpellingInValues => {
                "a number in VALUES other than a plain integer, since it may not keep `01` and `1` apart"
            }
            Self::TimeInValues => "a date or time in VALUES, which it gives back as spelled there and not as stored",
            Self::AssignedGraphUnderFrom => "`GRAPH ?g` with a `?g` from BIND, which gets past FROM NAMED",
            Self::LiteralAsFilter => "a filter that is just a literal, since it ignores `FILTER(false)`",
            Self::FromUnderUnion => "FROM, which it ignores when its default graph is the union",
            Self::HalfDeclaredDataset => {
                "FROM without FROM NAMED or the reverse, where the query reads the half that is left out"
            }
        }
    }
}
