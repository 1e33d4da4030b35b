//! The asynchronous operations, by the names that pkg calls them. `fix` is here to keep its search out of the core.

mod fetch;

use js_sys::Promise;
use serde::{Deserialize, Serialize};
use serde_wasm_bindgen::Serializer;
use sparql_catalog::Catalog;
use sparql_endpoint::protocol::{Failure, read_form};
use sparql_endpoint::{compare, entailment, explain, federation, harvest, learn, run, template, tune, verify};
use sparql_query::Options;
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::future_to_promise;

use crate::Session;
use crate::convert::{from_js, to_js};
use fetch::FetchTransport;

#[wasm_bindgen]
impl Session {
    /// Rejects with a `Failure` as plain data, or with an `Error` for a request of the wrong type.
    pub fn endpoint(&self, operation: String, request: JsValue, control: &JsValue) -> Promise {
        let (catalog, transport) = (self.catalog.clone(), FetchTransport::new(control));
        future_to_promise(async move { call(&operation, request, &transport, &catalog).await })
    }
}

#[derive(Deserialize)]
struct FixRequest {
    query: String,
    options: Options,
    vendor: bool,
}

async fn call(
    operation: &str,
    request: JsValue,
    transport: &FetchTransport,
    catalog: &Catalog,
) -> Result<JsValue, JsValue> {
    match operation {
        "queryForm" => settle(read_form(&from_js::<String>(request)?)),
        "fix" => {
            let FixRequest { query, options, vendor } = from_js(request)?;
            Ok(to_js(&sparql_advisor::fix(&query, catalog, &options, vendor).map_err(JsError::from)?)?)
        }
        "run" => settle(run::run(transport, &from_js(request)?).await),
        "compare" => settle_with_nulls(compare::compare(transport, &from_js(request)?).await),
        "tune" => settle_with_nulls(tune::tune(transport, catalog, &from_js(request)?).await),
        "explain" => settle_with_nulls(explain::explain(transport, catalog, &from_js(request)?).await),
        "verify" => settle(verify::verify(transport, catalog, &from_js(request)?).await),
        "harvest" => settle(harvest::harvest(transport, &from_js(request)?).await),
        "template" => settle(template::template(transport, catalog, &from_js(request)?).await),
        "entailment" => settle(entailment::entailment(transport, &from_js(request)?).await),
        "learn" => settle(learn::learn(transport, &from_js(request)?).await),
        "probeFederation" => settle(federation::probe(transport, catalog, &from_js(request)?).await),
        _ => Err(JsError::new(&format!("There is no operation {operation}.")).into()),
    }
}

fn settle(result: Result<impl Serialize, Failure>) -> Result<JsValue, JsValue> {
    match result {
        Ok(value) => Ok(to_js(&value)?),
        Err(failure) => Err(to_js(&failure)?),
    }
}

/// A missing `medianMs` is `null`, so that it still shows in JSON.
fn settle_with_nulls(result: Result<impl Serialize, Failure>) -> Result<JsValue, JsValue> {
    match result {
        Ok(value) => Ok(value.serialize(&Serializer::json_compatible())?),
        Err(failure) => Err(to_js(&failure)?),
    }
}
