//! Finds patterns that the data makes true of every row: a class that another class or a property implies, or a property
//! that everything there has and whose value is not used.
//!
//! Each costs a lookup for every row, and may tempt the store to start from a large class.
//!
//! ```trig
//! :rex a :Dog, :Animal ; :name "Rex" .
//! :tom a :Animal ; :name "Tom" .
//! ```
//!
//! Before:
//! ```sparql
//! SELECT ?name WHERE {
//!   ?dog a :Animal, :Dog ;
//!     :name ?name .
//! }
//! ```
//!
//! After:
//! ```sparql
//! SELECT ?name WHERE {
//!   ?dog a :Dog ;
//!     :name ?name .
//! }
//! ```
//!
//! ## Safety
//! `on-this-data`. Keep the pattern if it guards against data that may come later.

use sparql_optimizer::laws::{implied, omit, pick};

use super::prelude::*;

pub const RULE: Rule = Rule {
    name: RuleName::ImpliedPattern,
    summary: "A pattern that the data makes true of every row",
    check: Check::Group(check),
};

fn check<'a>(cx: &'a Context<'a>, site: &'a Site<'a>) -> Option<Advice> {
    let (dropped, facts): (Vec<usize>, Vec<_>) = implied::all(cx, site).into_iter().unzip();
    let (first, facts) = (&site.elements()[*dropped.first()?], facts.concat());

    let patterns = words::list(dropped.iter().map(|&index| cx.quote(&pick(site.elements(), &[index]))));
    let reason = match facts.as_slice() {
        [] => "The other patterns already ask for it.".to_owned(),
        facts => words::sentence(&words::list(facts.iter().map(|fact| fact.statement.clone()))),
    };
    let query = cx.edit(site, |elements| *elements = omit(elements, &dropped));
    Advice::new(
        first.origin,
        format!("{patterns} {} of every row anyway", if dropped.len() == 1 { "holds" } else { "hold" }),
        format!("{reason} The store still makes a lookup for every row, and may choose a worse join order for it."),
    )
    .with(Proposal::new(Variant::Drop, "Remove what is implied", query).given(facts).effect(Effect::Modelled))
}

#[cfg(test)]
mod tests {
    use super::RULE;
    use crate::rules::speed::PEOPLE;
    use crate::rules::testing::{assert_quiet, findings};

    #[test]
    fn finds() {
        let queries = [r#"SELECT ?p { ?p a :Person ; :mail ?m ; :name ?n FILTER(?m != "a") }"#];
        insta::assert_snapshot!(findings(&RULE, PEOPLE, &queries));
    }

    #[test]
    fn leaves_near_misses_alone() {
        let queries = ["SELECT ?p { ?p a :Person ; :age ?a FILTER(?a > 1) }", "SELECT * { ?p :mail ?m ; :knows ?q }"];
        assert_quiet(&RULE, PEOPLE, &queries);
    }
}
