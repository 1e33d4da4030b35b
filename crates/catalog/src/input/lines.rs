//! A fast reader for the plain lines that make up nearly all of an N-Triples or N-Quads dump.
//!
//! It numbers terms straight from the text. Any line that it does not recognise goes to oxttl.

use memchr::{memchr, memchr2, memchr3};

use crate::terms::{TermId, Terms};

const STRING_SUFFIX: &str = "^^<http://www.w3.org/2001/XMLSchema#string>";

/// Subject, predicate, object and graph name.
pub(crate) type Statement = (TermId, TermId, TermId, Option<TermId>);

pub(crate) fn read_plain_line(line: &str, terms: &mut Terms) -> Option<Statement> {
    let (subject, rest) = node(line)?;
    let (predicate, rest) = iri(rest)?;
    let (object, rest) = if rest.starts_with('"') { literal(rest)? } else { node(rest)? };
    let (graph, rest) = node(rest).map_or((None, rest), |(graph, rest)| (Some(graph), rest));
    if rest.trim_ascii_end() != "." {
        return None;
    }
    let mut intern = |token: &str| match token.strip_prefix("_:") {
        Some(label) => terms.intern_blank(label),
        None => terms.intern_key(token),
    };
    Some((intern(subject), intern(predicate), intern(object), graph.map(intern)))
}

fn split(text: &str, at: usize) -> (&str, &str) {
    let (token, rest) = text.split_at(at);
    (token, rest.trim_ascii_start())
}

fn iri(text: &str) -> Option<(&str, &str)> {
    let inner = text.strip_prefix('<')?.as_bytes();
    let end = memchr3(b'>', b'\\', b'<', inner).filter(|&at| inner[at] == b'>')?;
    Some(split(text, end + 2))
}

fn node(text: &str) -> Option<(&str, &str)> {
    let Some(label) = text.strip_prefix("_:") else { return iri(text) };
    let end = label.bytes().position(|byte| !byte.is_ascii_alphanumeric() && byte != b'_' && byte != b'-')?;
    (end > 0 && label.as_bytes()[end].is_ascii_whitespace()).then(|| split(text, end + 2))
}

/// A literal whose text is already its key in [`Terms`], but for `xsd:string`.
fn literal(text: &str) -> Option<(&str, &str)> {
    let inner = &text.as_bytes()[1..];
    let end = memchr2(b'"', b'\\', inner).filter(|&at| inner[at] == b'"')? + 2;
    let suffix = &text[end..];
    if let Some(rest) = suffix.strip_prefix(STRING_SUFFIX) {
        Some((&text[..end], rest.trim_ascii_start()))
    } else if let Some(datatype) = suffix.strip_prefix("^^") {
        let (datatype, _) = iri(datatype)?;
        memchr(b'"', datatype.as_bytes()).is_none().then(|| split(text, end + 2 + datatype.len()))
    } else if let Some(tag) = suffix.strip_prefix('@') {
        let length = tag.bytes().position(|byte| !byte.is_ascii_lowercase() && byte != b'-')?;
        let is_plain = tag[..length].split('-').all(|part| !part.is_empty());
        is_plain.then(|| split(text, end + 1 + length))
    } else {
        Some(split(text, end))
    }
}
