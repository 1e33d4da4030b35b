//! An index of the classes and predicates in all statistics, so that a search for a name reads no graph in full.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Dataset, namespace_of};

#[derive(Clone, Debug, Default)]
pub(crate) struct Names {
    /// A namespace ends in a separator and a local name holds none, so one map serves both.
    by_part: FxHashMap<String, Vec<Arc<str>>>,
    all: FxHashSet<Arc<str>>,
}

impl Names {
    pub(crate) fn add(&mut self, dataset: &Dataset) {
        for graph in dataset.graphs() {
            let on_classes = graph.classes.values().flat_map(|class| class.properties.keys());
            for iri in graph.classes.keys().chain(graph.properties.keys()).chain(on_classes) {
                if !self.contains(iri) {
                    self.insert(&Arc::from(iri.as_str()));
                }
            }
        }
    }

    fn insert(&mut self, iri: &Arc<str>) {
        let (namespace, local_name) = iri.split_at(namespace_of(iri).len());
        for part in [namespace, local_name] {
            self.by_part.entry(part.to_owned()).or_default().push(iri.clone());
        }
        self.all.insert(iri.clone());
    }

    pub(crate) fn contains(&self, iri: &str) -> bool {
        self.all.contains(iri)
    }

    pub(crate) fn with_part(&self, part: &str) -> &[Arc<str>] {
        self.by_part.get(part).map_or(&[], Vec::as_slice)
    }
}
