//! Takes what all branches of a `UNION` share out of it, so that it is read once.
//!
//! `{ A B } UNION { A C }` becomes `A { B } UNION { C }`. Where duplicates do not matter, `{ A FILTER(x) } UNION
//! { A FILTER(y) }` becomes `A FILTER(x || y)`. A `VALUES` that only repeats one from further out goes.

use sparql_query::scope::commutes;

use super::empty_path_ends;
use super::parts::{is_steered, with_room};
use super::prelude::*;

const CAUSE: &str = "Each branch of the UNION read the same pattern again.";

pub fn changes(cx: &Context, site: &Site) -> Vec<Change> {
    let mut changes = Vec::new();
    for (index, element) in site.elements().iter().enumerate() {
        // Stores differ on what an EXISTS fills in where, and two copies of a LIMIT may choose other rows.
        let mut is_steady = !site.correlated && !site.element_vars[index].fixed && !is_steered(element);
        element.walk(&mut |inner| is_steady &= !inner.may_vary());
        match &element.kind {
            ElementKind::Union(branches) if is_steady && branches.iter().all(|branch| branch.as_select().is_none()) => {
                let forms = [
                    ("Test both conditions in one pass", if site.duplicates_matter { None } else { merged(branches) }),
                    ("Read what the branches share once", shared_start(branches)),
                    ("Do the branches' last step once", shared_end(branches)),
                ];
                for (title, form) in forms {
                    let Some(form) = form else { continue };
                    changes.push(Change::new(
                        title,
                        CAUSE,
                        cx.edit(site, |elements| replace(elements, index, form, site)),
                    ));
                }
            }
            ElementKind::Values(_) if is_steady && is_repeated(cx, site, index) => {
                let cause = "It changes no row, and keeps the store from looking the patterns beside it up.";
                changes.push(Change::new(
                    "Drop the repeated VALUES",
                    cause,
                    cx.edit(site, |all| drop(all.remove(index))),
                ));
            }
            _ => {}
        }
    }
    changes
}

/// Puts `form` in the place of a UNION, in braces unless those change nothing.
fn replace(elements: &mut Vec<Element>, index: usize, form: Vec<Element>, site: &Site) {
    if elements.len() == 1 && site.role != Role::Optional || form.iter().all(Element::is_joined) {
        elements.splice(index..=index, form);
    } else {
        elements[index] = ElementKind::Group(Group::new(form)).into();
    }
}

fn merged(branches: &[Group]) -> Option<Vec<Element>> {
    let split = |branch: &Group| -> (Vec<Element>, Vec<Expression>) {
        let patterns = branch.elements.iter().filter(|element| element.as_filter().is_none());
        let tests = branch.elements.iter().filter_map(Element::as_filter).flat_map(Expression::conjuncts);
        (patterns.cloned().collect(), tests.cloned().collect())
    };
    let (patterns, tests): (Vec<_>, Vec<_>) = branches.iter().map(split).unzip();
    if patterns.iter().any(|other| *other != patterns[0]) {
        return None;
    }
    let common: Vec<Expression> =
        tests[0].iter().filter(|test| tests.iter().all(|own| own.contains(test))).cloned().collect();
    let own = |tests: &Vec<Expression>| {
        Expression::all(tests.iter().filter(|test| !common.contains(test)).cloned().collect())
    };
    // A branch without a test of its own lets every row pass.
    let either = tests.iter().map(own).collect::<Option<Vec<_>>>().map(|tests| ExpressionKind::Or(tests).into());
    let filters = common.iter().cloned().chain(either).map(|test| ElementKind::Filter(test).into());
    Some(with_room(patterns.into_iter().next()?).into_iter().chain(filters).collect())
}

fn shared_start(branches: &[Group]) -> Option<Vec<Element>> {
    let (mut shared, mut rests) = (Vec::new(), branches.to_vec());
    for element in branches[0].elements.iter().filter(|element| element.is_joined()) {
        if let Some(shorter) = rests.iter().map(|rest| without(rest, element)).collect() {
            rests = shorter;
            shared.push(element.clone());
        }
    }
    (!shared.is_empty()).then(|| [shared, vec![ElementKind::Union(rests).into()]].concat())
}

/// The branch without a joined element, if joining that afterwards gives the same rows.
fn without(branch: &Group, element: &Element) -> Option<Group> {
    let index = branch.elements.iter().position(|own| own == element)?;
    let (rest, vars) = (omit(&branch.elements, &[index]), Vars::of_element(element));
    let certain = Vars::of_elements(&rest).certain;
    let is_unaffected = |(at, other): (usize, &Element)| {
        let own = Vars::of_element(other);
        let stays_right = match other.as_filter() {
            Some(_) => own.mentioned.intersection(&vars.possible).is_subset(&certain),
            None => at < index || commutes(&vars, other, &own, &Vars::of_elements(&rest[..at]).certain),
        };
        stays_right && !empty_path_ends(other).intersects(&vars.possible)
    };
    let is_right = rest.iter().enumerate().all(is_unaffected) && empty_path_ends(element).is_empty();
    (is_right && !certain.is_empty() && rest.iter().any(Element::is_joined)).then(|| branch.with_elements(rest))
}

fn shared_end(branches: &[Group]) -> Option<Vec<Element>> {
    let last = branches[0].elements.last().filter(|last| !last.is_joined())?;
    let bound = Vars::of_element(last).possible;
    let shorten = |branch: &Group| {
        let (own, rest) = branch.elements.split_last()?;
        // A filter of the branch would no longer see what the step binds.
        let filtered = Vars::of_elements(rest.iter().filter(|element| element.as_filter().is_some())).mentioned;
        let is_right = own == last
            && !rest.is_empty()
            && filtered.intersection(&bound).is_subset(&Vars::of_elements(rest).certain);
        is_right.then(|| branch.with_elements(rest.to_vec()))
    };
    Some(vec![ElementKind::Union(branches.iter().map(shorten).collect::<Option<_>>()?).into(), last.clone()])
}

/// Whether every row that meets this one-row `VALUES` has been joined with the same before, and nothing between reads it.
fn is_repeated(cx: &Context, site: &Site, index: usize) -> bool {
    let (block, vars) = (&site.elements()[index], &site.element_vars[index]);
    if !matches!(&block.kind, ElementKind::Values(values) if values.rows.len() == 1) || vars.certain != vars.possible {
        return false;
    }
    let (mut inner, mut own) = (site, index);
    while matches!(inner.role, Role::Nested | Role::Branch | Role::Optional) {
        let is_read = inner.vars_where(|at| at != own).mentioned.intersects(&vars.possible);
        let (Some((parent, at)), false) = (cx.parent(inner), is_read) else { break };
        if parent.elements()[..at].contains(block) {
            return true;
        }
        (inner, own) = (parent, at);
    }
    false
}
