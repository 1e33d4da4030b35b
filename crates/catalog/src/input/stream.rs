//! Reads a dump of any format from chunks of bytes.

use json_event_parser::{JsonEvent, SliceJsonParser};
use memchr::{memchr, memchr_iter};
use oxjsonld::JsonLdParser;
use oxrdf::Quad;

use super::decode::Decoder;
use super::format::{Format, HEAD_BYTES, is_gzip};
use super::gzip::Gunzip;
use super::turtle::{NESTING_LIMIT, STATEMENT_LIMIT, Turtle, parse_quads, statement_too_long};
use super::xml::RdfXml;
use crate::error::{Cause, Fallible};

/// JSON-LD may give its context last, so a document is held whole.
const JSON_LD_LIMIT: usize = 128 << 20;

/// An unfinished line of this length is Turtle, unless it starts as a statement of N-Quads does.
const LONG_LINE: usize = 16 << 20;

/// Takes the statements of a dump.
pub(crate) trait Sink {
    fn quad(&mut self, quad: &Quad);

    /// Offers a line of N-Quads to be read by faster means. Returns whether it was.
    fn plain_line(&mut self, _line: &str) -> bool {
        false
    }
}

/// Bytes, gzipped or not, to text.
#[derive(Default)]
pub(crate) struct TextStream {
    /// The first byte, until a second tells whether this is gzip.
    start: Vec<u8>,
    started: bool,
    gzip: Option<Gunzip>,
    pub decoder: Decoder,
}

impl TextStream {
    pub fn feed(&mut self, chunk: &[u8], is_last: bool, emit: &mut dyn FnMut(&str) -> Fallible) -> Fallible {
        if !self.started {
            self.start.extend_from_slice(chunk);
            if self.start.len() < 2 && !is_last {
                return Ok(());
            }
            let start = std::mem::take(&mut self.start);
            (self.started, self.gzip) = (true, is_gzip(&start).then(Gunzip::new));
            return self.feed(&start, is_last, emit);
        }
        let mut decode = |bytes: &[u8]| emit(&self.decoder.decode(bytes, false)?);
        match &mut self.gzip {
            Some(gzip) => gzip.feed(chunk, is_last, &mut decode)?,
            None => decode(chunk)?,
        }
        if is_last { emit(&self.decoder.decode(&[], true)?) } else { Ok(()) }
    }
}

/// Text to statements.
pub(crate) enum Parser {
    /// The start of the text, until there is enough to tell the format.
    Undecided(String),
    /// One statement a line. Turtle takes over at the first line that is not, which is sound because Turtle includes
    /// N-Triples.
    Lines(Lines),
    Turtle(Box<Turtle>),
    RdfXml(Box<RdfXml>),
    JsonLd(String),
}

#[derive(Default)]
pub(crate) struct Lines {
    unfinished: String,
    done: u64,
}

impl Default for Parser {
    fn default() -> Self {
        Self::Undecided(String::new())
    }
}

impl Parser {
    pub fn feed(&mut self, text: &str, is_last: bool, sink: &mut impl Sink) -> Fallible {
        match self {
            Self::Undecided(head) => {
                head.push_str(text);
                if head.len() < HEAD_BYTES && !is_last {
                    return Ok(());
                }
                let head = std::mem::take(head);
                *self = match Format::of(&head)? {
                    Format::Turtle => Self::Lines(Lines::default()),
                    Format::RdfXml => Self::RdfXml(Box::new(RdfXml::new())),
                    Format::JsonLd => Self::JsonLd(String::new()),
                    Format::JenaStats => return Err(Cause::JenaStatisticsAsData),
                    Format::JsonResults | Format::Table => return Err(Cause::TableAsData),
                };
                self.feed(&head, is_last, sink)
            }
            Self::Lines(lines) => {
                let Some(rest) = lines.feed(text, is_last, sink)? else { return Ok(()) };
                *self = Self::Turtle(Box::new(Turtle::new(lines.done)));
                self.feed(&rest, is_last, sink)
            }
            Self::Turtle(turtle) => turtle.feed(text, is_last, &mut |quad| sink.quad(quad)),
            Self::RdfXml(xml) => xml.feed(text, is_last, &mut |quad| sink.quad(quad)),
            Self::JsonLd(document) => {
                if document.len() + text.len() > JSON_LD_LIMIT {
                    let limit = JSON_LD_LIMIT >> 20;
                    return Err(Cause::LargeJsonLd { mebibytes: limit });
                }
                document.push_str(text);
                if is_last { read_json_ld(document, sink) } else { Ok(()) }
            }
        }
    }
}

fn read_json_ld(document: &str, sink: &mut impl Sink) -> Fallible {
    let mut json = SliceJsonParser::new(document.as_bytes());
    let mut depth = 0;
    while depth <= NESTING_LIMIT {
        match json.parse_next().map_err(|error| Cause::JsonLd(error.to_string()))? {
            JsonEvent::StartArray | JsonEvent::StartObject => depth += 1,
            JsonEvent::EndArray | JsonEvent::EndObject => depth -= 1,
            JsonEvent::Eof => break,
            _ => {}
        }
    }
    if depth > NESTING_LIMIT {
        return Err(Cause::DeepJsonLd(NESTING_LIMIT));
    }
    for quad in JsonLdParser::new().lenient().for_slice(document) {
        sink.quad(&quad.map_err(|error| match error.to_string() {
            cause if cause.contains("LoadDocumentCallback") => Cause::RemoteContext,
            cause => Cause::JsonLd(cause),
        })?);
    }
    Ok(())
}

impl Lines {
    /// Returns the unread text once it turns out to be Turtle.
    fn feed(&mut self, mut text: &str, is_last: bool, sink: &mut impl Sink) -> Fallible<Option<String>> {
        if !self.unfinished.is_empty()
            && let Some(end) = memchr(b'\n', text.as_bytes())
        {
            let line = std::mem::take(&mut self.unfinished) + &text[..=end];
            text = &text[end + 1..];
            if !self.read(&line, sink) {
                return Ok(Some(line + text));
            }
        }
        let mut start = 0;
        for end in memchr_iter(b'\n', text.as_bytes()) {
            if !self.read(&text[start..=end], sink) {
                return Ok(Some(text[start..].to_owned()));
            }
            start = end + 1;
        }
        self.unfinished.push_str(&text[start..]);
        let is_turtle = if is_last {
            !self.read(&self.unfinished.clone(), sink)
        } else {
            self.unfinished.len() > LONG_LINE && !self.unfinished.starts_with(['<', '_'])
        };
        if !is_turtle && self.unfinished.len() > STATEMENT_LIMIT {
            return Err(statement_too_long());
        }
        Ok(is_turtle.then(|| std::mem::take(&mut self.unfinished)))
    }

    /// Whether the line was N-Quads.
    fn read(&mut self, line: &str, sink: &mut impl Sink) -> bool {
        if !sink.plain_line(line) && !line.trim_ascii().is_empty() {
            let Ok(quads) = parse_quads(line, self.done) else { return false };
            quads.iter().for_each(|quad| sink.quad(quad));
        }
        self.done += 1;
        true
    }
}
