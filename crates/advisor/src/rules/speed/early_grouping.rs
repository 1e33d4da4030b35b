//! Finds details or labels that are fetched for every row, only to be listed in `GROUP BY`.
//!
//! They belong to the group, not to its rows. Grouping first means one lookup for each group.
//!
//! Before:
//! ```sparql
//! SELECT ?company ?name (COUNT(?person) AS ?staff) WHERE {
//!   ?person :worksFor ?company .
//!   OPTIONAL { ?company :name ?name }
//! }
//! GROUP BY ?company ?name
//! ```
//!
//! After:
//! ```sparql
//! SELECT ?company ?name ?staff WHERE {
//!   {
//!     SELECT ?company (COUNT(?person) AS ?staff) WHERE { ?person :worksFor ?company }
//!     GROUP BY ?company
//!   }
//!   OPTIONAL { ?company :name ?name }
//! }
//! ```
//!
//! ## Safety
//! `always`: every variable of the details must be a group key, so that each match is a group of its own.

use sparql_estimate::breadth::{Breadth, MANY};
use sparql_optimizer::laws::grouping::{argument_vars, extract_aggregates, grouped_subquery, plain_keys};
use sparql_optimizer::laws::{omit, pick};
use sparql_query::scope::is_label_service;

use super::filtered_optional::is_language_test;
use super::prelude::*;
use crate::Severity;

pub const RULE: Rule = Rule {
    name: RuleName::EarlyGrouping,
    summary: "Details or labels fetched before GROUP BY",
    check: Check::Select(check),
};

fn check(cx: &Context, site: &Site) -> Option<Advice> {
    let elements = site.elements();
    // A subquery would hide the variables that an EXISTS or a LATERAL fills in.
    if site.correlated || elements.len() > crate::rules::LARGEST_GROUP {
        return None;
    }
    let keys = plain_keys(site.select)?;
    // Copying the query for each of many subqueries would take quadratic time, so first see if there can be a detail.
    details(cx, site, &keys.iter().copied().collect(), &VarSet::new()).0.first()?;
    let (mut base, mut outer) = (cx.query.clone(), site.select.clone());
    let (aggregates, having) = extract_aggregates(&mut outer, &mut base.variables)?;
    let aggregated = aggregates.iter().fold(VarSet::new(), |all, column| all.union(&argument_vars(column)));
    let (details, described) = details(cx, site, &keys.iter().copied().collect(), &aggregated);
    let core = omit(elements, &details);
    let core_keys: Vec<Var> = keys.into_iter().filter(|&key| !described.contains(key)).collect();
    let first = &elements[*details.first()?];
    let vars = Vars::of_elements(&core);
    // Without keys the subquery would give a row for no match, and a barrier must not move into it.
    if aggregates.is_empty() || core_keys.is_empty() || vars.fixed {
        return None;
    }

    let has_labels = details.iter().any(|&at| is_label_service(&elements[at]));
    let labels_gain = has_labels && cx.dataset.is_none() && has_far_fewer_groups(&core, &core_keys);
    let subquery = grouped_subquery(&core_keys, aggregates, core);
    let shrinks =
        cx.dataset.is_none() || 3.0 * cx.rows(site, std::slice::from_ref(&subquery)) <= cx.rows(site, elements);
    let conditions = having.into_iter().map(|condition| ElementKind::Filter(condition).into());
    outer.pattern.elements = [subquery].into_iter().chain(pick(elements, &details)).chain(conditions).collect();
    let query = base.with_select(site.select.id, |select| *select = outer);
    let proposal = Proposal::new(if has_labels { Variant::Labels } else { Variant::Subquery }, "Group first", query);
    let advice = Advice::new(
        first.origin,
        format!(
            "{} looked up for every row, but only needed once for each group",
            cx.vars(&described) + if described.len() == 1 { " is" } else { " are" }
        ),
        "Group in a subquery, and fetch the details for the groups that come out of it.",
    );
    // Only statistics tell that a plain detail is repeated, and not fetched once for a group of one row.
    let advice = if has_labels || cx.dataset.is_some() { advice } else { advice.severity(Severity::Info) };
    advice.with(if labels_gain { proposal.effect(Effect::Known(3)) } else { proposal.matters(shrinks) })
}

/// Whether many rows are grouped by values that they point to, rather than by the items that the pattern is about.
fn has_far_fewer_groups(core: &[Element], keys: &[Var]) -> bool {
    let is_item = |key: Var| {
        let mut triples = core.iter().filter_map(Element::as_triple);
        !triples.clone().any(|it| it.object.is_var(key))
            || triples.any(|it| it.subject.is_var(key) && it.object.is_constant())
    };
    Breadth::of(core).rows >= MANY && !keys.iter().copied().any(is_item)
}

/// The elements that only describe a key, with the filters on what they bind, and the keys that they bind.
fn details(cx: &Context, site: &Site, keys: &VarSet, aggregated: &VarSet) -> (Vec<usize>, VarSet) {
    let elements = site.elements();
    let (mut details, mut described) = (Vec::new(), VarSet::new());
    for (index, element) in elements.iter().enumerate() {
        let others = site.vars_where(|at| at != index && elements[at].as_filter().is_none());
        let vars = &site.element_vars[index];
        let own = if is_label_service(element) {
            let service = site.label_service(index, &cx.query.variables);
            service.filter(|service| service.subjects().is_subset(keys)).map(|service| service.targets())
        } else {
            let anchors = vars.mentioned.intersection(&others.mentioned);
            let is_bound = anchors.is_subset(
                &site
                    .vars_where(|at| at != index && at < site.run(index).end.max(index) && !details.contains(&at))
                    .certain,
            );
            let is_detail =
                is_lookup(element) && !vars.fixed && vars.mentioned.is_subset(keys) && !anchors.is_empty() && is_bound;
            is_detail.then(|| vars.possible.minus(&anchors))
        };
        let Some(own) = own.filter(|own| {
            !own.is_empty() && own.is_subset(keys) && !own.intersects(&others.mentioned.union(aggregated))
        }) else {
            continue;
        };
        let filters = (0..elements.len())
            .filter(|&at| elements[at].as_filter().is_some() && site.element_vars[at].mentioned.intersects(&own));
        let filters: Vec<usize> = filters.collect();
        // Moved out, a required pattern with a filter would no longer keep the groups few.
        let only_picks_language = |&at: &usize| elements[at].as_filter().is_some_and(is_language_test);
        let is_restriction = element.is_joined() && !filters.iter().all(only_picks_language);
        if !is_restriction
            && filters.iter().all(|&at| !site.element_vars[at].fixed && site.element_vars[at].mentioned.is_subset(keys))
        {
            details.push(index);
            details.extend(filters);
            described.add(&own);
        }
    }
    details.sort();
    details.dedup();
    (details, described)
}

/// A triple with a fixed predicate, or an `OPTIONAL` of such and filters: no two of its matches bind the same values.
fn is_lookup(element: &Element) -> bool {
    let is_plain = |element: &Element| element.as_triple().is_some_and(|triple| triple.predicate().is_some());
    let is_plain_group =
        |group: &Group| group.elements.iter().all(|inner| is_plain(inner) || inner.as_filter().is_some());
    is_plain(element) || element.as_optional().is_some_and(is_plain_group)
}

#[cfg(test)]
mod tests {
    use super::RULE;
    use crate::rules::testing::{assert_quiet, findings};

    #[test]
    fn finds() {
        let queries = [
            "SELECT ?q ?qLabel (COUNT(*) AS ?c) { ?p :knows ?q SERVICE <http://wikiba.se/ontology#label> { } } GROUP BY ?q ?qLabel HAVING(COUNT(*) > 1) ORDER BY DESC(?c)",
        ];
        insta::assert_snapshot!(findings(&RULE, "", &queries));
    }

    #[test]
    fn leaves_near_misses_alone() {
        let queries = [
            "SELECT ?n (COUNT(*) AS ?c) { ?p :knows ?q OPTIONAL { ?q :name ?n } } GROUP BY ?n",
            "SELECT ?q (COUNT(*) AS ?c) { ?p :knows ?q OPTIONAL { ?q :name ?n } } GROUP BY ?q",
        ];
        assert_quiet(&RULE, "", &queries);
    }
}
