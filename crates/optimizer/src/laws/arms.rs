//! Cuts a pattern at a shared variable, and computes one arm by itself.
//!
//! `?x a :A ; :p ?k . ?y a :B ; :q ?k` becomes `?x a :A ; :p ?k { SELECT ?k { ?y a :B ; :q ?k } }`.

use super::components;
use super::parts::{Cut, is_anchor, restrictions};
use super::prelude::*;

const MOST_ARMS: usize = 10;
/// A longer join has so many arms that only those with a constant are tried.
const LONG_JOIN: usize = 10;

pub fn changes(cx: &Context, site: &Site) -> Vec<Change> {
    let change = |members: Vec<usize>| {
        let cut = Cut::new(site, &members)?;
        let columns = cut.columns(&site.needed);
        // The planner decides on a single pattern by itself.
        if columns.is_empty() || cut.inside.len() < 2 {
            return None;
        }
        let hub = cut.vars.possible.intersection(&Vars::of_elements(&cut.outside).possible);
        let own = cx.var(cut.vars.possible.minus(&hub).iter().next().or_else(|| hub.iter().next())?);
        let title = match cx.vars(&hub).as_str() {
            "" => format!("Compute the part with {own} once"),
            shared => format!("Compute the {own} side of {shared} once"),
        };
        let part = subquery(&columns, !site.duplicates_matter && columns != cut.vars.possible, cut.inside.clone());
        let cause = "This part of the pattern was matched again for every row of the rest.";
        Some(Change::new(title, cause, cx.edit(site, |elements| *elements = cut.joined_with(part))))
    };
    of(site).into_iter().filter_map(change).collect()
}

/// The sets of joins that hang on the others by one variable, or by none.
pub fn of(site: &Site) -> Vec<Vec<usize>> {
    if !can_hold_subquery(site) || has_fragile_path(site) {
        return Vec::new();
    }
    let elements = site.elements();
    let joins: Vec<usize> = (0..elements.len()).filter(|&at| elements[at].is_joined()).collect();
    let is_anchored = |arm: &Vec<usize>| arm.iter().any(|&at| is_anchor(&elements[at]));
    let mut arms: Vec<Vec<usize>> = Vec::new();
    for hub in [VarSet::new()].into_iter().chain(site.vars.certain.iter().map(VarSet::of)) {
        let tests = restrictions(site, &hub);
        let rest: Vec<usize> = joins.iter().copied().filter(|at| !tests.contains(at)).collect();
        let parts = components(&rest, &|at| site.element_vars[at].possible.clone(), &hub);
        if parts.len() < 2 {
            continue;
        }
        for mut arm in parts {
            // What narrows the shared variable is the constant that such an arm starts from.
            if !is_anchored(&arm) && (arm.len() > 1 || joins.len() <= LONG_JOIN) {
                arm.extend(&tests);
                arm.sort_unstable();
            }
            let is_done =
                arm.iter().filter_map(|&at| elements[at].as_subquery()).any(|it| it.origin.is_none() || arm.len() == 1);
            if !is_done
                && !arms.contains(&arm)
                && (joins.len() <= LONG_JOIN || is_anchored(&arm) && arm.len() * 2 < joins.len())
            {
                arms.push(arm);
            }
        }
    }
    arms.sort_by_key(|arm| (!is_anchored(arm), arm.len() < 2));
    arms.truncate(MOST_ARMS);
    arms
}
