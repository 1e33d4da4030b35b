//! Turns a query into an HTTP request.

use std::collections::BTreeMap;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde::Deserialize;
use sparql_catalog::RequestedGraphs;
use sparql_query::Options;
use sparql_stores::hosts::{self, Host};
use sparql_stores::plan::PlanRequest;
use sparql_stores::protocol::{Protocol, TimeUnit};

use super::{Failure, FailureKind, Form, read_form};
use crate::transport::HttpRequest;

const ACCEPT_SOLUTIONS: &str = "application/sparql-results+json, application/sparql-results+xml;q=0.8";
const ACCEPT_GRAPH: &str = "application/n-triples, text/turtle;q=0.9, text/plain;q=0.5";

/// Has no `Debug` and no `Serialize`, so that the credentials cannot end up in a log or a report.
#[derive(Clone, Default, Deserialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase", default)]
pub struct Endpoint {
    /// An absolute http or https URL; in a browser also one relative to the page.
    pub url: String,
    /// By default a form POST, which no HTTP cache answers, and GET if that is refused or a redirect loses it.
    pub method: Option<Method>,
    /// The protocol's `default-graph-uri` and `named-graph-uri` parameters.
    #[cfg_attr(feature = "typescript", ts(as = "Option<_>", optional))]
    pub default_graphs: Vec<String>,
    #[cfg_attr(feature = "typescript", ts(as = "Option<_>", optional))]
    pub named_graphs: Vec<String>,
    /// Sent in the Authorization header only. No result or message holds it.
    pub auth: Option<Credentials>,
    /// Further request headers, such as an API key. No result or message holds their values, and with any of them no
    /// redirect is followed.
    #[cfg_attr(feature = "typescript", ts(type = "Record<string, string>", optional))]
    pub headers: BTreeMap<String, String>,
    /// An e-mail address or a URL for the User-Agent, which public endpoints ask for. A browser sends its own User-Agent.
    pub contact: Option<String>,
    /// For one request, body included. Default: 60 seconds.
    pub timeout_ms: Option<f64>,
    /// For one response. Default: 1 GiB.
    pub max_response_bytes: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
#[serde(rename_all = "UPPERCASE")]
pub enum Method {
    Get,
    Post,
}

/// A bearer token, or else a user and a password.
#[derive(Clone, Default, Deserialize)]
#[cfg_attr(
    feature = "typescript",
    derive(ts_rs::TS),
    ts(type = "{ user: string; password: string } | { token: string }")
)]
#[serde(default)]
pub struct Credentials {
    pub user: String,
    pub password: String,
    pub token: Option<String>,
}

impl Endpoint {
    pub fn timeout_ms(&self) -> f64 {
        self.timeout_ms.unwrap_or(60_000.0)
    }

    pub fn max_response_bytes(&self) -> u64 {
        self.max_response_bytes.map_or(1 << 30, |bytes| bytes as u64)
    }

    /// The URL without its query string, which may hold a key.
    pub fn public_url(&self) -> &str {
        self.url.split('?').next().unwrap_or_default()
    }

    /// The graphs that every request names, those in the URL included.
    pub fn requested_graphs(&self) -> RequestedGraphs {
        let fields = self.url.split_once('?').map_or("", |(_, fields)| fields);
        let all = |given: &[String], name: &str| {
            let in_url = fields.split('&').filter_map(|field| field.strip_prefix(name));
            given.iter().map(String::as_str).chain(in_url).filter(|iri| !iri.is_empty()).map(str::to_owned).collect()
        };
        RequestedGraphs {
            default: all(&self.default_graphs, "default-graph-uri="),
            named: all(&self.named_graphs, "named-graph-uri="),
        }
    }

    /// The options for a query that runs here, so that statistics of other data prove nothing.
    pub fn options(&self, given: Option<&Options>) -> Options {
        let (mut options, requested) = (given.cloned().unwrap_or_default(), self.requested_graphs());
        options.endpoint.get_or_insert_with(|| self.url.clone());
        options.default_graphs = requested.default.into_iter().collect();
        options.named_graphs = requested.named.into_iter().collect();
        options
    }

    pub(super) fn validate(&self) -> Result<(), Failure> {
        if self.timeout_ms().is_nan() || self.timeout_ms() <= 0.0 {
            return Err(Failure::new(FailureKind::InvalidRequest, "The time-out must be more than zero."));
        }
        self.validate_headers()
    }

    /// What is known of the public endpoint at this address.
    pub(super) fn host(&self) -> Option<Host> {
        let authority = self.public_url().split('/').nth(2)?;
        hosts::host(authority.split(':').next()?)
    }

    pub(super) fn request(
        &self,
        call: Call,
        method: Method,
        limit: Option<&StoreLimit>,
        timeout_ms: f64,
    ) -> HttpRequest {
        let mut request = HttpRequest {
            url: self.url.clone(),
            accept: match (call.plan, call.form) {
                (Some(plan), _) => plan.accept,
                (None, Form::Graph) => ACCEPT_GRAPH,
                (None, _) => ACCEPT_SOLUTIONS,
            },
            body: None,
            headers: self.all_headers(),
            user_agent: self.user_agent(),
            // `fetch` keeps the credentials from another host, but would hand it any other header.
            follows_redirects: self.headers.is_empty(),
            timeout_ms,
        };
        let Some(query) = call.query else { return request };
        let mut fields = String::new();
        push_field(&mut fields, "query", query);
        self.default_graphs.iter().for_each(|graph| push_field(&mut fields, "default-graph-uri", graph));
        self.named_graphs.iter().for_each(|graph| push_field(&mut fields, "named-graph-uri", graph));
        if let Some(limit) = limit {
            push_field(&mut fields, limit.parameter, &limit.value);
        }
        for (name, value) in call.plan.iter().flat_map(|plan| plan.parameters) {
            push_field(&mut fields, name, value);
        }
        match method {
            Method::Post => request.body = Some(fields),
            Method::Get => request.url += &format!("{}{fields}", if self.url.contains('?') { '&' } else { '?' }),
        }
        request
    }
}

/// What the endpoint is asked for.
#[derive(Clone, Copy)]
pub(super) struct Call<'q> {
    /// With none, this asks for the service description.
    pub query: Option<&'q str>,
    pub form: Form,
    /// Asks for the query's plan in place of its answer.
    pub plan: Option<&'static PlanRequest>,
}

impl<'q> Call<'q> {
    pub const DESCRIPTION: Self = Self { query: None, form: Form::Graph, plan: None };

    pub fn of(query: &'q str) -> Result<Self, Failure> {
        Ok(Self { query: Some(query), form: read_form(query)?, plan: None })
    }
}

/// The request parameter that makes the store give up on a query.
pub(super) struct StoreLimit {
    pub parameter: &'static str,
    value: String,
    /// As it was rounded up.
    pub ms: f64,
}

impl StoreLimit {
    pub fn new(protocol: &Protocol, least_ms: f64) -> Option<Self> {
        let ((parameter, unit), ms) = (protocol.time_limit?, least_ms.ceil());
        let (value, ms) = match unit {
            TimeUnit::WholeSeconds(suffix) => {
                let seconds = (ms / 1000.0).ceil();
                (format!("{seconds}{suffix}"), seconds * 1000.0)
            }
            TimeUnit::DecimalSeconds => ((ms / 1000.0).to_string(), ms),
            TimeUnit::Milliseconds => (ms.to_string(), ms),
        };
        Some(Self { parameter, value, ms })
    }
}

fn push_field(fields: &mut String, name: &str, value: &str) {
    const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');
    if !fields.is_empty() {
        fields.push('&');
    }
    fields.extend([name, "="]);
    fields.extend(utf8_percent_encode(value, RESERVED));
}
