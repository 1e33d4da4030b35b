//! Reads answers as they arrive, a row at a time.
//!
//! `sparesults` is not used here: it cannot be fed chunk by chunk, and it refuses what real stores send, such as
//! Virtuoso's `nodeID://` blank node labels and the invalid IRIs that their data holds.

mod error;
mod graph;
mod json;
mod term;
mod xml;

pub use error::ReadError;
use serde::Serialize;
pub use term::Term;
pub(crate) use term::{XSD, is_nameable_iri};

/// The longest single value.
const MAX_TOKEN_BYTES: usize = 16 << 20;
const MAX_DEPTH: usize = 64;
const MAX_COLUMNS: usize = 10_000;

/// What a query's answer is made of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
#[serde(rename_all = "lowercase")]
pub enum Form {
    Select,
    Ask,
    Graph,
}

/// One cell for each variable so far; later ones are unbound.
pub type Row = Vec<Option<Term>>;
/// Takes each row of an answer, with the names of its columns.
pub(crate) type Sink<'s> = &'s mut dyn FnMut(&[String], Row);

/// Rows have one cell for each variable, `undefined` where it is unbound.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Table {
    pub variables: Vec<String>,
    #[cfg_attr(feature = "typescript", ts(type = "(Term | undefined)[][]"))]
    pub rows: Vec<Row>,
}

impl Table {
    pub fn new(variables: Vec<String>, mut rows: Vec<Row>) -> Self {
        rows.iter_mut().for_each(|row| row.resize(variables.len(), None));
        Self { variables, rows }
    }

    pub fn column(&self, variable: &str) -> Option<usize> {
        self.variables.iter().position(|name| name == variable)
    }
}

/// An answer without its rows.
#[derive(Clone, Debug, Default)]
pub struct Head {
    pub variables: Vec<String>,
    pub boolean: Option<bool>,
    pub rows: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Json,
    Xml,
    Turtle,
}

impl Format {
    /// Goes by the first byte where it can, since servers mislabel.
    pub fn of(form: Form, media_type: &str, start: &[u8]) -> Option<Self> {
        let start = start.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(start).trim_ascii_start();
        match (form, start.first()) {
            (_, Some(b'{')) => Some(Self::Json),
            (Form::Graph, _) if media_type.contains("sparql-results+xml") => Some(Self::Xml),
            (Form::Graph, _) => (!media_type.contains("xml") && !media_type.contains("json")).then_some(Self::Turtle),
            (_, Some(b'<')) => Some(Self::Xml),
            _ => None,
        }
    }
}

pub struct Reader {
    syntax: Syntax,
    rows: Rows,
}

enum Syntax {
    Json(json::Json),
    Xml(xml::Xml),
    Turtle(Box<graph::Graph>),
}

impl Reader {
    pub fn new(format: Format, base: &str) -> Self {
        let mut rows = Rows::default();
        let syntax = match format {
            Format::Json => Syntax::Json(json::Json::default()),
            Format::Xml => Syntax::Xml(xml::Xml::default()),
            Format::Turtle => Syntax::Turtle(Box::new(graph::Graph::new(base, &mut rows))),
        };
        Self { syntax, rows }
    }

    pub fn push(&mut self, chunk: &[u8], sink: Sink) -> Result<(), ReadError> {
        self.feed(chunk, false, sink)
    }

    /// `None` for a well-formed document that is not an answer.
    pub fn finish(mut self, form: Form, sink: Sink) -> Result<Option<Head>, ReadError> {
        self.feed(&[], true, sink)?;
        let Rows { mut head, has_results, .. } = self.rows;
        // Virtuoso 7.2 may answer ASK with one row or none.
        if form == Form::Ask && head.variables == ["__ASK_RETVAL"] {
            head = Head { boolean: Some(head.rows > 0), ..Head::default() };
        }
        Ok((has_results || head.boolean.is_some()).then_some(head))
    }

    fn feed(&mut self, chunk: &[u8], is_end: bool, sink: Sink) -> Result<(), ReadError> {
        match &mut self.syntax {
            Syntax::Json(json) => json.feed(chunk, is_end, &mut self.rows, sink),
            Syntax::Xml(xml) => xml.feed(chunk, is_end, &mut self.rows, sink),
            Syntax::Turtle(graph) => graph.feed(chunk, is_end, &mut self.rows, sink),
        }
    }
}

/// Puts rows together for all three syntaxes.
#[derive(Default)]
struct Rows {
    head: Head,
    has_results: bool,
    current: Row,
}

impl Rows {
    /// Adds the variable if it is new, since the head may come after the rows.
    fn column(&mut self, variable: &str) -> Result<usize, ReadError> {
        let variables = &mut self.head.variables;
        match variables.iter().position(|name| name == variable) {
            Some(column) => Ok(column),
            None if variables.len() == MAX_COLUMNS => Err(ReadError::TooManyColumns),
            None => {
                variables.push(variable.to_owned());
                Ok(variables.len() - 1)
            }
        }
    }

    /// Puts the innermost open term into the triple term around it, or else into the row.
    fn end_term(&mut self, open: &mut Vec<(usize, term::Parts)>) -> Result<(), ReadError> {
        let Some((slot, parts)) = open.pop() else { return Ok(()) };
        let cell = match open.last_mut() {
            Some((_, outer)) => outer.triple.get_mut(slot),
            None => {
                self.current.resize(self.head.variables.len(), None);
                self.current.get_mut(slot)
            }
        };
        *cell.ok_or(ReadError::StrayTerm)? = Some(parts.into_term()?);
        Ok(())
    }

    fn end_row(&mut self, sink: Sink) {
        self.head.rows += 1;
        sink(&self.head.variables, std::mem::take(&mut self.current));
    }
}

/// Drops the bytes that were parsed, and refuses to wait for ever for the end of one token.
fn keep_unparsed(buffer: &mut Vec<u8>, parsed: usize) -> Result<(), ReadError> {
    buffer.drain(..parsed);
    if buffer.len() > MAX_TOKEN_BYTES { Err(ReadError::LongValue) } else { Ok(()) }
}
