//! Spells a path out, so that its steps can be planned like other patterns.
//!
//! `?a :p/:q* ?b` becomes `?a :p ?node . ?node :q* ?b`, and `?a :p|:q ?b` a `UNION`. Where duplicates do not matter,
//! `:p/:q?` becomes `:p|:p/:q`.

use sparql_query::model::{Path, PathKind, Variables};

use super::prelude::*;

const MOST_ALTERNATIVES: usize = 8;

type Spelling = fn(&Triple, &Path, &mut Variables) -> Option<Vec<Element>>;

pub fn changes(cx: &Context, site: &Site) -> Vec<Change> {
    let sequence = "A store follows a path from its start, though a later step may be the narrow one.";
    let alternative = "The store did not use its indexes for a path with alternatives.";
    let optional = "The step that may be left out made the store ignore the path's bound ends.";
    let mut spellings: Vec<(&str, &'static str, Spelling)> = vec![
        ("Write the steps of the path as triples", sequence, steps),
        ("Write the alternatives as a UNION", alternative, branches),
    ];
    // A `?` step gives each pair of ends once, and its two alternatives may both give it.
    if !site.duplicates_matter {
        spellings.push(("Spell out the ? step", optional, without_optional_step));
    }
    let spell = |(title, cause, spelling): (&str, &'static str, Spelling)| {
        let (mut base, mut spelled, mut is_changed) = (cx.query.clone(), Vec::new(), false);
        for (element, vars) in site.elements().iter().zip(&site.element_vars) {
            let parts = match element.as_triple() {
                // The ends of a path that can be empty match other values than those of its steps.
                Some(triple @ Triple { verb: Verb::Path(path), .. }) if !path.matches_empty() => {
                    spelling(triple, path, &mut base.variables)
                        .filter(|parts| !vars.fixed && !Vars::of_elements(parts).fixed)
                }
                _ => None,
            };
            is_changed |= parts.is_some();
            spelled.extend(parts.unwrap_or_else(|| vec![element.clone()]));
        }
        is_changed.then(|| Change::new(title, cause, base.with_group(site.group.id, |group| group.elements = spelled)))
    };
    let has_path = site.group.triples().any(|triple| matches!(triple.verb, Verb::Path(_)));
    if has_path { spellings.into_iter().filter_map(spell).collect() } else { Vec::new() }
}

fn triple(subject: &Term, path: &Path, object: &Term) -> Element {
    match &path.kind {
        PathKind::Link(iri) => Triple::new(subject.clone(), Verb::Iri(iri.clone()), object.clone()).into(),
        PathKind::Inverse(inner) if !matches!(object, Term::Literal(_)) => triple(object, inner, subject),
        _ => Triple::new(subject.clone(), Verb::Path(path.clone()), object.clone()).into(),
    }
}

fn steps(whole: &Triple, path: &Path, variables: &mut Variables) -> Option<Vec<Element>> {
    let PathKind::Sequence(parts) = &path.kind else { return None };
    let mut from = whole.subject.clone();
    let step = |(number, part): (usize, &Path)| {
        let to = if number + 1 == parts.len() { whole.object.clone() } else { Term::Var(variables.fresh("node")) };
        triple(&std::mem::replace(&mut from, to.clone()), part, &to)
    };
    Some(parts.iter().enumerate().map(step).collect())
}

fn branches(whole: &Triple, path: &Path, _: &mut Variables) -> Option<Vec<Element>> {
    let PathKind::Alternative(options) = &path.kind else { return None };
    let branch = |option: &Path| Group::new(vec![triple(&whole.subject, option, &whole.object)]);
    (options.len() <= MOST_ALTERNATIVES).then(|| vec![ElementKind::Union(options.iter().map(branch).collect()).into()])
}

fn without_optional_step(whole: &Triple, path: &Path, _: &mut Variables) -> Option<Vec<Element>> {
    let PathKind::Sequence(parts) = &path.kind else { return None };
    let (at, step) = parts.iter().enumerate().find_map(|(at, part)| Some((at, required(part)?)))?;
    let sequence = |middle: &[Path]| {
        let mut steps = [&parts[..at], middle, &parts[at + 1..]].concat();
        if steps.len() == 1 { steps.remove(0) } else { PathKind::Sequence(steps).into() }
    };
    let either = PathKind::Alternative(vec![sequence(&[]), sequence(&[step])]).into();
    Some(vec![triple(&whole.subject, &either, &whole.object)])
}

/// The step of `step?` or `^step?`.
fn required(part: &Path) -> Option<Path> {
    match &part.kind {
        PathKind::ZeroOrOne(step) => Some((**step).clone()),
        PathKind::Inverse(inner) => Some(PathKind::Inverse(Box::new(required(inner)?)).into()),
        _ => None,
    }
}
