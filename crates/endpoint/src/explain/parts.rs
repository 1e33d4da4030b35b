//! The order in which a group is put together: from its most selective pattern outwards, each step joined to the last.
//!
//! Only the choice of elements follows this order. A probe keeps them in the order of the text, so that the store
//! plans it much as it plans the whole.

use sparql_estimate::Context;
use sparql_estimate::rows::Rows;
use sparql_query::model::{Element, ElementKind, Expression, HintScope, VarSet};
use sparql_query::scope::{Site, is_label_service, is_magic};

/// Ordering takes time in the square of the length, so a longer group is put together as it is written.
const LONGEST_ORDERED: usize = 150;

pub(super) struct Part<'q> {
    pub element: &'q Element,
    /// Its place in the group, and those of the elements that mean nothing without it.
    pub indices: Vec<usize>,
    /// The estimated rows once it is added.
    pub estimate: Rows,
    /// The estimated rows that it has by itself, if it binds any.
    pub alone: f64,
    /// Whether it shares a variable with the steps before it.
    pub is_connected: bool,
}

/// What comes first among the elements that are ready.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Turn {
    /// Nearly every store runs a filter as early as it can.
    Test,
    Assignment,
    Search,
    Join,
    /// An OPTIONAL that binds what a later join needs.
    Bridge,
    UnconnectedJoin,
    Extra,
    CostlyTest,
    Labels,
}

pub(super) fn is_plain_test(element: &Element) -> bool {
    element.as_filter().is_some_and(|test| !test.has_exists())
}

/// The hints that steer the group as a whole, which every probe keeps.
pub(super) fn standing_hints(site: &Site) -> Vec<usize> {
    let stands = |at: &usize| site.elements()[*at].as_hint().is_some_and(|hint| hint.scope != HintScope::Prior);
    (0..site.elements().len()).filter(stands).collect()
}

/// `entering` are the estimated rows for which the group is evaluated, and `bound` their variables.
pub(super) fn of<'q>(cx: &Context, site: &Site<'q>, entering: &Rows, bound: &VarSet) -> Vec<Part<'q>> {
    let (elements, graph) = (site.elements(), cx.graph(site));
    let mut waiting = units(site);
    let (mut parts, mut rows, mut bound) = (Vec::new(), entering.clone(), bound.clone());
    while !waiting.is_empty() {
        let after = |unit: &[usize]| {
            unit.iter().fold(rows.clone(), |rows, &at| cx.estimator.apply(&rows, &elements[at], graph))
        };
        let rank = |(position, unit): (usize, &Vec<usize>)| {
            let turn = turn(site, unit[0], &waiting, &bound)?;
            let is_join = turn == Turn::Join || turn == Turn::UnconnectedJoin;
            Some((turn, if is_join { after(unit).count } else { 0.0 }, position))
        };
        let considered = if elements.len() > LONGEST_ORDERED || site.is_ordered { 0 } else { waiting.len() };
        let ranks = waiting.iter().enumerate().take(considered).filter_map(rank);
        let best = ranks.reduce(|best, other| if other < best { other } else { best });
        let indices = waiting.remove(best.map_or(0, |(.., position)| position));
        let (element, vars) = (&elements[indices[0]], site.vars_where(|at| indices.contains(&at)));
        let estimate = after(&indices);
        let alone = if element.is_joined() { cx.rows(site, std::slice::from_ref(element)) } else { 0.0 };
        let is_connected = vars.mentioned.intersects(&bound);
        bound.add(&vars.possible);
        rows = estimate.clone();
        parts.push(Part { element, indices, estimate, alone, is_connected });
    }
    parts
}

/// Each element with the hints on it. A search and its settings, which stand as triples, are one.
fn units(site: &Site) -> Vec<Vec<usize>> {
    let is_search = |at: usize| site.elements()[at].as_triple().is_some_and(is_magic);
    let mut units: Vec<Vec<usize>> = Vec::new();
    for (index, element) in site.elements().iter().enumerate() {
        let holder = match element.as_hint() {
            Some(hint) if hint.scope != HintScope::Prior => continue,
            Some(_) => units.len().checked_sub(1),
            None if is_search(index) => units.iter().position(|unit| is_search(unit[0])),
            None => None,
        };
        match holder {
            Some(holder) => units[holder].push(index),
            None => units.push(vec![index]),
        }
    }
    units
}

/// None while it waits for a variable.
fn turn(site: &Site, index: usize, waiting: &[Vec<usize>], bound: &VarSet) -> Option<Turn> {
    let (element, vars) = (&site.elements()[index], &site.element_vars[index]);
    let others = || waiting.iter().map(|unit| unit[0]).filter(|&other| other != index);
    if element.as_triple().is_some_and(is_magic) {
        return Some(Turn::Search);
    }
    if element.is_joined() {
        return Some(if vars.mentioned.intersects(bound) { Turn::Join } else { Turn::UnconnectedJoin });
    }
    let lacking = vars.mentioned.minus(bound);
    let mut binders = others().filter(|&other| other < index || element.as_filter().is_some());
    if binders.any(|other| site.element_vars[other].possible.intersects(&lacking)) {
        return None;
    }
    let feeds =
        |other: usize| site.elements()[other].is_joined() && site.element_vars[other].possible.intersects(&lacking);
    Some(match &element.kind {
        ElementKind::Filter(test) | ElementKind::Bind { expression: test, .. } if Expression::has_exists(test) => {
            Turn::CostlyTest
        }
        ElementKind::Filter(_) => Turn::Test,
        ElementKind::Bind { .. } => Turn::Assignment,
        _ if is_label_service(element) => Turn::Labels,
        _ if others().any(feeds) => Turn::Bridge,
        _ => Turn::Extra,
    })
}
