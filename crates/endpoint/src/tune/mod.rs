//! Searches the formulations of a query for the one that is fastest on an endpoint and gives the same answer.

mod candidate;
mod cold;
mod direct;
mod explore;
mod guide;
mod race;
mod report;
mod screen;

pub use candidate::{Candidate, Status};
pub use report::Tuning;
use serde::Deserialize;
use sparql_advisor::RuleName;
use sparql_advisor::search::{Scope, Workshop};
use sparql_catalog::Catalog;
use sparql_query::model::Origin;
use sparql_query::{Dialect, Options};

use crate::answer::{Digest, Shape, Widened};
use crate::diagnosis::Diagnosis;
use crate::measure::Patience;
use crate::protocol::{Client, Endpoint, Failure, FailureKind, refuse_placeholders, refuse_syntax_errors};
use crate::source::{analyze, invalid};
use crate::survey::{Learned, Survey};
use crate::transport::Transport;
use crate::update;
use crate::verify::Check;

/// How many estimates the search may make for each millisecond of the budget, and at the least and the most.
const EFFORT_PER_MS: f64 = 8.0;
const EFFORT: (f64, f64) = (10_000.0, 100_000.0);
const MOST_SLIPS: usize = 8;
/// The share of the remaining time that counting may take, where no statistics are loaded.
const SHARE_OF_SURVEY: f64 = 0.25;
/// The share of the time-out that the original gets on a store that may stall at its own limit. The two are often the
/// same, as their defaults are, and the candidates must run before then.
const SHARE_BEFORE_STALL: f64 = 2.0 / 3.0;

#[derive(Clone, Default, Deserialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct TuneRequest {
    pub endpoint: Endpoint,
    pub query: String,
    /// Without `engine`, the one detected is used. With the `standard` dialect, no candidate has the store's own syntax.
    pub options: Option<Options>,
    /// For the whole search. Default: 2 minutes.
    pub budget_ms: Option<f64>,
    /// Whether to run ASK probes that may prove more rewrites. Default: true.
    pub verify: Option<bool>,
    /// Whether to find where the time goes before the search. By default that is done only if little is gained.
    pub explain: Option<bool>,
    /// From an earlier result on this endpoint. An advisor passes on its own.
    pub learned: Option<Learned>,
}

/// What has been measured so far.
struct Trial<'a> {
    client: Client<'a>,
    transport: &'a dyn Transport,
    budget_ms: f64,
    shape: Shape,
    /// The original comes first.
    candidates: Vec<Candidate>,
    /// The original's answer or, if it has none, the first that a candidate could vouch for.
    reference: Option<Digest>,
    /// The candidates that vouch for it, if it is not the original's.
    witnesses: Vec<usize>,
    /// Whether the original has been run again, to see if the store agrees with itself.
    is_reference_repeated: bool,
    /// No answer can be trusted: the original's vary or, without them, two proven candidates disagree.
    is_disputed: bool,
    /// Whether the candidates come from a guess at what the store read, so that only their answers can vouch for them.
    is_mended: bool,
    /// Fetched at most once, when first needed.
    widened: Option<Option<Widened>>,
    checks: Vec<Check>,
    /// Whether the last search ran out of formulations before it ran out of time.
    is_search_exhausted: bool,
    learned: Learned,
    diagnosis: Option<Diagnosis>,
}

/// Of an update, the pattern is tuned as a read query, and each candidate is handed back as the whole update.
pub async fn tune(transport: &dyn Transport, catalog: &Catalog, request: &TuneRequest) -> Result<Tuning, Failure> {
    let TuneRequest { endpoint, query, options, .. } = request;
    let budget_ms = request.budget_ms.unwrap_or(120_000.0);
    refuse_placeholders(query)?;
    if !update::is_update(query) {
        return tune_query(transport, catalog, request, budget_ms).await;
    }
    let chosen = update::choose(transport, endpoint, query, catalog, options.as_ref(), budget_ms).await?;
    let reading = &chosen.reading;
    let request =
        TuneRequest { query: reading.query.clone(), options: Some(reading.options.clone()), ..request.clone() };
    let mut tuning = tune_query(&chosen, catalog, &request, budget_ms - chosen.elapsed_ms).await?;
    let named = [&mut tuning.original, &mut tuning.best, &mut tuning.best_portable];
    for candidate in named.into_iter().chain(&mut tuning.candidates) {
        let handed_back = reading.hand_back(&candidate.timing.query);
        candidate.timing.query = handed_back.ok_or_else(|| invalid("A candidate does not fit its update."))?;
    }
    tuning.diagnosis.iter_mut().for_each(|diagnosis| chosen.place(diagnosis));
    chosen.account(&mut tuning.warnings, &mut tuning.requests, &mut tuning.elapsed_ms);
    Ok(tuning)
}

async fn tune_query(
    transport: &dyn Transport,
    catalog: &Catalog,
    request: &TuneRequest,
    budget_ms: f64,
) -> Result<Tuning, Failure> {
    let mut trial = Trial {
        shape: Shape::of(&request.query)?,
        client: Client::new(transport, &request.endpoint, budget_ms)?,
        transport,
        budget_ms,
        candidates: vec![Candidate::original(&request.query)],
        reference: None,
        witnesses: Vec::new(),
        is_reference_repeated: false,
        is_disputed: false,
        is_mended: false,
        widened: None,
        checks: Vec::new(),
        is_search_exhausted: false,
        learned: Learned::of(&request.endpoint, request.learned.as_ref()),
        diagnosis: None,
    };
    // Rewrites that change the answer have no place in a race, even when asked for by name.
    let given = request.endpoint.options(request.options.as_ref());
    let mut options = Options { apply: Vec::new(), will_compare: true, ..given };
    // Wrong options and input past a limit show before anything is sent.
    analyze(&request.query, catalog, &options)?;
    trial.client.adapt(&request.query, &mut options).await?;
    options.speculate = true;
    let mended = mend(&request.query, catalog, &options)?;
    let text = mended.as_ref().unwrap_or(&request.query);
    refuse_syntax_errors(text, &options)?;
    // The little time between the original and a stall is for the candidates.
    let survey =
        if trial.client.stalls_at_own_limit() { Some(trial.survey(text, catalog, &options).await?) } else { None };
    trial.start().await?;

    if let Err(slip) = refuse_syntax_errors(&request.query, &options) {
        // Only the original's answer can tell whether the store read it as it was mended.
        if trial.reference.is_none() {
            return Err(slip);
        }
        trial
            .client
            .warnings
            .push(format!("{} The store lets it pass, and the candidates have it mended.", slip.message));
    }
    trial.is_mended = mended.is_some();
    let scope = Scope {
        vendor: options.dialect != Dialect::Standard,
        unproven: request.verify.unwrap_or(true),
        effort: (budget_ms * EFFORT_PER_MS).clamp(EFFORT.0, EFFORT.1) as usize,
        focus: Origin::NONE,
    };
    let stopped = trial.run(text, catalog, &options, survey, scope, request.explain == Some(true)).await.err();
    Ok(trial.report(stopped))
}

/// The query without the slips that a lenient store lets pass, such as `GROUPBY`. None if it has none.
fn mend(query: &str, catalog: &Catalog, options: &Options) -> Result<Option<String>, Failure> {
    let mut mended: Option<String> = None;
    for _ in 0..MOST_SLIPS {
        let findings = analyze(mended.as_deref().unwrap_or(query), catalog, options)?.findings;
        let Some(fix) = findings.into_iter().filter(|it| it.rule == RuleName::Syntax).find_map(|it| it.rewrite) else {
            break;
        };
        mended = Some(fix.query);
    }
    Ok(mended)
}

impl Trial<'_> {
    /// Runs the original once. Until that is done there is nothing to report.
    async fn start(&mut self) -> Result<(), Failure> {
        self.say("Running the original");
        let share = if self.client.stalls_at_own_limit() { SHARE_BEFORE_STALL } else { 1.0 };
        let patience = Patience::Timeout((self.budget_ms / 3.0).min(self.client.endpoint.timeout_ms() * share));
        let original = &mut self.candidates[0].timing;
        self.reference = original.digest(&mut self.client, &self.shape, 0, patience).await?;
        original.failure.clone().filter(|failure| failure.kind == FailureKind::QueryError).map_or(Ok(()), Err)
    }

    async fn run(
        &mut self,
        text: &str,
        catalog: &Catalog,
        options: &Options,
        survey: Option<Survey>,
        scope: Scope,
        explains_first: bool,
    ) -> Result<(), Failure> {
        // A cold first run would make every candidate look like a gain.
        if self.original_ms().is_some_and(|ms| ms < self.budget_ms / 12.0) {
            self.repeat_original().await?;
        }
        let survey = match survey {
            Some(survey) => survey,
            None => self.survey(text, catalog, options).await?,
        };
        let options = survey.options(options);
        self.search(&mut survey.workshop(text, catalog, &options)?, scope, explains_first).await
    }

    async fn survey(&mut self, text: &str, catalog: &Catalog, options: &Options) -> Result<Survey, Failure> {
        let loaded = Workshop::new(text, catalog, options).map_err(invalid)?;
        let allowed_ms = self.client.remaining_ms() * SHARE_OF_SURVEY;
        Survey::take(&mut self.client, &mut self.learned, &loaded, allowed_ms).await
    }

    fn original_ms(&self) -> Option<f64> {
        self.candidates[0].first_ms()
    }

    /// The one with the best first time so far among those for which `counts`, and that time.
    fn leader_among(&self, counts: impl Fn(&Candidate) -> bool) -> Option<(usize, f64)> {
        let counted = self.candidates.iter().enumerate().filter(|(_, candidate)| counts(candidate));
        counted.filter_map(|(at, candidate)| Some((at, candidate.first_ms()?))).min_by(|a, b| a.1.total_cmp(&b.1))
    }

    fn leading_ms(&self) -> Option<f64> {
        self.leader_among(|_| true).map(|(_, ms)| ms)
    }

    fn say(&self, message: &str) {
        self.client.say(message.to_owned(), Some((self.client.elapsed_ms() / self.budget_ms).min(1.0)));
    }
}
