//! WebAssembly bindings. pkg/runtime/bindings.ts declares them for TypeScript.

mod convert;
mod endpoint;
mod operations;

use std::cell::RefCell;
use std::rc::Rc;

use js_sys::Function;
use sparql_catalog::Catalog;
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

    /// Adds a file of statistics or a schema, and gives its warnings.
    pub fn load(&mut self, content: &[u8], name: &str) -> Result<Vec<String>, JsError> {
        Ok(Rc::make_mut(&mut self.catalog).load(content, name)?)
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
