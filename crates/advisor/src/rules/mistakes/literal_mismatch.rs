//! Finds a constant that no value of its predicate can match, because of its datatype, its language or its kind.
//!
//! `"Ann"` is not `"Ann"@en`, `"1990"` is not `1990`, and a string is not an IRI. The query then has no rows, and
//! when the constant stands in a filter the store first reads every value.
//!
//! ```trig
//! :ann :name "Ann"@en .
//! :bob :name "Bob"@en .
//! ```
//!
//! Before:
//! ```sparql
//! SELECT * WHERE { ?person :name "Ann" }
//! ```
//!
//! After:
//! ```sparql
//! SELECT * WHERE { ?person :name "Ann"@en }
//! ```
//!
//! The fix changes the results. A test of `LANG` for a language that no value has is reported too. Numbers of different
//! datatypes are taken to match, as they do in a filter and, on most stores, in a pattern.

use sparql_catalog::Feature;
use sparql_estimate::Context;
use sparql_estimate::facts::{Fact, Known, ValueKind};
use sparql_query::model::datatypes::{is_number, is_time};
use sparql_query::model::vocabulary::{RDF_LANG_STRING, XSD, XSD_STRING};
use sparql_query::model::{Comparison, ElementKind, Expression, ExpressionKind, Iri, Literal, Origin, Term};
use sparql_query::scope::{Role, Site};
use sparql_query::words;

use super::counted_data;
use crate::Severity;
use crate::advice::{Advice, Proposal};
use crate::names::{RuleName, Variant};
use crate::rules::{Check, Rule};

pub const RULE: Rule = Rule {
    name: RuleName::LiteralMismatch,
    summary: "A constant's datatype or language matches no value in the data",
    check: Check::Element(check),
};

fn check<'a>(cx: &'a Context<'a>, site: &'a Site<'a>, index: usize) -> Option<Advice> {
    // A branch often tries one of several spellings on purpose.
    if cx.dataset.is_none() || cx.query.redefines_input() || site.role == Role::Branch {
        return None;
    }
    match &site.elements()[index].kind {
        ElementKind::Triple(triple) if triple.object.is_constant() && triple.class().is_none() => {
            let subject = triple.subject.as_var().map(|var| cx.known(site, var, &[index])).unwrap_or_default();
            constant(cx, site, index, &subject.across((triple.predicate()?, true)), &triple.object, false)
        }
        ElementKind::Filter(condition) => condition.conjuncts().iter().find_map(|test| {
            let (operand, term) = compared(test)?;
            let known = |operand: &Expression| Some(cx.known(site, operand.as_var()?, &[]));
            match (operand.as_call("LANG"), term) {
                (Some([operand]), Term::Literal(tag)) => language(cx, site, test, &known(operand)?, &tag.lexical),
                _ => constant(cx, site, index, &known(operand)?, term, true),
            }
        }),
        _ => None,
    }
}

/// The two sides of a test that holds only of values like the constant.
fn compared(test: &Expression) -> Option<(&Expression, &Term)> {
    let (left, right) = match (&test.kind, test.as_call("SAMETERM").or(test.as_call("LANGMATCHES"))) {
        (ExpressionKind::Compare(comparison, left, right), _) if *comparison != Comparison::NotEqual => {
            (&**left, &**right)
        }
        (_, Some([left, right])) => (left, right),
        _ => return None,
    };
    let side = |operand, other| Some((operand, Expression::as_term(other).filter(|term| term.is_constant())?));
    side(left, right).or_else(|| side(right, left))
}

fn can_match(term: &Term, kind: ValueKind, by_value: bool) -> bool {
    match (term, kind) {
        (Term::Iri(iri), _) => kind == ValueKind::Iri || iri.is_parameter(),
        (Term::Literal(literal), ValueKind::Tagged(language)) => literal.language.as_deref() == Some(language),
        (Term::Literal(Literal { datatype: own, .. }), ValueKind::Typed(datatype)) => {
            **own == *datatype || is_number(own) && is_number(datatype) || by_value && is_time(own) && is_time(datatype)
        }
        _ => false,
    }
}

fn constant<'a>(
    cx: &'a Context<'a>,
    site: &'a Site<'a>,
    index: usize,
    known: &Known,
    term: &Term,
    by_value: bool,
) -> Option<Advice> {
    let data = counted_data(cx, site)?;
    let (kinds, fact) = data.kinds(known, &|kinds| kinds.iter().all(|&kind| !can_match(term, kind, by_value)))?;
    let (text, origin) = match term {
        Term::Iri(iri) => (iri.as_str(), iri.origin),
        Term::Literal(literal) => (&*literal.lexical, literal.origin),
        Term::Var(_) => return None,
    };
    let triples_of = |kind: &ValueKind| {
        let incoming = known.features.iter().filter(|feature| matches!(feature, Feature::In(_)));
        let stats =
            incoming.flat_map(|feature| data.graphs.iter().filter_map(|graph| graph.properties.get(feature.iri())));
        let count = |stats: &sparql_catalog::PropertyStats| match *kind {
            ValueKind::Tagged(language) => stats.languages.count(language),
            ValueKind::Typed(datatype) => stats.datatypes.count(datatype),
            ValueKind::Iri | ValueKind::Blank => stats.kinds.iris,
        };
        stats.filter_map(count).max()
    };
    let meant =
        kinds.iter().filter_map(|kind| Some((kind, retyped(text, *kind)?))).max_by_key(|(kind, _)| triples_of(kind));
    let written = cx.term(term);
    let hint = meant.as_ref().map_or(String::new(), |(_, meant)| format!(": did you mean {}?", cx.term(meant)));
    let proposal = meant.map(|(_, meant)| {
        let title = format!("Write {}", cx.term(&meant));
        let query = cx.edit(site, |elements| match &mut elements[index].kind {
            ElementKind::Triple(triple) => triple.object = meant,
            ElementKind::Filter(condition) => condition.walk_mut(&mut |part| {
                if part.origin.same_place(origin) {
                    part.kind = ExpressionKind::Term(meant.clone());
                }
            }),
            _ => {}
        });
        Proposal::new(Variant::Retype, title, query)
            .changing_results("The constant can match values that it could not before.")
    });
    let origin = if origin.is_none() { site.elements()[index].origin } else { origin };
    Some(report(origin, format!("{written} can match no value here{hint}"), &fact).propose(proposal))
}

/// The same text as a term of another kind, if it is a valid one.
fn retyped(text: &str, kind: ValueKind) -> Option<Term> {
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    match kind {
        ValueKind::Iri => (text.contains("://") && oxiri::Iri::parse(text).is_ok()).then(|| Term::Iri(Iri::new(text))),
        ValueKind::Blank => None,
        ValueKind::Tagged(language) => {
            Some(Term::Literal(Literal { language: Some(language.into()), ..Literal::typed(text, RDF_LANG_STRING) }))
        }
        ValueKind::Typed(datatype) => {
            let is_valid = match datatype.strip_prefix(XSD) {
                _ if datatype == XSD_STRING => true,
                Some("decimal" | "double" | "float") => is_digits(&text.trim_start_matches('-').replacen('.', "", 1)),
                _ if is_number(datatype) => is_digits(text.trim_start_matches('-')),
                Some("boolean") => matches!(text, "true" | "false"),
                Some("gYear") => text.len() == 4 && is_digits(text),
                Some("date") => text.len() == 10 && is_digits(&text.replace('-', "")),
                Some("dateTime") => text.len() > 18 && text.as_bytes()[10] == b'T',
                Some("anyURI") => text.contains(':'),
                Some(_) => false,
                None => true,
            };
            is_valid.then(|| Term::Literal(Literal::typed(text, datatype)))
        }
    }
}

fn language<'a>(
    cx: &'a Context<'a>,
    site: &'a Site<'a>,
    test: &Expression,
    known: &Known,
    tag: &str,
) -> Option<Advice> {
    if matches!(test.kind, ExpressionKind::Compare(comparison, ..) if comparison != Comparison::Equal) {
        return None;
    }
    let range = tag.to_ascii_lowercase();
    let passes = |kind: &ValueKind| match *kind {
        ValueKind::Tagged(language) => range == "*" || !range.is_empty() && language.starts_with(&range),
        ValueKind::Typed(_) => range.is_empty(),
        ValueKind::Iri | ValueKind::Blank => false,
    };
    let (_, fact) = counted_data(cx, site)?.kinds(known, &|kinds| !kinds.iter().any(passes))?;
    Some(report(test.origin, format!("No value here has the language \"{tag}\""), &fact))
}

fn report(origin: Origin, message: String, fact: &Fact) -> Advice {
    let doubt = if fact.is_proven() { "" } else { " That is by statistics that may be incomplete or out of date." };
    let explanation = format!(
        "{}{doubt} Terms of different kinds, datatypes or languages are never equal, so no row passes.",
        words::sentence(&fact.statement)
    );
    Advice::new(origin, message, explanation).severity(Severity::Warning)
}

#[cfg(test)]
mod tests {
    use crate::rules::testing::{assert_quiet, findings};

    const DATA: &str = ":ann :name 'Ann'@en, 'Anne'@fr ; :age 30 ; :code '7' ; :page <http://example.org/p> ;
        :born '1990-01-01'^^xsd:date . :bob :name 'Bob'@en .";

    #[test]
    fn reports() {
        insta::assert_snapshot!(findings(
            &super::RULE,
            DATA,
            &[
                "SELECT * { ?s :name 'Ann' }",
                "SELECT * { ?s :age ?a FILTER(?a > '18' && ?a < 65) }",
                "SELECT * { ?s :age 'thirty' }",
                "SELECT * { ?s :code 7 }",
                "SELECT * { ?s :page 'http://example.org/p' }",
                "SELECT * { ?s :born ?b FILTER('1990-01-01' = ?b) }",
                "SELECT * { ?s :code ?c FILTER(LANG(?c) = 'en') }",
                "SELECT * { ?s :name ?n FILTER LANGMATCHES(LANG(?n), 'de') }",
            ],
        ));
    }

    #[test]
    fn accepts() {
        assert_quiet(
            &super::RULE,
            DATA,
            &[
                "SELECT * { ?s :name 'Cy'@EN ; :age ?a FILTER(?a = 30.0) }",
                "SELECT * { ?s :name ?n FILTER(STR(?n) = 'Ann') FILTER(?n != 'Bob') }",
                "SELECT * { ?s :name ?n FILTER(LANG(?n) = '' || LANG(?n) = 'en') }",
                "SELECT * { ?s :born ?b FILTER(?b > '1980-01-01T00:00:00Z'^^xsd:dateTime) }",
                "SELECT * { { ?s :name 'Ann' } UNION { ?s :name 'Ann'@en } }",
                "SELECT * { ?s :absent 'x' }",
            ],
        );
    }
}
