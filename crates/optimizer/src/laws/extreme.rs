//! Turns "no other value is larger" into `MAX`, and the same for `MIN`.
//!
//! `?r :of ?k ; :at ?v FILTER NOT EXISTS { ?o :of ?k ; :at ?w FILTER(?w > ?v) }` becomes
//! `{ SELECT ?k (MAX(?w) AS ?max) { ?o :of ?k ; :at ?w } GROUP BY ?k } ?r :of ?k ; :at ?v FILTER(?v = ?max)`.

use sparql_estimate::facts::Fact;

use super::grouping::grouped_subquery;
use super::parts::{is_plain_triple, join_early, without_idle_braces};
use super::prelude::*;
use super::{conjuncts, without_conjunct};

/// Matching the negated triples to the others takes exponential time in their number.
const MOST_TRIPLES: usize = 5;

pub fn changes(cx: &Context, site: &Site) -> Vec<Change> {
    if !can_hold_subquery(site) || has_fragile_path(site) {
        return Vec::new();
    }
    conjuncts(site.elements()).filter_map(|(index, number, test)| change(cx, site, (index, number), test)).collect()
}

fn change(cx: &Context, site: &Site, (index, number): (usize, usize), test: &Expression) -> Option<Change> {
    let (body, true) = test.as_exists()? else { return None };
    let (triples, others): (Vec<Element>, Vec<Element>) = body.elements.iter().cloned().partition(is_plain_triple);
    let [only] = others.as_slice() else { return None };
    let ExpressionKind::Compare(comparison @ (Comparison::Less | Comparison::Greater), left, right) =
        &only.as_filter()?.kind
    else {
        return None;
    };
    let (bound, visible) = (Vars::of_elements(&triples).certain, site.vars.possible.union(&site.outer));
    let (left, right) = (left.as_var()?, right.as_var()?);
    let (rival, own, beats) =
        if bound.contains(left) { (left, right, *comparison) } else { (right, left, comparison.mirrored()) };
    let keys = bound.intersection(&visible);
    // The rivals must depend on the row only by keys that it always has.
    if !bound.contains(rival)
        || visible.contains(rival)
        || bound.contains(own)
        || !site.vars.certain.contains(own)
        || !keys.is_subset(&site.vars.certain)
    {
        return None;
    }
    let mut base = cx.query.clone();
    let function = if beats == Comparison::Greater { "MAX" } else { "MIN" };
    let best = base.variables.fresh(&function.to_lowercase());
    let column = Column { expression: Some(Expression::aggregate(function, Some(rival.into()))), ..best.into() };
    let extremes = grouped_subquery(&keys.iter().collect::<Vec<_>>(), vec![column], triples.clone());

    // MAX orders values that `>` cannot compare, such as a number and a string.
    let holds = |comparison, left: Var, right: Var| {
        let test = Expression::compare(comparison, left.into(), right.into());
        Expression::call("COALESCE", vec![test, Expression::boolean(false)])
    };
    let at_most = if beats == Comparison::Greater { Comparison::LessOrEqual } else { Comparison::GreaterOrEqual };
    let violation = [
        std::slice::from_ref(&extremes),
        &triples[..],
        &[ElementKind::Filter(holds(at_most, rival, best).negated()).into()],
    ]
    .concat();
    let statement = format!("all values of {} can be compared with their {function}", cx.var(rival));
    let fact = Fact::probe(&cx.of_changed(&base), site, statement, &violation)?;

    let mut elements = site.elements().to_vec();
    let remainder = without_conjunct(&elements[index], number);
    elements.splice(index..=index, remainder);
    let pairs: Vec<(Var, Term)> =
        keys.iter().map(|key| (key, Term::Var(key))).chain([(rival, Term::Var(own))]).collect();
    let rivals: Vec<&Triple> = triples.iter().filter_map(Element::as_triple).collect();
    if rivals.len() <= MOST_TRIPLES && is_among(&rivals, site.group, &pairs) {
        join_early(&mut elements, extremes);
        elements.push(ElementKind::Filter(Expression::compare(Comparison::Equal, own.into(), best.into())).into());
    } else {
        elements.push(ElementKind::Optional(Group::new(without_idle_braces(vec![extremes]))).into());
        elements.push(ElementKind::Filter(holds(beats, best, own).negated()).into());
    }
    let cause = "Each row was compared with all the others of its key, which takes quadratic time.";
    let query = base.with_group(site.group.id, |group| group.elements = elements);
    Some(Change::new(format!("Find the {function} once"), cause, query).given([fact]))
}

/// Whether the group's own triples match these, so that each row is one of its own rivals.
fn is_among(rivals: &[&Triple], group: &Group, pairs: &[(Var, Term)]) -> bool {
    let Some((first, rest)) = rivals.split_first() else { return true };
    group.triples().filter(|triple| triple.predicate().is_some() && triple.verb == first.verb).any(|triple| {
        let mut pairs = pairs.to_vec();
        let mut agree = |rival: &Term, own: &Term| {
            let Some(var) = rival.as_var() else { return rival == own };
            pairs.push((var, own.clone()));
            pairs.iter().all(|(other, term)| *other != var || term == own)
        };
        agree(&first.subject, &triple.subject) && agree(&first.object, &triple.object) && is_among(rest, group, &pairs)
    })
}
