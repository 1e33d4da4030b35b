//! RDF/XML, whose parser pulls its input while ours is pushed.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::io::{self, Read};
use std::rc::Rc;

use oxrdf::{GraphName, Quad};
use oxrdfxml::{RdfXmlParser, ReaderRdfXmlParser};

use crate::error::Fallible;

/// The parser cannot resume inside an element, so it runs only while this much text is waiting.
const LOOKAHEAD: usize = 16 << 20;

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
}

impl RdfXml {
    pub fn new() -> Self {
        let queue = Rc::<RefCell<Queue>>::default();
        Self { parser: RdfXmlParser::new().lenient().for_reader(QueueReader(queue.clone())), queue, started: false }
    }

    pub fn feed(&mut self, mut text: &str, is_last: bool, emit: &mut dyn FnMut(&Quad)) -> Fallible {
        // The text is decoded already, so the encoding that its declaration names no longer applies.
        if !std::mem::replace(&mut self.started, true) && text.trim_start().starts_with("<?xml ") {
            text = text.split_once("?>").map_or(text, |(_, rest)| rest);
        }
        self.queue.borrow_mut().bytes.extend(text.as_bytes());
        self.queue.borrow_mut().ended = is_last;
        while is_last || self.queue.borrow().bytes.len() > LOOKAHEAD {
            let Some(triple) = self.parser.next() else { break };
            let triple =
                triple.map_err(|error| format!("RDF/XML, near byte {}: {error}", self.parser.buffer_position()))?;
            emit(&triple.in_graph(GraphName::DefaultGraph));
        }
        Ok(())
    }
}
