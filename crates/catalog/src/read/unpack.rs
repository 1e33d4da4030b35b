//! Statistics and schemas that come gzipped, or in RDF/XML or JSON-LD.

use std::fmt::Write;

use oxrdf::{Quad, TripleRef};

use super::kind::{Content, content_of_text};
use super::{SIZE_LIMIT, SNIFF_BYTES, too_large};
use crate::error::{Error, Fallible};
use crate::input::format::{Format, HEAD_BYTES, head_of, is_gzip};
use crate::input::stream::{Parser, Sink, TextStream};
use crate::vocabulary::{OWL, RDFS, SD, SH, VOID};

const PIECE_BYTES: usize = 4 << 10;

/// The statistics or schema in a file for which [`crate::is_dump`] holds, as text that any build can load.
///
/// `None` means that the file is data, to be profiled. So is a gzipped ontology, which is more often a store's
/// content than its schema.
pub fn unpack(bytes: &[u8], name: &str) -> Result<Option<String>, Error> {
    unpack_bytes(bytes).map_err(|cause| Error::new(name, cause))
}

/// Whether [`unpack`] is worth a try, judging by the start of a file. It saves holding a whole dump in memory.
pub fn may_describe(start: &[u8]) -> bool {
    let mut head = String::new();
    let mut stream = TextStream::default();
    for piece in start.chunks(PIECE_BYTES) {
        if head.len() >= SNIFF_BYTES || append(&mut stream, piece, false, &mut head).is_err() {
            break;
        }
    }
    match Format::of(&head) {
        Ok(Format::Turtle) => head.len() < HEAD_BYTES || is_wanted(&head, start),
        Ok(Format::RdfXml) => {
            // The document is cut off, so its parser fails, but only after the statements that we need.
            let mut triples = NTriples::default();
            _ = Parser::default().feed(head_of(&head, SNIFF_BYTES), true, &mut triples);
            triples.0.is_empty() || is_wanted(&triples.0, start)
        }
        Ok(Format::JsonLd) => [OWL, RDFS, SH, VOID, SD].iter().any(|namespace| head.contains(namespace)),
        Ok(Format::JenaStats | Format::JsonResults | Format::Table) => true,
        Err(_) => false,
    }
}

fn is_wanted(turtle: &str, file: &[u8]) -> bool {
    match content_of_text(turtle) {
        Some(Content::Statistics) => true,
        Some(Content::Schema) => !is_gzip(file),
        Some(Content::Data) | None => false,
    }
}

fn append(stream: &mut TextStream, bytes: &[u8], is_last: bool, text: &mut String) -> Fallible {
    stream.feed(bytes, is_last, &mut |more| {
        text.push_str(more);
        if text.len() > SIZE_LIMIT { Err(too_large()) } else { Ok(()) }
    })
}

#[derive(Default)]
struct NTriples(String);

impl Sink for NTriples {
    fn quad(&mut self, quad: &Quad) {
        if self.0.len() <= SIZE_LIMIT {
            _ = writeln!(self.0, "{} .", TripleRef::from(quad.as_ref()));
        }
    }
}

fn unpack_bytes(bytes: &[u8]) -> Fallible<Option<String>> {
    if !may_describe(bytes) {
        return Ok(None);
    }
    let mut text = String::new();
    append(&mut TextStream::default(), bytes, true, &mut text)?;
    match Format::of(&text)? {
        Format::JenaStats | Format::JsonResults | Format::Table => return Ok(Some(text)),
        Format::Turtle => {}
        Format::RdfXml | Format::JsonLd => {
            let mut triples = NTriples::default();
            Parser::default().feed(&text, true, &mut triples)?;
            text = triples.0;
        }
    }
    Ok(Some(text).filter(|text| is_wanted(text, bytes)))
}
