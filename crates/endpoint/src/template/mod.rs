//! View templates: times each formulation of a query over many values of its parameters.
//!
//! After Loizou, Angles and Groth, "On the formulation of performant SPARQL queries" (2015), sections 3.3 and 5.

mod choice;
mod instance;
mod proposals;

use choice::choose;
use instance::{instantiate, sample_values, validate};
use serde::{Deserialize, Serialize};
use sparql_catalog::Catalog;
use sparql_query::Options;

use crate::answer::{Agreement, Digest, Shape, Verdict, judge};
use crate::measure::{Patience, Timing};
use crate::progress::{Outcome, Run};
use crate::protocol::{Client, Endpoint, Failure, FailureKind, refuse_syntax_errors};
use crate::transport::Transport;
use crate::words::counted;

const MAX_PROPOSALS: usize = 5;
/// A formulation is given up after it has failed on this many instances in a row.
const MAX_FAILURES: usize = 3;

#[derive(Deserialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct TemplateRequest {
    pub endpoint: Endpoint,
    pub query: String,
    /// The variables to replace by values, without `?`.
    pub parameters: Vec<String>,
    /// One row for each instance, one RDF term in SPARQL syntax for each parameter. Default: sampled from the endpoint.
    pub values: Option<Vec<Vec<String>>>,
    /// How many instances to sample. Default: 20.
    pub sample: Option<u32>,
    /// The other formulations. Default: the advisor's rewrites that hold for every value.
    pub formulations: Option<Vec<LabelledQuery>>,
    pub options: Option<Options>,
    /// Default: 5 minutes.
    pub budget_ms: Option<f64>,
}

#[derive(Clone, Deserialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct LabelledQuery {
    pub label: String,
    pub query: String,
}

#[derive(Debug, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(optional_fields))]
pub struct TemplateReport {
    #[cfg_attr(feature = "typescript", ts(type = "1"))]
    pub version: u32,
    pub parameters: Vec<String>,
    pub values: Vec<Vec<String>>,
    /// The template as given comes first.
    pub formulations: Vec<Formulation>,
    /// An index into `formulations`.
    pub best: u32,
    pub summary: String,
    pub warnings: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stopped: Option<Failure>,
}

#[derive(Debug, Default, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(optional_fields))]
pub struct Formulation {
    pub label: String,
    pub query: String,
    /// One for each instance tried; `round` counts the instances from 1. Each is a first run for its values.
    pub runs: Vec<Run>,
    /// Over the runs that finished; absent if none did.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub times: Option<Times>,
    /// Against the first formulation, over all instances.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub agreement: Option<Agreement>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub failure: Option<Failure>,
    /// The store cut one of its answers short.
    #[serde(skip)]
    is_cut_short: bool,
}

#[derive(Clone, Copy, Debug, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub struct Times {
    pub mean_ms: f64,
    pub deviation_ms: f64,
    pub min_ms: f64,
    pub max_ms: f64,
}

pub async fn template(
    transport: &dyn Transport,
    catalog: &Catalog,
    request: &TemplateRequest,
) -> Result<TemplateReport, Failure> {
    let parameters: Vec<String> =
        request.parameters.iter().map(|name| name.trim_start_matches(['?', '$']).to_owned()).collect();
    let mut others = request.formulations.clone().unwrap_or_default();
    for query in others.iter().map(|other| &other.query).chain([&request.query]) {
        validate(query, &parameters, request.values.as_deref())?;
    }
    let mut client = Client::new(transport, &request.endpoint, request.budget_ms.unwrap_or(300_000.0))?;
    client.connect().await?;
    client.engine = request.options.as_ref().and_then(|options| options.engine).or(client.engine);
    client.detect_engine().await?;
    if request.formulations.is_none() {
        let given = request.endpoint.options(request.options.as_ref());
        let mut options = Options { parameters: parameters.clone(), engine: client.engine, apply: Vec::new(), ..given };
        options.prefixes = client.prefixes_of(&request.query).await?;
        // The template can be timed all the same.
        if let Err(failure) = refuse_syntax_errors(&request.query, &options) {
            client.warnings.push(format!("{} No rewrite of it is proposed.", failure.message));
        }
        let proposed = proposals::proposals(&request.query, catalog, &options)?.into_iter();
        let usable = proposed.filter(|candidate| validate(&candidate.query, &parameters, None).is_ok());
        others.extend(usable.take(MAX_PROPOSALS).zip(1..).map(|(candidate, number)| LabelledQuery {
            label: format!(
                "Rewrite {number} ({})",
                candidate.rules.iter().map(|rule| rule.as_str()).collect::<Vec<_>>().join(", ")
            ),
            query: candidate.query,
        }));
    }
    let values = match &request.values {
        Some(values) => values.clone(),
        None => sample_values(&mut client, &request.query, &parameters, request.sample.unwrap_or(20) as usize).await?,
    };
    let original = LabelledQuery { label: "Original".to_owned(), query: request.query.clone() };
    let mut formulations: Vec<Formulation> = ([original].into_iter().chain(others))
        .map(|LabelledQuery { label, query }| Formulation { label, query, ..Formulation::default() })
        .collect();
    let mut stopped = None;
    // The first instance runs twice, the first time to warm the store up, unless a cache would answer the second time.
    let first_round = usize::from(client.caches_answers());
    for (row, round) in values.iter().take(1).chain(&values).zip(0..).skip(first_round) {
        client.say(
            format!("Instance {} of {}", round.max(1), values.len()),
            Some(f64::from(round) / (values.len() + 1) as f64),
        );
        match run_instance(&mut client, &mut formulations, &parameters, row, round).await {
            Err(failure) if round <= 1 => return Err(failure),
            result => stopped = result.err(),
        }
        if stopped.is_some() {
            break;
        }
    }
    formulations.iter_mut().for_each(Formulation::sum_up);
    let (best, summary) = choose(&formulations);
    Ok(TemplateReport {
        version: 1,
        parameters,
        values,
        formulations,
        best,
        summary,
        warnings: client.warnings,
        stopped,
    })
}

/// Runs every formulation on one row of values. An instance that is stopped counts for none of them.
async fn run_instance(
    client: &mut Client<'_>,
    formulations: &mut [Formulation],
    parameters: &[String],
    row: &[String],
    round: u32,
) -> Result<(), Failure> {
    let shape = Shape::of(&instantiate(&formulations[0].query, parameters, row)?)?;
    let count = formulations.len();
    let mut results: Vec<_> = formulations.iter().map(|_| None).collect();
    // The first to run warms the instance's pages for the rest, so each takes its turn.
    for at in (0..count).map(|turn| (turn + round as usize) % count).filter(|at| !formulations[*at].is_given_up()) {
        let mut timing = Timing::new(&formulations[at].label, &instantiate(&formulations[at].query, parameters, row)?);
        let answer = timing.digest(client, &shape, round, Patience::FULL).await?;
        results[at] = Some((timing, answer));
    }
    if let Some((Timing { failure: Some(failure), .. }, _)) = &results[0]
        && failure.kind == FailureKind::QueryError
        && round == u32::from(client.caches_answers())
    {
        return Err(failure.clone());
    }
    let reference = results[0].as_ref().and_then(|(_, answer)| answer.as_ref());
    if round > 0 {
        for (at, (formulation, result)) in formulations.iter_mut().zip(&results).enumerate() {
            let Some((timing, answer)) = result else { continue };
            formulation.runs.extend(&timing.runs);
            formulation.failure = timing.failure.clone().or(formulation.failure.take());
            let mut agreement = match reference.zip(answer.as_ref()) {
                Some((reference, answer)) => judge(&shape, reference, answer),
                None => Agreement::new(Verdict::Undecided, "One of the two gave no answer to compare."),
            };
            let is_unconfirmed = |answer: &Digest| answer.receipt.may_be_cut && agreement.verdict != Verdict::Same;
            formulation.is_cut_short |= answer.as_ref().is_some_and(|it| it.receipt.partial || is_unconfirmed(it));
            agreement.reason = format!("With {}: {}", row.join(" "), agreement.reason);
            if at > 0 && formulation.agreement.as_ref().is_none_or(|worst| agreement.verdict > worst.verdict) {
                formulation.agreement = Some(agreement);
            }
        }
    }
    Ok(())
}

impl Formulation {
    fn is_given_up(&self) -> bool {
        self.runs.iter().rev().take_while(|run| run.outcome != Outcome::Ok).count() >= MAX_FAILURES
    }

    fn sum_up(&mut self) {
        let finished: Vec<f64> = self.runs.iter().filter(|run| run.outcome == Outcome::Ok).map(|run| run.ms).collect();
        self.times = Times::of(&finished);
        if let Some(agreement) = self.agreement.as_mut().filter(|agreement| agreement.verdict == Verdict::Same) {
            agreement.reason = format!("The answers are the same for {}.", counted(finished.len() as u64, "instance"));
        }
    }
}

impl Times {
    fn of(times: &[f64]) -> Option<Self> {
        let count = times.len() as f64;
        let mean_ms = times.iter().sum::<f64>() / count;
        let squares: f64 = times.iter().map(|ms| (ms - mean_ms) * (ms - mean_ms)).sum();
        Some(Self {
            mean_ms,
            deviation_ms: (squares / (count - 1.0).max(1.0)).sqrt(),
            min_ms: times.iter().copied().reduce(f64::min)?,
            max_ms: times.iter().copied().reduce(f64::max)?,
        })
    }
}
