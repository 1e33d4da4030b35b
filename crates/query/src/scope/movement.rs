//! When a pattern may move, and when it may be evaluated with some of its variables already bound.

use super::Vars;
use crate::model::{Element, ElementKind, Group, VarSet};

/// Whether joining a pattern just before `other` gives the same rows as joining it just after.
///
/// `certain` holds the variables that are certain before both.
pub fn commutes(joined: &Vars, other: &Element, other_vars: &Vars, certain: &VarSet) -> bool {
    match other.kind {
        // A filter applies to the whole group, wherever it stands, and a hint to no row.
        ElementKind::Filter(_) | ElementKind::Hint(_) => true,
        _ if joined.fixed || other_vars.fixed => false,
        _ if other.is_joined() => true,
        // OPTIONAL, MINUS, BIND and LATERAL look at the row so far, so the pattern must not change what they see.
        _ => joined.possible.intersection(&other_vars.mentioned).is_subset(certain),
    }
}

/// Whether evaluating `group` with the variables of `bound` filled in equals joining it with those values.
///
/// That is what makes `EXISTS` agree with a join or a `MINUS`, and lets a pattern move into a group.
pub fn accepts_bindings(group: &Group, bound: &VarSet) -> bool {
    let certain = Vars::of_group(group).certain;
    group.elements.iter().all(|element| match &element.kind {
        // A constant matches a path of length zero even if the graph lacks it. A variable does not.
        ElementKind::Triple(triple) => !(triple.may_have_length_zero() && triple.vars().intersects(bound)),
        ElementKind::Filter(condition) => {
            Vars::of_expression(condition).mentioned.intersection(bound).is_subset(&certain)
        }
        ElementKind::Group(inner) | ElementKind::Graph { group: inner, .. } => accepts_bindings(inner, bound),
        ElementKind::Union(branches) => branches.iter().all(|branch| accepts_bindings(branch, bound)),
        // Stores disagree on what these do with bindings from outside, even ones that they do not mention.
        ElementKind::Minus(_) | ElementKind::Select(_) | ElementKind::Include(_) | ElementKind::Lateral(_) => false,
        _ => !Vars::of_element(element).mentioned.intersects(bound),
    })
}
