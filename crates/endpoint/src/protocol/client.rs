//! Sends read queries one at a time, within a budget, and times them.

use sparql_stores::Engine;
use sparql_stores::lookup::protocols;

use super::failure::{is_html, server_words};
use super::{Endpoint, Failure, FailureKind, Form, Method, read_form};
use crate::progress::{LabelledRun, Progress, Run};
use crate::results::{Format, Head, Reader, Row, Sink, Table};
use crate::transport::{Cause, HttpHead, Transport};
use crate::words::{counted, excerpt, warn};

/// This much of a body is held unread until the clock has stopped, so that our parsing is not timed.
const HELD_BYTES: usize = 32 << 20;
/// Kept rows take several times their size in the response, and a WebAssembly module has at most 4 GiB.
const MAX_KEPT_BYTES: usize = 512 << 20;
const ERROR_BYTES: usize = 64 << 10;
const TAIL_BYTES: usize = 300;
/// Row limits that stores and their operators commonly set.
const USUAL_CAPS: [u64; 11] = [1000, 2000, 5000, 10_000, 20_000, 40_000, 50_000, 100_000, 500_000, 1_000_000, 1 << 20];

pub struct Client<'a> {
    transport: &'a dyn Transport,
    pub endpoint: &'a Endpoint,
    pub engine: Option<Engine>,
    pub requests: u32,
    pub max_requests: u32,
    pub warnings: Vec<String>,
    method: Method,
    started: f64,
    budget_ms: f64,
    /// Whether any response has come.
    reached: bool,
}

/// What is known of a response besides its rows.
#[derive(Clone, Debug, Default)]
pub struct Receipt {
    pub head: Head,
    /// From sending to the last byte.
    pub ms: f64,
    pub bytes: u64,
    /// The store said that this is not the whole answer.
    pub partial: bool,
}

impl Receipt {
    /// Whether the number of rows is a common row limit, and not the query's own.
    pub fn looks_capped(&self, limit: Option<u64>) -> bool {
        USUAL_CAPS.contains(&self.head.rows) && limit != Some(self.head.rows)
    }
}

/// What to do with a body.
enum Use<'s> {
    Read(Sink<'s>),
    /// Read it only if its size is not this, to see whether it is whole.
    Weigh(u64),
}

impl<'a> Client<'a> {
    pub fn new(transport: &'a dyn Transport, endpoint: &'a Endpoint, budget_ms: f64) -> Result<Self, Failure> {
        endpoint.validate()?;
        if budget_ms.is_nan() || budget_ms <= 0.0 {
            return Err(Failure::new(FailureKind::InvalidRequest, "The budget must be more than zero."));
        }
        Ok(Self {
            transport,
            endpoint,
            engine: None,
            requests: 0,
            max_requests: u32::MAX,
            warnings: Vec::new(),
            // HTTP caches keep no answer to a POST.
            method: endpoint.method.unwrap_or(Method::Post),
            started: transport.now(),
            budget_ms,
            reached: false,
        })
    }

    pub fn elapsed_ms(&self) -> f64 {
        self.transport.now() - self.started
    }

    pub fn remaining_ms(&self) -> f64 {
        self.budget_ms - self.elapsed_ms()
    }

    pub fn say(&self, message: String, fraction: Option<f64>) {
        self.transport.progress(&Progress { message, fraction, ..Progress::default() });
    }

    pub(crate) fn say_run(&self, message: String, label: &str, run: Run) {
        self.transport.progress(&Progress { message, run: Some(LabelledRun::new(label, run)), ..Progress::default() });
    }

    /// Streams a query's rows to `sink`, waiting at most `limit_ms` or the endpoint's time-out.
    pub async fn stream(
        &mut self,
        query: &str,
        limit_ms: f64,
        sink: &mut dyn FnMut(&[String], Row),
    ) -> Result<Receipt, Failure> {
        self.exchange(Some(query), read_form(query)?, limit_ms, Use::Read(sink)).await
    }

    /// Keeps up to `max_rows` rows of the answer.
    pub async fn table(&mut self, query: &str, limit_ms: f64, max_rows: usize) -> Result<(Table, Receipt), Failure> {
        let (mut rows, mut bytes) = (Vec::new(), 0);
        let mut keep = |_: &[String], row: Row| {
            if rows.len() < max_rows && bytes < MAX_KEPT_BYTES {
                bytes += size_of_val(&*row) + row.iter().flatten().map(|term| term.value().len()).sum::<usize>();
                rows.push(row);
            }
        };
        let receipt = self.stream(query, limit_ms, &mut keep).await?;
        Ok((Table::new(receipt.head.variables.clone(), rows), receipt))
    }

    /// An ASK query's answer. One that the store calls partial is a failure, as it proves nothing.
    pub async fn ask(&mut self, query: &str, limit_ms: f64) -> Result<bool, Failure> {
        let receipt = self.stream(query, limit_ms, &mut |_, _| ()).await?;
        if receipt.partial {
            return Err(Failure::truncated("the store says that it stopped early"));
        }
        receipt.head.boolean.ok_or_else(|| Failure::not_sparql(self.endpoint.public_url(), "rows for an ASK query"))
    }

    /// Times a query whose answer was `bytes` long before.
    pub(crate) async fn time(&mut self, query: &str, limit_ms: f64, bytes: u64) -> Result<Receipt, Failure> {
        self.exchange(Some(query), read_form(query)?, limit_ms, Use::Weigh(bytes)).await
    }

    /// Streams the triples that the endpoint serves when it is sent no query.
    pub(crate) async fn service_description(
        &mut self,
        limit_ms: f64,
        sink: &mut dyn FnMut(&[String], Row),
    ) -> Result<Receipt, Failure> {
        self.exchange(None, Form::Graph, limit_ms, Use::Read(sink)).await
    }

    async fn exchange(
        &mut self,
        query: Option<&str>,
        form: Form,
        limit_ms: f64,
        usage: Use<'_>,
    ) -> Result<Receipt, Failure> {
        let wanted_ms = limit_ms.min(self.endpoint.timeout_ms());
        let timeout_ms = wanted_ms.min(self.remaining_ms());
        if timeout_ms <= 0.0 {
            return Err(Failure::budget());
        }
        let result = match self.open(query, form, timeout_ms).await {
            Ok((sent, head)) if (200..300).contains(&head.status) => {
                self.receive(form, sent, head.status, timeout_ms, usage).await
            }
            Ok((_, head)) => Err(self.refusal(head.status).await),
            Err(failure) => Err(failure),
        };
        self.transport.close();
        result.map_err(|failure| match failure {
            Failure { kind: FailureKind::Timeout, status: None, .. } if timeout_ms < wanted_ms => Failure::budget(),
            _ => failure,
        })
    }

    /// Gives the time of sending and the response's head.
    async fn open(&mut self, query: Option<&str>, form: Form, timeout_ms: f64) -> Result<(f64, HttpHead), Failure> {
        // A server may close a kept-alive connection just as it is reused.
        let mut may_retry = self.reached;
        loop {
            if self.requests >= self.max_requests {
                return Err(Failure::budget());
            }
            self.requests += 1;
            let request = self.endpoint.request(query, form, self.method, self.engine, timeout_ms);
            let sent = self.transport.now();
            match self.transport.send(&request).await {
                Ok(head) => {
                    self.reached = true;
                    // Most redirects turn a POST into a GET without the query.
                    let lost = head.redirected && !matches!(head.status, 401 | 403 | 429);
                    let refused = lost || matches!(head.status, 405 | 415 | 501);
                    if !(refused && request.body.is_some() && self.endpoint.method.is_none()) {
                        self.engine = self.engine.or_else(|| self.engine_of_response(self.transport));
                        return Ok((sent, head));
                    }
                    self.method = Method::Get;
                }
                Err(fault) if fault.cause == Cause::Network && may_retry => may_retry = false,
                Err(fault) => return Err(Failure::of_fault(&fault, self.endpoint.public_url(), timeout_ms)),
            }
        }
    }

    async fn refusal(&self, status: u16) -> Failure {
        let mut body = Vec::new();
        while body.len() < ERROR_BYTES
            && let Ok(Some(chunk)) = self.transport.read().await
        {
            body.extend(chunk);
        }
        let body = self.endpoint.redact(&String::from_utf8_lossy(&body));
        Failure::of_status(status, &body, self.endpoint.public_url(), self.transport.header("Retry-After").as_deref())
    }

    async fn receive(
        &mut self,
        form: Form,
        sent: f64,
        status: u16,
        timeout_ms: f64,
        usage: Use<'_>,
    ) -> Result<Receipt, Failure> {
        let mut ignore = |_: &[String], _| ();
        let (sink, expected): (Sink, _) = match usage {
            Use::Read(sink) => (sink, None),
            Use::Weigh(bytes) => (&mut ignore, Some(bytes)),
        };
        let mut body = Body { held: Vec::new(), reader: None, tail: Vec::new(), bytes: 0, form };
        loop {
            let chunk = match self.transport.read().await {
                Ok(Some(chunk)) => chunk,
                Ok(None) => break,
                Err(fault) if fault.cause == Cause::Network => return Err(Failure::truncated("the connection broke")),
                Err(fault) => return Err(Failure::of_fault(&fault, self.endpoint.public_url(), timeout_ms)),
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
                    None => self.parse_held(&mut body, sink)?,
                }
            }
        }
        let ms = self.transport.now() - sent;
        let head = match expected {
            Some(bytes) if bytes == body.bytes => Head::default(),
            // Blank node labels and the rows under a LIMIT may differ a little from run to run.
            Some(bytes) if body.is_large() && body.bytes >= bytes - bytes / 20 => Head::default(),
            Some(_) if body.is_large() => return Err(Failure::truncated("it is smaller than it was before")),
            _ => self.parse_rest(&mut body, sink)?,
        };
        self.note_cache();
        Ok(Receipt { head, ms, bytes: body.bytes, partial: self.note_partial(status) })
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
            && notices.any(|notice| String::from_utf8_lossy(&body.tail).contains(notice))
        {
            return Err(self.unreadable("the store stopped", &body.tail));
        }
        let finished = body.reader.take().map_or(Ok(None), |reader| reader.finish(body.form, sink));
        let head = finished.map_err(|error| self.unreadable(&error.to_string(), &body.tail))?;
        head.ok_or_else(|| self.other_than_results("another kind of document", &body.tail))
    }

    fn format_of(&self, body: &Body) -> Result<Format, Failure> {
        let start: Vec<u8> = body.held.iter().flatten().copied().take(ERROR_BYTES).collect();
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
        self.tail.extend(&chunk[chunk.len().saturating_sub(TAIL_BYTES)..]);
        self.tail.drain(..self.tail.len().saturating_sub(TAIL_BYTES));
        self.held.push(chunk);
    }

    fn is_large(&self) -> bool {
        self.bytes > HELD_BYTES as u64
    }
}
