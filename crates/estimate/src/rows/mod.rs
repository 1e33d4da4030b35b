//! Estimates of rows per pattern and join.
//!
//! Each variable carries the traits that the patterns so far ask of its node: a class, an outgoing or incoming
//! predicate, a list of values. The rows of a join are the product of both sides' rows and, for each shared variable,
//! the chance that both sides name the same node. That chance is a ratio of star sizes, which characteristic sets
//! give almost exactly (Neumann and Moerkotte, ICDE 2011). So the estimate for a set of triple patterns does not
//! depend on the order in which they are joined.

mod filter;
mod join;
mod measured;
mod model;
mod path;
mod pattern;
mod refine;
mod report;
mod shares;
mod star;
mod table;
mod traits;

use std::cell::RefCell;

use pattern::Walk;
use rustc_hash::FxHashMap;
use sparql_catalog::{Dataset, GraphStats};
use sparql_query::model::{Element, Group, Query, Term, Triple};

pub use filter::text_source;
pub use measured::{Measured, Size};
pub use model::{GraphId, RowModel};
pub use report::{EstimateBasis, RowEstimate, report};
pub use table::Rows;
pub use traits::value_of;
/// The statistics of the graph that a pattern is matched in. With none, estimates come from its shape alone.
pub type Graph<'a> = Option<&'a GraphStats>;

/// Tells one graph's statistics from another's.
type GraphKey = Option<*const GraphStats>;

/// Cheap to make. It caches what it looks up, so keep one for a whole analysis.
pub struct Estimator<'a> {
    dataset: Option<&'a Dataset>,
    traits: RefCell<traits::Traits<'a>>,
    /// The rows of each plain triple pattern on its own.
    triples: RefCell<FxHashMap<([Term; 3], GraphKey), Rows>>,
    /// The graphs that a [`GraphId`] has been given out for.
    graphs: RefCell<Vec<&'a GraphStats>>,
    corrections: measured::Corrections,
}

impl<'a> Estimator<'a> {
    pub fn new(dataset: Option<&'a Dataset>) -> Self {
        let (traits, triples, graphs, corrections) = Default::default();
        Self { dataset, traits, triples, graphs, corrections }
    }

    /// The graph that the query matches outside `GRAPH`, given its `FROM` clauses.
    pub fn default_graph(&self, query: &Query) -> Graph<'a> {
        let dataset = self.dataset?;
        let mut from = query.dataset.iter().filter(|clause| !clause.named);
        let named = match (from.next(), from.next()) {
            (None, _) => return dataset.query_graph(),
            (Some(only), None) => dataset.named_graph(only.graph.as_str()).or(dataset.union.as_deref()),
            _ => dataset.union.as_deref(),
        };
        named.or(stand_in(dataset))
    }

    /// The graph within `GRAPH name`. For a variable or an unknown name it is all the data.
    pub fn named_graph(&self, name: &Term) -> Graph<'a> {
        let dataset = self.dataset?;
        let named = name.as_iri().and_then(|iri| dataset.named_graph(iri.as_str()));
        named.or(dataset.union.as_deref()).or(stand_in(dataset))
    }

    pub fn join_triple(&self, rows: &Rows, triple: &Triple, graph: Graph<'a>) -> Rows {
        self.match_triple(rows.clone(), triple, graph)
    }

    /// The rows after one more element of a group. A filter is applied at once.
    pub fn apply(&self, rows: &Rows, element: &Element, graph: Graph<'a>) -> Rows {
        Walk::new(self).element(rows.clone(), element, graph)
    }

    /// The rows of a group on its own.
    pub fn group(&self, group: &Group, graph: Graph<'a>) -> Rows {
        Walk::new(self).group(group, graph)
    }
}

/// The statistics to use for a named graph that has none.
fn stand_in(dataset: &Dataset) -> Graph<'_> {
    // What a partial harvest did not find in the default graph may well be in a graph that it left out.
    if dataset.is_partial() && dataset.union_default_graph != Some(true) {
        return None;
    }
    dataset.query_graph()
}
