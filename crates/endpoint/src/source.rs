//! What this crate needs to know of a query's text.

use std::ops::Range;

use sparql_advisor::Report;
use sparql_catalog::Catalog;
use sparql_query::model::Query;
use sparql_query::{Options, lower};
use sparql_syntax::{Kind, Token, tokenize};

use crate::protocol::{Failure, FailureKind};

pub fn invalid(error: impl std::fmt::Display) -> Failure {
    Failure::new(FailureKind::InvalidRequest, error.to_string())
}

pub fn analyze(text: &str, catalog: &Catalog, options: &Options) -> Result<Report, Failure> {
    sparql_advisor::analyze(text, catalog, options).map_err(invalid)
}

pub fn model_of(text: &str) -> Result<Option<Query>, Failure> {
    Ok(lower::read(text, &Options::default()).map_err(invalid)?.query)
}

pub fn significant_tokens(text: &str) -> impl Iterator<Item = Token> {
    tokenize(text).filter(|token| !token.kind.is_trivia())
}

/// Whether two queries differ in layout alone.
pub fn same_tokens(one: &str, other: &str) -> bool {
    let words =
        |text| significant_tokens(text).filter(|token| token.kind != Kind::Dot).map(move |token| &text[token.range()]);
    words(one).eq(words(other))
}

/// The query with `LIMIT limit` in place of the LIMIT and OFFSET among its `modifiers`.
pub fn without_slice(text: &str, modifiers: Range<usize>, limit: u64) -> String {
    let own = &text[modifiers.clone()];
    let mut depth = 0;
    let slice = significant_tokens(own).find(|token| {
        depth += i32::from(token.kind == Kind::LBrace) - i32::from(token.kind == Kind::RBrace);
        depth == 0 && matches!(token.kind, Kind::LimitKw | Kind::OffsetKw)
    });
    let start = slice.map_or(modifiers.end, |token| modifiers.start + token.start);
    format!("{} LIMIT {limit} {}", &text[..start], &text[modifiers.end..])
}
