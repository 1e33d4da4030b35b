//! Turns `FILTER(?a = ?b)` into a shared variable, also across a subquery, and from within an `OPTIONAL` or an `EXISTS`.
//!
//! `?x :score ?a FILTER(?a = ?b) { SELECT (MAX(?s) AS ?b) {...} }` becomes `?x :score ?b { SELECT (MAX(?s) AS ?b) {...} }`.

use sparql_estimate::facts::{Fact, ValueKind};
use sparql_query::model::Query;
use sparql_query::model::vocabulary::XSD_STRING;

use super::grouping::grouped_subquery;
use super::parts::{is_steered, rename};
use super::prelude::*;
use super::{conjuncts, touches_empty_path, without_conjunct};

/// The check compares each value of one side with each of the other.
const MOST_PAIRS: f64 = 300_000.0;

pub fn changes<'a>(cx: &'a Context<'a>, site: &'a Site<'a>) -> Vec<Change> {
    let change = |(index, number, test): (usize, usize, &Expression)| {
        let (left, right, is_same_term) = test.as_equality()?;
        let (left, right) = (left.as_var()?, right.as_var()?);
        if left == right {
            return None;
        }
        let merges = [(left, right), (right, left)].map(|(kept, gone)| merge(cx, site, (index, number), kept, gone));
        let (_, query) = merges.into_iter().flatten().min_by_key(|(blemishes, _)| *blemishes)?;
        let facts = if is_same_term { Vec::new() } else { equal_means_same(cx, site, [left, right])? };
        let cause = "The store paired every row of one side with every row of the other, and then tested each pair.";
        Some(Change::new(format!("Join {} with {}", cx.var(left), cx.var(right)), cause, query).given(facts))
    };
    conjuncts(site.elements()).filter_map(change).collect()
}

/// The site whose rows give `var` a value before this one is evaluated, if they always do.
fn giver<'a>(cx: &'a Context<'a>, site: &Site, var: Var) -> Option<&'a Site<'a>> {
    let (parent, index) = cx.parent(site)?;
    let certain = match (site.role, &parent.elements()[index].kind) {
        (Role::Optional, _) => &parent.before(index).certain,
        (Role::Exists, ElementKind::Filter(_)) => &parent.vars.certain,
        _ => return None,
    };
    certain.contains(var).then_some(parent)
}

/// The query with `kept` for `gone`, and how much worse that reads.
fn merge<'a>(
    cx: &'a Context<'a>,
    site: &Site,
    (index, number): (usize, usize),
    kept: Var,
    gone: Var,
) -> Option<(u8, Query)> {
    let both: VarSet = [kept, gone].into_iter().collect();
    // A value that comes from outside would be ignored.
    let is_given = |var| site.outer.contains(var);
    if site.vars.fixed || is_given(gone) || touches_empty_path(site.elements(), &both) {
        return None;
    }
    let (mut base, mut elements, mut blemishes) = (cx.query.clone(), site.elements().to_vec(), 0);
    let remainder = without_conjunct(&elements[index], number);
    elements.splice(index..=index, remainder);
    let mut certain = VarSet::new();
    for element in &mut elements {
        if element.as_subquery().is_some() {
            require_rows(element, &both);
        }
        let vars = Vars::of_element(element);
        let is_settled = match element.kind {
            ElementKind::Filter(_) => true,
            _ if element.as_subquery().is_some() => vars.possible.intersection(&both).is_subset(&vars.certain),
            _ if element.is_joined() => vars.mentioned.intersection(&both).is_subset(&vars.certain),
            _ => vars.mentioned.intersection(&both).is_subset(&certain),
        };
        // Where either may be unbound, the filter drops the row and a join would keep it.
        if !is_settled {
            return None;
        }
        certain.add(&vars.certain);
        if !vars.mentioned.contains(gone) || element.as_subquery().is_some() && !vars.possible.contains(gone) {
            continue;
        }
        if element.as_subquery().is_some() && !vars.possible.contains(kept) {
            rename(std::slice::from_mut(element), &vars.mentioned.intersection(&VarSet::of(kept)), &mut base.variables);
        } else if vars.mentioned.contains(kept) && !is_flat(element) {
            return None;
        }
        // Stores differ on what a subquery or a VALUES does with a value that an EXISTS fills in.
        if is_steered(element) || site.correlated && !is_flat(element) {
            return None;
        }
        blemishes += u8::from(!is_flat(element));
        element.replace(gone, &Term::Var(kept));
    }
    let is_kept_bound = certain.contains(kept) && !site.injected.contains(kept) || giver(cx, site, kept).is_some();
    if !certain.contains(gone) || !is_kept_bound {
        return None;
    }
    if site.needed.contains(gone) {
        elements.push(ElementKind::Bind { expression: kept.into(), var: gone }.into());
        blemishes += 4;
    }
    Some((blemishes, base.with_group(site.group.id, |group| group.elements = elements)))
}

/// Whether it has no scope of its own in which two variables could differ.
fn is_flat(element: &Element) -> bool {
    match &element.kind {
        ElementKind::Triple(_) => true,
        ElementKind::Filter(expression) | ElementKind::Bind { expression, .. } => !expression.has_exists(),
        _ => false,
    }
}

/// Over no rows, an aggregate without `GROUP BY` leaves its column unbound, which the filter would have dropped.
fn require_rows(element: &mut Element, compared: &VarSet) {
    let vars = Vars::of_element(element);
    let Some(select) = element.as_subquery_mut() else { return };
    let may_be_unbound = vars.possible.minus(&vars.certain).intersects(compared);
    if may_be_unbound && select.is_grouped() && select.modifiers.group_by.is_empty() && !select.modifiers.is_sliced() {
        select.require_of_groups([Expression::has_rows()]);
    }
}

/// `=` pairs `1` with `1.0`, and a join does not.
fn equal_means_same<'a>(cx: &'a Context<'a>, site: &'a Site<'a>, vars: [Var; 2]) -> Option<Vec<Fact>> {
    let homes =
        vars.map(|var| if site.vars.possible.contains(var) { site } else { giver(cx, site, var).unwrap_or(site) });
    let known = [0, 1].map(|side| cx.known(homes[side], vars[side], &[]));
    if known.iter().any(|known| known.is_resource()) {
        return Some(Vec::new());
    }
    let has_no_value = |kind: &ValueKind| !matches!(kind, ValueKind::Typed(datatype) if *datatype != XSD_STRING);
    let counted = cx.data(site).and_then(|data| {
        known.iter().find_map(|known| Some(data.kinds(known, &|kinds| kinds.iter().all(has_no_value))?.1))
    });
    let probed = || {
        let ((left, left_rows), (right, right_rows)) =
            (values_of(cx, homes[0], vars[0])?, values_of(cx, homes[1], vars[1])?);
        if left_rows * right_rows > MOST_PAIRS {
            return None;
        }
        let sides = || vars.map(Expression::from).to_vec();
        let [a, b] = vars.map(Expression::from);
        let are_equal = Expression::call(
            "COALESCE",
            vec![Expression::compare(Comparison::Equal, a, b), Expression::boolean(false)],
        );
        let differ = Expression::compare(Comparison::NotEqual, are_equal, Expression::call("SAMETERM", sides()));
        let statement =
            format!("{} and {} are equal only where they are the same term", cx.var(vars[0]), cx.var(vars[1]));
        Fact::probe(cx, site, statement, &[left, right, ElementKind::Filter(differ).into()])
    };
    Some(vec![counted.or_else(probed)?])
}

/// A subquery that lists every value that `var` can have, and how many those are.
fn values_of(cx: &Context, site: &Site, var: Var) -> Option<(Element, f64)> {
    let binds = |(element, vars): &(&Element, &Vars)| element.is_joined() && vars.possible.contains(var);
    let (source, _) = site.elements().iter().zip(&site.element_vars).find(binds)?;
    // Unlike DISTINCT, grouping makes every store compute the list once.
    let list = grouped_subquery(&[var], Vec::new(), vec![source.clone()]);
    let count = cx.rows(site, std::slice::from_ref(&list));
    Some((list, count))
}

/// `?a != ?b` is `!sameTerm(?a, ?b)` if one is no literal. Stores answer that without fetching either's text.
pub fn same_terms<'a>(cx: &'a Context<'a>, site: &'a Site<'a>) -> Option<Change> {
    let is_resource =
        |var| !site.correlated && site.vars.certain.contains(var) && cx.known(site, var, &[]).is_resource();
    let mut elements = site.elements().to_vec();
    for element in &mut elements {
        let ElementKind::Filter(condition) = &mut element.kind else { continue };
        condition.walk_mut(&mut |test| {
            if let ExpressionKind::Compare(Comparison::NotEqual, left, right) = &test.kind
                && let (Some(left), Some(right)) = (left.as_var(), right.as_var())
                && (is_resource(left) || is_resource(right))
            {
                *test = Expression::call("SAMETERM", vec![left.into(), right.into()]).negated();
            }
        });
    }
    let cause = "The store fetched the text of both terms for every pair that it compared.";
    (elements != site.elements())
        .then(|| Change::new("Compare with sameTerm", cause, cx.edit(site, |old| *old = elements)))
}
