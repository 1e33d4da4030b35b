//! The grammar, by recursive descent. Each loop consumes a token or ends, and each recursion passes `Parser::nested`.

mod expressions;
mod holes;
mod paths;
mod patterns;
mod query;
mod terms;
mod triples;
mod update;
mod values;

use sparql_stores::dialect::Extension;

use crate::diagnostics::quoted;
use crate::parser::Parser;
use crate::prefixes::store_of_namespace;
use crate::words::{QUERY_KEYWORDS, closest};
use crate::{Kind, SyntaxError, text};

pub(crate) fn root(p: &mut Parser<'_>) {
    loop {
        while declaration(p) {}
        match p.kind() {
            Kind::WithKw if p.next_kind() == Kind::SubqueryName => query::leading_subquery(p),
            kind if query::starts_query(kind) => break,
            _ if update::at_operation(p) => return update::request(p),
            Kind::End => return p.expected(FORMS, FORMS_EXPLAINED),
            _ => {
                let error = misspelt(p, QUERY_KEYWORDS).unwrap_or_else(|| p.expectation(FORMS, FORMS_EXPLAINED));
                p.reject(error);
                p.recover(|p| {
                    query::starts_query(p.kind())
                        || update::at_operation(p)
                        || matches!(p.kind(), Kind::PrefixKw | Kind::LBrace)
                });
                if p.at(Kind::LBrace) {
                    break;
                }
            }
        }
    }
    query::query(p, false);
    if !p.at(Kind::End) {
        let explanation = match p.kind() {
            Kind::RBrace => "This brace closes nothing: there is one too many, or a `{` is missing above.",
            Kind::PrefixKw => "PREFIX lines go before the query.",
            kind if query::starts_query(kind) => {
                "A text holds one query. A subquery goes inside the pattern, in braces of its own."
            }
            _ => "After the pattern come only GROUP BY, HAVING, ORDER BY, LIMIT, OFFSET and VALUES, in this order.",
        };
        let error = misspelt(p, crate::words::MODIFIER_KEYWORDS);
        p.report(error.unwrap_or_else(|| p.expectation("the end of the query", explanation)));
        p.recover(|_| false);
    }
}

const FORMS: &str = "SELECT, CONSTRUCT, ASK or DESCRIBE";
const FORMS_EXPLAINED: &str = "A query starts with one of these words, after any PREFIX and BASE lines.";

/// The error for a word that is nearly one of the keywords.
fn misspelt(p: &Parser<'_>, keywords: &[&'static str]) -> Option<SyntaxError> {
    let keyword = closest(p.text(), &mut keywords.iter().copied()).filter(|_| p.at(Kind::Word))?;
    let message = format!("Unknown word {}: did you mean {keyword}?", quoted(p.text()));
    let error = SyntaxError::new(p.range(), message, "It is not a keyword, and a variable would start with `?`.");
    Some(error.with_fix(p.range(), keyword))
}

/// Reads a declaration, if one starts here.
fn declaration(p: &mut Parser<'_>) -> bool {
    match p.kind() {
        Kind::BaseKw => base(p),
        Kind::PrefixKw => prefix(p),
        Kind::LangTag if p.text() == "@prefix" => prefix(p),
        Kind::VersionKw => version(p),
        Kind::DefineKw => define(p),
        Kind::Placeholder => p.prefixes.is_incomplete = holes::hole(p),
        _ => return false,
    }
    true
}

fn namespace(p: &mut Parser<'_>) {
    if !p.eat(Kind::BadIri) && !p.eat(Kind::Placeholder) {
        p.expect(Kind::Iri, "an IRI between `<` and `>`", "A declaration reads `PREFIX ex: <http://example.org/>`.");
    }
}

fn base(p: &mut Parser<'_>) {
    let mark = p.open();
    p.bump();
    namespace(p);
    p.close(mark, Kind::BaseDecl);
}

fn prefix(p: &mut Parser<'_>) {
    let mark = p.open();
    let mut turtle = Vec::new();
    if p.at(Kind::LangTag) {
        turtle.push((p.range(), "PREFIX"));
    }
    p.bump();
    if p.at(Kind::PrefixedName) && text::split_prefixed_name(p.text()).1.is_empty() {
        p.prefixes.declare(p.text());
        p.bump();
    } else {
        let error =
            p.expectation("a prefix that ends in `:`", "A declaration reads `PREFIX ex: <http://example.org/>`.");
        if matches!(p.kind(), Kind::Word | Kind::PrefixedName) { p.reject(error) } else { p.report(error) }
    }
    if let Some(store) = store_of_namespace(p.text()) {
        p.log.declared_store = p.log.declared_store.filter(|it| it.store().builds_on.is_some()).or(Some(store));
    }
    namespace(p);
    if p.at(Kind::Dot) {
        turtle.push((p.range(), ""));
        p.bump();
    }
    if let Some((first, _)) = turtle.first() {
        let explanation =
            "SPARQL writes `PREFIX ex: <http://example.org/>`, with no `@` before it and no dot after it.";
        let error = SyntaxError::new(first.clone(), "This prefix is declared as in Turtle", explanation);
        p.log.errors.push(turtle.into_iter().fold(error, |error, (range, text)| error.with_fix(range, text)));
    }
    p.close(mark, Kind::PrefixDecl);
}

fn version(p: &mut Parser<'_>) {
    let mark = p.open();
    p.bump();
    if p.at(Kind::String) && !text::is_long_string(p.text()) {
        p.bump();
    } else {
        p.expected("a version in plain quotes", "The declaration reads `VERSION \"1.2\"`.");
    }
    p.close(mark, Kind::VersionDecl);
}

fn define(p: &mut Parser<'_>) {
    const EXPLANATION: &str = "A pragma reads `DEFINE input:inference \"rules\"`.";
    let mark = p.open();
    p.bump();
    if p.at(Kind::PrefixedName) {
        p.skip();
    } else {
        p.expected("the name of a pragma", EXPLANATION);
    }
    loop {
        if p.kind().is_iri() || p.kind().starts_literal() {
            p.skip();
        } else {
            p.expected("the pragma's value", EXPLANATION);
        }
        if !p.eat(Kind::Comma) {
            break;
        }
    }
    p.vendor(mark, "DEFINE", Extension::Define, "The standard has no pragmas.");
    p.close(mark, Kind::DefineDecl);
}
