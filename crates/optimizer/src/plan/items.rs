//! The parts of a group that a plan puts in order, and which orders keep its meaning.

use std::borrow::Cow;

use sparql_query::model::{Element, ElementKind, Term, Var, VarSet};
use sparql_query::scope::{Site, Vars};
use sparql_stores::steering::Prices;

use crate::cost::expression_price;
use crate::laws::{binds_only_nodes, empty_path_ends};

/// A set of items, by their numbers.
pub type Set = u128;

/// An element of the group, or one operand of a filter's `&&`.
pub struct Item<'q> {
    pub element: Cow<'q, Element>,
    /// Where it stands in the group.
    pub index: usize,
    pub vars: Vars,
    /// The variables that must be certain before it.
    pub inputs: VarSet,
    /// The items that must come before it.
    pub after: Set,
    /// For a filter: each variable that it reads, with the items that can bind it.
    awaited: Vec<(Var, Set)>,
    /// The variables that the other items or the surroundings can see.
    pub seen: VarSet,
    /// Whether it only fetches a value that no other item looks at.
    pub is_detail: bool,
    /// A first guess at its price for each row.
    pub price: f64,
    /// How many elements it holds.
    pub size: usize,
}

impl Item<'_> {
    pub fn is_test(&self) -> bool {
        self.element.as_filter().is_some()
    }

    /// Whether it is a filter that makes no lookup.
    pub fn is_plain_test(&self) -> bool {
        self.size == 1 && self.is_test()
    }

    /// Whether it may come next, after the items of `placed` have made `certain` so.
    pub fn is_ready(&self, placed: Set, certain: &VarSet) -> bool {
        self.after & !placed == 0
            && self.inputs.is_subset(certain)
            && self.awaited.iter().all(|&(var, binders)| certain.contains(var) || binders & !placed == 0)
    }
}

/// None if there are more than a [`Set`] holds. Unless `crosses`, only neighbouring joins change places.
pub fn of<'q>(site: &Site<'q>, prices: &Prices, crosses: bool) -> Option<Vec<Item<'q>>> {
    let mut items = Vec::new();
    for (index, element) in site.elements().iter().enumerate() {
        match element.as_filter().map(|condition| condition.conjuncts()) {
            Some(conjuncts @ [_, _, ..]) if !site.element_vars[index].fixed => {
                let parts = conjuncts.iter().map(|part| element.with_kind(ElementKind::Filter(part.clone())));
                items.extend(parts.map(|part| item(Vars::of_element(&part), Cow::Owned(part), index, prices)));
            }
            _ => items.push(item(site.element_vars[index].clone(), Cow::Borrowed(element), index, prices)),
        }
    }
    if items.len() >= Set::BITS as usize {
        return None;
    }
    let set = |items: &[Item], keep: &dyn Fn(&Item) -> bool| -> Set {
        items.iter().zip(0..).filter(|(item, _)| keep(item)).fold(0, |set, (_, number)| set | 1 << number)
    };
    let (mut once, mut shared) = (VarSet::new(), VarSet::new());
    for item in &items {
        shared.add(&once.intersection(&item.vars.mentioned));
        once.add(&item.vars.mentioned);
    }
    for item in items.iter_mut().filter(|item| !item.element.is_joined() && !item.is_test()) {
        item.inputs = item.vars.mentioned.intersection(&site.before(item.index).certain);
    }
    let path_ends: Vec<VarSet> = items.iter().map(|item| empty_path_ends(&item.element)).collect();
    for number in 0..items.len() {
        let own = &items[number];
        let (mut after, mut awaited) = (0, Vec::new());
        if !own.is_test() {
            let conflicts = |earlier: &usize| {
                let other = &items[*earlier];
                !other.is_test()
                    && (must_follow(own, other, crosses)
                        || feeds_empty_path(own, &path_ends[*earlier])
                        || feeds_empty_path(other, &path_ends[number]))
            };
            after = (0..number).filter(conflicts).fold(0, |set, earlier| set | 1 << earlier);
        } else if comes_last(own, site) || !crosses && !own.is_plain_test() {
            after = set(&items, &|other| !other.is_test());
        } else {
            let read = own.vars.mentioned.intersection(&site.vars.possible);
            awaited.extend(read.iter().map(|var| (var, set(&items, &|other| other.vars.possible.contains(var)))));
        }
        let is_detail = is_detail(own, &shared);
        let item = &mut items[number];
        (item.after, item.awaited, item.is_detail) = (after, awaited, is_detail);
        item.seen = item.vars.mentioned.intersection(&shared.union(&site.needed));
    }
    Some(items)
}

fn item<'q>(vars: Vars, element: Cow<'q, Element>, index: usize, prices: &Prices) -> Item<'q> {
    let (mut size, mut price) = (0, 0.0);
    element.walk(&mut |inner| {
        size += 1;
        price += match &inner.kind {
            ElementKind::Triple(_) => prices.lookup + prices.row,
            ElementKind::Filter(expression) | ElementKind::Bind { expression, .. } => {
                expression_price(expression, prices)
            }
            ElementKind::Optional(_) => prices.optional,
            _ => prices.row,
        };
    });
    if element.as_subquery().is_some() {
        price = prices.hashed_row;
    }
    let (inputs, seen) = (VarSet::new(), VarSet::new());
    Item { element, index, vars, inputs, after: 0, awaited: Vec::new(), seen, is_detail: false, price, size }
}

/// Whether `later` must stay after `earlier`. Neither is a filter.
fn must_follow(later: &Item, earlier: &Item, crosses: bool) -> bool {
    if later.vars.fixed || earlier.vars.fixed {
        return true;
    }
    // OPTIONAL, MINUS and BIND look at the row so far, so what binds their other variables must keep its side.
    let is_disturbed = |item: &Item, by: &Item| {
        !item.element.is_joined() && (!crosses || by.vars.possible.intersects(&item.vars.mentioned.minus(&item.inputs)))
    };
    // Several stores get an OPTIONAL or a MINUS wrong that has nothing before it.
    let is_adrift =
        later.inputs.is_empty() && matches!(later.element.kind, ElementKind::Optional(_) | ElementKind::Minus(_));
    is_adrift || is_disturbed(later, earlier) || is_disturbed(earlier, later)
}

/// Stores match a `*` path against any value that they are given, and the standard only against nodes of the graph.
fn feeds_empty_path(item: &Item, ends: &VarSet) -> bool {
    ends.iter().any(|end| item.vars.possible.contains(end) && !binds_only_nodes(&item.element, end))
}

fn is_detail(item: &Item, shared: &VarSet) -> bool {
    match &item.element.kind {
        ElementKind::Triple(triple) => {
            let is_own = |term: &Term| term.as_var().is_some_and(|var| !shared.contains(var));
            triple.predicate().is_some() && is_own(&triple.object) && !is_own(&triple.subject)
        }
        ElementKind::Optional(_) | ElementKind::Bind { .. } => {
            !item.vars.possible.minus(&item.inputs).intersects(shared)
        }
        _ => false,
    }
}

/// A service may bind what it does not mention, and a volatile test must see each row of the whole.
fn comes_last(test: &Item, site: &Site) -> bool {
    test.vars.fixed || site.vars.fixed && !test.vars.mentioned.is_subset(&site.vars.certain)
}
