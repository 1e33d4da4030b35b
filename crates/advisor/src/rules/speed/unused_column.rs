//! Finds a value that a subquery computes or looks up, and that nothing outside reads.
//!
//! Few stores notice that. They aggregate it for every group, and carry it through every later join.
//!
//! Before:
//! ```sparql
//! SELECT ?author WHERE {
//!   {
//!     SELECT ?author (GROUP_CONCAT(?title) AS ?titles) WHERE { ?book :author ?author ; :title ?title }
//!     GROUP BY ?author
//!   }
//! }
//! ```
//!
//! After:
//! ```sparql
//! SELECT ?author WHERE {
//!   {
//!     SELECT ?author WHERE { ?book :author ?author ; :title ?title }
//!     GROUP BY ?author
//!   }
//! }
//! ```
//!
//! ## Safety
//! `always`. A subquery with `DISTINCT` keeps its columns, unless its groups are distinct without them.

use sparql_query::model::{Column, Duplicates, Head};

use super::prelude::*;

pub const RULE: Rule = Rule {
    name: RuleName::UnusedColumn,
    summary: "A subquery's computed column that nothing reads",
    check: Check::Select(check),
};

fn check(cx: &Context, site: &Site) -> Option<Advice> {
    let select = site.select;
    let (braces, _) = cx.parent(site).filter(|_| !site.correlated)?;
    let mut read = read_outside(cx, braces)?.union(&Vars::of_elements(&select.values).mentioned);
    select.expressions().for_each(|expression| read.add(&Vars::of_expression(expression).mentioned));
    let is_unused = |column: &&Column| column.expression.is_some() && !read.contains(column.var);
    let unused: Vec<&Column> = select.columns().iter().filter(is_unused).collect();
    let origin = unused.first()?.origin;
    let kept: Vec<Column> = select.columns().iter().filter(|column| !is_unused(column)).cloned().collect();
    let shows = |var: Option<Var>| kept.iter().any(|column| Some(column.var) == var);
    let keys = &select.modifiers.group_by;
    let are_keys_shown = !keys.is_empty() && keys.iter().all(|key| shows(key.alias.or(key.expression.as_var())));
    let keeps_duplicates = matches!(select.head, Head::Select { duplicates: Duplicates::Kept, .. });
    // Without GROUP BY, an aggregate is what makes one row of many.
    if kept.is_empty() || select.is_grouped() && keys.is_empty() || !(keeps_duplicates || are_keys_shown) {
        return None;
    }

    let names = cx.vars(&unused.iter().map(|column| column.var).collect());
    let query = cx.edit_select(site, |select| {
        if let Head::Select { columns, .. } = &mut select.head {
            *columns = kept;
        }
    });
    Advice::new(
        origin,
        format!("The subquery computes {names}, which nothing reads"),
        "The store works it out all the same. If it was meant to be shown, add it to the outer SELECT.",
    )
    .with(Proposal::new(Variant::Drop, "Remove what is not read", query).matters(false))
}

/// What the rest of the query reads of the subquery in these braces. None where that cannot be told.
fn read_outside(cx: &Context, braces: &Site) -> Option<VarSet> {
    if braces.role != Role::Named {
        return Some(braces.needed_beyond(0)).filter(|_| braces.elements().len() == 1);
    }
    let mut read = VarSet::new();
    for (site, index) in cx.includes_of(braces) {
        read.add(&Some(site).filter(|site| !site.frozen)?.needed_beyond(index));
    }
    Some(read)
}
