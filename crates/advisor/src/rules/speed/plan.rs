//! Finds joins that the statistics show a cheaper way through.
//!
//! The planner tries orders, leaves out what the data implies, turns joins that only test into `EXISTS`, places filters
//! early, and pins an order or removes duplicates with a subquery. It prices each formulation by the plan that the store
//! would make of it, and offers the few best. It has models of Oxigraph and Jena. Other stores plan with statistics of
//! their own, so there a plan is a candidate for Tune to measure.
//!
//! This finding is about one run of joins. Tune and `fix` also plan whole queries, with the
//! [optimiser](../optimizer.md), and report its steps under this rule.
//!
//! ```void
//! :data a void:Dataset ;
//!   void:propertyPartition [ void:property :name ; void:triples 900000 ; void:distinctSubjects 900000 ] ,
//!     [ void:property :knows ; void:triples 200 ; void:distinctSubjects 100 ] .
//! ```
//!
//! Before:
//! ```sparql
//! SELECT * WHERE {
//!   ?person :name ?name .
//!   ?person :knows ?friend .
//! }
//! ```
//!
//! After:
//! ```sparql
//! SELECT * WHERE {
//!   ?person :knows ?friend ;
//!     :name ?name .
//! }
//! ```
//!
//! ## Safety
//! `always`, or `on-this-data` where the plan leaves a pattern out.

use sparql_optimizer::planner;

use super::prelude::*;

pub const RULE: Rule = Rule {
    name: RuleName::Plan,
    summary: "Joins that the statistics show a cheaper way through",
    check: Check::Group(check),
};

fn check<'a>(cx: &'a Context<'a>, site: &'a Site<'a>) -> Option<Advice> {
    // A group that is joined with others may be evaluated for each of their rows, and then another order is best.
    let is_whole = |site: &Site| {
        site.role == Role::Where || cx.parent(site).is_some_and(|(parent, _)| parent.elements().len() == 1)
    };
    let stands_alone =
        [site].into_iter().chain(cx.ancestors(site)).find(|site| site.role == Role::Where || !is_whole(site));
    if site.correlated || !site.injected.is_empty() || stands_alone.is_none_or(|site| site.role != Role::Where) {
        return None;
    }
    // The author chose this order, and told the store to keep it.
    if site.is_ordered {
        return None;
    }
    cx.data(site)?;
    let candidates = planner::candidates(cx, site);
    let explanation = format!(
        "By the statistics, this is the cheapest way through the joins. {}",
        candidates.first()?.steps.join(" ")
    );

    let proposals = candidates.into_iter().zip(["Use this plan", "Use the second plan", "Use the third plan"]).map(
        |(plan, title)| {
            let proposal =
                Proposal::new(if plan.restructures { Variant::Restructure } else { Variant::Order }, title, plan.query);
            Proposal { steps: plan.steps, ..proposal.given(plan.facts).effect(Effect::Modelled) }
        },
    );
    let origin = site.elements().iter().find(|element| element.is_joined())?.origin;
    Some(Advice::new(origin, "These joins can be done with less work", explanation).propose(proposals))
}
