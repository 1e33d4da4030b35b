//! Explores the forms of a query, the cheapest first.

use std::rc::Rc;

use sparql_optimizer::plan::{Tactics, plan};
use sparql_query::departures::Effect;
use sparql_query::model::Query;

use super::Search;
use super::moves::{Key, Step};
use crate::analysis::optimize::{self, is_same};

const MOST_STEPS: usize = 10;
/// What each step must gain, so that none is idle, and what more if it rests on the data.
const PRICE_OF_STEP: f64 = 1.08;
const PRICE_OF_FACTS: f64 = 1.08;
const PRICE_OF_DETOUR: f64 = 1.4;
/// Work that no change could save: the request, and parsing.
pub const OVERHEAD: f64 = 2000.0;
/// Copying and surveying a query takes as long as this many estimates for each of its elements.
const EFFORT_PER_ELEMENT: usize = 8;

pub struct Form {
    pub query: Query,
    /// Each with how many times cheaper it made the query.
    pub steps: Vec<(Rc<Step>, f64)>,
    /// Of its best plan.
    pub cost: f64,
    pub is_expanded: bool,
}

impl Form {
    /// Its cost, with a price on each step.
    pub fn score(&self) -> f64 {
        let price = |(step, _): &(Rc<Step>, f64)| {
            let facts = if step.evidence.is_empty() { 1.0 } else { PRICE_OF_FACTS };
            PRICE_OF_STEP * facts * if step.is_beside_the_point { PRICE_OF_DETOUR } else { 1.0 }
        };
        self.cost * self.steps.iter().map(price).product::<f64>() * self.illusion()
    }

    /// By how much its estimates are too low. About half of the work is done before a restriction counts twice.
    pub fn illusion(&self) -> f64 {
        self.steps.iter().map(|(step, _)| step.illusion).product::<f64>().sqrt()
    }

    pub fn has(&self, key: &Key) -> bool {
        self.steps.iter().any(|(step, _)| step.key == *key)
    }

    fn urgency(&self) -> f64 {
        let is_enabling = self.steps.last().is_some_and(|(step, _)| step.is_enabling);
        self.score() * if is_enabling { 0.9 } else { 1.0 }
    }
}

impl Search<'_> {
    pub(super) fn explore(&mut self) {
        let query = self.cx.query.clone();
        let cost = self.cost(&query);
        self.forms.push(Form { query, steps: Vec::new(), cost, is_expanded: false });
        self.expand(0);
        while self.effort < self.scope.effort {
            let open = (0..self.forms.len()).filter(|&at| !self.forms[at].is_expanded);
            let Some(next) = open.min_by(|&a, &b| self.forms[a].urgency().total_cmp(&self.forms[b].urgency())) else {
                return;
            };
            self.expand(next);
        }
    }

    fn cost(&mut self, query: &Query) -> f64 {
        let plan = plan(&self.cx.of_changed(query), Tactics::QUICK);
        self.effort += plan.effort;
        plan.cost + OVERHEAD
    }

    fn charge_for(&mut self, query: &Query, copies: usize) {
        query.walk(&mut |_| self.effort += copies * EFFORT_PER_ELEMENT);
    }

    /// Adds the forms that are one step from this one. Gives their numbers.
    pub(super) fn expand(&mut self, parent: usize) -> Vec<usize> {
        let form = &mut self.forms[parent];
        form.is_expanded = true;
        if form.steps.len() >= MOST_STEPS {
            return Vec::new();
        }
        let query = form.query.clone();
        self.charge_for(&query, 4);
        let moves = self.moves(if parent == 0 { self.cx.query } else { &query }, None);
        // Even a long query gets each step tried once.
        let most_effort = self.effort.max(self.scope.effort) + self.scope.effort;
        let mut children = Vec::new();
        for (step, query) in moves {
            if self.effort < most_effort {
                children.extend(self.add_form(parent, step, query));
            }
        }
        children
    }

    /// The number of the form that a step leads to. None if the store gets that wrong.
    fn add_form(&mut self, parent: usize, step: Step, mut query: Query) -> Option<usize> {
        let from = &self.forms[parent];
        if from.has(&step.key) {
            return None;
        }
        // Most steps give the same in any order.
        let has_same_steps = |form: &Form| {
            form.steps.len() == from.steps.len() + 1
                && form.has(&step.key)
                && from.steps.iter().all(|(step, _)| form.has(&step.key))
        };
        if let Some(known) = self.forms.iter().position(has_same_steps) {
            return Some(known);
        }
        self.source.settle(&from.query, &mut query);
        if let Some(known) = self.forms.iter().position(|form| is_same(&form.query, &query)) {
            return Some(known);
        }
        let effects = self.cx.census().effects(self.cx.of_changed(&query).census());
        if self.cx.engine().is_some() && effects.iter().any(|(effect, ..)| *effect == Effect::Breaks) {
            return None;
        }
        let (mut steps, before, is_expanded) = (from.steps.clone(), from.cost, step.is_replanned());
        self.charge_for(&query, 1);
        let cost = self.cost(&query);
        steps.push((Rc::new(step), before / cost));
        self.forms.push(Form { query, steps, cost, is_expanded });
        Some(self.forms.len() - 1)
    }

    /// The form that the same steps lead to without the one at `position`, if they still apply.
    pub(super) fn without_step(&mut self, form: usize, position: usize) -> Option<usize> {
        let mut keys: Vec<Key> = self.forms[form].steps.iter().map(|(step, _)| step.key.clone()).collect();
        keys.remove(position);
        let has_just =
            |form: &Form, keys: &[Key]| form.steps.len() == keys.len() && keys.iter().all(|key| form.has(key));
        let (done, mut reached) = (0..=keys.len())
            .rev()
            .find_map(|done| Some((done, self.forms.iter().position(|form| has_just(form, &keys[..done]))?)))?;
        for key in &keys[done..] {
            let query = if reached == 0 { self.cx.query } else { &self.forms[reached].query };
            let (step, query) = self.moves(query, Some(key)).into_iter().next()?;
            reached = self.add_form(reached, step, query)?;
        }
        Some(reached)
    }

    /// Adds the form that `analyze` gives as `optimized`.
    pub(super) fn add_optimized(&mut self) -> Option<usize> {
        let taken = optimize::steps(&self.cx, &self.source, &self.switches);
        let query = taken.last()?.query.clone();
        if let Some(known) = self.forms.iter().position(|form| is_same(&form.query, &query)) {
            return Some(known);
        }
        let steps = taken.into_iter().map(|step| (Rc::new(Step::of(step)), 1.0)).collect();
        let cost = self.cost(&query);
        self.forms.push(Form { query, steps, cost, is_expanded: false });
        Some(self.forms.len() - 1)
    }
}
