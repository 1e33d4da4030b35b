//! Writing a variable's known values into the patterns that use it.

use std::ops::Range;

use sparql_query::model::{Element, ElementKind, Term, Values, Var, VarSet};
use sparql_query::scope::{Site, Vars};

use super::{mentioned, touches_empty_path};

/// The run in which a pattern first makes `var` certain, if nothing before that run touches it. Keeping only the rows
/// with some values of `var` is then the same in that run as at the end of the group.
pub fn binding_run(site: &Site, var: Var) -> Option<Range<usize>> {
    let binds = |(element, vars): (&Element, &Vars)| element.as_filter().is_none() && vars.possible.contains(var);
    let first = site.elements().iter().zip(&site.element_vars).position(binds)?;
    let (element, vars) = (&site.elements()[first], &site.element_vars[first]);
    // An OPTIONAL or a BIND would keep the rows with other values, and a `*` path would match a value that is no node.
    if !element.is_joined() || vars.fixed || touches_empty_path(site.elements(), &VarSet::of(var)) {
        return None;
    }
    let run = site.run(first);
    site.before(run.end).certain.contains(var).then_some(run)
}

/// The element with `value` for `var`, if that is the same for rows in which `var` has that value. Triples and the
/// blocks that only join them qualify; anything else must not mention `var`.
pub fn with_constant(element: &Element, var: Var, value: &Term) -> Option<Element> {
    fn takes(element: &Element, var: Var, value: &Term) -> bool {
        let all = |group: &sparql_query::model::Group| group.elements.iter().all(|inner| takes(inner, var, value));
        match &element.kind {
            ElementKind::Triple(triple) => triple.can_take(var, value),
            ElementKind::Group(group) => all(group),
            ElementKind::Graph { name, group } => all(group) && (!name.is_var(var) || value.as_iri().is_some()),
            ElementKind::Union(branches) => branches.iter().all(all),
            // A `MINUS` may share its other variables only, but those are then what it shared before.
            _ => !mentioned(element).contains(var),
        }
    }
    let vars = Vars::of_element(element);
    if !vars.mentioned.contains(var) || vars.fixed || !takes(element, var, value) {
        return None;
    }
    let mut changed = element.clone();
    changed.replace(var, value);
    // Written out, a magic predicate is computed and no longer looked up.
    Some(changed).filter(|changed| !Vars::of_element(changed).fixed)
}

/// `BIND(value AS ?var)` if nothing in `before` binds the variable, else the `VALUES` that means the same.
pub fn binding(before: &[Element], var: Var, value: Term) -> Element {
    if Vars::of_elements(before).possible.contains(var) {
        ElementKind::Values(Values::of(var, [value])).into()
    } else {
        ElementKind::Bind { expression: value.into(), var }.into()
    }
}

/// Where in a run to put something that follows its patterns: before the filters that end it.
pub fn end_of_patterns(elements: &[Element], run: &Range<usize>) -> usize {
    run.clone().rfind(|&index| elements[index].as_filter().is_none()).map_or(run.start, |index| index + 1)
}
