use std::rc::Rc;

use super::VarSet;

/// Stands for the number of a `LIMIT` or `OFFSET` that is a placeholder.
pub const UNKNOWN_COUNT: u64 = u64::MAX;

/// What is decided outside the text: by the values of its placeholders, and by the program that runs it.
#[derive(Clone, Debug, Default)]
pub struct Outside {
    /// The variables that may be bound before the query runs.
    pub bound: VarSet,
    /// Those of them that the text spells with `$`.
    pub dollars: VarSet,
    /// Whether binding them does more than pick some of the pattern's rows, as it does within an `EXISTS`.
    pub is_correlated: bool,
    /// Whether unknown text may use any variable, and may group, count or cut the rows.
    pub is_open: bool,
    /// Whether unknown text may hold `FROM`.
    pub hides_dataset: bool,
    pub has_placeholders: bool,
    /// Whether one is a whole subject, predicate or object.
    pub has_bare_terms: bool,
    /// The spelling of [`UNKNOWN_COUNT`], if it has only one.
    pub count: Option<Rc<str>>,
}
