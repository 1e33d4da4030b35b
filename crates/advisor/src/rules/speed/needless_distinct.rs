//! Finds a `DISTINCT` over rows that are distinct already.
//!
//! The store must remember every row that it has seen, for nothing.
//!
//! Before:
//! ```sparql
//! SELECT DISTINCT ?person ?name WHERE { ?person :name ?name }
//! ```
//!
//! After:
//! ```sparql
//! SELECT ?person ?name WHERE { ?person :name ?name }
//! ```
//!
//! ## Safety
//! `always` where every variable of a plain pattern is shown, or every group key. `on-this-data` where the hidden
//! variables have at most one value. Some stores give a triple once for each graph that holds it, so over merged graphs it
//! is `on-this-data` too: no two graphs may share a triple.

use sparql_estimate::facts::{Fact, Repeats, feature_of};
use sparql_query::model::{Duplicates, Head, Verb};

use super::prelude::*;

pub const RULE: Rule = Rule {
    name: RuleName::NeedlessDistinct,
    summary: "DISTINCT over rows that are distinct already",
    check: Check::Select(check),
};

/// Remembering fewer rows takes no time that anyone would notice.
const MANY_ROWS: f64 = 10_000.0;
/// Following the links from the columns takes cubic time.
const MOST_ELEMENTS: usize = 40;

fn check<'a>(cx: &'a Context<'a>, site: &'a Site<'a>) -> Option<Advice> {
    let select = site.select;
    // A trailing VALUES may repeat a row.
    if !select.is_distinct() || select.values.is_some() {
        return None;
    }
    let shown: VarSet = match select.is_star() {
        true => site.vars.possible.iter().filter(|&var| !cx.query.variables.is_blank(var)).collect(),
        false => select.columns().iter().map(|column| column.var).collect(),
    };
    let (variant, reason, facts) = if select.is_grouped() {
        let is_shown = |key: &sparql_query::model::GroupKey| {
            key.alias.or(key.expression.as_var()).is_some_and(|var| shown.contains(var))
        };
        // Groups that differ only in a hidden key give equal rows.
        if !select.modifiers.group_by.iter().all(is_shown) {
            return None;
        }
        (Variant::Groups, "Each group gives one row, and all its keys are shown.", Vec::new())
    } else {
        // Another endpoint may give a triple once for each graph that holds it, and no check of ours can ask it.
        if !has_distinct_rows(site.group) || site.service.is_some() {
            return None;
        }
        // Over merged graphs of which nothing is known, it may well remove something.
        let is_described = || cx.data(site).is_some_and(|data| data.is_exact()) || cx.merged_graphs(site).is_some();
        if cx.repeats() == Repeats::IfShared && !cx.options.speculate && !is_described() {
            return None;
        }
        (Variant::Pattern, "The columns tell any two matches of the pattern apart.", determine_rest(cx, site, shown)?)
    };

    // Grouping has done the same work already, on more rows.
    let has_many_rows = !select.is_grouped() && cx.dataset.is_some() && cx.rows(site, site.elements()) >= MANY_ROWS;
    let query = cx.edit_select(site, |select| {
        if let Head::Select { duplicates, .. } = &mut select.head {
            *duplicates = Duplicates::Kept;
        }
    });
    Advice::new(
        select.head_origin,
        "This DISTINCT removes nothing",
        format!("{reason} The store still has to remember every row that it has seen."),
    )
    .with(Proposal::new(variant, "Remove DISTINCT", query).given(facts).matters(has_many_rows))
}

/// Whether no two matches bind the same values to all variables.
fn has_distinct_rows(group: &Group) -> bool {
    let mut before = Vars::default();
    group.elements.iter().all(|element| {
        let vars = Vars::of_element(element);
        // Rows that differ only in what is unbound can become equal when something binds it.
        let fills_nothing = vars.possible.intersection(&before.possible).is_subset(&before.certain);
        let is_distinct = match &element.kind {
            ElementKind::Triple(triple) => !matches!(triple.verb, Verb::Path(_)),
            ElementKind::Optional(inner) => {
                has_distinct_rows(inner)
                    && vars.possible.intersection(&before.possible).is_subset(&Vars::of_group(inner).certain)
            }
            ElementKind::Filter(_) | ElementKind::Minus(_) | ElementKind::Bind { .. } => true,
            _ => false,
        };
        before.join(&vars);
        is_distinct && fills_nothing && !vars.fixed
    })
}

/// The facts by which the shown variables fix the values of all others.
fn determine_rest<'a>(cx: &'a Context<'a>, site: &'a Site<'a>, mut fixed: VarSet) -> Option<Vec<Fact>> {
    let mut facts = Vec::new();
    while !site.vars.possible.is_subset(&fixed) {
        if site.correlated || site.elements().len() > MOST_ELEMENTS {
            return None;
        }
        let data = cx.data(site)?;
        let (var, fact) = site.group.triples().find_map(|triple| {
            let (subject, object) = (triple.subject.as_var()?, triple.object.as_var()?);
            let forward = fixed.contains(subject);
            let (from, to) = if forward { (subject, object) } else { (object, subject) };
            if !fixed.contains(from) || fixed.contains(to) {
                return None;
            }
            Some((to, data.at_most_one(&cx.known(site, from, &[]), feature_of((triple.predicate()?, forward))?)?))
        })?;
        fixed.insert(var);
        facts.push(fact);
    }
    Some(facts)
}

#[cfg(test)]
mod tests {
    use super::RULE;
    use crate::rules::speed::PEOPLE;
    use crate::rules::testing::{assert_quiet, findings};

    #[test]
    fn finds() {
        let queries =
            ["SELECT DISTINCT ?p { ?p :name ?n }", "SELECT DISTINCT ?p (COUNT(*) AS ?c) { ?p :mail ?m } GROUP BY ?p"];
        insta::assert_snapshot!(findings(&RULE, PEOPLE, &queries));
    }

    #[test]
    fn leaves_near_misses_alone() {
        let queries = [
            "SELECT DISTINCT ?p { ?p :mail ?m }",
            "SELECT DISTINCT * { ?p :knows/:knows ?q }",
            "SELECT DISTINCT * FROM :a FROM :b { ?p :name ?n }",
        ];
        assert_quiet(&RULE, PEOPLE, &queries);
    }
}
