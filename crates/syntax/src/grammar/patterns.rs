//! Groups and what they hold.

use sparql_stores::dialect::Extension;

use super::triples::{self, Place};
use super::{expressions, holes, misspelt, query, terms, values};
use crate::parser::{Mark, Parser};
use crate::words::PATTERN_KEYWORDS;
use crate::{Kind, SyntaxError};

pub(super) fn starts_pattern(kind: Kind) -> bool {
    use Kind::*;
    matches!(
        kind,
        LBrace
            | OptionalKw
            | MinusKw
            | GraphKw
            | ServiceKw
            | FilterKw
            | BindKw
            | ValuesKw
            | LateralKw
            | LetKw
            | IncludeKw
    )
}

/// Whether the parse of a group can go on here after an error.
fn at_boundary(p: &Parser<'_>) -> bool {
    starts_pattern(p.kind()) || matches!(p.kind(), Kind::Dot | Kind::RBrace) || (p.at_line_start() && p.at(Kind::Var))
}

pub(super) fn group(p: &mut Parser<'_>) {
    braces(p, Kind::Group, Place::Pattern);
}

/// Braces that hold only triples, without paths.
pub(super) fn template(p: &mut Parser<'_>, kind: Kind) {
    braces(p, kind, Place::Template);
}

pub(super) fn braces(p: &mut Parser<'_>, kind: Kind, place: Place) {
    if !p.at(Kind::LBrace) {
        return p.expected("`{`", "A group of patterns goes between `{` and `}`.");
    }
    let mark = p.open();
    p.nested(|p| {
        p.bump();
        if p.at(Kind::SelectKw) && place == Place::Pattern {
            query::query(p, true);
            if !matches!(p.kind(), Kind::RBrace | Kind::End) {
                let explanation = "A subquery stands alone in its braces: `{ SELECT … }`.";
                match super::misspelt(p, crate::words::MODIFIER_KEYWORDS) {
                    Some(error) => p.report(error),
                    None => p.expected("`}` after the subquery", explanation),
                }
            }
        }
        members(p, place);
        if !p.eat(Kind::RBrace) {
            p.unclosed_braces -= 1;
            p.expected("`}`", "A `{` above is never closed.");
        }
    });
    p.close(mark, kind);
}

fn members(p: &mut Parser<'_>, place: Place) {
    let mut dot_allowed = false;
    loop {
        match p.kind() {
            Kind::RBrace | Kind::End => return,
            kind if p.unclosed_braces > 0 && (query::starts_modifier(kind) || kind == Kind::WhereKw) => return,
            Kind::Dot => {
                if std::mem::take(&mut dot_allowed) {
                    p.bump();
                } else {
                    let error =
                        SyntaxError::new(p.range(), "This dot ends nothing", "One dot may follow each pattern.");
                    p.reject(error.with_fix(p.range(), ""));
                }
                continue;
            }
            Kind::GraphKw if place == Place::Template => {
                let mark = p.open();
                p.bump();
                p.vendor(
                    mark,
                    "GRAPH in a CONSTRUCT template",
                    Extension::GraphInTemplate,
                    "The standard constructs one graph.",
                );
                terms::variable_or_iri(p, "GRAPH names the graph first: `GRAPH ?g { … }`.");
                template(p, Kind::Group);
                p.close(mark, Kind::Graph);
            }
            Kind::GraphKw if place == Place::Quads => {
                let mark = p.open();
                p.bump();
                terms::variable_or_iri(p, "GRAPH names the graph first: `GRAPH ?g { … }`.");
                braces(p, Kind::Group, Place::Quad);
                p.close(mark, Kind::Graph);
            }
            kind if starts_pattern(kind) => {
                match place {
                    Place::Pattern => {}
                    Place::Template => p.expected(
                        "a triple",
                        "A CONSTRUCT template, and the pattern of CONSTRUCT WHERE, hold only triples.",
                    ),
                    Place::Quads | Place::Quad => p.expected(
                        "a triple",
                        "What is inserted or deleted, as in DELETE WHERE, is only triples and one level of GRAPH. \
                         Other patterns go in the WHERE of `DELETE { … } WHERE { … }`.",
                    ),
                }
                pattern(p);
            }
            Kind::SelectKw => {
                p.expected("`{` before the subquery", "A subquery stands alone in its braces: `{ SELECT … }`.");
                p.nested(|p| query::query(p, true));
            }
            _ if holes::at_patterns(p) => _ = holes::hole(p),
            kind if terms::starts_term(kind) => {
                triples::triples(p, place);
                after_triples(p);
            }
            _ => stray(p),
        }
        dot_allowed = true;
    }
}

fn after_triples(p: &mut Parser<'_>) {
    if !terms::starts_term(p.kind()) || holes::at_patterns(p) {
        return;
    }
    let explanation =
        "A dot ends a triple pattern, `;` repeats its subject, and `,` repeats its subject and predicate.";
    let error = p.expectation("`.`, `;` or `,` after the triple pattern", explanation);
    let end = p.previous_end();
    let three_terms_follow = p.ahead().take(2).all(|kind| kind.is_operand());
    if p.at_line_start() && three_terms_follow {
        p.report(error.with_fix(end..end, " ."));
    } else {
        p.report(error);
        if !three_terms_follow {
            p.recover(at_boundary);
        }
    }
}

fn stray(p: &mut Parser<'_>) {
    let explanation = match p.kind() {
        Kind::UnionKw => "UNION goes between two groups: `{ … } UNION { … }`.",
        Kind::NotKw | Kind::ExistsKw => "EXISTS and NOT EXISTS go after FILTER.",
        Kind::Slash => {
            "A `/` in a prefixed name needs a backslash before it; or write the IRI in full, between `<` and `>`."
        }
        Kind::Semicolon | Kind::Comma => "`;` and `,` continue a triple pattern, and cannot follow anything else.",
        Kind::RParen | Kind::RBracket => "This bracket closes nothing.",
        kind if query::starts_modifier(kind) => "It belongs after the `}` that closes the query's pattern.",
        _ => "A group holds triple patterns, FILTER, OPTIONAL, BIND, VALUES, MINUS, GRAPH, SERVICE and other groups.",
    };
    let slip = misspelt(p, PATTERN_KEYWORDS);
    if slip.is_some() {
        p.resume_reporting();
    }
    p.reject(slip.unwrap_or_else(|| p.expectation("a pattern or `}`", explanation)));
    p.recover(at_boundary);
}

fn pattern(p: &mut Parser<'_>) {
    let mark = p.open();
    let keyword = p.kind();
    p.resume_reporting();
    match keyword {
        Kind::LBrace => return groups(p, mark),
        Kind::ValuesKw => return values::values(p),
        _ => p.bump(),
    }
    let kind = match keyword {
        Kind::FilterKw => {
            expressions::constraint(p);
            Kind::Filter
        }
        Kind::BindKw => {
            expressions::assignment(p, true);
            Kind::Bind
        }
        Kind::LetKw => {
            let_assignment(p, mark);
            Kind::Let
        }
        Kind::IncludeKw => {
            p.expect(Kind::SubqueryName, "a name that starts with `%`", "INCLUDE names a subquery: `INCLUDE %name`.");
            // The WITH that defines the name says whose syntax this is.
            Kind::Include
        }
        Kind::GraphKw => {
            terms::variable_or_iri(p, "GRAPH names the graph first: `GRAPH ?g { … }`.");
            Kind::Graph
        }
        Kind::ServiceKw => {
            p.eat(Kind::SilentKw);
            terms::variable_or_iri(p, "SERVICE names the endpoint first: `SERVICE <…> { … }`.");
            Kind::Service
        }
        Kind::LateralKw => {
            p.vendor(mark, "LATERAL", Extension::Lateral, "The standard has no correlated subqueries.");
            Kind::Lateral
        }
        Kind::MinusKw => Kind::MinusPattern,
        _ => Kind::Optional,
    };
    if !matches!(kind, Kind::Filter | Kind::Bind | Kind::Let | Kind::Include) {
        group(p);
    }
    p.close(mark, kind);
    if p.at(Kind::OptionKw) {
        option(p);
    }
}

fn groups(p: &mut Parser<'_>, mark: Mark) {
    group(p);
    if p.at(Kind::UnionKw) {
        while p.eat(Kind::UnionKw) {
            group(p);
        }
        p.close(mark, Kind::Union);
    }
    if p.at(Kind::OptionKw) {
        option(p);
    }
}

fn let_assignment(p: &mut Parser<'_>, mark: Mark) {
    const EXPLANATION: &str = "It reads `LET (?name := expression)`.";
    p.vendor(mark, "LET", Extension::Let, "Write `BIND(expression AS ?name)`.");
    if p.expect(Kind::LParen, "`(`", EXPLANATION) {
        terms::variable(p);
        p.expect(Kind::Assign, "`:=`", EXPLANATION);
        p.nested(expressions::expression);
        expressions::close_bracket(p, "`)`");
    }
}

/// Virtuoso's options have a large grammar of their own, of which only the brackets matter here.
pub(super) fn option(p: &mut Parser<'_>) {
    const EXPLANATION: &str = "Options go in brackets: `OPTION (TRANSITIVE, t_max(5))`.";
    let mark = p.open();
    p.bump();
    let mut depth = usize::from(p.expect(Kind::LParen, "`(`", EXPLANATION));
    while depth > 0 {
        match p.kind() {
            Kind::LParen => depth += 1,
            Kind::RParen => depth -= 1,
            Kind::LBrace | Kind::RBrace | Kind::End => {
                p.expected("`)`", EXPLANATION);
                break;
            }
            _ => {}
        }
        p.bump();
    }
    p.vendor(
        mark,
        "OPTION",
        Extension::Option,
        "A property path can stand for the transitive options; the others have no standard form.",
    );
    p.close(mark, Kind::OptionClause);
}
