//! The language's built-in functions and keywords.

/// A built-in function or aggregate.
#[derive(Debug)]
pub struct Function {
    /// The usual spelling. Case does not matter in a query.
    pub name: &'static str,
    pub min_arguments: usize,
    pub max_arguments: usize,
    pub is_aggregate: bool,
}

const fn scalar(name: &'static str, min_arguments: usize, max_arguments: usize) -> Function {
    Function { name, min_arguments, max_arguments, is_aggregate: false }
}

const fn aggregate(name: &'static str) -> Function {
    Function { is_aggregate: true, ..scalar(name, 1, 1) }
}

/// The standard's functions, and the extension ADJUST.
pub static FUNCTIONS: &[Function] = &[
    scalar("ABS", 1, 1),
    scalar("ADJUST", 2, 2),
    aggregate("AVG"),
    scalar("BNODE", 0, 1),
    scalar("BOUND", 1, 1),
    scalar("CEIL", 1, 1),
    scalar("COALESCE", 0, usize::MAX),
    scalar("CONCAT", 0, usize::MAX),
    scalar("CONTAINS", 2, 2),
    aggregate("COUNT"),
    scalar("DATATYPE", 1, 1),
    scalar("DAY", 1, 1),
    scalar("ENCODE_FOR_URI", 1, 1),
    scalar("FLOOR", 1, 1),
    aggregate("GROUP_CONCAT"),
    scalar("hasLANG", 1, 1),
    scalar("hasLANGDIR", 1, 1),
    scalar("HOURS", 1, 1),
    scalar("IF", 3, 3),
    scalar("IRI", 1, 1),
    scalar("isBLANK", 1, 1),
    scalar("isIRI", 1, 1),
    scalar("isLITERAL", 1, 1),
    scalar("isNUMERIC", 1, 1),
    scalar("isTRIPLE", 1, 1),
    scalar("isURI", 1, 1),
    scalar("LANG", 1, 1),
    scalar("LANGDIR", 1, 1),
    scalar("LANGMATCHES", 2, 2),
    scalar("LCASE", 1, 1),
    aggregate("MAX"),
    scalar("MD5", 1, 1),
    aggregate("MIN"),
    scalar("MINUTES", 1, 1),
    scalar("MONTH", 1, 1),
    scalar("NOW", 0, 0),
    scalar("OBJECT", 1, 1),
    scalar("PREDICATE", 1, 1),
    scalar("RAND", 0, 0),
    scalar("REGEX", 2, 3),
    scalar("REPLACE", 3, 4),
    scalar("ROUND", 1, 1),
    scalar("sameTerm", 2, 2),
    aggregate("SAMPLE"),
    scalar("SECONDS", 1, 1),
    scalar("SHA1", 1, 1),
    scalar("SHA256", 1, 1),
    scalar("SHA384", 1, 1),
    scalar("SHA512", 1, 1),
    scalar("STR", 1, 1),
    scalar("STRAFTER", 2, 2),
    scalar("STRBEFORE", 2, 2),
    scalar("STRDT", 2, 2),
    scalar("STRENDS", 2, 2),
    scalar("STRLANG", 2, 2),
    scalar("STRLANGDIR", 3, 3),
    scalar("STRLEN", 1, 1),
    scalar("STRSTARTS", 2, 2),
    scalar("STRUUID", 0, 0),
    scalar("SUBJECT", 1, 1),
    scalar("SUBSTR", 2, 3),
    aggregate("SUM"),
    scalar("TIMEZONE", 1, 1),
    scalar("TRIPLE", 3, 3),
    scalar("TZ", 1, 1),
    scalar("UCASE", 1, 1),
    scalar("URI", 1, 1),
    scalar("UUID", 0, 0),
    scalar("YEAR", 1, 1),
];

/// The keywords that start a query or a line of its prologue.
pub const QUERY_KEYWORDS: &[&str] = &["SELECT", "PREFIX", "CONSTRUCT", "ASK", "DESCRIBE", "BASE", "INSERT", "DELETE"];
/// The words that only updates have. The lexer takes them for plain words.
pub const UPDATE_WORDS: &[&str] = &[
    "INSERT", "DELETE", "DATA", "USING", "LOAD", "INTO", "CLEAR", "DROP", "CREATE", "ADD", "MOVE", "COPY", "TO",
    "DEFAULT", "ALL",
];
/// The keywords that start a part of a group.
pub const PATTERN_KEYWORDS: &[&str] = &["FILTER", "OPTIONAL", "BIND", "VALUES", "UNION", "MINUS", "GRAPH", "SERVICE"];
/// The keywords between the query form and its pattern.
pub const HEAD_KEYWORDS: &[&str] = &["WHERE", "DISTINCT", "FROM", "REDUCED"];
/// The keywords that may follow the pattern.
pub const MODIFIER_KEYWORDS: &[&str] = &["LIMIT", "ORDER BY", "GROUP BY", "HAVING", "OFFSET", "VALUES"];

/// The built-in function of a name in any case.
pub fn function(name: &str) -> Option<&'static Function> {
    FUNCTIONS.iter().find(|function| function.name.eq_ignore_ascii_case(name))
}

/// The candidate that the word is most likely a slip for.
pub(crate) fn closest(word: &str, candidates: &mut dyn Iterator<Item = &'static str>) -> Option<&'static str> {
    if !(3..=20).contains(&word.len()) {
        return None;
    }
    let word = word.to_ascii_uppercase();
    let distances = candidates.map(|it| (strsim::osa_distance(&word, &it.to_ascii_uppercase()), it));
    distances.min_by_key(|it| it.0).filter(|it| it.0 <= 1 + word.len() / 7).map(|it| it.1)
}
