//! Plans every group of a query, given the rows that enter it.
//!
//! A plan is a query in standard SPARQL that is meant to be read literally: each element is looked up for the rows
//! before it, each filter runs where it stands, and each subquery is computed once and joined. The
//! [`writers`](crate::writers) then make a store read it so.

mod items;
mod order;
mod remark;
mod ways;

use std::cell::Cell;
use std::ops::Add;

pub use remark::Remark;
use sparql_estimate::Context;
use sparql_estimate::rows::Rows;
use sparql_query::model::{Element, ElementKind, Group, Head, Query, Select, Var, VarSet};
use sparql_query::scope::Vars;
use sparql_stores::steering::Prices;

use crate::cost::expression_price;

/// What a plan may do beyond ordering its lookups.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tactics {
    pub reorders: bool,
    /// Move joins across `OPTIONAL`, `MINUS` and `BIND`, and run an `EXISTS` before the end of its group.
    pub crosses: bool,
    /// Drop duplicates on the way, so that what follows runs once for each key.
    pub deduplicates: bool,
    /// Compute a part by itself and join it, and choose among the forms of negation.
    pub hashes: bool,
    /// Take the second best start, in case the estimates mislead.
    pub dissents: bool,
    /// How many starts to try.
    pub starts: usize,
}

impl Tactics {
    /// Only prices the text as it stands.
    pub const WRITTEN: Self = Self { reorders: false, ..Self::STORE };
    /// What a store with statistics does by itself.
    pub const STORE: Self = Self { crosses: false, starts: 2, ..Self::LOOKUPS };
    pub const LOOKUPS: Self =
        Self { reorders: true, crosses: true, deduplicates: false, hashes: false, dissents: false, starts: 6 };
    pub const KEYS: Self = Self { deduplicates: true, ..Self::LOOKUPS };
    pub const ALL: Self = Self { hashes: true, ..Self::KEYS };
    pub const DISSENT: Self = Self { dissents: true, ..Self::ALL };
    /// For comparing many forms of a query.
    pub const QUICK: Self = Self { starts: 3, ..Self::ALL };
}

pub struct Plan {
    pub query: Query,
    /// In the units of [`Prices`].
    pub cost: f64,
    /// What it does otherwise than the text that it was made from.
    pub remarks: Vec<Remark>,
    /// How many estimates it took.
    pub effort: usize,
}

/// Past this many estimates, the groups that remain keep their order. Planning takes exponential time in their depth.
const MOST_EFFORT: usize = 40_000;

/// What a store takes to set a subquery up.
const PRICE_OF_SUBQUERY: f64 = 300.0;
/// The share of the whole cost that a subquery must save to be worth reading.
const WORTH_OF_SUBQUERY: f64 = 0.06;

pub fn plan(cx: &Context, tactics: Tactics) -> Plan {
    let is_final = tactics.deduplicates && tactics != Tactics::QUICK;
    let whole = if is_final { plan_at(cx, Tactics::QUICK, PRICE_OF_SUBQUERY).cost } else { 0.0 };
    plan_at(cx, tactics, PRICE_OF_SUBQUERY.max(whole * WORTH_OF_SUBQUERY))
}

fn plan_at(cx: &Context, tactics: Tactics, price_of_subquery: f64) -> Plan {
    let mut query = cx.query.clone();
    let spare = query.variables.clone().anonymous_blank();
    let planner =
        Planner { cx, prices: &cx.steering().prices, tactics, price_of_subquery, spare, effort: Cell::new(0) };
    let (mut cost, mut remarks) = (0.0, Vec::new());
    for named in &mut query.named_subqueries {
        let planned = planner.group(&named.group, &Entry::alone(0.0));
        (named.group, cost) = (planned.value, cost + planned.work.total());
        remarks.extend(planned.remarks);
    }
    let body = planner.select(&cx.query.body);
    let cells = body.rows.count * width(&cx.query.body) as f64;
    query.body = body.value;
    remarks.extend(body.remarks);
    Plan {
        query,
        cost: cost + body.work.total() + cells * planner.prices.output_cell,
        remarks,
        effort: planner.effort.get(),
    }
}

/// The terms that each row of the answer takes.
fn width(select: &Select) -> usize {
    match &select.head {
        Head::Construct { template, .. } => 3 * template.elements.len(),
        _ => Vars::of_select(select).possible.len().max(1),
    }
}

/// For each row. A sort compares it about a dozen times, and most stores work out its first key anew each time.
fn sorting_price(select: &Select, prices: &Prices) -> f64 {
    let Some(key) = select.modifiers.order_by.first() else { return 0.0 };
    let computes_key = |element: &Element| matches!(element.kind, ElementKind::Bind { var, .. } if key.expression.as_var() == Some(var));
    let is_stored = !select.pattern.elements.iter().any(computes_key);
    let computing = (expression_price(&key.expression, prices) - prices.term).max(0.0);
    let comparisons = if select.modifiers.limit.is_some() { 6.0 } else { 12.0 };
    comparisons * (prices.comparison + computing + if is_stored { prices.stored_key } else { 0.0 })
}

struct Planner<'c> {
    cx: &'c Context<'c>,
    prices: &'static Prices,
    tactics: Tactics,
    price_of_subquery: f64,
    /// A variable that the query does not have.
    spare: Var,
    effort: Cell<usize>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Work {
    /// It ends as soon as enough rows have been found.
    streamed: f64,
    /// It is done in full before the first row.
    blocking: f64,
}

impl Work {
    fn streamed(streamed: f64) -> Self {
        Self { streamed, blocking: 0.0 }
    }

    fn total(self) -> f64 {
        self.streamed + self.blocking
    }
}

impl Add for Work {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { streamed: self.streamed + other.streamed, blocking: self.blocking + other.blocking }
    }
}

/// The rows that a group is evaluated for.
struct Entry {
    rows: Rows,
    bound: VarSet,
    /// Whether it is evaluated just once. If not, a subquery in it would stop the store from looking it up.
    is_alone: bool,
    /// The price of each row that leaves it.
    onward: f64,
}

impl Entry {
    fn alone(onward: f64) -> Self {
        Self { rows: Rows::unit(), bound: VarSet::new(), is_alone: true, onward }
    }
}

struct Planned<T> {
    value: T,
    rows: Rows,
    work: Work,
    remarks: Vec<Remark>,
}

impl Planner<'_> {
    fn spend(&self, estimates: usize) {
        self.effort.set(self.effort.get() + estimates);
    }

    fn is_exhausted(&self) -> bool {
        self.effort.get() > MOST_EFFORT
    }

    fn group(&self, group: &Group, entry: &Entry) -> Planned<Group> {
        if let Some(select) = group.as_select() {
            return self.subquery(group, select, entry);
        }
        match self.cx.site(group.id).and_then(|site| order::Ordering::new(self, site, entry)) {
            Some(ordering) => ordering.best(),
            None => self.unplanned(group, entry),
        }
    }

    /// A group that is too long to plan, or that another endpoint evaluates.
    fn unplanned(&self, group: &Group, entry: &Entry) -> Planned<Group> {
        let graph = self.cx.site(group.id).map(|site| self.cx.graph(site)).unwrap_or_default();
        let rows = self.cx.estimator.join(entry.rows.clone(), self.cx.estimator.group(group, graph));
        let work = Work::streamed(rows.count.max(entry.rows.count) * group.elements.len() as f64 * self.prices.lookup);
        Planned { value: group.clone(), rows, work, remarks: Vec::new() }
    }

    fn subquery(&self, group: &Group, select: &Select, entry: &Entry) -> Planned<Group> {
        let Planned { value, work, remarks, .. } = self.select(select);
        let graph = self.cx.site(group.id).map(|site| self.cx.graph(site)).unwrap_or_default();
        self.spend(select.pattern.elements.len());
        let rows = self.cx.estimator.apply(&entry.rows, &group.elements[0], graph);
        let element: Element = group.elements[0].with_kind(ElementKind::Select(Box::new(value)));
        Planned { value: group.with_elements(vec![element]), rows, work, remarks }
    }

    /// Of the rows that it gives, only the count is right.
    fn select(&self, select: &Select) -> Planned<Select> {
        let (prices, modifiers) = (self.prices, &select.modifiers);
        let sorting = sorting_price(select, prices);
        let computed = select.columns().iter().filter_map(|column| column.expression.as_ref());
        let computing: f64 = computed.map(|expression| expression_price(expression, prices)).sum();
        let merging = if select.is_grouped() || select.is_distinct() { prices.hashed_row } else { 0.0 };
        let onward = computing + merging + if select.is_grouped() { 0.0 } else { sorting };

        let Planned { value: pattern, mut rows, mut work, remarks } =
            self.group(&select.pattern, &Entry::alone(onward));
        work.streamed += rows.count * onward;
        if select.is_grouped() {
            let keys = modifiers.group_by.iter().map(|key| Vars::of_expression(&key.expression).mentioned);
            rows = rows.project_distinct(&keys.fold(VarSet::new(), |all, key| all.union(&key)));
            let having: f64 = modifiers.having.iter().map(|condition| expression_price(condition, prices)).sum();
            work.streamed += rows.count * (having + sorting);
        } else if select.is_distinct() && !select.is_star() {
            rows = rows.project_distinct(&Vars::outside_pattern(select).mentioned);
        }
        if select.is_grouped() || !modifiers.order_by.is_empty() {
            work = Work { streamed: 0.0, blocking: work.total() };
        }
        let wanted = match select.head {
            Head::Ask => Some(1),
            _ => modifiers.limit.map(|limit| limit.saturating_add(modifiers.offset.unwrap_or(0))),
        };
        if let Some(wanted) = wanted.map(|wanted| wanted as f64).filter(|wanted| *wanted < rows.count) {
            work.streamed *= wanted / rows.count;
            rows.count = wanted;
        }
        let value = Select {
            pattern,
            head: select.head.clone(),
            modifiers: modifiers.clone(),
            values: select.values.clone(),
            ..*select
        };
        Planned { value, rows, work, remarks }
    }
}
