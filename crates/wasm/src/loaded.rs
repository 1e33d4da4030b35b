//! What a file turned out to hold, as `LoadedStatistics` in pkg/statistics.ts has it.

use serde::Serialize;
use sparql_catalog::{Contents, Dataset};

#[derive(Serialize)]
pub(crate) struct Loaded<'a> {
    datasets: Vec<LoadedDataset<'a>>,
    schema: LoadedSchema,
    warnings: &'a [String],
}

#[derive(Serialize)]
struct LoadedDataset<'a> {
    endpoint: Option<&'a str>,
    engine: Option<&'a str>,
    triples: Option<f64>,
    exact: bool,
}

#[derive(Serialize)]
struct LoadedSchema {
    classes: usize,
    properties: usize,
    shapes: usize,
}

impl<'a> Loaded<'a> {
    pub(crate) fn new(Contents { datasets, schema, warnings }: &'a Contents) -> Self {
        Self {
            datasets: datasets.iter().map(LoadedDataset::new).collect(),
            schema: LoadedSchema {
                classes: schema.classes.len(),
                properties: schema.properties.len(),
                shapes: schema.shapes.len(),
            },
            warnings,
        }
    }
}

impl<'a> LoadedDataset<'a> {
    fn new(dataset: &'a Dataset) -> Self {
        let largest = dataset.graphs().filter_map(|graph| graph.triples).max();
        Self {
            endpoint: dataset.endpoint.as_deref(),
            engine: dataset.engine.as_deref(),
            triples: largest.map(|triples| triples as f64),
            exact: dataset.graphs().next().is_some() && dataset.graphs().all(|graph| graph.exact),
        }
    }
}
