//! Tune and explain for an update. Only the read queries that stand for its operations are ever sent.

use sparql_advisor::read_update;
use sparql_catalog::Catalog;
use sparql_query::update::Reading;
use sparql_query::{Options, lower};

use crate::answer::Shape;
use crate::diagnosis::{Diagnosis, Step};
use crate::measure::{Patience, Timing};
use crate::progress::Progress;
use crate::protocol::{Client, Endpoint, Failure, FailureKind, refuse_syntax_errors};
use crate::source::{analyze, invalid};
use crate::transport::{HttpHead, HttpRequest, Pending, Transport};

/// Of the budget, for finding the slowest of several operations.
const SHARE_OF_CHOICE: f64 = 0.3;

pub(crate) fn is_update(text: &str) -> bool {
    lower::parse(text, &Options::default()).is_ok_and(|parse| parse.operations().next().is_some())
}

/// The operation to work on. As a transport, it reports places in the update and not in the query.
pub(crate) struct Chosen<'a> {
    transport: &'a dyn Transport,
    pub reading: Reading<'a>,
    warnings: Vec<String>,
    requests: u32,
    pub elapsed_ms: f64,
}

/// The operation whose pattern takes longest.
pub(crate) async fn choose<'a>(
    transport: &'a dyn Transport,
    endpoint: &Endpoint,
    text: &'a str,
    catalog: &Catalog,
    options: Option<&Options>,
    budget_ms: f64,
) -> Result<Chosen<'a>, Failure> {
    let mut options = endpoint.options(options);
    let mut client = Client::new(transport, endpoint, budget_ms)?;
    // Wrong options and input past a limit show before anything is sent.
    analyze(text, catalog, &options)?;
    let parse = lower::parse(text, &options).map_err(invalid)?;
    if parse.undeclared.is_empty() {
        refuse_syntax_errors(text, &options)?;
    }
    let none =
        || Failure::new(FailureKind::NotAQuery, "This update has no WHERE to time, and an update is never sent.");
    if parse.operations().all(|operation| operation.pattern().is_none()) {
        return Err(none());
    }
    client.adapt(text, &mut options).await?;
    refuse_syntax_errors(text, &options)?;

    let mut readings = read_update(text, catalog, &options).map_err(invalid)?.readings;
    let (count, mut slowest) = (readings.len(), (0, 0.0));
    for (at, reading) in readings.iter().enumerate().filter(|_| count > 1) {
        let mut timing = Timing::new(&format!("Operation {}", reading.number), &reading.query);
        let patience = Patience::CutOff(budget_ms * SHARE_OF_CHOICE / count as f64);
        timing.digest(&mut client, &Shape::of(&reading.query)?, 0, patience).await?;
        let ms = timing.runs.first().map_or(0.0, |run| run.ms);
        if ms > slowest.1 {
            slowest = (at, ms);
        }
    }
    let reading = readings.drain(..).nth(slowest.0).ok_or_else(none)?;

    let mut warnings = vec![
        "The update was not sent. Its pattern was timed as a read query, which leaves out the time to write."
            .to_owned(),
    ];
    if let Some(engine) = client.engine.filter(|engine| !engine.store().steering.runs_updates_as_queries) {
        warnings.push(format!("{} joins more slowly in an update than in a query.", engine.title()));
    }
    if count > 1 {
        let number = reading.number;
        warnings.push(format!("Of {count} patterns, that of operation {number} took longest. This is about that one."));
    }
    if reading.options.frame.as_ref().is_some_and(|frame| frame.is_stale) {
        warnings.push("It was timed on the data as it is, without the changes of the operations before it.".to_owned());
    }
    Ok(Chosen { transport, reading, warnings, requests: client.requests, elapsed_ms: client.elapsed_ms() })
}

impl Chosen<'_> {
    /// Adds what the choice cost, and what the user should know of it, to a result's own.
    pub fn account(self, warnings: &mut Vec<String>, requests: &mut u32, elapsed_ms: &mut f64) {
        warnings.splice(0..0, self.warnings);
        *requests += self.requests;
        *elapsed_ms += self.elapsed_ms;
    }

    pub fn place(&self, diagnosis: &mut Diagnosis) {
        diagnosis.bottleneck.range = self.reading.place(diagnosis.bottleneck.range);
        self.place_steps(&mut diagnosis.steps);
    }

    fn place_steps(&self, steps: &mut [Step]) {
        for step in steps {
            step.range = self.reading.place(step.range);
            self.place_steps(&mut step.children);
        }
    }
}

impl Transport for Chosen<'_> {
    fn send<'a>(&'a self, request: &'a HttpRequest) -> Pending<'a, HttpHead> {
        self.transport.send(request)
    }

    fn header(&self, name: &str) -> Option<String> {
        self.transport.header(name)
    }

    fn read(&self) -> Pending<'_, Option<Vec<u8>>> {
        self.transport.read()
    }

    fn close(&self) {
        self.transport.close();
    }

    fn sleep(&self, ms: f64) -> Pending<'_, ()> {
        self.transport.sleep(ms)
    }

    fn now(&self) -> f64 {
        self.transport.now()
    }

    fn progress(&self, progress: &Progress) {
        let mut progress = progress.clone();
        progress.diagnosis.iter_mut().for_each(|diagnosis| self.place(diagnosis));
        self.transport.progress(&progress);
    }
}
