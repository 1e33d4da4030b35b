//! Completion. The word at the cursor is replaced by an IRI, which fits almost everywhere, and the text is parsed:
//! where that IRI lands in the tree says what can stand there.

use std::ops::Range;

use serde::Serialize;
use sparql_catalog::Catalog;
use sparql_query::Options;
use sparql_query::lower::{self, LimitError};
use sparql_query::offsets::{Edit, Offsets, TextRange, byte_offset};
use sparql_syntax::text::line_break;
use sparql_syntax::{Kind, Node, tokenize};

use super::candidates::candidates;
use super::facts::Facts;
use super::place::Place;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Completions {
    /// The text that an item replaces.
    pub range: TextRange,
    /// Already filtered by what is typed, and ranked.
    pub items: Vec<Completion>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Completion {
    pub label: String,
    pub kind: CompletionKind,
    pub insert: String,
    pub detail: String,
    /// Changes elsewhere that the item needs, such as its PREFIX line.
    pub edits: Vec<Edit>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
#[serde(rename_all = "lowercase")]
pub enum CompletionKind {
    Keyword,
    Function,
    Prefix,
    Variable,
    Class,
    Property,
    Value,
    Graph,
}

pub fn complete(text: &str, offset: u32, catalog: &Catalog, options: &Options) -> Result<Completions, LimitError> {
    let cursor = byte_offset(text, offset);
    let offsets = Offsets::new(text);
    let Some(word) = word_at(text, cursor) else {
        return Ok(Completions { range: offsets.range(cursor..cursor), items: Vec::new() });
    };
    // An unfinished statement must not swallow the one on the next line.
    let ends_line = text[word.end..].trim_start_matches([' ', '\t']).starts_with(['\n', '\r']);
    let probe = format!("{} <> {}{}", &text[..word.start], if ends_line { "." } else { "" }, &text[word.end..]);
    let parse = lower::parse(&probe, options)?;
    let mut items = Vec::new();
    if let Some(place) = Place::at(parse.root(), word.start + 1) {
        let facts = Facts::new(&probe, &parse, &place, catalog, options);
        let declaration = declaration_edit(text, parse.root(), word.start, &offsets);
        items = candidates(&text[word.start..cursor], &place, &facts, declaration);
    }
    Ok(Completions { range: offsets.range(word), items })
}

/// The word that is being typed, which may be empty; none in a comment, a closed string or a number.
fn word_at(text: &str, cursor: usize) -> Option<Range<usize>> {
    let Some(token) = tokenize(text).find(|token| token.end >= cursor).filter(|token| token.start < cursor) else {
        return Some(cursor..cursor);
    };
    match token.kind {
        Kind::Iri if token.end == cursor => None,
        Kind::Var | Kind::Question | Kind::Word | Kind::PrefixedName | Kind::Iri => Some(token.range()),
        // An editor that closes quotes as they are typed leaves the cursor before the closing one.
        Kind::String if token.end == cursor + 1 => Some(token.range()),
        Kind::BadIri | Kind::UnclosedString => Some(token.start..cursor),
        kind if kind.is_keyword() => Some(token.range()),
        kind if kind.starts_literal() || matches!(kind, Kind::Comment | Kind::LangTag | Kind::BlankLabel) => None,
        _ => Some(cursor..cursor),
    }
}

/// Where a new PREFIX line goes, as an edit whose text has `{}` for the line.
fn declaration_edit(text: &str, root: Node<'_>, before: usize, offsets: &Offsets) -> Edit {
    let prologue =
        root.children().filter(|it| matches!(it.kind(), Kind::PrefixDecl | Kind::BaseDecl) && it.range().end <= before);
    let (at, text) = match prologue.last() {
        Some(last) => {
            let end = last.range().end;
            let rest = text[end..].split(['\n', '\r']).next().unwrap_or_default();
            let has_comment = rest.trim_start().starts_with('#');
            (end + if has_comment { rest.len() } else { 0 }, format!("{}{{}}", line_break(text)))
        }
        None => (
            root.children().next().map_or(0, |first| first.range().start).min(before),
            format!("{{}}{}", line_break(text)),
        ),
    };
    Edit { start: offsets.to_utf16(at), end: offsets.to_utf16(at), text }
}
