//! Keeps within a public endpoint's quota, by waiting before a request that could exceed it.

use sparql_stores::protocol::Quota;

use super::{Client, Failure};
use crate::words::duration;

const MINUTE_MS: f64 = 60_000.0;
/// A shorter wait is not worth a message.
const NOTICEABLE_MS: f64 = 2000.0;

/// Times are on the transport's clock.
#[derive(Default)]
pub(super) struct Pace {
    /// Until then the store may be at work on a query that we have dropped.
    busy_until: f64,
    /// When each request failed, in order.
    errors: Vec<f64>,
}

impl Pace {
    pub fn note_error(&mut self, now: f64) {
        self.errors.push(now);
    }

    /// The store goes on with a dropped query until its own time limit, and then counts it as an error.
    pub fn note_dropped(&mut self, now: f64, limit_ends: f64) {
        self.busy_until = limit_ends.max(now);
        self.note_error(self.busy_until);
    }

    /// When the next request may go, even if it should fail too.
    fn next_turn(&self, quota: Quota) -> f64 {
        let oldest_that_counts = self.errors.iter().rev().nth(quota.errors_per_minute - 1);
        oldest_that_counts.map_or(self.busy_until, |at| self.busy_until.max(at + MINUTE_MS))
    }
}

impl Client<'_> {
    /// Every request does this by itself. Call it first where the wait must not be timed.
    pub(crate) async fn await_turn(&mut self) -> Result<(), Failure> {
        let of_host = self.endpoint.host().and_then(|host| host.quota);
        let Some(quota) = of_host.or_else(|| self.protocol()?.quota) else { return Ok(()) };
        let wait_ms = self.pace.next_turn(quota) - self.transport.now();
        if wait_ms <= 0.0 {
            return Ok(());
        }
        if wait_ms >= self.remaining_ms() {
            return Err(Failure::budget());
        }
        if wait_ms >= NOTICEABLE_MS {
            self.say(format!("Waiting {} to keep within the endpoint's quota", duration(wait_ms)), None);
        }
        self.transport.sleep(wait_ms.ceil()).await.map_err(|fault| self.failure_of(&fault, wait_ms))
    }
}
