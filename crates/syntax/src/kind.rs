//! The kinds of tokens and nodes.

macro_rules! kinds {
    ($($(#[$doc:meta])* $kind:ident $(= $keyword:literal)?,)*) => {
        /// What a token or a node is. Tokens come first, then keywords, then nodes from [`Kind::Root`] on.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Kind {
            $($(#[$doc])* $kind,)*
        }

        impl Kind {
            pub(crate) const ALL: &[Kind] = &[$(Kind::$kind,)*];

            /// The keyword that is spelled so in capitals.
            pub(crate) fn from_keyword(capitals: &str) -> Option<Kind> {
                match capitals {
                    $($($keyword => Some(Kind::$kind),)?)*
                    _ => None,
                }
            }
        }
    };
}

kinds! {
    Whitespace,
    Comment,
    /// A no-break or zero-width space, which SPARQL does not allow between tokens.
    OddSpace,
    /// A character that starts no token.
    Unknown,
    Iri,
    /// An IRI with a character that IRIs cannot hold, or without its brackets.
    BadIri,
    PrefixedName,
    BlankLabel,
    Var,
    String,
    UnclosedString,
    /// A string between typographic quotes.
    CurlyString,
    LangTag,
    /// The `@en@` before a predicate, which asks for the values in one language.
    LangPrefix,
    Integer,
    Decimal,
    Double,
    /// The `%name` of a named subquery.
    SubqueryName,
    /// What a program fills in, such as `{{name}}` or `%s`, with any word that it touches.
    Placeholder,
    /// A function's name, or any other word that is no keyword.
    Word,
    LBrace,
    RBrace,
    LParen,
    RParen,
    LBracket,
    RBracket,
    Dot,
    Comma,
    Semicolon,
    Star,
    Slash,
    Pipe,
    Caret,
    Question,
    Plus,
    Minus,
    Bang,
    Tilde,
    Eq,
    NotEq,
    Lt,
    Gt,
    LtEq,
    GtEq,
    AndAnd,
    OrOr,
    CaretCaret,
    Assign,
    Backtick,
    LReified,
    RReified,
    LTripleTerm,
    RTripleTerm,
    LAnnotation,
    RAnnotation,
    /// The end of the text. It is never in a tree.
    End,

    AKw = "A",
    AsKw = "AS",
    AscKw = "ASC",
    AskKw = "ASK",
    BaseKw = "BASE",
    BindKw = "BIND",
    BindingsKw = "BINDINGS",
    ByKw = "BY",
    ConstructKw = "CONSTRUCT",
    DefineKw = "DEFINE",
    DescKw = "DESC",
    DescribeKw = "DESCRIBE",
    DistinctKw = "DISTINCT",
    ExistsKw = "EXISTS",
    FalseKw = "FALSE",
    FilterKw = "FILTER",
    FromKw = "FROM",
    GraphKw = "GRAPH",
    GroupKw = "GROUP",
    HavingKw = "HAVING",
    InKw = "IN",
    IncludeKw = "INCLUDE",
    LateralKw = "LATERAL",
    LetKw = "LET",
    LikeKw = "LIKE",
    LimitKw = "LIMIT",
    MinusKw = "MINUS",
    NamedKw = "NAMED",
    NotKw = "NOT",
    OffsetKw = "OFFSET",
    OptionKw = "OPTION",
    OptionalKw = "OPTIONAL",
    OrderKw = "ORDER",
    PrefixKw = "PREFIX",
    ReducedKw = "REDUCED",
    SelectKw = "SELECT",
    SeparatorKw = "SEPARATOR",
    ServiceKw = "SERVICE",
    SilentKw = "SILENT",
    TrueKw = "TRUE",
    UndefKw = "UNDEF",
    UnionKw = "UNION",
    /// One of the words that only updates have, once the parser has found it in its place.
    UpdateKw,
    ValuesKw = "VALUES",
    VersionKw = "VERSION",
    WhereKw = "WHERE",
    WithKw = "WITH",

    Root,
    /// Tokens that fit nowhere; empty where something is missing.
    Error,
    BaseDecl,
    PrefixDecl,
    VersionDecl,
    DefineDecl,
    /// One operation of an update request.
    Operation,
    /// An update's `WITH <graph>`.
    TargetClause,
    /// DELETE with its template or its DATA. In DELETE WHERE, the keyword alone.
    DeleteClause,
    InsertClause,
    /// A query of any form, or a subquery.
    Query,
    SelectClause,
    /// An expression in SELECT, with its `AS ?name` if it has one.
    Projection,
    ConstructClause,
    /// The braces after CONSTRUCT, INSERT or DELETE.
    Template,
    DescribeClause,
    AskClause,
    /// FROM, or an update's USING.
    DatasetClause,
    /// Blazegraph's `WITH { … } AS %name`.
    WithClause,
    WhereClause,
    GroupClause,
    /// A bracketed grouping key, with its `AS ?name` if it has one.
    GroupCondition,
    HavingClause,
    OrderClause,
    /// `ASC(…)` or `DESC(…)`.
    OrderCondition,
    LimitClause,
    OffsetClause,
    Values,
    ValuesRow,
    Group,
    /// A subject and its properties, without the closing dot.
    Triples,
    /// A predicate and its objects, each followed by its reifiers, annotations and options.
    Property,
    Optional,
    MinusPattern,
    /// Two or more groups.
    Union,
    Graph,
    Service,
    Filter,
    Bind,
    Lateral,
    Let,
    Include,
    /// Virtuoso's `OPTION (…)`, as bare tokens.
    OptionClause,
    /// A placeholder that stands for something other than a term.
    Hole,
    /// A string with a language tag or a datatype.
    Literal,
    /// `[]`, or `[ … ]` with properties.
    BlankNode,
    Collection,
    TripleTerm,
    ReifiedTriple,
    Reifier,
    Annotation,
    /// Virtuoso's expression in backticks, in the place of a term.
    Backquoted,
    PathAlternative,
    PathSequence,
    PathInverse,
    PathRepeat,
    PathNegated,
    PathParen,
    PathLanguage,
    /// Like `And`, `Sum` and `Product`: a flat chain of operands and operators.
    Or,
    And,
    Compare,
    In,
    Sum,
    Product,
    Unary,
    Paren,
    /// A built-in function, an aggregate or a function named by an IRI.
    Call,
    Exists,
}

impl Kind {
    /// Whether the grammar skips it.
    pub fn is_trivia(self) -> bool {
        self <= Kind::OddSpace
    }

    pub fn is_keyword(self) -> bool {
        Kind::End < self && self < Kind::Root
    }

    /// Whether it is an IRI, in full or prefixed, or a placeholder that may become one.
    pub fn is_iri(self) -> bool {
        matches!(self, Kind::Iri | Kind::BadIri | Kind::PrefixedName | Kind::Placeholder)
    }

    pub fn is_string(self) -> bool {
        matches!(self, Kind::String | Kind::UnclosedString | Kind::CurlyString)
    }

    pub fn is_number(self) -> bool {
        matches!(self, Kind::Integer | Kind::Decimal | Kind::Double)
    }

    /// Whether a literal starts with this token.
    pub fn starts_literal(self) -> bool {
        self.is_string() || self.is_number() || matches!(self, Kind::TrueKw | Kind::FalseKw)
    }

    /// Whether it is a term, a path or an expression, rather than punctuation, a keyword or a clause.
    pub fn is_operand(self) -> bool {
        self.is_iri()
            || self.starts_literal()
            || matches!(self, Kind::Var | Kind::BlankLabel | Kind::AKw)
            || (self >= Kind::Literal && !matches!(self, Kind::Reifier | Kind::Annotation))
    }
}
