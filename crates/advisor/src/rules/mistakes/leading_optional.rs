//! Finds an `OPTIONAL` that starts a nested group and depends on a variable from outside it.
//!
//! A group is evaluated by itself, so the `OPTIONAL` is matched against all the data. If it has any match at all, the group
//! has only the rows in which it matched. The query is slow, and loses what the rest of the group would have given.
//!
//! Before:
//! ```sparql
//! SELECT * WHERE {
//!   ?person a :Person
//!   OPTIONAL { OPTIONAL { ?person :nick ?nick } OPTIONAL { ?person :name ?name } }
//! }
//! ```
//!
//! After:
//! ```sparql
//! SELECT * WHERE {
//!   ?person a :Person
//!   OPTIONAL { ?person :nick ?nick } OPTIONAL { ?person :name ?name }
//! }
//! ```
//!
//! The fix changes the results: a person without a nickname gets a name too.

use sparql_estimate::Context;
use sparql_query::model::{Element, ElementKind};
use sparql_query::scope::{Role, Site};

use crate::Severity;
use crate::advice::{Advice, Proposal};
use crate::names::{RuleName, Variant};
use crate::rules::{Check, Rule};

pub const RULE: Rule = Rule {
    name: RuleName::LeadingOptional,
    summary: "An OPTIONAL that starts a group acts as a required pattern",
    check: Check::Group(check),
};

fn check<'a>(cx: &'a Context<'a>, site: &'a Site<'a>) -> Option<Advice> {
    let first = site.elements().first().filter(|element| element.as_optional().is_some())?;
    let (parent, index) = cx.parent(site)?;
    // An OPTIONAL round nothing but another one means the same as one.
    let is_harmless = site.role == Role::Optional && site.elements().len() == 1;
    if site.correlated || is_harmless || !matches!(site.role, Role::Optional | Role::Nested | Role::Branch) {
        return None;
    }
    let keys = site.element_vars[0].possible.intersection(&parent.before(index).certain);
    if keys.is_empty() || site.vars.certain.intersects(&keys) {
        return None;
    }
    let names = cx.vars(&keys);
    let explanation = format!(
        "Nothing stands before it in its braces, so by the standard it does not see {names}, and is matched against all \
         the data. The braces then give nothing for a row that it does not match."
    );
    let taken = &parent.before(index).possible;
    let is_rebinding = |it: &Element| matches!(it.kind, ElementKind::Bind { var, .. } if taken.contains(var));
    // Outside the braces, a filter would drop whole rows.
    let can_unwrap = site.role != Role::Branch
        && !site.elements().iter().any(is_rebinding)
        && site.elements().iter().all(|element| !element.is_joined() && element.as_filter().is_none());
    let proposal = can_unwrap.then(|| {
        let query = cx.edit(parent, |elements| drop(elements.splice(index..=index, site.elements().to_vec())));
        Proposal::new(Variant::Unnest, "Take away the braces round it", query)
            .changing_results("A row for which it has no match gets the other values of the group too.")
    });
    let advice = Advice::new(first.origin, "This OPTIONAL starts its group, so it acts as required", explanation);
    Some(advice.severity(Severity::Warning).propose(proposal))
}

#[cfg(test)]
mod tests {
    use crate::rules::testing::{assert_quiet, findings};

    #[test]
    fn reports() {
        let queries = [
            "SELECT * { ?s a :C { OPTIONAL { ?s :p ?o } } }",
            "SELECT * { ?s a :C OPTIONAL { OPTIONAL { ?s :p ?o } OPTIONAL { ?s :q ?x } BIND(COALESCE(?o, ?x) AS ?y) } }",
            "SELECT * { ?s a :C { OPTIONAL { ?s :p ?o } } UNION { ?s :q ?o } }",
        ];
        insta::assert_snapshot!(findings(&super::RULE, "", &queries));
    }

    #[test]
    fn keeps_the_braces_round_a_bind_of_a_variable_from_outside() {
        let is_unwrapped = |var: &str| {
            let query = format!("SELECT * {{ ?s :q ?x {{ OPTIONAL {{ ?s :p ?o }} BIND(1 AS {var}) }} }}");
            findings(&super::RULE, "", &[&query]).contains("Take away the braces")
        };
        assert_eq!([is_unwrapped("?y"), is_unwrapped("?x")], [true, false]);
    }

    #[test]
    fn accepts() {
        assert_quiet(
            &super::RULE,
            "",
            &[
                "SELECT * { OPTIONAL { :a :p ?o } OPTIONAL { :a :q ?x } }",
                "SELECT * { ?s a :C OPTIONAL { OPTIONAL { ?s :p ?o } } }",
                "SELECT * { ?s a :C { OPTIONAL { :a :p ?o } } }",
                "SELECT * { ?s a :C FILTER EXISTS { { OPTIONAL { ?s :p ?o } } } }",
            ],
        );
    }
}
