//! The description of one store.

use crate::departure::Departure;
use crate::dialect::Dialect;
use crate::protocol::Protocol;
use crate::steering::Steering;

pub struct Store {
    /// The name that options and statistics files use.
    pub name: &'static str,
    /// The name that its makers use.
    pub title: &'static str,
    /// Whether the tests and benchmarks run on this very store.
    pub is_tested: bool,
    /// The name of the store that it runs or builds on, whose measured gains stand in for its own.
    pub builds_on: Option<&'static str>,
    pub dialect: Dialect,
    pub data: Data,
    pub departures: &'static [Departure],
    pub steering: Steering,
    pub protocol: Protocol,
}

/// How it holds graphs and terms, unless it is set up otherwise.
pub struct Data {
    /// A query without `FROM` sees the named graphs too.
    pub has_union_default_graph: bool,
    /// It holds triples, and no graphs.
    pub has_one_graph: bool,
    /// A default graph that merges named graphs gives a triple once for each that holds it.
    pub repeats_merged_triples: bool,
    /// `GRAPH ?g` also finds the triples that were loaded without a graph's name.
    pub names_every_graph: bool,
    /// The namespaces of the classes and predicates in the graphs that it fills by itself.
    pub system_vocabularies: &'static [&'static str],
    /// It may hold `"x"` and `"x"^^xsd:string` as two terms.
    pub keeps_string_types: bool,
    /// `=` takes those two for equal all the same.
    pub equates_string_types: bool,
    /// A clause on when it infers the types above an instance's own, if it usually does.
    pub infers_types: Option<&'static str>,
}

impl Data {
    /// What is safest to assume of a store that has not been tested.
    pub(crate) const USUAL: Self = Self {
        has_union_default_graph: true,
        has_one_graph: false,
        repeats_merged_triples: true,
        names_every_graph: false,
        system_vocabularies: &[],
        keeps_string_types: false,
        equates_string_types: false,
        infers_types: None,
    };
}
