//! Enters the rows of counting queries into the statistics.

use std::sync::Arc;

use sparql_catalog::{Counts, Dataset, GraphStats, ObjectKinds, PropertyStats, Value};

use super::memo::{Cells, number, value_of};
use super::task::{Measure, Pick, Scope, Task, VALUE_LIMIT};

const LANG_STRING: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#langString";
const XSD_STRING: &str = "http://www.w3.org/2001/XMLSchema#string";
const VALUE_LENGTH_LIMIT: usize = 300;

/// The graphs of a scope that are known so far.
pub(super) fn graphs_of<'d>(dataset: &'d mut Dataset, scope: &Scope) -> Vec<&'d mut GraphStats> {
    match scope {
        Scope::Default => vec![Arc::make_mut(dataset.default_graph.get_or_insert_default())],
        Scope::Union => vec![Arc::make_mut(dataset.union.get_or_insert_default())],
        Scope::Named(pick) => {
            let picked = dataset.named_graphs.iter_mut().filter(|(name, _)| pick.covers(name));
            picked.map(|(_, graph)| Arc::make_mut(graph)).collect()
        }
    }
}

/// `rows` is the task's whole answer, so what it leaves out does not occur.
pub(super) fn record(dataset: &mut Dataset, task: &Task, rows: &[Cells]) {
    for [graph, class, property, key, numbers @ ..] in rows {
        let (class, property) = (task.class.name(class), task.property.name(property));
        // A blank node is no class to a query, and some stores give one empty group when nothing matches.
        if (class.is_none() && task.class != Pick::Not) || (property.is_none() && task.property != Pick::Not) {
            continue;
        }
        let graph = match &task.scope {
            Scope::Named(pick) => {
                pick.name(graph).map(|name| Arc::make_mut(dataset.named_graphs.entry(name.to_owned()).or_default()))
            }
            scope => graphs_of(dataset, scope).pop(),
        };
        if let Some(graph) = graph {
            enter(graph, task.measure, class, property, key, numbers.each_ref().map(|cell| number(cell)));
        }
    }
    graphs_of(dataset, &task.scope).into_iter().for_each(|graph| close(graph, task));
}

fn enter(
    graph: &mut GraphStats,
    measure: Measure,
    class: Option<&str>,
    property: Option<&str>,
    key: &str,
    numbers: [Option<u64>; 3],
) {
    let [count, second, third] = numbers;
    let class = class.map(|class| graph.classes.entry(class.to_owned()).or_default());
    let stats = match (class, property) {
        (Some(class), None) => return class.entities = count,
        (None, None) if measure == Measure::Size => return graph.triples = count,
        (None, None) => return (graph.distinct_subjects, graph.distinct_objects) = (second, third),
        (Some(class), Some(property)) => class.properties.entry(property.to_owned()).or_default(),
        (None, Some(property)) => graph.properties.entry(property.to_owned()).or_default(),
    };
    match (measure, value_of(key)) {
        (Measure::Size, _) => stats.triples = count,
        (Measure::Distinct, _) => {
            (stats.triples, stats.distinct_subjects, stats.distinct_objects) = (count, second, third);
        }
        (Measure::FanOut, _) => (stats.max_fan_out, stats.blank_subjects) = (count, second),
        (Measure::Kinds, Some(Value::Literal { lexical, .. })) => enter_kind(stats, &lexical, count, second),
        (Measure::ObjectClasses, Some(Value::Iri(class))) => stats.object_classes.add(class, count),
        (Measure::Values, Some(value)) => stats.values.add(value, count),
        (Measure::SubjectNamespaces, Some(Value::Literal { lexical, .. })) => {
            stats.subject_namespaces.add(lexical, count);
        }
        (Measure::ObjectNamespaces, Some(Value::Literal { lexical, .. })) => {
            stats.object_namespaces.add(lexical, count);
        }
        _ => {}
    }
}

fn enter_kind(stats: &mut PropertyStats, kind: &str, count: Option<u64>, fan_in: Option<u64>) {
    if stats.kinds == ObjectKinds::default() {
        stats.kinds = ObjectKinds { iris: Some(0), blanks: Some(0), literals: Some(0), triple_terms: Some(0) };
        stats.max_fan_in = Some(0);
    }
    let add = |total: &mut Option<u64>, more: Option<u64>| *total = total.zip(more).map(|(a, b)| a.saturating_add(b));
    stats.max_fan_in = stats.max_fan_in.zip(fan_in).map(|(most, own)| most.max(own));
    match (kind, kind.strip_prefix('@').and_then(|literal| literal.split_once(' '))) {
        ("iri", _) => add(&mut stats.kinds.iris, count),
        ("blank", _) => add(&mut stats.kinds.blanks, count),
        (_, None) => add(&mut stats.kinds.triple_terms, count),
        (_, Some((language, datatype))) => {
            add(&mut stats.kinds.literals, count);
            // Stores that follow RDF 1.0 give a tagged string no datatype, or the wrong one.
            let datatype = match (language, datatype) {
                ("", "") => XSD_STRING,
                ("", _) => datatype,
                (_, "" | XSD_STRING) => LANG_STRING,
                _ => datatype,
            };
            stats.datatypes.add(datatype.to_owned(), count);
            if !language.is_empty() {
                stats.languages.add(language.to_ascii_lowercase(), count);
            }
        }
    }
}

/// Marks the lists that the task has filled as complete.
fn close(graph: &mut GraphStats, task: &Task) {
    for (_, class) in graph.classes.iter_mut().filter(|(name, _)| task.class.covers(name)) {
        class.complete |= task.measure == Measure::Distinct && task.property == Pick::Each;
        close_properties(class.properties.iter_mut(), task);
    }
    if task.class == Pick::Not {
        close_properties(graph.properties.iter_mut(), task);
    }
}

fn close_properties(properties: std::collections::btree_map::IterMut<String, PropertyStats>, task: &Task) {
    for (_, stats) in properties.filter(|(name, _)| task.property.covers(name)) {
        let adds_up = |list: &Counts<String>, total| list.iter().map(|(_, count)| count).sum::<Option<u64>>() == total;
        match task.measure {
            Measure::Kinds => {
                let kinds = stats.kinds;
                // A literal that the store cannot describe falls under no kind.
                let is_whole =
                    [kinds.iris, kinds.blanks, kinds.literals, kinds.triple_terms].into_iter().sum::<Option<u64>>()
                        == stats.triples;
                (stats.datatypes.complete, stats.languages.complete) = (is_whole, is_whole);
                if !is_whole {
                    (stats.kinds, stats.max_fan_in) = (ObjectKinds::default(), None);
                }
            }
            Measure::ObjectClasses => stats.object_classes.complete = true,
            Measure::Values => trim_values(&mut stats.values),
            Measure::SubjectNamespaces => {
                let named = stats.triples.zip(stats.blank_subjects).map(|(all, blank)| all.saturating_sub(blank));
                stats.subject_namespaces.complete = adds_up(&stats.subject_namespaces, named);
            }
            Measure::ObjectNamespaces => {
                stats.object_namespaces.complete = adds_up(&stats.object_namespaces, stats.kinds.iris);
            }
            Measure::Size | Measure::Names | Measure::Distinct | Measure::FanOut => {}
        }
    }
}

/// Keeps what the profiler would: all values if they are few, else those that repeat.
fn trim_values(values: &mut Counts<Value>) {
    let are_few = values.len() as u64 <= VALUE_LIMIT;
    let listed = values.len();
    let mut kept = Counts::default();
    for (value, count) in values.iter() {
        let (Value::Iri(text) | Value::Literal { lexical: text, .. }) = value;
        if (are_few || count > Some(1)) && text.len() <= VALUE_LENGTH_LIMIT {
            kept.add(value.clone(), count);
        }
    }
    kept.complete = are_few && kept.len() == listed;
    *values = kept;
}
