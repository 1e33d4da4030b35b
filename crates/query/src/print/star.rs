//! Keeps the columns of `*`, and their order, when a change to the pattern would alter them.

use sparql_stores::Engine;

use crate::model::{Column, Element, ElementKind, Head, Query, Select, Term, Var, VarSet, Variables, Verb};
use crate::scope::Vars;

/// Spells out each `*` that would now stand for other variables than before, or for another order on `engine`.
///
/// The standard gives the columns no order. Some stores sort them by name, as we do where none is named. The others
/// follow the text.
pub(super) fn keep_columns(original: &Query, changed: &mut Query, engine: Option<Engine>) {
    let mut stars: Vec<&Select> = Vec::new();
    original.walk(&mut |element| {
        if let ElementKind::Select(select) = &element.kind {
            stars.extend(Some(&**select).filter(|select| select.is_star()));
        }
    });
    stars.extend(Some(&original.body).filter(|body| body.is_star()));
    if stars.is_empty() {
        return;
    }
    let variables = changed.variables.clone();
    changed.walk_selects_mut(&mut |select| {
        let Some(star) = stars.iter().find(|star| select.is_star() && star.id == select.id) else {
            return;
        };
        let (mut before, mut after) = (columns(star, &original.variables), columns(select, &variables));
        let is_answer = star.id == original.body.id && matches!(star.head, Head::Select { .. });
        if !is_answer || engine.is_none_or(|engine| engine.store().steering.sorts_star_columns) {
            [&mut before, &mut after].into_iter().for_each(|vars| vars.sort_by_key(|&var| variables.name(var)));
        }
        match &mut select.head {
            _ if before == after => {}
            Head::Select { columns, .. } => columns.extend(before.into_iter().map(Column::from)),
            Head::Describe { targets } => targets.extend(before.into_iter().map(Term::Var)),
            Head::Ask | Head::Construct { .. } => {}
        }
    });
}

/// The variables that `*` stands for, in the order in which the text first binds them.
fn columns(select: &Select, variables: &Variables) -> Vec<Var> {
    let mut bound = Vec::new();
    select.pattern.elements.iter().chain(&select.values).for_each(|element| list_bound(element, variables, &mut bound));
    let mut seen = VarSet::new();
    bound.retain(|&var| {
        let is_new = !seen.contains(var);
        seen.insert(var);
        is_new && !variables.is_blank(var)
    });
    bound
}

fn list_bound(element: &Element, variables: &Variables, bound: &mut Vec<Var>) {
    match &element.kind {
        ElementKind::Triple(triple) => {
            let verb = if let Verb::Var(var) = triple.verb { Some(var) } else { None };
            bound.extend([triple.subject.as_var(), verb, triple.object.as_var()].into_iter().flatten());
        }
        ElementKind::Select(select) if select.is_star() => bound.extend(columns(select, variables)),
        ElementKind::Select(select) => bound.extend(select.columns().iter().map(|column| column.var)),
        ElementKind::Values(values) => bound.extend(&values.vars),
        ElementKind::Filter(_)
        | ElementKind::Minus(_)
        | ElementKind::Bind { .. }
        | ElementKind::Include(_)
        | ElementKind::Opaque(_) => {
            bound.extend(Vars::of_element(element).possible.iter());
        }
        kind => {
            if let ElementKind::Graph { name, .. } = kind {
                bound.extend(name.as_var());
            }
            element.for_each_group(&mut |group| {
                group.elements.iter().for_each(|inner| list_bound(inner, variables, bound));
            });
        }
    }
}
