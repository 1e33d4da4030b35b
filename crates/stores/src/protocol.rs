//! A store's habits over HTTP.
//!
//! A proxy can hide which store it is, so the signs of trouble of every store are looked for in every response.

pub struct Protocol {
    /// Words in lower case by which its `Server` header, or its complaint about a probe, gives it away.
    pub signs: &'static [&'static str],
    /// A response header that only it sends.
    pub own_header: Option<&'static str>,
    /// Whether a host of this name runs it.
    pub is_own_host: fn(&str) -> bool,
    pub probe: Option<Probe>,
    /// The request parameter that makes it give up on a query, and how its value is written.
    pub time_limit: Option<(&'static str, TimeUnit)>,
    /// Words in lower case by which its error says that a query ran out of time.
    pub timeout_signs: &'static [&'static str],
    /// What marks the body of a 429 as a time-out, and not as a request to slow down.
    pub timeout_as_429: Option<&'static str>,
    /// How an error starts if it quotes the whole query first, and how its cause starts after that.
    pub cause_after_query: Option<(&'static str, &'static str)>,
    /// What it writes between an error's cause and the query that it quotes after.
    pub query_after_cause: Option<&'static str>,
    /// Words in the `##` comment that ends a graph which it cut short.
    pub cut_notice: Option<&'static str>,
    /// The header that gives the row cap at which it cut an answer.
    pub row_cap_header: Option<&'static str>,
    /// The header, with its value, that marks an answer as partial.
    pub partial_header: Option<(&'static str, &'static str)>,
    /// It answers a time-out with the rows and counts that it has so far.
    pub gives_partial_answers: bool,
    /// It keeps the results of parts of queries, so that one formulation warms the next.
    pub caches_parts: bool,
}

impl Protocol {
    pub(crate) const PLAIN: Self = Self {
        signs: &[],
        own_header: None,
        is_own_host: |_| false,
        probe: None,
        time_limit: None,
        timeout_signs: &[],
        timeout_as_429: None,
        cause_after_query: None,
        query_after_cause: None,
        cut_notice: None,
        row_cap_header: None,
        partial_header: None,
        gives_partial_answers: false,
        caches_parts: false,
    };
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
