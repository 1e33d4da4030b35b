//! Changes to the model that several rules and the planner make, each with the conditions under which it is right.

pub mod constants;
pub mod exists;
pub mod grouping;
pub mod implied;
pub mod optionals;
pub mod presence;

use sparql_query::model::{Element, ElementKind, Expression, ExpressionKind, VarSet};
use sparql_query::scope::Vars;

/// What remains of a filter without one operand of its top-level `&&`.
pub fn without_conjunct(filter: &Element, conjunct: usize) -> Option<Element> {
    let mut rest = filter.as_filter()?.conjuncts().to_vec();
    rest.remove(conjunct);
    let condition: Expression = if rest.len() > 1 { ExpressionKind::And(rest).into() } else { rest.pop()? };
    Some(filter.with_kind(ElementKind::Filter(condition)))
}

/// Splits the items at `indices` into the sets that are connected by variables outside `ignored`.
pub fn components(indices: &[usize], vars_of: &dyn Fn(usize) -> VarSet, ignored: &VarSet) -> Vec<Vec<usize>> {
    let mut found: Vec<(VarSet, Vec<usize>)> = Vec::new();
    for &index in indices {
        let mut merged = (vars_of(index).minus(ignored), vec![index]);
        let own = merged.0.clone();
        for (vars, members) in found.extract_if(.., |(vars, _)| vars.intersects(&own)) {
            merged.0.add(&vars);
            merged.1.extend(members);
        }
        merged.1.sort();
        found.push(merged);
    }
    found.sort_by_key(|(_, members)| members[0]);
    found.into_iter().map(|(_, members)| members).collect()
}

/// Copies of the elements at `indices`.
pub fn pick(elements: &[Element], indices: &[usize]) -> Vec<Element> {
    indices.iter().map(|&index| elements[index].clone()).collect()
}

/// Copies of the elements that are not at `indices`.
pub fn omit(elements: &[Element], indices: &[usize]) -> Vec<Element> {
    elements.iter().enumerate().filter(|(index, _)| !indices.contains(index)).map(|(_, kept)| kept.clone()).collect()
}

/// Whether a `*` or `?` path at any depth touches these variables. Stores match such a path against values from
/// outside even where the standard does not, so nothing that binds them may move relative to it.
pub fn touches_empty_path(elements: &[Element], vars: &VarSet) -> bool {
    let mut found = false;
    for element in elements {
        element.walk(&mut |inner| {
            found |=
                inner.as_triple().is_some_and(|triple| triple.may_have_length_zero() && triple.vars().intersects(vars));
        });
    }
    found
}

pub fn mentioned(element: &Element) -> VarSet {
    Vars::of_element(element).mentioned
}
