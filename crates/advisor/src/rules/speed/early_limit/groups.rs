//! The first groups are picked in a subquery, and the details aggregated only for them.

use sparql_optimizer::laws::grouping::{argument_vars, grouped_subquery, plain_keys};
use sparql_optimizer::laws::{omit, pick};
use sparql_query::model::{Column, GroupKey, Head, UNKNOWN_COUNT};

use super::super::prelude::*;
use super::{details, outnumber};

pub fn check(cx: &Context, site: &Site, kept: u64) -> Option<Advice> {
    let (select, elements) = (site.select, site.elements());
    // With a placeholder for the LIMIT, nothing says that it keeps few of the groups.
    let keys = plain_keys(select).filter(|_| kept != UNKNOWN_COUNT)?;
    let details = details(cx, site, &VarSet::new());
    let (core, later) = (omit(elements, &details), pick(elements, &details));
    let (core_vars, later_vars) = (Vars::of_elements(&core), Vars::of_elements(&later));
    let services: Vec<_> = details.iter().filter_map(|&at| site.label_service(at, &cx.query.variables)).collect();
    let core_keys: Vec<Var> = keys.iter().copied().filter(|&key| core_vars.certain.contains(key)).collect();
    let key_set: VarSet = core_keys.iter().copied().collect();

    // A key's label splits no group. Any other key from the details would.
    let lookups = || services.iter().flat_map(|service| &service.lookups);
    let labels =
        |key: Var| lookups().any(|it| it.target == key && it.subject.as_var().is_some_and(|var| key_set.contains(var)));
    let read = later_vars.mentioned.union(&lookups().filter_map(|lookup| lookup.subject.as_var()).collect());
    let are_keys_whole = keys.iter().all(|&key| key_set.contains(key) || labels(key));
    if core_keys.is_empty()
        || core_vars.fixed
        || !are_keys_whole
        || !read.intersection(&core_vars.possible).is_subset(&key_set)
    {
        return None;
    }
    // The two parts no longer multiply each other's rows, so no aggregate may count them.
    let aggregates = || select.columns().iter().filter(|column| column.expression.is_some());
    let ignores_duplicates = |column: &Column| matches!(column.expression.as_ref().map(|it| &it.kind), Some(ExpressionKind::Aggregate(it)) if it.ignores_duplicates());
    let (early, late): (Vec<&Column>, Vec<&Column>) =
        aggregates().partition(|it| argument_vars(it).is_subset(&core_vars.possible));
    let is_late_apart = late.iter().all(|it| argument_vars(it).intersection(&core_vars.possible).is_subset(&key_set));
    let names: VarSet = aggregates().map(|column| column.var).collect();
    if late.is_empty()
        || !is_late_apart
        || !aggregates().all(ignores_duplicates)
        || names.intersects(&site.vars.mentioned)
    {
        return None;
    }
    // DISTINCT and HAVING remove groups after the cut, and the subquery can sort only by what it has.
    let has = key_set.union(&early.iter().map(|column| column.var).collect());
    let can_sort =
        select.modifiers.order_by.iter().all(|key| {
            !key.expression.has_aggregate() && Vars::of_expression(&key.expression).mentioned.is_subset(&has)
        });
    if !can_sort
        || select.is_distinct()
        || !select.modifiers.having.is_empty()
        || aggregates().any(|it| argument_vars(it).intersects(&names))
    {
        return None;
    }

    let matters = outnumber(cx, site, &core, kept);
    let mut first = grouped_subquery(&core_keys, early.iter().copied().cloned().collect(), core);
    let modifiers = &mut first.as_subquery_mut()?.modifiers;
    (modifiers.order_by, modifiers.limit) = (select.modifiers.order_by.clone(), Some(kept));
    let query = cx.edit_select(site, |outer| {
        outer.pattern.elements = [vec![first], later].concat();
        outer
            .modifiers
            .group_by
            .extend(early.iter().map(|column| GroupKey { expression: column.var.into(), alias: None }));
        if let Head::Select { columns, .. } = &mut outer.head {
            columns
                .iter_mut()
                .filter(|column| early.contains(&&**column))
                .for_each(|column| *column = column.var.into());
        }
    });
    Advice::new(
        elements[*details.first()?].origin,
        format!("These details are aggregated for every group, before LIMIT keeps {}", words::number(select.modifiers.limit?)),
        "They do not decide which groups are kept. Pick the first groups in a subquery, and aggregate the details for those.",
    )
    .with(Proposal::new(Variant::Groups, "Pick the first groups first", query).matters(matters))
}
