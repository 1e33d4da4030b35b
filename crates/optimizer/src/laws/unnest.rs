//! Takes away braces and subqueries that only keep the patterns within from being planned with those around.
//!
//! `?a :p ?b { ?b :q ?c OPTIONAL { ?c :r ?d } }` becomes `?a :p ?b . ?b :q ?c OPTIONAL { ?c :r ?d }`, and a `VALUES`
//! after the pattern moves into it.

use super::optionals::can_flatten;
use super::parts::{is_steered, join_early, rename, with_room};
use super::prelude::*;

const CAUSE: &str = "The store evaluated the nested part by itself, without the values that narrow it from outside.";

pub fn changes(cx: &Context, site: &Site) -> Vec<Change> {
    // A value from outside would come to be seen by other parts than before.
    if site.correlated || site.vars.fixed || has_fragile_path(site) {
        return Vec::new();
    }
    let subqueries = (0..site.elements().len()).filter_map(|index| subquery_at(cx, site, index));
    braces(cx, site).into_iter().chain(trailing_values(cx, site)).chain(subqueries).collect()
}

/// Whether the elements of `inner` mean the same in the place of the element at `index`.
fn fits(site: &Site, index: usize, inner: &Group) -> bool {
    // Its filters will apply to the whole group, so they must not come to see anything new.
    let filtered = Vars::of_elements(inner.elements.iter().filter(|element| element.as_filter().is_some())).mentioned;
    let beside = site.vars_where(|at| at != index).possible.union(&site.outer);
    inner.as_select().is_none()
        && can_flatten(site.before(index), inner)
        && filtered.intersection(&beside).is_subset(&Vars::of_group(inner).certain)
}

fn braces(cx: &Context, site: &Site) -> Option<Change> {
    let mut is_changed = false;
    let mut flat = Vec::new();
    for (index, element) in site.elements().iter().enumerate() {
        match &element.kind {
            ElementKind::Group(inner) if fits(site, index, inner) => {
                flat.extend_from_slice(&inner.elements);
                is_changed = true;
            }
            _ => flat.push(element.clone()),
        }
    }
    is_changed.then(|| Change::new("Remove the inner braces", CAUSE, cx.edit(site, |elements| *elements = flat)))
}

fn trailing_values(cx: &Context, site: &Site) -> Option<Change> {
    let (select, block) = (site.select, site.select.values.as_ref()?);
    let vars = Vars::of_element(block);
    // Grouping and HAVING come between the pattern and the block, and the pattern's filters do not see its values.
    let follows_pattern = site.role == Role::Where && !select.is_grouped() && select.modifiers.having.is_empty();
    let filtered = site.vars_where(|at| site.elements()[at].as_filter().is_some()).mentioned;
    if !follows_pattern || vars.fixed || !filtered.intersection(&vars.possible).is_subset(&site.vars.certain) {
        return None;
    }
    let query = cx.edit_select(site, |select| {
        select.pattern.elements = with_room(std::mem::take(&mut select.pattern.elements));
        join_early(&mut select.pattern.elements, block.clone());
        select.values = None;
    });
    Some(Change::new(
        "Move the VALUES into the pattern",
        "The values were joined only after all patterns had been matched.",
        query,
    ))
}

fn subquery_at(cx: &Context, site: &Site, index: usize) -> Option<Change> {
    let element = &site.elements()[index];
    // One that a law has made is there for a purpose.
    let select = element.as_subquery().filter(|select| !select.origin.is_none())?;
    let Head::Select { duplicates, columns } = &select.head else { return None };
    let only_projects = columns.iter().all(|column| column.expression.is_none())
        && select.modifiers == Default::default()
        && select.values.is_none()
        && (*duplicates == Duplicates::Kept || !site.duplicates_matter);
    if !only_projects || !can_hold_subquery(site) || is_steered(element) {
        return None;
    }
    let (mut base, mut pattern) = (cx.query.clone(), select.pattern.clone());
    // Its private variables must stay apart from all others of their name.
    let private = site.element_vars[index].mentioned.minus(&site.element_vars[index].possible);
    let mut elsewhere = site.needed_beyond(index).union(&site.outer);
    cx.ancestors(site).for_each(|around| elsewhere.add(&around.vars.mentioned));
    rename(&mut pattern.elements, &private.intersection(&elsewhere), &mut base.variables);
    if !fits(site, index, &pattern) {
        return None;
    }
    let query = base.with_group(site.group.id, |group| drop(group.elements.splice(index..=index, pattern.elements)));
    Some(Change::new(format!("Merge the subquery for {}", cx.vars(&site.element_vars[index].possible)), CAUSE, query))
}
