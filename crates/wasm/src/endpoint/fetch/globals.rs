//! What pages, workers and Node all have as globals. web-sys reaches them only through a window or a worker's scope.

use js_sys::{Function, Promise, Reflect};
use wasm_bindgen::prelude::*;
use web_sys::{Performance, RequestInit, WorkerLocation};

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(catch)]
    pub fn fetch(url: &str, init: &RequestInit) -> Result<Promise, JsValue>;

    /// The handle is a number in browsers, and an object in Node.
    #[wasm_bindgen(js_name = setTimeout)]
    pub fn set_timeout(callback: &Function, ms: f64) -> JsValue;

    #[wasm_bindgen(js_name = clearTimeout)]
    pub fn clear_timeout(handle: &JsValue);
}

/// A property, or undefined if reading it fails.
pub fn property(object: &JsValue, name: &str) -> JsValue {
    Reflect::get(object, &name.into()).unwrap_or_default()
}

pub fn performance() -> Performance {
    property(&js_sys::global(), "performance").unchecked_into()
}

/// The origin of the page or worker. None outside a browser.
pub fn origin() -> Option<String> {
    let location = property(&js_sys::global(), "location");
    (!location.is_undefined()).then(|| location.unchecked_into::<WorkerLocation>().origin())
}
