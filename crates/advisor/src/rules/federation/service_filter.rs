//! Finds a `FILTER` outside a `SERVICE` block that binds all of its variables.
//!
//! The endpoint sends every row across the network, only for most to be dropped on arrival.
//!
//! Before:
//!
//! ```sparql
//! SELECT * WHERE {
//!   SERVICE <https://example.org/sparql> { ?drug :weight ?weight }
//!   FILTER(?weight > 500)
//! }
//! ```
//!
//! After:
//!
//! ```sparql
//! SELECT * WHERE {
//!   SERVICE <https://example.org/sparql> { ?drug :weight ?weight . FILTER(?weight > 500) }
//! }
//! ```
//!
//! The fix is always safe. It is not offered for `SERVICE SILENT`, whose failure binds nothing, nor for a filter with
//! `EXISTS`, `NOW` or an extension function, which the other endpoint would evaluate differently.

use sparql_estimate::Context;
use sparql_query::model::vocabulary::XSD;
use sparql_query::model::{Expression, ExpressionKind, Function};
use sparql_query::scope::Site;

use super::{extend_service, plain_service};
use crate::Severity;
use crate::advice::{Advice, Proposal};
use crate::names::{RuleName, Variant};
use crate::rules::{Check, Rule};

pub const RULE: Rule = Rule {
    name: RuleName::ServiceFilter,
    summary: "A filter is applied after the rows of a SERVICE have crossed the network",
    check: Check::Element(check),
};

fn check(cx: &Context, site: &Site, index: usize) -> Option<Advice> {
    let (filter, vars) = (&site.elements()[index], &site.element_vars[index]);
    if filter.as_filter()?.any(&depends_on_the_store) || vars.fixed || vars.mentioned.is_empty() {
        return None;
    }
    let (host, endpoint) = site.elements().iter().enumerate().find_map(|(at, element)| {
        let (endpoint, group) = plain_service(element)?;
        (group.as_select().is_none() && vars.mentioned.is_subset(&site.element_vars[at].certain))
            .then_some((at, endpoint))
    })?;
    let query = cx.edit(site, |elements| {
        extend_service(&mut elements[host], [filter.clone()]);
        elements.remove(index);
    });
    let explanation = format!(
        "{} binds {}, so it can apply this filter itself and send only the rows that pass.",
        endpoint.as_str(),
        cx.vars(&vars.mentioned)
    );
    Advice::new(filter.origin, "This filter could run inside the SERVICE block", explanation)
        .severity(Severity::Warning)
        .with(Proposal::new(Variant::Push, "Move the filter into the SERVICE block", query))
}

fn depends_on_the_store(part: &Expression) -> bool {
    match &part.kind {
        ExpressionKind::Exists { .. } => true,
        ExpressionKind::Call(Function::Iri(iri), _) => !iri.value.starts_with(XSD),
        ExpressionKind::Call(Function::BuiltIn(name), _) => matches!(&**name, "NOW" | "IRI" | "URI"),
        _ => false,
    }
}
