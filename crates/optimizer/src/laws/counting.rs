//! Laws on `COUNT`.

use sparql_estimate::facts::Fact;

use super::arms;
use super::grouping::{grouped_subquery, is_standard_grouping};
use super::parts::{Cut, is_plain_triple};
use super::prelude::*;

/// Counts the rows of one arm for each of its keys first, and adds those counts up.
///
/// `SELECT ?l (COUNT(*) AS ?n) { ?x :in ?c . ?c :label ?l } GROUP BY ?l` becomes `SELECT ?l (SUM(?count) AS ?n)
/// { { SELECT ?c (COUNT(*) AS ?count) { ?x :in ?c } GROUP BY ?c } ?c :label ?l } GROUP BY ?l`.
pub fn count_first(cx: &Context, site: &Site) -> Vec<Change> {
    if !is_standard_grouping(cx, site) || !site.duplicates_matter {
        return Vec::new();
    }
    let mut parts = arms::of(site);
    let joins: Vec<usize> = (0..site.elements().len()).filter(|&at| site.elements()[at].is_joined()).collect();
    // What follows the joins, such as an OPTIONAL or a BIND, then runs once for each key.
    if joins.len() < site.elements().len() && can_hold_subquery(site) && !has_fragile_path(site) {
        parts.insert(0, joins);
    }
    parts.iter().filter_map(|members| counted(cx, site, members)).collect()
}

fn counted(cx: &Context, site: &Site, members: &[usize]) -> Option<Change> {
    let cut = Cut::new(site, members)?;
    let (mut base, mut select) = (cx.query.clone(), site.select.clone());
    let (mut partials, mut is_possible) = (Vec::<Column>::new(), true);
    let mut summed = VarSet::new();
    for expression in select.expressions_mut() {
        expression.walk_mut(&mut |part| {
            let ExpressionKind::Aggregate(aggregate) = &part.kind else { return };
            let reads = |certain: &VarSet| {
                aggregate.arguments.iter().all(|it| it.as_var().is_some_and(|var| certain.contains(var)))
            };
            let (name, partial) = match aggregate.function.built_in() {
                _ if aggregate.ignores_duplicates() => return,
                Some("COUNT") if reads(&site.vars.certain) => ("count", Expression::aggregate("COUNT", None)),
                Some("SUM") if reads(&cut.vars.certain) => {
                    summed.add(&aggregate.arguments.iter().filter_map(Expression::as_var).collect());
                    ("sum", part.clone())
                }
                _ => return is_possible = false,
            };
            let known =
                partials.iter().find(|column| column.expression.as_ref() == Some(&partial)).map(|column| column.var);
            let var = known.unwrap_or_else(|| base.variables.fresh(name));
            partials.extend(known.is_none().then(|| Column { expression: Some(partial), ..var.into() }));
            *part = Expression::aggregate("SUM", Some(var.into()));
        });
    }
    let keys = cut.columns(&Vars::outside_pattern(&select).mentioned);
    let has_more = cut.outside.iter().any(|element| element.as_filter().is_none());
    // Without a key the subquery would give a row for no match, and with all it would merge none.
    if !is_possible || partials.is_empty() || keys.is_empty() || keys == cut.vars.possible || !has_more {
        return None;
    }
    let facts = summed.iter().map(|var| are_numbers(cx, site, var, &cut.inside)).collect::<Option<Vec<_>>>()?;
    let part = grouped_subquery(&keys.iter().collect::<Vec<_>>(), partials, cut.inside.clone());
    select.pattern.elements = cut.joined_with(part);
    let cause = "The other patterns were looked up for every row that is counted, and not once for each key.";
    let query = base.with_select(site.select.id, |old| *old = select);
    Some(Change::new(format!("Count for each {} first", cx.vars(&keys)), cause, query).given(facts))
}

/// Any other value leaves a partial sum unbound, which some stores then skip where the whole sum would have failed.
/// Statistics cannot show this, since they count a malformed number under its datatype.
fn are_numbers(cx: &Context, site: &Site, var: Var, source: &[Element]) -> Option<Fact> {
    let is_other = ElementKind::Filter(Expression::call("ISNUMERIC", vec![var.into()]).negated());
    Fact::probe(cx, site, format!("every {} is a number", cx.var(var)), &[source, &[is_other.into()]].concat())
}

/// `COUNT(DISTINCT *)` over plain triples, whose rows all differ, is `COUNT(*)`.
pub fn count_rows(cx: &Context, site: &Site) -> Option<Change> {
    let is_plain = site.elements().iter().all(|element| is_plain_triple(element) || element.as_filter().is_some());
    // Rows that differ only in a blank node count as one.
    let has_blank = site.vars.possible.iter().any(|var| cx.query.variables.is_blank(var));
    if site.role != Role::Where || !is_plain || has_blank || site.vars.fixed || site.select.values.is_some() {
        return None;
    }
    let (mut select, mut is_changed) = (site.select.clone(), false);
    for expression in select.expressions_mut() {
        expression.walk_mut(&mut |part| {
            if matches!(&part.kind, ExpressionKind::Aggregate(it) if it.distinct && it.arguments.is_empty()) {
                (*part, is_changed) = (Expression::aggregate("COUNT", None), true);
            }
        });
    }
    let cause = "The store remembered every row to find duplicates, of which there are none.";
    if !is_changed {
        return None;
    }
    // Some stores give a triple once for each merged graph that holds it.
    let facts = cx.unrepeated_in(site)?;
    Some(Change::new("Count without DISTINCT", cause, cx.edit_select(site, |old| *old = select)).given(facts))
}
