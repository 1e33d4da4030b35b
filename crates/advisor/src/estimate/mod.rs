//! Estimates of rows per pattern and join.
//!
//! Each variable carries the traits that the patterns so far ask of its node: a class, an outgoing or incoming
//! predicate, a list of values. The rows of a join are the product of both sides' rows and, for each shared variable,
//! the chance that both sides name the same node. That chance is a ratio of star sizes, which characteristic sets
//! give almost exactly (Neumann and Moerkotte, ICDE 2011). So the estimate for a set of triple patterns does not
//! depend on the order in which they are joined.

mod filter;
mod join;
mod path;
mod pattern;
mod refine;
mod rows;
mod shares;
mod star;
mod traits;

use std::cell::RefCell;

pub(crate) use filter::text_source;
pub use rows::Rows;
use rustc_hash::FxHashMap;
use sparql_catalog::{Dataset, GraphStats};

use crate::RowEstimate;
use crate::model::{Element, Group, Query, Term, Triple};
use crate::offsets::Offsets;
use crate::sort::Sort;
use pattern::Walk;

/// The statistics of the graph that a pattern is matched in. With none, estimates come from its shape alone.
pub type Graph<'a> = Option<&'a GraphStats>;

/// Tells one graph's statistics from another's.
type GraphKey = Option<*const GraphStats>;

/// A step blows up if it multiplies the rows by this much, and leaves at least [`MANY_ROWS`].
const BLOW_UP: f64 = 10.0;
const MANY_ROWS: f64 = 10_000.0;

/// Cheap to make. It caches what it looks up, so keep one for a whole analysis.
pub struct Estimator<'a> {
    dataset: Option<&'a Dataset>,
    traits: RefCell<traits::Traits<'a>>,
    /// The rows of each plain triple pattern on its own.
    triples: RefCell<FxHashMap<([Term; 3], GraphKey), Rows>>,
}

impl<'a> Estimator<'a> {
    pub fn new(dataset: Option<&'a Dataset>) -> Self {
        Self { dataset, traits: RefCell::default(), triples: RefCell::default() }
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

/// The estimate at each pattern, in the order of the text, and for the whole query before its modifiers.
pub fn report(query: &Query, estimator: &Estimator, offsets: &Offsets) -> (Vec<RowEstimate>, Option<f64>) {
    let mut walk = Walk::new(estimator);
    walk.steps = Some(Vec::new());
    let rows = walk.select_pattern(&query.body, estimator.default_graph(query));
    let mut steps = walk.steps.unwrap_or_default();
    steps.retain(|step| !step.origin.is_none());
    steps.order_by_key(|step| step.origin.range().start);
    let estimates = steps.iter().map(|step| RowEstimate {
        range: offsets.range(step.origin.range()),
        rows: whole(step.alone),
        joined_rows: whole(step.after),
        blow_up: step.joins && step.after >= MANY_ROWS && step.after >= BLOW_UP * step.before,
        basis: step.basis,
    });
    (estimates.collect(), (!query.body.pattern.origin.is_none()).then(|| whole(rows.count)))
}

/// Zero is shown only where nothing can match.
fn whole(rows: f64) -> f64 {
    if rows > 0.0 { rows.round().max(1.0) } else { 0.0 }
}
