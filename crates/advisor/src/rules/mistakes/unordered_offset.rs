//! Finds `OFFSET` without `ORDER BY`.
//!
//! Without an order a store may give the rows in any sequence, and a different one each time. Pages that are fetched one
//! after another can then repeat some rows and miss others.
//!
//! Before:
//! ```sparql
//! SELECT ?person WHERE { ?person a :Person } LIMIT 100 OFFSET 200
//! ```
//!
//! After:
//! ```sparql
//! SELECT ?person WHERE { ?person a :Person } ORDER BY ?person LIMIT 100 OFFSET 200
//! ```
//!
//! The fix changes which rows a page holds, and makes the store sort them all. An ordered subquery with `OFFSET` outside
//! it is not reported: it is the usual way around Virtuoso's limit on sorted rows.

use sparql_estimate::Context;
use sparql_query::model::{ElementKind, Group, Head, OrderKey, Var};
use sparql_query::scope::Site;

use crate::Severity;
use crate::advice::{Advice, Proposal};
use crate::names::{RuleName, Variant};
use crate::rules::{Check, Rule};

pub const RULE: Rule = Rule {
    name: RuleName::UnorderedOffset,
    summary: "OFFSET skips rows that have no order",
    check: Check::Select(check),
};

fn check(cx: &Context, site: &Site) -> Option<Advice> {
    let select = site.select;
    select.modifiers.offset.filter(|&offset| offset > 0)?;
    // An ASK only counts the rows.
    if !select.modifiers.order_by.is_empty() || select.head == Head::Ask || is_ordered(site.group) {
        return None;
    }
    let keys: Vec<Var> = match select.columns() {
        [] if select.is_grouped() => Vec::new(),
        [] => site.vars.possible.iter().collect(),
        columns => columns.iter().map(|column| column.var).collect(),
    };
    let named = keys.into_iter().filter(|&var| !cx.query.variables.is_blank(var));
    let order: Vec<OrderKey> = named.map(|var| OrderKey { expression: var.into(), descending: false }).collect();
    let proposal = (!order.is_empty()).then(|| {
        Proposal::new(
            Variant::Order,
            "Order the rows",
            cx.edit_select(site, |select| select.modifiers.order_by = order),
        )
        .changing_results("Each page holds other rows than before, and the pages no longer overlap.")
    });
    let explanation = "Without ORDER BY the store may give the rows in another sequence each time, so pages can repeat \
                       some rows and miss others. An order makes the pages reliable, at the cost of a sort.";
    let advice = Advice::new(select.modifiers.origin, "OFFSET skips rows that have no order", explanation);
    Some(advice.severity(Severity::Warning).propose(proposal))
}

fn is_ordered(group: &Group) -> bool {
    match group.elements.as_slice() {
        [only] => match &only.kind {
            ElementKind::Group(inner) => is_ordered(inner),
            ElementKind::Select(select) => !select.modifiers.order_by.is_empty(),
            _ => false,
        },
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use crate::rules::testing::{assert_quiet, findings};

    #[test]
    fn reports() {
        let queries = [
            "SELECT * { ?s :p [ :q ?o ] } OFFSET 10",
            "SELECT * { { SELECT ?s (COUNT(*) AS ?n) { ?s :p ?o } GROUP BY ?s LIMIT 5 OFFSET 5 } }",
        ];
        insta::assert_snapshot!(findings(&super::RULE, "", &queries));
    }

    #[test]
    fn accepts() {
        let queries = [
            "SELECT * { ?s :p ?o } LIMIT 10 OFFSET 0",
            "SELECT * { ?s :p ?o } ORDER BY ?s OFFSET 10",
            "SELECT * { { SELECT * { ?s :p ?o } ORDER BY ?s } } OFFSET 10000",
            "ASK { ?s :p ?o } OFFSET 10",
        ];
        assert_quiet(&super::RULE, "", &queries);
    }
}
