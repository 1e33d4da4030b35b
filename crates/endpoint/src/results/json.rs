//! The SPARQL JSON results format.

use json_event_parser::{JsonEvent, LowLevelJsonParser};

use super::term::{POSITIONS, Parts};
use super::{MAX_DEPTH, ReadError, Rows, Sink, keep_unparsed};

pub(super) struct Json {
    parser: LowLevelJsonParser,
    buffer: Vec<u8>,
    document: Document,
}

#[derive(Default)]
struct Document {
    /// The open objects and arrays.
    path: Vec<Place>,
    /// The open terms, each with its column or its position in a triple term.
    terms: Vec<(usize, Parts)>,
    key: String,
}

#[derive(Clone, Copy, PartialEq)]
enum Place {
    Root,
    Head,
    Variables,
    Results,
    Bindings,
    Row,
    Term,
    Triple,
    Other,
}

impl Default for Json {
    fn default() -> Self {
        let parser = LowLevelJsonParser::new().with_max_stack_size(MAX_DEPTH);
        Self { parser, buffer: Vec::new(), document: Document::default() }
    }
}

impl Json {
    pub fn feed(&mut self, chunk: &[u8], is_end: bool, rows: &mut Rows, sink: Sink) -> Result<(), ReadError> {
        self.buffer.extend(chunk);
        let mut parsed = 0;
        loop {
            let step = self.parser.parse_next(&self.buffer[parsed..], is_end);
            parsed += step.consumed_bytes;
            match step.event {
                None | Some(Ok(JsonEvent::Eof)) => break,
                Some(Ok(event)) => self.document.take(event, rows, sink)?,
                Some(Err(error)) => {
                    return Err(ReadError::Broken { syntax: "JSON", detail: error.message().to_owned() });
                }
            }
        }
        keep_unparsed(&mut self.buffer, parsed)
    }
}

impl Document {
    fn take(&mut self, event: JsonEvent, rows: &mut Rows, sink: Sink) -> Result<(), ReadError> {
        match (event, self.path.last()) {
            (JsonEvent::ObjectKey(key), _) => (*key).clone_into(&mut self.key),
            (JsonEvent::StartObject | JsonEvent::StartArray, _) => self.open(rows)?,
            (JsonEvent::EndObject | JsonEvent::EndArray, _) => self.close(rows, sink)?,
            (JsonEvent::Boolean(value), Some(Place::Root)) if self.key == "boolean" => rows.head.boolean = Some(value),
            (JsonEvent::String(name), Some(Place::Variables)) => drop(rows.column(&name)?),
            (JsonEvent::String(text) | JsonEvent::Number(text), Some(Place::Term)) => {
                let Some((_, parts)) = self.terms.last_mut() else { return Ok(()) };
                match self.key.as_str() {
                    "type" => parts.kind = text.into_owned(),
                    "value" => parts.value = text.into_owned(),
                    "datatype" => parts.datatype = Some(text.into_owned()),
                    "xml:lang" => parts.language = Some(text.into_owned()),
                    "its:dir" => parts.direction = Some(text.into_owned()),
                    _ => {}
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn open(&mut self, rows: &mut Rows) -> Result<(), ReadError> {
        let place = match (self.path.last(), self.key.as_str()) {
            (None, _) => Place::Root,
            (Some(Place::Root), "head") => Place::Head,
            (Some(Place::Root), "results") => Place::Results,
            (Some(Place::Head), "vars") => Place::Variables,
            (Some(Place::Results), "bindings") => {
                rows.has_results = true;
                Place::Bindings
            }
            (Some(Place::Bindings), _) => Place::Row,
            (Some(Place::Row), variable) => {
                self.terms.push((rows.column(variable)?, Parts::default()));
                Place::Term
            }
            (Some(Place::Term), "value") => Place::Triple,
            (Some(Place::Triple), key) => POSITIONS.iter().position(|name| *name == key).map_or(Place::Other, |at| {
                self.terms.push((at, Parts::default()));
                Place::Term
            }),
            _ => Place::Other,
        };
        self.path.push(place);
        Ok(())
    }

    fn close(&mut self, rows: &mut Rows, sink: Sink) -> Result<(), ReadError> {
        match self.path.pop() {
            Some(Place::Row) => rows.end_row(sink),
            Some(Place::Term) => rows.end_term(&mut self.terms)?,
            _ => {}
        }
        Ok(())
    }
}
