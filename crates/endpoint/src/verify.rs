//! Asks the endpoint whether the facts behind a rewrite hold.

use std::mem::{replace, take};

use serde::{Deserialize, Serialize};
use sparql_advisor::{Finding, RuleName};
use sparql_catalog::Catalog;
use sparql_query::Options;

use crate::protocol::{Client, Endpoint, Failure, FailureKind, refuse_syntax_errors};
use crate::results::Table;
use crate::source::analyze;
use crate::transport::Transport;

#[derive(Deserialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct VerifyRequest {
    pub endpoint: Endpoint,
    pub query: String,
    pub options: Option<Options>,
    /// Only the rewrites with these `check` texts, proven or not. Default: all that are unproven.
    pub checks: Option<Vec<String>>,
    /// Default: 1 minute.
    pub budget_ms: Option<f64>,
}

#[derive(Debug, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(optional_fields))]
pub struct Verification {
    pub checks: Vec<Check>,
    /// Pass these two to `analyze` as the options of the same names, with `speculate`. They include those passed in.
    pub confirmed: Vec<String>,
    pub refuted: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stopped: Option<Failure>,
}

#[derive(Debug, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct Check {
    pub rule: RuleName,
    pub message: String,
    /// The rewrite's ASK query.
    pub check: String,
    /// What was sent in its place, where the endpoint gives an undeclared prefix a namespace of its own.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sent: Option<String>,
    pub verdict: CheckVerdict,
    pub ms: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub counter_example: Option<Table>,
    /// Why the verdict is `unknown`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub failure: Option<Failure>,
}

impl Check {
    /// Sends the ASK query. An error is a failure that ends the whole operation.
    pub(crate) async fn run(
        client: &mut Client<'_>,
        rule: RuleName,
        message: &str,
        check: &str,
        limit_ms: f64,
    ) -> Result<Self, Failure> {
        client.await_turn().await?;
        let started = client.elapsed_ms();
        let (verdict, failure) = match client.ask(check, limit_ms).await {
            Ok(true) => (CheckVerdict::Confirmed, None),
            Ok(false) => (CheckVerdict::Refuted, None),
            Err(failure) if failure.is_fatal() => return Err(failure),
            Err(failure) => (CheckVerdict::Unknown, Some(failure)),
        };
        let (message, check, ms) = (message.to_owned(), check.to_owned(), client.elapsed_ms() - started);
        Ok(Self { rule, message, check, sent: None, verdict, ms, counter_example: None, failure })
    }

    pub(crate) fn timed_out(&self) -> bool {
        self.failure.as_ref().is_some_and(|failure| failure.kind == FailureKind::Timeout)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
#[serde(rename_all = "lowercase")]
pub enum CheckVerdict {
    Confirmed,
    Refuted,
    Unknown,
}

/// A rewrite's check as the endpoint needs it, and the text by which the caller knows it.
struct Question {
    finding: Finding,
    check: String,
    known_as: String,
}

pub async fn verify(
    transport: &dyn Transport,
    catalog: &Catalog,
    request: &VerifyRequest,
) -> Result<Verification, Failure> {
    let mut options = Options { speculate: true, ..request.endpoint.options(request.options.as_ref()) };
    let (confirmed, refuted) = (take(&mut options.confirmed), take(&mut options.refuted));
    let mut verification = Verification { checks: Vec::new(), confirmed, refuted, stopped: None };
    let mut client = Client::new(transport, &request.endpoint, request.budget_ms.unwrap_or(60_000.0))?;
    let mut questions = questions(&mut client, &request.query, catalog, options).await?;
    questions.retain(|Question { finding, known_as, .. }| match &request.checks {
        Some(wanted) => wanted.contains(known_as),
        None => needs_proof(finding) && !verification.has_settled(known_as),
    });
    if !questions.is_empty() {
        // Whether an answer can be trusted depends on the store.
        client.engine = request.options.as_ref().and_then(|options| options.engine).or(client.engine);
        client.detect_engine().await?;
    }
    for (done, question) in questions.iter().enumerate() {
        client.say(format!("Checking: {}", question.finding.message), Some(done as f64 / questions.len() as f64));
        // One slow check must leave time for the others.
        let limit_ms = client.remaining_ms() * if done + 1 < questions.len() { 0.5 } else { 0.99 };
        if let Err(failure) = verification.ask(&mut client, question, limit_ms).await {
            if verification.checks.is_empty() {
                return Err(failure);
            }
            verification.stopped = Some(failure);
            break;
        }
    }
    Ok(verification)
}

/// `analyze` asks no endpoint, so the checks that the caller has seen may give an undeclared prefix another namespace
/// than this endpoint does. They would match nothing here, and so confirm anything.
async fn questions(
    client: &mut Client<'_>,
    query: &str,
    catalog: &Catalog,
    mut options: Options,
) -> Result<Vec<Question>, Failure> {
    let seen = analyze(query, catalog, &options)?.findings;
    options.prefixes = client.prefixes_of(query).await?;
    refuse_syntax_errors(query, &options)?;
    let findings = if options.prefixes.is_empty() { seen.clone() } else { analyze(query, catalog, &options)?.findings };
    let question = |finding: Finding| {
        let rewrite = finding.rewrite.as_ref()?;
        let check = rewrite.check.clone()?;
        let twin = seen.iter().filter(|other| other.rule == finding.rule).find_map(|other| {
            let same = other.rewrite.as_ref().filter(|other| other.query == rewrite.query)?;
            same.check.clone()
        });
        let known_as = twin.unwrap_or_else(|| check.clone());
        Some(Question { finding, check, known_as })
    };
    Ok(findings.into_iter().filter_map(question).collect())
}

fn needs_proof(finding: &Finding) -> bool {
    finding.rewrite.as_ref().is_some_and(|rewrite| !rewrite.has_proven_facts)
}

impl Verification {
    fn has_settled(&self, check: &str) -> bool {
        self.confirmed.iter().chain(&self.refuted).any(|text| text == check)
    }

    /// Runs a check unless that has been done, and notes its verdict.
    async fn ask(&mut self, client: &mut Client<'_>, question: &Question, limit_ms: f64) -> Result<(), Failure> {
        let Question { finding, check, known_as } = question;
        if self.checks.iter().any(|done| done.check == *known_as) {
            return Ok(());
        }
        let mut outcome = Check::run(client, finding.rule, &finding.message, check, limit_ms).await?;
        if check != known_as {
            outcome.sent = Some(replace(&mut outcome.check, known_as.clone()));
        }
        let verdict = outcome.verdict;
        if verdict != CheckVerdict::Unknown {
            self.confirmed.retain(|text| text != known_as);
            self.refuted.retain(|text| text != known_as);
            let list = if verdict == CheckVerdict::Confirmed { &mut self.confirmed } else { &mut self.refuted };
            list.push(known_as.clone());
        }
        let example = finding.rewrite.as_ref().and_then(|rewrite| rewrite.counter_example.as_deref());
        let fetched = match (example, verdict) {
            (Some(example), CheckVerdict::Refuted) => {
                client.table(example, limit_ms, 1).await.map(|(table, _)| outcome.counter_example = Some(table))
            }
            _ => Ok(()),
        };
        let was_dropped = outcome.timed_out();
        self.checks.push(outcome);
        if was_dropped {
            client.settle().await?;
        }
        fetched.or_else(|failure| if failure.is_fatal() { Err(failure) } else { Ok(()) })
    }
}
