use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::{GraphStats, SubjectGroup};

/// An RDF dataset as one file or one harvest describes it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Dataset {
    /// What to call it in messages, usually a file name.
    pub name: String,
    /// Of the quads that were counted. It tells two dumps with equal counts apart.
    pub checksum: Option<String>,
    pub endpoint: Option<String>,
    /// The graphs that the harvest's requests named, in which case it counted only those.
    pub requested: RequestedGraphs,
    /// The store behind the endpoint, where it was detected.
    pub engine: Option<String>,
    /// Whether the default graph is the union of the named graphs. Set when we tested it, or were told so for a dump.
    /// `default_graph` is then what a query without FROM sees.
    pub union_default_graph: Option<bool>,
    /// A service description says `sd:UnionDefaultGraph`, which generators write whether or not it is true.
    pub claims_union_default_graph: bool,
    /// Of a dump, the triples outside any named graph. Of an endpoint, what a query without FROM sees.
    pub default_graph: Option<Arc<GraphStats>>,
    pub named_graphs: BTreeMap<String, Arc<GraphStats>>,
    /// There is no named graph beyond those listed.
    pub named_graphs_complete: bool,
    /// The set union of all named graphs: a triple held in two counts once.
    pub union: Option<Arc<GraphStats>>,
    /// Exactly the predicates of which some triple is held in two named graphs or, in a dump that is queried as a
    /// union, in one of them and outside.
    pub shared_predicates: Option<BTreeSet<String>>,
    /// Whether the dump writes some string as `"x"^^xsd:string`, which older stores keep apart from `"x"`.
    pub spells_out_strings: Option<bool>,
    pub linksets: Vec<Linkset>,
    /// Fingerprints of all IRIs that are subjects, where they were taken.
    pub subjects: Option<Arc<[SubjectGroup]>>,
}

/// The protocol's `default-graph-uri` and `named-graph-uri`, which take the place of a query's own dataset.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct RequestedGraphs {
    pub default: BTreeSet<String>,
    pub named: BTreeSet<String>,
}

impl RequestedGraphs {
    pub fn new(default: &[String], named: &[String]) -> Self {
        Self { default: default.iter().cloned().collect(), named: named.iter().cloned().collect() }
    }

    pub fn is_empty(&self) -> bool {
        self.default.is_empty() && self.named.is_empty()
    }
}

/// A `void:Linkset`: triples that lead from one dataset or class to another.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Linkset {
    pub predicate: String,
    pub triples: Option<u64>,
    /// False if the description does not say which end the subjects are at.
    pub directed: bool,
    pub subjects: LinkEnd,
    pub objects: LinkEnd,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct LinkEnd {
    pub dataset: Option<String>,
    /// Set where the end is a class partition.
    pub class: Option<String>,
    /// Its `void:uriSpace`.
    pub namespace: Option<String>,
    /// Its `void:vocabulary` and the classes of its partitions, as prefixes of the terms that it uses.
    pub vocabulary: Vec<String>,
    pub endpoint: Option<String>,
}

impl Dataset {
    /// What a checksum ends in if it leaves blank nodes or triple terms out.
    pub(crate) const PARTLY_UNNAMED: &str = "?";

    /// The graph that a query without FROM matches outside GRAPH.
    ///
    /// A dump with named graphs only is taken to be queried through their union, unless a test showed otherwise.
    /// Facts of the form "every node that…" and "no node…" then hold either way, since they hold of an empty graph
    /// too. That something exists is not proven in that case.
    pub fn query_graph(&self) -> Option<&GraphStats> {
        let use_union = match (&self.default_graph, self.union_default_graph) {
            (_, Some(false)) => false,
            (Some(graph), _) => graph.triples == Some(0),
            (None, Some(true)) => true,
            (None, None) => self.union.as_ref().is_some_and(|union| !union.exact && !union.complete),
        };
        self.union.as_deref().filter(|_| use_union).or(self.default_graph.as_deref())
    }

    /// One named graph. A trailing slash is ignored for statistics that prove nothing, as VoID generators strip it.
    pub fn named_graph(&self, iri: &str) -> Option<&GraphStats> {
        let stripped = || self.named_graphs.get(iri.strip_suffix('/')?).filter(|graph| !graph.exact && !graph.complete);
        self.named_graphs.get(iri).or_else(stripped).map(Arc::as_ref)
    }

    /// Whether some triple with this predicate is held in two named graphs.
    pub fn is_shared(&self, predicate: &str) -> Option<bool> {
        self.shared_predicates.as_ref().map(|shared| shared.contains(predicate))
    }

    /// Withdraws the claim that unlisted classes and properties are absent and, unless `keep_counts`, all other proof.
    pub(crate) fn doubt(&mut self, keep_counts: bool) {
        self.subjects = None;
        for graph in self.default_graph.iter_mut().chain(&mut self.union).chain(self.named_graphs.values_mut()) {
            let graph = Arc::make_mut(graph);
            graph.complete = false;
            graph.exact &= keep_counts;
        }
    }

    /// The default graph, the union, and each named graph.
    pub fn graphs(&self) -> impl Iterator<Item = &GraphStats> {
        self.default_graph.iter().chain(&self.union).chain(self.named_graphs.values()).map(Arc::as_ref)
    }

    /// Whether some of its counts are our own and whole, rather than all being hints.
    pub fn is_counted(&self) -> bool {
        self.graphs().any(|graph| graph.exact)
    }
}
