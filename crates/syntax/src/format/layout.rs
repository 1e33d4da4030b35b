//! What goes between two neighbours in the tree.

use crate::Kind::{self, *};
use crate::Node;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Gap {
    Touch,
    Space,
    /// A space, or a continuation line if what follows does not fit.
    Wrap,
    /// A new line, this much deeper than the line on which the parent starts.
    Line(usize),
    /// A blank line.
    Paragraph,
    /// The new line before a block's closing bracket.
    Close,
}

/// What is left of `room` with the node on one line, counting a space after each token; `None` if it holds a comment.
fn room_after(node: Node<'_>, room: usize) -> Option<usize> {
    match node.kind() {
        Comment => None,
        Whitespace => Some(room),
        LParen | RParen | Comma => room.checked_sub(1),
        _ if node.is_token() => room.checked_sub(node.text().len() + 1),
        _ => node.children_with_trivia().try_fold(room, |room, child| room_after(child, room)),
    }
}

/// Whether the node fits on the line: an operator with its operand, and of EXISTS just the opening.
pub(super) fn fits(node: Node<'_>, next: Option<Node<'_>>, room: usize) -> bool {
    let width = |node: Node<'_>, room: usize| {
        if node.kind() == Exists { room.checked_sub("NOT EXISTS {".len()) } else { room_after(node, room) }
    };
    let operand = if matches!(node.kind(), AndAnd | OrOr | Plus | Minus) { next } else { None };
    width(node, room).and_then(|room| operand.map_or(Some(room), |it| width(it, room))).is_some()
}

/// Whether the node's brackets hold their content on lines of its own.
pub(super) fn is_block(node: Node<'_>, parent: Kind, room: usize) -> bool {
    let is_short = || room_after(node, room).is_some();
    let count = |node: Node<'_>, kind: Kind| node.children().filter(|it| it.kind() == kind).take(2).count();
    match node.kind() {
        Group | Template => {
            let mut members = node.children().filter(|it| !it.is_token());
            let is_simple = match (members.next(), members.next()) {
                (None, _) => true,
                (Some(only), None) => {
                    matches!(parent, Optional | MinusPattern | Exists | Graph | Service)
                        && only.kind() == Triples
                        && count(only, Property) < 2
                }
                _ => false,
            };
            !(is_simple && is_short())
        }
        BlankNode => count(node, Property) > 1 || (node.has(Property) && !is_short()),
        Values => count(node, ValuesRow) > 1 || !is_short(),
        _ => false,
    }
}

pub(super) fn gap(parent: Kind, is_block: bool, previous: Node<'_>, next: Node<'_>) -> Gap {
    let (before, after) = (previous.kind(), next.kind());
    match (parent, before, after) {
        (Root, _, Query | Operation) | (Root, Semicolon, _) => Gap::Paragraph,
        (Root, _, Semicolon) => Gap::Space,
        (Root, ..) => Gap::Line(0),
        (Operation, DeleteClause, WhereClause) if !previous.has(Template) => Gap::Space,
        (Operation, ..) if !previous.is_token() => Gap::Line(0),
        (Query, AskClause, WhereClause) => Gap::Space,
        (Query, ConstructClause, WhereClause) if !previous.has(Template) => Gap::Space,
        (Query, SelectClause, WhereClause) if previous.has(Star) && !next.has(WhereKw) => Gap::Space,
        (Query, ..) => Gap::Line(0),

        (_, _, RBrace | RBracket) if is_block => Gap::Close,
        (_, LBrace | LBracket, _) if is_block => Gap::Line(1),
        (_, LBrace, RBrace) | (_, LBracket, RBracket) | (_, LParen, RParen) => Gap::Touch,
        (Group | Template, _, Dot | OptionClause) => Gap::Space,
        (Group | Template, ..) | (Values, _, ValuesRow) | (BlankNode, _, Property) if is_block => Gap::Line(1),
        (Values, ..)
            if is_block
                && before != ValuesKw
                && before != Var
                && (after.is_operand() || after == UndefKw)
                && after != Var =>
        {
            Gap::Line(1)
        }
        (Triples, Semicolon, Property) => Gap::Line(1),
        (Collection, _, RParen) | (Collection, LParen, _) => Gap::Space,

        (
            PathAlternative | PathSequence | PathInverse | PathRepeat | PathNegated | PathParen | Literal | Backquoted,
            ..,
        ) => Gap::Touch,
        (PathLanguage, ..) => Gap::Touch,
        // Without the space, the sign would become a part of the number.
        (Unary, Plus | Minus, _) if after.is_number() => Gap::Space,
        (Unary, ..) | (_, LParen, _) | (_, _, RParen | Comma) | (Call, _, LParen | Semicolon) => Gap::Touch,
        (_, FilterKw | BindKw | AscKw | DescKw | Word, LParen | Paren) => Gap::Touch,

        (_, Comma, BlankNode) => Gap::Space,
        (_, Comma, _) | (Or | And | Sum, _, OrOr | AndAnd | Plus | Minus) | (Collection, ..) => Gap::Wrap,
        (SelectClause | DescribeClause | GroupClause | HavingClause | OrderClause, ..) if !before.is_keyword() => {
            Gap::Wrap
        }
        _ => Gap::Space,
    }
}
