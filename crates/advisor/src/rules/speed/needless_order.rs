//! Finds an `ORDER BY` whose order nothing keeps: in a subquery without `LIMIT` or `OFFSET`, or in a query that gives no rows.
//!
//! The store may sort all those rows and then forget their order.
//!
//! Before:
//! ```sparql
//! SELECT * WHERE {
//!   { SELECT ?person WHERE { ?person :age ?age } ORDER BY ?age }
//!   ?person :name ?name .
//! }
//! ORDER BY ?name
//! ```
//!
//! After:
//! ```sparql
//! SELECT * WHERE {
//!   { SELECT ?person WHERE { ?person :age ?age } }
//!   ?person :name ?name .
//! }
//! ORDER BY ?name
//! ```
//!
//! ## Safety
//! `always`. Many stores happen to keep a subquery's order, and people rely on that for `GROUP_CONCAT`, `SAMPLE` and
//! unsorted output, so the rule speaks only where an outer `ORDER BY` or an aggregate makes the order moot.

use sparql_query::model::{Head, Select};

use super::prelude::*;

pub const RULE: Rule = Rule {
    name: RuleName::NeedlessOrder,
    summary: "An ORDER BY whose order is thrown away",
    check: Check::Select(check),
};

fn check(cx: &Context, site: &Site) -> Option<Advice> {
    let modifiers = &site.select.modifiers;
    // With a slice, the order decides which rows there are.
    if modifiers.order_by.is_empty() || modifiers.is_sliced() {
        return None;
    }
    let is_moot = match site.select.head {
        Head::Select { .. } => is_forgotten_above(cx, site)?,
        _ => true,
    };
    // An aggregate in ORDER BY alone is what makes such a query a grouped one.
    let needs_grouping =
        modifiers.order_by.iter().any(|key| key.expression.has_aggregate()) && modifiers.group_by.is_empty();
    if !is_moot || needs_grouping {
        return None;
    }
    let query = cx.edit_select(site, |select| select.modifiers.order_by.clear());
    Advice::new(
        modifiers.origin,
        "Nothing keeps the order of this ORDER BY",
        "Without LIMIT or OFFSET here, the order has no effect on the answer. The store may still sort all the rows.",
    )
    .with(Proposal::new(Variant::Drop, "Remove the ORDER BY", query))
}

/// What the queries around a site make of its order. For a named subquery, those around each `INCLUDE` of it.
fn is_forgotten_above(cx: &Context, site: &Site) -> Option<bool> {
    let mut around = cx.ancestors(site).filter(|outer| outer.role == Role::Where);
    around.find_map(|outer| forgets_order(outer.select)).or_else(|| {
        let root = cx.ancestors(site).last().filter(|root| root.role == Role::Named)?;
        Some(cx.includes_of(root).iter().all(|(user, _)| forgets_order(user.select) == Some(true)))
    })
}

/// Whether the order of this query's input is moot (true) or likely relied on (false). None if it passes it on.
fn forgets_order(select: &Select) -> Option<bool> {
    let follows_order = |part: &Expression| matches!(&part.kind, ExpressionKind::Aggregate(aggregate) if !matches!(aggregate.function.built_in(), Some("COUNT" | "SUM" | "AVG" | "MIN" | "MAX")));
    // An unknown function may be a vendor's aggregate.
    if Vars::outside_pattern(select).fixed || select.expressions().any(|expression| expression.any(&follows_order)) {
        Some(false)
    } else if select.is_grouped() || !select.modifiers.order_by.is_empty() {
        Some(true)
    } else if select.modifiers.is_sliced() {
        Some(false)
    } else {
        (!matches!(select.head, Head::Select { .. })).then_some(true)
    }
}

#[cfg(test)]
mod tests {
    use super::RULE;
    use crate::rules::testing::{assert_quiet, findings};

    #[test]
    fn finds() {
        let queries = ["CONSTRUCT { ?p a :Known } { ?q :knows ?p } ORDER BY ?q"];
        insta::assert_snapshot!(findings(&RULE, "", &queries));
    }

    #[test]
    fn leaves_near_misses_alone() {
        let queries = [
            "SELECT * { { SELECT * { ?p :age ?a } ORDER BY ?a LIMIT 1 } } ORDER BY ?p",
            "SELECT (GROUP_CONCAT(?n) AS ?all) { { SELECT ?n { ?p :name ?n } ORDER BY ?n } }",
            "SELECT * { { SELECT * { ?p :age ?a } ORDER BY ?a } }",
        ];
        assert_quiet(&RULE, "", &queries);
    }
}
