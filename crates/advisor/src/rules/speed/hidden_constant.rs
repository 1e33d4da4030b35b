//! Finds a constant that reaches the patterns through `BIND` or a `VALUES` with one row.
//!
//! Several stores plan the patterns without knowing the value, or match them in full and join afterwards.
//!
//! Before:
//! ```sparql
//! SELECT ?name WHERE {
//!   BIND(:ann AS ?person)
//!   ?person :name ?name .
//! }
//! ```
//!
//! After:
//! ```sparql
//! SELECT ?name WHERE {
//!   :ann :name ?name .
//! }
//! ```
//!
//! ## Safety
//! `always`. The binding stays if the variable is still used.

use sparql_optimizer::laws::constants::with_constant;
use sparql_optimizer::laws::parts::is_plain_triple;

use super::prelude::*;

pub const RULE: Rule = Rule {
    name: RuleName::HiddenConstant,
    summary: "A constant hidden behind BIND or a one-row VALUES",
    check: Check::Element(check),
};

fn check(cx: &Context, site: &Site, index: usize) -> Option<Advice> {
    // An EXISTS or a LATERAL may have filled the variable in, and the rewrite would then ignore that value.
    if site.correlated {
        return None;
    }
    let element = &site.elements()[index];
    let (var, value, first) = match &element.kind {
        ElementKind::Bind { expression, var } => (*var, expression.as_term()?, index),
        ElementKind::Values(values) => match (values.vars.as_slice(), values.rows.as_slice()) {
            ([var], [row]) => (*var, row.first()?.as_ref()?, site.run(index).start),
            _ => return None,
        },
        _ => return None,
    };
    // Stores may normalise a number when they bind it, and a parameter may be of a kind that cannot stand in a pattern.
    let is_stable = match value {
        Term::Iri(iri) => !iri.is_parameter(),
        Term::Literal(literal) => literal.is_plain_string() || literal.language.is_some(),
        Term::Var(_) => false,
    };
    if !is_stable {
        return None;
    }
    let inline = |at: usize| {
        let other = &site.elements()[at];
        let changed = match &other.kind {
            // What an OPTIONAL matches for the one value is all that it could have joined with.
            ElementKind::Optional(group) if at > index => {
                let inner = with_constant(&ElementKind::Group(group.clone()).into(), var, value)?;
                let ElementKind::Group(group) = inner.kind else { return None };
                other.with_kind(ElementKind::Optional(group))
            }
            ElementKind::Triple(path) if ends_at_node(site, at, path, var) && value.as_iri().is_some() => {
                let mut changed = other.clone();
                changed.replace(var, value);
                changed
            }
            _ if other.is_joined() => with_constant(other, var, value)?,
            _ => return None,
        };
        Some((at, changed))
    };
    let changes: Vec<(usize, Element)> = (first..site.elements().len()).filter_map(inline).collect();
    changes.first()?;
    let touched: Vec<usize> = changes.iter().map(|(at, _)| *at).chain([index]).collect();
    let is_needed = site.needed_beyond_all(&touched).contains(var);

    let query = cx.edit(site, |elements| {
        changes.into_iter().for_each(|(at, changed)| elements[at] = changed);
        if !is_needed {
            elements.remove(index);
        }
    });
    Advice::new(
        element.origin,
        format!("{} is always {}, but the patterns do not say so", cx.var(var), cx.term(value)),
        "Some stores plan the patterns without knowing the value, or match them in full and join afterwards. \
         A constant in the pattern is an index lookup everywhere.",
    )
    .with(Proposal::new(Variant::Inline, "Put the constant in the patterns", query))
}

/// Whether this is a `*` or `?` path between `var` and a variable that a plain triple makes a node of the graph. Only
/// from a constant could it otherwise reach a term that is no node.
fn ends_at_node(site: &Site, index: usize, path: &Triple, var: Var) -> bool {
    let ends = path.vars();
    let Some(other) = ends.iter().find(|&end| end != var).filter(|_| ends.contains(var)) else { return false };
    let makes_node = |element: &Element| {
        is_plain_triple(element) && element.as_triple().is_some_and(|triple| triple.subject.is_var(other))
    };
    path.matches_empty() && site.elements()[site.run(index)].iter().any(makes_node)
}

#[cfg(test)]
mod tests {
    use super::RULE;
    use crate::rules::testing::{assert_quiet, findings};

    #[test]
    fn finds() {
        let queries = [
            "SELECT * { VALUES ?p { :ann } ?p :name ?n OPTIONAL { ?p :mail ?m } }",
            "SELECT ?q { VALUES ?p { :ann } ?q :knows* ?p ; :name ?n }",
        ];
        insta::assert_snapshot!(findings(&RULE, "", &queries));
    }

    #[test]
    fn leaves_near_misses_alone() {
        let queries = [
            "SELECT * { BIND(30 AS ?a) ?p :age ?a }",
            "SELECT * { BIND(:ann AS ?p) ?p :knows* ?q }",
            "SELECT * { VALUES ?p { UNDEF } ?p :name ?n }",
        ];
        assert_quiet(&RULE, "", &queries);
    }
}
