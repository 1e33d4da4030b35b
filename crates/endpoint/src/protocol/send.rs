//! Sends a request, and sends it again in another way if the endpoint does not take this one.

use sparql_stores::lookup::protocols;

use super::request::{Call, StoreLimit};
use super::{Client, Endpoint, Failure, Method};
use crate::transport::{Cause, HttpHead};

/// What has been found out about how the endpoint wants to be asked.
pub(super) struct Habits {
    method: Method,
    /// Whether any response has come.
    is_reached: bool,
    /// It redirects with 307 or 308, which keep a POST.
    redirects_post: bool,
    /// The shortest time limit that it has refused as too long.
    refused_limit_ms: f64,
}

impl Habits {
    pub fn new(endpoint: &Endpoint) -> Self {
        // HTTP caches keep no answer to a POST.
        let method = endpoint.method.unwrap_or(Method::Post);
        Self { method, is_reached: false, redirects_post: false, refused_limit_ms: f64::INFINITY }
    }
}

/// The latest request.
#[derive(Default)]
pub(super) struct Sent {
    /// On the transport's clock.
    pub at: f64,
    /// The time limit that the store was given.
    pub limit_ms: Option<f64>,
}

pub(super) enum Response {
    /// With this status. The body is yet to be read.
    Answer(u16),
    Refusal {
        status: u16,
        body: String,
    },
}

impl Client<'_> {
    pub(super) async fn open(&mut self, call: Call<'_>, timeout_ms: f64) -> Result<Response, Failure> {
        loop {
            let head = self.send(call, timeout_ms).await?;
            if call.query.is_some() && self.has_missed_post(head, timeout_ms).await? {
                continue;
            }
            self.engine = self.engine.or_else(|| self.engine_of_response());
            if is_success(head) {
                return Ok(Response::Answer(head.status));
            }
            // The status says enough if the rest does not come.
            let body = self.text(timeout_ms).await.unwrap_or_default();
            match self.sent.limit_ms {
                Some(limit_ms) if head.status == 403 && refuses_limit(&body) => self.habits.refused_limit_ms = limit_ms,
                _ => return Ok(Response::Refusal { status: head.status, body }),
            }
        }
    }

    async fn send(&mut self, call: Call<'_>, timeout_ms: f64) -> Result<HttpHead, Failure> {
        let limit = self.store_limit(call, timeout_ms);
        let would_be_garbled = self.protocol().is_some_and(|protocol| protocol.decodes_forms_twice)
            && call.query.is_some_and(|query| query.contains('%'));
        let method = self.endpoint.method.unwrap_or(if would_be_garbled { Method::Get } else { self.habits.method });
        let request = self.endpoint.request(call, method, limit.as_ref(), timeout_ms);
        // A server may close a kept-alive connection just as it is reused.
        let mut may_retry = self.habits.is_reached;
        loop {
            if self.requests >= self.max_requests {
                return Err(Failure::budget());
            }
            self.requests += 1;
            self.sent = Sent { at: self.transport.now(), limit_ms: limit.as_ref().map(|limit| limit.ms) };
            match self.transport.send(&request).await {
                Ok(head) => {
                    self.habits.is_reached = true;
                    if head.status >= 400 {
                        self.pace.note_error(self.transport.now());
                    }
                    return Ok(head);
                }
                Err(fault) if fault.cause == Cause::Network && may_retry => may_retry = false,
                Err(fault) => return Err(self.failure_of(&fault, timeout_ms)),
            }
        }
    }

    /// Whether the query must be sent again, since the POST may not have reached the store. It then has chosen how.
    async fn has_missed_post(&mut self, head: HttpHead, timeout_ms: f64) -> Result<bool, Failure> {
        if self.habits.method == Method::Get || self.endpoint.method.is_some() {
            return Ok(false);
        }
        if matches!(head.status, 405 | 415 | 501) {
            self.habits.method = Method::Get;
            return Ok(true);
        }
        if !head.redirected || self.habits.redirects_post || matches!(head.status, 401 | 403 | 429) {
            return Ok(false);
        }
        // `fetch` does not say which redirect it followed, and most turn a POST into a GET without the query. Only
        // results show that the query arrived: an error or a graph may be the answer to that GET.
        self.habits.redirects_post = self.has_results(head);
        if self.habits.redirects_post {
            return Ok(false);
        }
        let head = self.send(Call::of("ASK { }")?, timeout_ms).await?;
        self.habits.redirects_post = self.has_results(head);
        if !self.habits.redirects_post {
            self.habits.method = Method::Get;
        }
        Ok(true)
    }

    fn has_results(&self, head: HttpHead) -> bool {
        is_success(head) && self.transport.header("Content-Type").is_some_and(|kind| kind.contains("sparql-results"))
    }

    fn store_limit(&self, call: Call, timeout_ms: f64) -> Option<StoreLimit> {
        let (protocol, _) = self.protocol().zip(call.query)?;
        let least_ms = match call.plan {
            // A store that gives up before we do tells how far it got. Its limit may be rounded up to a second.
            Some(_) => (timeout_ms * 0.8 - 1000.0).max(timeout_ms / 2.0),
            // A query that it goes on with after we have given up would slow the runs that follow.
            None => timeout_ms + 100.0,
        };
        let limit = StoreLimit::new(protocol, least_ms)?;
        let is_taken = limit.ms <= protocol.longest_time_limit_ms && limit.ms < self.habits.refused_limit_ms;
        if !is_taken || self.endpoint.url.contains(&format!("{}=", limit.parameter)) {
            return None;
        }
        Some(limit)
    }
}

fn is_success(head: HttpHead) -> bool {
    (200..300).contains(&head.status)
}

fn refuses_limit(body: &str) -> bool {
    let body = body.to_ascii_lowercase();
    protocols().filter_map(|protocol| protocol.refused_limit_sign).any(|sign| body.contains(sign))
}
