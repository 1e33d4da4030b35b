//! WebAssembly bindings of the dump profiler. pkg/runtime/bindings.ts declares them for TypeScript.

pub mod workload;

use serde::{Deserialize, Serialize};
use sparql_catalog::{ProfileOptions, write_void};
use wasm_bindgen::prelude::*;

#[derive(Default, Deserialize)]
#[serde(rename_all = "camelCase", default)]
struct Options {
    endpoint: Option<String>,
    union_default_graph: bool,
    fingerprints: Option<bool>,
    memory_budget: Option<f64>,
}

#[derive(Serialize)]
struct Profile {
    statistics: String,
    warnings: Vec<String>,
}

#[wasm_bindgen]
pub struct Profiler(sparql_catalog::Profiler);

#[wasm_bindgen]
impl Profiler {
    #[wasm_bindgen(constructor)]
    pub fn new(options: JsValue) -> Result<Self, JsError> {
        let Options { endpoint, union_default_graph, fingerprints, memory_budget } =
            serde_wasm_bindgen::from_value(options)?;
        let defaults = ProfileOptions::default();
        let memory_budget = memory_budget.map_or(defaults.memory_budget, |bytes| bytes as usize);
        Ok(Self(sparql_catalog::Profiler::new(ProfileOptions {
            endpoint,
            union_default_graph,
            fingerprints,
            memory_budget,
            ..defaults
        })))
    }

    pub fn begin(&mut self, name: &str) -> Result<(), JsError> {
        Ok(self.0.begin(name)?)
    }

    pub fn feed(&mut self, chunk: &[u8]) -> Result<(), JsError> {
        Ok(self.0.feed(chunk)?)
    }

    pub fn end(&mut self) -> Result<(), JsError> {
        Ok(self.0.end()?)
    }

    pub fn triples(&self) -> f64 {
        self.0.progress().statements as f64
    }

    pub fn finish(self) -> Result<JsValue, JsError> {
        let profile = self.0.finish()?;
        let result = Profile { statistics: write_void(&profile.dataset), warnings: profile.warnings };
        Ok(serde_wasm_bindgen::to_value(&result)?)
    }
}

/// The statistics or schema in a gzipped, RDF/XML or JSON-LD file, as text for the core module; `None` if it is data.
#[wasm_bindgen]
pub fn unpack(content: &[u8], name: &str) -> Result<Option<String>, JsError> {
    Ok(sparql_catalog::unpack(content, name)?)
}

/// Whether a file that starts so is worth holding in memory for `unpack`.
#[wasm_bindgen(js_name = mayDescribe)]
pub fn may_describe(head: &[u8]) -> bool {
    sparql_catalog::may_describe(head)
}
