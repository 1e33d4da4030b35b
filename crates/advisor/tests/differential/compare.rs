//! Whether a rewritten query gives only answers that the original allows.

use std::fmt::Write;
use std::mem::discriminant;

use spargebra::Query;
use spargebra::algebra::GraphPattern;

use crate::reference::{Choices, Outcome, Row, Skip, Store};

/// How many of the original's outcomes are searched for an answer before the comparison gives up.
const MOST_OUTCOMES: usize = 200;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    Same,
    Differs(String),
    /// A result was too large, or the original allows too many answers to list.
    Undecided,
}

pub struct Original<'a> {
    store: &'a Store,
    query: Query,
    is_star: bool,
    outcomes: Vec<Outcome>,
    /// `None` once every outcome is listed.
    choices: Option<Choices>,
}

impl<'a> Original<'a> {
    pub fn new(store: &'a Store, query: Query, text: &str) -> Result<Self, Skip> {
        let is_star = selects_star(text);
        let mut original = Self { store, query, is_star, outcomes: Vec::new(), choices: Some(Choices::default()) };
        original.list_another()?;
        Ok(original)
    }

    pub fn has_rows(&self) -> bool {
        self.outcomes[0].shares().any(|(_, share)| share > 0)
    }

    pub fn compare(&mut self, rewritten: &Query, text: &str) -> Verdict {
        let (mut before, mut after) = (columns(&self.query), columns(rewritten));
        // The standard gives the columns of `*` no order.
        if self.is_star || selects_star(text) {
            before.sort_unstable();
            after.sort_unstable();
        }
        if discriminant(&self.query) != discriminant(rewritten) || before != after {
            return Verdict::Differs(format!("the form or the columns differ: {before:?} became {after:?}"));
        }
        let mut choices = Choices::default();
        let verdict = self.compare_once(rewritten, &mut choices);
        if verdict == Verdict::Same && choices.advance() {
            for seed in 0..2 {
                if let differs @ Verdict::Differs(_) = self.compare_once(rewritten, &mut Choices::random(seed)) {
                    return differs;
                }
            }
        }
        verdict
    }

    fn compare_once(&mut self, rewritten: &Query, choices: &mut Choices) -> Verdict {
        let Ok(outcome) = self.store.evaluate(rewritten, choices) else { return Verdict::Undecided };
        for answer in [outcome.answer(false), outcome.answer(true)] {
            let mut searched = 0;
            while !self.outcomes[searched..].iter().any(|outcome| outcome.allows(&answer)) {
                searched = self.outcomes.len();
                if self.choices.is_none() {
                    return Verdict::Differs(self.describe(&answer));
                }
                if searched == MOST_OUTCOMES || self.list_another().is_err() {
                    return Verdict::Undecided;
                }
            }
        }
        Verdict::Same
    }

    fn list_another(&mut self) -> Result<(), Skip> {
        if let Some(choices) = &mut self.choices {
            let outcome = self.store.evaluate(&self.query, choices);
            if outcome.is_err() {
                *choices = Choices::default();
            } else if !choices.advance() {
                self.choices = None;
            }
            self.outcomes.push(outcome?);
        }
        Ok(())
    }

    fn describe(&self, answer: &[Row]) -> String {
        let mut text = String::new();
        for (side, rows) in [("before", self.outcomes[0].answer(false).as_slice()), ("after", answer)] {
            let shown: Vec<_> = rows.iter().take(6).map(|row| self.store.terms.show(row)).collect();
            writeln!(text, "{side}: {} rows {}", rows.len(), shown.join(" ")).unwrap();
        }
        text
    }
}

fn columns(query: &Query) -> Vec<&str> {
    let Query::Select { pattern, .. } = query else { return Vec::new() };
    let mut pattern = pattern;
    loop {
        pattern = match pattern {
            GraphPattern::Slice { inner, .. } | GraphPattern::Distinct { inner } | GraphPattern::Reduced { inner } => {
                inner
            }
            GraphPattern::Project { variables, .. } => return variables.iter().map(|v| v.as_str()).collect(),
            _ => return Vec::new(),
        };
    }
}

/// The algebra does not say whether the text had `*`.
fn selects_star(text: &str) -> bool {
    let comments = comments(text);
    let code = comments.iter().fold(text.to_owned(), |code, comment| code.replacen(comment, "", 1)).to_lowercase();
    let head = code.split_once("select").map_or("", |(_, head)| head);
    head.trim_start().trim_start_matches("distinct").trim_start_matches("reduced").trim_start().starts_with('*')
}

/// The comments of a valid query, found without the advisor's lexer.
pub fn comments(text: &str) -> Vec<&str> {
    let mut found = Vec::new();
    let mut rest = text;
    while let Some(at) = rest.find(['#', '"', '\'', '<', '\\']) {
        rest = &rest[at..];
        let length = match rest.as_bytes()[0] {
            b'#' => {
                let comment = &rest[..rest.find(['\r', '\n']).unwrap_or(rest.len())];
                found.push(comment.trim_end());
                comment.len()
            }
            b'<' => {
                let end = rest[1..].find(|c: char| c <= ' ' || "<>\"{}|^`".contains(c));
                end.filter(|&end| rest[1 + end..].starts_with('>')).map_or(1, |end| end + 2)
            }
            b'\\' => 2,
            _ => string_length(rest),
        };
        rest = rest.get(length..).unwrap_or("");
    }
    found
}

fn string_length(text: &str) -> usize {
    let quote = &text.as_bytes()[..if text.starts_with("\"\"\"") || text.starts_with("'''") { 3 } else { 1 }];
    let mut at = quote.len();
    while at < text.len() && !text.as_bytes()[at..].starts_with(quote) {
        at += if text.as_bytes()[at] == b'\\' { 2 } else { 1 };
    }
    at + quote.len()
}
