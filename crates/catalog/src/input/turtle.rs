//! Turtle, TriG, N-Triples and N-Quads through oxttl.
//!
//! Parsing is lenient: an invalid or relative IRI is kept as written, as most stores keep it.

use oxrdf::Quad;
use oxttl::trig::LowLevelTriGParser;
use oxttl::{NQuadsParser, TriGParser, TurtleSyntaxError};

use super::format::head_of;
use crate::error::{Cause, Fallible};

/// The longest statement, or run of text without one.
pub(crate) const STATEMENT_LIMIT: usize = 64 << 20;

/// Triple terms and JSON values are built and dropped recursively.
pub(crate) const NESTING_LIMIT: usize = 128;

pub(crate) struct Turtle {
    parser: LowLevelTriGParser,
    /// Lines of the file that came before this parser's text.
    lines_before: u64,
    /// The parser reads an unfinished token again from its start, so text is held back until it has doubled.
    held: String,
    since_statement: usize,
    nesting: Nesting,
}

impl Turtle {
    pub fn new(lines_before: u64) -> Self {
        let parser = TriGParser::new().lenient().low_level();
        Self { parser, lines_before, held: String::new(), since_statement: 0, nesting: Nesting::default() }
    }

    pub fn feed(&mut self, text: &str, is_last: bool, emit: &mut dyn FnMut(&Quad)) -> Fallible {
        self.nesting.check(text)?;
        self.held.push_str(text);
        if self.held.len() < self.since_statement && !is_last {
            return Ok(());
        }
        self.parser.extend_from_slice(self.held.as_bytes());
        self.since_statement += self.held.len();
        self.held.clear();
        if is_last {
            self.parser.end();
        }
        while let Some(quad) = self.parser.parse_next() {
            emit(&quad.map_err(|error| describe(&error, self.lines_before))?);
            self.since_statement = 0;
        }
        if self.since_statement > STATEMENT_LIMIT { Err(statement_too_long()) } else { Ok(()) }
    }
}

pub(crate) fn statement_too_long() -> Cause {
    Cause::LongStatement { mebibytes: STATEMENT_LIMIT >> 20 }
}

/// All statements of N-Quads text, or none.
pub(crate) fn parse_quads(text: &str, lines_before: u64) -> Fallible<Vec<Quad>> {
    Nesting::default().check(text)?;
    let quads: Result<_, _> = NQuadsParser::new().lenient().for_slice(text).collect();
    quads.map_err(|error| describe(&error, lines_before))
}

fn describe(error: &TurtleSyntaxError, lines_before: u64) -> Cause {
    let start = error.location().start;
    Cause::Turtle {
        line: lines_before + start.line + 1,
        column: start.column + 1,
        detail: head_of(error.message(), 200).to_string(),
    }
}

/// Counts how deep `<<` and `{|` nest, outside strings, IRIs and comments.
#[derive(Default)]
struct Nesting {
    depth: usize,
    within: Within,
    previous: u8,
}

#[derive(Clone, Copy, Default)]
enum Within {
    #[default]
    Statement,
    Iri,
    Comment,
    /// After this many opening quotes.
    Quotes(u8, u8),
    Short(u8),
    /// With this many closing quotes so far.
    Long(u8, u8),
}

impl Nesting {
    fn check(&mut self, text: &str) -> Fallible {
        for byte in text.bytes() {
            let previous = std::mem::replace(&mut self.previous, byte);
            if previous == b'\\' && !matches!(self.within, Within::Comment) {
                self.previous = 0;
                continue;
            }
            self.within = match (self.within, byte) {
                (Within::Iri, b'<') if previous == b'<' => self.open()?,
                (Within::Iri, b'>') => {
                    self.previous = 0;
                    Within::Statement
                }
                (Within::Comment, b'\n' | b'\r') => Within::Statement,
                (Within::Quotes(quote, 1), _) if byte == quote => Within::Quotes(quote, 2),
                (Within::Quotes(quote, 1), _) => Within::Short(quote),
                (Within::Quotes(quote, _), _) if byte == quote => Within::Long(quote, 0),
                (Within::Short(quote) | Within::Long(quote, 2), _) if byte == quote => Within::Statement,
                (Within::Long(quote, seen), _) => Within::Long(quote, if byte == quote { seen + 1 } else { 0 }),
                (Within::Statement | Within::Quotes(..), _) => match (previous, byte) {
                    (_, b'<') => Within::Iri,
                    (_, b'#') => Within::Comment,
                    (_, b'"' | b'\'') => Within::Quotes(byte, 1),
                    (b'{', b'|') => self.open()?,
                    (b'>', b'>') | (b'|', b'}') => {
                        (self.depth, self.previous) = (self.depth.saturating_sub(1), 0);
                        Within::Statement
                    }
                    _ => Within::Statement,
                },
                (within, _) => within,
            };
        }
        Ok(())
    }

    fn open(&mut self) -> Fallible<Within> {
        (self.depth, self.previous) = (self.depth + 1, 0);
        if self.depth > NESTING_LIMIT {
            return Err(Cause::DeepTripleTerms(NESTING_LIMIT));
        }
        Ok(Within::Statement)
    }
}
