//! The shapes of a log's queries. They are in this module because it is built for speed, and loaded on demand.

use sparql_workload::{Reading, Request};
use wasm_bindgen::prelude::*;

#[wasm_bindgen]
#[derive(Default)]
pub struct Tally(sparql_workload::Tally);

#[wasm_bindgen]
impl Tally {
    #[wasm_bindgen(constructor)]
    pub fn new() -> Self {
        Self::default()
    }

    /// Gives a `Reading` of pkg/runtime/bindings.ts.
    pub fn add(&mut self, text: &str, ms: Option<f64>, status: Option<u16>, graphs: &str, is_flattened: bool) -> u8 {
        match self.0.add(&Request { text, ms, status, graphs, is_flattened }) {
            Reading::Query => 0,
            Reading::GuessedQuery => 1,
            Reading::Update => 2,
            Reading::NotSparql => 3,
        }
    }

    pub fn ranking(&self, top: usize) -> Result<JsValue, JsError> {
        Ok(serde_wasm_bindgen::to_value(&self.0.ranking(top))?)
    }
}

#[wasm_bindgen(js_name = asTemplate)]
pub fn as_template(text: &str, varies: JsValue) -> Result<String, JsError> {
    Ok(sparql_workload::template(text, &serde_wasm_bindgen::from_value::<Vec<bool>>(varies)?))
}

#[wasm_bindgen(js_name = valuesOf)]
pub fn values_of(text: &str, varies: JsValue) -> Result<Vec<String>, JsError> {
    Ok(sparql_workload::values(text, &serde_wasm_bindgen::from_value::<Vec<bool>>(varies)?))
}

#[wasm_bindgen]
pub fn transfer(example: &str, rewritten: &str, other: &str) -> Result<JsValue, JsError> {
    Ok(serde_wasm_bindgen::to_value(&sparql_workload::transfer(example, rewritten, other))?)
}

#[wasm_bindgen(js_name = remoteServices)]
pub fn remote_services(text: &str) -> Result<JsValue, JsError> {
    Ok(serde_wasm_bindgen::to_value(&sparql_workload::remote_services(text))?)
}
