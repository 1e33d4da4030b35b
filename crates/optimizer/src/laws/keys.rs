//! Lists the distinct values of a variable first, so that what depends on it alone runs once for each.
//!
//! `?s ?p ?o FILTER(f(?s))` becomes `{ SELECT DISTINCT ?s { ?s ?p ?o } } ?s ?p ?o FILTER(f(?s))`. The planner then
//! puts the test before the pattern, which is looked up for the values that pass.

use super::parts::restrictions;
use super::prelude::*;

/// The list is read in full, so each value must stand for at least this many rows.
const LEAST_REPEATS: f64 = 1.8;
/// Where only its values are asked for, a test for each beats the joins if there are this many times fewer.
const FEW_VALUES: f64 = 50.0;

pub fn changes(cx: &Context, site: &Site) -> Vec<Change> {
    if !can_hold_subquery(site) || has_fragile_path(site) {
        return Vec::new();
    }
    let elements = site.elements();
    let mut worked_on = VarSet::new();
    for (element, vars) in elements.iter().zip(&site.element_vars).filter(|(element, _)| !element.is_joined()) {
        let read = |vars: &Vars| vars.mentioned.intersection(&site.vars.certain).single();
        match element.as_filter() {
            Some(condition) => {
                worked_on.extend(condition.conjuncts().iter().filter_map(|test| read(&Vars::of_expression(test))));
            }
            None => worked_on.extend(read(vars)),
        }
    }
    let is_listed_whole = !site.duplicates_matter && !site.outer.intersects(&site.vars.possible);
    let asked_for = if is_listed_whole { site.needed.union(&worked_on) } else { VarSet::new() };
    let mut changes = Vec::new();
    for (index, element) in elements.iter().enumerate() {
        let vars = &site.element_vars[index].certain;
        let is_pattern = element.as_triple().is_some_and(|triple| !triple.matches_empty());
        if !is_pattern || vars.len() < 2 || !vars.intersects(&worked_on.union(&asked_for)) {
            continue;
        }
        let mut source = restrictions(site, vars);
        source.retain(|&at| at != index);
        source.push(index);
        let source = Group::new(pick(elements, &source));
        let rows = cx.estimator.group(&source, cx.graph(site));
        for key in vars.iter() {
            let repeats = rows.count / rows.distinct(key).max(1.0);
            if worked_on.contains(key) && repeats >= LEAST_REPEATS || asked_for.contains(key) && repeats >= FEW_VALUES {
                let list = subquery(&VarSet::of(key), true, source.elements.clone());
                let cause = "The same test was made again for every row that has the same value.";
                let query = cx.edit(site, |all| all.insert(index, list));
                changes.push(Change::new(format!("Test each {} once", cx.var(key)), cause, query));
            }
        }
    }
    changes
}
