//! EXPLAIN ANALYZE for any endpoint, by read queries alone: counts and times parts of a query, and narrows down to
//! the one to blame.

mod blame;
mod frame;
mod parts;
mod pattern;
mod probe;
mod select;
mod steps;
mod tradeoffs;

pub(crate) use probe::Reading;
use serde::{Deserialize, Serialize};
use sparql_advisor::search::Workshop;
use sparql_catalog::Catalog;
use sparql_estimate::Context;
use sparql_estimate::rows::Measured;
use sparql_query::Options;
use sparql_query::model::{Element, Origin};
use sparql_query::offsets::Offsets;
use sparql_stores::Engine;

use self::blame::Blame;
use self::pattern::Goal;
use self::probe::{Prober, Stake};
use self::select::Subject;
use crate::answer::Shape;
use crate::diagnosis::{Bottleneck, Cause, Diagnosis, Operator, Step};
use crate::measure::{Patience, Timing};
use crate::progress::Outcome;
use crate::protocol::{Client, Endpoint, Failure, FailureKind, refuse_placeholders, refuse_syntax_errors};
use crate::source::invalid;
use crate::store_plan;
use crate::survey::{Learned, Survey};
use crate::transport::Transport;
use crate::update;
use crate::words::duration;

/// Unless a budget is given, all of it takes this many times as long as the query, or [`LEAST_BUDGET_MS`].
const BUDGET_FACTOR: f64 = 2.9;
const LEAST_BUDGET_MS: f64 = 29_000.0;
/// A query that takes less than this longer than an empty one has no part worth blaming.
const NEGLIGIBLE_MS: f64 = 20.0;
/// The least and the most time for the store's own plan. A store that runs the query for it then shows how far it got.
const PLAN_MS: (f64, f64) = (200.0, 5000.0);

#[derive(Clone, Deserialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct ExplainRequest {
    pub endpoint: Endpoint,
    pub query: String,
    /// Without `engine`, the one detected is used.
    pub options: Option<Options>,
    /// The query itself gets a third of it. Default: three times as long as the query takes, and at least 30 seconds.
    pub budget_ms: Option<f64>,
    /// From an earlier result on this endpoint. An advisor passes on its own.
    pub learned: Option<Learned>,
}

#[derive(Debug, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct Explanation {
    /// The version of this format.
    #[cfg_attr(feature = "typescript", ts(type = "1"))]
    pub version: u32,
    #[serde(flatten)]
    pub diagnosis: Diagnosis,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub engine: Option<Engine>,
    pub warnings: Vec<String>,
    pub requests: u32,
    pub elapsed_ms: f64,
    /// Set when it was cancelled or refused; what was measured until then stands.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stopped: Option<Failure>,
    pub learned: Learned,
}

/// A diagnosis, with what it tells the search.
pub(crate) struct Examination {
    pub diagnosis: Diagnosis,
    pub measured: Vec<Measured>,
    pub blamed: Origin,
    pub stopped: Option<Failure>,
}

struct Explainer<'q, 'a> {
    cx: &'q Context<'q>,
    offsets: Offsets,
    prober: Prober<'q, 'a>,
    /// The run of the whole query.
    whole: Reading,
    measured: Vec<Measured>,
}

/// Of an update, the pattern is explained as a read query.
pub async fn explain(
    transport: &dyn Transport,
    catalog: &Catalog,
    request: &ExplainRequest,
) -> Result<Explanation, Failure> {
    let ExplainRequest { endpoint, query, options, budget_ms, .. } = request;
    refuse_placeholders(query)?;
    if !update::is_update(query) {
        return explain_query(transport, catalog, request).await;
    }
    let choice_ms = budget_ms.unwrap_or(3.0 * LEAST_BUDGET_MS);
    let chosen = update::choose(transport, endpoint, query, catalog, options.as_ref(), choice_ms).await?;
    let request = ExplainRequest {
        query: chosen.reading.query.clone(),
        options: Some(chosen.reading.options.clone()),
        budget_ms: budget_ms.map(|ms| ms - chosen.elapsed_ms),
        ..request.clone()
    };
    let mut explanation = explain_query(&chosen, catalog, &request).await?;
    chosen.place(&mut explanation.diagnosis);
    chosen.account(&mut explanation.warnings, &mut explanation.requests, &mut explanation.elapsed_ms);
    Ok(explanation)
}

async fn explain_query(
    transport: &dyn Transport,
    catalog: &Catalog,
    request: &ExplainRequest,
) -> Result<Explanation, Failure> {
    let ExplainRequest { endpoint, query, budget_ms, .. } = request;
    let (shape, mut options) = (Shape::of(query)?, endpoint.options(request.options.as_ref()));
    let mut client = Client::new(transport, endpoint, budget_ms.unwrap_or(f64::INFINITY))?;
    // Wrong options and input past a limit show before anything is sent.
    Workshop::new(query, catalog, &options).map_err(invalid)?;
    client.adapt(query, &mut options).await?;
    refuse_syntax_errors(query, &options)?;

    client.say("Running the query".to_owned(), None);
    let mut timing = Timing::new("The query", query);
    let patience = budget_ms.map_or(Patience::FULL, |ms| Patience::Timeout(ms / 3.0));
    let answer = timing.digest(&mut client, &shape, 0, patience).await?;
    if let Some(failure) = timing.failure.clone().filter(|failure| failure.kind == FailureKind::QueryError) {
        return Err(failure);
    }
    let first_ms = timing.runs.first().map_or(0.0, |run| run.ms);
    let budget_ms = budget_ms.unwrap_or(LEAST_BUDGET_MS.max(BUDGET_FACTOR * first_ms));
    // A cold first run would make every part look innocent.
    if answer.is_some() && first_ms < budget_ms / 8.0 {
        timing.time(&mut client, 0, Patience::CutOff(2.0 * first_ms + 500.0)).await?;
    }

    let (mut learned, loaded) =
        (Learned::of(endpoint, request.learned.as_ref()), Workshop::new(query, catalog, &options));
    let allowed_ms = (budget_ms - client.elapsed_ms()) / 8.0;
    let survey = Survey::take(&mut client, &mut learned, &loaded.map_err(invalid)?, allowed_ms).await?;
    let options = survey.options(&options);
    let workshop = survey.workshop(query, catalog, &options)?;
    let (allowed_ms, bytes) = (budget_ms - client.elapsed_ms(), answer.map(|answer| answer.receipt.bytes));
    let examination = examine(&mut client, &workshop, &timing, bytes, allowed_ms).await;
    let Examination { diagnosis, stopped, .. } =
        examination.ok_or_else(|| invalid("The query has a syntax error, which `check` shows."))?;
    let (requests, elapsed_ms) = (client.requests, client.elapsed_ms());
    let (engine, warnings) = (client.engine, client.warnings);
    Ok(Explanation { version: 1, diagnosis, engine, warnings, requests, elapsed_ms, stopped, learned })
}

/// Finds where the time of a query's runs went. None if it has errors. `bytes` is the size of its answer.
pub(crate) async fn examine(
    client: &mut Client<'_>,
    workshop: &Workshop<'_>,
    timing: &Timing,
    bytes: Option<u64>,
    allowed_ms: f64,
) -> Option<Examination> {
    let (cx, source) = workshop.open()?;
    let first = Reading::of_run(timing, true)?;
    let is_cached = client.engine.is_some_and(|engine| engine.store().protocol.caches_parts);
    let whole = Reading::of_run(timing, is_cached)?;
    let until_ms = client.elapsed_ms() + allowed_ms.min(client.remaining_ms());
    let prober = Prober::new(client, &source, allowed_ms);
    let mut explainer = Explainer { cx: &cx, offsets: Offsets::new(cx.text), prober, whole, measured: Vec::new() };
    let (children, blame) = explainer.run(&first, bytes).await;
    let store_plan = explainer.store_plan(until_ms).await;

    let Explainer { offsets, prober, whole, measured, .. } = explainer;
    let body = &cx.query.body;
    let root = Step {
        label: "The whole query".to_owned(),
        estimate: cx.estimator.group(&body.pattern, cx.estimator.default_graph(cx.query)).count.round(),
        children,
        ..steps::clause_step(&cx, &offsets, body.origin, Some(&whole))
    };
    let tradeoffs = tradeoffs::of(&cx, &blame);
    let Blame { cause, origin, message, basis } = blame;
    let bottleneck = Bottleneck { range: offsets.range(origin.range()), cause, message, basis, tradeoffs };
    let diagnosis = Diagnosis { steps: vec![root], bottleneck, store_plan };
    Some(Examination { diagnosis, measured, blamed: origin, stopped: prober.stopped })
}

impl Reading {
    /// A query's first run, or else its fastest.
    fn of_run(timing: &Timing, is_first: bool) -> Option<Self> {
        let finished = timing.runs.iter().filter(|run| run.outcome == Outcome::Ok && !is_first);
        let run = finished.min_by(|a, b| a.ms.total_cmp(&b.ms)).or(timing.runs.first())?;
        let rows = timing.row_count.map(|rows| rows as f64);
        Some(Self { rows, ms: run.ms, is_cut_off: run.outcome != Outcome::Ok, ..Self::default() })
    }
}

impl<'q> Explainer<'q, '_> {
    async fn run(&mut self, first: &Reading, bytes: Option<u64>) -> (Vec<Step>, Blame) {
        let body = &self.cx.query.body;
        self.prober.measure_floor().await;
        let is_negligible =
            |reading: &Reading| !reading.is_cut_off && reading.ms < self.prober.floor_ms * 1.5 + NEGLIGIBLE_MS;
        let (is_fast, was_fast) = (is_negligible(&self.whole), is_negligible(first));
        // A store that keeps its plans is slow only the first time.
        let mut blame = if was_fast { None } else { self.planning(Stake::of(first, None)).await };
        if blame.is_some() {
            self.whole = first.clone();
        } else if is_fast {
            let message = format!(
                "Nothing stands out: the query takes {}, and an empty one {}.",
                duration(self.whole.ms),
                duration(self.prober.floor_ms)
            );
            blame = Some(Blame::measured(Cause::None, body.origin, message));
        }
        let goal = if blame.is_some() { Goal::Survey } else { Goal::Blame };
        if goal == Goal::Survey {
            self.prober.shorten(pattern::LEISURE_MS);
        }
        let subject = Subject { select: body, whole: self.whole.clone(), bytes: Some(bytes.unwrap_or(0)) };
        let findings = self.select(subject, goal).await;
        let unknown = || {
            let message = "No part could be singled out: its parts could not be timed, or none takes long by itself.";
            Blame::inferred(Cause::Unknown, body.origin, message.to_owned())
        };
        (findings.steps, blame.or(findings.blame).unwrap_or_else(unknown))
    }

    /// The store's own plan for the query. It goes by `until_ms`, since the prober may have cut its own time short.
    async fn store_plan(&mut self, until_ms: f64) -> Vec<Operator> {
        let limit_ms = ((until_ms - self.prober.client.elapsed_ms()) / 2.0).min(PLAN_MS.1);
        if self.prober.stopped.is_some() || limit_ms < PLAN_MS.0 {
            return Vec::new();
        }
        store_plan::fetch(self.prober.client, self.cx.text, limit_ms).await.unwrap_or_else(|failure| {
            self.prober.stopped = Some(failure);
            Vec::new()
        })
    }

    fn say(&self, element: &Element) {
        self.prober.client.say(format!("Timing {}", steps::label_of(self.cx, element)), None);
    }

    fn quote(&self, element: &Element) -> String {
        format!("`{}`", steps::label_of(self.cx, element))
    }

    /// What a part adds, against the time of the whole query. `reading` is the run that showed it.
    fn share_in_words(&self, ms: f64, reading: Option<&Reading>) -> String {
        let own = match reading.filter(|reading| reading.is_cut_off) {
            Some(reading) => format!("over {}", duration(ms.min(reading.ms))),
            None => format!("about {}", duration(ms.min(self.whole.ms))),
        };
        if self.whole.is_cut_off { own } else { format!("{own} of the {}", duration(self.whole.ms)) }
    }
}
