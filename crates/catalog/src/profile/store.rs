//! The numbered triples of a dump, graph by graph.

use std::collections::BTreeSet;
use std::sync::Arc;

use oxrdf::{GraphNameRef, QuadRef};
use rustc_hash::FxHashMap;

use super::ProfileOptions;
use super::checksum::checksum;
use super::graph::GraphCounter;
use super::subjects::group_subjects;
use crate::Dataset;
use crate::input::lines::Statement;
use crate::terms::{TermId, Terms};

/// The most named graphs that get statistics of their own.
const GRAPH_LIMIT: usize = 256;

/// The bytes that summing up takes, beyond what is held while reading.
const WORK_PER_TERM: usize = 28;
const WORK_PER_TRIPLE: usize = 12;

/// The fields are in the order that triples are sorted by.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Triple {
    pub predicate: TermId,
    pub subject: TermId,
    pub object: TermId,
}

#[derive(Default)]
pub(super) struct Store {
    pub terms: Terms,
    default_graph: Vec<Triple>,
    named_graphs: FxHashMap<TermId, Vec<Triple>>,
    triples: usize,
}

impl Store {
    pub fn add_quad(&mut self, quad: QuadRef) {
        let graph = match quad.graph_name {
            GraphNameRef::DefaultGraph => None,
            GraphNameRef::NamedNode(iri) => Some(self.terms.intern(iri.into())),
            GraphNameRef::BlankNode(node) => Some(self.terms.intern(node.into())),
        };
        let subject = self.terms.intern_node(quad.subject);
        let (predicate, object) = (self.terms.intern(quad.predicate.into()), self.terms.intern(quad.object));
        self.add((subject, predicate, object, graph));
    }

    pub fn add(&mut self, (subject, predicate, object, graph): Statement) {
        let triples = match graph {
            Some(name) => self.named_graphs.entry(name).or_default(),
            None => &mut self.default_graph,
        };
        triples.push(Triple { predicate, subject, object });
        self.triples += 1;
    }

    /// The most memory that holding and summing up these triples takes.
    pub fn memory(&self) -> usize {
        let per_graph = size_of::<(TermId, Vec<Triple>)>() + 4 * size_of::<Triple>();
        self.terms.memory()
            + self.terms.len() * WORK_PER_TERM
            + self.triples * (2 * size_of::<Triple>() + WORK_PER_TRIPLE)
            + self.named_graphs.capacity() * per_graph
    }

    pub fn relative_iri(&self) -> Option<&str> {
        (0..self.terms.len() as TermId).filter_map(|id| self.terms.iri(id)).find(|iri| !iri.contains(':'))
    }

    pub fn into_dataset(self, options: &ProfileOptions) -> Dataset {
        let Self { terms, mut default_graph, named_graphs, .. } = self;
        let mut dataset = Dataset { named_graphs_complete: true, ..Dataset::default() };
        if options.fingerprints.unwrap_or(options.endpoint.is_some()) {
            dataset.subjects = group_subjects(&terms, default_graph.iter().chain(named_graphs.values().flatten()));
        }
        let mut counter = GraphCounter::new(&terms);

        let mut named: Vec<(TermId, Vec<Triple>)> = named_graphs.into_iter().collect();
        named.iter_mut().for_each(|(_, triples)| make_set(triples));
        named.sort_unstable_by_key(|(name, triples)| (std::cmp::Reverse(triples.len()), terms.key(*name)));
        make_set(&mut default_graph);
        let graphs = named.iter().map(|(name, triples)| (Some(*name), triples.as_slice()));
        dataset.checksum = Some(checksum(&terms, graphs.chain([(None, default_graph.as_slice())])));
        let graph_count = named.len();
        let mut union = Vec::with_capacity(named.iter().map(|(_, triples)| triples.len()).sum());
        for (name, triples) in named {
            match terms.iri(name).filter(|_| dataset.named_graphs.len() < GRAPH_LIMIT) {
                Some(iri) => _ = dataset.named_graphs.insert(iri.to_owned(), Arc::new(counter.count(&triples))),
                None => dataset.named_graphs_complete = false,
            }
            union.extend(triples);
        }

        union.sort_unstable();
        let mut shared = BTreeSet::new();
        for pair in union.windows(2).filter(|pair| pair[0] == pair[1]) {
            shared.extend(terms.iri(pair[0].predicate));
        }
        if options.union_default_graph {
            let in_both = default_graph.iter().filter(|triple| union.binary_search(triple).is_ok());
            shared.extend(in_both.filter_map(|triple| terms.iri(triple.predicate)));
        }
        dataset.shared_predicates = Some(shared.into_iter().map(str::to_owned).collect());
        union.dedup();
        dataset.union = match dataset.named_graphs.values().next() {
            Some(only) if graph_count == 1 => Some(only.clone()),
            _ => (graph_count > 0).then(|| Arc::new(counter.count(&union))),
        };

        if options.union_default_graph && graph_count > 0 {
            dataset.union_default_graph = Some(true);
            if default_graph.is_empty() {
                return Dataset { default_graph: dataset.union.clone(), ..dataset };
            }
            default_graph.extend(union);
            make_set(&mut default_graph);
        }
        Dataset { default_graph: Some(Arc::new(counter.count(&default_graph))), ..dataset }
    }
}

fn make_set(triples: &mut Vec<Triple>) {
    triples.sort_unstable();
    triples.dedup();
}
