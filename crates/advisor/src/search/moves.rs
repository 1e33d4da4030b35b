//! The steps that lead from one form of a query to the next.

use std::ops::Range;

use sparql_estimate::Context;
use sparql_estimate::facts::{Fact, Repeats, check_queries};
use sparql_optimizer::laws::Law;
use sparql_query::model::Query;
use sparql_query::scope::Site;

use super::Search;
use crate::advice::Basis;
use crate::analysis::offer;
use crate::analysis::vet::{fits_frame, trusts_data};
use crate::rules::{self, Rule};
use crate::{AppliedRewrite, RuleName, Variant};

/// These only choose an order, a form of negation or a spelling of joins, which each plan does anew.
const REPLANNED: &[RuleName] = &[
    RuleName::LatePattern,
    RuleName::LateValues,
    RuleName::NegationForm,
    RuleName::Plan,
    RuleName::SequencePath,
    RuleName::UnanchoredPath,
];

const MOST_ILLUSION_OF_GUESS: f64 = 1.05;

#[derive(Clone)]
pub struct Step {
    pub key: Key,
    pub title: String,
    pub cause: String,
    pub evidence: Vec<String>,
    /// The ASK query for those of its facts that are not proven.
    pub check: Option<String>,
    pub is_enabling: bool,
    /// How many times fewer rows the estimator sees after it, where there are in truth as many.
    pub illusion: f64,
    /// Whether it leaves alone the part that takes the time.
    pub is_beside_the_point: bool,
}

/// Tells a step from all others, and finds it again after other steps.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Key {
    pub rule: RuleName,
    pub variant: Variant,
    pub subject: String,
    pub place: Range<usize>,
}

impl Step {
    /// A step towards `optimized`, whose facts are proven.
    pub fn of(step: offer::Step) -> Self {
        let AppliedRewrite { rule, variant, title, evidence, .. } = step.applied;
        let key = Key { rule, variant, subject: format!("{} {title}", step.message), place: step.origin.range() };
        let (title, cause) = words(&key, title, &step.message, &step.explanation);
        Self { title, key, cause, evidence, check: None, is_enabling: false, illusion: 1.0, is_beside_the_point: false }
    }

    pub fn is_replanned(&self) -> bool {
        REPLANNED.contains(&self.key.rule)
            && (self.key.rule != RuleName::Plan || matches!(self.key.variant, Variant::Order | Variant::Restructure))
    }
}

impl Search<'_> {
    /// Every step from `query`, with where it leads. `only` spares the work of finding other steps than that.
    pub(super) fn moves(&self, query: &Query, only: Option<&Key>) -> Vec<(Step, Query)> {
        let cx = self.cx.of_changed(query);
        let is_root = std::ptr::eq(query, self.cx.query);
        let is_wanted = |rule: &&Rule| {
            !rules::finds_mistakes(rule)
                && self.switches.is_on_anywhere(rule.name)
                && (is_root || !REPLANNED.contains(&rule.name))
                && only.is_none_or(|key| key.rule == rule.name)
        };
        let mut moves = Vec::new();
        for rule in rules::all().filter(is_wanted) {
            for advice in rule.run(&cx, &|advice| self.switches.is_on(rule.name, advice.origin.range().start)) {
                // The writers steer a store.
                for proposal in advice.proposals.into_iter().filter(|it| !it.adds_vendor_syntax) {
                    let Basis::Facts(facts) = &proposal.basis else { continue };
                    let subject = format!("{} {}", advice.message, proposal.title);
                    let key = Key { rule: rule.name, variant: proposal.variant, subject, place: advice.origin.range() };
                    let (title, cause) = words(&key, proposal.title, &advice.message, &advice.explanation);
                    let Some(step) = self.step(&cx, key, title, cause, facts, &proposal.query) else { continue };
                    moves.extend(unless_doubted(&cx, step, &proposal.query).map(|step| (step, proposal.query)));
                }
            }
        }
        // To rework a part that a law has made only leads round in circles.
        let is_open = |site: &&Site| {
            !site.group.origin.is_none() && self.switches.is_on(RuleName::Plan, site.group.origin.range().start)
        };
        let is_wanted = |law: &Law| only.is_none_or(|key| key.variant == Variant::from(*law));
        for law in Law::ALL.into_iter().filter(is_wanted) {
            for site in cx.sites.iter().filter(is_open) {
                for change in law.changes(&cx, site) {
                    let (subject, place) = (change.title.clone(), site.group.origin.range());
                    let key = Key { rule: RuleName::Plan, variant: law.into(), subject, place };
                    let step = self.step(&cx, key, change.title, change.cause.to_owned(), &change.facts, &change.query);
                    let illusion = if law.repeats_restrictions() { illusion(&cx, site, &change.query) } else { 1.0 };
                    moves.extend(
                        step.map(|step| (Step { is_enabling: law.is_enabling(), illusion, ..step }, change.query)),
                    );
                }
            }
        }
        moves.retain(|(step, _)| only.is_none_or(|key| *key == step.key));
        moves
    }

    fn step(
        &self,
        cx: &Context,
        key: Key,
        title: String,
        cause: String,
        facts: &[Fact],
        query: &Query,
    ) -> Option<Step> {
        if !fits_frame(query, cx) || !facts.is_empty() && !trusts_data(query, cx) {
            return None;
        }
        // Over the whole search, a pattern that one step counts less could hide another that a second counts more.
        if cx.repeats() == Repeats::IfShared {
            cx.unrepeated(&cx.of_changed(query).sites)?;
        }
        let evidence = facts.iter().map(|fact| sparql_query::words::sentence(&fact.statement)).collect();
        let check = self.open_check(cx, facts, query).ok()?;
        let focus = self.scope.focus.range();
        let is_beside_the_point = !focus.is_empty() && (key.place.end <= focus.start || focus.end <= key.place.start);
        Some(Step { key, title, cause, evidence, check, is_enabling: false, illusion: 1.0, is_beside_the_point })
    }

    /// The query that must still confirm these facts, if any must. An error if none can, or if one has refuted them.
    pub(super) fn open_check(&self, cx: &Context, facts: &[Fact], query: &Query) -> Result<Option<String>, Unprovable> {
        if facts.is_empty() {
            return Ok(None);
        }
        let (check, _) = check_queries(query, facts);
        if cx.options.refuted.contains(&check) {
            return Err(Unprovable);
        }
        if facts.iter().all(Fact::is_proven) {
            return Ok(None);
        }
        // A check cannot carry a pragma, so it would ask about other triples.
        match (cx.query.redefines_input(), cx.options.confirmed.contains(&check)) {
            (false, true) => Ok(None),
            (false, false) if self.scope.unproven => Ok(Some(check)),
            _ => Err(Unprovable),
        }
    }
}

pub struct Unprovable;

/// The title and the cause of a rule's step. The `plan` rule only numbers its plans, and explains the new one.
fn words(key: &Key, title: String, message: &str, explanation: &str) -> (String, String) {
    let (title, cause) = match (key.rule, key.variant) {
        (RuleName::Plan, Variant::Order) => {
            ("Reorder the joins", "The joins made many rows that a later pattern or test then dropped.")
        }
        (RuleName::Plan, _) => {
            ("Restructure the joins", "The store read patterns in full, or repeated lookups, where few rows need them.")
        }
        _ => return (title, format!("{message}. {explanation}")),
    };
    (title.to_owned(), cause.to_owned())
}

/// A guess that would drop rows is a wrong one, by what the statistics say. Samples say too little to rule it out, but
/// if it is right no row is dropped, so it gets no credit for the work that this would save.
fn unless_doubted(cx: &Context, step: Step, changed: &Query) -> Option<Step> {
    let (Some(dataset), Some(_)) = (cx.dataset, &step.check) else { return Some(step) };
    let illusion = illusion(cx, &cx.sites[0], changed);
    if illusion <= MOST_ILLUSION_OF_GUESS {
        return Some(step);
    }
    // A plan can start from what drops the rows, so all of the work seems saved, and not half as after a law.
    dataset.is_partial().then(|| Step { illusion: illusion.powi(2), ..step })
}

/// How many times fewer rows a group is estimated to have in `changed`.
fn illusion(cx: &Context, site: &Site, changed: &Query) -> f64 {
    let rows = |site: &Site| cx.estimator.group(site.group, cx.graph(site)).count.max(1.0);
    cx.of_changed(changed).site(site.group.id).map_or(1.0, |after| (rows(site) / rows(after)).max(1.0))
}
