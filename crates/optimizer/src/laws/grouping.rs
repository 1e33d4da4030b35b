//! Moving a query's aggregates into subqueries.

use sparql_estimate::Context;
use sparql_query::model::{
    Column, Duplicates, Element, ElementKind, Expression, ExpressionKind, Group, GroupKey, Head, Select, Var, VarSet,
    Variables,
};
use sparql_query::scope::{Role, Site, Vars};

use super::Change;
use super::parts::{take_filters, with_room, without_idle_braces};

/// The `GROUP BY` variables, if the query has some and groups by nothing else.
pub fn plain_keys(select: &Select) -> Option<Vec<Var>> {
    let key = |key: &GroupKey| if key.alias.is_none() { key.expression.as_var() } else { None };
    let keys: Vec<Var> = select.modifiers.group_by.iter().map(key).collect::<Option<_>>()?;
    let is_plain = matches!(select.head, Head::Select { .. }) && select.values.is_none() && !select.is_star();
    let are_distinct = keys.iter().copied().collect::<VarSet>().len() == keys.len();
    (is_plain && are_distinct && !keys.is_empty() && !select.expressions().any(Expression::has_exists)).then_some(keys)
}

/// Takes the grouping out of `select`: each aggregate gives way to a variable, and the columns that define those
/// variables are returned. `HAVING` comes back as conditions on them, for the caller to put in the pattern.
pub fn extract_aggregates(select: &mut Select, variables: &mut Variables) -> Option<(Vec<Column>, Vec<Expression>)> {
    let aliases: VarSet = select.columns().iter().filter(|c| c.expression.is_some()).map(|column| column.var).collect();
    let mut aggregates: Vec<Column> = Vec::new();
    // `HAVING` is evaluated before the columns, so it sees none of their names. Some stores let it.
    if select.modifiers.having.iter().any(|condition| Vars::of_expression(condition).mentioned.intersects(&aliases)) {
        return None;
    }
    let keys: VarSet = plain_keys(select)?.into_iter().collect();
    if let Head::Select { columns, .. } = &mut select.head {
        for column in columns {
            if column.expression.as_ref().is_some_and(|e| matches!(e.kind, ExpressionKind::Aggregate(_))) {
                aggregates.push(std::mem::replace(column, column.var.into()));
            }
        }
    }
    for expression in select.expressions_mut() {
        expression.walk_mut(&mut |part| {
            let ExpressionKind::Aggregate(aggregate) = &part.kind else { return };
            let known =
                aggregates.iter().find(|column| column.expression.as_ref() == Some(part)).map(|column| column.var);
            let var = known.unwrap_or_else(|| {
                let var = variables.fresh(&aggregate.function.built_in().unwrap_or("aggregate").to_lowercase());
                aggregates.push(Column { expression: Some(part.clone()), ..var.into() });
                var
            });
            *part = var.into();
        });
    }
    // Anything else that they mention would be an implicit SAMPLE, or a name that only a column defines.
    let visible: VarSet = aggregates.iter().map(|column| column.var).collect::<VarSet>().union(&keys).union(&aliases);
    let reads_aliases = aggregates.iter().any(|column| argument_vars(column).intersects(&aliases));
    if reads_aliases
        || !select.expressions().all(|expression| Vars::of_expression(expression).mentioned.is_subset(&visible))
    {
        return None;
    }
    select.modifiers.group_by.clear();
    Some((aggregates, std::mem::take(&mut select.modifiers.having)))
}

pub fn argument_vars(aggregate: &Column) -> VarSet {
    aggregate.expression.as_ref().map(|expression| Vars::of_expression(expression).mentioned).unwrap_or_default()
}

/// `{ SELECT keys aggregates WHERE { elements } GROUP BY keys }`
pub fn grouped_subquery(keys: &[Var], aggregates: Vec<Column>, elements: Vec<Element>) -> Element {
    let columns = keys.iter().map(|&key| Column::from(key)).chain(aggregates).collect();
    let mut select = Select::new(Duplicates::Kept, columns, Group::new(without_idle_braces(elements)));
    select.modifiers.group_by = keys.iter().map(|&key| GroupKey { expression: key.into(), alias: None }).collect();
    select.into()
}

/// Whether the site is the pattern of a grouped `SELECT` that shows only keys and expressions, and has no `EXISTS` there.
pub fn is_standard_grouping(cx: &Context, site: &Site) -> bool {
    let select = site.select;
    let is_key = |var| select.modifiers.group_by.iter().any(|key| key.alias.or(key.expression.as_var()) == Some(var));
    let is_standard = |column: &Column| {
        !cx.query.variables.is_blank(column.var) && (column.expression.is_some() || is_key(column.var))
    };
    site.role == Role::Where
        && !site.correlated
        && select.is_grouped()
        && select.values.is_none()
        && !select.columns().is_empty()
        && select.columns().iter().all(is_standard)
        && !Vars::outside_pattern(select).fixed
        && !select.expressions().any(Expression::has_exists)
}

/// Moves the tests of a group's keys from the pattern to `HAVING`, where they run once for each group, or back.
pub(super) fn key_filters(cx: &Context, site: &Site) -> Vec<Change> {
    let Some(keys) = plain_keys(site.select) else { return Vec::new() };
    if !is_standard_grouping(cx, site) {
        return Vec::new();
    }
    let keys = keys.into_iter().collect::<VarSet>().intersection(&site.vars.certain);
    let is_on_keys = |test: &Expression| {
        let vars = Vars::of_expression(test);
        !vars.fixed
            && !vars.mentioned.is_empty()
            && vars.mentioned.is_subset(&keys)
            && !test.has_exists()
            && !test.has_aggregate()
    };
    let (mut late, mut early, mut changes) = (site.select.clone(), site.select.clone(), Vec::new());
    let filters = take_filters(&mut late.pattern.elements, &is_on_keys);
    if !filters.is_empty() {
        late.require_of_groups(filters.iter().filter_map(Element::as_filter).cloned());
        let cause = "The test of a key was made for every row, and not once for each group.";
        changes.push(Change::new("Test the keys after grouping", cause, cx.edit_select(site, |old| *old = late)));
    }
    let conditions: Vec<Expression> = early.modifiers.having.extract_if(.., |test| is_on_keys(test)).collect();
    if !conditions.is_empty() {
        early.pattern.elements = with_room(early.pattern.elements);
        early.pattern.elements.extend(conditions.into_iter().map(|test| Element::from(ElementKind::Filter(test))));
        let cause = "Groups were built for keys that HAVING then dropped.";
        changes.push(Change::new("Test the keys before grouping", cause, cx.edit_select(site, |old| *old = early)));
    }
    changes
}
