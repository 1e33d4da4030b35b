//! Reads a response's body, and notes the signs that it is not a whole answer.

use sparql_stores::lookup::protocols;

use super::client::Use;
use super::server_words::{error_in_answer, is_html, server_words};
use super::{Client, Failure, FailureKind, Form, Receipt};
use crate::results::{Format, Head, Reader, Row, Sink};
use crate::transport::Cause;
use crate::words::{counted, excerpt, warn};

/// This much of a body is held unread until the clock has stopped, so that our parsing is not timed.
const HELD_BYTES: usize = 32 << 20;
/// The most that is read of a body which is no answer.
const TEXT_BYTES: usize = 8 << 20;
const SNIFFED_BYTES: usize = 64 << 10;
/// Enough for an error that quotes the query and a stack trace.
const TAIL_BYTES: usize = 128 << 10;
const NOTICE_BYTES: usize = 300;

pub(crate) const SILENT_TIMEOUT: &str = "This store can answer a time-out with what it has so far and no error, so an \
                                         answer that took a second or more may not be whole.";

impl Client<'_> {
    /// The start of the body, without our secrets.
    pub(super) async fn text(&self, timeout_ms: f64) -> Result<String, Failure> {
        let mut body = Vec::new();
        while body.len() < TEXT_BYTES {
            match self.transport.read().await {
                Ok(Some(chunk)) => body.extend(chunk),
                Ok(None) => break,
                // What has come of an error may well say what it is.
                Err(fault) if fault.cause == Cause::Network => break,
                Err(fault) => return Err(self.failure_of(&fault, timeout_ms)),
            }
        }
        Ok(self.endpoint.redact(&String::from_utf8_lossy(&body)))
    }

    pub(super) async fn receive(
        &mut self,
        form: Form,
        status: u16,
        timeout_ms: f64,
        usage: Use<'_>,
    ) -> Result<Receipt, Failure> {
        let mut body = Body { held: Vec::new(), reader: None, tail: Vec::new(), bytes: 0, form };
        let (head, ms) = match self.read_body(&mut body, timeout_ms, usage).await {
            Ok(read) => read,
            Err(failure) => return Err(self.with_cause(failure, status, &body.tail)),
        };
        self.note_cache();
        let least_limit_ms = self.protocol().and_then(|protocol| protocol.silent_timeout_from_ms);
        // The store's clock and ours may differ a little.
        let may_be_cut = least_limit_ms.is_some_and(|least_ms| ms >= least_ms * 0.95);
        // Rows so far are still rows, but a truth value so far is worth nothing.
        let is_void = may_be_cut && form == Form::Ask;
        if is_void {
            warn(&mut self.warnings, SILENT_TIMEOUT.to_owned());
        }
        Ok(Receipt { head, ms, bytes: body.bytes, partial: self.note_partial(status) || is_void, may_be_cut })
    }

    /// The error that the store has put at the end of an unreadable body, or else `failure`.
    fn with_cause(&self, failure: Failure, status: u16, tail: &[u8]) -> Failure {
        if !matches!(failure.kind, FailureKind::Truncated | FailureKind::NotSparql) {
            return failure;
        }
        let cause = error_in_answer(&self.endpoint.redact(&String::from_utf8_lossy(tail)));
        cause.map_or(failure, |cause| Failure::of_error_in_answer(status, &cause, self.endpoint.public_url()))
    }

    /// Gives the answer's head, and the time from sending to its last byte.
    async fn read_body(&self, body: &mut Body, timeout_ms: f64, usage: Use<'_>) -> Result<(Head, f64), Failure> {
        let mut ignore = |_: &[String], _| ();
        let (sink, expected): (Sink, _) = match usage {
            Use::Read(sink) => (sink, None),
            Use::Weigh(bytes) => (&mut ignore, Some(bytes)),
        };
        loop {
            let chunk = match self.transport.read().await {
                Ok(Some(chunk)) => chunk,
                Ok(None) => break,
                Err(fault) if fault.cause == Cause::Network => return Err(Failure::truncated("the connection broke")),
                Err(fault) => return Err(self.failure_of(&fault, timeout_ms)),
            };
            body.add(chunk);
            if body.bytes > self.endpoint.max_response_bytes() {
                let limit = counted(self.endpoint.max_response_bytes(), "byte");
                let message =
                    format!("The answer is over the limit of {limit}. Add a LIMIT, or raise maxResponseBytes.");
                return Err(Failure::new(FailureKind::TooLarge, message));
            }
            if body.is_large() {
                match expected {
                    Some(_) => body.held.clear(),
                    None => self.parse_held(body, sink)?,
                }
            }
        }
        let ms = self.transport.now() - self.sent.at;
        let head = match expected {
            Some(bytes) if bytes == body.bytes => Head::default(),
            // Blank node labels and the rows under a LIMIT may differ a little from run to run.
            Some(bytes) if body.is_large() && body.bytes >= bytes - bytes / 20 => Head::default(),
            Some(_) if body.is_large() => return Err(Failure::truncated("it is smaller than it was before")),
            _ => self.parse_rest(body, sink)?,
        };
        Ok((head, ms))
    }

    fn parse_held(&self, body: &mut Body, sink: &mut dyn FnMut(&[String], Row)) -> Result<(), Failure> {
        if body.reader.is_none() {
            body.reader = Some(Reader::new(self.format_of(body)?, &self.endpoint.url));
        }
        let Body { held, reader: Some(reader), tail, .. } = body else { return Ok(()) };
        held.drain(..)
            .try_for_each(|chunk| reader.push(&chunk, sink))
            .map_err(|error| self.unreadable(&error.to_string(), tail))
    }

    fn parse_rest(&self, body: &mut Body, sink: &mut dyn FnMut(&[String], Row)) -> Result<Head, Failure> {
        self.parse_held(body, sink)?;
        // A store's notice of a time-out may be a comment to a Turtle parser.
        let mut notices = protocols().filter_map(|protocol| protocol.cut_notice);
        if body.tail.trim_ascii_end().ends_with(b"##")
            && notices.any(|notice| String::from_utf8_lossy(last(&body.tail, NOTICE_BYTES)).contains(notice))
        {
            return Err(self.unreadable("the store stopped", &body.tail));
        }
        let finished = body.reader.take().map_or(Ok(None), |reader| reader.finish(body.form, sink));
        let head = finished.map_err(|error| self.unreadable(&error.to_string(), &body.tail))?;
        head.ok_or_else(|| self.other_than_results("another kind of document", &body.tail))
    }

    fn format_of(&self, body: &Body) -> Result<Format, Failure> {
        let start: Vec<u8> = body.held.iter().flatten().copied().take(SNIFFED_BYTES).collect();
        let media_type = self.transport.header("Content-Type").unwrap_or_default();
        if is_html(&start) {
            return Err(self.other_than_results("a web page", &start));
        }
        Format::of(body.form, &media_type, &start).ok_or_else(|| match start.is_empty() {
            true => Failure::truncated("it is empty"),
            false => self.other_than_results(&excerpt(&media_type, 60), &start),
        })
    }

    fn other_than_results(&self, what: &str, sample: &[u8]) -> Failure {
        let said = excerpt(&server_words(&self.endpoint.redact(&String::from_utf8_lossy(sample))), 120);
        Failure::not_sparql(self.endpoint.public_url(), format!("{what} (\"{said}\")").trim_start())
    }

    /// A store that fails while it is sending writes its error at the end of what it has sent.
    fn unreadable(&self, error: &str, tail: &[u8]) -> Failure {
        let tail = self.endpoint.redact(&String::from_utf8_lossy(tail));
        let ending = tail.char_indices().rev().nth(160).map_or(tail.as_str(), |(at, _)| &tail[at..]);
        Failure::truncated(&format!("{}; it ends with \"{ending}\"", excerpt(error, 120)))
    }

    fn note_partial(&mut self, status: u16) -> bool {
        let cap = protocols().find_map(|protocol| self.transport.header(protocol.row_cap_header?));
        let is_sent = |(name, value): (&str, &str)| self.transport.header(name).is_some_and(|sent| sent == value);
        let warning = if let Some(rows) = cap {
            format!(
                "The store cut an answer off at its cap of {} rows. Raise the cap, or page the query.",
                excerpt(&rows, 20)
            )
        } else if status == 206 || protocols().filter_map(|protocol| protocol.partial_header).any(is_sent) {
            "The store stopped early and sent a partial answer. Raise its time limit, or narrow the query.".to_owned()
        } else {
            return false;
        };
        warn(&mut self.warnings, warning);
        true
    }

    fn note_cache(&mut self) {
        let is_hit = |name| self.transport.header(name).is_some_and(|value| value.to_ascii_lowercase().contains("hit"));
        let is_old = self.transport.header("Age").is_some_and(|age| age != "0");
        if is_old || ["X-Cache", "X-Cache-Status", "CF-Cache-Status"].into_iter().any(is_hit) {
            let warning =
                "An HTTP cache answered, so times say little about the store. Use an address that bypasses it.";
            warn(&mut self.warnings, warning.to_owned());
        }
    }
}

fn last(bytes: &[u8], count: usize) -> &[u8] {
    &bytes[bytes.len().saturating_sub(count)..]
}

struct Body {
    form: Form,
    /// Received and not yet parsed.
    held: Vec<Vec<u8>>,
    reader: Option<Reader>,
    tail: Vec<u8>,
    bytes: u64,
}

impl Body {
    fn add(&mut self, chunk: Vec<u8>) {
        self.bytes += chunk.len() as u64;
        self.tail.extend(last(&chunk, TAIL_BYTES));
        // This is timed, so the tail is moved only now and then.
        if self.tail.len() > 2 * TAIL_BYTES {
            self.tail.drain(..self.tail.len() - TAIL_BYTES);
        }
        self.held.push(chunk);
    }

    fn is_large(&self) -> bool {
        self.bytes > HELD_BYTES as u64
    }
}
