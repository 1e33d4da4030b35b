//! Runs of one query, and when one query's runs beat another's.

use serde::Serialize;

use crate::answer::{Digest, Digester, Shape};
use crate::progress::{Outcome, Run};
use crate::protocol::{Client, Failure, FailureKind, Receipt};
use crate::words::{counted, duration, warn};

const CACHE_WARNING: &str = "This store caches the results of queries and of their parts, so only first runs are timed. \
                             A query that ran a short while ago, or that shares parts with one that did, looks faster than it is.";

#[derive(Clone, Debug, Default, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct Timing {
    pub label: String,
    pub query: String,
    pub runs: Vec<Run>,
    /// Of the finished runs after the warm-up, or the warm-up if it is alone; null if no run finished.
    #[cfg_attr(feature = "typescript", ts(optional = false))]
    pub median_ms: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub row_count: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub failure: Option<Failure>,
    /// The size of the warm-up's answer, against which later ones are checked.
    #[serde(skip)]
    bytes: u64,
}

/// How long to wait for a run.
#[derive(Clone, Copy)]
pub(crate) enum Patience {
    /// Past this it has failed.
    Timeout(f64),
    /// Past this it has lost.
    CutOff(f64),
}

impl Patience {
    pub const FULL: Self = Self::Timeout(f64::INFINITY);

    fn ms(self) -> f64 {
        let (Self::Timeout(ms) | Self::CutOff(ms)) = self;
        ms
    }
}

impl Timing {
    pub(crate) fn new(label: &str, query: &str) -> Self {
        Self { label: label.to_owned(), query: query.to_owned(), ..Self::default() }
    }

    /// Runs the query and reads its answer. An error is a failure that ends the whole operation.
    pub(crate) async fn digest(
        &mut self,
        client: &mut Client<'_>,
        shape: &Shape,
        round: u32,
        patience: Patience,
    ) -> Result<Option<Digest>, Failure> {
        client.await_turn().await?;
        let (started, mut digester) = (client.elapsed_ms(), Digester::new(shape));
        let result =
            client.stream(&self.query, patience.ms(), &mut |variables, row| digester.add(variables, &row)).await;
        let Some(receipt) = self.record(client, round, patience, started, result).await? else { return Ok(None) };
        if receipt.looks_capped(shape.limit()) && !receipt.partial {
            let rows = counted(receipt.head.rows, "row");
            let warning = format!("An answer has exactly {rows}, which looks like a row cap. Check it with COUNT(*).");
            warn(&mut client.warnings, warning);
        }
        let digest = digester.finish(receipt);
        (self.bytes, self.row_count) =
            (digest.receipt.bytes, digest.receipt.head.boolean.is_none().then_some(digest.rows));
        Ok(Some(digest))
    }

    /// Times the query again, and tells whether it finished. Nothing is sent where a cache would answer.
    pub(crate) async fn time(
        &mut self,
        client: &mut Client<'_>,
        round: u32,
        patience: Patience,
    ) -> Result<bool, Failure> {
        if self.is_cached(client) {
            return Ok(true);
        }
        client.await_turn().await?;
        let started = client.elapsed_ms();
        let result = client.time(&self.query, patience.ms(), self.bytes).await;
        Ok(self.record(client, round, patience, started, result).await?.is_some())
    }

    fn is_cached(&self, client: &Client) -> bool {
        client.caches_answers() && self.median_ms.is_some()
    }

    async fn record(
        &mut self,
        client: &mut Client<'_>,
        round: u32,
        patience: Patience,
        started: f64,
        result: Result<Receipt, Failure>,
    ) -> Result<Option<Receipt>, Failure> {
        let waited = client.elapsed_ms() - started;
        let has_lost = matches!(patience, Patience::CutOff(ms) if waited >= ms * 0.9);
        let (ms, outcome) = match &result {
            Ok(receipt) => (receipt.ms, Outcome::Ok),
            Err(failure) if failure.is_fatal() => return Err(failure.clone()),
            Err(Failure { kind: FailureKind::Timeout, .. }) if has_lost => (waited, Outcome::CutOff),
            Err(Failure { kind: FailureKind::Timeout, .. }) => (waited, Outcome::Timeout),
            Err(_) => (waited, Outcome::Failed),
        };
        if outcome == Outcome::Ok && self.is_cached(client) {
            return Ok(result.ok());
        }
        if client.caches_answers() {
            warn(&mut client.warnings, CACHE_WARNING.to_owned());
        }
        let run = Run { round, ms, outcome };
        self.runs.push(run);
        self.median_ms = median(self.sample());
        let told = match outcome {
            Outcome::Ok => "",
            Outcome::CutOff => "cut off after ",
            Outcome::Timeout => "timed out after ",
            Outcome::Failed => "failed after ",
        };
        let when = if round == 0 { "first run".to_owned() } else { format!("round {round}") };
        client.say_run(format!("{}, {when}: {told}{}", self.label, duration(ms)), &self.label, run);
        if let (Err(failure), Outcome::Timeout | Outcome::Failed) = (&result, outcome) {
            self.failure = Some(failure.clone());
        }
        if matches!(outcome, Outcome::CutOff | Outcome::Timeout) {
            client.settle().await?;
        }
        Ok(result.ok())
    }

    /// The times of the finished runs after the warm-up, or else of the warm-up.
    pub(crate) fn sample(&self) -> Vec<f64> {
        let times = |timed: bool| -> Vec<f64> {
            let runs = self.runs.iter().filter(|run| run.outcome == Outcome::Ok && (run.round > 0) == timed);
            runs.map(|run| run.ms).collect()
        };
        Some(times(true)).filter(|timed| !timed.is_empty()).unwrap_or_else(|| times(false))
    }

    /// Whether it is faster than `other` by more than the noise.
    ///
    /// The fewer the runs, the wider the margin between the medians. From four runs a side, a one-sided Mann-Whitney
    /// test must pass too, at the 0.5% level, since Tune looks at several candidates. A gain of 2× or more survives one
    /// stray run.
    pub(crate) fn beats(&self, other: &Self) -> bool {
        let (Some(own), Some(others)) = (self.median_ms, other.median_ms) else { return false };
        let (own_times, other_times) = (self.sample(), other.sample());
        // The median of one or two runs may be a stall, which a faster warm-up gives away.
        let finished = other.runs.iter().filter(|run| run.outcome == Outcome::Ok && other_times.len() < 3);
        let others = finished.map(|run| run.ms).fold(others, f64::min);
        let (ratio, gap_ms) = margins(own_times.len().min(other_times.len()));
        let wins: usize = own_times.iter().map(|own| other_times.iter().filter(|other| own < other).count()).sum();
        let (pairs, runs) = (own_times.len() * other_times.len(), own_times.len() + other_times.len());
        let z = (wins as f64 - pairs as f64 / 2.0) / ((pairs * (runs + 1)) as f64 / 12.0).sqrt();
        let is_steady = wins == pairs || z >= if others >= own * 2.0 { 1.5 } else { 2.58 };
        others >= own * ratio && others - own >= gap_ms && is_steady
    }

    /// A store that keeps results answers a repeat in a fraction of the time.
    pub(crate) fn note_cache(&self, warnings: &mut Vec<String>) {
        if let (Some(first), Some(median)) = (self.runs.first(), self.median_ms)
            && first.ms > 200.0
            && (first.ms > median * 20.0 || first.outcome == Outcome::Timeout)
        {
            let warning = format!(
                "{} {} {} at first and took {} when repeated, so a cache seems to be at work. Go by the first runs too.",
                self.label,
                if first.outcome == Outcome::Ok { "took" } else { "was dropped after" },
                duration(first.ms),
                duration(median)
            );
            warn(warnings, warning);
        }
    }
}

/// The ratio and the difference in milliseconds that noise seldom reaches over this many runs a side.
pub(crate) fn margins(runs: usize) -> (f64, f64) {
    match runs {
        ..=1 => (2.5, 100.0),
        2 => (1.8, 30.0),
        3 => (1.4, 10.0),
        _ => (1.15, 2.0),
    }
}

/// Whether a time is so far below the winner's that a reader would ask why it did not win.
pub(crate) fn looks_faster(ms: f64, winner_ms: f64) -> bool {
    winner_ms >= ms * 1.5 && winner_ms - ms >= 10.0
}

fn median(mut times: Vec<f64>) -> Option<f64> {
    times.sort_unstable_by(f64::total_cmp);
    Some((times.get(times.len() / 2)? + times[(times.len() - 1) / 2]) / 2.0)
}
