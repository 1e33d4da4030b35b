//! The SPARQL XML results format.

use quick_xml::errors::Error;
use quick_xml::events::{BytesStart, Event};

use super::term::{POSITIONS, Parts};
use super::{MAX_DEPTH, MAX_TOKEN_BYTES, ReadError, Rows, Sink, keep_unparsed};

#[derive(Default)]
pub(super) struct Xml {
    buffer: Vec<u8>,
    document: Document,
}

#[derive(Default)]
struct Document {
    depth: usize,
    /// The open terms, each with its column or its position in a triple term.
    terms: Vec<(usize, Parts)>,
    /// Where the next term goes.
    slot: Option<usize>,
    text: String,
}

impl Xml {
    pub fn feed(&mut self, chunk: &[u8], is_end: bool, rows: &mut Rows, sink: Sink) -> Result<(), ReadError> {
        self.buffer.extend(chunk);
        // Stopping after a `>` splits no character and no entity.
        let end = self.buffer.iter().rposition(|byte| *byte == b'>').map_or(0, |at| at + 1);
        let mut reader = quick_xml::Reader::from_reader(&self.buffer[..end]);
        let config = reader.config_mut();
        (config.check_end_names, config.allow_unmatched_ends) = (false, true);
        // The reader does not count a byte-order mark.
        let skipped = if self.buffer.starts_with(b"\xEF\xBB\xBF") { 3.min(end) } else { 0 };
        let mut parsed = skipped;
        loop {
            match reader.read_event() {
                // A syntax error here is markup that is not closed yet.
                Ok(Event::Eof) | Err(Error::Syntax(_)) => break,
                Ok(event) => self.document.take(event, rows, sink)?,
                Err(error) => return Err(broken(&error)),
            }
            parsed = (skipped + reader.buffer_position() as usize).min(end);
        }
        keep_unparsed(&mut self.buffer, parsed)?;
        let is_whole = self.document.depth == 0 && self.buffer.trim_ascii().is_empty();
        if is_end && !is_whole { Err(ReadError::IncompleteXml) } else { Ok(()) }
    }
}

fn broken(error: &Error) -> ReadError {
    ReadError::Broken { syntax: "XML", detail: error.to_string() }
}

fn attribute(tag: &BytesStart, local_name: &str) -> Result<Option<String>, ReadError> {
    let found =
        tag.attributes().flatten().find(|attribute| attribute.key.local_name().as_ref() == local_name.as_bytes());
    found.map(|attribute| attribute.unescape_value().map(String::from)).transpose().map_err(|error| broken(&error))
}

impl Document {
    fn take(&mut self, event: Event, rows: &mut Rows, sink: Sink) -> Result<(), ReadError> {
        match event {
            Event::Start(tag) => self.open(&tag, rows)?,
            Event::Empty(tag) => {
                self.open(&tag, rows)?;
                self.close(tag.local_name().as_ref(), rows, sink)?;
            }
            Event::End(tag) => self.close(tag.local_name().as_ref(), rows, sink)?,
            Event::Text(text) => self.text += &text.unescape().map_err(|error| broken(&error))?,
            Event::CData(text) => self.text += &String::from_utf8_lossy(&text),
            _ => {}
        }
        let is_bounded = self.depth.max(self.terms.len()) <= MAX_DEPTH && self.text.len() <= MAX_TOKEN_BYTES;
        if is_bounded { Ok(()) } else { Err(ReadError::LongOrDeepValue) }
    }

    fn open(&mut self, tag: &BytesStart, rows: &mut Rows) -> Result<(), ReadError> {
        self.depth += 1;
        self.text.clear();
        let name = tag.local_name();
        match name.as_ref() {
            b"variable" | b"binding" => self.slot = Some(rows.column(&attribute(tag, "name")?.unwrap_or_default())?),
            b"results" => rows.has_results = true,
            kind @ (b"uri" | b"bnode" | b"literal" | b"triple") => {
                let parts = Parts {
                    kind: String::from_utf8_lossy(kind).into_owned(),
                    datatype: attribute(tag, "datatype")?,
                    language: attribute(tag, "lang")?,
                    direction: attribute(tag, "dir")?,
                    ..Parts::default()
                };
                self.terms.push((self.slot.take().ok_or(ReadError::StrayTerm)?, parts));
            }
            other => self.slot = POSITIONS.iter().position(|position| position.as_bytes() == other),
        }
        Ok(())
    }

    fn close(&mut self, name: &[u8], rows: &mut Rows, sink: Sink) -> Result<(), ReadError> {
        self.depth = self.depth.saturating_sub(1);
        let text = std::mem::take(&mut self.text);
        match (name, self.terms.last_mut()) {
            (b"result", _) => rows.end_row(sink),
            (b"boolean", _) => rows.head.boolean = Some(matches!(text.trim(), "true" | "1")),
            (b"uri" | b"bnode" | b"literal" | b"triple", Some((_, parts))) => {
                parts.value = if name == b"literal" { text } else { text.trim().to_owned() };
                rows.end_term(&mut self.terms)?;
            }
            _ => {}
        }
        Ok(())
    }
}
