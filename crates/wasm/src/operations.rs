//! The synchronous operations, by the names that pkg/advisor.ts calls them.

use sparql_advisor::{Engine, Options};
use sparql_catalog::Catalog;
use wasm_bindgen::{JsError, JsValue};

use crate::convert::to_js;

pub(crate) fn call(
    operation: &str,
    _query: &str,
    _catalog: &Catalog,
    _parameters: JsValue,
    _options: &Options,
) -> Result<JsValue, JsError> {
    match operation {
        "format" => Ok(sparql_syntax::format(_query).map_err(|e| JsError::new(&e.to_string()))?.into()),
        "engines" => to_js(&Engine::ALL),
        _ => Err(JsError::new(&format!("There is no operation {operation}."))),
    }
}
