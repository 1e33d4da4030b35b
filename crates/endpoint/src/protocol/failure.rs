//! Every way a request can fail, each with a message that says what to do.

use serde::Serialize;
use sparql_stores::lookup::protocols;

use super::server_words::{QUOTED_CHARS, is_timeout, server_words};
use crate::transport::{Cause, Fault};
use crate::words::{duration, excerpt};

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(optional_fields))]
pub struct Failure {
    pub kind: FailureKind,
    /// What happened and what to do. It may quote the server, so show it as text.
    pub message: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub status: Option<u16>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
#[serde(rename_all = "kebab-case")]
pub enum FailureKind {
    InvalidRequest,
    NotAQuery,
    Unreachable,
    Cors,
    MixedContent,
    Unauthorized,
    Forbidden,
    Throttled,
    Timeout,
    Cancelled,
    QueryError,
    ServerError,
    NotSparql,
    Truncated,
    TooLarge,
    Budget,
}

impl Failure {
    pub fn new(kind: FailureKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into(), status: None }
    }

    /// Whether it concerns the endpoint or the whole operation, so that no further query should be sent.
    pub fn is_fatal(&self) -> bool {
        use FailureKind::{QueryError, ServerError, Timeout, TooLarge, Truncated};
        !matches!(self.kind, Timeout | QueryError | ServerError | Truncated | TooLarge)
    }

    pub(super) fn budget() -> Self {
        Self::new(FailureKind::Budget, "The budget is used up. Give a larger one to go further.")
    }

    pub(super) fn truncated(detail: &str) -> Self {
        let message = format!(
            "The answer was cut short ({}). Stores do this when a time or size limit strikes while they are sending: \
             narrow the query, add a LIMIT, or raise the store's limit.",
            excerpt(detail, QUOTED_CHARS)
        );
        Self::new(FailureKind::Truncated, message)
    }

    /// A store that fails while it is sending has sent its status already.
    pub(super) fn of_error_in_answer(status: u16, cause: &str, url: &str) -> Self {
        if !is_timeout(cause) {
            return Self::truncated(&format!("the store says \"{}\"", excerpt(cause, QUOTED_CHARS - 20)));
        }
        let message = format!(
            "{url} gave up on the query while it was sending the answer: \"{cause}\". Narrow the query, or raise the \
             store's time limit."
        );
        Self { kind: FailureKind::Timeout, message, status: Some(status) }
    }

    pub(super) fn redirect(url: &str, location: Option<&str>) -> Self {
        // Its query string may hold a key.
        let target = location.and_then(|location| location.split('?').next()).unwrap_or("another address");
        let message = format!(
            "{url} redirects to {}. Your headers are sent only to the URL that you name, so name that one.",
            excerpt(target, QUOTED_CHARS)
        );
        Self::new(FailureKind::NotSparql, message)
    }

    pub(super) fn not_sparql(url: &str, what: &str) -> Self {
        let message = format!(
            "{url} answered with {what}, not with SPARQL results. Check that this is the query endpoint (it often ends \
             in /sparql or /query), and not a query form or a login page."
        );
        Self::new(FailureKind::NotSparql, message)
    }

    pub(super) fn of_fault(fault: &Fault, url: &str, timeout_ms: f64) -> Self {
        let (kind, message) = match fault.cause {
            Cause::Cancelled => (FailureKind::Cancelled, "Cancelled.".to_owned()),
            Cause::Timeout => (
                FailureKind::Timeout,
                format!(
                    "No whole answer came within {}. Raise the time-out, or narrow the query.",
                    duration(timeout_ms)
                ),
            ),
            Cause::Network => (
                FailureKind::Unreachable,
                format!(
                    "Could not reach {url} ({}). Check the address, the port, and that the server is running.",
                    excerpt(&fault.detail, QUOTED_CHARS)
                ),
            ),
            Cause::Cors => (
                FailureKind::Cors,
                format!(
                    "{url} is up, but sends no CORS header that lets this page read its answers. Enable CORS on it, or \
                     run `npx sparql-advisor serve --endpoint {url}` and use the page that this serves."
                ),
            ),
            Cause::MixedContent => (
                FailureKind::MixedContent,
                format!(
                    "Browsers do not let an https page call the http address {url}. Use the endpoint's https address, \
                     or run `npx sparql-advisor serve --endpoint {url}` and use the page that this serves."
                ),
            ),
        };
        Self::new(kind, message)
    }

    pub(super) fn of_status(status: u16, body: &str, url: &str, retry_after: Option<&str>) -> Self {
        let said = server_words(body);
        let lower = body.to_ascii_lowercase();
        let timed_out = is_timeout(body);
        let is_timeout_as_429 =
            timed_out && protocols().filter_map(|protocol| protocol.timeout_as_429).any(|mark| lower.contains(mark));
        let wait = match retry_after.map(|after| excerpt(after, 40)) {
            Some(seconds) if seconds.parse::<u32>().is_ok() => format!("Wait {seconds} s"),
            Some(date) => format!("Wait until {date}"),
            None => "Wait a few minutes".to_owned(),
        };
        let slow_down = format!("{wait} before trying again; nothing more was sent, as going on can get you banned.");
        let (kind, what, advice) = match status {
            401 | 407 => {
                (FailureKind::Unauthorized, "wants credentials", "Give a valid user and password, or a token.")
            }
            403 if lower.contains("user-agent") => (
                FailureKind::Forbidden,
                "refuses this client",
                "Nothing more was sent. Say who you are with --contact, or `contact` in the API.",
            ),
            403 => (
                FailureKind::Forbidden,
                "refuses this client",
                "Nothing more was sent. Check your credentials, or ask its operator whether you are blocked.",
            ),
            429 if !is_timeout_as_429 => (FailureKind::Throttled, "asks for fewer requests", slow_down.as_str()),
            503 if retry_after.is_some() => (FailureKind::Throttled, "is overloaded", slow_down.as_str()),
            408 | 429 | 500.. if timed_out || matches!(status, 408 | 504) => {
                (FailureKind::Timeout, "gave up on the query", "Narrow the query, or raise the store's time limit.")
            }
            300..=399 | 404 | 410 => (
                FailureKind::NotSparql,
                "is not a SPARQL endpoint",
                "Check the path: it often ends in /sparql or /query, after the dataset's name.",
            ),
            405 | 415 | 501 => (
                FailureKind::NotSparql,
                "refuses this kind of request",
                "Check the path, or try the other of GET and POST.",
            ),
            406 => (
                FailureKind::NotSparql,
                "offers no format that can be read",
                "It must serve SPARQL JSON or XML results, and Turtle or N-Triples.",
            ),
            413 | 414 | 431 => (FailureKind::QueryError, "finds the query too long", "Send it by POST, or shorten it."),
            502 | 503 => (
                FailureKind::ServerError,
                "is not available",
                "Check that the store behind it is running, or try later.",
            ),
            500.. => (
                FailureKind::ServerError,
                "failed on the query",
                "If a simple query works there, simplify this one; if not, try later or tell its operator.",
            ),
            _ => (FailureKind::QueryError, "rejects the query", "Correct the query, or avoid what this store lacks."),
        };
        let quote = if said.is_empty() { String::new() } else { format!(": \"{said}\"") };
        Self { kind, message: format!("{url} {what} (HTTP {status}){quote}. {advice}"), status: Some(status) }
    }
}
