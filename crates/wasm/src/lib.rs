//! WebAssembly bindings. pkg/runtime/bindings.ts declares them for TypeScript.

mod convert;
#[cfg(feature = "endpoint")]
mod endpoint;
mod operations;

use std::cell::RefCell;
use std::rc::Rc;

use js_sys::Function;
use sparql_catalog::{Catalog, Loaded};
use wasm_bindgen::prelude::*;

thread_local! {
    static ON_PANIC: RefCell<Option<Function>> = const { RefCell::new(None) };
}

/// One advisor's statistics.
#[wasm_bindgen]
pub struct Session {
    /// Work on an endpoint keeps the statistics that it started with, while more are loaded.
    catalog: Rc<Catalog>,
}

#[wasm_bindgen]
impl Session {
    /// `on_panic` hears a panic's message, which the trap that follows does not carry.
    #[wasm_bindgen(constructor)]
    pub fn new(on_panic: Function) -> Self {
        ON_PANIC.set(Some(on_panic));
        std::panic::set_hook(Box::new(|panic| {
            let message = JsValue::from(panic.to_string());
            ON_PANIC.with_borrow(|callback| callback.as_ref().map(|callback| callback.call1(&JsValue::NULL, &message)));
        }));
        Self { catalog: Rc::default() }
    }

    /// Adds a file of statistics or a schema, as those of `endpoint` if one is given.
    pub fn load(&mut self, content: &[u8], name: &str, endpoint: Option<String>) -> Result<JsValue, JsError> {
        let mut contents = sparql_catalog::read_description(content, name)?;
        if let Some(endpoint) = endpoint {
            contents.datasets.iter_mut().for_each(|dataset| dataset.endpoint = Some(endpoint.clone()));
        }
        let loaded = convert::to_js(&Loaded::new(&contents))?;
        Rc::make_mut(&mut self.catalog).add_contents(contents);
        Ok(loaded)
    }

    /// Whether a file that starts so needs the profiler module.
    #[wasm_bindgen(js_name = isDump)]
    pub fn is_dump(&self, head: &[u8]) -> bool {
        sparql_catalog::is_dump(head)
    }

    pub fn call(
        &self,
        operation: &str,
        query: &str,
        parameters: JsValue,
        options: JsValue,
    ) -> Result<JsValue, JsError> {
        operations::call(operation, query, &self.catalog, parameters, &convert::from_js(options)?)
    }
}
