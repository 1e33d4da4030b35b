//! The `Transport` over `fetch`.

mod diagnose;
mod exchange;
mod globals;

use std::cell::RefCell;
use std::rc::Rc;

use js_sys::{Function, Object, Promise, Reflect, Uint8Array};
use sparql_endpoint::progress::Progress;
use sparql_endpoint::transport::{Cause, Fault, HttpHead, HttpRequest, Pending, Transport};
use wasm_bindgen::prelude::*;
use web_sys::{AbortSignal, Performance, ReadableStreamReadResult, RequestCache, RequestInit, Response, console};

use self::exchange::Exchange;
use self::globals::property;
use crate::convert::to_js;

pub struct FetchTransport {
    cancellation: Option<AbortSignal>,
    on_progress: Option<Function>,
    /// The caller's stand-in for the network.
    own_fetch: Option<Function>,
    /// In Node, the `fetch` of pkg/runtime/network.ts.
    network: Option<Function>,
    clock: Performance,
    exchange: RefCell<Option<Rc<Exchange>>>,
}

impl FetchTransport {
    /// `control` is the `Control` of pkg/endpoint/types.ts.
    pub fn new(control: &JsValue) -> Self {
        let given = |name| Some(property(control, name)).filter(JsValue::is_truthy);
        Self {
            cancellation: given("signal").map(JsValue::unchecked_into),
            on_progress: given("onProgress").map(JsValue::unchecked_into),
            own_fetch: given("fetch").map(JsValue::unchecked_into),
            network: given("network").map(JsValue::unchecked_into),
            clock: globals::performance(),
            exchange: RefCell::default(),
        }
    }

    fn is_cancelled(&self) -> bool {
        self.cancellation.as_ref().is_some_and(AbortSignal::aborted)
    }

    fn current(&self) -> Option<Rc<Exchange>> {
        self.exchange.borrow().clone()
    }

    async fn open(&self, request: &HttpRequest) -> Result<HttpHead, JsValue> {
        if self.is_cancelled() {
            return Err(JsValue::UNDEFINED);
        }
        let exchange = Rc::new(Exchange::start(self.cancellation.clone(), request.timeout_ms)?);
        self.exchange.replace(Some(Rc::clone(&exchange)));
        let init = self.init(request, &exchange.signal())?;
        let sent = match self.own_fetch.as_ref().or(self.network.as_ref()) {
            Some(fetch) => Promise::resolve(&fetch.call2(&JsValue::UNDEFINED, &request.url.as_str().into(), &init)?),
            None => globals::fetch(&request.url, &init)?,
        };
        // A caller's own `fetch` may give another realm's or a library's Response, or something else altogether.
        let response = exchange.wait_for(sent).await?;
        if property(&response, "status").as_f64().is_none() || !property(&response, "headers").is_object() {
            return Err("fetch gave no Response".into());
        }
        let response: Response = response.unchecked_into();
        if let Some(body) = response.body() {
            let reader = property(&body, "getReader").unchecked_into::<Function>().call0(&body)?;
            exchange.reader.replace(Some(reader.unchecked_into()));
        }
        let head = HttpHead { status: response.status(), redirected: response.redirected() };
        exchange.response.replace(Some(response));
        Ok(head)
    }

    fn init(&self, request: &HttpRequest, signal: &AbortSignal) -> Result<RequestInit, JsValue> {
        let (init, headers) = (RequestInit::new(), Object::new());
        let header = |name: &str, value: &str| Reflect::set(&headers, &name.into(), &value.into());
        header("Accept", request.accept)?;
        init.set_method(if request.body.is_some() { "POST" } else { "GET" });
        if let Some(body) = &request.body {
            header("Content-Type", "application/x-www-form-urlencoded")?;
            init.set_body(&body.into());
        }
        for (name, value) in &request.headers {
            header(name, value)?;
        }
        // Public endpoints ask clients to name themselves. In a browser the header would cost a preflight request.
        if let (Some(user_agent), None) = (&request.user_agent, globals::origin()) {
            header("User-Agent", user_agent)?;
        }
        if !request.follows_redirects {
            Reflect::set(&init, &"redirect".into(), &"manual".into())?;
        }
        if self.own_fetch.is_none() {
            // An answer from the browser's cache would be timed as if the store had given it.
            init.set_cache(RequestCache::NoStore);
        }
        init.set_headers(&headers);
        init.set_signal(Some(signal));
        Ok(init)
    }

    fn fault(&self, error: &JsValue) -> Fault {
        if self.is_cancelled() {
            return Fault { cause: Cause::Cancelled, detail: String::new() };
        }
        if self.current().is_some_and(|exchange| exchange.signal().aborted()) {
            return Fault { cause: Cause::Timeout, detail: String::new() };
        }
        diagnose::network_fault(error)
    }
}

impl Transport for FetchTransport {
    fn send<'a>(&'a self, request: &'a HttpRequest) -> Pending<'a, HttpHead> {
        Box::pin(async move {
            self.close();
            let mut fault = match self.open(request).await {
                Ok(head) => return Ok(head),
                Err(error) => self.fault(&error),
            };
            if fault.cause == Cause::Network && self.own_fetch.is_none() {
                fault.cause = diagnose::cause_in_browser(&request.url).await;
            }
            Err(fault)
        })
    }

    fn header(&self, name: &str) -> Option<String> {
        let response = self.current()?.response.borrow().clone()?;
        response.headers().get(name).ok()?
    }

    fn read(&self) -> Pending<'_, Option<Vec<u8>>> {
        Box::pin(async {
            let Some(exchange) = self.current() else { return Ok(None) };
            let Some(reader) = exchange.reader.borrow().clone() else { return Ok(None) };
            let result = exchange.wait_for(reader.read()).await.map_err(|error| self.fault(&error))?;
            let chunk = result.unchecked_into::<ReadableStreamReadResult>().get_value();
            Ok((!chunk.is_undefined()).then(|| chunk.unchecked_into::<Uint8Array>().to_vec()))
        })
    }

    fn close(&self) {
        self.exchange.take();
    }

    fn sleep(&self, ms: f64) -> Pending<'_, ()> {
        Box::pin(async move {
            if !self.is_cancelled() {
                // An exchange in which nothing is sent ends at its time-out, or when it is cancelled.
                let idle = Exchange::start(self.cancellation.clone(), ms).map_err(|error| self.fault(&error))?;
                idle.wait_for(Promise::new(&mut |_, _| ())).await.ok();
            }
            if self.is_cancelled() { Err(self.fault(&JsValue::UNDEFINED)) } else { Ok(()) }
        })
    }

    fn now(&self) -> f64 {
        self.clock.now()
    }

    fn progress(&self, progress: &Progress) {
        // A fault in the caller's callback must not end the operation.
        if let Some(callback) = &self.on_progress
            && let Err(error) = callback.call1(&JsValue::UNDEFINED, &to_js(progress).unwrap_or_default())
        {
            console::error_1(&error);
        }
    }
}
