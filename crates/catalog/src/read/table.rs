//! SPARQL results in CSV, TSV or JSON, as rows of plain text.

use json_event_parser::{JsonEvent, SliceJsonParser};

use crate::error::{Cause, Fallible};

pub(super) struct Table {
    pub header: Vec<String>,
    /// Each with its line, or for JSON its position, counted from 1.
    pub rows: Vec<(usize, Vec<String>)>,
}

pub(super) fn looks_like_iri(cell: &str) -> bool {
    let scheme = cell.split_once(':').filter(|(_, rest)| !rest.is_empty()).map_or("", |(scheme, _)| scheme);
    scheme.starts_with(|c: char| c.is_ascii_alphabetic())
        && scheme.chars().all(|c| c.is_ascii_alphanumeric() || "+-.".contains(c))
        && !cell.contains(char::is_whitespace)
}

/// The header is the row before the first that holds an IRI, so titles and notes above it do no harm.
pub(super) fn read_delimited(text: &str) -> Fallible<Table> {
    let has_iri = |cells: &[String]| cells.len() > 1 && cells.iter().any(|cell| looks_like_iri(cell));
    for delimiter in ['\t', ';', ','] {
        let mut rows = split(text, delimiter);
        rows.retain(|(_, cells)| cells.iter().any(|cell| !cell.is_empty()) && !cells[0].starts_with('#'));
        if let Some(first) = rows.iter().position(|(_, cells)| has_iri(cells))
            && let Some((_, header)) = rows[..first].iter().rfind(|(_, cells)| is_header(cells))
        {
            return Ok(Table { header: header.clone(), rows: rows.split_off(first) });
        }
    }
    Err(Cause::UnknownFormat)
}

fn is_header(cells: &[String]) -> bool {
    let is_name = |cell: &&String| cell.trim_start_matches('?').starts_with(char::is_alphabetic);
    cells.iter().filter(is_name).count() > 1
}

fn split(text: &str, delimiter: char) -> Vec<(usize, Vec<String>)> {
    let (mut rows, mut cells, mut cell) = (Vec::new(), Vec::new(), String::new());
    let (mut line, mut quoted) = (1, false);
    let mut characters = text.chars().chain(['\n']).peekable();
    while let Some(c) = characters.next() {
        let ends_line = c == '\n' || (c == '\r' && characters.peek() != Some(&'\n'));
        match c {
            '"' if quoted && characters.next_if_eq(&'"').is_some() => cell.push('"'),
            '\\' if quoted && delimiter == '\t' => cell.extend(characters.next()),
            '"' if quoted || cell.trim().is_empty() => quoted = !quoted,
            _ if !quoted && (c == delimiter || ends_line) => {
                cells.push(plain(&std::mem::take(&mut cell)));
                if ends_line {
                    rows.push((line, std::mem::take(&mut cells)));
                }
            }
            _ => cell.push(c),
        }
        line += usize::from(ends_line);
    }
    rows
}

/// A cell without the brackets and datatype that TSV results give it.
fn plain(cell: &str) -> String {
    let value = cell.split("^^").next().unwrap_or_default().trim();
    value.strip_prefix('<').and_then(|iri| iri.strip_suffix('>')).unwrap_or(value).trim_matches('"').to_owned()
}

pub(super) fn read_json(text: &str) -> Fallible<Table> {
    let mut table = Table { header: Vec::new(), rows: Vec::new() };
    let mut parser = SliceJsonParser::new(text.as_bytes());
    // The current key of each open object.
    let mut path: Vec<String> = Vec::new();
    loop {
        let in_bindings = path.get(1).is_some_and(|key| key == "bindings");
        match parser.parse_next().map_err(|error| Cause::Json(error.to_string()))? {
            JsonEvent::Eof => return Ok(table),
            JsonEvent::StartObject => {
                if in_bindings && path.len() == 2 {
                    table.rows.push((table.rows.len() + 1, Vec::new()));
                }
                path.push(String::new());
            }
            JsonEvent::EndObject => _ = path.pop(),
            JsonEvent::ObjectKey(key) => path.last_mut().into_iter().for_each(|last| *last = key.to_string()),
            JsonEvent::String(value) | JsonEvent::Number(value)
                if in_bindings && path.len() == 4 && path[3] == "value" =>
            {
                let column = table.header.iter().position(|name| *name == path[2]).unwrap_or(table.header.len());
                if column == table.header.len() {
                    table.header.push(path[2].clone());
                }
                if let Some((_, cells)) = table.rows.last_mut() {
                    cells.resize(cells.len().max(column + 1), String::new());
                    cells[column] = value.into_owned();
                }
            }
            _ => {}
        }
    }
}
