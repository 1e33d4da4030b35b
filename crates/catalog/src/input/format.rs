//! Tells formats apart by content, since file extensions are often wrong.

use crate::error::{Cause, Fallible};

/// How much text [`Format::of`] needs, unless the file is shorter.
pub(crate) const HEAD_BYTES: usize = 16 << 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    /// Turtle, TriG, N-Triples or N-Quads.
    Turtle,
    RdfXml,
    JsonLd,
    JsonResults,
    /// CSV or TSV.
    Table,
    JenaStats,
}

pub(crate) fn is_gzip(start: &[u8]) -> bool {
    start.starts_with(&[0x1F, 0x8B])
}

impl Format {
    pub fn of(text: &str) -> Fallible<Self> {
        let head = head_of(text, HEAD_BYTES);
        if head.get(257..263) == Some("ustar\0") || head.get(257..263) == Some("ustar ") {
            return Err(Cause::TarArchive);
        }
        if head.starts_with("version https://git-lfs") {
            return Err(Cause::LfsPointer);
        }
        if head.trim_start().starts_with("```") {
            return Err(Cause::CodeFence);
        }
        let mut lines =
            head.split(['\n', '\r']).map(str::trim).filter(|line| !line.is_empty() && !line.starts_with(['#', ';']));
        let first = lines.clone().next().unwrap_or_default();
        let mut marks = lines.clone().flat_map(str::chars).filter(|c| !c.is_whitespace());
        Ok(match (marks.next(), marks.next(), marks.next()) {
            (Some('<'), ..) if is_markup(first) => return markup_format(head),
            (Some('{'), Some('"'), _) if is_results(head) => Self::JsonResults,
            (Some('{'), Some('"'), _) | (Some('['), Some('{'), _) => Self::JsonLd,
            (Some('('), Some('s'), Some('t')) | (Some('('), Some('p'), Some('r')) if head.contains("(stats") => {
                Self::JenaStats
            }
            _ if !starts_like_turtle(first) && lines.any(is_table_row) => Self::Table,
            _ => Self::Turtle,
        })
    }
}

/// At most `bytes` from the start, cut between characters.
pub(crate) fn head_of(text: &str, bytes: usize) -> &str {
    (0..=bytes.min(text.len())).rev().find_map(|end| text.get(..end)).unwrap_or_default()
}

fn is_results(head: &str) -> bool {
    let has_keys = head.contains("\"bindings\"") || (head.contains("\"head\"") && head.contains("\"vars\""));
    has_keys && !head.contains("\"@context\"")
}

/// Several cells, or the lone IRI of a table that lacks its counts.
fn is_table_row(line: &str) -> bool {
    line.contains([',', ';', '\t']) || (line.contains("://") && !line.contains(' '))
}

fn starts_like_turtle(line: &str) -> bool {
    let word = line.split_whitespace().next().unwrap_or_default();
    let is_keyword = ["prefix", "base", "graph", "version"].iter().any(|keyword| word.eq_ignore_ascii_case(keyword));
    let is_name = word.contains(':') && !word.ends_with(':') && !word.contains("://") && !word.contains([',', ';']);
    (is_keyword && !line.contains('\t')) || is_name || line.starts_with(['@', '<', '[', '(', '{'])
}

/// Whether a line that starts with `<` opens a tag rather than an IRI, which has no spaces.
fn is_markup(line: &str) -> bool {
    let tag = line[1..].split('>').next().unwrap_or_default();
    let is_html = ["html", "head", "body", "h1", "title", "pre"].iter().any(|name| tag.eq_ignore_ascii_case(name));
    let name = tag.split_whitespace().next().unwrap_or_default();
    let is_name = !name.contains(['/', '<', '#']);
    is_html || tag.starts_with(['?', '!']) || (is_name && (name != tag || !line.contains('>')))
}

fn markup_format(head: &str) -> Fallible<Format> {
    let lower = head.to_ascii_lowercase();
    if lower.contains("www.w3.org/2005/sparql-results") {
        return Err(Cause::XmlResults);
    }
    let is_html = ["<!doctype html", "<html", "<body", "<h1", "<title>"].iter().any(|tag| lower.contains(tag));
    if !is_html || lower.contains("<rdf:rdf") {
        return Ok(Format::RdfXml);
    }
    let title = lower.find("<title>").and_then(|at| head[at + "<title>".len()..].split('<').next());
    let title = title.map(|title| format!(" titled {:?}", head_of(title.trim(), 80))).unwrap_or_default();
    Err(Cause::HtmlPage { title })
}
