//! A cursor over rowan's green tree that knows its position and allocates nothing.

use std::fmt;
use std::ops::Range;

use rowan::{GreenNodeData, GreenTokenData, NodeOrToken};

use crate::Kind;

/// A node or a token of the tree. A node's range starts and ends with a token that is not trivia, except the root's.
#[derive(Clone, Copy)]
pub struct Node<'a> {
    green: NodeOrToken<&'a GreenNodeData, &'a GreenTokenData>,
    kind: Kind,
    start: usize,
}

impl<'a> Node<'a> {
    pub(crate) fn root(green: &'a GreenNodeData) -> Self {
        Self { green: NodeOrToken::Node(green), kind: Kind::Root, start: 0 }
    }

    pub fn kind(self) -> Kind {
        self.kind
    }

    pub fn is_token(self) -> bool {
        self.kind < Kind::Root
    }

    /// The byte range in the text.
    pub fn range(self) -> Range<usize> {
        self.start..self.start + usize::from(self.green.text_len())
    }

    /// A token's text; empty for a node.
    pub fn text(self) -> &'a str {
        self.green.into_token().map_or("", GreenTokenData::text)
    }

    pub fn children_with_trivia(self) -> impl Iterator<Item = Node<'a>> {
        let mut children = self.green.into_node().map(GreenNodeData::children);
        let mut next_start = self.start;
        std::iter::from_fn(move || {
            let green = children.as_mut()?.next()?;
            let start = next_start;
            next_start += usize::from(green.text_len());
            Some(Node { green, kind: Kind::ALL[usize::from(green.kind().0)], start })
        })
    }

    /// The child nodes and tokens, without white space and comments.
    pub fn children(self) -> impl Iterator<Item = Node<'a>> {
        self.children_with_trivia().filter(|child| !child.kind.is_trivia())
    }

    /// The children that are terms, paths or expressions.
    pub fn operands(self) -> impl Iterator<Item = Node<'a>> {
        self.children_with_trivia().filter(|child| child.kind.is_operand())
    }

    /// The first child of a kind.
    pub fn child(self, kind: Kind) -> Option<Node<'a>> {
        self.children_with_trivia().find(|child| child.kind == kind)
    }

    pub fn has(self, kind: Kind) -> bool {
        self.child(kind).is_some()
    }

    /// Visits this node and all below it but trivia, in the order of the text. `visit` says whether to go deeper.
    pub fn walk(self, visit: &mut dyn FnMut(Node<'a>) -> bool) {
        if visit(self) && !self.is_token() {
            self.children().for_each(|child| child.walk(visit));
        }
    }
}

/// The text, byte for byte.
impl fmt::Display for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.text())?;
        self.children_with_trivia().try_for_each(|child| fmt::Display::fmt(&child, f))
    }
}

/// The structure, as `Kind⟨child child …⟩`.
impl fmt::Debug for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_token() {
            return f.write_str(self.text());
        }
        write!(f, "{:?}⟨", self.kind)?;
        for (index, child) in self.children().enumerate() {
            write!(f, "{}{child:?}", if index == 0 { "" } else { " " })?;
        }
        f.write_str("⟩")
    }
}
