//! Finds a `SERVICE` block that fetches many rows, before a connected one that is far more selective.
//!
//! Jena and RDF4J run blocks from the top, and pass the rows so far into the next. With the large block first, all of it
//! crosses the network and drives further requests. Each block is estimated from its own endpoint's statistics, or
//! else from its shape.
//!
//! Before:
//!
//! ```sparql
//! SELECT * WHERE {
//!   SERVICE <https://example.org/trials> { ?trial :tests ?drug }
//!   SERVICE <https://example.org/drugs> { :headache :treatedBy ?drug }
//! }
//! ```
//!
//! After:
//!
//! ```sparql
//! SELECT * WHERE {
//!   SERVICE <https://example.org/drugs> { :headache :treatedBy ?drug }
//!   SERVICE <https://example.org/trials> { ?trial :tests ?drug }
//! }
//! ```
//!
//! The fix is always safe: it only reorders a join.

use sparql_estimate::Context;
use sparql_estimate::rows::Estimator;
use sparql_query::model::{Group, Iri};
use sparql_query::scope::{Site, accepts_bindings};
use sparql_query::words;

use super::{later_services, plain_service};
use crate::advice::{Advice, Proposal};
use crate::names::{RuleName, Variant};
use crate::rules::{Check, Rule};

pub const RULE: Rule = Rule {
    name: RuleName::ServiceOrder,
    summary: "An unselective SERVICE block stands before a selective one",
    check: Check::Element(check),
};

/// Estimates are rough, so only a wide gap is worth a finding.
const LEAST_RATIO: f64 = 20.0;
const LEAST_ROWS: f64 = 500.0;

fn check(cx: &Context, site: &Site, index: usize) -> Option<Advice> {
    let (endpoint, group) = plain_service(&site.elements()[index])?;
    let vars = &site.element_vars[index];
    if vars.mentioned.intersects(&site.before(index).possible.union(&site.outer)) {
        return None;
    }
    // Counts and guesses from a pattern's shape are not on one scale.
    let has_statistics = |endpoint: &Iri| cx.catalog.view(Some(endpoint.as_str())).is_some();
    let rows_of = |endpoint: &Iri, group: &Group| {
        let dataset = cx.catalog.view(Some(endpoint.as_str()));
        Estimator::new(dataset).group(group, dataset.and_then(|dataset| dataset.query_graph())).count
    };
    let is_candidate = |&(at, other, _): &(usize, &Iri, &Group)| {
        let bound = &site.element_vars[at].certain;
        has_statistics(other) == has_statistics(endpoint)
            && bound.intersects(&vars.certain)
            && accepts_bindings(group, bound)
    };
    let later =
        later_services(site, index).filter(is_candidate).map(|(at, other, group)| (at, other, rows_of(other, group)));
    let (at, other, few) = later.min_by(|a, b| a.2.total_cmp(&b.2))?;
    let many = rows_of(endpoint, group);
    if many < LEAST_ROWS || many < LEAST_RATIO * few {
        return None;
    }
    let sizes = match has_statistics(endpoint) {
        true => format!(
            "an estimated {} rows, and the one for {} only {}",
            words::about(many),
            other.as_str(),
            words::about(few)
        ),
        false => format!("by its shape far more rows than the one for {}", other.as_str()),
    };
    let explanation =
        format!("This block gives {sizes}. With that one first, a store can ask here for just the rows that join.");
    let query = cx.edit(site, |elements| elements[index..=at].rotate_right(1));
    Advice::new(site.elements()[index].origin, "A more selective SERVICE block should come first", explanation)
        .with(Proposal::new(Variant::Reorder, "Put the selective block first", query))
}
