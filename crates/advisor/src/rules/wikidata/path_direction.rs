//! Finds a path up to a class or a place that starts from only a few items.
//!
//! Blazegraph walks such a path from its constant end, and so lists all that lies below that class before it looks at
//! the few items. Walked forward it follows a handful of links from each. The pattern that finds the items must run first.
//!
//! Before:
//! ```sparql
//! SELECT ?building WHERE {
//!   ?building wdt:P31/wdt:P279* wd:Q811979 .
//!   ?building wdt:P84 wd:Q25328 .
//! }
//! ```
//!
//! After:
//! ```sparql
//! SELECT ?building WHERE {
//!   ?building wdt:P84 wd:Q25328 .
//!   hint:Prior hint:runFirst true .
//!   ?building wdt:P31/wdt:P279* wd:Q811979 .
//!   hint:Prior hint:gearing "forward" .
//! }
//! ```
//!
//! ## Safety
//! `always`. Only Wikimedia's build of Blazegraph has `hint:gearing`, so this comes from its documentation and has not
//! been run. `fix` leaves it to you.

use sparql_estimate::breadth::{Breadth, FEW};
use sparql_optimizer::laws::parts::subquery;
use sparql_query::model::Literal;
use sparql_query::model::vocabulary::XSD_BOOLEAN;
use sparql_stores::wikibase;

use super::{can_name_part, closure_to_constant, hints_at, is_hinted, named, prior_hint, with_prefixes};
use crate::Severity;
use crate::rules::speed::prelude::*;

pub const RULE: Rule = Rule {
    name: RuleName::PathDirection,
    summary: "A path that is walked down from a large class to a few items",
    check: Check::Element(check),
};

/// From up to so many items, the walk forward is bearable whatever the class.
const SOME: f64 = 5.0 * FEW;
/// From up to so many, it is still less work than listing one of the broadest classes.
pub(super) const NARROWED: f64 = 1e5;

fn check(cx: &Context, site: &Site, index: usize) -> Option<Advice> {
    let (elements, element) = (site.elements(), &site.elements()[index]);
    let triple = element.as_triple()?;
    let ((_, end), start) = (closure_to_constant(triple)?, triple.subject.as_var()?);
    let hints = hints_at(cx, site)?;
    let direction = hints.direction.filter(|_| !is_hinted(site, index))?;
    let items = start_values(cx, site, index, start);
    let is_broad = wikibase::is_broad(end.as_str());
    if items > if is_broad { NARROWED } else { SOME } {
        return None;
    }

    let forward = prior_hint(hints, direction, Literal::string("forward"));
    let is_alone_few = |at: &usize| *at != index && Breadth::of(&elements[*at..=*at]).values(start) <= SOME;
    let anchor = site
        .run(index)
        .filter(|_| !site.is_ordered)
        .filter(is_alone_few)
        .min_by_key(|&at| elements[at].as_triple().is_some());
    let (mut query, mut changed) = (cx.query.clone(), elements.to_vec());
    let mut title = "Walk the path forward";
    changed.insert(index + 1, forward);
    // VALUES and subqueries run before triples anyway, and only one pattern of a group can run first.
    if let Some(at) =
        anchor.filter(|&at| elements[at].as_triple().is_some() && !elements.iter().any(|it| it.as_hint().is_some()))
    {
        let first = changed.remove(if at > index { at + 1 } else { at });
        let lead = match first.as_triple()?.predicate() {
            Some(_) => vec![first, prior_hint(hints, "runFirst", Literal::typed("true", XSD_BOOLEAN))],
            None if can_name_part(cx, site) => {
                let columns = site.element_vars[at].certain.clone();
                vec![named(&mut query, cx.query.variables.name(start), subquery(&columns, false, vec![first]))]
            }
            None => vec![first],
        };
        changed.splice(at.min(index)..at.min(index), lead);
        title = "Find the items first, and walk the path forward";
    }
    let query = with_prefixes(query.with_group(site.group.id, |group| group.elements = changed), &[hints.prefix.1]);

    let end_name = cx.iri(end.as_str());
    let size = if is_broad { "which is one of the broadest there are" } else { "which may be a great deal" };
    Advice::new(
        element.origin,
        format!("This path is walked down from {end_name}, though the other patterns leave far fewer {}", cx.var(start)),
        format!("Blazegraph starts from the constant, and lists all that lies below {end_name}, {size}. Walked forward, the path follows a few links from each {}.", cx.var(start)),
    )
    .severity(if is_broad && items <= FEW { Severity::Warning } else { Severity::Info })
    .with(Proposal::new(Variant::Steer, title, query).effect(Effect::Known(5)).in_vendor_syntax())
}

/// How many values the patterns that can run before the path leave for its start.
pub(super) fn start_values(cx: &Context, site: &Site, index: usize, start: Var) -> f64 {
    let end = if site.is_ordered { index } else { site.run(index).end };
    let is_other_closure = |element: &Element| element.as_triple().is_some_and(|it| closure_to_constant(it).is_some());
    let mut before: Vec<Element> = (0..end).filter(|&at| at != index).map(|at| site.elements()[at].clone()).collect();
    let mut inner = site;
    while matches!(inner.role, Role::Optional | Role::Exists)
        && let Some((parent, at)) = cx.parent(inner)
    {
        let end = if inner.role == Role::Exists { parent.elements().len() } else { at };
        before.extend(parent.elements()[..end].iter().cloned());
        inner = parent;
    }
    // A filter narrows nothing until its variable is bound, and two paths cannot each wait for the other.
    before.retain(|element| element.is_joined() && !is_other_closure(element));
    Breadth::of(&before).values(start)
}
