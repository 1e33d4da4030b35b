//! Parses rewritten text again before it is offered: with our own parser, and with spargebra as a second opinion.

use std::mem::discriminant;

use spargebra::SparqlParser;
use spargebra::algebra::GraphPattern;
use sparql_estimate::Context;
use sparql_query::lower::LimitError;
use sparql_query::model::{Head, Query};
use sparql_query::scope::Vars;
use sparql_syntax::{Kind, tokenize};

use super::read;

/// spargebra recurses once per bracket and per link of a chain, and backtracks exponentially in nested calls.
const DEEPEST_BRACES: usize = 16;
const DEEPEST_BRACKETS: usize = 6;
const MOST_TOKENS: usize = 1500;

/// What is wrong with a rewritten text.
#[derive(Debug, thiserror::Error)]
pub enum Flaw {
    #[error(transparent)]
    Limit(#[from] LimitError),
    #[error("{0}")]
    Syntax(String),
    #[error("it is no query")]
    NoQuery,
    #[error("nothing changed")]
    Unchanged,
    #[error("the form or the columns changed")]
    OtherColumns,
    #[error("spargebra sees other columns")]
    DisputedColumns,
    #[error("spargebra: {0}")]
    Refused(String),
}

/// Checks `text`, a rewrite of the context's query.
pub fn confirm(cx: &Context, text: &str, keeps_results: bool) -> Result<(), Flaw> {
    let lowered = read(text, cx.options)?;
    if let Some(error) = lowered.errors.first() {
        return Err(Flaw::Syntax(error.message.clone()));
    }
    let query = lowered.query.as_ref().ok_or(Flaw::NoQuery)?;
    if text == cx.text {
        return Err(Flaw::Unchanged);
    }
    let (before, after) = (columns(cx.query), columns(query));
    // The order of the columns of `*` depends on the store, and is the printer's to keep.
    let is_same = before == after || cx.query.body.is_star() && sorted(before) == sorted(after.clone());
    if keeps_results && !(is_same && discriminant(&cx.query.body.head) == discriminant(&query.body.head)) {
        return Err(Flaw::OtherColumns);
    }
    if !lowered.vendor.is_empty() || !suits_spargebra(text) {
        return Ok(());
    }
    match spargebra_columns(text) {
        Ok(Some(theirs))
            if cx.options.parameters.is_empty()
                && sorted(theirs.iter().map(|var| var.as_str()).collect()) != sorted(after) =>
        {
            Err(Flaw::DisputedColumns)
        }
        // It also refuses some valid spellings, which the user may have used.
        Err(error) if suits_spargebra(cx.text) && spargebra_columns(cx.text).is_ok() => Err(error),
        _ => Ok(()),
    }
}

fn columns(query: &Query) -> Vec<&str> {
    let vars = match &query.body.head {
        Head::Select { columns, .. } if columns.is_empty() => Vars::of_select(&query.body).possible.iter().collect(),
        _ => query.body.columns().iter().map(|column| column.var).collect::<Vec<_>>(),
    };
    vars.into_iter().filter(|&var| !query.variables.is_blank(var)).map(|var| query.variables.name(var)).collect()
}

fn sorted(mut names: Vec<&str>) -> Vec<&str> {
    names.sort();
    names
}

fn suits_spargebra(text: &str) -> bool {
    let (mut braces, mut brackets) = (0usize, 0usize);
    tokenize(text).filter(|token| !token.kind.is_trivia()).enumerate().all(|(count, token)| {
        match token.kind {
            Kind::LBrace => braces += 1,
            Kind::RBrace => braces = braces.saturating_sub(1),
            Kind::LParen | Kind::LBracket => brackets += 1,
            Kind::RParen | Kind::RBracket => brackets = brackets.saturating_sub(1),
            _ => {}
        }
        count < MOST_TOKENS
            && braces <= DEEPEST_BRACES
            && brackets <= DEEPEST_BRACKETS
            && !text[token.start..].starts_with("<<")
    })
}

/// The columns of a SELECT query, or none for another form.
fn spargebra_columns(text: &str) -> Result<Option<Vec<spargebra::term::Variable>>, Flaw> {
    let parser =
        SparqlParser::new().with_base_iri("http://base.invalid/").map_err(|error| Flaw::Refused(error.to_string()))?;
    let parsed = parser.parse_query(text).map_err(|error| Flaw::Refused(error.to_string()))?;
    let spargebra::Query::Select { mut pattern, .. } = parsed else { return Ok(None) };
    loop {
        match pattern {
            GraphPattern::Slice { inner, .. } | GraphPattern::Distinct { inner } | GraphPattern::Reduced { inner } => {
                pattern = *inner;
            }
            GraphPattern::Project { variables, .. } => return Ok(Some(variables)),
            _ => return Ok(None),
        }
    }
}
