//! Finds a `*` or `?` path of which neither end is bound.
//!
//! With length zero it matches every node of the graph with itself, and the store must list them all. If a later pattern
//! binds an end, the path belongs after it. If nothing does, `+` is probably what was meant.
//!
//! Before:
//! ```sparql
//! SELECT * WHERE {
//!   ?class :subClassOf* ?parent .
//!   :rex a ?class .
//! }
//! ```
//!
//! After:
//! ```sparql
//! SELECT * WHERE {
//!   :rex a ?class .
//!   ?class :subClassOf* ?parent .
//! }
//! ```
//!
//! ## Safety
//! Moving the path is `always` safe. `+` for `*` is `changes-results`: it drops the rows that pair a node with itself.

use sparql_query::model::{PathKind, Verb};

use super::prelude::*;
use crate::Severity;

pub const RULE: Rule = Rule {
    name: RuleName::UnanchoredPath,
    summary: "A * path of which neither end is bound",
    check: Check::Element(check),
};

fn check(cx: &Context, site: &Site, index: usize) -> Option<Advice> {
    let element = &site.elements()[index];
    let triple = element.as_triple().filter(|triple| !triple.subject.is_constant() && !triple.object.is_constant())?;
    let Verb::Path(path) = &triple.verb else { return None };
    let ends = triple.vars();
    let mut inner = site;
    let mut bound_outside = site.before(index).possible.union(&site.outer);
    while let Some((parent, _)) = cx.parent(inner)
        && inner.role != Role::Minus
    {
        bound_outside.add(&parent.vars_where(|at| Some(at) != inner.parent.map(|(_, at)| at)).possible);
        inner = parent;
    }
    bound_outside.add(&Vars::of_elements(&site.select.values).possible);
    if !path.matches_empty() || ends.intersects(&bound_outside) {
        return None;
    }

    let message = "Neither end of this path is bound, so it matches every node with itself";
    let binds_end =
        |&at: &usize| site.element_vars[at].possible.intersects(&ends) && site.elements()[at].as_optional().is_none();
    if let Some(anchor) = (index + 1..site.elements().len()).find(binds_end) {
        let is_plain = site.elements()[anchor].as_triple().is_some_and(|other| !other.may_have_length_zero());
        // The path may move only among joins, and a hint may have fixed their order.
        if !is_plain || !site.run(index).contains(&anchor) || site.is_ordered {
            return None;
        }
        let query = cx.edit(site, |elements| elements[index..=anchor].rotate_left(1));
        let explanation = format!(
            "A store that takes the patterns in this order lists every node of the graph before {} narrows them.",
            cx.quote(&site.elements()[anchor..=anchor])
        );
        return Advice::new(element.origin, "This path comes before the pattern that binds its end", explanation)
            .with(Proposal::new(Variant::Move, "Move the path after it", query));
    }
    let at_least_one = match &path.kind {
        PathKind::ZeroOrMore(step) => Some(cx.edit(site, |elements| {
            let verb = Verb::Path(PathKind::OneOrMore(step.clone()).into());
            elements[index].kind = ElementKind::Triple(Triple { verb, ..triple.clone() });
        })),
        _ => None,
    };
    let change = "The rows that pair a node with itself without following any link are dropped.";
    let explanation = "A path of length zero holds for every subject and object in the graph, literals included, so the store \
                       must list them all. Bind one end with another pattern, or ask for at least one step.";
    let proposal = at_least_one
        .map(|query| Proposal::new(Variant::Plus, "Ask for at least one step", query).changing_results(change));
    Some(Advice::new(element.origin, message, explanation).severity(Severity::Warning).propose(proposal))
}

#[cfg(test)]
mod tests {
    use super::RULE;
    use crate::rules::testing::{assert_quiet, findings};

    #[test]
    fn finds() {
        let queries = ["SELECT * { ?a :knows* ?b }"];
        insta::assert_snapshot!(findings(&RULE, "", &queries));
    }

    #[test]
    fn leaves_near_misses_alone() {
        let queries = [
            "SELECT * { :ann :knows* ?b }",
            "SELECT * { ?a a :Person OPTIONAL { ?a :knows* ?b } }",
            "SELECT * { ?a :name/:knows* ?b }",
        ];
        assert_quiet(&RULE, "", &queries);
    }
}
