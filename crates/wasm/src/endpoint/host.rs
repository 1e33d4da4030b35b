//! The `Transport` over the `Host` class of pkg/endpoint/host.ts.

use js_sys::{Promise, Uint8Array};
use sparql_endpoint::transport::{Cause, Fault, HttpHead, HttpRequest, Pending, Progress, Transport};
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::JsFuture;

use crate::convert::{from_js, to_js};

#[wasm_bindgen]
extern "C" {
    pub type Host;

    #[wasm_bindgen(method)]
    fn send(this: &Host, request: JsValue) -> Promise;
    #[wasm_bindgen(method)]
    fn header(this: &Host, name: &str) -> Option<String>;
    #[wasm_bindgen(method)]
    fn read(this: &Host) -> Promise;
    #[wasm_bindgen(method)]
    fn close(this: &Host);
    #[wasm_bindgen(method)]
    fn now(this: &Host) -> f64;
    #[wasm_bindgen(method)]
    fn progress(this: &Host, progress: JsValue);
}

fn fault(rejection: JsValue) -> Fault {
    from_js(rejection).unwrap_or_else(|_| Fault { cause: Cause::Network, detail: "fetch gave no Response".to_owned() })
}

impl Transport for Host {
    fn send(&self, request: &HttpRequest) -> Pending<'_, HttpHead> {
        let head = JsFuture::from(Host::send(self, to_js(request).unwrap_or_default()));
        Box::pin(async { from_js(head.await.map_err(fault)?).map_err(|error| fault(error.into())) })
    }

    fn header(&self, name: &str) -> Option<String> {
        Host::header(self, name)
    }

    fn read(&self) -> Pending<'_, Option<Vec<u8>>> {
        let chunk = JsFuture::from(Host::read(self));
        Box::pin(async {
            let chunk = chunk.await.map_err(fault)?;
            Ok((!chunk.is_undefined()).then(|| chunk.unchecked_into::<Uint8Array>().to_vec()))
        })
    }

    fn close(&self) {
        Host::close(self);
    }

    fn now(&self) -> f64 {
        Host::now(self)
    }

    fn progress(&self, progress: &Progress) {
        Host::progress(self, to_js(progress).unwrap_or_default());
    }
}
