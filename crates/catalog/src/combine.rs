//! Makes one dataset of several, keeping only the certainty that survives.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::model::sum;
use crate::partial::{are_of_same_data, overlay};
use crate::{CharacteristicSets, ClassStats, Counts, Dataset, GraphStats, ObjectKinds, PropertyStats};

/// Combines files that were loaded for one store.
///
/// Our own counts outrank other people's descriptions of that store. Files of equal rank are taken to be parts of
/// the data, which may overlap.
pub(crate) fn combine_descriptions(datasets: &[&Dataset]) -> Option<Dataset> {
    let (counted, described): (Vec<&Dataset>, Vec<&Dataset>) =
        datasets.iter().partition(|dataset| dataset.is_counted());
    let (with_graphs, bare): (Vec<&Dataset>, Vec<&Dataset>) =
        described.into_iter().partition(|dataset| dataset.graphs().next().is_some());
    let (leading, hints) =
        if counted.is_empty() { (with_graphs, bare) } else { (counted, [with_graphs, bare].concat()) };

    let mut hints = hints.into_iter();
    let merge = |a, b| if are_of_same_data(&a, &b) { overlay(a, b) } else { merge_datasets(a, b) };
    let mut combined = leading.into_iter().cloned().reduce(merge).or_else(|| hints.next().cloned())?;
    for hint in hints {
        take_hints(&mut combined, hint);
    }
    Some(combined)
}

fn take_hints(dataset: &mut Dataset, hint: &Dataset) {
    take_description(dataset, hint);
    // A description that lists terms which we never saw casts doubt on their absence.
    let lists_more = hint.graphs().any(|described| {
        described.properties.keys().any(|iri| !dataset.graphs().any(|graph| graph.properties.contains_key(iri)))
            || described.classes.keys().any(|iri| !dataset.graphs().any(|graph| graph.classes.contains_key(iri)))
    });
    if lists_more {
        dataset.doubt(true);
    }
}

fn take_description(dataset: &mut Dataset, other: &Dataset) {
    dataset.endpoint = dataset.endpoint.take().or_else(|| other.endpoint.clone());
    dataset.engine = dataset.engine.take().or_else(|| other.engine.clone());
    dataset.claims_union_default_graph |= other.claims_union_default_graph;
    let known = dataset.linksets.len();
    for linkset in &other.linksets {
        if !dataset.linksets[..known].contains(linkset) {
            dataset.linksets.push(linkset.clone());
        }
    }
}

/// The dataset that holds the data of both.
pub(crate) fn merge_datasets(mut a: Dataset, mut b: Dataset) -> Dataset {
    take_description(&mut a, &b);
    if a.requested != b.requested {
        a.doubt(false);
        b.doubt(false);
    }
    a.subjects = None;
    a.spells_out_strings = a.spells_out_strings.zip(b.spells_out_strings).map(|(a, b)| a || b);
    a.checksum = a.checksum.zip(b.checksum.take()).map(|(a, b)| format!("{a} {b}"));
    a.name = format!("{}, {}", a.name, b.name);
    let lacks_named = |dataset: &Dataset| dataset.named_graphs_complete && dataset.named_graphs.is_empty();
    let (a_lacks_named, b_lacks_named) = (lacks_named(&a), lacks_named(&b));

    // Where only one side is queried through its union, the merged default graph must still show that side.
    let through_union = |dataset: &Dataset| {
        dataset.union.as_deref().zip(dataset.query_graph()).is_some_and(|(union, queried)| std::ptr::eq(union, queried))
    };
    if through_union(&a) != through_union(&b) {
        let side = if through_union(&a) { &mut a } else { &mut b };
        side.default_graph = side.union.as_deref().map(|union| Arc::new(merge_graphs(union, &GraphStats::default())));
    }
    a.default_graph = merge_optional(a.default_graph, b.default_graph);
    if a_lacks_named {
        (a.union, a.shared_predicates) = (b.union, b.shared_predicates);
    } else if !b_lacks_named {
        (a.union, a.shared_predicates) = (merge_optional(a.union, b.union), None);
    }

    let mut named = BTreeMap::new();
    for name in a.named_graphs.keys().chain(b.named_graphs.keys()) {
        let graph = match (a.named_graphs.get(name), b.named_graphs.get(name)) {
            (Some(only), None) if b.named_graphs_complete => Some(only.clone()),
            (None, Some(only)) if a.named_graphs_complete => Some(only.clone()),
            (left, right) => merge_optional(left.cloned(), right.cloned()),
        };
        if let Some(graph) = graph {
            named.insert(name.clone(), graph);
        }
    }
    a.named_graphs = named;
    a.named_graphs_complete &= b.named_graphs_complete;
    a.union_default_graph = a.union_default_graph.filter(|_| a.union_default_graph == b.union_default_graph);
    a
}

fn merge_optional(a: Option<Arc<GraphStats>>, b: Option<Arc<GraphStats>>) -> Option<Arc<GraphStats>> {
    let is_empty = |graph: &GraphStats| graph.exact && graph.triples == Some(0);
    Some(match (a, b) {
        (None, None) => return None,
        (Some(empty), Some(other)) | (Some(other), Some(empty)) if is_empty(&empty) => other,
        (Some(a), Some(b)) => Arc::new(merge_graphs(&a, &b)),
        (Some(only), None) | (None, Some(only)) if !only.exact && !only.complete => only,
        (Some(only), None) | (None, Some(only)) => Arc::new(merge_graphs(&only, &GraphStats::default())),
    })
}

/// Estimates for the union of two graphs. They may share nodes and triples, so no count stays exact, but what both
/// lack is still absent.
fn merge_graphs(a: &GraphStats, b: &GraphStats) -> GraphStats {
    let mut merged = a.clone();
    add_graph(&mut merged, b);
    merged
}

/// An estimate of a sum: where one part is unknown, the other stands for it, unless that is zero.
fn total(a: Option<u64>, b: Option<u64>) -> Option<u64> {
    sum(a, b).or_else(|| a.or(b).filter(|&known| known > 0))
}

pub(crate) fn add_graph(a: &mut GraphStats, b: &GraphStats) {
    let complete = (a.complete, b.complete);
    a.exact = false;
    a.complete &= b.complete;
    a.partial |= b.partial;
    a.triples = total(a.triples, b.triples);
    a.distinct_subjects = total(a.distinct_subjects, b.distinct_subjects);
    a.distinct_objects = total(a.distinct_objects, b.distinct_objects);
    a.characteristic_sets = CharacteristicSets::default();
    add_properties(&mut a.properties, &b.properties, complete);
    for (iri, class) in &b.classes {
        let own =
            a.classes.entry(iri.clone()).or_insert_with(|| ClassStats { entities: Some(0), ..Default::default() });
        own.entities = total(own.entities, class.entities);
        add_properties(&mut own.properties, &class.properties, (false, false));
    }
    // A node may have its class in one graph and its properties in the other.
    for class in a.classes.values_mut() {
        class.complete = false;
        class.properties.values_mut().for_each(forget_completeness);
    }
    for (iri, label) in &b.labels {
        a.labels.entry(iri.clone()).or_insert_with(|| label.clone());
    }
}

fn add_properties(
    a: &mut BTreeMap<String, PropertyStats>,
    b: &BTreeMap<String, PropertyStats>,
    complete: (bool, bool),
) {
    for (iri, own) in a.iter_mut() {
        match b.get(iri) {
            Some(other) => add_property(own, other),
            None if complete.1 => {}
            None => forget_completeness(own),
        }
        own.object_classes.complete = false;
    }
    for (iri, other) in b {
        a.entry(iri.clone()).or_insert_with(|| {
            let mut own = other.clone();
            own.object_classes.complete = false;
            if !complete.0 {
                forget_completeness(&mut own);
            }
            own
        });
    }
}

fn forget_completeness(stats: &mut PropertyStats) {
    stats.values.complete = false;
    for counts in [
        &mut stats.datatypes,
        &mut stats.languages,
        &mut stats.object_classes,
        &mut stats.subject_namespaces,
        &mut stats.object_namespaces,
    ] {
        counts.complete = false;
    }
}

pub(crate) fn add_property(a: &mut PropertyStats, b: &PropertyStats) {
    a.triples = total(a.triples, b.triples);
    a.distinct_subjects = total(a.distinct_subjects, b.distinct_subjects);
    a.distinct_objects = total(a.distinct_objects, b.distinct_objects);
    a.max_fan_out = sum(a.max_fan_out, b.max_fan_out);
    a.max_fan_in = sum(a.max_fan_in, b.max_fan_in);
    a.blank_subjects = sum(a.blank_subjects, b.blank_subjects);
    a.kinds = ObjectKinds {
        iris: sum(a.kinds.iris, b.kinds.iris),
        blanks: sum(a.kinds.blanks, b.kinds.blanks),
        literals: sum(a.kinds.literals, b.kinds.literals),
        triple_terms: sum(a.kinds.triple_terms, b.kinds.triple_terms),
    };
    add_counts(&mut a.values, &b.values);
    if a.values.complete && a.kinds.blanks == Some(0) && a.kinds.triple_terms == Some(0) {
        a.distinct_objects = Some(a.values.len() as u64);
    }
    add_counts(&mut a.datatypes, &b.datatypes);
    add_counts(&mut a.languages, &b.languages);
    add_counts(&mut a.object_classes, &b.object_classes);
    add_counts(&mut a.subject_namespaces, &b.subject_namespaces);
    add_counts(&mut a.object_namespaces, &b.object_namespaces);
}

fn add_counts<K: Ord + Clone>(a: &mut Counts<K>, b: &Counts<K>) {
    a.complete &= b.complete;
    for (key, count) in b.iter() {
        a.add(key.clone(), count);
    }
}
