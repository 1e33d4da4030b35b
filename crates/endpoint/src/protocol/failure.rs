//! Every way a request can fail, each with a message that says what to do.

use serde::Serialize;
use sparql_stores::lookup::protocols;

use crate::transport::{Cause, Fault};
use crate::words::{duration, excerpt};

const QUOTED_CHARS: usize = 400;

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
        let timed_out = protocols().flat_map(|protocol| protocol.timeout_signs).any(|sign| lower.contains(sign));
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

/// The part of an error body that is worth showing: a page's text, a stack trace's cause, or else its start.
pub(super) fn server_words(body: &str) -> String {
    if is_html(body.as_bytes()) {
        return excerpt(&page_text(body), QUOTED_CHARS / 2);
    }
    let mut leads = protocols().filter_map(|protocol| protocol.cause_after_query);
    let lead = leads.find(|(opening, _)| body.starts_with(opening));
    let start = lead.and_then(|(_, cause)| body.find(cause)).unwrap_or(0);
    let stack_trace = "\n\tat ";
    let ends = protocols().filter_map(|protocol| protocol.query_after_cause).chain([stack_trace]);
    excerpt(ends.fold(&body[start..], |text, end| text.split(end).next().unwrap_or_default()), QUOTED_CHARS)
}

pub(super) fn is_html(body: &[u8]) -> bool {
    let start = String::from_utf8_lossy(&body[..body.len().min(512)]).to_ascii_lowercase();
    let start = start.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
    let has_tag = ["<!doctype html", "<html>", "<html "].iter().any(|tag| start.contains(tag));
    has_tag && ["<!", "<html", "<?xml"].iter().any(|opening| start.starts_with(opening)) && !start.contains("<sparql")
}

fn page_text(page: &str) -> String {
    let mut text = String::new();
    for (tag, after) in page.split('<').filter_map(|part| part.split_once('>')) {
        let tag = tag.to_ascii_lowercase();
        if !tag.starts_with("style") && !tag.starts_with("script") {
            text.extend([after, " "]);
        }
    }
    text
}
