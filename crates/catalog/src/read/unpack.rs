//! Statistics and schemas that come gzipped, or in RDF/XML or JSON-LD.

use std::fmt::Write;

use oxrdf::{Quad, TripleRef};

use super::kind::{Content, content_of_text};
use super::{SIZE_LIMIT, too_large};
use crate::error::{Error, Fallible};
use crate::input::format::{Format, is_gzip};
use crate::input::stream::{Parser, Sink, TextStream};

/// The statistics or schema in a file for which [`crate::is_dump`] holds, as text that any build can load.
///
/// `None` means that the file is data, to be profiled. So is a gzipped ontology, which is more often a store's
/// content than its schema.
pub fn unpack(bytes: &[u8], name: &str) -> Result<Option<String>, Error> {
    unpack_bytes(bytes).map_err(|cause| Error::new(name, cause))
}

struct NTriples(String);

impl Sink for NTriples {
    fn quad(&mut self, quad: &Quad) {
        if self.0.len() <= SIZE_LIMIT {
            _ = writeln!(self.0, "{} .", TripleRef::from(quad.as_ref()));
        }
    }
}

fn unpack_bytes(bytes: &[u8]) -> Fallible<Option<String>> {
    let is_wanted = |text: &str| match content_of_text(text) {
        Some(Content::Statistics) => true,
        Some(Content::Schema) => !is_gzip(bytes),
        Some(Content::Data) | None => false,
    };
    let mut stream = TextStream::default();
    let mut text = String::new();
    let mut format = None;
    let mut pieces = bytes.chunks(16 << 10).peekable();
    while let Some(piece) = pieces.next() {
        let is_last = pieces.peek().is_none();
        stream.feed(piece, is_last, &mut |more| {
            text.push_str(more);
            Ok(())
        })?;
        if format.is_none() && (is_last || text.len() >= super::SNIFF_BYTES) {
            format = Some(Format::of(&text)?);
            if format == Some(Format::Turtle) && !is_wanted(&text) {
                return Ok(None);
            }
        }
        if text.len() > SIZE_LIMIT {
            return if matches!(format, Some(Format::RdfXml | Format::JsonLd)) { Ok(None) } else { Err(too_large()) };
        }
    }
    if !matches!(format, Some(Format::RdfXml | Format::JsonLd)) {
        return Ok(Some(text));
    }
    let mut triples = NTriples(String::new());
    Parser::default().feed(&text, true, &mut triples)?;
    Ok(Some(triples.0).filter(|text| is_wanted(text)))
}
