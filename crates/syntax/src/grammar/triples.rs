//! Triple patterns with their abbreviations, reifiers and annotations.

use sparql_stores::dialect::Extension;

use super::{expressions, holes, paths, patterns, terms};
use crate::parser::Parser;
use crate::{Kind, SyntaxError};

/// Where triples stand.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Place {
    Pattern,
    /// Paths are not allowed.
    Template,
    /// The template or the data of an update, where GRAPH may stand.
    Quads,
    /// Inside such a GRAPH.
    Quad,
}

const TRIPLE: &str = "A triple pattern has a subject, a predicate and an object. Variables start with `?`, IRIs go between `<` and `>`, and text goes in quotes.";

pub(super) fn triples(p: &mut Parser<'_>, place: Place) {
    let mark = p.open();
    let may_stand_alone = match p.kind() {
        Kind::LBracket => p.next_kind() != Kind::RBracket,
        Kind::LParen => p.next_kind() != Kind::RParen,
        kind => kind == Kind::LReified,
    };
    node(p, place, "a subject");
    if !may_stand_alone || at_verb(p) {
        properties(p, place);
    }
    p.close(mark, Kind::Triples);
}

fn at_verb(p: &Parser<'_>) -> bool {
    p.at(Kind::Var) || p.at(Kind::Backtick) || paths::starts_path(p.kind())
}

fn properties(p: &mut Parser<'_>, place: Place) {
    loop {
        property(p, place);
        if !p.at(Kind::Semicolon) {
            return;
        }
        while p.eat(Kind::Semicolon) || holes::at_properties(p) && holes::hole(p) {}
        if !at_verb(p) {
            return;
        }
    }
}

fn property(p: &mut Parser<'_>, place: Place) {
    let mark = p.open();
    let mut is_path = false;
    if p.at(Kind::Backtick) {
        backquoted(p);
    } else if paths::starts_path(p.kind()) {
        let first = p.range();
        paths::path(p);
        is_path = p.since(mark) != first;
    } else if !p.eat(Kind::Var) {
        let error = p.expectation("a predicate", TRIPLE);
        if p.at(Kind::Word) || p.at(Kind::BlankLabel) || p.kind().starts_literal() {
            p.reject(error);
        } else {
            return p.report(error);
        }
    }
    let verb = p.since(mark);
    if is_path && place != Place::Pattern {
        let holder = if place == Place::Template { "A CONSTRUCT template" } else { "What is inserted or deleted" };
        let explanation = "A template builds triples, so each predicate is one IRI or variable.";
        p.log.errors.push(SyntaxError::new(verb.clone(), format!("{holder} cannot hold a property path"), explanation));
    }
    loop {
        node(p, place, "an object");
        if is_path && matches!(p.kind(), Kind::Tilde | Kind::LAnnotation) {
            let explanation = "Only a single triple can be reified, and a path stands for any number of them.";
            p.log.errors.push(SyntaxError::new(verb.clone(), "A property path cannot be annotated", explanation));
        }
        annotations(p, place);
        if !p.eat(Kind::Comma) {
            break;
        }
    }
    p.close(mark, Kind::Property);
}

fn annotations(p: &mut Parser<'_>, place: Place) {
    loop {
        match p.kind() {
            Kind::Tilde => terms::reifier(p),
            Kind::OptionKw => patterns::option(p),
            Kind::LAnnotation => {
                let mark = p.open();
                p.nested(|p| {
                    p.bump();
                    properties(p, place);
                    p.expect(Kind::RAnnotation, "`|}`", "An annotation goes between `{|` and `|}`.");
                });
                p.close(mark, Kind::Annotation);
            }
            _ => return,
        }
    }
}

fn node(p: &mut Parser<'_>, place: Place, what: &str) {
    match p.kind() {
        Kind::LBracket => {
            let mark = p.open();
            p.nested(|p| {
                p.bump();
                if !p.at(Kind::RBracket) {
                    properties(p, place);
                }
                p.expect(Kind::RBracket, "`]`", "A blank node's properties go between `[` and `]`, separated by `;`.");
            });
            p.close(mark, Kind::BlankNode);
        }
        Kind::LParen => {
            let mark = p.open();
            p.nested(|p| {
                p.bump();
                while terms::starts_term(p.kind()) {
                    node(p, place, what);
                }
                p.expect(Kind::RParen, "`)`", "Brackets here make an RDF list, whose members are separated by spaces.");
            });
            p.close(mark, Kind::Collection);
        }
        Kind::Backtick => backquoted(p),
        kind if terms::starts_term(kind) => terms::term(p),
        Kind::Word => p.reject(p.expectation(what, TRIPLE)),
        _ => p.expected(what, TRIPLE),
    }
}

fn backquoted(p: &mut Parser<'_>) {
    let mark = p.open();
    p.bump();
    p.nested(expressions::expression);
    if p.expect(Kind::Backtick, "a closing backtick", "Virtuoso reads an expression between backticks as a term.") {
        p.vendor(mark, "an expression in backticks", Extension::Backticks, "BIND it to a variable first.");
    }
    p.close(mark, Kind::Backquoted);
}
