//! Finds two `SERVICE` blocks for one endpoint that share a variable.
//!
//! The endpoint could join them with its indexes. Apart, each is fetched whole, or the second is sent once for each
//! row of the first.
//!
//! Before:
//!
//! ```sparql
//! SELECT * WHERE {
//!   SERVICE <https://example.org/sparql> { ?drug :name ?name }
//!   SERVICE <https://example.org/sparql> { ?drug :weight ?weight }
//! }
//! ```
//!
//! After:
//!
//! ```sparql
//! SELECT * WHERE {
//!   SERVICE <https://example.org/sparql> { ?drug :name ?name . ?drug :weight ?weight }
//! }
//! ```
//!
//! The rows stay the same unless a shared variable is a blank node: two requests cannot join on one, and one request
//! can. No query to your own endpoint can rule that out, so the fix counts as changing the results.

use sparql_estimate::Context;
use sparql_query::model::{Element, ElementKind, Group};
use sparql_query::scope::{Site, Vars};

use super::{extend_service, later_services, plain_service};
use crate::Severity;
use crate::advice::{Advice, Proposal};
use crate::names::{RuleName, Variant};
use crate::rules::{Check, Rule};

pub const RULE: Rule = Rule {
    name: RuleName::SplitService,
    summary: "Two SERVICE blocks for one endpoint are joined locally",
    check: Check::Element(check),
};

fn check(cx: &Context, site: &Site, index: usize) -> Option<Advice> {
    let (endpoint, first) = plain_service(&site.elements()[index])?;
    let shared_with = |at: usize| site.element_vars[index].certain.intersection(&site.element_vars[at].certain);
    let (at, _, second) =
        later_services(site, index).find(|(at, other, _)| *other == endpoint && !shared_with(*at).is_empty())?;
    let query = cx.edit(site, |elements| {
        elements.remove(at);
        elements[index].for_each_group_mut(&mut |group| group.elements = joinable(first));
        extend_service(&mut elements[index], joinable(second));
    });
    let shared = cx.vars(&shared_with(at));
    let explanation = format!(
        "An earlier block asks {} too, and both bind {shared}. In one block the endpoint does the join, and sends only \
         the rows that match.",
        endpoint.as_str()
    );
    let change = format!(
        "The rows stay the same, except that blank nodes in {shared} now join, which they cannot across two requests."
    );
    Advice::new(site.elements()[at].origin, "This SERVICE block could be part of an earlier one", explanation)
        .severity(Severity::Warning)
        .with(Proposal::new(Variant::Merge, "Merge the two SERVICE blocks", query).changing_results(change))
}

/// The group's elements, in braces unless they mean the same beside others.
fn joinable(group: &Group) -> Vec<Element> {
    let vars = Vars::of_group(group);
    let is_flat = group.elements.iter().all(|element| element.as_triple().is_some() || element.as_filter().is_some());
    if is_flat && vars.mentioned.is_subset(&vars.certain) {
        group.elements.clone()
    } else {
        vec![ElementKind::Group(Group::new(group.elements.clone())).into()]
    }
}
