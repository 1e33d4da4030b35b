//! Turtle and N-Triples, as rows of subject, predicate and object.

use oxrdf::Triple;
use oxttl::TurtleParser;
use oxttl::turtle::LowLevelTurtleParser;

use super::term::POSITIONS;
use super::{ReadError, Rows, Sink, Term};

pub(super) struct Graph(LowLevelTurtleParser);

impl Graph {
    pub fn new(base: &str, rows: &mut Rows) -> Self {
        rows.head.variables = POSITIONS.map(String::from).into();
        rows.has_results = true;
        Self(TurtleParser::new().with_base_iri(base).unwrap_or_default().lenient().low_level())
    }

    pub fn feed(&mut self, chunk: &[u8], is_end: bool, rows: &mut Rows, sink: Sink) -> Result<(), ReadError> {
        self.0.extend_from_slice(chunk);
        if is_end {
            self.0.end();
        }
        while let Some(triple) = self.0.parse_next() {
            let triple =
                triple.map_err(|error| ReadError::Broken { syntax: "Turtle", detail: error.message().to_owned() })?;
            rows.current = terms_of(triple).map(Some).into();
            rows.end_row(sink);
        }
        Ok(())
    }
}

fn terms_of(triple: Triple) -> [Term; 3] {
    [triple.subject.into(), triple.predicate.into(), triple.object].map(|term| match term {
        oxrdf::Term::NamedNode(iri) => Term::Iri(iri.into_string()),
        oxrdf::Term::BlankNode(node) => Term::Blank(node.into_string()),
        oxrdf::Term::Triple(triple) => Term::Triple(Box::new(terms_of(*triple))),
        oxrdf::Term::Literal(literal) => Term::literal(
            literal.value().to_owned(),
            Some(literal.datatype().as_str().to_owned()),
            literal.language(),
            literal.direction().map(|direction| direction.to_string()).as_deref(),
        ),
    })
}
