//! Partial harvests: how they are told from other statistics, and how two of one endpoint add up.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::{Dataset, GraphStats};

impl Dataset {
    /// Whether some of it comes from a harvest that counted only some terms, or did not finish.
    pub fn is_partial(&self) -> bool {
        self.graphs().any(|graph| graph.partial)
    }

    /// Sets [`GraphStats::partial`] on a dataset from a file of ours. The format has no flag for it, so this reads the
    /// signs that every release has left.
    pub(crate) fn mark_if_partial(&mut self) {
        let is_unfinished = self.name.ends_with(" (partial)");
        // Only the quick form never counts the triples of a graph.
        let is_quick = self.graphs().all(|graph| graph.triples.is_none() && !graph.complete);
        for graph in self.default_graph.iter_mut().chain(&mut self.union).chain(self.named_graphs.values_mut()) {
            if is_unfinished || is_quick || (graph.exact && !graph.complete) {
                Arc::make_mut(graph).partial = true;
            }
        }
    }
}

/// Whether two datasets describe the same data, so that adding up their counts would count it twice.
pub(crate) fn are_of_same_data(a: &Dataset, b: &Dataset) -> bool {
    a.endpoint.is_some() && a.endpoint == b.endpoint && a.requested == b.requested && (a.is_partial() || b.is_partial())
}

/// One of two descriptions of the same data, filled in from the other. A whole one leads, and else the later.
pub(crate) fn overlay(earlier: Dataset, later: Dataset) -> Dataset {
    let (mut base, extra) = if earlier.is_partial() { (later, earlier) } else { (earlier, later) };
    for (own, other) in [(&mut base.default_graph, extra.default_graph), (&mut base.union, extra.union)] {
        match (own.as_mut(), other) {
            (Some(own), Some(other)) => fill_graph(Arc::make_mut(own), &other),
            (None, other) => *own = other,
            (Some(_), None) => {}
        }
    }
    for (name, other) in extra.named_graphs {
        // A graph that the base lacks refutes its list of graphs.
        base.named_graphs_complete &= base.named_graphs.contains_key(&name);
        base.named_graphs.entry(name).and_modify(|own| fill_graph(Arc::make_mut(own), &other)).or_insert(other);
    }
    base
}

fn fill_graph(base: &mut GraphStats, extra: &GraphStats) {
    let size = |graph: &GraphStats| (graph.properties.len(), graph.classes.len());
    let (size_before, lists_some) = (size(base), base.partial && !base.complete);
    // To a list of all terms, a count of zero adds nothing.
    fill(&mut base.properties, &extra.properties, |property| lists_some || property.triples != Some(0));
    fill(&mut base.classes, &extra.classes, |class| lists_some || class.entities != Some(0));
    if lists_some {
        for (iri, class) in &mut base.classes {
            if let Some(other) = extra.classes.get(iri) {
                fill(&mut class.properties, &other.properties, |_| true);
            }
        }
    }
    // The data may have changed between the harvests, so a mix of their counts proves nothing.
    if lists_some || size(base) != size_before {
        (base.exact, base.complete, base.partial) = (false, false, true);
        base.characteristic_sets = Default::default();
    }
}

fn fill<T: Clone>(base: &mut BTreeMap<String, T>, extra: &BTreeMap<String, T>, is_news: impl Fn(&T) -> bool) {
    for (iri, stats) in extra.iter().filter(|(_, stats)| is_news(stats)) {
        base.entry(iri.clone()).or_insert_with(|| stats.clone());
    }
}
