//! What a store accepts beyond the standard's grammar.

/// A prefix without its colon, and its namespace.
pub type Prefix = (&'static str, &'static str);

pub struct Dialect {
    /// Where it stands in a list of the stores that accept something: the likelier target of such a query, the lower.
    pub rank: u8,
    pub extensions: &'static [Extension],
    /// Those of them that point to this store, whatever its rank.
    pub typical: &'static [Extension],
    /// The prefixes that it predeclares as it is shipped.
    pub prefixes: &'static [&'static [Prefix]],
    /// Whether nobody would leave the prefix of this name undeclared on another store. It gets the prefix and the rest.
    pub is_own_name: fn(&str, &str) -> bool,
    /// Whether nobody would declare this namespace for another store.
    pub is_own_namespace: fn(&str) -> bool,
    /// Namespaces whose predicates it computes rather than looks up.
    pub magic_namespaces: &'static [&'static str],
    pub hints: Option<Hints>,
    /// The `SERVICE` that adds labels to rows, and never adds or removes a row.
    pub label_service: Option<&'static str>,
    /// The namespace of its functions `distance`, which gives kilometres between two points, `latitude` and `longitude`.
    pub geography: Option<&'static str>,
    /// The namespace of the parameters of its service that calls a wiki's search.
    pub search_service: Option<&'static str>,
    /// How to search its text index, in words that can follow "It has".
    pub text_search: Option<&'static str>,
    /// A search predicate that it runs where it stands, once for each row so far.
    pub ordered_search: Option<&'static str>,
}

impl Dialect {
    pub(crate) const STANDARD: Self = Self {
        rank: u8::MAX,
        extensions: &[],
        typical: &[],
        prefixes: &[],
        is_own_name: |_, _| false,
        is_own_namespace: |_| false,
        magic_namespaces: &[],
        hints: None,
        label_service: None,
        geography: None,
        search_service: None,
        text_search: None,
        ordered_search: None,
    };

    pub fn predeclared(&self) -> impl Iterator<Item = Prefix> + use<> {
        self.prefixes.iter().flat_map(|set| set.iter().copied())
    }
}

/// Triples that are no pattern, but tell the store how to run one.
pub struct Hints {
    pub prefix: Prefix,
    /// The local names of the hints that never change an answer.
    pub harmless: &'static [&'static str],
    /// The hint, and its value, that makes the store join in the order of the text.
    pub keep_order: (&'static str, &'static str),
    /// The hint that says from which end a path is walked.
    pub direction: Option<&'static str>,
}

impl Extension {
    /// Whether it is a slip even on a store that lets it pass.
    pub fn is_slip(self) -> bool {
        self == Self::AliasAsKey
    }
}

/// Syntax that the standard lacks, or a breach of its checks that a store lets pass.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extension {
    Adjust,
    AliasAsKey,
    AliasWithoutBrackets,
    Backticks,
    Bindings,
    CodePointEscape,
    CommaBetweenColumns,
    CommaBetweenSortKeys,
    Define,
    FromInSubquery,
    GraphInTemplate,
    LanguagePredicate,
    Lateral,
    LeadingNamedSubquery,
    Let,
    Like,
    NamedSubquery,
    NotFrom,
    OperatorWord,
    Option,
    PathLength,
    QuotedTripleInExpression,
    Reassignment,
    SeparatorArgument,
    SharedBlankNode,
    StarWithGrouping,
    SubqueryInExpression,
    UngroupedColumn,
    UnnamedColumn,
}
