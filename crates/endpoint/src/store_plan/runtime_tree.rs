//! QLever's `runtimeInformation`. An answer has the tree under `query_execution_tree`, and an error has it as it is.

use json_event_parser::{JsonEvent, SliceJsonParser};

use super::operator;
use crate::diagnosis::Operator;

/// An operator's members, which come in any order.
#[derive(Default)]
struct Node {
    depth: usize,
    description: String,
    status: String,
    is_cached: bool,
    rows: Option<f64>,
    ms: Option<f64>,
    /// Its time when it was computed for the cache.
    original_ms: Option<f64>,
}

#[derive(Clone, Copy)]
enum Place {
    Root,
    /// The node of this number.
    Node(usize),
    /// Those at this depth.
    Children(usize),
    Other,
}

/// Parents come before their children.
pub(super) fn read(json: &str) -> Vec<Operator> {
    let mut parser = SliceJsonParser::new(json.as_bytes());
    let (mut nodes, mut path, mut key) = (Vec::<Node>::new(), Vec::new(), String::new());
    while let Ok(event) = parser.parse_next() {
        match (event, path.last().copied()) {
            (JsonEvent::Eof, _) => break,
            (JsonEvent::ObjectKey(name), _) => key = name.into_owned(),
            (JsonEvent::StartObject | JsonEvent::StartArray, outer) => path.push(enter(outer, &key, &mut nodes)),
            (JsonEvent::EndObject | JsonEvent::EndArray, _) => drop(path.pop()),
            (JsonEvent::String(value) | JsonEvent::Number(value), Some(Place::Node(at))) => nodes[at].set(&key, &value),
            _ => {}
        }
    }
    nodes.iter().filter(|node| !node.description.is_empty()).map(Node::to_operator).collect()
}

fn enter(outer: Option<Place>, key: &str, nodes: &mut Vec<Node>) -> Place {
    let depth = match (outer, key) {
        (None, _) => return Place::Root,
        (Some(Place::Root), "runtimeInformation") | (Some(Place::Node(_)), "query_execution_tree") => 0,
        (Some(Place::Node(at)), "children") => return Place::Children(nodes[at].depth + 1),
        (Some(Place::Children(depth)), _) => depth,
        _ => return Place::Other,
    };
    nodes.push(Node { depth, ..Node::default() });
    Place::Node(nodes.len() - 1)
}

impl Node {
    fn set(&mut self, key: &str, value: &str) {
        let number = || value.parse::<f64>().ok().filter(|number| number.is_finite() && *number >= 0.0);
        match key {
            "description" => value.clone_into(&mut self.description),
            "status" => value.clone_into(&mut self.status),
            "cache_status" => self.is_cached = value != "computed",
            "result_rows" => self.rows = number(),
            "operation_time" => self.ms = number(),
            "original_operation_time" => self.original_ms = number(),
            _ => {}
        }
    }

    fn to_operator(&self) -> Operator {
        let is_finished = self.status.contains("materialized") && !self.status.contains("in progress");
        let described = |remark: &str| operator(&format!("{} ({remark})", self.description), self.depth);
        match (is_finished || self.status.is_empty(), self.is_cached) {
            (true, false) => Operator { rows: self.rows, ms: self.ms, ..operator(&self.description, self.depth) },
            (true, true) => {
                let ms = self.original_ms.into_iter().chain(self.ms).reduce(f64::max);
                Operator { rows: self.rows, ms, ..described("cached") }
            }
            // Its rows are not all, but its time shows where the query was stopped.
            (false, _) => Operator { ms: self.ms.filter(|ms| *ms > 0.0), ..described(&self.status) },
        }
    }
}
