//! Statistics as plain data for display. Unknown counts are left out.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use serde::Serialize;

use crate::{Counts, Dataset, GraphStats, PropertyStats};

/// The most datatypes, languages and object classes shown for a property.
const SHOWN: usize = 12;

/// Statistics for display. A count that is unknown is absent, and every list has its largest first.
#[derive(Debug, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct DatasetSummary<'a> {
    pub name: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub endpoint: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub engine: Option<&'a str>,
    /// First, without a name, the graph that a query without FROM sees.
    pub graphs: Vec<GraphSummary<'a>>,
}

#[derive(Debug, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(optional_fields))]
pub struct GraphSummary<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<&'a str>,
    pub exact: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub triples: Option<f64>,
    /// Largest first, like every list here.
    pub classes: Vec<TermSummary<'a>>,
    pub properties: Vec<TermSummary<'a>>,
}

/// A class or a property.
#[derive(Debug, Default, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct TermSummary<'a> {
    pub iri: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub label: Option<&'a str>,
    /// A class's instances, or a property's triples.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub count: Option<f64>,
    /// Distinct ones.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub subjects: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub objects: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_fan_out: Option<f64>,
    /// Of a class, the properties on its instances.
    pub properties: Vec<TermSummary<'a>>,
    pub object_classes: Vec<&'a str>,
    pub datatypes: Vec<&'a str>,
    pub languages: Vec<&'a str>,
}

pub fn summarize(dataset: &Dataset) -> DatasetSummary<'_> {
    let named = dataset.named_graphs.iter().map(|(name, graph)| (Some(name.as_str()), graph.as_ref()));
    let graphs = dataset.query_graph().map(|graph| (None, graph)).into_iter().chain(named);
    DatasetSummary {
        name: &dataset.name,
        endpoint: dataset.endpoint.as_deref(),
        engine: dataset.engine.as_deref(),
        graphs: graphs.map(|(name, graph)| summarize_graph(name, graph)).collect(),
    }
}

fn number(count: Option<u64>) -> Option<f64> {
    count.map(|count| count as f64)
}

fn summarize_graph<'a>(name: Option<&'a str>, graph: &'a GraphStats) -> GraphSummary<'a> {
    let classes = graph.classes.iter().map(|(iri, class)| TermSummary {
        iri,
        label: graph.labels.get(iri).map(String::as_str),
        count: number(class.entities),
        properties: summarize_properties(&class.properties, graph),
        ..TermSummary::default()
    });
    GraphSummary {
        name,
        exact: graph.exact,
        triples: number(graph.triples),
        classes: largest_first(classes.collect()),
        properties: summarize_properties(&graph.properties, graph),
    }
}

fn summarize_properties<'a>(
    properties: &'a BTreeMap<String, PropertyStats>,
    graph: &'a GraphStats,
) -> Vec<TermSummary<'a>> {
    let summaries = properties.iter().map(|(iri, stats)| TermSummary {
        iri,
        label: graph.labels.get(iri).map(String::as_str),
        count: number(stats.triples),
        subjects: number(stats.distinct_subjects),
        objects: number(stats.distinct_objects),
        max_fan_out: number(stats.max_fan_out),
        properties: Vec::new(),
        object_classes: most_frequent(&stats.object_classes),
        datatypes: most_frequent(&stats.datatypes),
        languages: most_frequent(&stats.languages),
    });
    largest_first(summaries.collect())
}

fn largest_first(mut terms: Vec<TermSummary<'_>>) -> Vec<TermSummary<'_>> {
    terms.sort_unstable_by_key(|term| (Reverse(term.count.map(|count| count as u64)), term.iri));
    terms
}

fn most_frequent(counts: &Counts<String>) -> Vec<&str> {
    let terms = counts.iter().map(|(iri, count)| TermSummary { iri, count: number(count), ..TermSummary::default() });
    largest_first(terms.collect()).iter().take(SHOWN).map(|term| term.iri).collect()
}
