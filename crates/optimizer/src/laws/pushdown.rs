//! Brings what narrows a group into its braces, branches, subqueries, `OPTIONAL`s and `MINUS`es.
//!
//! Filters, constants, `VALUES` and patterns that only test a value go in as they are. Longer restrictions go in as a
//! subquery that lists the keys which they allow. In a grouped subquery, only its keys can be narrowed.

use super::parts::{
    is_anchor, is_plain_triple, is_steered, join_early, reads_only, restrictions, take_filters, with_room,
};
use super::prelude::*;
use super::{components, empty_path_ends};

const CAUSE: &str =
    "The nested part was computed for all of the data, and only then cut down to the few rows that count.";

pub fn changes(cx: &Context, site: &Site) -> Vec<Change> {
    // Filled in from outside, a variable may have a value that the restriction never sees.
    if site.correlated || has_fragile_path(site) {
        return Vec::new();
    }
    let mut changes = Vec::new();
    for (index, element) in site.elements().iter().enumerate() {
        let Some(keys) = keys(site, index) else { continue };
        let name = match element.kind {
            ElementKind::Optional(_) => "OPTIONAL",
            ElementKind::Minus(_) => "MINUS",
            ElementKind::Union(_) => "UNION",
            ElementKind::Graph { .. } => "GRAPH",
            _ if element.as_subquery().is_some() => "subquery",
            _ => "braces",
        };
        let forms = [(direct(site, index, &keys), "Narrow"), (listed(site, index, &keys), "List")];
        for (form, verb) in forms {
            let Some((elements, narrowed)) = form else { continue };
            let title = format!("{verb} {} inside the {name}", cx.vars(&narrowed));
            changes.push(Change::new(title, CAUSE, cx.edit(site, |old| *old = elements)));
        }
    }
    changes
}

/// The variables on which the element at `index` may be narrowed.
fn keys(site: &Site, index: usize) -> Option<VarSet> {
    let element = &site.elements()[index];
    let mut keys = match element.kind {
        ElementKind::Group(_) | ElementKind::Union(_) | ElementKind::Graph { .. } => site.vars.certain.clone(),
        // A row whose key is still unbound would be matched with all.
        ElementKind::Optional(_) | ElementKind::Minus(_) => site.before(index).certain.clone(),
        _ => return None,
    };
    element.for_each_group(&mut |group| keys = keys.intersection(&open_vars(group)));
    let keys = keys.minus(&empty_path_ends(element));
    // A subquery that a law has made has taken along what narrows it, or is meant to be read whole.
    if element.as_subquery().is_some_and(|select| select.origin.is_none()) {
        return None;
    }
    (!keys.is_empty() && !site.element_vars[index].fixed && !is_steered(element)).then_some(keys)
}

/// The variables that every row of the group has, with the value that its pattern gave them.
fn open_vars(group: &Group) -> VarSet {
    let certain = Vars::of_group(group).certain;
    let Some(select) = group.as_select() else { return certain };
    // A LIMIT would pick other rows from the narrowed ones.
    if select.modifiers.is_sliced() || select.values.is_some() {
        return VarSet::new();
    }
    certain
        .minus(&select.columns().iter().filter(|column| column.expression.is_some()).map(|column| column.var).collect())
}

/// Adds the restrictions that each group of the element lacks. Returns whether there were any.
fn narrow(element: &mut Element, restrictions: &[Element]) -> bool {
    let mut is_changed = false;
    element.for_each_group_mut(&mut |group| {
        let elements = if group.as_select().is_some() {
            let Some(select) = group.as_select_mut() else { return };
            &mut select.pattern.elements
        } else {
            &mut group.elements
        };
        for restriction in restrictions {
            if elements.contains(restriction) {
                continue;
            }
            *elements = with_room(std::mem::take(elements));
            match restriction.kind {
                ElementKind::Filter(_) => elements.push(restriction.clone()),
                _ => join_early(elements, restriction.clone()),
            }
            is_changed = true;
        }
    });
    is_changed
}

fn direct(site: &Site, index: usize, keys: &VarSet) -> Option<(Vec<Element>, VarSet)> {
    let (all, mut target) = (site.elements(), site.elements()[index].clone());
    // In another graph, a pattern would match other triples.
    let is_graph = matches!(target.kind, ElementKind::Graph { .. });
    let keeps_counts = |element: &Element| match &element.kind {
        ElementKind::Values(values) => (1..values.rows.len()).all(|at| !values.rows[..at].contains(&values.rows[at])),
        _ => !is_graph,
    };
    let mut pushed: Vec<Element> = pick(all, &restrictions(site, keys)).into_iter().filter(keeps_counts).collect();
    pushed.extend(all[..index].iter().filter_map(|element| match &element.kind {
        ElementKind::Bind { expression, var } if keys.contains(*var) => {
            let iri = expression.as_term().filter(|term| term.as_iri().is_some_and(|iri| !iri.is_parameter()))?;
            Some(Element::from(ElementKind::Values(Values::of(*var, [iri.clone()]))))
        }
        _ => None,
    }));
    let is_pushed = |test: &Expression| {
        let captured = Vars::of_expression(test).mentioned.intersection(&site.element_vars[index].mentioned);
        reads_only(site, test, keys) && captured.is_subset(keys) && !(is_graph && test.has_exists())
    };
    let (mut before, mut after) = (all[..index].to_vec(), all[index + 1..].to_vec());
    pushed.extend([take_filters(&mut before, &is_pushed), take_filters(&mut after, &is_pushed)].concat());
    if !narrow(&mut target, &pushed) {
        return None;
    }
    // An OPTIONAL or a MINUS keeps the rows that the filter would drop, so there it stays outside too.
    if !target.is_joined() {
        (before, after) = (all[..index].to_vec(), all[index + 1..].to_vec());
    }
    Some(([before, vec![target], after].concat(), Vars::of_elements(&pushed).mentioned.intersection(keys)))
}

fn listed(site: &Site, index: usize, keys: &VarSet) -> Option<(Vec<Element>, VarSet)> {
    let all = site.elements();
    if !can_hold_subquery(site) || matches!(all[index].kind, ElementKind::Graph { .. }) {
        return None;
    }
    let is_plain = |at: &usize| {
        let own = &site.element_vars[*at];
        let is_path = all[*at].as_triple().is_some_and(|triple| !triple.matches_empty());
        is_plain_triple(&all[*at])
            || is_path
            || matches!(all[*at].kind, ElementKind::Values(_)) && own.certain == own.possible
    };
    let plain: Vec<usize> = (0..all.len()).filter(is_plain).collect();
    let touches_keys = |part: &Vec<usize>| site.vars_where(|at| part.contains(&at)).certain.intersects(keys);
    let mut part = components(&plain, &|at| site.element_vars[at].possible.clone(), &VarSet::new())
        .into_iter()
        .find(touches_keys)?;
    let bound = site.vars_where(|at| part.contains(&at)).certain;
    let filters = take_filters(&mut all.to_vec(), &|test| reads_only(site, test, &bound));
    // What only fetches details would make the list no shorter.
    let used = Vars::of_elements(&filters).mentioned.union(keys);
    while let Some(detail) = (0..part.len()).find(|&position| {
        let others = site.vars_where(|at| at != part[position] && part.contains(&at)).possible;
        let own = site.element_vars[part[position]].possible.minus(&others);
        !is_anchor(&all[part[position]]) && !own.is_empty() && !own.intersects(&used)
    }) {
        part.remove(detail);
    }
    let vars = site.vars_where(|at| part.contains(&at)).certain;
    let is_narrow = !filters.is_empty() || part.iter().any(|&at| is_anchor(&all[at]));
    let keeps_tested = Vars::of_elements(&filters).mentioned.intersection(&bound).is_subset(&vars);
    if !is_narrow || !keeps_tested || vars.is_subset(keys) || !vars.intersects(keys) {
        return None;
    }
    let (mut elements, listed) = (all.to_vec(), vars.intersection(keys));
    let list = subquery(&listed, true, [pick(all, &part), filters].concat());
    narrow(&mut elements[index], &[list]).then_some((elements, listed))
}
