//! Which statistics describe the graph that a pattern is matched against, and how far they can be trusted.

use sparql_catalog::{Dataset, GraphStats};

use super::is_checkable;
use crate::scope::{ActiveGraph, Site};
use crate::sort::Sort;
use crate::{Context, Engine};

/// The statistics of the active graph at one site.
pub struct Data<'a> {
    pub(super) cx: &'a Context<'a>,
    pub(super) site: &'a Site<'a>,
    /// One graph or, under `GRAPH ?g`, each named graph. A fact must hold in all.
    pub graphs: Vec<&'a GraphStats>,
    /// Whether they describe just the triples that the pattern sees. If not, they give hints at best.
    pub(super) is_faithful: bool,
    /// Whether the active graph merges named graphs, where some stores count a triple once for each.
    pub(super) is_merged: bool,
}

impl<'a> Context<'a> {
    /// None where nothing is known, as within a `SERVICE`.
    pub fn data(&'a self, site: &'a Site<'a>) -> Option<Data<'a>> {
        let dataset = self.dataset.filter(|_| is_checkable(site))?;
        let overall = || Some((vec![dataset.union.as_deref().or(dataset.query_graph())?], false));
        let mut from: Vec<&str> =
            self.query.dataset.iter().filter(|from| !from.named).map(|from| from.graph.as_str()).collect();
        from.order();
        from.dedup();
        let named = |graph| dataset.named_graph(graph).map(|graph| (vec![graph], true)).or_else(overall);
        let (graphs, is_faithful) = match (site.graph, from.as_slice()) {
            (ActiveGraph::Named(graph), _) => named(graph.as_str())?,
            (ActiveGraph::Variable(_), _) if dataset.named_graphs.is_empty() => overall()?,
            (ActiveGraph::Variable(_), _) => {
                (dataset.named_graphs.values().map(|graph| &**graph).collect(), dataset.named_graphs_complete)
            }
            (ActiveGraph::Default, []) => self.default_graph(dataset)?,
            (ActiveGraph::Default, [graph]) => named(graph)?,
            (ActiveGraph::Default, _) => {
                let is_all = dataset.named_graphs_complete && dataset.named_graphs.keys().eq(&from);
                (overall()?.0, is_all && dataset.union.is_some())
            }
        };
        // Another endpoint's statistics may describe a mirror, or other data altogether.
        let is_foreign = dataset.endpoint.is_some()
            && self.options.endpoint.as_deref().is_some_and(|url| self.catalog.view(Some(url)).is_none());
        let is_plain = !is_foreign && !self.query.redefines_input();
        let is_merged = site.graph == ActiveGraph::Default && from.len() != 1 && !dataset.named_graphs.is_empty();
        Some(Data { cx: self, site, graphs, is_faithful: is_faithful && is_plain, is_merged })
    }

    /// Whether the default graph is the union of the named graphs, if the caller or a test of ours says so.
    pub fn union_default_graph(&self) -> Option<bool> {
        self.options.union_default_graph.or(self.dataset?.union_default_graph)
    }

    fn default_graph(&self, dataset: &'a Dataset) -> Option<(Vec<&'a GraphStats>, bool)> {
        let graph = dataset.query_graph()?;
        // A dump that has both a default graph and named ones does not say what their union holds.
        let is_split = dataset.endpoint.is_none()
            && !dataset.named_graphs.is_empty()
            && dataset.union.as_deref().is_none_or(|union| !std::ptr::eq(union, graph));
        let is_union = self.union_default_graph().unwrap_or(self.engine().is_some_and(Engine::has_union_default_graph));
        Some((vec![graph], !(is_split && is_union)))
    }
}

impl Data<'_> {
    pub fn is_exact(&self) -> bool {
        self.is_faithful && self.graphs.iter().all(|graph| graph.exact)
    }

    /// Whether a store may give a triple with this predicate twice, because two of the merged graphs hold it.
    pub fn may_repeat(&self, predicate: &str) -> bool {
        self.is_merged && self.cx.dataset.and_then(|dataset| dataset.is_shared(predicate)) != Some(false)
    }
}
