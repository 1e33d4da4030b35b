//! Turns a query into an HTTP request.

use base64::Engine as _;
use base64::prelude::BASE64_STANDARD;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde::Deserialize;
use sparql_catalog::RequestedGraphs;
use sparql_query::Options;
use sparql_stores::Engine;
use sparql_stores::protocol::TimeUnit;

use super::{Failure, FailureKind, Form};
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
    /// By default a form POST, which no HTTP cache answers, and GET if that is refused or redirected.
    pub method: Option<Method>,
    /// The protocol's `default-graph-uri` and `named-graph-uri` parameters.
    #[cfg_attr(feature = "typescript", ts(as = "Option<_>", optional))]
    pub default_graphs: Vec<String>,
    #[cfg_attr(feature = "typescript", ts(as = "Option<_>", optional))]
    pub named_graphs: Vec<String>,
    /// Sent in the Authorization header only. No result or message holds it.
    pub auth: Option<Credentials>,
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
        let token = self.auth.as_ref().and_then(|auth| auth.token.as_deref());
        let problem = if token.is_some_and(|token| !token.trim().bytes().all(|byte| byte.is_ascii_graphic())) {
            "The token has characters that a header cannot carry. Copy it again, without \"Bearer\" or line breaks."
        } else if self.timeout_ms().is_nan() || self.timeout_ms() <= 0.0 {
            "The time-out must be more than zero."
        } else {
            return Ok(());
        };
        Err(Failure::new(FailureKind::InvalidRequest, problem))
    }

    /// Servers quote requests in their error pages.
    pub(super) fn redact(&self, text: &str) -> String {
        let Some(auth) = &self.auth else { return text.to_owned() };
        let secrets = [auth.token.as_deref().unwrap_or_default().trim(), &auth.basic(), &auth.password];
        (secrets.iter().filter(|secret| !secret.is_empty()))
            .fold(text.to_owned(), |text, secret| text.replace(secret, "***"))
    }

    /// With no query, this asks for the service description.
    pub(super) fn request(
        &self,
        query: Option<&str>,
        form: Form,
        method: Method,
        engine: Option<Engine>,
        timeout_ms: f64,
    ) -> HttpRequest {
        let mut request = HttpRequest {
            url: self.url.clone(),
            accept: if form == Form::Graph { ACCEPT_GRAPH } else { ACCEPT_SOLUTIONS },
            body: None,
            authorization: self.auth.as_ref().map(Credentials::header),
            timeout_ms,
        };
        let Some(query) = query else { return request };
        let mut fields = String::new();
        push_field(&mut fields, "query", query);
        self.default_graphs.iter().for_each(|graph| push_field(&mut fields, "default-graph-uri", graph));
        self.named_graphs.iter().for_each(|graph| push_field(&mut fields, "named-graph-uri", graph));
        if let Some((name, value)) = store_timeout(engine, timeout_ms)
            && !self.url.contains(&format!("{name}="))
        {
            push_field(&mut fields, name, &value);
        }
        match method {
            Method::Post => request.body = Some(fields),
            Method::Get => request.url += &format!("{}{fields}", if self.url.contains('?') { '&' } else { '?' }),
        }
        request
    }
}

/// Asks the store to give up soon after we do: a query that it goes on with would slow the runs that follow.
pub(super) fn store_timeout(engine: Option<Engine>, timeout_ms: f64) -> Option<(&'static str, String)> {
    let ((name, unit), ms) = (engine?.store().protocol.time_limit?, (timeout_ms + 100.0).ceil());
    // Long limits are left to the store, which may refuse one above its own.
    if ms > 29_000.0 {
        return None;
    }
    let value = match unit {
        TimeUnit::WholeSeconds(suffix) => format!("{}{suffix}", (ms / 1000.0).ceil()),
        TimeUnit::DecimalSeconds => (ms / 1000.0).to_string(),
        TimeUnit::Milliseconds => ms.to_string(),
    };
    Some((name, value))
}

impl Credentials {
    fn header(&self) -> String {
        match &self.token {
            Some(token) => format!("Bearer {}", token.trim()),
            None => format!("Basic {}", self.basic()),
        }
    }

    /// `user:password` in Base64.
    fn basic(&self) -> String {
        BASE64_STANDARD.encode(format!("{}:{}", self.user, self.password))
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
