//! The first step: the distinct items in order, from no more of the pattern than it takes.

use sparql_query::model::{Column, Element, ElementKind, Expression, ExpressionKind, OrderKey, VarSet};
use sparql_query::scope::Vars;

use super::view::View;
use super::{PagingError, refuse};

/// One value for each item to sort by.
pub(super) struct SortKey {
    pub var: String,
    /// `(MIN(…) AS var)`, or `MAX` for a descending key.
    pub column: String,
    pub descending: bool,
    /// It holds only counts or only resources, which every store sorts soundly.
    pub is_plain: bool,
    /// It is the item itself, which the query's ORDER BY names.
    pub is_item: bool,
}

/// The rows that the items and their sort keys are taken from.
pub(super) struct Source<'a> {
    pub view: &'a View<'a>,
    pub item: String,
    /// A group, with its braces.
    pub pattern: String,
    pub keys: Vec<SortKey>,
    /// The direction of the last key, which is the item itself.
    pub descending: bool,
    pub may_be_literal: bool,
}

impl<'a> Source<'a> {
    pub fn new(view: &'a View<'a>, notes: &mut Vec<String>) -> Result<Self, PagingError> {
        let (clauses, select) = (view.clauses, view.select);
        // No two items tie on the item, so keys after it decide nothing. A variable without values decides nothing either.
        let order = &select.modifiers.order_by;
        let by_item = order.iter().position(|key| key.expression.as_var() == Some(view.item));
        let has_values =
            |key: &&OrderKey| view.vars.fixed || key.expression.as_var().is_none_or(|var| view.is_visible(var));
        let order_keys: Vec<_> = order[..by_item.unwrap_or(order.len())].iter().filter(has_values).collect();

        let mut expressions: Vec<&Expression> = order_keys.iter().map(|key| &key.expression).collect();
        expressions.extend(select.modifiers.group_by.iter().map(|key| &key.expression).chain(&select.modifiers.having));
        let mut needed = VarSet::of(view.item).union(&view.trailing().mentioned);
        expressions.iter().for_each(|it| needed.add(&Vars::of_expression(it).mentioned));
        let mut columns: Vec<&Column> = Vec::new();
        for column in select.columns().iter().rev() {
            if let Some(expression) = column.expression.as_ref()
                && needed.contains(column.var)
            {
                needed.add(&Vars::of_expression(expression).mentioned);
                expressions.push(expression);
                columns.insert(0, column);
            }
        }
        let elements = needed_elements(view, needed, expressions.iter().any(|it| it.any(&counts_rows)));
        check_stability(&expressions, &elements, notes)?;

        let item = clauses.var(view.item);
        let mut members = clauses.members(&elements);
        let mut values: Vec<String> =
            order_keys.iter().map(|key| clauses.slice(key.expression.origin).into()).collect();
        // Wikidata's label service, like AS and grouping, gives values only to the columns of a query.
        let has_late_values = select.is_grouped() || !columns.is_empty() || view.vars.fixed;
        // HAVING drops rows without GROUP BY too, and so does a trailing VALUES.
        let is_nested = has_late_values || !select.modifiers.having.is_empty() || select.values.is_some();
        if is_nested {
            let mut head: String = columns.iter().map(|column| clauses.column(column)).collect();
            let mut projected: VarSet = columns.iter().map(|column| column.var).collect();
            for var in [view.item].into_iter().chain(order_keys.iter().filter_map(|key| key.expression.as_var())) {
                if !projected.contains(var) {
                    projected.insert(var);
                    head += &format!("{} ", clauses.var(var));
                }
            }
            for (index, value) in
                values.iter_mut().enumerate().filter(|(index, _)| order_keys[*index].expression.as_var().is_none())
            {
                let var = clauses.fresh(&format!("sortValue{}", index + 1));
                head += &format!("({value} AS {var}) ");
                *value = var;
            }
            members = format!(
                "{{ SELECT {head}WHERE {{\n{members}}} {}{} }}\n",
                clauses.grouping(""),
                clauses.trailing_values()
            );
        }
        if view.is_item_computed() || !view.vars.certain.contains(view.item) {
            members += &format!("FILTER(BOUND({item}))\n");
        }
        let keys = order_keys.iter().zip(values).enumerate().map(|(index, (key, value))| {
            let var = clauses.fresh(&format!("sortKey{}", index + 1));
            let column = format!("({}({value}) AS {var}) ", if key.descending { "MAX" } else { "MIN" });
            let is_resource = key.expression.as_var().is_some_and(|var| view.is_resource(var));
            SortKey {
                var,
                column,
                descending: key.descending,
                is_plain: is_resource || view.is_count(&key.expression),
                is_item: false,
            }
        });
        let mut keys: Vec<SortKey> = keys.collect();
        let descending = by_item.is_some_and(|index| order[index].descending);
        let may_be_literal = !view.is_resource(view.item);
        // The items' text alone would put 10 before 9. Virtuoso aborts on a cast that fails, unless it is of an
        // aggregate's result.
        if by_item.is_some() && may_be_literal {
            let var = clauses.fresh("itemKey");
            let column = format!("(MIN({item}) AS {var}) ");
            keys.push(SortKey { var, column, descending, is_plain: false, is_item: true });
        }
        Ok(Self { view, item, pattern: format!("{{\n{members}}}"), keys, descending, may_be_literal })
    }

    /// One row for each item, with its sort keys. `before_pattern` is WHERE and what goes with it.
    pub fn distinct_items(&self, before_pattern: &str) -> String {
        let Self { item, pattern, .. } = self;
        if self.keys.is_empty() {
            return format!("SELECT DISTINCT {item} {before_pattern} {pattern}");
        }
        let columns: String = self.keys.iter().map(|key| key.column.as_str()).collect();
        format!("SELECT {item} {columns}{before_pattern} {pattern} GROUP BY {item}")
    }

    pub fn count(&self) -> String {
        let clauses = self.view.clauses;
        let column = format!("(COUNT(DISTINCT {}) AS {})", self.item, clauses.fresh("items"));
        format!("{}SELECT {column} {} {}", clauses.prologue(), clauses.dataset_and_where(), self.pattern)
    }
}

/// Whether this is an aggregate that a repeated row changes. An extension function may be one.
fn counts_rows(expression: &Expression) -> bool {
    match &expression.kind {
        ExpressionKind::Aggregate(aggregate) => aggregate.arguments.is_empty() || !aggregate.ignores_duplicates(),
        ExpressionKind::Call(function, _) => function.built_in().is_none() && Vars::of_expression(expression).fixed,
        _ => false,
    }
}

/// The pattern without the OPTIONALs and BINDs that neither a needed variable nor another element depends on.
fn needed_elements<'a>(view: &View<'a>, mut needed: VarSet, keeps_counts: bool) -> Vec<&'a Element> {
    let elements = &view.select.pattern.elements;
    let vars: Vec<Vars> = elements.iter().map(Vars::of_element).collect();
    if keeps_counts
        || vars
            .iter()
            .zip(elements)
            .any(|(vars, element)| vars.fixed && !matches!(element.kind, ElementKind::Bind { .. }))
    {
        return elements.iter().collect();
    }
    let mut certain = VarSet::new();
    let mut added = Vec::new();
    for (element, vars) in elements.iter().zip(&vars) {
        added.push(vars.possible.minus(&certain));
        certain.add(&vars.certain);
        // A filter sees the whole group, wherever it stands.
        if element.as_filter().is_some() {
            needed.add(&vars.mentioned);
        }
    }
    let mut kept = Vec::new();
    for (index, element) in elements.iter().enumerate().rev() {
        let only_extends = matches!(element.kind, ElementKind::Optional(_) | ElementKind::Bind { .. });
        if !only_extends || added[index].intersects(&needed) {
            needed.add(&vars[index].mentioned);
            kept.push(element);
        }
    }
    kept.reverse();
    kept
}

fn check_stability(
    expressions: &[&Expression],
    elements: &[&Element],
    notes: &mut Vec<String>,
) -> Result<(), PagingError> {
    let mut functions: Vec<String> = Vec::new();
    let mut has_slice = false;
    let mut collect = |expression: &Expression| {
        expression.walk(&mut |part| match &part.kind {
            ExpressionKind::Call(function, _) => functions.extend(function.built_in().map(str::to_owned)),
            ExpressionKind::Aggregate(aggregate) => functions.extend(aggregate.function.built_in().map(str::to_owned)),
            _ => {}
        });
    };
    expressions.iter().for_each(|it| collect(it));
    for element in elements {
        element.walk(&mut |element| match &element.kind {
            ElementKind::Filter(expression) | ElementKind::Bind { expression, .. } => collect(expression),
            ElementKind::Select(select) => {
                has_slice |= select.modifiers.is_sliced();
                select.expressions().for_each(&mut collect);
            }
            _ => {}
        });
    }
    let find = |names: &[&str]| functions.iter().find(|it| names.contains(&it.as_str()));
    if let Some(name) = find(&["RAND", "UUID", "STRUUID", "BNODE"]) {
        return refuse(format!(
            "The items or their order depend on {name}(), which differs each time, so pages would overlap"
        ));
    }
    if let Some(name) = find(&["SAMPLE", "GROUP_CONCAT", "NOW"]) {
        notes.push(format!(
            "The items or their order may depend on {name}, whose value can differ from one page's query to the next."
        ));
    }
    if has_slice {
        notes.push(
            "A subquery has LIMIT or OFFSET. If its order leaves a choice, each page's query can pick other rows."
                .into(),
        );
    }
    Ok(())
}
