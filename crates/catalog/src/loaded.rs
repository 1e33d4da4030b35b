//! What a file turned out to hold.

use serde::Serialize;

use crate::{Contents, Dataset};

#[derive(Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(rename = "FileContents"))]
pub struct Loaded<'a> {
    /// Exact statistics can prove a rewrite.
    datasets: Vec<LoadedDataset<'a>>,
    /// How many classes and properties have axioms, and how many classes have SHACL shapes.
    schema: LoadedSchema,
    /// What was skipped or doubtful.
    warnings: &'a [String],
}

#[derive(Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(optional_fields))]
pub struct LoadedDataset<'a> {
    endpoint: Option<&'a str>,
    engine: Option<&'a str>,
    /// Of the largest graph, or of their union.
    triples: Option<f64>,
    exact: bool,
}

#[derive(Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct LoadedSchema {
    classes: usize,
    properties: usize,
    shapes: usize,
}

impl<'a> Loaded<'a> {
    pub fn new(Contents { datasets, schema, warnings }: &'a Contents) -> Self {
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
