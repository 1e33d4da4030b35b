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
//! hold only IRIs and strings, since `30 = 30.0` is true of terms that do not join.

use sparql_estimate::facts::{Fact, ValueKind};
use sparql_optimizer::laws::constants::{binding_run, end_of_patterns};
use sparql_optimizer::laws::without_conjunct;
use sparql_query::model::vocabulary::XSD_STRING;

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
        let why = facts.first().map_or(String::new(), |fact| format!(" {}", words::sentence(&fact.statement)));
        Advice::new(
            test.origin,
            format!("This filter joins {} and {} the slow way", cx.var(left), cx.var(right)),
            format!("The store pairs every value of one with every value of the other, then tests each pair. With one variable for both, it uses an index.{why}"),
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
    let data = cx.data(site)?;
    known.iter().find_map(|known| Some(vec![data.kinds(known, &|kinds| kinds.iter().all(has_no_value))?.1]))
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
    fn leaves_near_misses_alone() {
        let queries = [
            "SELECT * { ?p :age ?a . ?q :age ?b FILTER(?a = ?b) }",
            "SELECT * { ?p :knows ?q OPTIONAL { ?r :name ?n } FILTER(?q = ?r) }",
        ];
        assert_quiet(&RULE, PEOPLE, &queries);
    }
}
