//! Seeks pairs that share a key only among the keys that occur twice.
//!
//! `?a :name ?n . ?b :name ?n FILTER(?a != ?b)` gets `{ SELECT ?n { ?a :name ?n } GROUP BY ?n HAVING(COUNT(*) > 1) }`.

use sparql_estimate::facts::{Fact, ValueKind};

use super::conjuncts;
use super::grouping::grouped_subquery;
use super::parts::{is_plain_triple, join_early, restrictions};
use super::prelude::*;

pub fn changes<'a>(cx: &'a Context<'a>, site: &'a Site<'a>) -> Vec<Change> {
    if !can_hold_subquery(site) || has_fragile_path(site) {
        return Vec::new();
    }
    conjuncts(site.elements()).filter_map(|(_, _, test)| change(cx, site, test)).collect()
}

fn change<'a>(cx: &'a Context<'a>, site: &'a Site<'a>, test: &Expression) -> Option<Change> {
    let (one, other, passes_nan) = told_apart(test)?;
    let elements = site.elements();
    let has_twin = |element: &&Element| {
        let (mut twin, vars) = ((*element).clone(), mentioned(element));
        twin.replace(one, &Term::Var(other));
        is_plain_triple(element) && vars.contains(one) && !vars.contains(other) && elements.contains(&twin)
    };
    let shared: Vec<Element> = elements.iter().filter(has_twin).cloned().collect();
    let keys = Vars::of_elements(&shared).certain.minus(&VarSet::of(one));
    if keys.is_empty() {
        return None;
    }
    let facts = if passes_nan { has_no_nan(cx, site, one, &shared)? } else { Vec::new() };
    let narrowing = pick(elements, &restrictions(site, &keys)).into_iter().filter(|it| it.as_triple().is_none());
    let mut repeated =
        grouped_subquery(&keys.iter().collect::<Vec<_>>(), Vec::new(), narrowing.chain(shared).collect());
    repeated.as_subquery_mut()?.modifiers.having.push(Expression::more_rows_than(1));
    let cause = "The store looked for a partner of every row, though few keys have two.";
    let query = cx.edit(site, |all| join_early(all, repeated));
    Some(Change::new(format!("Find the {} that occur twice first", cx.vars(&keys)), cause, query).given(facts))
}

/// Two variables that the test lets pass only as different terms, and whether NaN is an exception.
fn told_apart(test: &Expression) -> Option<(Var, Var, bool)> {
    let text_of = |side: &Expression| side.as_call("STR")?.first()?.as_var();
    let (one, other, passes_nan) = match &test.kind {
        ExpressionKind::Compare(
            comparison @ (Comparison::NotEqual | Comparison::Less | Comparison::Greater),
            left,
            right,
        ) => match text_of(left).zip(text_of(right)) {
            Some((one, other)) => (one, other, false),
            None => (left.as_var()?, right.as_var()?, *comparison == Comparison::NotEqual),
        },
        ExpressionKind::Not(same) => {
            let (left, right, is_same_term) = same.as_equality()?;
            (left.as_var()?, right.as_var()?, !is_same_term)
        }
        _ => return None,
    };
    (one != other).then_some((one, other, passes_nan))
}

/// NaN differs from itself, so one row would be a pair.
fn has_no_nan<'a>(cx: &'a Context<'a>, site: &'a Site<'a>, var: Var, source: &[Element]) -> Option<Vec<Fact>> {
    let known = cx.known(site, var, &[]);
    if known.is_resource() || source.iter().filter_map(Element::as_triple).any(|triple| triple.verb == Verb::Var(var)) {
        return Some(Vec::new());
    }
    let is_float =
        |kind: &ValueKind| matches!(kind, ValueKind::Typed(it) if it.ends_with("#double") || it.ends_with("#float"));
    let counted = cx.data(site).and_then(|data| Some(data.kinds(&known, &|kinds| !kinds.iter().any(is_float))?.1));
    let probed = || {
        let narrowing = pick(site.elements(), &restrictions(site, &Vars::of_elements(source).certain));
        let differs = ElementKind::Filter(Expression::compare(Comparison::NotEqual, var.into(), var.into()));
        Fact::probe(cx, site, format!("no {} is NaN", cx.var(var)), &[&narrowing, source, &[differs.into()]].concat())
    };
    Some(vec![counted.or_else(probed)?])
}
