//! Exchanges a test for each row with a list of the keys that pass it, in either direction.
//!
//! `?a :p ?k FILTER EXISTS { ?b :q ?k }` is `?a :p ?k { SELECT DISTINCT ?k { ?b :q ?k } }`.

use sparql_query::scope::{accepts_bindings, commutes};

use super::exists::{self, agrees_with_minus};
use super::parts::{is_steered, join_early, rename};
use super::prelude::*;
use super::{conjuncts, without_conjunct};

pub fn changes(cx: &Context, site: &Site) -> Vec<Change> {
    if !can_hold_subquery(site) || has_fragile_path(site) {
        return Vec::new();
    }
    let lists = conjuncts(site.elements()).filter_map(|(index, number, test)| as_list(cx, site, (index, number), test));
    lists.chain((0..site.elements().len()).filter_map(|index| as_test(cx, site, index))).collect()
}

fn as_list(cx: &Context, site: &Site, (index, number): (usize, usize), test: &Expression) -> Option<Change> {
    let (body, false) = test.as_exists()? else { return None };
    let keys = Vars::of_group(body).mentioned.intersection(&site.vars.possible.union(&site.outer));
    if !agrees_with_minus(body, &keys, &site.vars.certain) {
        return None;
    }
    let query = cx.edit(site, |elements| {
        let remainder = without_conjunct(&elements[index], number);
        elements.splice(index..=index, remainder);
        join_early(elements, subquery(&keys, true, body.elements.clone()));
    });
    let cause = "The EXISTS ran for every row, though listing all that pass it is less work.";
    Some(Change::new(format!("List the {} that pass", cx.vars(&keys)), cause, query))
}

fn as_test(cx: &Context, site: &Site, index: usize) -> Option<Change> {
    let (elements, vars) = (site.elements(), &site.element_vars[index]);
    // One that a law has made is there for a purpose.
    let select = elements[index].as_subquery().filter(|select| !select.origin.is_none())?;
    let only_lists = (select.is_distinct() || !site.duplicates_matter)
        && !select.is_star()
        && select.columns().iter().all(|column| column.expression.is_none())
        && select.modifiers == Default::default()
        && select.values.is_none();
    let (keys, rest) = (&vars.possible, site.vars_where(|at| at != index));
    // What comes later must find the keys bound without it.
    let is_spared = |at: usize| {
        let certain = site.vars_where(|earlier| earlier < at && earlier != index).certain;
        commutes(vars, &elements[at], &site.element_vars[at], &certain)
    };
    let is_test =
        keys.is_subset(&vars.certain) && keys.is_subset(&rest.certain) && (index + 1..elements.len()).all(is_spared);
    if !only_lists || !is_test || !accepts_bindings(&select.pattern, keys) || is_steered(&elements[index]) {
        return None;
    }
    let (mut base, mut body) = (cx.query.clone(), select.pattern.elements.clone());
    rename(&mut body, &vars.mentioned.minus(keys).intersection(&rest.possible.union(&site.outer)), &mut base.variables);
    let query = base.with_group(site.group.id, |group| group.elements[index] = exists::filter(false, Group::new(body)));
    let cause = "The subquery listed all its values, though only a few had to be tested.";
    Some(Change::new(format!("Test {} with EXISTS", cx.vars(keys)), cause, query))
}
