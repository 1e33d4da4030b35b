//! The guard that every request passes: it is a query, and no store could take it for an update.
//!
//! It goes by tokens and not by the tree, so that a query in a dialect that our parser lacks can still be run.

use sparql_syntax::{Kind, tokenize};

use super::{Failure, FailureKind};
use crate::results::Form;

const UPDATE_WORDS: [&str; 10] =
    ["INSERT", "DELETE", "MODIFY", "LOAD", "CLEAR", "CREATE", "DROP", "COPY", "MOVE", "ADD"];

pub fn read_form(text: &str) -> Result<Form, Failure> {
    // Some stores decode `\u` escapes before anything else, so that one can end a string or a comment.
    if text.contains("\\u") || text.contains("\\U") {
        scan(&decode_escapes(text))?;
    }
    scan(text)
}

fn scan(text: &str) -> Result<Form, Failure> {
    let refuse = |why: String| {
        let message = format!("{why}, so nothing was sent. Only SELECT, ASK, CONSTRUCT and DESCRIBE queries are.");
        Err(Failure::new(FailureKind::NotAQuery, message))
    };
    let (mut form, mut depth, mut has_ended) = (None, 0_i32, false);
    for token in tokenize(text).filter(|token| !matches!(token.kind, Kind::Whitespace | Kind::Comment)) {
        if has_ended {
            return refuse("There is more after a `;` that ends the query".to_owned());
        }
        match token.kind {
            Kind::SelectKw => form = form.or(Some(Form::Select)),
            Kind::AskKw => form = form.or(Some(Form::Ask)),
            Kind::ConstructKw | Kind::DescribeKw => form = form.or(Some(Form::Graph)),
            Kind::LBrace | Kind::LParen | Kind::LAnnotation if form.is_some() => depth += 1,
            Kind::RBrace | Kind::RParen | Kind::RAnnotation => depth -= 1,
            Kind::Semicolon => has_ended = depth <= 0,
            // A store may split a malformed token otherwise than we do.
            Kind::Word | Kind::BadIri | Kind::UnclosedString | Kind::CurlyString => {
                let mut words = text[token.range()].split(|c: char| !c.is_ascii_alphabetic());
                if let Some(word) =
                    words.find(|word| UPDATE_WORDS.iter().any(|update| update.eq_ignore_ascii_case(word)))
                {
                    return refuse(format!("{word} makes this an update, not a query"));
                }
            }
            _ => {}
        }
    }
    form.map_or_else(|| refuse("This is not a query".to_owned()), Ok)
}

fn decode_escapes(text: &str) -> String {
    let mut parts = text.split('\\');
    let mut decoded = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let end = if part.starts_with('U') { 9 } else { 5 };
        let digits = if part.starts_with(['u', 'U']) { part.get(1..end) } else { None };
        match digits.and_then(|digits| char::from_u32(u32::from_str_radix(digits, 16).ok()?)) {
            Some(c) => decoded.extend([c].into_iter().chain(part[end..].chars())),
            None => decoded.extend(["\\", part]),
        }
    }
    decoded
}
