//! Puts one group's items in order: greedily, from each of a few promising starts.

use std::rc::Rc;

use sparql_estimate::rows::{GraphId, Rows};
use sparql_query::model::{Element, ElementKind, Group, Origin, VarSet};
use sparql_query::scope::Site;

use super::items::{self, Item, Set};
use super::ways::{Memo, Rewritten, Way};
use super::{Entry, Planned, Planner, Remark, Work};
use crate::laws::parts::{can_hold_subquery, subquery, without_idle_braces};

/// A choice must gain this much over the one that stands first in the text.
const LEAST_GAIN: f64 = 1.02;
/// The same for one that adds a subquery, which the reader pays for too.
pub const LEAST_GAIN_OF_SUBQUERY: f64 = 1.15;
/// A second best start is not worth trying if it looks this much worse.
const HOPELESS: f64 = 8.0;
/// In a longer group, only the items that join with the rows so far are weighed, and few of its details.
const LONG_GROUP: usize = 14;

pub struct Ordering<'o, 'c> {
    pub planner: &'o Planner<'c>,
    pub site: &'o Site<'c>,
    pub entry: &'o Entry,
    pub graph: GraphId,
    pub items: Vec<Item<'c>>,
    pub memos: Vec<Memo>,
    /// Whether the items must stay as they are written.
    pub is_rigid: bool,
    /// Whether parts of the group may be put in subqueries.
    pub may_enclose: bool,
}

/// A plan so far.
#[derive(Clone)]
pub struct State {
    pub rows: Rows,
    work: Work,
    /// The work of the parts that are computed once in any order.
    sunk: f64,
    placed: Set,
    pub certain: VarSet,
    pub possible: VarSet,
    /// The price of the items that remain, and of leaving the group, for each row.
    pub onward: f64,
    last: Option<Rc<Link>>,
}

struct Link {
    step: Step,
    rows_before: f64,
    rows_after: f64,
    previous: Option<Rc<Link>>,
}

enum Step {
    Item(usize, Option<Rc<Rewritten>>),
    /// All so far is cut down to the distinct values of these variables.
    Keys(VarSet),
}

impl State {
    /// Before the first item of a group that is evaluated once.
    pub fn alone() -> Self {
        let (certain, possible) = (VarSet::new(), VarSet::new());
        Self {
            rows: Rows::unit(),
            work: Work::default(),
            sunk: 0.0,
            placed: 0,
            certain,
            possible,
            onward: 0.0,
            last: None,
        }
    }

    /// The work so far, and what the rest would take if it changed no row.
    fn outlook(&self) -> f64 {
        self.work.total() + self.rows.count * self.onward
    }

    fn then(&self, step: Step, mut rows: Rows, work: Work) -> Self {
        // An estimate of no rows would make all that follows look free.
        rows.count = rows.count.max(1.0);
        let link = Link { step, rows_before: self.rows.count, rows_after: rows.count, previous: self.last.clone() };
        let (certain, possible) = (self.certain.clone(), self.possible.clone());
        Self { rows, work: self.work + work, certain, possible, last: Some(Rc::new(link)), ..*self }
    }
}

impl<'o, 'c> Ordering<'o, 'c> {
    pub fn new(planner: &'o Planner<'c>, site: &'o Site<'c>, entry: &'o Entry) -> Option<Self> {
        if site.service.is_some() || planner.is_exhausted() {
            return None;
        }
        let is_hinted = site.is_ordered || site.elements().iter().any(|element| element.as_hint().is_some());
        let is_rigid = site.frozen || site.has_no_columns || is_hinted || !planner.tactics.reorders;
        let mut items = items::of(site, planner.prices, planner.tactics.crosses)?;
        if is_rigid {
            let mut earlier = 0;
            for (number, item) in items.iter_mut().enumerate().filter(|(_, item)| !item.is_test()) {
                item.after = earlier;
                earlier |= 1 << number;
            }
        }
        // In a subquery, the filter of an OPTIONAL would no longer see the left side.
        let is_local = |item: &Item| {
            !item.is_test() || item.vars.mentioned.intersection(&site.outer).is_subset(&site.vars.certain)
        };
        let may_enclose = entry.is_alone && !is_rigid && can_hold_subquery(site) && items.iter().all(is_local);
        let memos = items.iter().map(|_| Memo::default()).collect();
        Some(Self { planner, site, entry, graph: planner.cx.graph(site), items, memos, is_rigid, may_enclose })
    }

    pub fn best(&self) -> Planned<Group> {
        let onward = self.entry.onward + self.items.iter().map(|item| item.price).sum::<f64>();
        let empty = State { rows: self.entry.rows.clone(), onward, ..State::alone() };
        let binders = self.ready(&empty).filter(|&number| !self.items[number].is_test());
        let mut starts: Vec<(usize, State)> = binders.map(|number| (number, self.advance(&empty, number))).collect();
        starts.sort_by(|a, b| a.1.outlook().total_cmp(&b.1.outlook()));
        let tactics = self.planner.tactics;
        let is_brief = !self.entry.is_alone || self.items.len() > LONG_GROUP;
        starts.truncate(if is_brief { tactics.starts.div_ceil(2) } else { tactics.starts });
        starts.sort_by_key(|(number, _)| *number);

        let defers = self.items.iter().any(|item| item.is_detail) && self.items.len() > 3;
        let finish = |start: State| {
            let deferring = defers.then(|| self.complete(start.clone(), true));
            cheapest([self.complete(start, false)].into_iter().chain(deferring))
        };
        let mut plans: Vec<State> = starts.into_iter().filter_map(|(_, start)| finish(start)).collect();
        let best = cheapest(plans.iter().cloned()).unwrap_or_else(|| self.complete(empty, false));
        if tactics.dissents && self.entry.is_alone {
            plans.retain(|plan| plan.outlook() != best.outlook() && plan.outlook() < best.outlook() * HOPELESS);
            return self.assemble(cheapest(plans.into_iter()).unwrap_or(best));
        }
        self.assemble(best)
    }

    fn ready<'s>(&'s self, state: &'s State) -> impl Iterator<Item = usize> + 's {
        let is_ready = |&number: &usize| self.items[number].is_ready(state.placed, &state.certain);
        (0..self.items.len()).filter(|number| state.placed & 1 << number == 0).filter(is_ready)
    }

    fn complete(&self, mut state: State, defers_details: bool) -> State {
        loop {
            let mut choices: Vec<usize> = self.ready(&state).collect();
            let mut prefer = |keep: &mut dyn FnMut(&Item) -> bool| {
                let kept: Vec<usize> = choices.iter().copied().filter(|&number| keep(&self.items[number])).collect();
                if !kept.is_empty() {
                    choices = kept;
                }
            };
            if defers_details {
                prefer(&mut |item| !item.is_detail);
            }
            if self.items.len() > LONG_GROUP {
                let bound = state.possible.union(&self.entry.bound);
                prefer(&mut |item| item.vars.mentioned.intersects(&bound));
                let mut details = 0..2;
                prefer(&mut |item| !item.is_detail || details.next().is_some());
            }
            if self.planner.is_exhausted() {
                choices.truncate(1);
            }
            match cheapest(choices.into_iter().map(|number| self.advance(&state, number))) {
                Some(next) => state = next,
                None => return state,
            }
        }
    }

    /// The state after one more item, and after the plain tests and the dropping of duplicates that this allows.
    fn advance(&self, state: &State, number: usize) -> State {
        let state = self.place(state, number);
        let mut tests: Vec<usize> = self.ready(&state).filter(|&test| self.items[test].is_plain_test()).collect();
        tests.sort_by(|&a, &b| self.items[a].price.total_cmp(&self.items[b].price));
        let test_all = |state: State| {
            let tested = tests.iter().fold(state, |state, &test| self.place(&state, test));
            let keyed = self.keyed(&tested).filter(|keyed| keyed.outlook() * LEAST_GAIN_OF_SUBQUERY < tested.outlook());
            keyed.unwrap_or(tested)
        };
        let keys_first = if tests.is_empty() { None } else { self.keyed(&state).map(test_all) };
        let tests_first = test_all(state);
        keys_first
            .filter(|keyed| keyed.outlook() * LEAST_GAIN_OF_SUBQUERY < tests_first.outlook())
            .unwrap_or(tests_first)
    }

    fn place(&self, state: &State, number: usize) -> State {
        let item = &self.items[number];
        let Way { rows, work, sunk, rewritten } = self.way(state, number);
        let mut next = state.then(Step::Item(number, rewritten), rows, work);
        next.sunk += sunk;
        next.placed |= 1 << number;
        next.onward = (next.onward - item.price).max(0.0);
        next.certain.add(&item.vars.certain);
        next.possible.add(&item.vars.possible);
        next
    }

    /// The state with only the distinct values of the variables that are still needed. None if that drops few rows.
    fn keyed(&self, state: &State) -> Option<State> {
        let prices = self.planner.prices;
        let may_pay = state.rows.count * (state.onward - prices.hashed_row) > self.planner.price_of_subquery;
        if !(self.planner.tactics.deduplicates && self.may_enclose && may_pay) || self.site.duplicates_matter {
            return None;
        }
        let mut needed = self.site.needed.clone();
        let waiting = self.items.iter().zip(0..).filter(|(_, number)| state.placed & 1 << number == 0);
        waiting.for_each(|(item, _): (_, u32)| needed.add(&item.vars.mentioned));
        let keys = state.possible.intersection(&needed);
        let rows = state.rows.project_distinct(&keys);
        if keys.is_empty() || rows.count > 0.8 * state.rows.count {
            return None;
        }
        let work = Work::streamed(state.rows.count * prices.hashed_row + self.planner.price_of_subquery);
        Some(State { possible: keys.clone(), ..state.then(Step::Keys(keys), rows, work) })
    }

    fn assemble(&self, state: State) -> Planned<Group> {
        let mut links: Vec<&Link> =
            std::iter::successors(state.last.as_deref(), |link| link.previous.as_deref()).collect();
        links.reverse();
        let number_of = |link: &Link| if let Step::Item(number, _) = link.step { Some(number) } else { None };
        if self.is_rigid {
            links.sort_by_key(|link| number_of(link));
        }
        let is_binder = |number: &usize| !self.items[*number].is_test();
        let binders: Vec<usize> = links.iter().filter_map(|link| number_of(link)).filter(is_binder).collect();
        let is_reordered = !binders.is_sorted();
        let (mut elements, mut remarks) = (Vec::new(), Vec::new());
        if is_reordered && binders.iter().min() != binders.first() {
            remarks.push(Remark::Start(self.items[binders[0]].element.clone().into_owned(), links[0].rows_after));
        } else if is_reordered {
            remarks.push(Remark::Order);
        }
        for link in links {
            match &link.step {
                Step::Item(_, Some(rewritten)) => {
                    elements.extend_from_slice(&rewritten.elements);
                    remarks.extend(rewritten.remarks.iter().cloned().map(|remark| match remark {
                        Remark::Apart(element, 0.0) => Remark::Apart(element, link.rows_before),
                        remark => remark,
                    }));
                }
                Step::Item(number, None) => elements.push(self.written(*number, is_reordered)),
                Step::Keys(keys) => {
                    elements = vec![subquery(keys, true, self.rejoined(&elements))];
                    remarks.push(Remark::Keys(keys.clone(), link.rows_before, link.rows_after));
                }
            }
        }
        let value = self.site.group.with_elements(without_idle_braces(self.rejoined(&elements)));
        Planned { value, rows: state.rows, work: state.work + Work { streamed: 0.0, blocking: state.sunk }, remarks }
    }

    fn written(&self, number: usize, is_reordered: bool) -> Element {
        let mut element = self.items[number].element.clone().into_owned();
        // Freed from its statement, a triple can share a new one with its new neighbours.
        if is_reordered && let ElementKind::Triple(triple) = &mut element.kind {
            triple.statement = Origin::NONE;
        }
        element
    }

    /// The elements, with each filter whose operands still stand together as it was written.
    fn rejoined(&self, elements: &[Element]) -> Vec<Element> {
        let are_parts = |a: &Element, b: &Element| a.id == b.id && a.as_filter().and(b.as_filter()).is_some();
        let rejoin = |parts: &[Element]| {
            let whole = self.site.elements().iter().find(|element| parts.len() > 1 && element.id == parts[0].id);
            let has_all = |whole: &&Element| {
                let conjuncts = whole.as_filter().map_or(&[][..], |condition| condition.conjuncts());
                conjuncts.iter().all(|conjunct| parts.iter().any(|part| part.as_filter() == Some(conjunct)))
            };
            whole.filter(has_all).map_or_else(|| parts.to_vec(), |whole| vec![whole.clone()])
        };
        elements.chunk_by(are_parts).flat_map(rejoin).collect()
    }
}

/// Among those that come close, the first.
fn cheapest(states: impl Iterator<Item = State>) -> Option<State> {
    states.reduce(|best, other| if other.outlook() * LEAST_GAIN < best.outlook() { other } else { best })
}
