//! Writes the query that stands for one operation, and remembers where each part of it came from.

use std::ops::Range;

use rustc_hash::FxHashSet;
use sparql_syntax::ast::{Operation, variable_name};
use sparql_syntax::text::{LINE_ENDS, line_break};
use sparql_syntax::{Kind, Node, Parse};

use crate::Options;
use crate::offsets::{Offsets, TextRange};

pub struct Reading<'a> {
    /// Which operation of the request it is, from 1.
    pub number: usize,
    pub query: String,
    /// To analyse `query` with.
    pub options: Options,
    pub(super) request: &'a str,
    /// The places below are those in the request.
    pub(super) operation: Range<usize>,
    pub(super) pattern: Range<usize>,
    /// For DELETE WHERE, from the end of the one word to the start of the other.
    pub(super) missing_template: Option<Range<usize>>,
    /// Where a new declaration goes.
    pub(super) prologue_end: usize,
    pub(super) is_in_graph: bool,
    /// Where each copied piece starts in `query`, and what it is a copy of.
    pieces: Vec<(usize, Range<usize>)>,
    offsets: Offsets,
    query_offsets: Offsets,
}

impl<'a> Reading<'a> {
    pub(super) fn new(
        request: &'a str,
        parse: &Parse,
        operation: Operation,
        number: usize,
        options: Options,
    ) -> Option<Self> {
        let (node, pattern) = (operation.node(), operation.pattern()?);
        let clause = node.child(Kind::WhereClause)?.range();
        let before_where = node.children().take_while(|it| it.kind() != Kind::WhereClause).last()?.range().end;
        let mut reading = Self {
            number,
            query: String::new(),
            options,
            request,
            operation: node.range(),
            pattern: pattern.range(),
            missing_template: operation.is_delete_where().then_some(before_where..clause.start),
            prologue_end: parse.root().children().next()?.range().start,
            is_in_graph: false,
            pieces: Vec::new(),
            offsets: Offsets::new(request),
            query_offsets: Offsets::new(""),
        };
        reading.prologue(parse);
        reading.head(operation);
        let graph = reading.dataset(node, pattern);
        reading.query.push(' ');
        reading.copy(before_where..pattern.range().start);
        if let Some(graph) = graph {
            reading.query.push_str("{ GRAPH ");
            reading.copy(graph.range());
            reading.query.push(' ');
        }
        reading.copy(pattern.range());
        reading.is_in_graph = graph.is_some();
        reading.query.push_str(if reading.is_in_graph { " } " } else { " " });
        // A comment at the end of the last line may turn a finding on that line off.
        let is_beside =
            |comment: &&Range<usize>| request[clause.end..comment.start].trim_matches([' ', ';']).is_empty();
        if let Some(comment) = parse.comments.iter().find(|it| it.start >= clause.end).filter(is_beside) {
            reading.copy(comment.clone());
        }
        reading.query_offsets = Offsets::new(&reading.query);
        Some(reading)
    }

    /// The place in the request of a range of `query`. One that is not within the copied text is the whole operation.
    pub fn place(&self, range: TextRange) -> TextRange {
        let [start, end] = [range.start, range.end].map(|offset| self.query_offsets.to_byte(offset));
        let within = |offset: usize| {
            let (at, source) = self.pieces[..self.pieces.partition_point(|(at, _)| *at <= offset)].last()?;
            (offset < at + source.len()).then(|| source.start + offset - at)
        };
        let bytes = match (within(start), within(end.max(start + 1) - 1)) {
            (Some(first), Some(last)) if first <= last => first..last + usize::from(start < end),
            _ => self.operation.clone(),
        };
        self.offsets.range(bytes)
    }

    fn copy(&mut self, source: Range<usize>) {
        self.pieces.push((self.query.len(), source.clone()));
        self.query.push_str(&self.request[source]);
    }

    /// The declarations in force, and the comments that may turn rules off, each on a line of its own.
    fn prologue(&mut self, parse: &Parse) {
        let (request, start) = (self.request, self.operation.start);
        for node in parse.root().children().take_while(|node| node.range().start < start) {
            if !matches!(node.kind(), Kind::Operation | Kind::Semicolon) {
                self.copy(node.range());
                self.query.push_str(line_break(request));
                self.prologue_end = node.range().end;
            }
        }
        let line_start = request[..start].rfind(LINE_ENDS).map_or(0, |at| at + 1);
        let is_above = |comment: &Range<usize>| {
            comment.end <= start
                && request[comment.end..start].trim_start().is_empty()
                && request[..comment.start].trim_end_matches([' ', '\t']).chars().next_back().is_none_or(is_line_end)
        };
        let disables = |comment: &Range<usize>| {
            let directive = request[comment.clone()].split_once("sparql-advisor:");
            directive.is_some_and(|(_, words)| words.trim_start().starts_with("disable"))
        };
        let mut kept: Vec<&Range<usize>> = parse.comments.iter().filter(|it| disables(it) && !is_above(it)).collect();
        kept.retain(|comment| !self.pattern.contains(&comment.start));
        kept.extend(parse.comments.iter().find(|comment| is_above(comment)));
        for comment in kept {
            self.copy(comment.clone());
            self.query.push_str(line_break(request));
        }
        self.query.extend(request[line_start..start].chars().take_while(|c| matches!(c, ' ' | '\t')));
    }

    fn head(&mut self, operation: Operation) {
        // Each row makes new blank nodes. Without them, a second row changes nothing that the first has not.
        let counts_rows = operation.inserted().and_then(Operation::first_blank_node).is_some();
        self.query.push_str(if counts_rows { "SELECT" } else { "SELECT DISTINCT" });
        let mut variables = Vec::new();
        for template in operation.templates() {
            template.walk(&mut |node| {
                variables.extend((node.kind() == Kind::Var).then_some(node));
                true
            });
        }
        let mut seen: FxHashSet<&str> = self.options.parameters.iter().map(String::as_str).collect();
        variables.retain(|variable| seen.insert(variable_name(*variable)));
        if variables.is_empty() {
            let text = &self.request[self.operation.clone()];
            let name = (1..).map(|count| format!("matches{}", "_".repeat(count))).find(|name| !text.contains(name));
            self.query.push_str(&format!(" (true AS ?{})", name.unwrap_or_default()));
        }
        for variable in variables {
            self.query.push(' ');
            self.copy(variable.range());
        }
    }

    /// Writes USING or WITH as FROM. Gives the graph of a WITH that FROM cannot stand for.
    fn dataset<'n>(&mut self, operation: Node<'n>, pattern: Node) -> Option<Node<'n>> {
        let mut clauses: Vec<Node> = operation.children().filter(|it| it.kind() == Kind::DatasetClause).collect();
        if let Some(target) = operation.child(Kind::TargetClause).filter(|_| clauses.is_empty()) {
            // FROM hides the named graphs, and WITH does not.
            if names_graph(pattern) {
                return target.operands().next();
            }
            clauses.push(target);
        }
        for clause in clauses {
            self.query.push_str(if clause.has(Kind::NamedKw) { " FROM NAMED " } else { " FROM " });
            self.copy(clause.operands().next()?.range());
        }
        None
    }
}

fn is_line_end(character: char) -> bool {
    LINE_ENDS.contains(&character)
}

fn names_graph(pattern: Node) -> bool {
    let mut found = false;
    pattern.walk(&mut |node| {
        found |= node.kind() == Kind::Graph;
        !found
    });
    found
}

/// WITH beside USING NAMED alone. By the standard the default graph is then empty, but a store may read that of WITH.
pub(super) fn has_disputed_dataset(operation: Operation) -> bool {
    let mut clauses = operation.node().children().filter(|it| it.kind() == Kind::DatasetClause).peekable();
    operation.node().has(Kind::TargetClause) && clauses.peek().is_some() && clauses.all(|it| it.has(Kind::NamedKw))
}
