//! One request in flight, which a time-out or the caller's signal can end.

use std::cell::RefCell;
use std::future::poll_fn;
use std::pin::Pin;
use std::task::Poll;

use js_sys::{Function, Promise};
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::{JsFuture, spawn_local};
use web_sys::{AbortController, AbortSignal, ReadableStreamDefaultReader, Response};

use super::globals::{clear_timeout, property, set_timeout};

/// The longest delay that `setTimeout` takes.
const LONGEST_TIMER_MS: f64 = i32::MAX as f64;

pub struct Exchange {
    controller: AbortController,
    cancellation: Option<AbortSignal>,
    /// The controller's `abort`, bound to it. As no closure of ours, it is safe to call after the module has trapped.
    abort: Function,
    timer: JsValue,
    /// Ready once it is aborted or dropped.
    ended: RefCell<JsFuture>,
    end: Function,
    pub response: RefCell<Option<Response>>,
    pub reader: RefCell<Option<ReadableStreamDefaultReader>>,
}

impl Exchange {
    pub fn start(cancellation: Option<AbortSignal>, timeout_ms: f64) -> Result<Self, JsValue> {
        let controller = AbortController::new()?;
        let abort: Function =
            property(&controller, "abort").unchecked_into::<Function>().bind0(&controller).unchecked_into();
        let mut end = JsValue::UNDEFINED;
        let ended = Promise::new(&mut |resolve, _| end = resolve.into());
        let end: Function = end.unchecked_into();
        controller.signal().add_event_listener_with_callback("abort", &end)?;
        if let Some(signal) = &cancellation {
            signal.add_event_listener_with_callback("abort", &abort)?;
        }
        Ok(Self {
            timer: set_timeout(&abort, timeout_ms.min(LONGEST_TIMER_MS)),
            controller,
            cancellation,
            abort,
            ended: RefCell::new(ended.into()),
            end,
            response: RefCell::default(),
            reader: RefCell::default(),
        })
    }

    pub fn signal(&self) -> AbortSignal {
        self.controller.signal()
    }

    /// Waits no longer than the exchange lasts, since a caller's own `fetch` may ignore its signal.
    pub async fn wait_for(&self, promise: Promise) -> Result<JsValue, JsValue> {
        let (mut outcome, signal) = (JsFuture::from(promise), self.signal());
        poll_fn(|task| {
            if signal.aborted() || Pin::new(&mut *self.ended.borrow_mut()).poll(task).is_ready() {
                return Poll::Ready(Err(JsValue::from("aborted")));
            }
            Pin::new(&mut outcome).poll(task)
        })
        .await
    }
}

impl Drop for Exchange {
    fn drop(&mut self) {
        clear_timeout(&self.timer);
        if let Some(signal) = &self.cancellation {
            signal.remove_event_listener_with_callback("abort", &self.abort).ok();
        }
        // A promise that never settles would keep the future's callbacks alive.
        self.end.call0(&JsValue::UNDEFINED).ok();
        if let Some(reader) = self.reader.take() {
            // Cancelling a stream that has failed rejects, and nobody else would handle that.
            let cancelled = JsFuture::from(reader.cancel());
            spawn_local(async { drop(cancelled.await) });
        }
    }
}
