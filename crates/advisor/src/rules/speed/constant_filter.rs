//! Finds a filter that compares a variable with one constant, where the constant could stand in the pattern.
//!
//! The filter makes a store read every value and test it. In the pattern, the constant is one index lookup. No store can
//! do this for you when the variable is wrapped in `STR`.
//!
//! Before:
//! ```sparql
//! SELECT ?name WHERE {
//!   ?person :name ?name .
//!   FILTER(STR(?person) = "http://example.org/ann")
//! }
//! ```
//!
//! After:
//! ```sparql
//! SELECT ?name WHERE {
//!   :ann :name ?name .
//! }
//! ```
//!
//! ## Safety
//! `always` for an IRI, a string, and `STR` of a subject. `STR` of an object is `on-this-data`: it also matches other
//! datatypes and languages, so the statistics must show which occur. Numbers and dates are left alone, since `30` and
//! `30.0` are equal values but different terms.

use sparql_estimate::facts::{Fact, ValueKind};
use sparql_optimizer::laws::constants::{binding, binding_run, end_of_patterns, with_constant};
use sparql_optimizer::laws::without_conjunct;
use sparql_query::model::vocabulary::{RDF_LANG_STRING, XSD_STRING};
use sparql_query::model::{Comparison, Iri, Literal, Values};

use super::detail::{is_detail, is_own_value};
use super::prelude::*;

pub const RULE: Rule = Rule {
    name: RuleName::ConstantFilter,
    summary: "A filter on one constant that belongs in the pattern",
    check: Check::Element(check),
};

const MOST_SPELLINGS: usize = 6;

fn check<'a>(cx: &'a Context<'a>, site: &'a Site<'a>, index: usize) -> Option<Advice> {
    // An EXISTS or a LATERAL may have filled the variable in, and the rewrite would then ignore that value.
    if site.correlated {
        return None;
    }
    let conjuncts = site.elements()[index].as_filter()?.conjuncts();
    conjuncts.iter().enumerate().take(crate::rules::LARGEST_GROUP).find_map(|(conjunct, test)| {
        let (left, right, is_same_term) = test.as_equality()?;
        [(left, right), (right, left)].into_iter().find_map(|(tested, constant)| {
            let constant = constant.as_term().filter(|term| term.is_constant())?;
            let (var, variant, (values, facts)) = match (tested.as_var(), constant) {
                (Some(var), _) if equals_only_itself(constant, is_same_term) => {
                    (var, Variant::Term, (vec![constant.clone()], Vec::new()))
                }
                (None, Term::Literal(text)) if text.is_plain_string() => {
                    let var = tested.as_call("STR")?.first()?.as_var()?;
                    (var, Variant::Text, spellings(cx, site, var, text)?)
                }
                _ => return None,
            };
            let query = rewrite(cx, site, (index, conjunct), var, &values)?;
            let why = facts.first().map_or(String::new(), |fact| format!(" {}", words::sentence(&fact.statement)));
            Advice::new(
                test.origin,
                format!("This filter tests every {} to find one value", cx.var(var)),
                format!(
                    "Written in the pattern, {} can be looked up in an index instead.{why}",
                    words::list(values.iter().map(|value| cx.term(value)))
                ),
            )
            .with(
                Proposal::new(variant, "Put the constant in the pattern", query)
                    .given(facts)
                    .matters(!is_own_value(site, var) && !is_detail(cx, site, var)),
            )
        })
    })
}

/// `?v = 1` also passes `1.0`, which the pattern `1` would not match.
fn equals_only_itself(constant: &Term, is_same_term: bool) -> bool {
    match constant {
        Term::Iri(iri) => !iri.is_parameter(),
        Term::Literal(literal) => is_same_term || literal.language.is_some() || literal.is_plain_string(),
        Term::Var(_) => false,
    }
}

/// Every term that `var` can be and whose `STR` is `text`.
fn spellings<'a>(cx: &'a Context<'a>, site: &'a Site<'a>, var: Var, text: &Literal) -> Option<(Vec<Term>, Vec<Fact>)> {
    let known = cx.known(site, var, &[]);
    // A BASE would resolve the dot segments of an IRI that we write.
    let is_iri = oxiri::Iri::parse(&*text.lexical).is_ok() && !text.lexical.contains("/.");
    let iri = is_iri.then(|| Term::Iri(Iri::new(&text.lexical)));
    if known.is_resource() {
        return Some((vec![iri?], Vec::new()));
    }
    // Stores normalise the text of numbers and dates, so only types without a value of their own are spelled out.
    let is_textual = |kind: &ValueKind| match kind {
        ValueKind::Typed(datatype) => *datatype == XSD_STRING || datatype.ends_with("#anyURI"),
        ValueKind::Iri => iri.is_some() || !text.lexical.contains(':'),
        ValueKind::Tagged(_) | ValueKind::Blank => true,
    };
    let counted = cx.data(site).and_then(|data| {
        let (kinds, fact) =
            data.kinds(&known, &|kinds| kinds.len() <= MOST_SPELLINGS && kinds.iter().all(is_textual))?;
        let spell = |kind: ValueKind| match kind {
            ValueKind::Iri => iri.clone(),
            ValueKind::Blank => None,
            ValueKind::Typed(XSD_STRING) => Some(Term::Literal(text.clone())),
            ValueKind::Typed(datatype) => Some(Term::Literal(Literal::typed(&text.lexical, datatype))),
            ValueKind::Tagged(language) => Some(Term::Literal(Literal {
                language: Some(language.into()),
                ..Literal::typed(&text.lexical, RDF_LANG_STRING)
            })),
        };
        Some((kinds.into_iter().filter_map(spell).collect::<Vec<_>>(), vec![fact]))
    });
    counted.or_else(|| probe(cx, site, var, text, iri.clone())).filter(|(values, _)| !values.is_empty())
}

fn probe(cx: &Context, site: &Site, var: Var, text: &Literal, iri: Option<Term>) -> Option<(Vec<Term>, Vec<Fact>)> {
    let source = site.elements().iter().find(|e| e.as_triple().is_some_and(|triple| triple.object.is_var(var)))?;
    let value = match iri {
        Some(iri) if text.lexical.contains("://") => iri,
        _ => Term::Literal(text.clone()),
    };
    let reads_so = Expression::compare(
        Comparison::Equal,
        Expression::call("STR", vec![var.into()]),
        Term::Literal(text.clone()).into(),
    );
    let differs = ExpressionKind::Not(Box::new(Expression::call("SAMETERM", vec![var.into(), value.clone().into()])));
    let violation =
        [source.clone(), ElementKind::Filter(ExpressionKind::And(vec![reads_so, differs.into()]).into()).into()];
    let statement = format!("no value but {} has that text", cx.term(&value));
    Some((vec![value], vec![Fact::probe(cx, site, statement, &violation)?]))
}

fn rewrite(cx: &Context, site: &Site, (index, conjunct): (usize, usize), var: Var, values: &[Term]) -> Option<Query> {
    let run = binding_run(site, var)?;
    let mut elements = site.elements().to_vec();
    let remainder = without_conjunct(&elements[index], conjunct);
    let is_still_tested = Vars::of_elements(&remainder).mentioned.contains(var);
    let (place, addition) = if let [value] = values {
        let mut changed = vec![index];
        for (at, element) in elements.iter_mut().enumerate().skip(run.start).filter(|(_, element)| element.is_joined())
        {
            if let Some(filled) = with_constant(element, var, value) {
                *element = filled;
                changed.push(at);
            }
        }
        let binds = |at: &usize| *at != index && run.contains(at) && site.element_vars[*at].certain.contains(var);
        // Unless a pattern that binds the variable takes the constant, nothing is looked up.
        if !changed.iter().any(binds) {
            return None;
        }
        let place = end_of_patterns(&elements, &run);
        let is_needed = is_still_tested || site.needed_beyond_all(&changed).contains(var);
        (place, is_needed.then(|| binding(&elements[..place], var, value.clone())))
    } else {
        (run.start, Some(ElementKind::Values(Values::of(var, values.iter().cloned())).into()))
    };
    let filter = if place <= index { index + addition.iter().len() } else { index };
    elements.splice(place..place, addition);
    elements.splice(filter..=filter, remainder);
    Some(cx.edit(site, |old| *old = elements))
}

#[cfg(test)]
mod tests {
    use super::RULE;
    use crate::rules::speed::PEOPLE;
    use crate::rules::testing::{assert_quiet, findings};

    #[test]
    fn finds() {
        let queries = [
            "SELECT * { ?p :knows ?q FILTER(?q = :cy && ?p != :ann) }",
            r#"SELECT ?p { ?p :name ?n FILTER(STR(?n) = "Cy") }"#,
        ];
        insta::assert_snapshot!(findings(&RULE, PEOPLE, &queries));
    }

    #[test]
    fn leaves_near_misses_alone() {
        let queries = [
            "SELECT ?p { ?p :age ?a FILTER(?a = 30) }",
            r#"SELECT ?p { ?p :age ?a FILTER(STR(?a) = "30") }"#,
            "SELECT ?p { ?p a :Person OPTIONAL { ?p :knows ?q } FILTER(?q = :cy) }",
            "SELECT ?p { ?p :knows* ?q FILTER(?q = :nobody) }",
        ];
        assert_quiet(&RULE, PEOPLE, &queries);
    }
}
