//! Spells a query out in parts that can each go to a source of their own.

use std::mem::take;

use sparql_query::model::{
    Column, Duplicates, Element, ElementKind, Expression, ExpressionKind, Group, Iri, Origin, Path, PathKind, Select,
    Term, Triple, Values, Variables, Verb,
};
use sparql_query::scope::Vars;

use crate::outside::Outside;

/// `may_subtract`: whether every store that takes part evaluates `MINUS` rightly.
pub(super) fn normalise(group: &mut Group, outer: &Outside, may_subtract: bool, variables: &mut Variables) {
    for element in take(&mut group.elements) {
        split(element, variables, &mut group.elements);
    }
    join_exists(group, outer, may_subtract);
    let visible = Vars::of_group(group).possible.union(&outer.visible);
    for element in &mut group.elements {
        let inherited = match element.kind {
            ElementKind::Service { .. } | ElementKind::Graph { .. } => continue,
            ElementKind::Optional(_) => Outside { visible: visible.clone(), ..outer.clone() },
            ElementKind::Filter(_) | ElementKind::Bind { .. } => {
                Outside { visible: visible.clone(), injected: visible.clone() }
            }
            _ => outer.clone(),
        };
        element.for_each_group_mut(&mut |inner| normalise(inner, &inherited, may_subtract, variables));
    }
}

fn split(element: Element, variables: &mut Variables, parts: &mut Vec<Element>) {
    let origin = element.origin;
    match element.kind {
        ElementKind::Triple(Triple { subject, verb: Verb::Path(path), object, .. }) if can_split(&path) => {
            split_path(subject, path, object, origin, variables, parts);
        }
        ElementKind::Filter(Expression { kind: ExpressionKind::And(conditions), .. }) => {
            for condition in conditions {
                split(ElementKind::Filter(condition).into(), variables, parts);
            }
        }
        ElementKind::Graph { name, group } if is_basic(&group) && group.triples().all(is_single_step) => {
            for inner in group.elements {
                let origin = inner.origin;
                let kind = match inner.kind {
                    ElementKind::Triple(_) => ElementKind::Graph { name: name.clone(), group: Group::new(vec![inner]) },
                    filter => filter,
                };
                parts.push(Element::at(origin, kind));
            }
        }
        ElementKind::Bind { expression: Expression { kind: ExpressionKind::Term(term), .. }, var }
            if term.is_constant() =>
        {
            parts.push(ElementKind::Values(Values::of(var, [term])).into());
        }
        kind => parts.push(Element::at(origin, kind)),
    }
}

pub(super) fn is_single_step(triple: &Triple) -> bool {
    !matches!(triple.verb, Verb::Path(_))
}

fn can_split(path: &Path) -> bool {
    !matches!(path.kind, PathKind::ZeroOrMore(_) | PathKind::OneOrMore(_) | PathKind::ZeroOrOne(_))
}

/// The translation of section 18.2.2.4 of the standard, with `|` as a UNION.
fn split_path(from: Term, path: Path, to: Term, origin: Origin, variables: &mut Variables, parts: &mut Vec<Element>) {
    let verb = match path.kind {
        PathKind::Inverse(inner) => return split_path(to, *inner, from, origin, variables, parts),
        PathKind::Sequence(steps) => {
            let (last, mut from) = (steps.len() - 1, from);
            for (index, step) in steps.into_iter().enumerate() {
                let next = if index == last { to.clone() } else { Term::Var(variables.fresh("step")) };
                split_path(from, step, next.clone(), origin, variables, parts);
                from = next;
            }
            return;
        }
        PathKind::Alternative(choices) => {
            let branches = choices.into_iter().map(|choice| {
                let mut branch = Group::default();
                split_path(from.clone(), choice, to.clone(), origin, variables, &mut branch.elements);
                branch
            });
            return parts.push(ElementKind::Union(branches.collect()).into());
        }
        // Each link is a row, so the predicate is needed to tell a second link from a second copy of the first.
        PathKind::Negated { forward, backward } => {
            let mut ways = Vec::new();
            if !forward.is_empty() || backward.is_empty() {
                ways.push(any_link_but(forward, from.clone(), to.clone(), origin, variables));
            }
            if !backward.is_empty() {
                ways.push(any_link_but(backward, to, from, origin, variables));
            }
            return match ways.as_mut_slice() {
                [only] => parts.append(&mut only.elements),
                _ => parts.push(ElementKind::Union(ways).into()),
            };
        }
        PathKind::Link(iri) => Verb::Iri(iri),
        kind => Verb::Path(Path { kind, origin: path.origin }),
    };
    parts.push(Element::at(origin, ElementKind::Triple(Triple::new(from, verb, to))));
}

fn any_link_but(excluded: Vec<Iri>, from: Term, to: Term, origin: Origin, variables: &mut Variables) -> Group {
    let link = variables.fresh("link");
    let list = excluded.into_iter().map(|iri| Term::Iri(iri).into()).collect();
    let condition = ExpressionKind::In { negated: true, needle: Box::new(link.into()), list };
    let triple = Element::at(origin, ElementKind::Triple(Triple::new(from, Verb::Var(link), to)));
    Group::new(vec![triple, ElementKind::Filter(condition.into()).into()])
}

/// Whether the group holds triples, and otherwise only filters on their variables.
fn is_basic(group: &Group) -> bool {
    let vars = Vars::of_group(group);
    let is_plain = |element: &Element| match &element.kind {
        ElementKind::Triple(triple) => !triple.may_have_length_zero(),
        ElementKind::Filter(condition) => !condition.has_exists(),
        _ => false,
    };
    group.triples().next().is_some()
        && group.elements.iter().all(is_plain)
        && !vars.fixed
        && vars.mentioned.is_subset(&vars.certain)
}

/// Turns `EXISTS` into a join and `NOT EXISTS` into `MINUS`, since stores call a service in an `EXISTS` once a row.
fn join_exists(group: &mut Group, outer: &Outside, may_subtract: bool) {
    let around = Vars::of_group(group);
    let mut replacements: Vec<Element> = Vec::new();
    group.elements.retain(|element| {
        let Some(ExpressionKind::Exists { negated, group: inner }) = element.as_filter().map(|test| &test.kind) else {
            return true;
        };
        let shared = Vars::of_group(inner).mentioned.intersection(&around.possible.union(&outer.visible));
        if (*negated && !may_subtract)
            || !is_basic(inner)
            || shared.is_empty()
            || shared.intersects(&outer.injected)
            || !shared.is_subset(&around.certain)
        {
            return true;
        }
        replacements.push(match negated {
            true => ElementKind::Minus(inner.clone()).into(),
            false => Select::new(Duplicates::Distinct, shared.iter().map(Column::from).collect(), inner.clone()).into(),
        });
        false
    });
    group.elements.extend(replacements);
}
