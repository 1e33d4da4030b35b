//! Finds the spellings of placeholders, before the text is split into tokens.

use std::ops::Range;

use crate::{Kind, Token, tokenize};

/// A longer spelling is taken for something else, which also keeps the scan linear.
const LONGEST: usize = 200;
/// After these, a brace opens a group.
const GROUP_WORDS: &[&str] = &["WHERE", "ASK", "OPTIONAL", "MINUS", "UNION", "EXISTS", "CONSTRUCT", "DATA"];
/// Alone in braces, or before a bracket, these are SPARQL.
const OWN_WORDS: &[&str] = &["TRUE", "FALSE", "UNDEF"];
const PATTERN_WORDS: &[&str] = &["FILTER", "BIND", "VALUES", "SELECT", "LET"];

#[derive(Default)]
pub(super) struct Scan {
    pub spellings: Vec<Range<usize>>,
    /// Where the `{{` and `}}` of a format string start.
    pub doubled_braces: Vec<usize>,
}

pub(super) fn scan(text: &str) -> Scan {
    if let Some(format) = as_format_string(text) {
        return format;
    }
    let mut spellings = Vec::new();
    // Few texts get as far as needing the tokens.
    let mut tokens = tokenize(text).peekable();
    let mut at = 0;
    while let Some(distance) = text.as_bytes()[at..].iter().position(|byte| matches!(byte, b'{' | b'%' | b'$')) {
        at += distance;
        let Some(length) = length_at(&text[..at], &text[at..]) else {
            at += 1;
            continue;
        };
        while tokens.next_if(|token| token.end <= at).is_some() {}
        let leaves = |token: &Token| token.kind == Kind::String && token.end < at + length;
        if tokens.peek().is_some_and(leaves) {
            at += 1;
            continue;
        }
        spellings.push(at..at + length);
        at += length;
    }
    Scan { spellings, doubled_braces: Vec::new() }
}

/// A template for Python's `format` doubles every brace but those of its fields.
fn as_format_string(text: &str) -> Option<Scan> {
    let (mut scan, mut at) = (Scan::default(), 0);
    while let Some(distance) = text.as_bytes()[at..].iter().position(|byte| matches!(byte, b'{' | b'}')) {
        at += distance;
        let rest = &text[at..];
        if rest.starts_with("{{") || rest.starts_with("}}") {
            scan.doubled_braces.push(at);
            at += 2;
            continue;
        }
        let inside = enclosed(rest, "{", "}").filter(|it| is_field(it) || it.bytes().all(|b| b.is_ascii_digit()))?;
        scan.spellings.push(at..at + inside.len() + 2);
        at += inside.len() + 2;
    }
    // Without a name or a string around it, `{}` is a group.
    let is_sure = |field: &Range<usize>| {
        let before = &text[..field.start];
        !opens_group(before) && (field.len() > 2 || before.ends_with(['<', '"', ':']))
    };
    (!scan.doubled_braces.is_empty() && scan.spellings.iter().any(is_sure)).then_some(scan)
}

fn length_at(before: &str, rest: &str) -> Option<usize> {
    if let Some(inside) = enclosed(rest, "${", "}") {
        let starts_name = inside.trim_start().starts_with(|c: char| c.is_alphanumeric() || "_%".contains(c));
        return (starts_name && !inside.contains('{')).then_some(inside.len() + 3);
    }
    if let Some(specifier) = rest.strip_prefix('%') {
        return percent_length(before, specifier);
    }
    if let Some(inside) = enclosed(rest, "{%", "%}").filter(|inside| inside.starts_with([' ', '-'])) {
        return Some(inside.len() + 4);
    }
    if let Some(inside) = enclosed(rest, "{{{", "}}}").filter(|inside| is_expression(inside)) {
        return (!opens_group(before)).then_some(inside.len() + 6);
    }
    if let Some(inside) = enclosed(rest, "{{", "}}").filter(|inside| is_expression(inside)) {
        return Some(inside.len() + 4);
    }
    let inside = enclosed(rest, "{", "}").filter(|inside| is_field(inside))?;
    // In a regular expression, `\p{L}` is a class of characters.
    let is_class = before.ends_with("\\p") || before.ends_with("\\P") || before.ends_with('\\');
    (!is_class && !opens_group(before) && !is_one_of(inside, OWN_WORDS)).then_some(inside.len() + 2)
}

/// `%s`, `%d`, `%(name)s` or `%1$s`
fn percent_length(before: &str, specifier: &str) -> Option<usize> {
    let key = match enclosed(specifier, "(", ")") {
        Some(name) if is_field(name) => name.len() + 2,
        _ if matches!(specifier.as_bytes(), [b'1'..=b'9', b'$', ..]) => 2,
        _ => 0,
    };
    let after = specifier[key..].strip_prefix(['s', 'd'])?;
    if key > 0 {
        return Some(key + 2);
    }
    // `%d0` is an escape in an IRI, and after these words `%s` names a subquery.
    let names_subquery = is_one_of(last_word(before), &["AS", "INCLUDE"]) && !after.trim_start().starts_with(')');
    (!after.starts_with(char::is_alphanumeric) && !names_subquery && !before.ends_with('\\')).then_some(2)
}

/// What stands between `open`, with which the text starts, and the next `close` on that line.
fn enclosed<'a>(text: &'a str, open: &str, close: &str) -> Option<&'a str> {
    let rest = text.strip_prefix(open)?;
    let line = rest.bytes().take(LONGEST).take_while(|byte| !matches!(byte, b'\n' | b'\r')).count();
    let length = rest.as_bytes()[..line].windows(close.len()).position(|bytes| bytes == close.as_bytes())?;
    Some(&rest[..length])
}

fn name_length(text: &str) -> usize {
    if !text.starts_with(|c: char| c.is_alphabetic() || c == '_') {
        return 0;
    }
    text.find(|c: char| !c.is_alphanumeric() && !"_.".contains(c)).unwrap_or(text.len())
}

/// `name`, `item.name` or `name!r`
fn is_field(text: &str) -> bool {
    let length = name_length(text);
    length > 0 && matches!(&text[length..], "" | "!r" | "!s")
}

/// What Jinja, Mustache and their kin allow between `{{` and `}}`, and a group in a group does not.
fn is_expression(text: &str) -> bool {
    let is_section = text.starts_with(['#', '/', '^', '&']);
    let text = text[usize::from(is_section)..].trim().trim_start_matches('.');
    let (name, rest) = text.split_at(name_length(text));
    let is_continued = is_section || rest.trim_start().starts_with(['|', '(', '[', '-']);
    let is_sparql = is_one_of(name, OWN_WORDS) || !rest.is_empty() && is_one_of(name, PATTERN_WORDS);
    !name.is_empty() && !is_sparql && !rest.contains(['{', '?']) && (rest.is_empty() || is_continued)
}

fn opens_group(before: &str) -> bool {
    let word = last_word(before);
    let earlier = &before.trim_end()[..before.trim_end().len() - word.len()];
    let is_values = earlier.strip_suffix(['?', '$']).is_some_and(|it| last_word(it).eq_ignore_ascii_case("VALUES"));
    let is_star = word.is_empty() && earlier.strip_suffix('*').is_some_and(|it| is_one_of(last_word(it), &["SELECT"]));
    is_values || is_star || is_one_of(word, GROUP_WORDS) && !earlier.ends_with(['?', '$', ':'])
}

fn last_word(text: &str) -> &str {
    let text = text.trim_end();
    let length = text.bytes().rev().take(LONGEST).take_while(|b| b.is_ascii_alphanumeric() || *b == b'_').count();
    &text[text.len() - length..]
}

fn is_one_of(word: &str, words: &[&str]) -> bool {
    words.iter().any(|known| known.eq_ignore_ascii_case(word))
}
