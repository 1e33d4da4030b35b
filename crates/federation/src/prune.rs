//! Join-aware pruning: a source is dropped where its nodes cannot meet those of a pattern that must match too.
//!
//! The idea is that of Saleem and Ngonga Ngomo's HiBISCuS, with IRI prefixes in place of authorities.

use sparql_catalog::SubjectIndex;
use sparql_query::model::{ElementKind, Var, VarSet};
use sparql_query::scope::Vars;

use crate::nodes::{Bound, Nodes};
use crate::sources::{Part, Pattern};

/// `inherited` holds of every row that reaches the answer.
pub(super) fn prune(parts: &mut [Part], inherited: &[Bound], subjects: &SubjectIndex) {
    let bounds = loop {
        let bounds: Vec<Bound> =
            inherited.iter().cloned().chain(parts.iter().flat_map(|part| bounds_of(part, subjects))).collect();
        let mut changed = false;
        for pattern in parts.iter_mut().filter_map(|part| part.pattern.as_mut()) {
            let before = pattern.routes.len();
            pattern.routes.retain(|route| route.ends.iter().all(|end| is_within(end, &bounds, Nodes::may_meet)));
            changed |= pattern.routes.len() < before;
        }
        if !changed {
            break bounds;
        }
    };
    if is_empty(parts) {
        return parts.iter_mut().for_each(clear);
    }

    let bound_by = |parts: &[Part]| {
        Vars::of_elements(parts.iter().filter(|part| part.groups.is_empty()).map(|part| &part.element)).certain
    };
    for index in 0..parts.len() {
        // OPTIONAL, MINUS and EXISTS are only limited in the variables that are sure to be bound when they are reached.
        let visible: Option<VarSet> = match parts[index].element.kind {
            ElementKind::Group(_) | ElementKind::Union(_) => None,
            ElementKind::Optional(_) | ElementKind::Minus(_) | ElementKind::Bind { .. } => {
                Some(bound_by(&parts[..index]))
            }
            ElementKind::Filter(_) => Some(bound_by(parts)),
            _ => Some(VarSet::new()),
        };
        let is_visible = |(var, _): &&Bound| visible.as_ref().is_none_or(|visible| visible.contains(*var));
        let part = &mut parts[index];
        for group in &mut part.groups {
            prune(group, &bounds.iter().filter(is_visible).cloned().collect::<Vec<_>>(), subjects);
        }
        if let Some(pattern) = &mut part.pattern {
            let ends = pattern.routes.iter().flat_map(|route| &route.ends);
            let joins =
                ends.filter(|end| end.1.blanks == Some(true) && is_within(end, &bounds, Nodes::may_share_blank));
            pattern.blank_joins.extend(joins.map(|(var, _)| *var));
        }
    }
    if is_empty(parts) {
        parts.iter_mut().for_each(clear);
    }
}

/// Whether the group needs a pattern that no source matches.
pub(super) fn is_empty(parts: &[Part]) -> bool {
    parts.iter().any(|part| match part.element.kind {
        ElementKind::Group(_) | ElementKind::Union(_) => part.groups.iter().all(|group| is_empty(group)),
        _ => part.pattern.as_ref().is_some_and(|pattern| pattern.routes.is_empty()),
    })
}

fn clear(part: &mut Part) {
    part.pattern.iter_mut().for_each(|pattern| pattern.routes.clear());
    part.groups.iter_mut().flatten().for_each(clear);
}

fn is_within((var, nodes): &(Var, Nodes), bounds: &[Bound], meet: fn(&Nodes, &Nodes) -> bool) -> bool {
    bounds.iter().filter(|(bounded, _)| bounded == var).all(|(_, sets)| sets.iter().any(|set| meet(nodes, set)))
}

fn bounds_of(part: &Part, subjects: &SubjectIndex) -> Vec<Bound> {
    let certain = || Vars::of_element(&part.element).certain;
    match (&part.element.kind, &part.pattern) {
        (_, Some(pattern)) => certain().iter().map(|var| (var, values_of(pattern, var))).collect(),
        (ElementKind::Values(values), _) => {
            let column = |index: usize| {
                Nodes::constants(values.rows.iter().filter_map(|row| row[index].as_ref()), Some(subjects))
            };
            let certain = certain();
            let given = values.vars.iter().enumerate().filter(|(_, var)| certain.contains(**var));
            given.map(|(index, var)| (*var, vec![column(index)])).collect()
        }
        _ => Vec::new(),
    }
}

/// The variable's possible values on each route.
fn values_of(pattern: &Pattern, var: Var) -> Vec<Nodes> {
    let on_route = |route: &super::sources::Route| {
        let end = route.ends.iter().find(|(end, _)| *end == var);
        end.map_or_else(|| Nodes::any(route.source), |(_, nodes)| nodes.clone())
    };
    pattern.routes.iter().map(on_route).collect()
}
