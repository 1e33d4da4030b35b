use std::ops::Range;

use rustc_hash::FxHashMap;
use sparql_stores::Engine;
use sparql_syntax::text::{LINE_ENDS, line_break};

use crate::model::{Element, ElementKind, Expression, Group, Head, Origin, Query, Select};

/// The user's text together with its model.
pub struct Source<'a> {
    pub text: &'a str,
    pub query: &'a Query,
    /// In order, each from `#` to the end of its line.
    pub comments: &'a [Range<usize>],
    /// The store that will run what is printed.
    pub(super) engine: Option<Engine>,
    pub(super) index: Index<'a>,
}

/// The original parts by where they stand, so that the printer can tell what did not change.
#[derive(Default)]
pub(super) struct Index<'a> {
    pub groups: FxHashMap<Range<usize>, &'a Group>,
    pub elements: FxHashMap<Range<usize>, &'a Element>,
    pub statements: FxHashMap<Range<usize>, &'a [Element]>,
    /// In the order of the text.
    pub triples: Vec<&'a Element>,
    pub expressions: FxHashMap<Range<usize>, &'a Expression>,
    pub selects: FxHashMap<Range<usize>, &'a Select>,
    pub newline: &'static str,
    /// One level of the user's indentation.
    pub indent: &'a str,
}

impl<'a> Source<'a> {
    pub fn new(text: &'a str, query: &'a Query, comments: &'a [Range<usize>]) -> Self {
        let mut source = Self { text, query, comments, engine: None, index: Index::default() };
        let pattern = &query.body.pattern;
        let first = pattern.elements.first().and_then(|element| source.own_indent(element.origin.range().start));
        let outer = source.line_indent(pattern.origin.range().start);
        let step = first.and_then(|indent| indent.strip_prefix(outer)).filter(|step| (1..=4).contains(&step.len()));
        source.index.indent = step.unwrap_or("  ");
        source.index.newline = line_break(text);
        query.named_subqueries.iter().for_each(|named| source.index.add_group(&named.group));
        source.index.add_select(&query.body);
        source.index.triples.sort_by_key(|triple| triple.origin.range().start);
        source
    }

    #[must_use]
    pub fn for_engine(self, engine: Option<Engine>) -> Self {
        Self { engine, ..self }
    }

    pub fn slice(&self, origin: Origin) -> &'a str {
        &self.text[origin.range()]
    }

    /// The white space that starts the line on which `offset` stands.
    pub(super) fn line_indent(&self, offset: usize) -> &'a str {
        last_line_indent(&self.text[..offset])
    }

    /// The white space before `offset`, if nothing else precedes it on its line.
    pub(super) fn own_indent(&self, offset: usize) -> Option<&'a str> {
        let before = self.text[..offset].trim_end_matches([' ', '\t']);
        (before.is_empty() || before.ends_with(LINE_ENDS)).then(|| &self.text[before.len()..offset])
    }
}

pub(super) fn last_line_indent(text: &str) -> &str {
    let line = &text[text.rfind(LINE_ENDS).map_or(0, |at| at + 1)..];
    &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
}

impl<'a> Index<'a> {
    fn add_select(&mut self, select: &'a Select) {
        self.selects.insert(select.origin.range(), select);
        select.expressions().for_each(|expression| self.add_expression(expression));
        if let Head::Construct { template, .. } = &select.head {
            self.add_group(template);
        }
        if let Some(values) = &select.values {
            self.elements.insert(values.origin.range(), values);
        }
        select.for_each_group(&mut |group| self.add_group(group));
    }

    fn add_group(&mut self, group: &'a Group) {
        self.groups.insert(group.origin.range(), group);
        for unit in group.elements.chunk_by(|a, b| a.as_triple().is_some() && unit_origin(a).same_place(unit_origin(b)))
        {
            let element = &unit[0];
            match &element.kind {
                ElementKind::Triple(triple) => {
                    // The template of `CONSTRUCT WHERE` stands in the same place as its pattern.
                    if self.statements.insert(triple.statement.range(), unit).is_none() {
                        self.triples.extend(unit);
                    }
                    continue;
                }
                ElementKind::Select(select) => self.add_select(select),
                kind => {
                    if let ElementKind::Filter(expression) | ElementKind::Bind { expression, .. } = kind {
                        self.add_expression(expression);
                    }
                    element.for_each_group(&mut |inner| self.add_group(inner));
                }
            }
            self.elements.insert(element.origin.range(), element);
        }
    }

    fn add_expression(&mut self, expression: &'a Expression) {
        expression.walk(&mut |part| {
            self.expressions.insert(part.origin.range(), part);
        });
    }
}

/// Where an element stands or, for a triple, its whole statement.
pub(super) fn unit_origin(element: &Element) -> Origin {
    element.as_triple().map_or(element.origin, |triple| triple.statement)
}
