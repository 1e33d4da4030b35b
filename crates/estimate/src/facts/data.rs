//! Which statistics describe the graph that a pattern is matched against, and how far they can be trusted.
//!
//! This is the one place that decides it: a [`Fact`] counts as proven only if [`Data::fact`] made it so.

use rustc_hash::FxHashSet;
use sparql_catalog::{Dataset, GraphStats, RequestedGraphs};
use sparql_query::scope::{ActiveGraph, Site};
use sparql_stores::Departure;

use super::{Fact, is_checkable};
use crate::Context;

/// The statistics of the active graph at one site.
pub struct Data<'a> {
    pub(super) cx: &'a Context<'a>,
    pub(super) site: &'a Site<'a>,
    /// One graph or, under `GRAPH ?g`, each named graph. A fact must hold in all.
    pub graphs: Vec<&'a GraphStats>,
    /// Whether they describe just the triples that the pattern sees. If not, they give hints at best.
    pub(super) is_faithful: bool,
}

impl<'a> Context<'a> {
    /// None where nothing is known, as within a `SERVICE`.
    pub fn data(&'a self, site: &'a Site<'a>) -> Option<Data<'a>> {
        if !is_checkable(site) {
            return None;
        }
        let dataset = self.dataset?;
        let overall = dataset.union.as_deref().or(dataset.query_graph());
        let named = |name| dataset.named_graph(name).map(|graph| (graph, true)).or(overall.map(|all| (all, false)));
        let (graph, describes_it) = match (site.graph, self.merged_by_from().as_slice()) {
            (ActiveGraph::Named(name), _) => named(name.as_str())?,
            (ActiveGraph::Variable(_), _) if dataset.named_graphs.is_empty() => (overall?, false),
            (ActiveGraph::Variable(_), _) => {
                let graphs = dataset.named_graphs.values().map(|graph| &**graph).collect();
                return Some(self.described_by(site, graphs, self.lists_every_graph(dataset)));
            }
            (ActiveGraph::Default, []) => (dataset.query_graph()?, self.describes_default_graph(dataset)),
            (ActiveGraph::Default, [name]) => named(name)?,
            (ActiveGraph::Default, names) => {
                let is_listed = |name: &&str| dataset.named_graphs.contains_key(*name);
                let is_all = dataset.named_graphs_complete
                    && dataset.named_graphs.len() == names.len()
                    && names.iter().all(is_listed);
                (overall?, is_all && dataset.union.is_some())
            }
        };
        Some(self.described_by(site, vec![graph], describes_it))
    }

    /// The statistics of all graphs at once, for what holds whichever of them the pattern at `site` reads.
    pub fn all_data(&'a self, site: &'a Site<'a>) -> Option<Data<'a>> {
        let dataset = self.dataset?;
        Some(self.described_by(site, dataset.graphs().collect(), dataset.named_graphs_complete))
    }

    /// The named graphs that the default graph at `site` merges, if it does, and the statistics of each.
    pub fn merged_graphs(&'a self, site: &'a Site<'a>) -> Option<(Vec<&'a str>, Data<'a>)> {
        // What the request names cannot be changed from within the query.
        if !self.requested_graphs().is_empty() {
            return None;
        }
        let dataset = self.dataset?;
        let (names, are_all) = if self.query.dataset.is_empty() {
            let is_likely = dataset.claims_union_default_graph
                || self.engine().is_some_and(|engine| engine.store().data.has_union_default_graph);
            if !self.union_default_graph().unwrap_or(is_likely) {
                return None;
            }
            let is_certain = self.union_default_graph().is_some() && !self.settings_conflict(dataset);
            (dataset.named_graphs.keys().map(String::as_str).collect(), is_certain && dataset.named_graphs_complete)
        } else {
            (self.merged_by_from(), true)
        };
        let graphs = names.iter().map(|name| dataset.named_graph(name)).collect::<Option<_>>()?;
        Some((names, self.described_by(site, graphs, are_all)))
    }

    pub fn requested_graphs(&self) -> RequestedGraphs {
        RequestedGraphs::new(&self.options.default_graphs, &self.options.named_graphs)
    }

    /// The graphs that the query's `FROM` clauses name, each once.
    pub(super) fn merged_by_from(&self) -> Vec<&'a str> {
        let mut seen = FxHashSet::default();
        let names = self.query.dataset.iter().filter(|from| !from.named).map(|from| from.graph.as_str());
        names.filter(|name| seen.insert(*name)).collect()
    }

    fn described_by(&'a self, site: &'a Site<'a>, graphs: Vec<&'a GraphStats>, describe_it: bool) -> Data<'a> {
        // Another endpoint's statistics may describe a mirror, or other data altogether.
        let is_foreign = self.catalog.endpoints().iter().any(|dataset| dataset.is_counted())
            && self.options.endpoint.as_deref().is_some_and(|url| self.catalog.view(Some(url)).is_none());
        // Graphs that a request names override both the store's default and the query's FROM.
        let requested = self.requested_graphs();
        let is_other_request = self.dataset.is_some_and(|dataset| dataset.requested != requested)
            || !requested.is_empty() && !self.query.dataset.is_empty();
        let reads_others = is_other_request
            || self.query.redefines_input()
            || self.options.frame.as_ref().is_some_and(|frame| frame.is_stale)
            || site.graph == ActiveGraph::Default && self.may_ignore_from();
        Data { cx: self, site, graphs, is_faithful: describe_it && !is_foreign && !reads_others }
    }

    /// Whether the store is told, shown or likely to query the union of its named graphs, whatever its habit.
    pub fn is_set_up_as_union(&self) -> bool {
        let Some(dataset) = self.dataset else { return self.options.union_default_graph == Some(true) };
        let is_all_named = dataset.union.as_deref().zip(dataset.query_graph()).is_some_and(|(a, b)| std::ptr::eq(a, b));
        dataset.union_default_graph == Some(true)
            || self.union_default_graph().unwrap_or(dataset.claims_union_default_graph || is_all_named)
    }

    /// Oxigraph's server, once set up as a union, reads that union in place of the graphs that `FROM` names.
    pub fn may_ignore_from(&self) -> bool {
        !self.query.dataset.is_empty()
            && self.union_default_graph() == Some(true)
            && self.engine().is_none_or(|engine| engine.store().departures.contains(&Departure::FromUnderUnion))
    }

    /// Whether [`Dataset::query_graph`] is what a query without `FROM` reads.
    fn describes_default_graph(&self, dataset: &Dataset) -> bool {
        if self.settings_conflict(dataset) {
            return false;
        }
        let (Some(default), Some(union)) = (dataset.default_graph.as_deref(), dataset.union.as_deref()) else {
            // With only one of the two counted, that one is what `query_graph` gives and what the store was seen to read.
            return true;
        };
        // Only the profiler of dumps writes a checksum.
        let is_dump = dataset.checksum.is_some();
        let is_all_named = default.triples == Some(0) || std::ptr::eq(default, union);
        let is_union_by_default = self.engine().map(|engine| engine.store().data.has_union_default_graph);
        match dataset.union_default_graph {
            // Oxigraph's and Jena's unions leave out the triples that are in no named graph, and the profile has them.
            Some(true) if is_dump => is_all_named || is_union_by_default == Some(true),
            Some(_) => true,
            // If the store does not query their union it sees no triple, of which every fact holds too.
            None if is_all_named => true,
            // Files without a checksum do not say whether the dump was counted as a union.
            None if !is_dump && *self.default_may_be_union.get_or_init(|| may_include(default, union)) => false,
            // The dump's own default graph says nothing of its union with the named ones.
            None => self.options.union_default_graph.or(is_union_by_default) == Some(false),
        }
    }

    /// Whether the caller and the statistics disagree on what the default graph is.
    fn settings_conflict(&self, dataset: &Dataset) -> bool {
        let has_named_graphs = !dataset.named_graphs.is_empty() || !dataset.named_graphs_complete;
        let both = self.options.union_default_graph.zip(dataset.union_default_graph);
        has_named_graphs && both.is_some_and(|(told, counted)| told != counted)
    }

    /// Whether `GRAPH ?g` ranges over no graph beyond those of the statistics.
    fn lists_every_graph(&self, dataset: &Dataset) -> bool {
        let count = |graph: &Option<std::sync::Arc<GraphStats>>| graph.as_ref().and_then(|graph| graph.triples);
        let has_unnamed = match dataset.union_default_graph {
            Some(true) => count(&dataset.default_graph) != count(&dataset.union),
            // A harvest has listed what the store itself calls graphs.
            Some(false) => false,
            None => count(&dataset.default_graph) != Some(0),
        };
        // Some stores give a name to the triples that a dump has outside its named graphs.
        let is_hidden = has_unnamed && self.engine().is_none_or(|engine| engine.store().data.names_every_graph);
        dataset.named_graphs_complete && !(is_hidden && self.query.dataset.is_empty())
    }
}

/// Whether the counts allow that `whole` has every triple of `part`.
fn may_include(whole: &GraphStats, part: &GraphStats) -> bool {
    part.properties.iter().all(|(iri, own)| whole.properties.get(iri).is_some_and(|all| all.triples >= own.triples))
}

impl Data<'_> {
    pub fn is_exact(&self) -> bool {
        self.is_faithful && self.graphs.iter().all(|graph| graph.exact)
    }

    /// A fact that these statistics show. Every case against it has a triple with each of the IRIs in `about`.
    pub fn fact(&self, statement: String, about: &[&str], violation: &str) -> Fact {
        let is_proven = self.is_exact() && !self.may_match_system_graphs(about);
        Fact { is_proven, ..Fact::guess(self.cx, self.site, statement, violation) }
    }

    /// Whether the store has triples of its own with all these IRIs, which the pattern sees and no dump holds.
    fn may_match_system_graphs(&self, iris: &[&str]) -> bool {
        let Some(engine) = self.cx.engine() else { return false };
        let sees_all = self.cx.query.dataset.is_empty() && !matches!(self.site.graph, ActiveGraph::Named(_));
        let vocabularies = engine.store().data.system_vocabularies;
        let is_used_there = |iri: &&str| vocabularies.iter().any(|namespace| iri.starts_with(namespace));
        sees_all && !vocabularies.is_empty() && iris.iter().all(is_used_there)
    }
}
