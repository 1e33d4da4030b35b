//! Finds a `VALUES` block that comes after the patterns which it restricts, or after the whole `WHERE` clause.
//!
//! Several stores then match the patterns in full and join the values at the end. Placed first, the values drive the lookups.
//!
//! Before:
//! ```sparql
//! SELECT * WHERE {
//!   ?person :name ?name .
//!   OPTIONAL { ?person :mail ?mail }
//! }
//! VALUES ?person { :ann :bob }
//! ```
//!
//! After:
//! ```sparql
//! SELECT * WHERE {
//!   VALUES ?person { :ann :bob }
//!   ?person :name ?name .
//!   OPTIONAL { ?person :mail ?mail }
//! }
//! ```
//!
//! ## Safety
//! `always`. Filters cannot see a trailing block, so it moves in only where they test nothing that it alone binds.

use sparql_optimizer::laws::touches_empty_path;

use super::detail::is_detail;
use super::prelude::*;

pub const RULE: Rule =
    Rule { name: RuleName::LateValues, summary: "VALUES placed where it cannot help", check: Check::Group(check) };

fn check(cx: &Context, site: &Site) -> Option<Advice> {
    // The author chose this order, and told the store to keep it.
    if site.is_ordered {
        return None;
    }
    let elements = site.elements();
    // Grouping and HAVING come between the pattern and a trailing block.
    let follows_pattern = !site.select.is_grouped() && site.select.modifiers.having.is_empty();
    let trailing = if site.role == Role::Where && follows_pattern { site.select.values.as_ref() } else { None };
    // Stores differ on VALUES for a variable that an EXISTS fills in.
    let inner = if site.correlated { &[] } else { elements }.iter().enumerate();
    let (index, block, place) =
        inner.chain(trailing.map(|block| (elements.len(), block))).find_map(|(index, block)| {
            let ElementKind::Values(values) = &block.kind else { return None };
            // A single row is for `hidden-constant`.
            if values.rows.len() <= 1 && index < elements.len() {
                return None;
            }
            Some((index, block, better_place(site, index, block)?))
        })?;

    let query = if index == elements.len() {
        cx.edit_select(site, |select| select.pattern.elements.splice(place..place, select.values.take()).for_each(drop))
    } else {
        cx.edit(site, |elements| elements[place..=index].rotate_right(1))
    };
    let vars = Vars::of_element(block).possible;
    let (names, matters) = (cx.vars(&vars), !vars.iter().all(|var| is_detail(cx, site, var)));
    Advice::new(
        block.origin,
        format!("This VALUES restricts {names} only after the patterns have been matched"),
        "Some stores match the patterns in full and join the values at the end. Placed first, the values drive the lookups.",
    )
    .with(Proposal::new(Variant::First, "Move the VALUES before the patterns", query).matters(matters))
}

/// The start of the run that first binds the block's variables, if the block can move there and is the best start.
fn better_place(site: &Site, index: usize, block: &Element) -> Option<usize> {
    let (elements, vars) = (site.elements(), Vars::of_element(block));
    let binds = |at: &usize| site.element_vars[*at].certain.intersects(&vars.certain);
    let first = (0..index).find(binds).filter(|&at| !matches!(elements[at].kind, ElementKind::Values(_)))?;
    if !elements[first].is_joined() || site.element_vars[first].fixed {
        return None;
    }
    let run = site.run(first);
    // A constant or another block may well be the narrower start.
    let is_anchor = |at: usize| match &elements[at].kind {
        ElementKind::Triple(triple) => {
            triple.subject.is_constant() || triple.object.is_constant() && triple.class().is_none()
        }
        kind => matches!(kind, ElementKind::Values(_)),
    };
    let has_anchor = (run.start..run.end.min(index)).any(is_anchor);
    let lists_classes = site.group.triples().any(|triple| {
        triple.predicate().is_some_and(|iri| iri.as_str() == sparql_query::model::vocabulary::RDF_TYPE)
            && triple.object.as_var().is_some_and(|var| vars.possible.contains(var))
    });
    let crosses = |at: usize| {
        let is_label_service = sparql_query::scope::is_label_service(&elements[at]);
        let hidden = index == elements.len() && elements[at].as_filter().is_some();
        match hidden {
            true => site.element_vars[at].mentioned.intersection(&vars.possible).is_subset(&site.vars.certain),
            false => {
                at < run.start
                    || !is_label_service
                        && commutes(&vars, &elements[at], &site.element_vars[at], &site.before(at).certain)
            }
        }
    };
    let can_move =
        (0..index).all(crosses) && !touches_empty_path(elements, &vars.possible) && site.group.as_select().is_none();
    (can_move && !has_anchor && !lists_classes).then_some(run.start)
}

#[cfg(test)]
mod tests {
    use super::RULE;
    use crate::rules::testing::{assert_quiet, findings};

    #[test]
    fn finds() {
        let queries = ["SELECT * { ?p :name ?n OPTIONAL { ?p :mail ?m } VALUES ?p { :ann :bob } }"];
        insta::assert_snapshot!(findings(&RULE, "", &queries));
    }

    #[test]
    fn leaves_near_misses_alone() {
        let queries = [
            "SELECT * { ?p :name ?n FILTER(?p != ?q) } VALUES (?p ?q) { (:ann :bob) }",
            "SELECT (COUNT(*) AS ?c) { ?p :name ?n } VALUES ?p { :ann :bob }",
        ];
        assert_quiet(&RULE, "", &queries);
    }
}
