//! What parsing tells of a sequence of tokens: its structure, and which of its constants are parameters.

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use sparql_syntax::{Kind, Node, ParseOptions, parse};

use crate::scan::{Scan, hash, name_of};

/// The layouts that are remembered take about this many bytes at most.
const CACHE_BYTES: usize = 16 << 20;

/// It holds for every query with the same [`Scan::skeleton`]. Numbers are indexes into [`Scan::tokens`].
#[derive(Default)]
pub(crate) struct Layout {
    /// A hash of the tree, without its constants and without what is only a way of writing.
    pub structure: u64,
    /// The constants that belong to the shape.
    pub fixed: Vec<usize>,
    pub parameters: Vec<Parameter>,
    /// Whether it has no error, other than undeclared prefixes.
    pub is_valid: bool,
}

pub(crate) struct Parameter {
    pub tokens: Range<usize>,
    pub holds: Holds,
}

/// A list is one parameter, so that its length is no part of the shape.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Holds {
    Term,
    /// The body of VALUES, or the resources after DESCRIBE.
    SpacedList,
    /// The constants after IN.
    CommaList,
}

impl Layout {
    /// None for a text with no query in it, or past a limit of the parser.
    pub fn of(scan: &Scan) -> Option<Self> {
        let parsed = parse(scan.text, &ParseOptions::default()).ok()?;
        parsed.query()?;
        let mut walk = Walk { scan, layout: Self::default(), written: Vec::new(), variables: FxHashMap::default() };
        walk.node(parsed.root(), Role::Parameter);
        let is_valid = parsed.errors.len() + parsed.predeclared.len() <= parsed.undeclared.len();
        Some(Self { structure: hash(&walk.written), is_valid, ..walk.layout })
    }
}

#[derive(Default)]
pub(crate) struct Layouts {
    by_skeleton: FxHashMap<u64, Rc<Layout>>,
    bytes: usize,
}

impl Layouts {
    pub fn of(&mut self, scan: &Scan) -> Option<Rc<Layout>> {
        let skeleton = scan.skeleton();
        if let Some(layout) = self.by_skeleton.get(&skeleton) {
            return Some(layout.clone());
        }
        if self.bytes > CACHE_BYTES {
            *self = Self::default();
        }
        let layout = Rc::new(Layout::of(scan)?);
        self.bytes += 2 * size_of::<Layout>() + size_of_val(&*layout.fixed) + size_of_val(&*layout.parameters);
        self.by_skeleton.insert(skeleton, layout.clone());
        Some(layout)
    }
}

/// What a constant is at some place.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Parameter,
    Fixed,
}

struct Walk<'a> {
    scan: &'a Scan<'a>,
    layout: Layout,
    written: Vec<u8>,
    variables: FxHashMap<&'a str, u32>,
}

const CLOSE: u8 = u8::MAX;
const FIXED: u8 = u8::MAX - 1;
const PARAMETER: u8 = u8::MAX - 2;

impl<'a> Walk<'a> {
    fn node(&mut self, node: Node<'a>, role: Role) {
        match node.kind() {
            Kind::PrefixDecl | Kind::WhereKw | Kind::Dot | Kind::Semicolon => {}
            Kind::AKw => self.fixed(node),
            _ if is_constant(node) && role == Role::Parameter => self.parameter(node, node, Holds::Term),
            kind if is_constant(node) && kind != Kind::Literal || kind == Kind::LangTag => self.fixed(node),
            kind @ (Kind::Var | Kind::BlankLabel | Kind::SubqueryName) => {
                let next = self.variables.len() as u32;
                self.written.push(kind as u8);
                self.written.extend(self.variables.entry(name_of(kind, node.text())).or_insert(next).to_le_bytes());
            }
            Kind::Word => {
                self.written.push(Kind::Word as u8);
                self.written.extend(node.text().bytes().map(|byte| byte.to_ascii_uppercase()).chain([CLOSE]));
            }
            kind if node.is_token() => self.written.push(kind as u8),
            Kind::Triples if is_abbreviable(node) => self.spelled_out(node),
            kind => {
                self.written.push(kind as u8);
                self.children(node, role);
                self.written.push(CLOSE);
            }
        }
    }

    fn children(&mut self, parent: Node<'a>, role: Role) {
        let children: Vec<Node> = parent.children().collect();
        let (list, holds) = list_among(parent.kind(), &children).unwrap_or((0..0, Holds::Term));
        let predicate = children.iter().enumerate().filter(|(_, child)| child.kind().is_operand()).nth(1);
        for (index, &child) in children.iter().enumerate() {
            if list.contains(&index) {
                if index == list.start {
                    self.parameter(child, children[list.end - 1], holds);
                }
                continue;
            }
            let is_fixed = match parent.kind() {
                Kind::Property | Kind::Call => index == 0,
                Kind::TripleTerm | Kind::ReifiedTriple => predicate.is_some_and(|(at, _)| at == index),
                Kind::Service => child.is_token(),
                Kind::BaseDecl | Kind::VersionDecl | Kind::DefineDecl | Kind::OptionClause => true,
                _ => false,
            };
            self.node(child, if is_fixed { Role::Fixed } else { role });
        }
    }

    /// Writes `?s :p ?a, ?b ; :q ?c` as three triple patterns.
    fn spelled_out(&mut self, triples: Node<'a>) {
        let mut parts = triples.children();
        let Some(subject) = parts.next() else { return };
        for property in parts.filter(|part| part.kind() == Kind::Property) {
            let parts: Vec<Node> = property.children().collect();
            let Some((&predicate, objects)) = parts.split_first() else { continue };
            // To repeat a path for each object would take quadratic time.
            for object in objects.split(|part| part.kind() == Kind::Comma && predicate.is_token()) {
                self.written.push(Kind::Triples as u8);
                self.node(subject, Role::Parameter);
                self.node(predicate, Role::Fixed);
                object.iter().for_each(|&part| self.node(part, Role::Parameter));
                self.written.push(CLOSE);
            }
        }
    }

    fn index_at(&self, offset: usize) -> usize {
        self.scan.tokens.partition_point(|token| token.end <= offset).min(self.scan.tokens.len() - 1)
    }

    fn fixed(&mut self, token: Node) {
        self.written.push(FIXED);
        self.layout.fixed.push(self.index_at(token.range().start));
    }

    fn parameter(&mut self, first: Node, last: Node, holds: Holds) {
        let tokens = self.index_at(first.range().start)..self.index_at(last.range().end - 1) + 1;
        // In `?x -1` the parser has split one token, which cannot be replaced by another query's `1`.
        if self.scan.tokens[tokens.start].start != first.range().start {
            return self.fixed(first);
        }
        self.written.push(PARAMETER);
        self.layout.parameters.push(Parameter { tokens, holds });
    }
}

fn is_constant(node: Node) -> bool {
    node.kind().is_iri() || node.kind().starts_literal() || node.kind() == Kind::Literal
}

/// A constant subject is left alone: written once it is one parameter, and written twice it is two.
fn is_abbreviable(triples: Node) -> bool {
    triples.children().next().is_some_and(|subject| subject.kind() == Kind::Var)
}

/// The children that make up a list of constants, if there is one.
fn list_among(parent: Kind, children: &[Node]) -> Option<(Range<usize>, Holds)> {
    let (opener, closer, holds) = match parent {
        Kind::Values => (Kind::LBrace, Kind::RBrace, Holds::SpacedList),
        Kind::In => (Kind::LParen, Kind::RParen, Holds::CommaList),
        Kind::DescribeClause => (Kind::DescribeKw, Kind::End, Holds::SpacedList),
        _ => return None,
    };
    let start = children.iter().position(|child| child.kind() == opener)? + 1;
    let end = children.iter().rposition(|child| child.kind() == closer).unwrap_or(children.len());
    let is_member =
        |child: &Node| is_constant(*child) || matches!(child.kind(), Kind::ValuesRow | Kind::UndefKw | Kind::Comma);
    if start >= end || !children[start..end].iter().all(is_member) {
        return None;
    }
    Some((start..end, holds))
}
