//! The synchronous operations, by the names that pkg/advisor.ts calls them.

use std::fmt::Display;

use serde::Serialize;
use sparql_advisor::rules;
use sparql_catalog::Catalog;
use sparql_editing::{assist, paging};
use sparql_query::Options;
use wasm_bindgen::{JsError, JsValue};

use crate::convert::{from_js, to_js};

pub(crate) fn call(
    operation: &str,
    query: &str,
    catalog: &Catalog,
    parameters: JsValue,
    options: &Options,
) -> Result<JsValue, JsError> {
    match operation {
        "analyze" => answer(sparql_advisor::analyze(query, catalog, options)),
        "port" => answer(sparql_advisor::port(query, &from_js(parameters)?, catalog, options)),
        "format" => answer(sparql_syntax::format(query)),
        "highlight" => to_js(&assist::highlight(query)),
        "complete" => answer(assist::complete(query, from_js(parameters)?, catalog, options)),
        "hover" => answer(assist::hover(query, from_js(parameters)?, catalog, options)),
        "occurrences" => answer(assist::occurrences(query, from_js(parameters)?, options)),
        "rename" => {
            let (offset, name): (u32, String) = from_js(parameters)?;
            answer(assist::rename(query, offset, &name, options))
        }
        "outline" => answer(assist::outline(query, catalog, options)),
        "buildQuery" => answer(paging::build_query(&from_js(parameters)?, catalog, options)),
        "page" => answer(paging::page(query, &from_js(parameters)?, options)),
        "federate" => answer(sparql_federation::federate(query, catalog, &from_js(parameters)?)),
        "summarize" => to_js(&catalog.view(options.endpoint.as_deref()).map(sparql_catalog::summarize)),
        "rules" => to_js(&rules::all().collect::<Vec<_>>()),
        _ => Err(JsError::new(&format!("There is no operation {operation}."))),
    }
}

fn answer(result: Result<impl Serialize, impl Display>) -> Result<JsValue, JsError> {
    to_js(&result.map_err(|error| JsError::new(&error.to_string()))?)
}
