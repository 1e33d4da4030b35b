//! Rules on what classes, schemas and linksets say about a query.

mod class_restriction;
mod disjoint_join;
mod label_join;

use sparql_estimate::Context;
use sparql_query::scope::{Role, Site};

use crate::rules::Rule;

pub const RULES: &[&Rule] = &[&disjoint_join::RULE, &label_join::RULE, &class_restriction::RULE];

/// The site itself, or the outermost one around it whose rows must all match it.
fn joined_scope<'a>(cx: &'a Context<'a>, site: &'a Site<'a>) -> &'a Site<'a> {
    let mut outward = std::iter::once(site).chain(cx.ancestors(site));
    outward.find(|site| !matches!(site.role, Role::Nested | Role::Graph | Role::Service)).unwrap_or(site)
}
