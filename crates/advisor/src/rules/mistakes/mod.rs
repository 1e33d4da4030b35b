//! Rules for queries that are slow because they are wrong. None of their rewrites keeps the answers.

mod disconnected_patterns;
mod inflated_aggregate;
mod large_answer;
mod literal_mismatch;
mod near;
mod not_on_class;
#[cfg(test)]
pub(super) mod testing;
mod unbound_optional_key;
mod unbound_variable;
mod unknown_term;
mod unordered_offset;

use super::Rule;
use crate::Context;
use crate::scope::{Role, Site};

pub const RULES: &[&Rule] = &[
    &unbound_variable::RULE,
    &unknown_term::RULE,
    &not_on_class::RULE,
    &literal_mismatch::RULE,
    &disconnected_patterns::RULE,
    &unbound_optional_key::RULE,
    &inflated_aggregate::RULE,
    &unordered_offset::RULE,
    &large_answer::RULE,
];

/// Whether the query has no rows if this group has none. Elsewhere a pattern that matches nothing may be meant as a
/// safeguard or as one of several spellings.
pub(super) fn is_required(cx: &Context, site: &Site) -> bool {
    let passes_on = |role| matches!(role, Role::Where | Role::Nested | Role::Graph | Role::Service);
    passes_on(site.role) && cx.ancestors(site).all(|around| passes_on(around.role))
}

/// Whether the store may answer with triples that the statistics did not count.
pub(super) fn infers(cx: &Context) -> bool {
    cx.query.pragmas.iter().any(|pragma| pragma.starts_with("input:"))
}
