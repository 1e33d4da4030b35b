//! Finds two triples that are linked by a variable which nothing else uses.
//!
//! As a path they are shorter, and a store need not keep the variable. Most of today's stores gain little from it. This is
//! heuristic H3 of Loizou, Angles and Groth (2015).
//!
//! Before:
//! ```sparql
//! SELECT ?person ?employer WHERE {
//!   ?person :worksFor ?company .
//!   ?company :name ?employer .
//! }
//! ```
//!
//! After:
//! ```sparql
//! SELECT ?person ?employer WHERE {
//!   ?person :worksFor/:name ?employer .
//! }
//! ```
//!
//! ## Safety
//! `always`: a sequence path keeps the duplicates that the join has.

use sparql_query::model::{Path, PathKind, Verb};

use super::prelude::*;

pub const RULE: Rule =
    Rule { name: RuleName::SequencePath, summary: "Two triples that could be one path", check: Check::Group(check) };

fn check(cx: &Context, site: &Site) -> Option<Advice> {
    let mut slots: Vec<Option<Element>> = Vec::new();
    let (mut links, mut origin) = (VarSet::new(), None);
    for index in 0..site.elements().len() {
        let Some((var, next)) = link_from(cx, site, index) else { continue };
        if slots.is_empty() {
            slots.extend(site.elements().iter().cloned().map(Some));
        }
        // Either triple may already be part of a longer path.
        let find = |is_it: &dyn Fn(&Triple) -> bool| {
            slots.iter().position(|slot| slot.as_ref().and_then(Element::as_triple).is_some_and(is_it))
        };
        let (head, tail) = (find(&|triple| triple.object.is_var(var))?, find(&|triple| triple.subject.is_var(var))?);
        if head == tail {
            continue;
        }
        let second = slots[tail].take()?;
        let (ElementKind::Triple(first), Some(second)) = (&mut slots[head].as_mut()?.kind, second.as_triple()) else {
            return None;
        };
        first.verb = Verb::Path(PathKind::Sequence([parts(&first.verb)?, parts(&second.verb)?].concat()).into());
        first.object = second.object.clone();
        links.insert(var);
        origin.get_or_insert(site.elements()[index].origin.cover(site.elements()[next].origin));
    }
    let origin = origin?;

    let names = cx.vars(&links);
    let query = cx.edit(site, |elements| *elements = slots.into_iter().flatten().collect());
    Advice::new(
        origin,
        format!("{names} only {} one triple to the next", if links.len() == 1 { "links" } else { "link" }),
        format!("A sequence path says the same without {names}, so the store can keep narrower rows."),
    )
    .with(Proposal::new(Variant::Path, "Write it as a path", query))
}

/// The object of the triple at `index` and the one other triple that uses it, as its subject.
fn link_from(cx: &Context, site: &Site, index: usize) -> Option<(Var, usize)> {
    let first = site.elements()[index].as_triple()?;
    let var = first.object.as_var().filter(|&var| !site.needed.contains(var) && !cx.query.variables.is_blank(var))?;
    let others: Vec<usize> =
        (0..site.elements().len()).filter(|&at| at != index && site.element_vars[at].mentioned.contains(var)).collect();
    // A path hides the node between its steps from any third user, and cannot span an OPTIONAL.
    let &[next] = others.as_slice() else { return None };
    if !site.run(index).contains(&next) {
        return None;
    }
    let second = site.elements()[next].as_triple()?;
    let is_chain = second.subject.is_var(var) && !second.object.is_var(var) && !first.subject.is_var(var);
    // `:p/a :Class` reads worse than the two triples.
    (is_chain && second.class().is_none() && first.verb.steps().and(second.verb.steps()).is_some())
        .then_some((var, next))
}

fn parts(verb: &Verb) -> Option<Vec<Path>> {
    match verb {
        Verb::Iri(iri) => Some(vec![PathKind::Link(iri.clone()).into()]),
        Verb::Path(Path { kind: PathKind::Sequence(parts), .. }) => Some(parts.clone()),
        Verb::Path(path) => Some(vec![path.clone()]),
        Verb::Var(_) => None,
    }
}

#[cfg(test)]
mod tests {
    use super::RULE;
    use crate::rules::testing::{assert_quiet, findings};

    #[test]
    fn finds() {
        let queries = ["SELECT ?n { ?c :name ?n . :ann :knows ?b . ?b :knows ?c }"];
        insta::assert_snapshot!(findings(&RULE, "", &queries));
    }

    #[test]
    fn leaves_near_misses_alone() {
        let queries = [
            "SELECT * { ?p :knows ?q . ?q :name ?n }",
            "SELECT ?p { ?p :knows ?q . ?q :name ?n FILTER(?q != ?p) }",
            r#"SELECT ?p { ?p :knows ?q . ?q <bif:contains> "a" }"#,
        ];
        assert_quiet(&RULE, "", &queries);
    }
}
