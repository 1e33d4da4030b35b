//! Searches the advisor's rewrites for the one that is fastest on an endpoint and gives the same answer.

mod proposals;
mod race;
mod report;

pub(crate) use proposals::proposals;
pub use report::{Candidate, Status, Tuning};
use serde::Deserialize;
use sparql_advisor::{Expectation, Finding};
use sparql_catalog::Catalog;
use sparql_query::Options;

use crate::answer::{Agreement, Digest, Shape, Verdict, Widened, judge};
use crate::measure::Patience;
use crate::progress::Outcome;
use crate::protocol::{Client, Endpoint, Failure, FailureKind};
use crate::source::analyze;
use crate::transport::Transport;
use crate::verify::{Check, needs_proof, probe};
use crate::words::{counted, warn};

const MAX_PROBES: usize = 16;
const MAX_SCREENED: usize = 24;
const MAX_DETOURS: usize = 2;
/// The shares of the budget by which probing, detours and screening end; the rest is for the rounds.
const PROBING_SHARE: f64 = 0.15;
const DETOUR_SHARE: f64 = 0.25;
const SCREENING_SHARE: f64 = 0.7;

#[derive(Deserialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct TuneRequest {
    pub endpoint: Endpoint,
    pub query: String,
    /// Without `engine`, the one detected is used.
    pub options: Option<Options>,
    /// For the whole search. Default: 2 minutes.
    pub budget_ms: Option<f64>,
    /// Whether to run ASK probes that may prove more rewrites. Default: true.
    pub verify: Option<bool>,
}

struct Search<'a> {
    client: Client<'a>,
    catalog: &'a Catalog,
    options: Options,
    budget_ms: f64,
    shape: Shape,
    /// The original comes first.
    candidates: Vec<Candidate>,
    /// The original's answer or, if it has none, the first that a candidate gave.
    reference: Option<Digest>,
    /// The original has no answer, and two candidates disagree.
    is_disputed: bool,
    /// Fetched at most once, when first needed.
    widened: Option<Option<Widened>>,
    checks: Vec<Check>,
}

pub async fn tune(transport: &dyn Transport, catalog: &Catalog, request: &TuneRequest) -> Result<Tuning, Failure> {
    let budget_ms = request.budget_ms.unwrap_or(120_000.0);
    let mut search = Search {
        shape: Shape::of(&request.query)?,
        client: Client::new(transport, &request.endpoint, budget_ms)?,
        catalog,
        // Rewrites that change the answer have no place in a race, even when asked for by name.
        options: Options {
            apply: Vec::new(),
            will_compare: true,
            ..request.endpoint.options(request.options.as_ref())
        },
        budget_ms,
        candidates: vec![Candidate::original(&request.query)],
        reference: None,
        is_disputed: false,
        widened: None,
        checks: Vec::new(),
    };
    search.start().await?;
    let stopped = search.explore(request.verify.unwrap_or(true)).await.err();
    Ok(search.report(stopped))
}

impl Search<'_> {
    /// Runs the original once. Until that is done there is nothing to report.
    async fn start(&mut self) -> Result<(), Failure> {
        // Wrong options and input past a limit show before anything is sent.
        analyze(&self.candidates[0].timing.query, self.catalog, &self.options)?;
        self.client.connect().await?;
        self.client.engine = self.options.engine.or(self.client.engine);
        self.client.detect_engine().await?;
        self.options.engine = self.client.engine;
        self.say("Running the original");
        let (original, patience) = (&mut self.candidates[0].timing, Patience::Timeout(self.budget_ms / 3.0));
        self.reference = original.digest(&mut self.client, &self.shape, 0, patience).await?;
        original.failure.clone().filter(|failure| failure.kind == FailureKind::QueryError).map_or(Ok(()), Err)
    }

    async fn explore(&mut self, may_probe: bool) -> Result<(), Failure> {
        // A cold first run would make every candidate look like a gain.
        let original = &mut self.candidates[0].timing;
        if original.median_ms.is_some_and(|ms| ms < self.budget_ms / 60.0) {
            original.time(&mut self.client, 0, Patience::Timeout(self.budget_ms / 10.0)).await?;
        }
        self.expand(0, may_probe).await?;
        let (mut screened, mut detours) = (0, 0);
        while screened < MAX_SCREENED && self.client.elapsed_ms() < self.budget_ms * SCREENING_SHARE {
            if let Some(next) = self.next_to_screen() {
                let leading_ms = self.leading_ms();
                self.screen(next).await?;
                screened += 1;
                if self.candidates[next]
                    .first_ms()
                    .is_some_and(|ms| leading_ms.is_none_or(|leading| ms < leading * 0.8))
                {
                    self.expand(next, may_probe).await?;
                }
            } else if let Some(next) = self.detour()
                && detours < MAX_DETOURS
            {
                self.expand(next, may_probe).await?;
                detours += 1;
            } else {
                break;
            }
        }
        self.race().await
    }

    /// A rewrite that gains little itself may open the way to one that gains much.
    fn detour(&self) -> Option<usize> {
        let bar_ms =
            self.leading_ms().filter(|ms| *ms > 20.0 && self.client.elapsed_ms() < self.budget_ms * DETOUR_SHARE)?
                * 1.3;
        let unexpanded = self.candidates.iter().enumerate().filter(|(_, candidate)| !candidate.is_expanded);
        let times =
            unexpanded.filter_map(|(at, candidate)| Some((at, candidate.first_ms().filter(|ms| *ms < bar_ms)?)));
        times.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(at, _)| at)
    }

    /// Adds the rewrites of one formulation to the candidates.
    async fn expand(&mut self, parent: usize, may_probe: bool) -> Result<(), Failure> {
        self.candidates[parent].is_expanded = true;
        if may_probe {
            self.prove(parent).await?;
        }
        for mut candidate in proposals(&self.candidates[parent], self.catalog, &self.options)? {
            if !self.candidates.iter().any(|known| known.is_like(&candidate)) {
                candidate.parent = parent;
                self.candidates.push(candidate);
            }
        }
        Ok(())
    }

    /// Runs the checks of the rewrites that only the endpoint can prove.
    async fn prove(&mut self, parent: usize) -> Result<(), Failure> {
        let speculative = Options { speculate: true, ..self.options.clone() };
        let findings = analyze(&self.candidates[parent].timing.query, self.catalog, &speculative)?.findings;
        let worth_ms = self.leading_ms().map_or(f64::INFINITY, |ms| 500.0 + 2.0 * ms);
        let is_safe = |finding: &&Finding| finding.rewrite.as_ref().is_some_and(proposals::keeps_answers);
        for finding in findings.iter().filter(is_safe).filter(|finding| needs_proof(finding)) {
            let spent_ms: f64 = self.checks.iter().map(|check| check.ms).sum();
            let left_ms = (self.budget_ms * PROBING_SHARE).min(4.0 * worth_ms) - spent_ms;
            if self.checks.len() >= MAX_PROBES || left_ms < 100.0 || self.stragglers() > 0 {
                break;
            }
            self.say(&format!("Checking: {}", finding.message));
            probe(&mut self.client, finding, worth_ms.min(left_ms), false, &mut self.options, &mut self.checks).await?;
        }
        Ok(())
    }

    /// The rewrites of the fastest formulation go first, in the order in which they were proposed.
    fn next_to_screen(&self) -> Option<usize> {
        let stragglers = self.stragglers();
        let is_due = |candidate: &Candidate| {
            candidate.timing.runs.is_empty()
                && stragglers < if candidate.expectation == Expectation::Hurts { 1 } else { 4 }
        };
        let parent_ms = |at: &usize| self.candidates[self.candidates[*at].parent].first_ms().unwrap_or(f64::INFINITY);
        (1..self.candidates.len())
            .filter(|at| is_due(&self.candidates[*at]))
            .min_by(|a, b| parent_ms(a).total_cmp(&parent_ms(b)))
    }

    /// Dropped runs that may be far slower than the original, on a store that cannot be told to stop them.
    fn stragglers(&self) -> usize {
        if self.client.can_stop_queries() {
            return 0;
        }
        let original_ms = self.candidates[0].first_ms().unwrap_or(0.0);
        let runs = self.candidates[1..].iter().flat_map(|candidate| &candidate.timing.runs);
        runs.filter(|run| matches!(run.outcome, Outcome::CutOff | Outcome::Timeout) && run.ms >= original_ms).count()
            + self.checks.iter().filter(|check| check.timed_out()).count()
    }

    /// Runs a candidate once, for its answer and a first time.
    async fn screen(&mut self, at: usize) -> Result<(), Failure> {
        let label = format!(
            "Candidate {}",
            self.candidates[1..].iter().filter(|tried| !tried.timing.runs.is_empty()).count() + 1
        );
        self.say(&format!("{label}: {}", self.candidates[at].steps.join("; ")));
        // A first run pays for compiling and for cold pages, and any run may meet a stall, hence the slack.
        let is_favoured = self.candidates[at].expectation == Expectation::Helps;
        let (original_ms, leading_ms) = (self.candidates[0].first_ms(), self.leading_ms());
        let lost_ms = leading_ms.map(|leading| {
            original_ms.map_or(f64::INFINITY, |ms| ms * 1.5).min(leading * 4.0)
                + if is_favoured { 1000.0 } else { 300.0 }
        });
        let most_ms = self.client.remaining_ms() / 3.0;
        let patience = lost_ms.filter(|ms| *ms < most_ms).map_or(Patience::Timeout(most_ms), Patience::CutOff);
        let timing = &mut self.candidates[at].timing;
        timing.label = label;
        let Some(answer) = timing.digest(&mut self.client, &self.shape, 0, patience).await? else { return Ok(()) };
        // The original had two runs, so one that is cheap and behind gets a second too.
        let ms = answer.receipt.ms;
        if ms < if is_favoured { 1000.0 } else { 250.0 } && leading_ms.is_some_and(|leading| ms > leading * 0.8) {
            timing.time(&mut self.client, 0, patience).await?;
        }
        match original_ms {
            Some(original_ms) => self.check_answer(at, &answer, original_ms).await?,
            None => self.cross_check(at, answer),
        }
        Ok(())
    }

    /// Without the original's answer, the candidates can only be compared with each other.
    fn cross_check(&mut self, at: usize, answer: Digest) {
        let reason = format!("The original gave no answer to compare with this one's {}.", counted(answer.rows, "row"));
        self.candidates[at].agreement = Some(Agreement::new(Verdict::Undecided, reason));
        self.candidates[at].is_eligible = !answer.receipt.partial && !self.candidates[at].needs_comparing;
        if answer.receipt.partial {
            return;
        }
        match &self.reference {
            Some(first) => self.is_disputed |= judge(&self.shape, first, &answer).verdict == Verdict::Different,
            None => self.reference = Some(answer),
        }
        if self.is_disputed {
            let warning = "The candidates that finished do not all give the same answer, so none can be trusted here.";
            warn(&mut self.client.warnings, warning.to_owned());
            self.candidates[1..].iter_mut().for_each(|candidate| candidate.is_eligible = false);
        }
    }

    async fn check_answer(&mut self, at: usize, answer: &Digest, original_ms: f64) -> Result<(), Failure> {
        let (Some(reference), original) = (&self.reference, &self.candidates[0].timing) else { return Ok(()) };
        let mut agreement = judge(&self.shape, reference, answer);
        if agreement.hangs_on_slice
            && self.candidates[at].timing.sample().iter().any(|ms| *ms < original_ms * 1.1 + 5.0)
        {
            if self.widened.is_none() {
                let limit_ms = (2000.0 + 5.0 * original_ms).min(self.budget_ms / 8.0);
                self.widened = Some(Widened::fetch(&mut self.client, &original.query, &self.shape, limit_ms).await?);
            }
            let settled = self.widened.iter().flatten().find_map(|widened| widened.admits(&self.shape, answer));
            agreement = settled.unwrap_or(agreement);
        }
        // A proof stands in for a comparison that cannot be made, but not against signs that the answer is another.
        self.candidates[at].is_eligible = match agreement.verdict {
            Verdict::Same => true,
            Verdict::Undecided if self.candidates[at].needs_comparing => false,
            Verdict::Undecided => {
                !answer.receipt.partial && (reference.receipt.partial || reference.rows == answer.rows)
            }
            Verdict::Different => false,
        };
        self.candidates[at].agreement = Some(agreement);
        Ok(())
    }

    /// The best first time so far.
    fn leading_ms(&self) -> Option<f64> {
        self.candidates.iter().filter_map(Candidate::first_ms).min_by(f64::total_cmp)
    }

    fn say(&self, message: &str) {
        self.client.say(message.to_owned(), Some((self.client.elapsed_ms() / self.budget_ms).min(1.0)));
    }
}
