//! Sends read queries one at a time, within a budget, and times them.

use sparql_stores::Engine;
use sparql_stores::plan::PlanRequest;
use sparql_stores::protocol::Protocol;

use super::pace::Pace;
use super::request::Call;
use super::send::{Habits, Response, Sent};
use super::{Endpoint, Failure, FailureKind};
use crate::progress::{LabelledRun, Progress, Run};
use crate::results::{Head, Row, Sink, Table};
use crate::transport::{Fault, Transport};

/// Kept rows take several times their size in the response, and a WebAssembly module has at most 4 GiB.
const MAX_KEPT_BYTES: usize = 512 << 20;
/// Row limits that stores and their operators commonly set.
const USUAL_CAPS: [u64; 11] = [1000, 2000, 5000, 10_000, 20_000, 40_000, 50_000, 100_000, 500_000, 1_000_000, 1 << 20];

pub struct Client<'a> {
    pub(super) transport: &'a dyn Transport,
    pub endpoint: &'a Endpoint,
    pub engine: Option<Engine>,
    pub requests: u32,
    pub max_requests: u32,
    pub warnings: Vec<String>,
    pub(super) habits: Habits,
    pub(super) pace: Pace,
    pub(super) sent: Sent,
    started: f64,
    budget_ms: f64,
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
    /// It took so long that the store may have stopped at a time limit, which this store does not say. Such an answer
    /// proves nothing.
    pub may_be_cut: bool,
}

impl Receipt {
    /// Whether nothing suggests that the store stopped early.
    pub fn is_whole(&self) -> bool {
        !self.partial && !self.may_be_cut
    }

    /// Whether the number of rows is a common row limit, and not the query's own.
    pub fn looks_capped(&self, limit: Option<u64>) -> bool {
        USUAL_CAPS.contains(&self.head.rows) && limit != Some(self.head.rows)
    }
}

/// What to do with a body.
pub(super) enum Use<'s> {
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
            engine: endpoint.host().map(|host| host.engine),
            requests: 0,
            max_requests: u32::MAX,
            warnings: Vec::new(),
            habits: Habits::new(endpoint),
            pace: Pace::default(),
            sent: Sent::default(),
            started: transport.now(),
            budget_ms,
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
        self.exchange(Call::of(query)?, limit_ms, Use::Read(sink)).await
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

    /// An ASK query's answer. One that is or may be partial is a failure, as it proves nothing.
    pub async fn ask(&mut self, query: &str, limit_ms: f64) -> Result<bool, Failure> {
        let receipt = self.stream(query, limit_ms, &mut |_, _| ()).await?;
        if receipt.may_be_cut {
            return Err(Failure::new(FailureKind::Truncated, super::SILENT_TIMEOUT));
        }
        if receipt.partial {
            return Err(Failure::truncated("the store says that it stopped early"));
        }
        receipt.head.boolean.ok_or_else(|| Failure::not_sparql(self.endpoint.public_url(), "rows for an ASK query"))
    }

    /// Times a query whose answer was `bytes` long before.
    pub(crate) async fn time(&mut self, query: &str, limit_ms: f64, bytes: u64) -> Result<Receipt, Failure> {
        self.exchange(Call::of(query)?, limit_ms, Use::Weigh(bytes)).await
    }

    /// Streams the triples that the endpoint serves when it is sent no query.
    pub(crate) async fn service_description(
        &mut self,
        limit_ms: f64,
        sink: &mut dyn FnMut(&[String], Row),
    ) -> Result<Receipt, Failure> {
        self.exchange(Call::DESCRIPTION, limit_ms, Use::Read(sink)).await
    }

    /// The store's account of how it runs a query. The body of an error counts too, as it may tell how far the store got.
    pub(crate) async fn plan(
        &mut self,
        query: &str,
        plan: &'static PlanRequest,
        limit_ms: f64,
    ) -> Result<String, Failure> {
        let call = Call { plan: Some(plan), ..Call::of(query)? };
        let wait = self.begin(limit_ms).await?;
        let result = self.fetch_plan(call, wait.ms).await;
        self.end(result, wait)
    }

    async fn fetch_plan(&mut self, call: Call<'_>, timeout_ms: f64) -> Result<String, Failure> {
        let (status, body) = match self.open(call, timeout_ms).await? {
            Response::Answer(_) => return self.text(timeout_ms).await,
            Response::Refusal { status, body } => (status, body),
        };
        let failure = self.refusal(status, &body);
        if failure.is_fatal() { Err(failure) } else { Ok(body) }
    }

    async fn exchange(&mut self, call: Call<'_>, limit_ms: f64, usage: Use<'_>) -> Result<Receipt, Failure> {
        let wait = self.begin(limit_ms).await?;
        let result = match self.open(call, wait.ms).await {
            Ok(Response::Answer(status)) => self.receive(call.form, status, wait.ms, usage).await,
            Ok(Response::Refusal { status, body }) => Err(self.refusal(status, &body)),
            Err(failure) => Err(failure),
        };
        self.end(result, wait)
    }

    async fn begin(&mut self, limit_ms: f64) -> Result<Wait, Failure> {
        self.await_turn().await?;
        let wanted_ms = limit_ms.min(self.endpoint.timeout_ms());
        let ms = wanted_ms.min(self.remaining_ms());
        if ms <= 0.0 {
            return Err(Failure::budget());
        }
        Ok(Wait { ms, ends_budget: ms < wanted_ms })
    }

    fn end<T>(&mut self, result: Result<T, Failure>, wait: Wait) -> Result<T, Failure> {
        self.transport.close();
        let Err(Failure { kind: FailureKind::Timeout, status: None, .. }) = result else { return result };
        self.pace.note_dropped(self.transport.now(), self.sent.at + self.sent.limit_ms.unwrap_or(0.0));
        if wait.ends_budget { Err(Failure::budget()) } else { result }
    }

    fn refusal(&self, status: u16, body: &str) -> Failure {
        let url = self.endpoint.public_url();
        if !self.endpoint.headers.is_empty() && matches!(status, 0 | 301..=303 | 307 | 308) {
            let location = self.transport.header("Location").map(|location| self.endpoint.redact(&location));
            return Failure::redirect(url, location.as_deref());
        }
        Failure::of_status(status, body, url, self.transport.header("Retry-After").as_deref())
    }

    pub(super) fn failure_of(&self, fault: &Fault, timeout_ms: f64) -> Failure {
        let fault = Fault { cause: fault.cause, detail: self.endpoint.redact(&fault.detail) };
        Failure::of_fault(&fault, self.endpoint.public_url(), timeout_ms)
    }

    pub(crate) fn protocol(&self) -> Option<&'static Protocol> {
        Some(&self.engine?.store().protocol)
    }
}

/// How long one request is waited for.
#[derive(Clone, Copy)]
struct Wait {
    ms: f64,
    /// It is the budget that sets `ms`.
    ends_budget: bool,
}
