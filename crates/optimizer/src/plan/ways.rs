//! The ways to bring one item in: looked up for each row so far, or computed once and joined.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use sparql_estimate::rows::Rows;
use sparql_query::model::{
    Element, ElementKind, Expression, Group, Path, PathKind, Term, Triple, Values, VarSet, Verb,
};
use sparql_query::scope::Vars;

use super::items::Item;
use super::order::{LEAST_GAIN_OF_SUBQUERY, Ordering, State};
use super::{Entry, Remark, Work};
use crate::cost::expression_price;
use crate::laws::empty_path_ends;
use crate::laws::exists::{self, agrees_with_minus};
use crate::laws::parts::{can_look_up, subquery, without_idle_braces};
use crate::laws::presence::as_membership;

pub struct Way {
    pub rows: Rows,
    pub work: Work,
    /// Work that is the same wherever the item stands.
    pub sunk: f64,
    pub rewritten: Option<Rc<Rewritten>>,
}

/// What takes an item's place in the plan.
pub struct Rewritten {
    pub elements: Vec<Element>,
    pub remarks: Vec<Remark>,
}

/// An item with the groups within it planned.
#[derive(Clone)]
struct Inner {
    rewritten: Rc<Rewritten>,
    /// For all the rows that it was planned for.
    work: f64,
    rows: Rows,
    planned_for: f64,
}

/// What has been worked out for one item.
#[derive(Default)]
pub struct Memo {
    alone: OnceCell<Inner>,
    enclosed: OnceCell<Option<Inner>>,
    /// By which of its variables were bound.
    looked_up: RefCell<Vec<(VarSet, Inner)>>,
}

fn rewritten(elements: Vec<Element>, remarks: impl IntoIterator<Item = Remark>) -> Rc<Rewritten> {
    Rc::new(Rewritten { elements, remarks: remarks.into_iter().collect() })
}

impl Inner {
    /// The one group of an `OPTIONAL`, a `MINUS` or an `EXISTS`.
    fn body(&self) -> Group {
        let mut body = Group::default();
        self.rewritten.elements[0].for_each_group(&mut |group| body = group.clone());
        body
    }

    fn written_as(&self, elements: Vec<Element>, remark: Remark) -> Option<Rc<Rewritten>> {
        Some(rewritten(elements, [remark].into_iter().chain(self.rewritten.remarks.iter().cloned())))
    }
}

impl Ordering<'_, '_> {
    /// The cheapest way to bring in the item of this number.
    pub fn way(&self, state: &State, number: usize) -> Way {
        let item = &self.items[number];
        let plain = self.plain_way(state, number);
        let is_first = state.possible.is_empty();
        if !(self.planner.tactics.hashes && self.may_enclose)
            || is_first
            || plain.work.total() + plain.sunk < self.planner.price_of_subquery
        {
            return plain;
        }
        let others = match (&item.element.kind, item.element.as_filter().and_then(Expression::as_exists)) {
            (_, Some((group, true))) => self.other_negations(state, number, group, &plain),
            (ElementKind::Minus(group), _) => self.minus_as_test(state, number, group, &plain).into_iter().collect(),
            _ => self.enclosed_way(state, number).into_iter().collect(),
        };
        let outlook = |way: &Way| way.work.total() + way.sunk + way.rows.count * (state.onward - item.price).max(0.0);
        let own_work = |way: &Way| (way.work.total() + way.sunk) * (LEAST_GAIN_OF_SUBQUERY - 1.0);
        others.into_iter().fold(plain, |best, other| {
            if outlook(&other) + 2.0 * own_work(&other) < outlook(&best) { other } else { best }
        })
    }

    fn after(&self, state: &State, item: &Item, element: &Element) -> Rows {
        self.planner.spend(item.size);
        self.planner.cx.estimator.apply(&state.rows, element, self.graph)
    }

    /// The item as it is written.
    fn plain_way(&self, state: &State, number: usize) -> Way {
        let (item, prices, entering) = (&self.items[number], self.planner.prices, state.rows.count);
        let streamed = |rows, work| Way { rows, work: Work::streamed(work), sunk: 0.0, rewritten: None };
        if item.element.as_subquery().is_some() {
            let inner = self.alone(number);
            self.planner.spend(1);
            return self.joined(state, inner, self.planner.cx.estimator.join(state.rows.clone(), inner.rows.clone()));
        }
        let rows = self.after(state, item, &item.element);
        let count = rows.count;
        match &item.element.kind {
            ElementKind::Triple(triple) => streamed(rows, self.lookups(state, triple, count)),
            ElementKind::Values(values) => self.values_way(state, item, values, rows),
            ElementKind::Filter(expression) | ElementKind::Bind { expression, .. } if item.size == 1 => {
                streamed(rows, entering * expression_price(expression, prices))
            }
            ElementKind::Filter(_) | ElementKind::Bind { .. } => self.tested(state, number, rows),
            ElementKind::Minus(_) => self.subtracted(state, self.alone(number), rows),
            ElementKind::Optional(_) | ElementKind::Union(_) | ElementKind::Group(_) | ElementKind::Graph { .. } => {
                let bound = state.possible.union(&self.entry.bound);
                if !item.vars.mentioned.intersects(&bound) && self.entry.is_alone || !can_look_up(&item.element, &bound)
                {
                    return self.joined(state, self.alone(number), rows);
                }
                let inner = self.looked_up(state, number);
                let start = if item.element.as_optional().is_some() { prices.optional } else { 0.0 };
                let work = entering * (start + inner.work / inner.planned_for);
                Way { rewritten: Some(inner.rewritten), ..streamed(rows, work) }
            }
            _ => streamed(rows, entering.max(count) * item.price),
        }
    }

    /// The work of matching a triple for each row so far.
    fn lookups(&self, state: &State, triple: &Triple, matches: f64) -> f64 {
        let (prices, entering) = (self.planner.prices, state.rows.count);
        let Verb::Path(path) = &triple.verb else { return entering * prices.lookup + matches * prices.row };
        let mut links = 0.0;
        path.for_each_link(&mut |_| links += 1.0);
        let is_bound = |term: &Term| {
            term.as_var().is_none_or(|var| state.possible.contains(var) || self.entry.bound.contains(var))
        };
        let reached = if is_bound(&triple.subject) && is_bound(&triple.object) {
            // The store walks from the subject, and only then sees whether it has met the object.
            let open = Triple { object: Term::Var(self.planner.spare), ..triple.clone() };
            self.planner.spend(1);
            self.planner.cx.estimator.join_triple(&state.rows, &open, self.graph).count
        } else {
            matches
        };
        let repeats = path.any(&|part: &Path| matches!(part.kind, PathKind::ZeroOrMore(_) | PathKind::OneOrMore(_)));
        let per_node = if repeats { prices.lookup + prices.hashed_row } else { prices.lookup * (links - 1.0) / 2.0 };
        entering * prices.lookup * links + reached * (prices.row + per_node)
    }

    fn values_way(&self, state: &State, item: &Item, values: &Values, rows: Rows) -> Way {
        let pairs = state.rows.count * (values.rows.len() as f64).min(10.0);
        let work = Work::streamed(pairs * self.planner.prices.operation);
        // Joined at this place, some stores would start from the block after all.
        let is_test = !self.is_rigid && self.planner.tactics.crosses && item.vars.possible.is_subset(&state.certain);
        let has_no_repeat = || (1..values.rows.len()).all(|at| !values.rows[..at].contains(&values.rows[at]));
        let test = if is_test { as_membership(&item.element).filter(|_| has_no_repeat()) } else { None };
        let test = test.map(|test| rewritten(vec![ElementKind::Filter(test).into()], [Remark::Order]));
        Way { rows, work, sunk: 0.0, rewritten: test }
    }

    /// A part that is computed once, and joined with the rows so far to give `rows`.
    fn joined(&self, state: &State, inner: &Inner, rows: Rows) -> Way {
        let (prices, rewritten) = (self.planner.prices, Some(Rc::clone(&inner.rewritten)));
        if state.possible.is_empty() && self.entry.is_alone {
            let is_all = self.items.iter().filter(|item| !item.is_test()).count() == 1;
            let (streamed, sunk) = if is_all { (inner.work, 0.0) } else { (0.0, inner.work) };
            return Way { rows, work: Work::streamed(streamed), sunk, rewritten };
        }
        let pairs = if self.planner.cx.steering().has_hash_join { 0.0 } else { state.rows.count * inner.rows.count };
        let streamed = state.rows.count * prices.hashed_row + rows.count * prices.row + pairs * prices.minus_pair;
        Way {
            rows,
            work: Work { streamed, blocking: inner.rows.count * prices.hashed_row },
            sunk: inner.work,
            rewritten,
        }
    }

    fn subtracted(&self, state: &State, inner: &Inner, rows: Rows) -> Way {
        let mut way = self.joined(state, inner, rows);
        if self.planner.cx.steering().has_hash_join {
            way.work.streamed += state.rows.count * inner.rows.count * self.planner.prices.minus_pair;
        }
        way
    }

    /// The item with each of its groups planned for `entry`.
    fn inner(&self, element: &Element, entry: &Entry) -> Inner {
        let (mut element, mut work, mut remarks) = (element.clone(), 0.0, Vec::new());
        let mut rows: Option<Rows> = None;
        element.for_each_group_mut(&mut |group| {
            let mut planned = self.planner.group(group, entry);
            planned.rows.count += rows.as_ref().map_or(0.0, |earlier| earlier.count);
            (*group, work, rows) = (planned.value, work + planned.work.total(), Some(planned.rows));
            remarks.extend(planned.remarks);
        });
        let rows = rows.unwrap_or_else(Rows::unit);
        Inner { rewritten: rewritten(vec![element], remarks), work, rows, planned_for: entry.rows.count.max(1.0) }
    }

    fn alone(&self, number: usize) -> &Inner {
        let element = &self.items[number].element;
        self.memos[number].alone.get_or_init(|| self.inner(element, &Entry::alone(self.planner.prices.hashed_row)))
    }

    fn looked_up(&self, state: &State, number: usize) -> Inner {
        let item = &self.items[number];
        let bound = state.possible.union(&self.entry.bound).intersection(&item.vars.mentioned);
        let mut known = self.memos[number].looked_up.borrow_mut();
        if let Some((_, inner)) = known.iter().find(|(key, _)| *key == bound) {
            return inner.clone();
        }
        let entry = Entry { rows: state.rows.clone(), bound: bound.clone(), is_alone: false, onward: 0.0 };
        let inner = self.inner(&item.element, &entry);
        known.push((bound, inner.clone()));
        inner
    }

    /// An expression with `EXISTS`, which leaves `rows`.
    fn tested(&self, state: &State, number: usize, rows: Rows) -> Way {
        let (inner, prices, entering) = (self.looked_up(state, number), self.planner.prices, state.rows.count);
        let passing = (rows.count / entering).min(1.0);
        let is_positive =
            self.items[number].element.as_filter().and_then(Expression::as_exists).is_some_and(|it| !it.1);
        let matched = if is_positive { passing } else { 1.0 - passing };
        // A row with a match stops at the first. One without goes through all its candidates.
        let matches_each = (inner.rows.count / (inner.planned_for * matched).max(1.0)).max(1.0);
        let per_row = inner.work / inner.planned_for * (1.0 - matched + matched / matches_each);
        let work = Work::streamed(entering * (prices.exists + per_row.max(prices.lookup)));
        Way { rows, work, sunk: 0.0, rewritten: Some(inner.rewritten) }
    }

    /// The item in a subquery of its own.
    fn enclosed_way(&self, state: &State, number: usize) -> Option<Way> {
        let item = &self.items[number];
        if !item.vars.certain.union(&item.inputs).intersects(&state.certain) {
            return None;
        }
        let inner = self.memos[number].enclosed.get_or_init(|| self.enclosed(number)).as_ref()?;
        let rows = match item.element.kind {
            ElementKind::Optional(_) => self.after(state, item, &inner.rewritten.elements[0]),
            _ => self.planner.cx.estimator.join(state.rows.clone(), inner.rows.clone()),
        };
        self.planner.spend(1);
        let mut way = self.joined(state, inner, rows);
        way.work.blocking += std::mem::take(&mut way.sunk) + self.planner.price_of_subquery;
        Some(way)
    }

    fn enclosed(&self, number: usize) -> Option<Inner> {
        let (item, prices) = (&self.items[number], self.planner.prices);
        let columns = item.vars.possible.intersection(&item.seen);
        // By itself, a `*` path would no longer be matched against values that are no nodes.
        if columns.is_empty() || !empty_path_ends(&item.element).is_empty() || item.element.as_subquery().is_some() {
            return None;
        }
        let is_distinct = !self.site.duplicates_matter && columns != item.vars.possible;
        let (element, work, remarks) = match &item.element.kind {
            ElementKind::Triple(triple) => {
                let start = State::alone();
                let matches = self.planner.cx.estimator.join_triple(&start.rows, triple, self.graph).count;
                (
                    subquery(&columns, is_distinct, vec![item.element.clone().into_owned()]),
                    self.lookups(&start, triple, matches),
                    &[][..],
                )
            }
            ElementKind::Union(_) | ElementKind::Graph { .. } => {
                let inner = self.alone(number);
                (
                    subquery(&columns, is_distinct, inner.rewritten.elements.clone()),
                    inner.work,
                    &inner.rewritten.remarks[..],
                )
            }
            ElementKind::Optional(group) if group.as_select().is_none() && has_local_filters(group, &item.seen) => {
                let inner = self.alone(number);
                (subquery(&columns, is_distinct, inner.body().elements), inner.work, &inner.rewritten.remarks[..])
            }
            _ => return None,
        };
        self.planner.spend(item.size);
        let rows = self.planner.cx.estimator.apply(&Rows::unit(), &element, self.graph);
        let element = match item.element.kind {
            ElementKind::Optional(_) => ElementKind::Optional(Group::new(without_idle_braces(vec![element]))).into(),
            _ => element,
        };
        let work = work * if is_distinct { 1.0 + prices.hashed_row / prices.lookup } else { 1.0 };
        let remark = Remark::Apart(item.element.clone().into_owned(), 0.0);
        Some(Inner {
            rewritten: rewritten(vec![element], [remark].into_iter().chain(remarks.iter().cloned())),
            work,
            rows,
            planned_for: 1.0,
        })
    }

    /// The variables by which a negated pattern is tied to the group, if all its forms agree at this place.
    fn negation_keys(&self, state: &State, item: &Item, group: &Group) -> Option<VarSet> {
        let keys = item.vars.mentioned.intersection(&self.site.vars.possible.union(&self.site.outer));
        let is_tied_as_before = item.is_test() || keys == item.inputs;
        (is_tied_as_before && agrees_with_minus(group, &keys, &state.certain)).then_some(keys)
    }

    fn other_negations(&self, state: &State, number: usize, group: &Group, plain: &Way) -> Vec<Way> {
        let (item, prices) = (&self.items[number], self.planner.prices);
        let Some(keys) = self.negation_keys(state, item, group) else { return Vec::new() };
        let inner = self.alone(number);
        let mut minus = self.subtracted(state, inner, plain.rows.clone());
        minus.work.blocking += std::mem::take(&mut minus.sunk);
        minus.rewritten = inner.written_as(vec![ElementKind::Minus(inner.body()).into()], Remark::Minus);
        let mut ways = vec![minus];

        // The OPTIONAL binds its own variables in the group, where nothing else may see them.
        let own = item.vars.mentioned.minus(&keys);
        let witness = Vars::of_group(group).certain.intersection(&own).iter().next();
        if let (Some(witness), [_], false) = (witness, group.elements.as_slice(), own.intersects(&item.seen)) {
            let inner = self.looked_up(state, number);
            let unbound = ElementKind::Filter(Expression::call("BOUND", vec![witness.into()]).negated());
            let elements = vec![ElementKind::Optional(inner.body()).into(), unbound.into()];
            let work = Work::streamed(state.rows.count * (prices.optional + inner.work / inner.planned_for));
            ways.push(Way {
                rows: plain.rows.clone(),
                work,
                sunk: 0.0,
                rewritten: inner.written_as(elements, Remark::Unbound),
            });
        }
        ways
    }

    fn minus_as_test(&self, state: &State, number: usize, group: &Group, plain: &Way) -> Option<Way> {
        self.negation_keys(state, &self.items[number], group)?;
        let (way, inner) = (self.tested(state, number, plain.rows.clone()), self.looked_up(state, number));
        Some(Way { rewritten: inner.written_as(vec![exists::filter(true, inner.body())], Remark::NotExists), ..way })
    }
}

/// Whether the filters of an `OPTIONAL` read nothing from its left side that it does not bind itself.
fn has_local_filters(group: &Group, seen: &VarSet) -> bool {
    let filtered = Vars::of_elements(group.elements.iter().filter(|element| element.as_filter().is_some())).mentioned;
    filtered.intersection(seen).is_subset(&Vars::of_group(group).certain)
}
