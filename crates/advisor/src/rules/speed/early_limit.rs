//! Finds details or labels that are fetched for every row, in a query that keeps only the first few.
//!
//! An `OPTIONAL` and Wikidata's label service never remove a row, so the rows can be sorted and cut first. Where a
//! subquery gives the rows, named or not, it gets the `LIMIT`. In a grouped query the first groups are picked first.
//!
//! Before:
//! ```sparql
//! SELECT ?person ?mail WHERE {
//!   ?person :age ?age .
//!   OPTIONAL { ?person :mail ?mail }
//! }
//! ORDER BY ?age
//! LIMIT 10
//! ```
//!
//! After:
//! ```sparql
//! SELECT ?person ?mail WHERE {
//!   {
//!     SELECT ?person ?age WHERE { ?person :age ?age }
//!     ORDER BY ?age
//!     LIMIT 10
//!   }
//!   OPTIONAL { ?person :mail ?mail }
//! }
//! ORDER BY ?age
//! LIMIT 10
//! ```
//!
//! ## Safety
//! `always`. Which of several tied rows fall within the limit is the store's choice, before and after.

mod groups;

use sparql_estimate::breadth::{Breadth, FEW};
use sparql_optimizer::laws::{omit, pick};
use sparql_query::model::{Duplicates, Head, Select, UNKNOWN_COUNT};
use sparql_query::scope::is_label_service;

use super::prelude::*;

pub const RULE: Rule =
    Rule { name: RuleName::EarlyLimit, summary: "Details or labels fetched before LIMIT", check: Check::Select(check) };

fn check(cx: &Context, site: &Site) -> Option<Advice> {
    let (select, elements) = (site.select, site.elements());
    let kept = select.modifiers.limit?.checked_add(select.modifiers.offset.unwrap_or(0))?;
    let Head::Select { duplicates, .. } = select.head else { return None };
    // Each of these changes which rows there are between the pattern and the LIMIT.
    if select.values.is_some() || site.correlated || duplicates == Duplicates::Reduced {
        return None;
    }
    if select.is_grouped() {
        return groups::check(cx, site, kept);
    }
    let sorted_by = select
        .modifiers
        .order_by
        .iter()
        .fold(VarSet::new(), |all, key| all.union(&Vars::of_expression(&key.expression).mentioned));
    let details = details(cx, site, &sorted_by);
    let has_labels = details.iter().any(|&at| is_label_service(&elements[at]));
    // Without a sort, a store stops by itself once it has enough rows. The label service does not.
    if details.is_empty() || select.modifiers.order_by.is_empty() && !has_labels {
        return None;
    }
    let core = omit(elements, &details);
    let (core_vars, aliases) = (Vars::of_elements(&core), aliases(select));
    let lone = if let [only] = core.as_slice() { cx.sole_subquery(only) } else { None };
    let is_done = lone.is_some_and(|inner| inner.modifiers.limit.is_some());
    let passed = core_vars.possible.intersection(
        &site.needed_beyond_all(&(0..elements.len()).filter(|at| !details.contains(at)).collect::<Vec<_>>()),
    );
    // Distinct inner rows must stay distinct outside, or too few would remain.
    let shown: VarSet =
        if select.is_star() { site.needed.clone() } else { select.columns().iter().map(|column| column.var).collect() };
    let stays_distinct = passed.is_subset(&shown) && passed.is_subset(&core_vars.certain);
    // The subquery could not sort by a column that is computed outside, or pass on no variable.
    if is_done
        || core_vars.fixed
        || passed.is_empty()
        || sorted_by.intersects(&aliases)
        || select.is_distinct() && !stays_distinct
    {
        return None;
    }

    // A placeholder is taken for the size of a page.
    let (count, likely_kept) = match select.modifiers.limit? {
        UNKNOWN_COUNT => ("some rows".to_owned(), 100),
        limit => (words::counted(limit, "row"), kept),
    };
    let (rows, matters) = (cx.rows(site, &core), outnumber(cx, site, &core, likely_kept));
    // A DISTINCT outside may merge rows, and the sort must not catch a variable that is private to the subquery.
    let takes_limit = |inner: &&Select| {
        !select.is_distinct() && !inner.modifiers.is_sliced() && sorted_by.is_subset(&core_vars.possible)
    };
    let cut = |inner: &mut Select| {
        (inner.modifiers.order_by, inner.modifiers.limit) = (select.modifiers.order_by.clone(), Some(kept));
    };
    let query = if let Some(inner) = lone.filter(takes_limit) {
        cx.query.with_select(inner.id, cut)
    } else {
        let mut inner = Select::new(duplicates, passed.iter().map(Into::into).collect(), Group::new(core));
        cut(&mut inner);
        cx.edit(site, |all| *all = [inner.into()].into_iter().chain(pick(elements, &details)).collect())
    };
    let size =
        if cx.dataset.is_some() { format!("an estimated {} rows", words::about(rows)) } else { "every row".to_owned() };
    Advice::new(
        elements[details[0]].origin,
        format!("{} fetched before LIMIT keeps {}", if has_labels { "Labels are" } else { "These details are" }, count),
        format!("They are looked up for {size}, though they do not decide which rows are kept. Sort and cut in a subquery, and fetch them for what is left."),
    )
    .with(Proposal::new(if has_labels { Variant::Labels } else { Variant::Subquery }, "Apply the LIMIT first", query).matters(matters))
}

/// Whether the rows are so many more than those that are kept that the LIMIT is more than a cap.
fn outnumber(cx: &Context, site: &Site, core: &[Element], kept: u64) -> bool {
    // Without statistics the rows are known only by their order of magnitude.
    let (rows, margin) = if cx.dataset.is_some() { (cx.rows(site, core), 4.0) } else { (Breadth::of(core).rows, 20.0) };
    // Who asks for thousands of rows mostly wants them all.
    rows >= margin * kept as f64 && (cx.dataset.is_some() || kept as f64 <= FEW)
}

fn aliases(select: &Select) -> VarSet {
    select.columns().iter().filter(|column| column.expression.is_some()).map(|column| column.var).collect()
}

/// The last elements, so long as they remove no row and bind nothing that the sort or a filter looks at.
fn details(cx: &Context, site: &Site, sorted_by: &VarSet) -> Vec<usize> {
    let elements = site.elements();
    let tested = site.vars_where(|at| elements[at].as_filter().is_some()).mentioned.union(sorted_by);
    let (mut details, mut is_last) = (Vec::new(), true);
    for (index, element) in elements.iter().enumerate().rev().filter(|(_, element)| element.as_filter().is_none()) {
        let vars = &site.element_vars[index];
        // The label service runs last wherever it stands.
        let is_detail = if is_label_service(element) {
            let read = tested.union(&site.vars_where(|at| at != index && !details.contains(&at)).mentioned);
            let labels = site.label_service(index, &cx.query.variables).map(|service| service.targets());
            labels.is_some_and(|labels| !labels.is_empty() && !labels.intersects(&read))
        } else {
            let adds_only = matches!(element.kind, ElementKind::Optional(_) | ElementKind::Bind { .. }) && !vars.fixed;
            is_last &= adds_only && !vars.possible.minus(&site.before(index).certain).intersects(&tested);
            is_last
        };
        if is_detail {
            details.insert(0, index);
        }
    }
    let is_lookup = |&at: &usize| !matches!(elements[at].kind, ElementKind::Bind { .. });
    if details.iter().any(is_lookup) { details } else { Vec::new() }
}

#[cfg(test)]
mod tests {
    use super::RULE;
    use crate::rules::testing::{assert_quiet, findings};

    #[test]
    fn finds() {
        let queries =
            ["SELECT ?p ?pLabel { ?p a :Person SERVICE <http://wikiba.se/ontology#label> { } } LIMIT 5 OFFSET 5"];
        insta::assert_snapshot!(findings(&RULE, "", &queries));
    }

    #[test]
    fn leaves_near_misses_alone() {
        let queries = [
            "SELECT * { ?p a :Person ; :nick ?k } ORDER BY ?p LIMIT 1",
            "SELECT * { ?p a :Person OPTIONAL { ?p :age ?a } } ORDER BY ?a LIMIT 1",
            "SELECT DISTINCT ?a { ?p a :Person OPTIONAL { ?p :age ?a } } ORDER BY ?p LIMIT 2",
            "SELECT ?p ?pLabel { ?p a :Person SERVICE <http://wikiba.se/ontology#label> { } } ORDER BY ?pLabel LIMIT 5",
        ];
        assert_quiet(&RULE, "", &queries);
    }
}
