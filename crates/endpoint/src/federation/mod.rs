//! Federates a query with its sources' help: which are up, which mirror is fastest, and which match each pattern.
//!
//! pkg/federation/types.ts documents the fields.

use serde::{Deserialize, Serialize};
use sparql_catalog::Catalog;
use sparql_federation::{Address, Ask, AskAnswer, Call, Federation, FederationOptions, Found, MOST_VALUES, federate};
use sparql_query::model::{self, Iri, Literal};

use crate::Transport;
use crate::protocol::{Client, Credentials, Endpoint, Failure, FailureKind};
use crate::results::{Row, Term};
use crate::source::invalid;

const DEFAULT_TIMEOUT_MS: f64 = 30_000.0;

#[derive(Default, Deserialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(optional_fields, rename = "FederationRequest"))]
#[serde(rename_all = "camelCase", default)]
pub struct Request {
    pub query: String,
    #[cfg_attr(feature = "typescript", ts(as = "Option<_>", optional))]
    pub options: FederationOptions,
    /// Other URLs that serve a source's data. The fastest that answers is written into the query.
    #[cfg_attr(feature = "typescript", ts(as = "Option<_>", optional))]
    pub mirrors: Vec<Address>,
    /// Each is sent to exactly its URL, and is never written into the query.
    #[cfg_attr(feature = "typescript", ts(as = "Option<_>", optional))]
    pub credentials: Vec<Login>,
    /// Whether to test every source with an empty ASK. Default: true.
    pub availability: Option<bool>,
    /// Whether to look up the join values of selective patterns, and write them as VALUES into the large ones. The
    /// query is often far faster, but holds only until the data changes. Default: false.
    #[cfg_attr(feature = "typescript", ts(as = "Option<_>", optional))]
    pub bind: bool,
    /// Whether to run each SERVICE clause at its source, and count its rows. Default: false.
    #[cfg_attr(feature = "typescript", ts(as = "Option<_>", optional))]
    pub provenance: bool,
    /// For one request. Default: 30 seconds.
    pub timeout_ms: Option<f64>,
}

#[derive(Deserialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Login {
    pub url: String,
    pub auth: Credentials,
}

#[derive(Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(rename = "FederationReport"))]
#[serde(rename_all = "camelCase")]
pub struct Report {
    pub plan: Federation,
    pub sources: Vec<SourceStatus>,
    pub provenance: Vec<Provenance>,
    /// Those passed in and the new ones.
    pub answers: Vec<AskAnswer>,
    pub asks_sent: u32,
    /// The SELECT queries that `bind` sent.
    pub lookups_sent: u32,
    /// The sources that the query needs and that failed. Unless this is empty, it cannot give a whole answer.
    pub failed: Vec<String>,
    pub summary: String,
}

#[derive(Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(optional_fields))]
pub struct SourceStatus {
    pub source: String,
    /// The address in use: the source's own, or its fastest mirror.
    pub url: String,
    pub probes: Vec<Probe>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub failure: Option<Failure>,
}

#[derive(Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct Probe {
    pub url: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub latency_ms: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub failure: Option<Failure>,
}

#[derive(Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(optional_fields))]
pub struct Provenance {
    pub source: String,
    pub patterns: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rows: Option<u64>,
    pub ms: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub failure: Option<Failure>,
}

pub async fn probe(transport: &dyn Transport, catalog: &Catalog, request: &Request) -> Result<Report, Failure> {
    let mut options = request.options.clone();
    let plan_with = |options: &FederationOptions| federate(&request.query, catalog, options).map_err(invalid);
    let mut plan = plan_with(&options)?;
    let mut caller = Caller { transport, request, sources: Vec::new() };
    let urls = || catalog.endpoints().iter().filter_map(|source| source.endpoint.as_deref());
    if let Some(stray) = request.mirrors.iter().find(|mirror| !urls().any(|url| url == mirror.source)) {
        let message = format!("No loaded statistics name {}, so it can have no mirror.", stray.source);
        return Err(invalid(message));
    }
    for source in urls() {
        let status = caller.status(source).await?;
        if status.url != source {
            options.addresses.insert(0, Address { source: source.to_owned(), url: status.url.clone() });
        }
        caller.sources.push(status);
    }

    // An answer of false can make other questions needless. A source that cannot be asked stays in the plan.
    let (mut asked, mut asks_sent) = (Vec::new(), 0);
    while let Some(ask) = plan.asks.iter().find(|ask| caller.is_up(&ask.source) && !asked.contains(*ask)).cloned() {
        asks_sent += 1;
        if let Ok(outcome) = caller.send(&ask.source, &ask.query, &mut |_, _| ()).await?
            && let Some(matches) = outcome.boolean
        {
            options.answers.push(AskAnswer { source: ask.source.clone(), query: ask.query.clone(), matches });
            if !matches {
                plan = plan_with(&options)?;
            }
        }
        asked.push(ask);
    }
    options.found = request.bind.then(Vec::new);
    let mut plan = plan_with(&options)?;
    let mut lookups_sent = 0;
    while !plan.lookups.is_empty() {
        for lookup in plan.lookups {
            lookups_sent += u32::from(caller.is_up(&lookup.source));
            let values = caller.look_up(&lookup).await?;
            options.found.get_or_insert_default().push(Found { lookup, values });
        }
        plan = plan_with(&options)?;
    }

    let mut provenance = Vec::new();
    if request.provenance {
        for call in plan.calls.iter() {
            provenance.push(caller.trace(call).await?);
        }
    }
    let has_failed = |source: &&str| {
        let is_needed = plan.calls.iter().any(|call| call.source == *source);
        is_needed
            && (!caller.is_up(source) || provenance.iter().any(|call| call.source == *source && call.failure.is_some()))
    };
    let failed: Vec<String> = urls().filter(has_failed).map(str::to_owned).collect();
    let summary = summary(&plan, &failed, options.silent);
    Ok(Report {
        plan,
        sources: caller.sources,
        provenance,
        answers: options.answers,
        asks_sent,
        lookups_sent,
        failed,
        summary,
    })
}

fn summary(plan: &Federation, failed: &[String], is_silent: bool) -> String {
    let consequence =
        if is_silent { "With SILENT the query would give a partial answer" } else { "The query would fail" };
    match (&plan.refusal, failed) {
        (Some(refusal), _) => refusal.message.clone(),
        (None, []) => "No source that the query needs has failed.".to_owned(),
        (None, _) => format!("The query needs {}, which failed. {consequence}.", failed.join(" and ")),
    }
}

fn nameable(term: &Term) -> Option<model::Term> {
    match term {
        _ if !term.is_nameable() => None,
        Term::Iri(iri) => Some(model::Term::Iri(Iri::new(iri))),
        Term::Literal { value, datatype: None, language: None } => Some(model::Term::Literal(Literal::string(value))),
        _ => None,
    }
}

struct Caller<'a> {
    transport: &'a dyn Transport,
    request: &'a Request,
    sources: Vec<SourceStatus>,
}

struct Outcome {
    boolean: Option<bool>,
    rows: u64,
    looks_capped: bool,
    ms: f64,
}

type Sink<'a> = &'a mut dyn FnMut(&[String], Row);

/// A source's own failure is part of the report. Only the outer one, a cancellation, ends the operation.
type Attempt = Result<Result<Outcome, Failure>, Failure>;

impl Caller<'_> {
    fn is_up(&self, source: &str) -> bool {
        self.sources.iter().any(|status| status.source == source && status.failure.is_none())
    }

    async fn status(&self, source: &str) -> Result<SourceStatus, Failure> {
        let mirrors = self.request.mirrors.iter().filter(|mirror| mirror.source == source);
        let given = self.request.options.addresses.iter().find(|address| address.source == source);
        let own = given.map_or(source, |address| &address.url);
        let urls: Vec<&str> = [own].into_iter().chain(mirrors.map(|mirror| mirror.url.as_str())).collect();
        let mut probes = Vec::new();
        if urls.len() > 1 || self.request.availability != Some(false) {
            for url in urls.iter() {
                let mut outcome = self.exchange(url, "ASK {}", &mut |_, _| ()).await?;
                // The first request also pays for the connection.
                if urls.len() > 1 && outcome.is_ok() {
                    outcome = self.exchange(url, "ASK {}", &mut |_, _| ()).await?;
                }
                let latency_ms = outcome.as_ref().ok().map(|outcome| outcome.ms);
                probes.push(Probe { url: (*url).to_owned(), latency_ms, failure: outcome.err() });
            }
        }
        let latency = |probe: &Probe| probe.latency_ms.unwrap_or(f64::INFINITY);
        let fastest = probes.iter().min_by(|a, b| latency(a).total_cmp(&latency(b)));
        let (url, failure) = fastest.map_or((own.to_owned(), None), |probe| (probe.url.clone(), probe.failure.clone()));
        Ok(SourceStatus { source: source.to_owned(), url, probes, failure })
    }

    async fn trace(&mut self, call: &Call) -> Result<Provenance, Failure> {
        let started = self.transport.now();
        let outcome = self.send(&call.source, &call.query, &mut |_, _| ()).await?;
        Ok(Provenance {
            source: call.source.clone(),
            patterns: call.patterns.clone(),
            rows: outcome.as_ref().ok().map(|outcome| outcome.rows),
            ms: outcome.as_ref().map_or(self.transport.now() - started, |outcome| outcome.ms),
            failure: outcome.err(),
        })
    }

    /// `None` unless these are surely all the values. The plan then does without them.
    async fn look_up(&mut self, Ask { source, query }: &Ask) -> Result<Option<Vec<model::Term>>, Failure> {
        let mut values = Vec::new();
        let mut keep = |_: &[String], row: Row| {
            values.extend((values.len() <= MOST_VALUES).then(|| row.first()?.as_ref().and_then(nameable)));
        };
        let outcome = self.send(source, query, &mut keep).await?;
        let is_whole = outcome.is_ok_and(|outcome| {
            outcome.boolean.is_none() && outcome.rows <= MOST_VALUES as u64 && !outcome.looks_capped
        });
        Ok(values.into_iter().collect::<Option<_>>().filter(|_| is_whole))
    }

    /// Sends nothing more to a source that is down, throttles or forbids.
    async fn send(&mut self, source: &str, query: &str, sink: Sink<'_>) -> Attempt {
        let Some(index) = self.sources.iter().position(|status| status.source == source) else {
            return Err(invalid(format!("No loaded statistics name {source}.")));
        };
        if let Some(failure) = &self.sources[index].failure {
            return Ok(Err(failure.clone()));
        }
        let outcome = self.exchange(&self.sources[index].url, query, sink).await?;
        self.sources[index].failure = outcome.as_ref().err().filter(|failure| failure.is_fatal()).cloned();
        Ok(outcome)
    }

    async fn exchange(&self, url: &str, query: &str, sink: Sink<'_>) -> Attempt {
        let timeout_ms = self.request.timeout_ms.unwrap_or(DEFAULT_TIMEOUT_MS);
        let auth = self.request.credentials.iter().find(|login| login.url == url).map(|login| login.auth.clone());
        let endpoint = Endpoint { url: url.to_owned(), auth, timeout_ms: Some(timeout_ms), ..Endpoint::default() };
        // Statistics may come from anywhere, and name anything.
        if !url.starts_with("http://") && !url.starts_with("https://") {
            return Ok(Err(invalid(format!("{url} is not an http or https URL."))));
        }
        let mut client = Client::new(self.transport, &endpoint, f64::INFINITY)?;
        client.say(format!("Asking {}", endpoint.public_url()), None);
        match client.stream(query, timeout_ms, sink).await {
            Ok(receipt) if receipt.partial => Ok(Err(Failure::new(FailureKind::Truncated, client.warnings.join(" ")))),
            Ok(receipt) => Ok(Ok(Outcome {
                boolean: receipt.head.boolean,
                rows: receipt.head.rows,
                looks_capped: receipt.looks_capped(None),
                ms: receipt.ms,
            })),
            Err(failure) if failure.kind == FailureKind::Cancelled => Err(failure),
            Err(failure) => Ok(Err(failure)),
        }
    }
}
