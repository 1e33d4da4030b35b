//! RDF terms, variables, triple terms and reified triples.

use crate::Kind;
use crate::parser::Parser;

/// Whether a subject or an object can start with this token.
pub(super) fn starts_term(kind: Kind) -> bool {
    use Kind::*;
    kind.is_iri()
        || kind.starts_literal()
        || matches!(kind, Var | BlankLabel | LBracket | LParen | LReified | LTripleTerm | Backtick)
}

pub(super) fn variable(p: &mut Parser<'_>) {
    if !p.eat(Kind::Var) {
        let error = p.expectation("a variable", "A variable starts with `?`, as in `?name`.");
        if p.at(Kind::Word) { p.reject(error) } else { p.report(error) }
    }
}

pub(super) fn iri(p: &mut Parser<'_>, explanation: &str) {
    if p.kind().is_iri() { p.bump() } else { p.expected("an IRI", explanation) }
}

pub(super) fn variable_or_iri(p: &mut Parser<'_>, explanation: &str) {
    if p.at(Kind::Var) || p.kind().is_iri() { p.bump() } else { p.expected("a variable or an IRI", explanation) }
}

/// A term of a pattern, other than a list or a blank node with properties. The caller has seen its first token.
pub(super) fn term(p: &mut Parser<'_>) {
    match p.kind() {
        Kind::LReified => quoted_triple(p, Quoting::Reified),
        Kind::LTripleTerm => quoted_triple(p, Quoting::Pattern),
        Kind::LBracket => {
            let mark = p.open();
            p.bump();
            p.expect(Kind::RBracket, "`]`", "A blank node here cannot have properties of its own.");
            p.close(mark, Kind::BlankNode);
        }
        kind if (kind.is_string() || kind == Kind::Placeholder)
            && matches!(p.next_kind(), Kind::LangTag | Kind::CaretCaret) =>
        {
            let mark = p.open();
            p.bump();
            if !p.eat(Kind::LangTag) {
                p.bump();
                iri(p, "The datatype follows `^^`, as in `\"1\"^^xsd:integer`.");
            }
            p.close(mark, Kind::Literal);
        }
        _ => p.bump(),
    }
}

/// The kinds of triple between double angle brackets, which differ in the terms that they may hold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Quoting {
    /// `<< … >>`
    Reified,
    /// `<<( … )>>` in a pattern.
    Pattern,
    /// `<<( … )>>` in an expression.
    Expression,
    /// `<<( … )>>` in VALUES.
    Data,
}

impl Quoting {
    fn allows(self, kind: Kind, is_subject: bool) -> bool {
        let in_pattern = matches!(self, Self::Reified | Self::Pattern);
        match kind {
            Kind::Var => self != Self::Data,
            Kind::BlankLabel | Kind::LBracket => in_pattern,
            Kind::LReified => self == Self::Reified,
            _ if kind == Kind::LTripleTerm || kind.starts_literal() => in_pattern || !is_subject,
            _ => kind.is_iri(),
        }
    }

    fn explanation(self) -> &'static str {
        match self {
            Self::Reified | Self::Pattern => {
                "A quoted triple has one subject, one predicate and one object, with no paths or lists."
            }
            Self::Expression => {
                "A triple term in an expression has an IRI or a variable as its subject, and no blank nodes."
            }
            Self::Data => "A triple term in VALUES has an IRI as its subject, and no variables or blank nodes.",
        }
    }
}

pub(super) fn quoted_triple(p: &mut Parser<'_>, quoting: Quoting) {
    let (kind, closer, spelled) = match quoting {
        Quoting::Reified => (Kind::ReifiedTriple, Kind::RReified, "`>>`"),
        _ => (Kind::TripleTerm, Kind::RTripleTerm, "`)>>`"),
    };
    let mark = p.open();
    p.nested(|p| {
        p.bump();
        quoted_term(p, quoting, true);
        if p.kind().is_iri() || p.at(Kind::AKw) || (p.at(Kind::Var) && quoting != Quoting::Data) {
            p.bump();
        } else {
            p.expected("a predicate", quoting.explanation());
        }
        quoted_term(p, quoting, false);
        if quoting == Quoting::Reified && p.at(Kind::Tilde) {
            reifier(p);
        }
        if !p.expect(closer, spelled, quoting.explanation()) {
            p.recover(|p| matches!(p.kind(), Kind::RReified | Kind::RTripleTerm | Kind::Dot | Kind::RBrace));
            p.eat(closer);
        }
    });
    p.close(mark, kind);
}

fn quoted_term(p: &mut Parser<'_>, quoting: Quoting, is_subject: bool) {
    if !quoting.allows(p.kind(), is_subject) {
        p.expected(if is_subject { "a subject" } else { "an object" }, quoting.explanation());
    } else if p.at(Kind::LTripleTerm) && quoting != Quoting::Reified {
        quoted_triple(p, quoting);
    } else {
        term(p);
    }
}

pub(super) fn reifier(p: &mut Parser<'_>) {
    let mark = p.open();
    p.bump();
    if p.kind().is_iri() || matches!(p.kind(), Kind::Var | Kind::BlankLabel | Kind::LBracket) {
        term(p);
    }
    p.close(mark, Kind::Reifier);
}
