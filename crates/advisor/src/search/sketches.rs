//! Chooses the forms, plans and writings that are worth a try.

use std::hash::BuildHasher;
use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxBuildHasher;
use sparql_optimizer::cost::{self, Style};
use sparql_optimizer::plan::{Remark, Tactics, plan};
use sparql_optimizer::writers;
use sparql_query::model::Query;
use sparql_stores::steering::{Once, Order, Writing};

use super::Search;
use super::forms::OVERHEAD;
use super::moves::{Key, Step};
use crate::RuleName;
use crate::analysis::optimize::is_same;

/// How many forms are tried with every plan and writing, and how many more with the first few.
const LEADING_FORMS: usize = 3;
const OTHER_FORMS: usize = 12;
const SLIGHT_GAINS: Range<f64> = 0.9..1.05;
/// Past this many times the effort of finding the forms, only the original and the best of them are planned.
const MOST_EFFORT: usize = 3;
/// From the simplest.
const TACTICS: [Tactics; 5] = [Tactics::WRITTEN, Tactics::LOOKUPS, Tactics::KEYS, Tactics::ALL, Tactics::DISSENT];

pub struct Sketch {
    pub(super) form: usize,
    pub(super) tactics: Tactics,
    pub(super) writing: Writing,
    pub(super) query: Query,
    pub(super) remarks: Vec<Remark>,
    /// Whether the writing changed anything.
    pub(super) is_steered: bool,
    /// Roughly in microseconds.
    pub estimate: f64,
    /// How much less it is to be trusted than the estimate says, as a factor.
    pub doubt: f64,
    /// What it has in common with others.
    pub traits: Vec<Trait>,
    /// How many changes a reader has to take in.
    pub changes: usize,
    pub is_vendor: bool,
    /// The ASK queries that must confirm its steps.
    pub checks: Vec<String>,
}

/// Something that may make a sketch faster or slower than its estimate, alike for all that have it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trait {
    Step(u64),
    /// A step that the estimates expect to change little.
    SlightStep(u64),
    /// The store chooses the plan of this form.
    Unplanned(usize),
    /// One plan of one form, in any writing.
    Plan(u64),
    Deduplicates,
    Hashes,
    Once(Once),
    Order(Order),
}

impl Search<'_> {
    pub(super) fn sketch_promising_forms(&mut self) {
        self.sketch(0, Tactics::WRITTEN, &[Writing::PLAIN]);
        let mut ranked: Vec<usize> = (0..self.forms.len()).filter(|&at| !self.is_replanned(at)).collect();
        ranked.sort_by(|&a, &b| self.forms[a].score().total_cmp(&self.forms[b].score()));
        // A form that only adds idle steps to a better one is no other plan.
        let mut distinct: Vec<usize> = Vec::new();
        for &at in &ranked {
            let form = &self.forms[at];
            let adds_nothing = |better: &usize| self.forms[*better].steps.iter().all(|(step, _)| form.has(&step.key));
            if distinct.len() < LEADING_FORMS && !distinct.iter().any(adds_nothing) {
                distinct.push(at);
            }
        }
        // The best with each step, in case the estimates do it an injustice.
        let (mut keys, mut others): (Vec<&Key>, Vec<usize>) = (Vec::new(), Vec::new());
        for &at in &ranked {
            let new: Vec<&Key> =
                self.forms[at].steps.iter().map(|(step, _)| &step.key).filter(|key| !keys.contains(key)).collect();
            if !new.is_empty() && others.len() < OTHER_FORMS {
                others.push(at);
                keys.extend(new);
            }
        }
        let singles: Vec<usize> = (0..self.forms.len()).filter(|&at| self.forms[at].steps.len() == 1).collect();
        for form in singles.into_iter().chain(self.add_optimized()) {
            self.sketch(form, Tactics::WRITTEN, &[Writing::PLAIN]);
        }
        let most_effort = self.effort + MOST_EFFORT * self.scope.effort;
        for (rank, form) in [0].into_iter().chain(distinct).enumerate() {
            if rank <= 1 || self.effort < most_effort {
                self.sketch_fully(form);
            }
        }
        let writings = self.writings();
        for form in others {
            self.sketch(form, Tactics::WRITTEN, &[Writing::PLAIN]);
            if self.effort < most_effort {
                self.sketch(form, Tactics::ALL, &writings[..writings.len().min(2)]);
            }
        }
    }

    fn is_replanned(&self, form: usize) -> bool {
        self.forms[form].steps.iter().any(|(step, _)| step.is_replanned())
    }

    fn writings(&self) -> Vec<Writing> {
        let is_allowed = |writing: &Writing| !writing.is_vendor() || self.scope.vendor && self.cx.engine().is_some();
        self.cx.steering().writings.iter().copied().filter(is_allowed).collect()
    }

    fn sketch_fully(&mut self, form: usize) {
        let writings = self.writings();
        self.sketch(form, Tactics::WRITTEN, &[Writing::PLAIN]);
        for tactics in TACTICS {
            // The text's own order is worth fixing where the store would spend long on finding another.
            let is_worth = |writing: &Writing| {
                tactics.reorders || writing.once != Once::Subquery || writing.order == Order::Pragma
            };
            self.sketch(form, tactics, &writings.iter().copied().filter(is_worth).collect::<Vec<_>>());
        }
    }

    /// Adds what lies next to a sketch that has proved fast: its form in other plans, and its plan after one more step.
    pub fn sketch_neighbours(&mut self, sketch: usize) {
        let Sketch { form, tactics, writing, .. } = self.sketches[sketch];
        if self.is_replanned(form) {
            return;
        }
        self.sketch_fully(form);
        let most_effort = self.effort + MOST_EFFORT * self.scope.effort;
        let mut children = self.expand(form);
        children.retain(|&child| !self.is_replanned(child));
        children.sort_by(|&a, &b| self.forms[a].score().total_cmp(&self.forms[b].score()));
        for child in children.into_iter().take(OTHER_FORMS) {
            if self.effort < most_effort {
                self.sketch(child, tactics, &[writing]);
            }
        }
    }

    /// The sketches that leave out one change of this one: a step, a tactic or the writing.
    pub fn simpler(&mut self, sketch: usize) -> Vec<usize> {
        let Sketch { form, tactics, writing, changes, is_vendor, .. } = self.sketches[sketch];
        let portable: Vec<Writing> = self.writings().into_iter().filter(|writing| !writing.is_vendor()).collect();
        let mut found = self.sketch(form, Tactics::WRITTEN, &[Writing::PLAIN]);
        found.extend(self.sketch(form, tactics, &portable));
        for plainer in TACTICS.into_iter().take_while(|other| *other != tactics) {
            found.extend(self.sketch(form, plainer, &[writing]));
        }
        for position in 0..self.forms[form].steps.len() {
            if let Some(shorter) = self.without_step(form, position) {
                found.extend(self.sketch(shorter, tactics, &[writing]));
            }
        }
        found.retain(|&at| {
            at != 0 && (self.sketches[at].changes < changes || is_vendor && !self.sketches[at].is_vendor)
        });
        found
    }

    /// Adds one plan of a form in these writings, and gives their numbers.
    pub(super) fn sketch(&mut self, form: usize, tactics: Tactics, writings: &[Writing]) -> Vec<usize> {
        let is_plain = |writing: &Writing| !tactics.reorders && *writing == Writing::PLAIN;
        let is_on = self.switches.is_on_anywhere(RuleName::Plan);
        let writings: Vec<Writing> = writings.iter().copied().filter(|writing| is_on || is_plain(writing)).collect();
        let known = |writing: &Writing| {
            self.sketches.iter().position(|it| (it.form, it.tactics, it.writing) == (form, tactics, *writing))
        };
        if let Some(numbers) = writings.iter().map(known).collect() {
            return numbers;
        }
        let unplanned = self.forms[form].query.clone();
        let mut planned = plan(&self.cx.of_changed(&unplanned), tactics);
        self.effort += planned.effort;
        if tactics.reorders {
            self.source.settle(&unplanned, &mut planned.query);
        } else {
            planned.query = unplanned;
        }
        let mut numbers = Vec::new();
        for writing in writings {
            let mut query = if is_plain(&writing) {
                planned.query.clone()
            } else {
                writers::write(&self.cx.of_changed(&planned.query), writing)
            };
            self.source.settle(&planned.query, &mut query);
            if let Some(known) = self.sketches.iter().position(|known| is_same(&known.query, &query)) {
                numbers.push(known);
                continue;
            }
            let is_steered = !is_same(&query, &planned.query);
            let is_vendor = query.is_steered() && writing.is_vendor() && is_steered;
            let keeps_plan = is_vendor && writing.order != Order::Stages;
            let estimate = OVERHEAD
                + if keeps_plan { planned.cost } else { self.as_the_store_plans(&query, planned.cost, tactics) };
            let steps = &self.forms[form].steps;
            let checks: Vec<String> = steps.iter().filter_map(|(step, _)| step.check.clone()).collect();
            let rank = self.cx.steering().writings.iter().position(|other| *other == writing).unwrap_or(0);
            let restructurings = planned.remarks.iter().filter(|remark| remark.restructures()).count();
            let is_reordered = tactics.reorders && !is_same(&planned.query, &self.forms[form].query);
            numbers.push(self.sketches.len());
            self.sketches.push(Sketch {
                form,
                tactics,
                writing,
                is_steered,
                estimate,
                doubt: 1.1f64.powi((rank + checks.len() + usize::from(tactics.dissents)) as i32)
                    * (self.forms[form].score() / self.forms[form].cost),
                traits: self.traits(form, writing, &planned.remarks, is_steered.then_some(planned.cost), keeps_plan),
                changes: steps.len() + restructurings + usize::from(is_reordered) + usize::from(is_steered),
                is_vendor,
                checks,
                remarks: planned.remarks.clone(),
                query,
            });
        }
        numbers
    }

    /// The cost of a text that leaves the store some freedom.
    fn as_the_store_plans(&self, query: &Query, planned: f64, tactics: Tactics) -> f64 {
        match self.cx.profile().and_then(Style::of) {
            Some(style) => {
                let simulated = cost::of_query(query, self.cx.estimator, style);
                if tactics.reorders { simulated.max(planned) } else { simulated }
            }
            None if tactics.reorders => planned,
            None => plan(&self.cx.of_changed(query), Tactics::STORE).cost,
        }
    }

    fn traits(
        &self,
        form: usize,
        writing: Writing,
        remarks: &[Remark],
        steered_cost: Option<f64>,
        keeps_plan: bool,
    ) -> Vec<Trait> {
        let steps = self.forms[form].steps.iter();
        let trait_of = |(step, gain): &(Rc<Step>, f64)| {
            let key = FxBuildHasher.hash_one(&step.key);
            if SLIGHT_GAINS.contains(gain) && !step.is_replanned() { Trait::SlightStep(key) } else { Trait::Step(key) }
        };
        let mut traits: Vec<Trait> = steps.map(trait_of).collect();
        let has = |test: fn(&Remark) -> bool| remarks.iter().any(test);
        traits.extend(has(|remark| matches!(remark, Remark::Keys(..))).then_some(Trait::Deduplicates));
        traits.extend(has(|remark| matches!(remark, Remark::Apart(..) | Remark::Minus)).then_some(Trait::Hashes));
        if !keeps_plan {
            traits.push(Trait::Unplanned(form));
        }
        // Plans that cost the very same are the same but for idle steps.
        if let Some(cost) = steered_cost {
            traits.extend([Trait::Plan(cost.to_bits()), Trait::Once(writing.once), Trait::Order(writing.order)]);
        }
        traits
    }
}
