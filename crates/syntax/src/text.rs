//! The values that tokens spell, and the lines of a text.

use std::borrow::Cow;
use std::ops::Range;

use crate::characters::code_point;
pub use crate::characters::{is_name_char, is_name_start, is_variable_char};
use crate::{Kind, tokenize};

/// Whether the text can follow a prefix as it is, with no escapes.
pub fn is_plain_local_name(text: &str) -> bool {
    !text.contains('\\') && crate::lexer::local_length(text) == text.len()
}

/// The prefix, without its colon, and the unescaped local part of a prefixed name.
pub fn split_prefixed_name(token: &str) -> (&str, Cow<'_, str>) {
    let (prefix, local) = token.split_once(':').unwrap_or((token, ""));
    (prefix, if local.contains('\\') { local.replace('\\', "").into() } else { local.into() })
}

/// The IRI that an IRI token spells, not yet resolved against a base.
pub fn iri_value(token: &str) -> Cow<'_, str> {
    let inner = token.strip_prefix('<').unwrap_or(token);
    unescape(inner.strip_suffix('>').unwrap_or(inner))
}

/// The value of a string token.
pub fn string_value(token: &str) -> Cow<'_, str> {
    let mut chars = token.chars();
    if is_long_string(token) {
        return unescape(token.get(3..token.len() - 3).unwrap_or_default());
    }
    chars.next();
    chars.next_back();
    unescape(chars.as_str())
}

pub(crate) fn is_long_string(token: &str) -> bool {
    token.starts_with("\"\"\"") || token.starts_with("'''")
}

fn unescape(text: &str) -> Cow<'_, str> {
    if !text.contains('\\') {
        return text.into();
    }
    let mut value = String::with_capacity(text.len());
    let mut copied = 0;
    for (range, meaning) in escapes(text) {
        if let Some(c) = meaning {
            value.push_str(&text[copied..range.start]);
            value.push(c);
            copied = range.end;
        }
    }
    value.push_str(&text[copied..]);
    value.into()
}

/// Each backslash escape in the text, with its character if it is valid.
pub(crate) fn escapes(text: &str) -> impl Iterator<Item = (Range<usize>, Option<char>)> {
    let mut at = 0;
    std::iter::from_fn(move || {
        let start = at + text[at..].find('\\')?;
        let letter = text[start + 1..].chars().next();
        at = start + 1 + letter.map_or(0, char::len_utf8);
        let meaning = match letter {
            Some('t') => Some('\t'),
            Some('b') => Some('\u{8}'),
            Some('n') => Some('\n'),
            Some('r') => Some('\r'),
            Some('f') => Some('\u{C}'),
            Some('"' | '\'' | '\\') => letter,
            Some('u' | 'U') => {
                let wanted = if letter == Some('u') { 4 } else { 8 };
                at += text[at..].bytes().take(wanted).take_while(u8::is_ascii_hexdigit).count();
                code_point(&text[start..])
            }
            _ => None,
        };
        Some((start..at, meaning))
    })
}

/// A line ends with LF, CRLF or CR.
pub const LINE_ENDS: [char; 2] = ['\n', '\r'];

/// The lines of a text, each with its line end.
pub fn lines(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        if text.is_empty() {
            return None;
        }
        let end = text.find(LINE_ENDS).map_or(text.len(), |at| at + if text[at..].starts_with("\r\n") { 2 } else { 1 });
        let (line, rest) = text.split_at(end);
        text = rest;
        Some(line)
    })
}

/// The line break that a query uses first. Those within a long string are data, and say nothing of the layout.
pub fn line_break(text: &str) -> &'static str {
    let mut gaps = tokenize(text).filter(|token| token.kind == Kind::Whitespace);
    let first = gaps.find_map(|gap| Some(gap.start + text[gap.start..gap.end].find(LINE_ENDS)?));
    match first.map(|at| &text.as_bytes()[at..]) {
        Some([b'\r', b'\n', ..]) => "\r\n",
        Some([b'\r', ..]) => "\r",
        _ => "\n",
    }
}

/// The line of a byte offset, counted from 1.
pub fn line_at(text: &str, offset: usize) -> usize {
    let ends_line = |&(at, end): &(usize, &str)| end == "\n" || !text[at + 1..].starts_with('\n');
    text[..offset].match_indices(LINE_ENDS).filter(ends_line).count() + 1
}
