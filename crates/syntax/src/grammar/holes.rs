//! Placeholders that stand for something other than a term: patterns, columns, modifiers or declarations.

use crate::Kind;
use crate::parser::Parser;

/// A statement is told from a clause by its first few tokens.
const LOOKAHEAD: usize = 64;

/// Reads a placeholder as a hole, if there is one.
pub(super) fn hole(p: &mut Parser<'_>) -> bool {
    if !p.at(Kind::Placeholder) {
        return false;
    }
    let mark = p.open();
    p.bump();
    p.close(mark, Kind::Hole);
    true
}

pub(super) fn holes(p: &mut Parser<'_>) -> bool {
    let found = p.at(Kind::Placeholder);
    while hole(p) {}
    found
}

/// Whether a placeholder at the start of a pattern stands for patterns, rather than for a subject.
pub(super) fn at_patterns(p: &Parser<'_>) -> bool {
    p.at(Kind::Placeholder) && terms_ahead(p) != 2
}

/// Whether a placeholder after `;` stands for predicates with their objects, rather than for one predicate.
pub(super) fn at_properties(p: &Parser<'_>) -> bool {
    p.at(Kind::Placeholder) && !matches!(p.next_kind(), Kind::Slash | Kind::Pipe) && terms_ahead(p) != 1
}

/// How many terms or paths follow, up to the end of the triple.
fn terms_ahead(p: &Parser<'_>) -> usize {
    let (mut count, mut depth, mut is_joined) = (0, 0_usize, false);
    for (kind, starts_line) in p.ahead_by_line().take(LOOKAHEAD) {
        match kind {
            Kind::RParen | Kind::RBracket | Kind::RReified | Kind::RTripleTerm if depth > 0 => depth -= 1,
            Kind::LParen | Kind::LBracket | Kind::LReified | Kind::LTripleTerm => {
                count += usize::from(depth == 0 && !std::mem::take(&mut is_joined));
                depth += 1;
            }
            _ if depth > 0 => {}
            Kind::Slash | Kind::Pipe | Kind::CaretCaret => is_joined = true,
            Kind::Caret | Kind::Bang | Kind::Star | Kind::Plus | Kind::Question | Kind::LangTag => {}
            // On a line of its own, it is more likely a clause than the rest of this triple.
            Kind::Placeholder if starts_line => break,
            _ if kind.is_operand() => count += usize::from(!std::mem::take(&mut is_joined)),
            _ => break,
        }
    }
    count
}
