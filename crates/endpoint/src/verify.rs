//! Asks the endpoint whether the facts behind a rewrite hold.

use serde::{Deserialize, Serialize};
use sparql_advisor::{Finding, RuleName};
use sparql_catalog::Catalog;
use sparql_query::Options;

use crate::protocol::{Client, Endpoint, Failure, FailureKind};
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
    /// The ASK query that was sent.
    pub check: String,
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
        let started = client.elapsed_ms();
        let (verdict, failure) = match client.ask(check, limit_ms).await {
            Ok(true) => (CheckVerdict::Confirmed, None),
            Ok(false) => (CheckVerdict::Refuted, None),
            Err(failure) if failure.is_fatal() => return Err(failure),
            Err(failure) => (CheckVerdict::Unknown, Some(failure)),
        };
        let (message, check, ms) = (message.to_owned(), check.to_owned(), client.elapsed_ms() - started);
        Ok(Self { rule, message, check, verdict, ms, counter_example: None, failure })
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

pub async fn verify(
    transport: &dyn Transport,
    catalog: &Catalog,
    request: &VerifyRequest,
) -> Result<Verification, Failure> {
    let mut options = Options { speculate: true, ..request.endpoint.options(request.options.as_ref()) };
    let mut findings = analyze(&request.query, catalog, &options)?.findings;
    findings.retain(|finding| match &request.checks {
        Some(wanted) => check_of(finding).is_some_and(|check| wanted.iter().any(|text| text == check)),
        None => needs_proof(finding),
    });
    let mut client = Client::new(transport, &request.endpoint, request.budget_ms.unwrap_or(60_000.0))?;
    let (mut checks, mut stopped) = (Vec::<Check>::new(), None);
    for (done, finding) in findings.iter().enumerate() {
        client.say(format!("Checking: {}", finding.message), Some(done as f64 / findings.len() as f64));
        // One slow check must leave time for the others.
        let limit_ms = client.remaining_ms() * if done + 1 < findings.len() { 0.5 } else { 0.99 };
        if let Err(failure) = probe(&mut client, finding, limit_ms, true, &mut options, &mut checks).await {
            if checks.is_empty() {
                return Err(failure);
            }
            stopped = Some(failure);
            break;
        }
    }
    Ok(Verification { checks, confirmed: options.confirmed, refuted: options.refuted, stopped })
}

pub(crate) fn check_of(finding: &Finding) -> Option<&str> {
    finding.rewrite.as_ref()?.check.as_deref()
}

pub(crate) fn needs_proof(finding: &Finding) -> bool {
    let rewrite = finding.rewrite.as_ref();
    rewrite.is_some_and(|rewrite| !rewrite.has_proven_facts && rewrite.check.is_some())
}

/// Runs a finding's check unless `checks` has it already, and notes the verdict there and in `options`.
pub(crate) async fn probe(
    client: &mut Client<'_>,
    finding: &Finding,
    limit_ms: f64,
    wants_example: bool,
    options: &mut Options,
    checks: &mut Vec<Check>,
) -> Result<(), Failure> {
    let Some(check) = check_of(finding).filter(|text| checks.iter().all(|done| done.check != *text)) else {
        return Ok(());
    };
    let mut outcome = Check::run(client, finding.rule, &finding.message, check, limit_ms).await?;
    let verdict = outcome.verdict;
    if verdict != CheckVerdict::Unknown {
        options.confirmed.retain(|text| text != check);
        options.refuted.retain(|text| text != check);
        let list = if verdict == CheckVerdict::Confirmed { &mut options.confirmed } else { &mut options.refuted };
        list.push(check.to_owned());
    }
    let example = finding.rewrite.as_ref().and_then(|rewrite| rewrite.counter_example.as_deref());
    let fetched = match example.filter(|_| wants_example && verdict == CheckVerdict::Refuted) {
        Some(example) => {
            client.table(example, limit_ms, 1).await.map(|(table, _)| outcome.counter_example = Some(table))
        }
        None => Ok(()),
    };
    let was_dropped = outcome.timed_out();
    checks.push(outcome);
    if was_dropped {
        client.settle().await?;
    }
    fetched.or_else(|failure| if failure.is_fatal() { Err(failure) } else { Ok(()) })
}
