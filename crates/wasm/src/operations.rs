//! The synchronous operations, by the names that pkg/advisor.ts calls them.

use std::fmt::Display;

use serde::Serialize;
use sparql_advisor::Options;
use sparql_catalog::Catalog;
use wasm_bindgen::{JsError, JsValue};

use crate::convert::to_js;

pub(crate) fn call(
    operation: &str,
    query: &str,
    catalog: &Catalog,
    _parameters: JsValue,
    options: &Options,
) -> Result<JsValue, JsError> {
    match operation {
        "analyze" => answer(sparql_advisor::analyze(query, catalog, options)),
        "format" => answer(sparql_syntax::format(query)),
        _ => Err(JsError::new(&format!("There is no operation {operation}."))),
    }
}

fn answer(result: Result<impl Serialize, impl Display>) -> Result<JsValue, JsError> {
    to_js(&result.map_err(|error| JsError::new(&error.to_string()))?)
}
