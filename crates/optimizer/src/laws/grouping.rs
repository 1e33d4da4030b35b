//! Moving a query's aggregates into subqueries.

use sparql_query::model::{
    Column, Duplicates, Element, Expression, ExpressionKind, Group, GroupKey, Head, Select, Var, VarSet, Variables,
};
use sparql_query::scope::Vars;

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
    let mut select = Select::new(Duplicates::Kept, columns, Group::new(elements));
    select.modifiers.group_by = keys.iter().map(|&key| GroupKey { expression: key.into(), alias: None }).collect();
    select.into()
}
