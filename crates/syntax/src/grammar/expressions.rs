//! Expressions.

use sparql_stores::dialect::Extension;

use super::paths::chain;
use super::terms::{self, Quoting};
use super::{holes, patterns, query};
use crate::diagnostics::{counted, quoted};
use crate::parser::{Mark, Parser};
use crate::words::{FUNCTIONS, Function, closest, function};
use crate::{Kind, SyntaxError};

const OPERAND: &str =
    "An expression is made of variables, literals, IRIs and function calls, with operators between them.";

fn is_comparison(kind: Kind) -> bool {
    matches!(kind, Kind::Eq | Kind::NotEq | Kind::Lt | Kind::Gt | Kind::LtEq | Kind::GtEq)
}

pub(super) fn is_operator(kind: Kind) -> bool {
    is_comparison(kind)
        || matches!(kind, Kind::Plus | Kind::Minus | Kind::Star | Kind::Slash | Kind::AndAnd | Kind::OrOr)
}

pub(super) fn at_expression(p: &Parser<'_>) -> bool {
    match p.kind() {
        Kind::Word => p.next_kind() == Kind::LParen,
        Kind::NotKw => p.next_kind() == Kind::ExistsKw,
        Kind::Var | Kind::LParen | Kind::ExistsKw | Kind::Bang | Kind::Plus | Kind::Minus | Kind::LTripleTerm => true,
        kind => kind.is_iri() || kind.starts_literal(),
    }
}

pub(super) fn at_constraint(p: &Parser<'_>) -> bool {
    matches!(p.kind(), Kind::LParen | Kind::Word | Kind::ExistsKw | Kind::NotKw)
        || (p.kind().is_iri() && p.next_kind() == Kind::LParen)
}

/// A condition in brackets, or a call.
pub(super) fn constraint(p: &mut Parser<'_>) {
    const EXPLANATION: &str = "A condition goes in brackets as a whole, as in `FILTER (LANG(?x) = \"en\")`.";
    if !at_constraint(p) {
        p.expected("a condition in brackets", EXPLANATION);
        if at_expression(p) {
            expression(p);
        }
        return;
    }
    primary(p);
    if is_operator(p.kind()) {
        p.expected("the end of the condition", EXPLANATION);
        while is_operator(p.kind()) {
            p.skip();
            expression(p);
        }
    }
}

/// `(expression AS ?name)`
pub(super) fn assignment(p: &mut Parser<'_>, needs_name: bool) {
    const EXPLANATION: &str = "It reads `(expression AS ?name)`.";
    if !p.at(Kind::LParen) {
        return p.expected("`(`", EXPLANATION);
    }
    p.nested(|p| {
        p.bump();
        expression(p);
        if p.eat(Kind::AsKw) {
            terms::variable(p);
        } else if needs_name {
            p.expected("AS and a variable", EXPLANATION);
        }
        close_bracket(p, "`)`");
    });
}

pub(super) fn close_bracket(p: &mut Parser<'_>, what: &str) {
    if p.eat(Kind::RParen) {
        return;
    }
    let explanation = match p.text() {
        "&" => "SPARQL writes \"and\" as `&&`.",
        "|" => "SPARQL writes \"or\" as `||`.",
        "<>" => "SPARQL writes \"not equal\" as `!=`.",
        _ if p.at(Kind::Iri) => {
            "Text from `<` to `>` without spaces is read as an IRI. If these are comparisons, put spaces around them."
        }
        _ if is_comparison(p.kind()) => "Comparisons cannot be chained. Join them with `&&`.",
        _ => "A bracket is not closed, or an operator is missing before this.",
    };
    p.expected(what, explanation);
    p.recover(|p| {
        use Kind::*;
        patterns::starts_pattern(p.kind())
            || query::starts_modifier(p.kind())
            || matches!(p.kind(), RParen | RBrace | Dot | WhereKw)
    });
    p.eat(Kind::RParen);
}

pub(super) fn expression(p: &mut Parser<'_>) {
    chain(p, Kind::OrOr, Kind::Or, |p| {
        chain(p, Kind::AndAnd, Kind::And, |p| {
            relation(p);
            operator_word(p);
        });
    });
}

fn operator_word(p: &mut Parser<'_>) {
    for (word, kind, symbol) in [("AND", Kind::AndAnd, "&&"), ("OR", Kind::OrOr, "||")] {
        if p.reinterpret(word, kind) {
            p.log.vendor(
                p.range(),
                &format!("the operator {word}"),
                Extension::OperatorWord,
                &format!("Write `{symbol}`."),
            );
            p.log.standard_form(p.range(), symbol);
        }
    }
}

fn relation(p: &mut Parser<'_>) {
    let mark = p.open();
    sum(p);
    if is_comparison(p.kind()) || p.at(Kind::LikeKw) {
        if p.at(Kind::LikeKw) {
            p.log.vendor(p.range(), "LIKE", Extension::Like, "Use CONTAINS, STRSTARTS, STRENDS or REGEX.");
        }
        p.bump();
        sum(p);
        p.close(mark, Kind::Compare);
    } else if p.at(Kind::InKw) || (p.at(Kind::NotKw) && p.next_kind() == Kind::InKw) {
        p.eat(Kind::NotKw);
        p.bump();
        if p.at(Kind::LParen) {
            p.nested(|p| {
                p.bump();
                list(p);
                close_bracket(p, "`,` or `)`");
            });
        } else {
            p.expected("`(`", "IN takes a list in brackets: `?x IN (1, 2)`.");
        }
        p.close(mark, Kind::In);
    }
}

fn sum(p: &mut Parser<'_>) {
    let mark = p.open();
    product(p);
    let mut is_chain = false;
    loop {
        match p.kind() {
            Kind::Plus | Kind::Minus => p.bump(),
            kind if kind.is_number() && p.text().starts_with(['+', '-']) => p.bump_sign(),
            _ => break,
        }
        product(p);
        is_chain = true;
    }
    if is_chain {
        p.close(mark, Kind::Sum);
    }
}

fn product(p: &mut Parser<'_>) {
    let mark = p.open();
    unary(p);
    if matches!(p.kind(), Kind::Star | Kind::Slash) {
        while p.eat(Kind::Star) || p.eat(Kind::Slash) {
            unary(p);
        }
        p.close(mark, Kind::Product);
    }
}

fn unary(p: &mut Parser<'_>) {
    let operator = p.kind();
    if !matches!(operator, Kind::Bang | Kind::Plus | Kind::Minus) {
        return primary(p);
    }
    let mark = p.open();
    p.bump();
    if operator == Kind::Bang && matches!(p.kind(), Kind::Bang | Kind::Plus | Kind::Minus) {
        p.nested(unary);
    } else {
        primary(p);
    }
    p.close(mark, Kind::Unary);
}

fn primary(p: &mut Parser<'_>) {
    match p.kind() {
        Kind::LParen => bracketed(p),
        Kind::ExistsKw | Kind::NotKw => {
            let mark = p.open();
            p.eat(Kind::NotKw);
            if p.expect(Kind::ExistsKw, "EXISTS", "NOT goes before EXISTS or IN. To negate anything else, write `!`.") {
                patterns::group(p);
            }
            p.close(mark, Kind::Exists);
        }
        Kind::LTripleTerm => terms::quoted_triple(p, Quoting::Expression),
        Kind::LReified => {
            let mark = p.open();
            terms::term(p);
            p.vendor(
                mark,
                "`<< … >>` in an expression",
                Extension::QuotedTripleInExpression,
                "SPARQL 1.2 writes a triple term as `<<( … )>>`.",
            );
        }
        kind if (kind == Kind::Word || kind.is_iri()) && p.next_kind() == Kind::LParen => call(p),
        kind if kind == Kind::Var || kind.is_iri() || kind.starts_literal() => terms::term(p),
        Kind::Word if function(p.text()).is_some() => {
            let message = format!("Expected `(` after {}", quoted(p.text()));
            p.reject(SyntaxError::new(p.range(), message, "A function's arguments go in brackets."));
        }
        Kind::Word | Kind::BlankLabel | Kind::Unknown => p.reject(p.expectation("an expression", OPERAND)),
        Kind::Eq => p.expected("an expression", "SPARQL writes \"equal\" as a single `=`."),
        _ => p.expected("an expression", OPERAND),
    }
}

pub(super) fn bracketed(p: &mut Parser<'_>) {
    let mark = p.open();
    p.nested(|p| {
        p.bump();
        if matches!(p.kind(), Kind::SelectKw | Kind::AskKw) {
            p.log.vendor(
                p.range(),
                "a subquery in an expression",
                Extension::SubqueryInExpression,
                "Join the subquery as a pattern, or use EXISTS.",
            );
            query::query(p, true);
        } else {
            expression(p);
        }
        // As in `(?a {{operator}} ?b {{more}})`.
        while holes::holes(p) && at_expression(p) {
            expression(p);
        }
        close_bracket(p, "`)`");
    });
    p.close(mark, Kind::Paren);
}

/// Expressions between commas. Returns how many.
fn list(p: &mut Parser<'_>) -> usize {
    let mut count = 0;
    if !p.at(Kind::RParen) {
        while count == 0 || p.eat(Kind::Comma) {
            expression(p);
            count += 1;
        }
    }
    count
}

fn call(p: &mut Parser<'_>) {
    let mark = p.open();
    let built_in = if p.at(Kind::Word) { function(p.text()) } else { None };
    if p.at(Kind::Word) && built_in.is_none() {
        unknown_function(p);
    }
    p.bump();
    let name = built_in.map_or("", |it| it.name);
    let mut count = 0;
    p.nested(|p| {
        p.bump();
        if built_in.is_none_or(|it| it.is_aggregate) && p.eat(Kind::DistinctKw) && p.at(Kind::RParen) {
            p.expected("an expression", OPERAND);
        }
        count = match name {
            "COUNT" if p.eat(Kind::Star) => 1,
            "BOUND" => {
                terms::variable(p);
                1
            }
            _ => list(p),
        };
        if name == "GROUP_CONCAT" && p.eat(Kind::Semicolon) {
            separator(p);
        }
        close_bracket(p, "`,` or `)`");
    });
    if let Some(function) = built_in {
        check_call(p, mark, function, count);
    }
    p.close(mark, Kind::Call);
}

fn unknown_function(p: &mut Parser<'_>) {
    let mut message = format!("Unknown function {}", quoted(p.text()));
    if let Some(name) = closest(p.text(), &mut FUNCTIONS.iter().map(|it| it.name)) {
        message += &format!(": did you mean {name}?");
    }
    let explanation = "It is not one of SPARQL's built-in functions. Other functions are named by an IRI.";
    p.report(SyntaxError::new(p.range(), message, explanation));
}

fn separator(p: &mut Parser<'_>) {
    const EXPLANATION: &str = "It reads `GROUP_CONCAT(?x; SEPARATOR = \", \")`.";
    p.expect(Kind::SeparatorKw, "SEPARATOR", EXPLANATION);
    p.expect(Kind::Eq, "`=`", EXPLANATION);
    if p.kind().is_string() { p.bump() } else { p.expected("a string", EXPLANATION) }
}

fn check_call(p: &mut Parser<'_>, mark: Mark, function: &Function, count: usize) {
    let Function { name, min_arguments: min, max_arguments: max, .. } = *function;
    if name == "GROUP_CONCAT" && count == 2 {
        p.vendor(
            mark,
            "a separator as GROUP_CONCAT's second argument",
            Extension::SeparatorArgument,
            "Write `GROUP_CONCAT(?x; SEPARATOR = \", \")`.",
        );
    } else if !(min..=max).contains(&count) {
        let least = if min == max { String::new() } else { format!("{min} or ") };
        let message = format!("{name} takes {least}{}, but has {count}", counted(max, "argument"));
        p.report(SyntaxError::new(p.since(mark), message, "Arguments are separated by commas."));
    } else if name == "ADJUST" {
        p.vendor(mark, "ADJUST", Extension::Adjust, "The standard cannot change a time zone.");
    }
}
