//! The estimator as rules and cost models use it.

use sparql_query::model::{Element, Group, Query, Term, Triple};

use super::{Estimator, Graph, Rows};

/// The graph that a pattern is matched in. The default is one of which nothing is known.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct GraphId(Option<usize>);

/// Estimates that borrow nothing from the statistics, so that one cache serves every query of an analysis.
pub trait RowModel {
    fn default_graph(&self, query: &Query) -> GraphId;
    fn named_graph(&self, name: &Term) -> GraphId;
    fn join_triple(&self, rows: &Rows, triple: &Triple, graph: GraphId) -> Rows;
    /// The rows after one more element of a group. A filter is applied at once.
    fn apply(&self, rows: &Rows, element: &Element, graph: GraphId) -> Rows;
    /// The rows of a group on its own.
    fn group(&self, group: &Group, graph: GraphId) -> Rows;
    fn join(&self, left: Rows, right: Rows) -> Rows;
}

impl<'a> Estimator<'a> {
    fn id_of(&self, graph: Graph<'a>) -> GraphId {
        let Some(graph) = graph else { return GraphId(None) };
        let mut graphs = self.graphs.borrow_mut();
        let known = graphs.iter().position(|known| std::ptr::eq(*known, graph));
        GraphId(known.or_else(|| {
            graphs.push(graph);
            Some(graphs.len() - 1)
        }))
    }

    fn graph_of(&self, id: GraphId) -> Graph<'a> {
        id.0.map(|index| self.graphs.borrow()[index])
    }
}

impl RowModel for Estimator<'_> {
    fn default_graph(&self, query: &Query) -> GraphId {
        self.id_of(Estimator::default_graph(self, query))
    }

    fn named_graph(&self, name: &Term) -> GraphId {
        self.id_of(Estimator::named_graph(self, name))
    }

    fn join_triple(&self, rows: &Rows, triple: &Triple, graph: GraphId) -> Rows {
        Estimator::join_triple(self, rows, triple, self.graph_of(graph))
    }

    fn apply(&self, rows: &Rows, element: &Element, graph: GraphId) -> Rows {
        Estimator::apply(self, rows, element, self.graph_of(graph))
    }

    fn group(&self, group: &Group, graph: GraphId) -> Rows {
        Estimator::group(self, group, self.graph_of(graph))
    }

    fn join(&self, left: Rows, right: Rows) -> Rows {
        Estimator::join(self, left, right)
    }
}
