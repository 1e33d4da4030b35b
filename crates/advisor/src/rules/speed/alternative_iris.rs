//! Finds a list of alternative IRIs, and offers it in each other form: `VALUES`, `FILTER` with `IN` or `||`, and `UNION`.
//!
//! A filter makes some stores read every value and test it, while `VALUES` and `UNION` look each IRI up. Which form is
//! fastest differs between stores. The `UNION` form keeps a `VALUES` in each branch where the variable is still used, so that
//! every row shows which IRI it came from. This is heuristic H5 of Loizou, Angles and Groth (2015).
//!
//! Before:
//! ```sparql
//! SELECT ?name WHERE {
//!   ?person :name ?name .
//!   FILTER(?person = :ann || ?person = :bob)
//! }
//! ```
//!
//! After:
//! ```sparql
//! SELECT ?name WHERE {
//!   VALUES ?person { :ann :bob }
//!   ?person :name ?name .
//! }
//! ```
//!
//! ## Safety
//! `always`. The variable must be bound in every row, since `VALUES` keeps a row where it is not. An IRI that is listed
//! twice counts once in a filter and twice in the other forms, so it is listed once or the form is not offered.

mod forms;

use forms::{Alternatives, Form};
use sparql_optimizer::laws::constants::{end_of_patterns, with_constant};
use sparql_optimizer::laws::{mentioned, omit, pick};
use sparql_query::model::{Comparison, Values, Verb};

use super::detail::is_detail;
use super::prelude::*;

pub const RULE: Rule = Rule {
    name: RuleName::AlternativeIris,
    summary: "Alternative IRIs that may be faster as VALUES, FILTER or UNION",
    check: Check::Element(check),
};

/// Longer lists stay readable, and fast, only as `VALUES`.
const MOST_SPELLED_OUT: usize = 100;
const MOST_COPIED_TRIPLES: usize = 12;

fn check(cx: &Context, site: &Site, index: usize) -> Option<Advice> {
    let found = forms::recognise(cx, site, index).filter(|found| found.iris.len() > 1)?;
    let is_short = found.iris.len() <= MOST_SPELLED_OUT;
    let finish = |elements: Vec<Element>| found.base.with_group(site.group.id, |group| group.elements = elements);
    let [values, within, either, union] = match found.form {
        Form::Filter => {
            [Variant::FilterToValues, Variant::FilterToIn, Variant::FilterToOr, Variant::FilterToUnion].map(Some)
        }
        Form::Values => [None, Some(Variant::ValuesToIn), Some(Variant::ValuesToOr), Some(Variant::ValuesToUnion)],
        Form::Union => {
            [Variant::UnionToValues, Variant::UnionToIn, Variant::UnionToOr, Variant::UnionToUnion].map(Some)
        }
    };
    let spelled_out = is_short.then(|| {
        [
            (union, "Use UNION", to_union(site, &found)),
            (within, "Use FILTER with IN", to_filter(&found, true)),
            (either, "Use FILTER with ||", to_filter(&found, false)),
        ]
    });
    let listed = (values, "Use VALUES", (found.form != Form::Values).then(|| to_values(&found)));
    // A store plans worse for a predicate that it learns only at run time, and a constant subject leaves little to test.
    let mut triples = found.elements.iter().filter_map(Element::as_triple);
    let gains_nothing = is_detail(cx, site, found.var)
        || triples.any(|triple| {
            triple.verb == Verb::Var(found.var) || triple.subject.is_constant() && triple.object.is_var(found.var)
        });
    let proposals =
        [listed].into_iter().chain(spelled_out.into_iter().flatten()).filter_map(|(variant, title, elements)| {
            let elements = elements.filter(|elements| elements != site.elements())?;
            // Only a move to VALUES is ever applied unasked, so that no two forms undo each other.
            let is_to_values = variant == values && !gains_nothing;
            Some(Proposal::new(variant?, title, finish(elements)).matters(is_to_values))
        });

    let count = words::number(found.iris.len() as u64);
    let (message, explanation) = match found.form {
        Form::Filter => (
            format!("This filter tests every {} against {count} IRIs", cx.var(found.var)),
            "Some stores read every value and test it. With VALUES or UNION they look each IRI up instead.",
        ),
        Form::Values => (
            format!("These {count} IRIs can also be written as UNION or FILTER"),
            "VALUES is the fastest form on most stores, but not on all. Tune measures them on yours.",
        ),
        Form::Union => (
            format!("These {count} branches differ only in one IRI"),
            "With VALUES the pattern is written, and planned, once.",
        ),
    };
    Some(Advice::new(site.elements()[index].origin, message, explanation).propose(proposals))
}

fn to_values(found: &Alternatives) -> Vec<Element> {
    let mut elements = found.elements.clone();
    elements.insert(found.run.start, ElementKind::Values(Values::of(found.var, found.iris.iter().cloned())).into());
    elements
}

fn to_filter(found: &Alternatives, as_in: bool) -> Option<Vec<Element>> {
    // A filter passes a row once, where a repeated IRI gave it twice.
    if !found.are_distinct {
        return None;
    }
    let iris = found.iris.iter().cloned().map(Expression::from);
    let condition = match as_in {
        true => ExpressionKind::In { negated: false, needle: Box::new(found.var.into()), list: iris.collect() },
        false => {
            ExpressionKind::Or(iris.map(|iri| Expression::compare(Comparison::Equal, found.var.into(), iri)).collect())
        }
    };
    let mut elements = found.elements.clone();
    let place = found.filter_place.unwrap_or_else(|| end_of_patterns(&elements, &found.run));
    elements.insert(place, ElementKind::Filter(condition.into()).into());
    Some(elements)
}

/// One branch for each IRI, with the IRI written into a copy of the run's triples.
fn to_union(site: &Site, found: &Alternatives) -> Option<Vec<Element>> {
    let Alternatives { var, elements, .. } = found;
    let triples: Vec<usize> = found.run.clone().filter(|&at| elements[at].as_triple().is_some()).collect();
    let copied = pick(elements, &triples);
    // Unless the triples bind the variable, every branch would give the same rows.
    if copied.len() > MOST_COPIED_TRIPLES || !Vars::of_elements(&copied).certain.contains(*var) {
        return None;
    }
    let mut rest = omit(elements, &triples);
    let is_needed = site.needed.union(&Vars::of_elements(&rest).mentioned).contains(*var);
    let branch = |iri: &Term| {
        let fill = |triple: &Element| match mentioned(triple).contains(*var) {
            true => with_constant(triple, *var, iri),
            false => Some(triple.clone()),
        };
        let provenance = is_needed.then(|| ElementKind::Values(Values::of(*var, [iri.clone()])).into());
        Some(Group::new(copied.iter().map(fill).chain(provenance.map(Some)).collect::<Option<_>>()?))
    };
    rest.insert(triples[0], ElementKind::Union(found.iris.iter().map(branch).collect::<Option<_>>()?).into());
    Some(rest)
}

#[cfg(test)]
mod tests {
    use super::RULE;
    use crate::rules::testing::{assert_quiet, findings};

    #[test]
    fn finds() {
        let queries = [
            "SELECT * { ?p :name ?n FILTER(?p IN (:ann, :ann, :bob)) }",
            "SELECT * { { :ann :name ?n } UNION { :bob :name ?n } }",
            "SELECT * { { :ann :name ?n VALUES ?p { :ann } } UNION { :bob :name ?n VALUES ?p { :bob } } }",
            "SELECT ?n { VALUES ?p { :ann :bob } ?p :name ?n }",
        ];
        insta::assert_snapshot!(findings(&RULE, "", &queries));
    }

    #[test]
    fn leaves_near_misses_alone() {
        let queries = [
            "SELECT * { ?p :knows ?q FILTER(?p = :ann || ?q = :bob) }",
            "SELECT * { ?p :name ?n OPTIONAL { ?p :knows ?q } FILTER(?q IN (:ann, :bob)) }",
            "SELECT * { { :ann :name ?n } UNION { :bob :mail ?n } }",
        ];
        assert_quiet(&RULE, "", &queries);
    }
}
