//! RDF/XML, whose parser pulls its input while ours is pushed.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::io::{self, Read};
use std::rc::Rc;

use oxrdf::{GraphName, Quad};
use oxrdfxml::{RdfXmlParser, ReaderRdfXmlParser};

use super::format::head_of;
use crate::error::{Cause, Fallible};

/// The parser cannot resume inside an element, so it runs only while this much text is waiting.
const LOOKAHEAD: usize = 16 << 20;

/// Entities that repeat each other can expand exponentially.
const ENTITY_LIMIT: usize = 4 << 10;

/// The parser accepts a document that is cut off between tags. Its complaint about this tag, put after the end, shows
/// whether an element was still open.
const SENTINEL: &str = "</end-of-file>";

#[derive(Default)]
struct Queue {
    bytes: VecDeque<u8>,
    ended: bool,
}

struct QueueReader(Rc<RefCell<Queue>>);

impl Read for QueueReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut queue = self.0.borrow_mut();
        if queue.bytes.is_empty() && !queue.ended {
            return Err(io::Error::other(format!("an element is longer than the limit of {} MiB", LOOKAHEAD >> 20)));
        }
        queue.bytes.read(buffer)
    }
}

pub(crate) struct RdfXml {
    queue: Rc<RefCell<Queue>>,
    parser: ReaderRdfXmlParser<QueueReader>,
    started: bool,
    entities: Entities,
}

impl RdfXml {
    pub fn new() -> Self {
        let queue = Rc::<RefCell<Queue>>::default();
        Self {
            parser: RdfXmlParser::new().lenient().for_reader(QueueReader(queue.clone())),
            queue,
            started: false,
            entities: Entities::default(),
        }
    }

    pub fn feed(&mut self, mut text: &str, is_last: bool, emit: &mut dyn FnMut(&Quad)) -> Fallible {
        // The text is decoded already, so the encoding that its declaration names no longer applies.
        if !std::mem::replace(&mut self.started, true) && text.trim_start().starts_with("<?xml ") {
            text = text.split_once("?>").map_or(text, |(_, rest)| rest);
        }
        self.entities.check(text)?;
        self.queue.borrow_mut().bytes.extend(text.as_bytes());
        if is_last {
            self.queue.borrow_mut().bytes.extend(SENTINEL.as_bytes());
            self.queue.borrow_mut().ended = true;
        }
        while is_last || self.queue.borrow().bytes.len() > LOOKAHEAD {
            match self.parser.next().map(|triple| triple.map_err(|error| error.to_string())) {
                Some(Ok(triple)) => emit(&triple.in_graph(GraphName::DefaultGraph)),
                Some(Err(cause)) if !cause.contains(SENTINEL) => {
                    return Err(Cause::Xml { byte: self.parser.buffer_position(), detail: cause });
                }
                Some(Err(cause)) if cause.contains("does not match any open tag") => break,
                _ => return Err(Cause::CutXml),
            }
        }
        Ok(())
    }
}

/// Bounds the length that any declared entity can expand to.
#[derive(Default)]
struct Entities {
    longest: usize,
    /// The text after the last `<`, while it may be a declaration.
    unfinished: Option<String>,
}

impl Entities {
    fn check(&mut self, text: &str) -> Fallible {
        const KEYWORD: &str = "!ENTITY";
        for (position, piece) in text.split('<').enumerate() {
            if position > 0 {
                let declaration = self.unfinished.replace(String::new()).unwrap_or_default();
                let length = declaration.len() + declaration.matches('&').count() * self.longest;
                self.longest = self.longest.max(length);
            }
            if let Some(start) = &mut self.unfinished {
                start.push_str(head_of(piece, ENTITY_LIMIT));
                if !start.starts_with(KEYWORD) && !KEYWORD.starts_with(start.as_str()) {
                    self.unfinished = None;
                }
            }
            if self.longest.max(self.unfinished.as_ref().map_or(0, String::len)) >= ENTITY_LIMIT {
                return Err(Cause::EntityLimit { kibibytes: ENTITY_LIMIT >> 10 });
            }
        }
        Ok(())
    }
}
