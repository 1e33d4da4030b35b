//! The crate's only way to the network and the clock.

use std::pin::Pin;

use crate::progress::Progress;

pub type Pending<'a, T> = Pin<Box<dyn Future<Output = Result<T, Fault>> + 'a>>;

/// Carries one HTTP exchange at a time. Time-outs and cancellation are its job, and come back as faults.
pub trait Transport {
    /// Starts an exchange and waits for the response's headers.
    fn send<'a>(&'a self, request: &'a HttpRequest) -> Pending<'a, HttpHead>;
    /// A header of the current response, unless it is absent or a browser hides it.
    fn header(&self, name: &str) -> Option<String>;
    /// The next part of the body, or `None` at its end.
    fn read(&self) -> Pending<'_, Option<Vec<u8>>>;
    /// Drops the exchange, finished or not.
    fn close(&self);
    /// Lets this many milliseconds pass, unless it is cancelled.
    fn sleep(&self, ms: f64) -> Pending<'_, ()>;
    /// Milliseconds on a monotonic clock.
    fn now(&self) -> f64;
    fn progress(&self, progress: &Progress);
}

pub struct HttpRequest {
    pub url: String,
    pub accept: &'static str,
    /// Form-encoded; the request is a GET without it.
    pub body: Option<String>,
    /// The credentials and the user's own.
    pub headers: Vec<(String, String)>,
    /// None if `headers` has one.
    pub user_agent: Option<String>,
    pub follows_redirects: bool,
    /// For the whole exchange.
    pub timeout_ms: f64,
}

#[derive(Clone, Copy)]
pub struct HttpHead {
    /// Zero for a redirect that a browser did not follow.
    pub status: u16,
    pub redirected: bool,
}

/// Why no more bytes came.
#[derive(Debug)]
pub struct Fault {
    pub cause: Cause,
    pub detail: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    Cancelled,
    Timeout,
    Network,
    Cors,
    MixedContent,
}
