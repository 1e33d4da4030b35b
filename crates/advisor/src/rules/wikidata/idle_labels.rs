//! Finds a label service that has nothing to fill.
//!
//! The service fills a column such as `?itemLabel`, or what its own block names. With neither it adds nothing, but it
//! still waits for all rows before it hands on the first, so that a `LIMIT` saves no time.
//!
//! Before:
//! ```sparql
//! SELECT ?lake WHERE {
//!   ?lake wdt:P31 wd:Q23397 .
//!   SERVICE wikibase:label { bd:serviceParam wikibase:language "en" }
//! }
//! LIMIT 50
//! ```
//!
//! After:
//! ```sparql
//! SELECT ?lake WHERE {
//!   ?lake wdt:P31 wd:Q23397 .
//! }
//! LIMIT 50
//! ```
//!
//! ## Safety
//! `always`.

use sparql_estimate::breadth::{Breadth, MANY};
use sparql_query::scope::labelled_variable;

use crate::rules::speed::prelude::*;

pub const RULE: Rule = Rule {
    name: RuleName::IdleLabels,
    summary: "A label service that has nothing to fill",
    check: Check::Element(check),
};

fn check(cx: &Context, site: &Site, index: usize) -> Option<Advice> {
    let variables = &cx.query.variables;
    let service = site.label_service(index, variables)?;
    // Where a label is asked for and not filled, the service is wanted and the query is at fault.
    let asked = Vars::outside_pattern(site.select).mentioned.union(&site.vars.mentioned).minus(&site.vars.certain);
    let is_wanted = asked.iter().any(|var| labelled_variable(variables, var).is_some());
    if !service.lookups.is_empty() || is_wanted || site.elements().len() == 1 {
        return None;
    }
    let modifiers = &site.select.modifiers;
    let could_stop_early = modifiers.limit.is_some() && modifiers.order_by.is_empty() && !site.select.is_grouped();
    let matters = could_stop_early && Breadth::at(cx, site, Origin::NONE).rows >= MANY;
    let cost = if matters { " It still waits for every row, so the LIMIT cannot stop the query early." } else { "" };
    let query = cx.edit(site, |elements| drop(elements.remove(index)));
    Advice::new(
        site.elements()[index].origin,
        "This label service has nothing to fill",
        format!("No column is named like ?itemLabel and left for it to fill, and its block names no such label.{cost}"),
    )
    .with(Proposal::new(Variant::Drop, "Remove the service", query).effect(Effect::known_if(matters, 2)))
}
