//! Finds the cause in what a server says of an error.

use json_event_parser::{JsonEvent, SliceJsonParser};
use sparql_stores::lookup::protocols;

use crate::words::excerpt;

pub(super) const QUOTED_CHARS: usize = 400;
/// Java puts these before a cause once for each thread and layer that it passes.
const WRAPPERS: [&str; 3] =
    ["java.util.concurrent.ExecutionException: ", "java.lang.RuntimeException: ", "java.lang.Exception: "];

/// The part of an error body that is worth showing: a page's text, a stack trace's cause, or else its start.
pub(super) fn server_words(body: &str) -> String {
    if is_html(body.as_bytes()) {
        return excerpt(&page_text(body), QUOTED_CHARS / 2);
    }
    if let Some(cause) = cause_in_json(body) {
        return excerpt(&cause, QUOTED_CHARS);
    }
    let mut leads = protocols().filter_map(|protocol| protocol.cause_after_query);
    let lead = leads.find(|(opening, _)| body.starts_with(opening));
    let start = lead.and_then(|(_, cause)| body.find(cause)).unwrap_or(0);
    let stack_trace = "\n\tat ";
    let ends = protocols().filter_map(|protocol| protocol.query_after_cause).chain([stack_trace]);
    let cause = ends.fold(&body[start..], |text, end| text.split(end).next().unwrap_or_default());
    excerpt(&WRAPPERS.iter().fold(cause.to_owned(), |text, wrapper| text.replace(wrapper, "")), QUOTED_CHARS)
}

/// The cause of the error that a store has appended to an answer, of which this is the end.
pub(super) fn error_in_answer(tail: &str) -> Option<String> {
    protocols().find_map(|protocol| {
        let opening = protocol.error_in_answer?;
        let error = &tail[tail.rfind(opening)?..];
        let quotes_query = protocol.cause_after_query.is_some();
        Some(server_words(if quotes_query { error } else { &error[opening.len()..] }))
    })
}

pub(super) fn is_timeout(words: &str) -> bool {
    let words = words.to_ascii_lowercase();
    protocols().flat_map(|protocol| protocol.timeout_signs).any(|sign| words.contains(sign))
}

fn cause_in_json(body: &str) -> Option<String> {
    let mut parser = SliceJsonParser::new(body.as_bytes());
    loop {
        match parser.parse_next().ok()? {
            JsonEvent::ObjectKey(key) if protocols().any(|protocol| protocol.cause_in_json == Some(&key)) => break,
            JsonEvent::Eof => return None,
            _ => {}
        }
    }
    let JsonEvent::String(cause) = parser.parse_next().ok()? else { return None };
    Some(cause.into_owned())
}

pub(super) fn is_html(body: &[u8]) -> bool {
    let start = String::from_utf8_lossy(&body[..body.len().min(512)]).to_ascii_lowercase();
    let start = start.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
    let has_tag = ["<!doctype html", "<html>", "<html "].iter().any(|tag| start.contains(tag));
    has_tag && ["<!", "<html", "<?xml"].iter().any(|opening| start.starts_with(opening)) && !start.contains("<sparql")
}

fn page_text(page: &str) -> String {
    let mut text = String::new();
    for (tag, after) in page.split('<').filter_map(|part| part.split_once('>')) {
        let tag = tag.to_ascii_lowercase();
        if !tag.starts_with("style") && !tag.starts_with("script") {
            text.extend([after, " "]);
        }
    }
    text
}
