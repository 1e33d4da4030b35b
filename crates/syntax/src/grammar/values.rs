//! VALUES blocks.

use sparql_stores::dialect::Extension;

use super::holes;
use super::terms::{self, Quoting};
use crate::diagnostics::counted;
use crate::parser::Parser;
use crate::{Kind, SyntaxError};

const SHAPE: &str = "A block reads `VALUES ?x { 1 2 }`, or `VALUES (?x ?y) { (1 2) (3 UNDEF) }`.";

pub(super) fn values(p: &mut Parser<'_>) {
    let mark = p.open();
    let is_bindings = p.at(Kind::BindingsKw);
    p.bump();
    if is_bindings {
        let advice = "Write VALUES, with the variables in brackets.";
        p.vendor(mark, "BINDINGS", Extension::Bindings, advice);
    }
    let bracketed = p.eat(Kind::LParen);
    let mut width = 0;
    if bracketed || is_bindings {
        while p.eat(Kind::Var) {
            width += 1;
        }
        if bracketed {
            p.expect(Kind::RParen, "a variable or `)`", SHAPE);
        }
    } else {
        p.expect(Kind::Var, "a variable or `(`", SHAPE);
    }
    if !p.at(Kind::LBrace) {
        p.expected("`{`", SHAPE);
        p.recover(|p| matches!(p.kind(), Kind::LBrace | Kind::RBrace));
    }
    if p.eat(Kind::LBrace) {
        while !matches!(p.kind(), Kind::RBrace | Kind::End) && !super::patterns::starts_pattern(p.kind()) {
            if !bracketed && !is_bindings {
                value(p);
            } else if p.at(Kind::LParen) {
                row(p, width);
            } else if !holes::hole(p) {
                p.reject(p.expectation("a row in brackets", SHAPE));
            }
        }
        p.expect(Kind::RBrace, "`}`", SHAPE);
    }
    p.close(mark, Kind::Values);
}

fn row(p: &mut Parser<'_>, width: usize) {
    let mark = p.open();
    p.bump();
    let (mut cells, mut is_counted) = (0, true);
    while !matches!(p.kind(), Kind::RParen | Kind::LParen | Kind::RBrace | Kind::End) {
        cells += usize::from(!p.at(Kind::Comma));
        is_counted &= !p.at(Kind::Placeholder);
        value(p);
    }
    if p.expect(Kind::RParen, "`)`", SHAPE) && is_counted && cells != width {
        let message = format!("This row has {} for {}", counted(cells, "value"), counted(width, "variable"));
        let explanation = "Each row has one value for each variable. Write UNDEF to leave one unbound.";
        p.log.errors.push(SyntaxError::new(p.since(mark), message, explanation));
    }
    p.close(mark, Kind::ValuesRow);
}

fn value(p: &mut Parser<'_>) {
    match p.kind() {
        Kind::LTripleTerm => terms::quoted_triple(p, Quoting::Data),
        kind if kind.is_iri() || kind.starts_literal() || kind == Kind::UndefKw => terms::term(p),
        Kind::Comma => {
            let error = SyntaxError::new(p.range(), "Values are separated by spaces, not commas", SHAPE);
            p.reject(error.with_fix(p.range(), " "));
        }
        _ => p.reject(p.expectation("an IRI, a literal or UNDEF", SHAPE)),
    }
}
