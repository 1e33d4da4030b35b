//! A store's habits over HTTP.
//!
//! A proxy can hide which store it is, so the signs of trouble of every store are looked for in every response.

use crate::plan::PlanRequest;

pub struct Protocol {
    /// Words in lower case by which its `Server` header, or its complaint about a probe, gives it away.
    pub signs: &'static [&'static str],
    /// A response header that only it sends.
    pub own_header: Option<&'static str>,
    /// For a store that builds on another, it need only tell the two apart.
    pub probe: Option<Probe>,
    /// The request parameter that makes it give up on a query, and how its value is written.
    pub time_limit: Option<(&'static str, TimeUnit)>,
    /// A longer limit is left to the store, which may refuse one above its own.
    pub longest_time_limit_ms: f64,
    /// Words in lower case by which its 403 says that it refuses the time limit, and not the client.
    pub refused_limit_sign: Option<&'static str>,
    /// What it allows one client, as it is usually set up.
    pub quota: Option<Quota>,
    /// Words in lower case by which its error says that a query ran out of time.
    pub timeout_signs: &'static [&'static str],
    /// What marks the body of a 429 as a time-out, and not as a request to slow down.
    pub timeout_as_429: Option<&'static str>,
    /// How an error starts if it quotes the whole query first, and how its cause starts after that.
    pub cause_after_query: Option<(&'static str, &'static str)>,
    /// What it writes between an error's cause and the query that it quotes after.
    pub query_after_cause: Option<&'static str>,
    /// The member that holds the cause, in an error that is JSON.
    pub cause_in_json: Option<&'static str>,
    /// What starts the error that it appends to an answer which it has begun to send.
    pub error_in_answer: Option<&'static str>,
    /// Words by which its error says that it is set up without named graphs.
    pub no_graphs_sign: Option<&'static str>,
    /// Words in the `##` comment that ends a graph which it cut short.
    pub cut_notice: Option<&'static str>,
    /// The header that gives the row cap at which it cut an answer.
    pub row_cap_header: Option<&'static str>,
    /// The header, with its value, that marks an answer as partial.
    pub partial_header: Option<(&'static str, &'static str)>,
    /// It answers a time-out with the rows and counts that it has so far.
    pub gives_partial_answers: bool,
    /// It may do so without any sign, and its time limit cannot be set below this.
    pub silent_timeout_from_ms: Option<f64>,
    /// If its own time limit finds a query still being compiled, it answers nobody until that is done.
    pub stalls_at_own_limit: bool,
    /// It keeps the plan for a text, so that a repeat is not compiled.
    pub keeps_plans: bool,
    /// It keeps the results of queries and of their parts, so that a repeat is not run, and one formulation warms the next.
    pub caches_parts: bool,
    /// It decodes the body of a POST twice, so that `%20` in an IRI becomes a space.
    pub decodes_forms_twice: bool,
    pub plan: Option<PlanRequest>,
}

impl Protocol {
    pub(crate) const PLAIN: Self = Self {
        signs: &[],
        own_header: None,
        probe: None,
        time_limit: None,
        longest_time_limit_ms: 29_000.0,
        refused_limit_sign: None,
        quota: None,
        timeout_signs: &[],
        timeout_as_429: None,
        cause_after_query: None,
        query_after_cause: None,
        cause_in_json: None,
        error_in_answer: None,
        no_graphs_sign: None,
        cut_notice: None,
        row_cap_header: None,
        partial_header: None,
        gives_partial_answers: false,
        silent_timeout_from_ms: None,
        stalls_at_own_limit: false,
        keeps_plans: false,
        caches_parts: false,
        decodes_forms_twice: false,
        plan: None,
    };
}

/// A minute of query time in each minute, which is one query at a time, and only so many errors.
#[derive(Clone, Copy)]
pub struct Quota {
    pub errors_per_minute: usize,
}

#[derive(Clone, Copy)]
pub enum TimeUnit {
    /// With this after the number.
    WholeSeconds(&'static str),
    DecimalSeconds,
    Milliseconds,
}

/// A query that only this store answers.
#[derive(Clone, Copy)]
pub enum Probe {
    /// With a value. The others may complain in words that give them away.
    Select(&'static str),
    /// With true.
    Ask(&'static str),
}
