//! Offers `MINUS` for `FILTER NOT EXISTS`, and the reverse, where both mean the same.
//!
//! `NOT EXISTS` makes one lookup for each row, and `MINUS` evaluates its pattern once, in full. Which is faster depends on
//! the sizes and on the store: the same change has been 21 times faster on one and 10 times slower on another. Oxigraph
//! uses no index between the triples of one `EXISTS`, so there the rule also offers a chain with one triple in each.
//!
//! Before:
//! ```sparql
//! SELECT ?person WHERE {
//!   ?person a :Person .
//!   FILTER NOT EXISTS { ?dog :owner ?person . ?dog a :Dog }
//! }
//! ```
//!
//! After:
//! ```sparql
//! SELECT ?person WHERE {
//!   ?person a :Person .
//!   MINUS { ?dog :owner ?person . ?dog a :Dog }
//! }
//! ```
//!
//! ## Safety
//! `always`. Both sides must share a variable, and bind every shared one in every row.

use sparql_optimizer::laws::exists::{self, needs_chains};
use sparql_query::scope::ActiveGraph;

use super::prelude::*;

pub const RULE: Rule = Rule {
    name: RuleName::NegationForm,
    summary: "MINUS or EXISTS that may be faster in another form",
    check: Check::Element(check),
};

fn check(cx: &Context, site: &Site, index: usize) -> Option<Advice> {
    let element = &site.elements()[index];
    // Stores differ on whether the graph's variable counts as shared.
    if site.correlated || site.element_vars[index].fixed || matches!(site.graph, ActiveGraph::Variable(_)) {
        return None;
    }
    // The author chose this order, and the other form would run elsewhere in it.
    if site.is_ordered {
        return None;
    }
    let (message, proposals) = match (&element.kind, element.as_filter().map(|condition| &condition.kind)) {
        (ElementKind::Minus(group), _) => {
            ("This MINUS can also be written as NOT EXISTS", from_minus(cx, site, index, group)?)
        }
        (_, Some(ExpressionKind::Exists { negated, group })) => {
            let minus = negated.then(|| to_minus(cx, site, index, group)).flatten();
            let message = if minus.is_some() {
                "This NOT EXISTS can also be written as MINUS"
            } else {
                "This test can also be written as a chain"
            };
            let chain = chain(cx, cx.query.clone(), site, index, *negated, group);
            (message, minus.into_iter().chain(chain).collect())
        }
        _ => return None,
    };
    let explanation = "EXISTS makes one lookup for each row. MINUS evaluates its pattern once, in full. \
                       Which is faster depends on the sizes of both sides and on the store.";
    Some(
        Advice::new(element.origin, message, explanation)
            .propose(proposals.into_iter().map(|p| p.effect(Effect::Modelled))),
    )
}

fn to_minus(cx: &Context, site: &Site, index: usize, group: &Group) -> Option<Proposal> {
    let shared = site.element_vars[index].mentioned.intersection(&site.vars.possible.union(&site.outer));
    if !exists::agrees_with_minus(group, &shared, &site.vars.certain) {
        return None;
    }
    // A MINUS sees only what precedes it, and would cut a run of joins in two.
    let count = site.elements().len();
    let ends_run = |at: usize| {
        site.elements()[at..site.run(at.min(count - 1)).end.max(at)].iter().all(|e| e.as_filter().is_some())
    };
    let place = (index + 1..=count).find(|&at| shared.is_subset(&site.before(at).certain) && ends_run(at))?;
    let query = cx.edit(site, |elements| {
        elements.insert(place, ElementKind::Minus(group.clone()).into());
        elements.remove(index);
    });
    Some(Proposal::new(Variant::Minus, "Use MINUS", query))
}

fn from_minus(cx: &Context, site: &Site, index: usize, group: &Group) -> Option<Vec<Proposal>> {
    let (left, mentioned) = (site.before(index), &site.element_vars[index].mentioned);
    let shared = mentioned.intersection(&left.possible);
    if !exists::agrees_with_minus(group, &shared, &left.certain) {
        return None;
    }
    // A filter would also see what is bound later, so variables of the same name must be told apart.
    let (mut base, mut group) = (cx.query.clone(), group.clone());
    for var in mentioned.minus(&shared).intersection(&site.vars.possible.union(&site.outer)).iter() {
        let other = Term::Var(base.variables.fresh(cx.query.variables.name(var)));
        group.elements.iter_mut().for_each(|element| element.replace(var, &other));
    }
    let flat = base.with_group(site.group.id, |outer| outer.elements[index] = exists::filter(true, group.clone()));
    let chained = chain(cx, base, site, index, true, &group);
    Some([Proposal::new(Variant::NotExists, "Use NOT EXISTS", flat)].into_iter().chain(chained).collect())
}

fn chain(cx: &Context, mut base: Query, site: &Site, index: usize, negated: bool, group: &Group) -> Option<Proposal> {
    if !needs_chains(cx) || site.service.is_some() {
        return None;
    }
    let links = exists::chained(&group.elements, &site.vars.certain, &mut base.variables)?;
    let query = base.with_group(site.group.id, |outer| outer.elements[index] = exists::filter(negated, links));
    Some(Proposal::new(Variant::Chain, "Test one triple at a time", query))
}

#[cfg(test)]
mod tests {
    use super::RULE;
    use crate::rules::testing::{assert_quiet, findings};

    #[test]
    fn finds() {
        let queries = ["SELECT * { ?p a :Person MINUS { ?p :knows ?q } OPTIONAL { ?q :knows ?p } }"];
        insta::assert_snapshot!(findings(&RULE, "", &queries));
    }

    #[test]
    fn leaves_near_misses_alone() {
        let queries = [
            "SELECT ?p { ?p a :Person FILTER NOT EXISTS { ?d a :Dog } }",
            "SELECT ?p { ?p :age ?a FILTER NOT EXISTS { ?p :knows ?q . ?q :age ?b FILTER(?b > ?a) } }",
            "SELECT ?p { ?p a :Person OPTIONAL { ?p :knows ?q } MINUS { ?q a :Dog } }",
        ];
        assert_quiet(&RULE, "", &queries);
    }
}
