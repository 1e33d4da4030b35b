//! Runs parts of the query under a cap on rows and on time.

use sparql_query::model::{Column, Duplicates, ElementKind, Expression, Group, Head, Query, Select};
use sparql_query::print::Source;
use sparql_query::scope::Vars;

use crate::protocol::{Client, Failure, FailureKind};
use crate::words::excerpt;

/// Added to each time limit: a first run pays for compiling and for cold pages.
const SLACK_MS: f64 = 750.0;
/// The first cap is what a slow store counts in a fraction of the time at stake.
const FIRST_CAP_PER_MS: f64 = 40.0;
const LEAST_CAP: f64 = 20_000.0;
/// So many probes may be left running on a store that cannot be told to stop them, and so many may fail.
const MOST_STRAGGLERS: u32 = 4;
const MOST_ERRORS: u32 = 6;

/// What one run showed.
#[derive(Clone, Debug, Default)]
pub(crate) struct Reading {
    pub rows: Option<f64>,
    /// There are more rows than these.
    pub is_capped: bool,
    pub ms: f64,
    /// It takes longer than this.
    pub is_cut_off: bool,
    /// Why its time says nothing.
    pub error: Option<String>,
}

/// The time that a part must account for to be blamed.
#[derive(Clone, Copy)]
pub(super) struct Stake {
    pub ms: f64,
    /// The query stops after this many rows, and so may its parts.
    pub wanted: Option<u64>,
}

impl Stake {
    /// A run that was cut off may take any time, so a part that finishes within that is not yet to blame.
    pub fn of(whole: &Reading, wanted: Option<u64>) -> Self {
        Self { ms: whole.ms * if whole.is_cut_off { 2.0 } else { 1.0 }, wanted }
    }
}

impl Reading {
    fn without_time(reason: String) -> Self {
        Self { error: Some(reason), ..Self::default() }
    }

    /// None unless it ran.
    pub fn time(&self) -> Option<f64> {
        self.error.is_none().then_some(self.ms)
    }

    /// How much of the stake it accounts for. One that was cut off may account for all.
    pub(super) fn spent(&self, stake: Stake) -> Option<f64> {
        self.time().map(|ms| if self.is_cut_off { stake.ms } else { ms.min(stake.ms) })
    }

    pub(super) fn is_slow(&self, stake: Stake) -> bool {
        self.spent(stake).is_some_and(|ms| ms >= stake.ms / 2.0)
    }
}

pub(super) struct Prober<'p, 'a> {
    pub client: &'p mut Client<'a>,
    source: &'p Source<'p>,
    until_ms: f64,
    /// What an empty query takes.
    pub floor_ms: f64,
    stragglers: u32,
    errors: u32,
    /// What ended the work. Nothing is sent after it.
    pub stopped: Option<Failure>,
}

/// The query with this pattern, and nothing round it.
pub(super) fn with_pattern(query: &Query, pattern: Group) -> Query {
    Query { body: Select::new(Duplicates::Kept, Vec::new(), pattern), ..query.clone() }
}

fn count_column(query: &mut Query) -> Column {
    Column { expression: Some(Expression::aggregate("COUNT", None)), ..Column::from(query.variables.fresh("rows")) }
}

impl<'p, 'a> Prober<'p, 'a> {
    pub fn new(client: &'p mut Client<'a>, source: &'p Source<'p>, allowed_ms: f64) -> Self {
        let until_ms = client.elapsed_ms() + allowed_ms.min(client.remaining_ms());
        Self { client, source, until_ms, floor_ms: 0.0, stragglers: 0, errors: 0, stopped: None }
    }

    pub fn remaining_ms(&self) -> f64 {
        self.until_ms - self.client.elapsed_ms()
    }

    pub fn can_go_on(&self) -> bool {
        self.refusal(f64::INFINITY).is_none()
    }

    /// Why a probe with this limit is not sent, if it is not.
    fn refusal(&self, limit_ms: f64) -> Option<&'static str> {
        if self.stopped.is_some() || limit_ms.min(self.remaining_ms()) < 3.0 * self.floor_ms + 20.0 {
            return Some("There was no time left to run it.");
        }
        let has_had_enough = self.stragglers >= MOST_STRAGGLERS || self.errors >= MOST_ERRORS;
        has_had_enough.then_some("It was not run, to spare a store on which several parts had failed.")
    }

    /// Lets the rest take no longer than this.
    pub fn shorten(&mut self, allowed_ms: f64) {
        self.until_ms = self.until_ms.min(self.client.elapsed_ms() + allowed_ms);
    }

    pub async fn measure_floor(&mut self) {
        let mut times = Vec::new();
        for _ in 0..2 {
            times.extend(self.send("ASK { }", 2000.0).await.time());
        }
        self.floor_ms = times.into_iter().reduce(f64::min).unwrap_or(0.0);
    }

    /// Counts the rows of a query's body, and times that.
    pub async fn count(&mut self, query: &Query, stake: Stake) -> Reading {
        let first_cap = (stake.ms * FIRST_CAP_PER_MS).max(LEAST_CAP).round();
        let wanted = match stake.wanted {
            Some(wanted) => wanted,
            None if self.client.can_stop_queries() => return self.count_all(first_cap, query, stake).await,
            None => return self.count_from(first_cap, query, stake).await,
        };
        let mut reading = self.steady(&self.counting(query, wanted as f64), stake).await;
        if reading.rows.is_some_and(|rows| rows >= wanted as f64) {
            let is_cheap = reading.ms < stake.ms / 4.0 && first_cap > wanted as f64;
            let more = if is_cheap {
                self.send(&self.counting(query, first_cap), stake.ms / 2.0 + SLACK_MS).await.rows
            } else {
                None
            };
            (reading.rows, reading.is_capped) = (more.or(reading.rows), more.is_none_or(|rows| rows >= first_cap));
        }
        reading
    }

    /// A cap takes a subquery, which costs some stores more than the count. So it is only for what does not finish.
    async fn count_all(&mut self, cap: f64, query: &Query, stake: Stake) -> Reading {
        let mut counting = query.clone();
        counting.body.head = Head::Select { duplicates: Duplicates::Kept, columns: vec![count_column(&mut counting)] };
        // A trailing VALUES would be joined only after the count.
        if let Some(values) = counting.body.values.take() {
            counting.body.pattern = Group::new(vec![ElementKind::Group(counting.body.pattern).into(), values]);
        }
        let reading = self.steady(&self.source.print(counting), stake).await;
        if !reading.is_cut_off {
            return reading;
        }
        let some = self.send(&self.counting(query, cap), self.limit_ms(stake) / 2.0).await;
        Reading { rows: some.rows, is_capped: some.rows.is_some_and(|rows| rows >= cap), ..reading }
    }

    /// Raises the cap by the pace so far, until the count is whole or has taken the time at stake.
    async fn count_from(&mut self, mut cap: f64, query: &Query, stake: Stake) -> Reading {
        let mut reached = None;
        loop {
            let text = self.counting(query, cap);
            let mut reading = self.send(&text, self.limit_ms(stake)).await;
            if reading.rows.is_none_or(|rows| rows < cap) {
                reading.is_capped = reading.rows.is_none() && reached.is_some();
                reading.rows = reading.rows.or(reached);
                return self.steadied(reading, &text, stake).await;
            }
            let aim_ms = (stake.ms * 1.3).min(self.limit_ms(stake) * 0.8);
            if reading.ms >= aim_ms * 0.6 {
                reading = self.steadied(reading, &text, stake).await;
            }
            if reading.ms >= aim_ms * 0.6 {
                return Reading { is_capped: true, is_cut_off: true, ..reading };
            }
            reached = reading.rows;
            cap = (cap * (aim_ms / reading.ms.max(1.0)).clamp(2.0, 50.0)).round().min(1e9);
            if reached >= Some(cap) {
                return Reading { is_capped: true, ..reading };
            }
        }
    }

    /// Times a query that has at most one row.
    pub async fn time(&mut self, query: Query, stake: Stake) -> Reading {
        Reading { rows: None, ..self.steady(&self.source.print(query), stake).await }
    }

    /// The same for a text that a store would answer from its cache the second time.
    pub async fn time_once(&mut self, query: Query, stake: Stake) -> Reading {
        Reading { rows: None, ..self.send(&self.source.print(query), self.limit_ms(stake)).await }
    }

    fn counting(&self, query: &Query, cap: f64) -> String {
        let (mut counting, mut capped) = (query.clone(), query.body.clone());
        capped.modifiers.limit = Some(capped.modifiers.limit.unwrap_or(u64::MAX).min(cap as u64));
        // RDF4J gives no row for a `*` that stands for no variable.
        let bound = Vars::of_group(&capped.pattern).possible;
        if bound.iter().all(|var| query.variables.is_blank(var)) {
            bound.iter().for_each(|var| counting.variables.give_name(var));
        }
        let count = count_column(&mut counting);
        counting.body = Select::new(Duplicates::Kept, vec![count], Group::new(vec![capped.into()]));
        self.source.print(counting)
    }

    /// No probe takes so much that those after it could not tell the causes apart.
    fn limit_ms(&self, stake: Stake) -> f64 {
        (stake.ms * 1.6 + SLACK_MS).min(self.remaining_ms() / 3.5)
    }

    async fn steady(&mut self, text: &str, stake: Stake) -> Reading {
        let first = self.send(text, self.limit_ms(stake)).await;
        self.steadied(first, text, stake).await
    }

    /// A time that could decide the blame is taken again if that is cheap, since any run may meet a stall.
    async fn steadied(&mut self, first: Reading, text: &str, stake: Stake) -> Reading {
        let is_cached = self.client.engine.is_some_and(|engine| engine.store().protocol.caches_parts);
        let is_worth = first.ms > stake.ms / 5.0 && first.ms < self.remaining_ms() / 30.0;
        if !is_worth || is_cached || first.error.is_some() {
            return first;
        }
        let again = self.send(text, self.limit_ms(stake)).await;
        if again.error.is_none() && !again.is_cut_off && (first.is_cut_off || again.ms < first.ms) {
            let is_whole = again.rows.is_some() && !first.is_capped;
            return if is_whole { again } else { Reading { ms: again.ms, ..first } };
        }
        first
    }

    async fn send(&mut self, text: &str, limit_ms: f64) -> Reading {
        if let Some(reason) = self.refusal(limit_ms) {
            return Reading::without_time(reason.to_owned());
        }
        let started = self.client.elapsed_ms();
        let result = self.client.table(text, limit_ms.min(self.remaining_ms()), 1).await;
        let cut_off = Reading { ms: self.client.elapsed_ms() - started, is_cut_off: true, ..Reading::default() };
        match result {
            Ok((_, receipt)) if receipt.partial => cut_off,
            Ok((table, receipt)) => {
                let cell = table.rows.first().and_then(|row| row.first()?.as_ref());
                // Some stores give no row, and not a zero, where nothing matches.
                let rows = cell.map_or(Some(0), |term| term.value().parse::<u64>().ok());
                Reading { rows: rows.map(|rows| rows as f64), ms: receipt.ms, ..Reading::default() }
            }
            Err(failure) if failure.is_fatal() => {
                let reading = Reading::without_time(failure.message.clone());
                self.stopped = Some(failure);
                reading
            }
            // A store may report its own time limit as any error.
            Err(failure) if failure.kind == FailureKind::Timeout || cut_off.ms >= limit_ms * 0.9 => {
                self.stragglers += u32::from(!self.client.can_stop_queries());
                self.stopped = self.client.settle().await.err();
                cut_off
            }
            Err(failure) => {
                self.errors += 1;
                Reading::without_time(excerpt(&failure.message, 300))
            }
        }
    }
}
