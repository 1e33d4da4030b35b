//! The crate's only way to the network and the clock.

use std::pin::Pin;

use serde::{Deserialize, Serialize};

use crate::measure::Run;

pub type Pending<'a, T> = Pin<Box<dyn Future<Output = Result<T, Fault>> + 'a>>;

/// Carries one HTTP exchange at a time. Time-outs and cancellation are its job, and come back as faults.
pub trait Transport {
    /// Starts an exchange and waits for the response's headers.
    fn send(&self, request: &HttpRequest) -> Pending<'_, HttpHead>;
    /// A header of the current response, unless it is absent or a browser hides it.
    fn header(&self, name: &str) -> Option<String>;
    /// The next part of the body, or `None` at its end.
    fn read(&self) -> Pending<'_, Option<Vec<u8>>>;
    /// Drops the exchange, finished or not.
    fn close(&self);
    /// Milliseconds on a monotonic clock.
    fn now(&self) -> f64;
    fn progress(&self, progress: &Progress);
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct HttpRequest {
    pub url: String,
    pub accept: &'static str,
    /// Form-encoded; the request is a GET without it.
    pub body: Option<String>,
    pub authorization: Option<String>,
    /// For the whole exchange.
    pub timeout_ms: f64,
}

#[derive(Clone, Copy, Deserialize)]
pub struct HttpHead {
    pub status: u16,
    pub redirected: bool,
}

/// Why no more bytes came.
#[derive(Debug, Deserialize)]
pub struct Fault {
    pub cause: Cause,
    pub detail: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Cause {
    Cancelled,
    Timeout,
    Network,
    Cors,
    MixedContent,
}

#[derive(Debug, Serialize)]
pub struct Progress {
    pub message: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fraction: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub run: Option<LabelledRun>,
}

#[derive(Debug, Serialize)]
pub struct LabelledRun {
    pub label: String,
    pub round: u32,
    pub ms: f64,
    pub outcome: crate::measure::Outcome,
}

impl LabelledRun {
    pub fn new(label: &str, Run { round, ms, outcome }: Run) -> Self {
        Self { label: label.to_owned(), round, ms, outcome }
    }
}
