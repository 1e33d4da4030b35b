//! Tells a description of data from the data itself.

use super::document::{Document, Node};
use crate::input::decode::Decoder;
use crate::input::format::{Format, head_of, is_gzip};
use crate::vocabulary::{OURS, OWL, RDF, RDFS, SD, SH, VOID, VOID_EXT};

/// How much of a file [`is_dump`] looks at.
pub const SNIFF_BYTES: usize = 256 << 10;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Content {
    Statistics,
    Schema,
    Data,
}

/// Whether a file is for the profiler, judging by its first [`SNIFF_BYTES`].
///
/// That is data, and anything gzipped or in RDF/XML or JSON-LD. The last three may still turn out to be statistics or
/// a schema, which `unpack` tells. A file that cannot be read is no dump: loading it gives the reason.
pub fn is_dump(start: &[u8]) -> bool {
    let start = &start[..start.len().min(SNIFF_BYTES)];
    let Ok(text) = Decoder::default().decode(start, start.len() < 16) else { return is_gzip(start) };
    match Format::of(&text) {
        Ok(Format::RdfXml | Format::JsonLd) => true,
        Ok(Format::Turtle) => content_of_text(&text) == Some(Content::Data),
        Ok(Format::JenaStats | Format::JsonResults | Format::Table) | Err(_) => false,
    }
}

/// What the start of some Turtle is about, if it has any statements.
pub(super) fn content_of_text(text: &str) -> Option<Content> {
    let head = head_of(text, SNIFF_BYTES);
    // N-Quads can only be read in whole lines. UTF-16 gives half as much text as bytes.
    let is_cut = text.len() + 4 >= SNIFF_BYTES / 2;
    match Document::parse(head) {
        (document, Err(_)) if is_cut => {
            let whole_lines = Document::parse(head.rsplit_once(['\n', '\r']).unwrap_or_default().0).0;
            content_of(if whole_lines.subjects().count() > document.subjects().count() {
                &whole_lines
            } else {
                &document
            })
        }
        (document, _) => content_of(&document),
    }
}

/// Dumps often hold some VoID or ontology too, so it takes a quarter of the subjects to count as a description.
pub(super) fn content_of(document: &Document) -> Option<Content> {
    let (mut statistics, mut schema, mut data) = (0, 0, 0);
    for node in document.subjects() {
        if uses(node, &[VOID, VOID_EXT, SD, OURS], &["inDataset"]) {
            statistics += 1;
        } else if uses(
            node,
            &[OWL, SH, RDFS],
            &["label", "comment", "seeAlso", "isDefinedBy", "sameAs", "NamedIndividual", "Thing"],
        ) || node.has_value("rdf:type", "rdf:Property")
        {
            schema += 1;
        } else if !node.statements().all(|(predicate, _)| predicate.is("owl:sameAs") || is_list_link(predicate)) {
            data += 1;
        }
    }
    match (statistics + schema, data) {
        (0, 0) => document.subjects().next().map(|_| Content::Schema),
        (described, data) if described * 3 < data => Some(Content::Data),
        _ => Some(if statistics > schema { Content::Statistics } else { Content::Schema }),
    }
}

fn is_list_link(predicate: Node) -> bool {
    matches!(predicate.iri().and_then(|iri| iri.strip_prefix(RDF)), Some("first" | "rest"))
}

/// Whether one of a node's predicates or classes is from these vocabularies.
fn uses(node: Node, namespaces: &[&str], except: &[&str]) -> bool {
    let terms = node.statements().map(|(predicate, object)| if predicate.is("rdf:type") { object } else { predicate });
    terms.filter_map(Node::iri).any(|iri| {
        namespaces.iter().any(|namespace| iri.strip_prefix(namespace).is_some_and(|local| !except.contains(&local)))
    })
}
