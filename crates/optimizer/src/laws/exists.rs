//! Writing a pattern as an `EXISTS` test.

use sparql_estimate::Context;
use sparql_query::model::{
    Element, ElementKind, Expression, ExpressionKind, Group, Term, Triple, VarSet, Variables, Verb,
};
use sparql_query::scope::{Vars, accepts_bindings};

use super::{components, mentioned, pick};

/// `FILTER EXISTS { group }` or `FILTER NOT EXISTS { group }`
pub fn filter(negated: bool, group: Group) -> Element {
    ElementKind::Filter(Expression::from(ExpressionKind::Exists { negated, group })).into()
}

/// Whether `NOT EXISTS` and `MINUS` agree for a pattern that shares these variables with rows in which `certain` are
/// bound. A `MINUS` removes nothing without a shared variable, and an unbound one matches where `EXISTS` looks it up.
pub fn agrees_with_minus(group: &Group, shared: &VarSet, certain: &VarSet) -> bool {
    !shared.is_empty()
        && shared.is_subset(certain)
        && shared.is_subset(&Vars::of_group(group).certain)
        && accepts_bindings(group, shared)
}

/// The test as a chain of `EXISTS` with one triple each, which fixes the order of the lookups. Oxigraph joins the
/// triples within one `EXISTS` without any index. None unless there are several triples, and only triples and filters.
pub fn chained(elements: &[Element], bound: &VarSet, variables: &mut Variables) -> Option<Group> {
    let all_vars = Vars::of_elements(elements);
    let is_plain = |element: &Element| {
        element.as_filter().is_some() || element.as_triple().is_some_and(|triple| !triple.may_have_length_zero())
    };
    if all_vars.fixed || !elements.iter().all(is_plain) {
        return None;
    }
    let mut links = Vec::new();
    for element in elements {
        match element.as_triple().and_then(|triple| spell_out(triple, variables)) {
            Some(triples) => links.extend(triples.into_iter().map(Element::from)),
            None => links.push(element.clone()),
        }
    }
    let is_longer = links.iter().filter(|link| link.as_triple().is_some()).count() > 1;
    // A chain nests one level for each triple.
    (is_longer && links.len() <= 12).then(|| chain(links, bound))
}

/// A path of `/` and `^` as plain triples, linked by new blank nodes. None for any other verb.
pub fn spell_out(triple: &Triple, variables: &mut Variables) -> Option<Vec<Triple>> {
    let Verb::Path(path) = &triple.verb else { return None };
    let steps = path.steps()?;
    let mut from = triple.subject.clone();
    let link = |(index, &(iri, forward)): (usize, &(&sparql_query::model::Iri, bool))| {
        let to = if index + 1 == steps.len() { triple.object.clone() } else { Term::Var(variables.anonymous_blank()) };
        let from = std::mem::replace(&mut from, to.clone());
        let (subject, object) = if forward { (from, to) } else { (to, from) };
        Triple::new(subject, Verb::Iri(iri.clone()), object)
    };
    Some(steps.iter().enumerate().map(link).collect())
}

fn chain(mut links: Vec<Element>, bound: &VarSet) -> Group {
    let looseness = |element: &Element| {
        let triple = element.as_triple()?;
        let is_open = |term: &Term| term.as_var().is_some_and(|var| !bound.contains(var));
        Some((!triple.vars().intersects(bound), triple.vars().minus(bound).len(), is_open(&triple.subject)))
    };
    let Some((_, first)) = links.iter().enumerate().filter_map(|(at, link)| Some((looseness(link)?, at))).min() else {
        return Group::new(links);
    };
    let mut level = vec![links.remove(first)];
    let bound = bound.union(&mentioned(&level[0]));
    let indices: Vec<usize> = (0..links.len()).collect();
    for part in components(&indices, &|at| mentioned(&links[at]), &bound) {
        let part = pick(&links, &part);
        if part.iter().all(|link| link.as_filter().is_some()) {
            level.extend(part);
        } else {
            level.push(filter(false, chain(part, &bound)));
        }
    }
    Group::new(level)
}

/// Whether the store that the advice is for wants its tests [`chained`].
pub fn needs_chains(cx: &Context) -> bool {
    cx.profile().is_some_and(|engine| engine.store().steering.needs_chained_exists)
}
