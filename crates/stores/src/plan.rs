//! How a store is asked for its own plan of a query.

pub struct PlanRequest {
    /// Sent beside the query.
    pub parameters: &'static [(&'static str, &'static str)],
    pub accept: &'static str,
    pub format: PlanFormat,
}

#[derive(Clone, Copy)]
pub enum PlanFormat {
    /// A web page with a table row for each operator that ran. The query is run.
    OperatorTable,
    /// JSON with a tree of the operators that ran. The query is run.
    RuntimeTree,
    /// One value: the query in the order of evaluation, with estimates in comments. The query asks for it by naming
    /// this graph in a `FROM` clause.
    AnnotatedQuery(&'static str),
    /// A web page with the compiled plan as indented text.
    CompilationReport,
}
