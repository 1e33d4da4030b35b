//! Finds a filter on nothing but the columns of a subquery, which could drop those rows before they are handed on.
//!
//! A store builds the whole result of a grouped or a named subquery first, and keeps it for the join.
//!
//! Before:
//! ```sparql
//! SELECT ?author ?name WHERE {
//!   {
//!     SELECT ?author (COUNT(?book) AS ?books) WHERE { ?book :author ?author }
//!     GROUP BY ?author
//!   }
//!   ?author :name ?name .
//!   FILTER(?books > 10)
//! }
//! ```
//!
//! After:
//! ```sparql
//! SELECT ?author ?name WHERE {
//!   {
//!     SELECT ?author (COUNT(?book) AS ?books) WHERE { ?book :author ?author }
//!     GROUP BY ?author
//!     HAVING (COUNT(?book) > 10)
//!   }
//!   ?author :name ?name .
//! }
//! ```
//!
//! ## Safety
//! `always`. A subquery with `LIMIT` is left alone, and so is a named one that is included twice.

use sparql_optimizer::laws::parts::with_room;
use sparql_optimizer::laws::without_conjunct;
use sparql_query::model::Select;

use super::prelude::*;

pub const RULE: Rule = Rule {
    name: RuleName::LateFilter,
    summary: "A filter that belongs in the subquery whose columns it tests",
    check: Check::Element(check),
};

fn check(cx: &Context, site: &Site, index: usize) -> Option<Advice> {
    let (element, vars) = (&site.elements()[index], &site.element_vars[index]);
    let inner = cx.sole_subquery(element).filter(|it| !it.modifiers.is_sliced() && it.values.is_none())?;
    // An ordinary subquery without groups is no obstacle to a store's own planner.
    let is_built_whole = inner.is_grouped() || matches!(element.kind, ElementKind::Include(_));
    if !is_built_whole || site.correlated || vars.fixed || !site.run(0).contains(&index) {
        return None;
    }
    // A column that some rows lack could get its value from another pattern.
    let elsewhere = site.vars_where(|at| at != index).possible.union(&site.outer);
    let own = vars.possible.minus(&elsewhere).union(&vars.certain);
    let mut tests = sparql_optimizer::laws::conjuncts(site.elements());
    let (at, number, test, inside) = tests.find_map(|(at, number, test)| {
        let read = Vars::of_expression(test);
        let is_own = !read.fixed && !read.mentioned.is_empty() && read.mentioned.is_subset(&own) && !test.has_exists();
        Some((at, number, test, spelled_out(test, inner).filter(|_| is_own)?))
    })?;

    let query =
        cx.edit(site, |elements| drop(elements.splice(at..=at, without_conjunct(&site.elements()[at], number))));
    let query = query.with_select(inner.id, |select| {
        if select.is_grouped() {
            return select.require_of_groups([inside]);
        }
        select.pattern.elements = with_room(std::mem::take(&mut select.pattern.elements));
        select.pattern.elements.push(ElementKind::Filter(inside).into());
    });
    Advice::new(
        test.origin,
        "This test could drop its rows within the subquery",
        "It reads only the subquery's columns. Out here, all rows of the subquery are first kept for the join.",
    )
    .with(Proposal::new(Variant::Push, "Move the test into the subquery", query).matters(false))
}

/// The test with each computed column as its expression. None where a second evaluation might give another value.
fn spelled_out(test: &Expression, inner: &Select) -> Option<Expression> {
    let (mut spelled, mut is_steady) = (test.clone(), true);
    let computed: VarSet = inner.columns().iter().filter(|it| it.expression.is_some()).map(|it| it.var).collect();
    let is_free = |part: &Expression| matches!(&part.kind, ExpressionKind::Aggregate(it) if !matches!(it.function.built_in(), Some("COUNT" | "SUM" | "MIN" | "MAX")));
    // BOUND takes only a variable.
    if test.any(&|part| part.as_call("BOUND").is_some()) {
        return None;
    }
    spelled.walk_mut(&mut |part| {
        let column = inner.columns().iter().find(|column| Some(column.var) == part.as_var());
        if let Some(meaning) = column.and_then(|column| column.expression.as_ref()).filter(|_| is_steady) {
            let vars = Vars::of_expression(meaning);
            is_steady &=
                !vars.fixed && !vars.mentioned.intersects(&computed) && !meaning.any(&is_free) && !meaning.has_exists();
            *part = meaning.clone();
        }
    });
    is_steady.then_some(spelled)
}
