//! Rules for queries that are slow because they are wrong. None of their rewrites keeps the answers.

mod disconnected_patterns;
mod inflated_aggregate;
mod large_answer;
mod leading_optional;
mod literal_mismatch;
mod near;
mod not_on_class;
mod unbound_label;
mod unbound_optional_key;
mod unbound_variable;
mod unknown_term;
mod unordered_offset;
mod wikibase_model;

use sparql_estimate::Context;
use sparql_estimate::facts::Data;
use sparql_query::model::ElementKind;
use sparql_query::scope::{ActiveGraph, Role, Site};

use super::Rule;

pub const RULES: &[&Rule] = &[
    &unbound_variable::RULE,
    &unbound_label::RULE,
    &wikibase_model::RULE,
    &unknown_term::RULE,
    &not_on_class::RULE,
    &literal_mismatch::RULE,
    &disconnected_patterns::RULE,
    &unbound_optional_key::RULE,
    &leading_optional::RULE,
    &inflated_aggregate::RULE,
    &unordered_offset::RULE,
    &large_answer::RULE,
];

/// The statistics from which a rule may conclude that a pattern matches nothing.
pub(crate) fn counted_data<'a>(cx: &'a Context<'a>, site: &'a Site<'a>) -> Option<Data<'a>> {
    let data = cx.data(site)?;
    // For graphs that a partial harvest left out, those that it did count stand in, and they may hold other data.
    let reads_named_graphs = site.graph != ActiveGraph::Default || !cx.query.dataset.is_empty();
    if reads_named_graphs && !data.is_exact() && cx.dataset?.is_partial() {
        return None;
    }
    Some(data)
}

/// Whether nothing makes up for this group if it has no rows. Elsewhere a pattern that matches nothing may be meant as a
/// safeguard or as one of several spellings.
pub(super) fn is_required(cx: &Context, site: &Site) -> bool {
    let passes_on = |site: &Site| match cx.parent(site).map(|(parent, index)| &parent.elements()[index].kind) {
        Some(ElementKind::Service { silent, .. }) => !silent,
        _ => matches!(site.role, Role::Where | Role::Nested | Role::Graph),
    };
    passes_on(site) && cx.ancestors(site).all(passes_on)
}

/// What follows if a pattern of this group has no match.
fn effect_of_no_match(cx: &Context, site: &Site) -> &'static str {
    // An aggregate over no rows is still a row.
    let makes_a_row = |site: &Site| site.select.is_grouped() && site.select.modifiers.group_by.is_empty();
    if is_required(cx, site) && !makes_a_row(site) && !cx.ancestors(site).any(makes_a_row) {
        "the query has no rows"
    } else {
        "this pattern never matches"
    }
}
