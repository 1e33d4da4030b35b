//! Reads a query's text into the model.
//!
//! Whatever the model cannot spell out, and whatever is broken, becomes an `Opaque` part, so lowering never fails.

mod expressions;
mod patterns;
mod placeholders;
mod select;
mod steering;
mod terms;
mod triples;
mod update;

use std::ops::Range;
use std::rc::Rc;

use oxiri::Iri as BaseIri;
use rustc_hash::FxHashMap;
use sparql_stores::dialect::Hints;
use sparql_stores::{Engine, lookup};
use sparql_syntax::{GivenPrefixes, Kind, Node, Parse, ParseOptions, Template, VendorSyntax};

use crate::model::{Opaque, Origin, Pragma, Prefix, Query, Var, VarSet, Variables};
use crate::{Dialect, Options};

pub(crate) use placeholders::leaves_open;
pub use sparql_syntax::{Edit, LimitError};
pub(crate) use update::changes_before;

/// A query's model, and what the parser has to say about its text.
pub struct Lowered {
    /// Best effort on broken text; none if the text has no query form.
    pub query: Option<Query>,
    /// An update request has no `query`. The module `update` reads it.
    pub is_update: bool,
    pub errors: Vec<Note>,
    /// One note for each kind of vendor syntax, at its first use. Its fix covers every use.
    pub vendor: Vec<Note>,
    pub comments: Vec<Range<usize>>,
    /// If it is unreadable, there is neither a query nor an error.
    pub template: Template,
    /// The store that the text gives away by a prefix that it leaves undeclared.
    pub written_for: Option<Engine>,
    /// The likeliest store, by that or by its vendor syntax.
    pub likely_store: Option<Engine>,
}

/// A remark about a byte range of the text.
#[derive(Clone, Debug)]
pub struct Note {
    pub message: String,
    pub explanation: String,
    pub range: Range<usize>,
    /// Edits in order; empty if no fix is sure.
    pub fix: Vec<Edit>,
    /// Whether this is vendor syntax that the engine of the options is not known to accept.
    pub foreign: bool,
    /// Whether it is a slip even on a store that accepts it.
    pub is_slip: bool,
}

/// Parses the text as the options ask.
pub fn parse(text: &str, options: &Options) -> Result<Parse, LimitError> {
    let standard_only = options.dialect == Dialect::Standard;
    let given = GivenPrefixes { of_endpoint: &options.prefixes, of_program: &options.implied_prefixes };
    let parsing = ParseOptions { standard_only, store: options.engine };
    sparql_syntax::parse_in_host(text, &parsing, given, options.host.supplied())
}

pub fn read(text: &str, options: &Options) -> Result<Lowered, LimitError> {
    let mut parse = parse(text, options)?;
    parse.template.unreadable = parse.template.unreadable.clone().or_else(|| placeholders::as_variable(&parse));
    let is_readable = parse.template.unreadable.is_none();
    if !is_readable {
        (parse.errors, parse.vendor) = (Vec::new(), Vec::new());
    }
    let mut query = if is_readable { lower(text, &parse, options.engine) } else { None };
    query.iter_mut().for_each(|query| placeholders::supply(query, text, &options.host));
    let is_update = is_readable && parse.operations().next().is_some();
    let errors = parse.errors.into_iter().map(|error| Note {
        message: error.message,
        explanation: error.explanation,
        range: error.range,
        fix: error.fix,
        foreign: false,
        is_slip: false,
    });
    let telling = parse.vendor.iter().min_by_key(|syntax| syntax.stores.len());
    Ok(Lowered {
        query,
        is_update,
        written_for: parse.written_for,
        likely_store: parse.written_for.or(telling.and_then(|syntax| syntax.stores.first().copied())),
        errors: errors.collect(),
        vendor: vendor_notes(parse.vendor, options.engine),
        comments: parse.comments,
        template: parse.template,
    })
}

/// The model of a parsed text.
fn lower(text: &str, parse: &Parse, engine: Option<Engine>) -> Option<Query> {
    let query = parse.query()?;
    let mut lowering = Lowering { hints: lookup::hints(engine), ..Lowering::new(text, parse) };
    let pragmas = lowering.prologue(parse);
    lowering.note_placeholders(query.node());
    Some(lowering.query(query, pragmas))
}

/// The prefixes in force, even where the text has no query yet.
pub fn prefixes(text: &str, parse: &Parse) -> Vec<Prefix> {
    let mut lowering = Lowering::new(text, parse);
    lowering.prologue(parse);
    lowering.prefixes
}

fn vendor_notes(uses: Vec<VendorSyntax>, store: Option<Engine>) -> Vec<Note> {
    let mut notes: Vec<Note> = Vec::new();
    for syntax in uses {
        let message = syntax.message();
        match notes.iter_mut().find(|note| note.message == message) {
            // One use may lie inside another, and then its edits cannot simply follow.
            Some(note) if note.fix.last().zip(syntax.fix.first()).is_some_and(|(a, b)| a.range.end > b.range.start) => {
            }
            Some(note) => note.fix.extend(syntax.fix),
            None => notes.push(Note {
                message,
                explanation: syntax.explanation(),
                foreign: store.is_some_and(|store| !syntax.stores.contains(&store)),
                is_slip: syntax.slip.is_some(),
                range: syntax.range,
                fix: syntax.fix,
            }),
        }
    }
    notes
}

struct Lowering<'a> {
    text: &'a str,
    template: &'a Template,
    /// The prefixes whose namespaces are decided elsewhere.
    unknown_prefixes: Vec<&'a str>,
    /// Where each error starts, in order.
    errors: Vec<usize>,
    variables: Variables,
    prefixes: Vec<Prefix>,
    namespaces: FxHashMap<&'a str, Rc<str>>,
    base: Option<BaseIri<String>>,
    /// One copy of each IRI that the syntax itself stands for.
    vocabulary: Vec<Rc<str>>,
    /// The variables of each of Blazegraph's named subqueries.
    included: FxHashMap<&'a str, VarSet>,
    /// The names of QLever's.
    leading_names: Vec<&'a str>,
    /// None where the store takes a hint for a pattern like any other.
    hints: Option<&'static Hints>,
    /// In a CONSTRUCT template, its blank nodes: they are not those of the pattern, whatever their labels.
    template_labels: Option<FxHashMap<&'a str, Var>>,
}

impl<'a> Lowering<'a> {
    fn new(text: &'a str, parse: &'a Parse) -> Self {
        Self {
            text,
            template: &parse.template,
            unknown_prefixes: parse.unknown_prefixes.iter().map(String::as_str).collect(),
            errors: parse.errors.iter().map(|error| error.range.start).collect(),
            variables: Variables::default(),
            prefixes: Vec::new(),
            namespaces: FxHashMap::default(),
            base: None,
            vocabulary: Vec::new(),
            included: FxHashMap::default(),
            leading_names: Vec::new(),
            hints: None,
            template_labels: None,
        }
    }

    /// Reads the declarations, and returns the pragmas.
    fn prologue(&mut self, parse: &'a Parse) -> Vec<Pragma> {
        let pragmas = parse.root().children().filter_map(|node| self.declaration(node)).collect();
        self.predeclare(parse);
        pragmas
    }

    /// Takes in a base or a prefix, or gives a pragma. Any other node is passed over.
    fn declaration(&mut self, node: Node<'a>) -> Option<Pragma> {
        let name = node.child(Kind::PrefixedName).map(Node::text);
        let iri = node.child(Kind::Iri).map(|token| self.resolve(token.text()));
        let is_unknown = self.template.within(node.range()).next().is_some();
        match (node.kind(), name, iri) {
            (Kind::BaseDecl, ..) if is_unknown => self.base = None,
            (Kind::PrefixDecl, Some(name), _) if is_unknown => self.unknown_prefixes.push(name.trim_end_matches(':')),
            (Kind::BaseDecl, _, Some(iri)) => self.base = BaseIri::parse(iri.to_string()).ok(),
            (Kind::PrefixDecl, Some(name), Some(iri)) => self.declare(name.trim_end_matches(':'), iri, origin(node)),
            (Kind::WithClause, ..) => self.leading_subquery(node),
            (Kind::DefineDecl, Some(name), _) => {
                let value = self.text[node.range()].split_once(name).map_or("", |(_, value)| value.trim());
                return Some(Pragma { name: name.into(), value: value.into(), origin: origin(node), note: None });
            }
            _ => {}
        }
        None
    }

    fn predeclare(&mut self, parse: &'a Parse) {
        for (name, namespace) in &parse.predeclared {
            self.declare(name, namespace.as_str().into(), Origin::NONE);
        }
    }

    fn declare(&mut self, name: &'a str, namespace: Rc<str>, origin: Origin) {
        if self.namespaces.insert(name, namespace.clone()).is_some() {
            // The later declaration holds, and nothing may be spelled with the earlier one.
            self.prefixes.retain(|prefix| &*prefix.name != name);
        }
        self.prefixes.push(Prefix { name: name.into(), namespace, origin });
    }

    /// Whether an error starts in the node, or the parser had to skip or invent a part of it.
    fn is_broken(&self, node: Node<'_>) -> bool {
        if self.errors.is_empty() {
            return false;
        }
        let range = node.range();
        let next_error = self.errors.get(self.errors.partition_point(|&start| start < range.start));
        let mut broken = next_error.is_some_and(|&start| start < range.end);
        node.walk(&mut |part| {
            broken |= part.kind() == Kind::Error;
            !broken
        });
        broken
    }

    fn opaque(&mut self, node: Node<'a>) -> Opaque {
        Opaque { text: self.text[node.range()].into(), vars: self.vars_in(node), is_placeholder: false }
    }

    fn vars_in(&mut self, node: Node<'a>) -> VarSet {
        let mut vars = VarSet::new();
        node.walk(&mut |part| {
            match part.kind() {
                Kind::Var | Kind::BlankLabel => vars.insert(self.var(part)),
                Kind::SubqueryName => self.included.get(part.text()).into_iter().for_each(|more| vars.add(more)),
                _ => {}
            }
            true
        });
        vars
    }
}

fn origin(node: Node<'_>) -> Origin {
    Origin::new(node.range())
}
