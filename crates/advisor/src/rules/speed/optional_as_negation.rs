//! Finds SPARQL 1.0's way to say "has no": an `OPTIONAL` followed by `FILTER(!BOUND(...))`.
//!
//! The store finds every match only to throw those rows away. `NOT EXISTS` can stop at the first, and says what is meant.
//!
//! Before:
//! ```sparql
//! SELECT ?person WHERE {
//!   ?person a :Person .
//!   OPTIONAL { ?person :mail ?mail }
//!   FILTER(!BOUND(?mail))
//! }
//! ```
//!
//! After:
//! ```sparql
//! SELECT ?person WHERE {
//!   ?person a :Person .
//!   FILTER NOT EXISTS { ?person :mail ?mail }
//! }
//! ```
//!
//! ## Safety
//! `always`.

use sparql_optimizer::laws::{exists, without_conjunct};

use super::prelude::*;

pub const RULE: Rule = Rule {
    name: RuleName::OptionalAsNegation,
    summary: "OPTIONAL with !BOUND where NOT EXISTS is meant",
    check: Check::Element(check),
};

fn check(cx: &Context, site: &Site, index: usize) -> Option<Advice> {
    let element = &site.elements()[index];
    // Filled in from outside, the variable is bound without a match.
    if site.correlated {
        return None;
    }
    let group = element.as_optional()?;
    let (left, right) = (site.before(index), Vars::of_group(group));
    let own = right.mentioned.minus(&left.certain);
    let (filter, conjunct) = site.elements().iter().enumerate().find_map(|(at, other)| {
        let tests_own =
            |test: &Expression| unbound_var(test).is_some_and(|var| own.contains(var) && right.certain.contains(var));
        Some((at, other.as_filter()?.conjuncts().iter().position(tests_own)?))
    })?;
    let remainder = without_conjunct(&site.elements()[filter], conjunct);
    let needed = site.needed_beyond_all(&[index, filter]).union(&Vars::of_elements(&remainder).mentioned);
    // An OPTIONAL's own filters see the left side, as those of an EXISTS do.
    let patterns = Group::new(group.elements.iter().filter(|inner| inner.as_filter().is_none()).cloned().collect());
    // Whatever else sees its variables would find them bound for another match, or the pattern would see the row.
    if right.fixed || own.intersects(&needed) || !accepts_bindings(&patterns, &left.certain) {
        return None;
    }

    let query = cx.edit(site, |elements| {
        elements[index] = exists::filter(true, group.clone());
        elements.splice(filter..=filter, remainder);
    });
    Advice::new(
        element.origin,
        "This OPTIONAL with !BOUND is a NOT EXISTS",
        "The store finds every match of the OPTIONAL, only for the filter to throw those rows away. \
         NOT EXISTS can stop at the first match.",
    )
    .with(Proposal::new(Variant::NotExists, "Use NOT EXISTS", query))
}

/// The variable of `!BOUND(?var)`.
fn unbound_var(test: &Expression) -> Option<Var> {
    let ExpressionKind::Not(operand) = &test.kind else { return None };
    operand.as_call("BOUND")?.first()?.as_var()
}

#[cfg(test)]
mod tests {
    use super::RULE;
    use crate::rules::testing::{assert_quiet, findings};

    #[test]
    fn finds() {
        let queries = ["SELECT ?p { ?p :age ?a OPTIONAL { ?q :age ?b FILTER(?b > ?a) } FILTER(?a > 1 && !BOUND(?q)) }"];
        insta::assert_snapshot!(findings(&RULE, "", &queries));
    }

    #[test]
    fn leaves_near_misses_alone() {
        let queries = [
            "SELECT * { ?p a :Person OPTIONAL { ?p :mail ?m } FILTER(!BOUND(?m)) }",
            "SELECT ?p { ?p a :Person OPTIONAL { ?p :knows ?q OPTIONAL { ?q :mail ?m } } FILTER(!BOUND(?m)) }",
        ];
        assert_quiet(&RULE, "", &queries);
    }
}
