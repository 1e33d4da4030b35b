//! Changes to the model that keep its answers, each with the conditions under which it is right. No law knows a store.
//!
//! [`Law`] lists those that the search combines. The public modules hold what rules, laws and the planner share.

mod arms;
mod catalogue;
mod computed_key;
pub mod constants;
mod counting;
mod equality;
pub mod exists;
mod extreme;
mod factor;
mod graphs;
pub mod grouping;
pub mod implied;
mod keys;
pub mod normal;
mod one_scan;
pub mod optionals;
pub mod parts;
mod paths;
pub mod presence;
mod pushdown;
mod self_join;
mod semijoin;
mod sorting;
mod unnest;
mod value_lookup;

pub use catalogue::{Change, Law};
use sparql_query::model::{Element, ElementKind, Expression, ExpressionKind, Var, VarSet, Verb};
use sparql_query::scope::Vars;

/// What nearly every law uses.
mod prelude {
    pub use sparql_estimate::Context;
    pub use sparql_query::model::{
        Column, Comparison, Duplicates, Element, ElementKind, Expression, ExpressionKind, Group, Head, Term, Triple,
        Values, Var, VarSet, Verb,
    };
    pub use sparql_query::scope::{Role, Site, Vars};

    pub use super::parts::{can_hold_subquery, has_fragile_path, subquery};
    pub use super::{Change, mentioned, omit, pick};
}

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

/// The variables at the ends of the paths, at any depth, that can match without following a link.
pub fn empty_path_ends(element: &Element) -> VarSet {
    let mut ends = VarSet::new();
    element.walk(&mut |inner| {
        if let Some(triple) = inner.as_triple().filter(|triple| triple.matches_empty()) {
            ends.add(&triple.vars());
        }
    });
    ends
}

/// Whether every value that the element gives to `var` is a subject or an object in the graph.
pub fn binds_only_nodes(element: &Element, var: Var) -> bool {
    let mut is_node = true;
    element.walk(&mut |inner| {
        is_node &= match &inner.kind {
            ElementKind::Triple(triple) => {
                let is_from_constant = triple.matches_empty() && triple.vars() == VarSet::of(var);
                triple.verb != Verb::Var(var) && !is_from_constant
            }
            ElementKind::Select(select) => {
                let is_computed =
                    select.columns().iter().any(|column| column.var == var && column.expression.is_some());
                let is_named_key = select.modifiers.group_by.iter().any(|key| key.alias == Some(var));
                !is_computed && !is_named_key && !Vars::of_elements(&select.values).possible.contains(var)
            }
            ElementKind::Filter(_)
            | ElementKind::Optional(_)
            | ElementKind::Minus(_)
            | ElementKind::Union(_)
            | ElementKind::Group(_)
            | ElementKind::Lateral(_) => true,
            _ => !Vars::of_element(inner).possible.contains(var),
        };
    });
    is_node
}

/// Each operand of each filter in the group: the filter's index, the operand's number, and the operand.
pub fn conjuncts(elements: &[Element]) -> impl Iterator<Item = (usize, usize, &Expression)> {
    let filters = elements.iter().enumerate().filter_map(|(index, element)| Some((index, element.as_filter()?)));
    filters
        .flat_map(|(index, filter)| filter.conjuncts().iter().enumerate().map(move |(number, it)| (index, number, it)))
}
