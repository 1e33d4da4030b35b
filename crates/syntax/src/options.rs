use sparql_stores::Engine;

/// How to read a query.
#[derive(Clone, Copy, Debug, Default)]
pub struct ParseOptions {
    /// Makes vendor syntax and predeclared prefixes errors.
    pub standard_only: bool,
    /// The store that the query is for. It decides which prefixes need no declaration.
    pub store: Option<Engine>,
}
