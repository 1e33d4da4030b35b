//! The counts that an endpoint has given, kept for the next query.

use serde::{Deserialize, Serialize};

use crate::protocol::Endpoint;

const VERSION: u32 = 1;
const MOST_TALLIES: usize = 3000;

/// Some numbers, each with its name.
pub(super) type Tally = Vec<(String, f64)>;

/// Counts for one endpoint. They guide estimates and prove nothing, so old ones do no harm.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Learned {
    #[cfg_attr(feature = "typescript", ts(type = "1"))]
    version: u32,
    /// The endpoint, and the graphs that its requests name.
    source: String,
    /// By the query that was sent, the oldest first.
    tallies: Vec<(String, Tally)>,
}

impl Learned {
    /// What `earlier` holds of this endpoint.
    pub(crate) fn of(endpoint: &Endpoint, earlier: Option<&Self>) -> Self {
        let graphs = endpoint.requested_graphs();
        let [default, named] = [graphs.default, graphs.named].map(|names| Vec::from_iter(names).join(" "));
        let source = format!("{} {default} | {named}", endpoint.public_url());
        let own = earlier.filter(|earlier| earlier.version == VERSION && earlier.source == source);
        Self { version: VERSION, tallies: own.map(|own| own.tallies.clone()).unwrap_or_default(), source }
    }

    pub(super) fn recall(&self, query: &str) -> Option<&Tally> {
        self.tallies.iter().find(|(sent, _)| sent == query).map(|(_, tally)| tally)
    }

    pub(super) fn keep(&mut self, query: String, tally: Tally) {
        self.tallies.push((query, tally));
        self.tallies.drain(..self.tallies.len().saturating_sub(MOST_TALLIES));
    }
}
