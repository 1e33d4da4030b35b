//! A transport that plays a script on a clock of its own, so that minutes of timing take no time and have no noise.

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::pin::pin;
use std::task::{Context, Poll, Waker};

use serde_json::{Value, json};
use sparql_endpoint::progress::Progress;
use sparql_endpoint::protocol::Endpoint;
use sparql_endpoint::transport::{Cause, Fault, HttpHead, HttpRequest, Pending, Transport};

/// Gives the time that a query takes, and the body of its answer.
type Play = Box<dyn Fn(&str) -> (f64, String)>;

pub struct Script {
    play: Play,
    pub chunk_bytes: usize,
    pub queries: RefCell<Vec<String>>,
    clock: Cell<f64>,
    chunks: RefCell<VecDeque<Vec<u8>>>,
}

impl Script {
    pub fn new(play: impl Fn(&str) -> (f64, String) + 'static) -> Self {
        let (queries, clock, chunks) = Default::default();
        Self { play: Box::new(play), chunk_bytes: 1 << 16, queries, clock, chunks }
    }
}

impl Transport for Script {
    fn send<'a>(&'a self, request: &'a HttpRequest) -> Pending<'a, HttpHead> {
        let query = decode(request.body.as_deref().unwrap().split(['=', '&']).nth(1).unwrap());
        let (ms, body) = if query == "ASK { }" { (1.0, boolean(true)) } else { (self.play)(&query) };
        self.queries.borrow_mut().push(query);
        self.clock.set(self.clock.get() + ms.min(request.timeout_ms));
        self.chunks.replace(body.as_bytes().chunks(self.chunk_bytes).map(Vec::from).collect());
        Box::pin(std::future::ready(match ms > request.timeout_ms {
            true => Err(Fault { cause: Cause::Timeout, detail: String::new() }),
            false => Ok(HttpHead { status: 200, redirected: false }),
        }))
    }

    fn header(&self, name: &str) -> Option<String> {
        (name == "Server").then(|| "Apache Jena Fuseki".to_owned())
    }

    fn read(&self) -> Pending<'_, Option<Vec<u8>>> {
        Box::pin(std::future::ready(Ok(self.chunks.borrow_mut().pop_front())))
    }

    fn close(&self) {}

    fn sleep(&self, ms: f64) -> Pending<'_, ()> {
        self.clock.set(self.clock.get() + ms);
        Box::pin(std::future::ready(Ok(())))
    }

    fn now(&self) -> f64 {
        self.clock.get()
    }

    fn progress(&self, _: &Progress) {}
}

fn decode(field: &str) -> String {
    let mut parts = field.split('%');
    let mut bytes = Vec::from(parts.next().unwrap());
    for part in parts {
        bytes.push(u8::from_str_radix(&part[..2], 16).unwrap());
        bytes.extend(part[2..].bytes());
    }
    String::from_utf8(bytes).unwrap()
}

pub fn finish<T>(future: impl Future<Output = T>) -> T {
    let Poll::Ready(value) = pin!(future).poll(&mut Context::from_waker(Waker::noop())) else { panic!("it waited") };
    value
}

pub fn endpoint() -> Endpoint {
    Endpoint { url: "http://127.0.0.1/sparql".to_owned(), ..Endpoint::default() }
}

pub fn boolean(value: bool) -> String {
    json!({ "head": {}, "boolean": value }).to_string()
}

/// JSON results from lines of cells between spaces, the first of which names the columns. `_x` is a blank node, `-` is
/// unbound, `1^double` is typed, and anything else is a string.
pub fn table(text: &str) -> String {
    let mut lines = text.split(';').map(|line| line.split_whitespace().collect::<Vec<_>>());
    let columns = lines.next().unwrap();
    let term = |cell: &str| match (cell.strip_prefix('_'), cell.split_once('^')) {
        (Some(label), _) => json!({ "type": "bnode", "value": label }),
        (_, Some((value, name))) => {
            json!({ "type": "literal", "value": value, "datatype": format!("http://www.w3.org/2001/XMLSchema#{name}") })
        }
        _ => json!({ "type": "literal", "value": cell }),
    };
    let row = |cells: Vec<&str>| -> Value {
        columns.iter().zip(cells).filter(|(_, cell)| *cell != "-").map(|(name, cell)| (*name, term(cell))).collect()
    };
    json!({ "head": { "vars": columns }, "results": { "bindings": lines.map(row).collect::<Vec<_>>() } }).to_string()
}
