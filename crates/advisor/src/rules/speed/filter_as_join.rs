//! Finds a filter that equates two variables, where one variable would do.
//!
//! The store pairs every value of one with every value of the other, and tests each pair. A shared variable is a join.
//!
//! Before:
//! ```sparql
//! SELECT ?person ?name WHERE {
//!   ?person :worksFor ?employer .
//!   ?company :name ?name .
//!   FILTER(?employer = ?company)
//! }
//! ```
//!
//! After:
//! ```sparql
//! SELECT ?person ?name WHERE {
//!   ?person :worksFor ?employer .
//!   ?employer :name ?name .
//! }
//! ```
//!
//! ## Safety
//! `always` for `sameTerm`, and where one side is a subject and so no literal. Otherwise `on-this-data`: one side must
//! hold only IRIs and strings, since `30 = 30.0` is true of terms that do not join. Without statistics, that is
//! left for `verify` to check.

use sparql_estimate::facts::{Fact, ValueKind};
use sparql_optimizer::laws::constants::{binding_run, end_of_patterns};
use sparql_optimizer::laws::{components, without_conjunct};
use sparql_query::model::vocabulary::XSD_STRING;
use sparql_query::model::{Comparison, Iri, Literal};

use super::prelude::*;

pub const RULE: Rule = Rule {
    name: RuleName::FilterAsJoin,
    summary: "A join written as a filter on two variables",
    check: Check::Element(check),
};

fn check<'a>(cx: &'a Context<'a>, site: &'a Site<'a>, index: usize) -> Option<Advice> {
    // An EXISTS or a LATERAL may have filled the variable in, and the rewrite would then ignore that value.
    if site.correlated {
        return None;
    }
    let conjuncts = site.elements()[index].as_filter()?.conjuncts();
    conjuncts.iter().enumerate().take(crate::rules::LARGEST_GROUP).find_map(|(conjunct, test)| {
        let (left, right, is_same_term) = test.as_equality()?;
        let (left, right) = (left.as_var()?, right.as_var().filter(|&right| Some(right) != left.as_var())?);
        let merges = [(left, right), (right, left)].map(|(kept, gone)| merge(cx, site, (index, conjunct), kept, gone));
        let (_, query) = merges.into_iter().flatten().min_by_key(|(needs_copy, _)| *needs_copy)?;
        let facts = if is_same_term { Vec::new() } else { equal_means_same(cx, site, [left, right])? };
        let counted = facts.first().filter(|_| cx.data(site).is_some());
        let why = counted.map_or(String::new(), |fact| format!(" {}", words::sentence(&fact.statement)));
        let waste = if is_joined_otherwise(site, [left, right]) {
            "The store finds the values of both, and only then drops the rows in which they differ."
        } else {
            "The store pairs every value of one with every value of the other, then tests each pair."
        };
        Advice::new(
            test.origin,
            format!("This filter joins {} and {} the slow way", cx.var(left), cx.var(right)),
            format!("{waste} With one variable for both, it uses an index.{why}"),
        )
        .with(Proposal::new(Variant::SharedVariable, "Use one variable", query).given(facts))
    })
}

/// `=` pairs `1` with `1.0`, and a join does not.
fn equal_means_same<'a>(cx: &'a Context<'a>, site: &'a Site<'a>, vars: [Var; 2]) -> Option<Vec<Fact>> {
    let known = vars.map(|var| cx.known(site, var, &[]));
    if known.iter().any(|known| known.is_resource()) {
        return Some(Vec::new());
    }
    let has_no_value = |kind: &ValueKind| !matches!(kind, ValueKind::Typed(datatype) if *datatype != XSD_STRING);
    let Some(data) = cx.data(site) else { return Some(vec![presumed(cx, site, vars)?]) };
    known.iter().find_map(|known| Some(vec![data.kinds(known, &|kinds| kinds.iter().all(has_no_value))?.1]))
}

/// Whether the patterns tie the two variables together, or to the rows that enter the group.
fn is_joined_otherwise(site: &Site, [left, right]: [Var; 2]) -> bool {
    let joined: Vec<usize> = (0..site.elements().len()).filter(|&at| site.elements()[at].is_joined()).collect();
    let vars_of = |at: usize| site.element_vars[at].possible.clone();
    let has = |part: &[usize], var| part.iter().any(|&at| site.element_vars[at].possible.contains(var));
    components(&joined, &vars_of, &VarSet::new()).iter().any(|part| has(part, left) && has(part, right))
        || joined.iter().any(|&at| site.element_vars[at].possible.intersects(&site.outer))
}

/// Without statistics, a guess for the endpoint to check. It is worth making where nothing else joins the two sides.
fn presumed(cx: &Context, site: &Site, [left, right]: [Var; 2]) -> Option<Fact> {
    if is_joined_otherwise(site, [left, right]) {
        return None;
    }
    let (source, predicate) = site.elements().iter().find_map(|element| {
        Some((element, element.as_triple().filter(|triple| triple.object.is_var(left))?.predicate()?))
    })?;
    let of_value = |function| Expression::call(function, vec![left.into()]);
    let has_value = ExpressionKind::And(vec![
        of_value("ISLITERAL"),
        Expression::compare(Comparison::Equal, of_value("LANG"), Term::Literal(Literal::typed("", XSD_STRING)).into()),
        Expression::compare(Comparison::NotEqual, of_value("DATATYPE"), Term::Iri(Iri::new(XSD_STRING)).into()),
    ]);
    let statement = format!("no value of {} is a number, a date or another typed literal", cx.iri(predicate.as_str()));
    Fact::likely(cx, site, statement, &[source.clone(), ElementKind::Filter(has_value.into()).into()])
}

/// The query with `kept` for `gone`, and whether `gone` must still be bound as a copy.
fn merge(cx: &Context, site: &Site, (index, conjunct): (usize, usize), kept: Var, gone: Var) -> Option<(bool, Query)> {
    let run = binding_run(site, gone)?;
    // The copy must come after the original is bound.
    binding_run(site, kept).filter(|other| other.end <= run.end)?;
    let uses =
        |at: &usize| site.element_vars[*at].mentioned.contains(gone) && site.elements()[*at].as_filter().is_none();
    let mut changed: Vec<usize> = run.clone().filter(uses).collect();
    // Renamed within a nested group or a subquery, the variable could be captured there.
    if !changed.iter().all(|&at| site.elements()[at].as_triple().is_some()) {
        return None;
    }

    let mut elements = site.elements().to_vec();
    changed.iter().for_each(|&at| elements[at].replace(gone, &Term::Var(kept)));
    changed.push(index);
    let remainder = without_conjunct(&elements[index], conjunct);
    let needs_copy = site.needed_beyond_all(&changed).union(&Vars::of_elements(&remainder).mentioned).contains(gone);
    let place = end_of_patterns(&elements, &run);
    let filter = index + usize::from(needs_copy && place <= index);
    elements.splice(place..place, needs_copy.then(|| ElementKind::Bind { expression: kept.into(), var: gone }.into()));
    elements.splice(filter..=filter, remainder);
    Some((needs_copy, cx.edit(site, |old| *old = elements)))
}

#[cfg(test)]
mod tests {
    use super::RULE;
    use crate::rules::speed::PEOPLE;
    use crate::rules::testing::{assert_quiet, findings};

    #[test]
    fn finds() {
        let queries = ["SELECT * { ?p :name ?n . ?q :mail ?m FILTER(?n = ?m) }"];
        insta::assert_snapshot!(findings(&RULE, PEOPLE, &queries));
    }

    #[test]
    fn without_statistics_it_finds_only_sides_that_nothing_else_joins() {
        insta::assert_snapshot!(findings(&RULE, "", &["SELECT * { ?p :name ?n . ?q :mail ?m FILTER(?n = ?m) }"]));
        assert_quiet(&RULE, "", &["SELECT * { ?p :born ?a ; :died ?b FILTER(?a = ?b) }"]);
    }

    #[test]
    fn leaves_near_misses_alone() {
        let queries = [
            "SELECT * { ?p :age ?a . ?q :age ?b FILTER(?a = ?b) }",
            "SELECT * { ?p :knows ?q OPTIONAL { ?r :name ?n } FILTER(?q = ?r) }",
        ];
        assert_quiet(&RULE, PEOPLE, &queries);
    }
}
