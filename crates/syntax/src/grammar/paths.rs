//! Property paths.

use sparql_stores::dialect::Extension;

use crate::Kind;
use crate::parser::Parser;

const EXPLANATION: &str = "A path is made of IRIs and `a`, joined by `/` or `|`. It cannot hold variables.";

pub(super) fn starts_path(kind: Kind) -> bool {
    kind.is_iri() || matches!(kind, Kind::AKw | Kind::Caret | Kind::Bang | Kind::LParen | Kind::LangPrefix)
}

pub(super) fn path(p: &mut Parser<'_>) {
    chain(p, Kind::Pipe, Kind::PathAlternative, |p| chain(p, Kind::Slash, Kind::PathSequence, |p| inverse(p, step)));
}

/// Operands between one operator, as a flat node if there are several.
pub(super) fn chain(p: &mut Parser<'_>, operator: Kind, kind: Kind, operand: fn(&mut Parser<'_>)) {
    let mark = p.open();
    operand(p);
    if p.at(operator) {
        while p.eat(operator) {
            operand(p);
        }
        p.close(mark, kind);
    }
}

fn inverse(p: &mut Parser<'_>, operand: fn(&mut Parser<'_>)) {
    let mark = p.open();
    let inverted = p.eat(Kind::Caret);
    operand(p);
    if inverted {
        p.close(mark, Kind::PathInverse);
    }
}

fn step(p: &mut Parser<'_>) {
    let mark = p.open();
    match p.kind() {
        Kind::LParen => bracketed(p, path),
        Kind::Bang => {
            p.bump();
            if p.at(Kind::LParen) {
                bracketed(p, |p| {
                    if !p.at(Kind::RParen) {
                        chain(p, Kind::Pipe, Kind::PathAlternative, |p| inverse(p, predicate));
                    }
                });
            } else {
                inverse(p, predicate);
            }
            p.close(mark, Kind::PathNegated);
        }
        Kind::LangPrefix => {
            p.bump();
            predicate(p);
            let advice = "Leave it out, and test the value with `FILTER(LANG(?value) = \"en\")`.";
            p.vendor(mark, "a language before a predicate", Extension::LanguagePredicate, advice);
            p.close(mark, Kind::PathLanguage);
        }
        _ => predicate(p),
    }
    match p.kind() {
        Kind::Star | Kind::Plus | Kind::Question => p.bump(),
        Kind::LBrace if matches!(p.next_kind(), Kind::Integer | Kind::Comma) => counted(p),
        _ => return,
    }
    p.close(mark, Kind::PathRepeat);
}

fn counted(p: &mut Parser<'_>) {
    let mark = p.open();
    p.bump();
    p.eat(Kind::Integer);
    p.eat(Kind::Comma);
    p.eat(Kind::Integer);
    p.expect(Kind::RBrace, "`}`", "A path's length reads `{2}`, `{1,3}` or `{2,}`.");
    let advice = "Spell the steps out with `/` and `?`, or use `+` or `*`.";
    p.vendor(mark, "a path length in braces", Extension::PathLength, advice);
}

fn bracketed(p: &mut Parser<'_>, inner: fn(&mut Parser<'_>)) {
    let mark = p.open();
    p.nested(|p| {
        p.bump();
        inner(p);
        p.expect(Kind::RParen, "`)`", EXPLANATION);
    });
    p.close(mark, Kind::PathParen);
}

fn predicate(p: &mut Parser<'_>) {
    if p.kind().is_iri() || p.at(Kind::AKw) {
        p.bump();
    } else {
        p.expected("a property", EXPLANATION);
    }
}
