//! Finds an `OPTIONAL` that always matches, because the statistics show that everything before it has what it asks for.
//!
//! A store evaluates an `OPTIONAL` after what precedes it and cannot reorder across it. A required pattern can be joined
//! wherever it is cheapest. This is heuristic H1 of Loizou, Angles and Groth (2015).
//!
//! ```trig
//! :ann a :Person ; :name "Ann" ; :mail "a" .
//! :bob a :Person ; :name "Bob" .
//! ```
//!
//! Before:
//! ```sparql
//! SELECT * WHERE {
//!   ?person a :Person .
//!   OPTIONAL { ?person :name ?name }
//!   OPTIONAL { ?person :mail ?mail }
//! }
//! ```
//!
//! After:
//! ```sparql
//! SELECT * WHERE {
//!   ?person a :Person .
//!   ?person :name ?name .
//!   OPTIONAL { ?person :mail ?mail }
//! }
//! ```
//!
//! ## Safety
//! `on-this-data`: a resource that is added later without the property would drop out of the answer. `always` for a `*`
//! or `?` path, which matches its own start.

use sparql_catalog::Feature;
use sparql_estimate::facts::{Fact, Known, feature_of};
use sparql_optimizer::laws::{exists, optionals};
use sparql_stores::wikibase;

use super::prelude::*;

pub const RULE: Rule = Rule {
    name: RuleName::RedundantOptional,
    summary: "An OPTIONAL that always matches on this data",
    check: Check::Element(check),
};

fn check<'a>(cx: &'a Context<'a>, site: &'a Site<'a>, index: usize) -> Option<Advice> {
    let element = &site.elements()[index];
    // A value from outside need not have the match that the statistics promise.
    if site.correlated {
        return None;
    }
    let group = element.as_optional()?;
    let left = site.before(index);
    // The facts say nothing of a row that lacks the variable.
    if !site.element_vars[index].mentioned.intersection(&left.possible).is_subset(&left.certain) {
        return None;
    }
    if !keeps_every_match(left, group) {
        return None;
    }
    let triples: Vec<&Triple> = group.triples().collect();
    let is_empty_path = optionals::matches_its_start(site, index);
    let facts = (is_empty_path.then(Vec::new))
        .or_else(|| counted(cx, site, index, &triples))
        .or_else(|| Some(vec![probe(cx, site, index, group)?]))?;
    let joined = optionals::as_join(site, index)?;

    let reason = match facts.as_slice() {
        [] if is_empty_path => "a * or ? path always leads from a node to itself".to_owned(),
        [] => "the patterns before it already ask for the same".to_owned(),
        facts => words::list(facts.iter().map(|fact| fact.statement.clone())),
    };
    let is_certain = facts.iter().all(Fact::is_proven);
    let query = cx.edit(site, |elements| drop(elements.splice(index..=index, joined)));
    Advice::new(
        element.origin,
        format!("This OPTIONAL {}: {reason}", if is_certain { "always matches" } else { "may be needless" }),
        "So no row is left without a match. A store cannot reorder joins across an OPTIONAL, \
         but it can join a required pattern wherever that is cheapest.",
    )
    .with(Proposal::new(Variant::Required, "Make the pattern required", query).given(facts))
}

/// Whether each match of the group's triples yields a row: the rest may add to it, but neither remove nor contradict it.
fn keeps_every_match(left: &Vars, group: &Group) -> bool {
    let (mut before, mut added) = (VarSet::new(), VarSet::new());
    let keeps = |element: &Element| match &element.kind {
        ElementKind::Triple(triple) => {
            before.add(&triple.vars());
            !triple.vars().intersects(&added)
        }
        ElementKind::Optional(_) | ElementKind::Bind { .. } => {
            added.add(&Vars::of_element(element).possible.minus(&before));
            true
        }
        _ => false,
    };
    group.triples().next().is_some() && group.elements.iter().all(keeps) && optionals::can_flatten(left, group)
}

/// Proves the triples one by one, outwards from the variables that are already bound.
fn counted<'a>(cx: &'a Context<'a>, site: &'a Site<'a>, index: usize, triples: &[&'a Triple]) -> Option<Vec<Fact>> {
    let data = cx.data(site)?;
    let anchors = site.before(index).certain.intersection(&site.element_vars[index].mentioned);
    let mut nodes: Vec<(Var, Known)> = anchors.iter().map(|var| (var, cx.known(site, var, &[]))).collect();
    let (mut pending, mut facts) = (triples.to_vec(), Vec::new());
    while !pending.is_empty() {
        let known_at = |term: &Term| nodes.iter().position(|(var, _)| term.is_var(*var));
        let next =
            pending.iter().position(|triple| known_at(&triple.subject).or(known_at(&triple.object)).is_some())?;
        let triple = pending.remove(next);
        let mut steps = triple.verb.steps()?;
        let (start, far) = match (known_at(&triple.subject), known_at(&triple.object)) {
            (Some(start), None) => (start, &triple.object),
            (None, Some(start)) => {
                steps = steps.into_iter().rev().map(|(iri, forward)| (iri, !forward)).collect();
                (start, &triple.subject)
            }
            _ => return None,
        };
        if let Some(class) = triple.class().filter(|class| class.is_absolute()) {
            facts.extend(data.all_have(&nodes[start].1, Feature::Class(class.as_str()))?);
            continue;
        }
        let mut known = nodes[start].1.clone();
        for step in steps {
            facts.extend(data.all_have(&known, feature_of(step)?)?);
            known = known.across(step);
        }
        nodes.push((far.as_var()?, known));
    }
    Some(facts)
}

/// Asks the endpoint about this very pattern, which may be narrower than any class that the statistics count.
fn probe(cx: &Context, site: &Site, index: usize, group: &Group) -> Option<Fact> {
    let is_plain = |element: &&Element| element.is_joined();
    let mut violation: Vec<Element> = site.elements()[..index].iter().filter(is_plain).cloned().collect();
    let (left, right) = (Vars::of_elements(&violation), Vars::of_group(group));
    let shared = right.mentioned.intersection(&site.before(index).possible);
    let required = Group::new(group.elements.iter().filter(is_plain).cloned().collect());
    // Otherwise the check would ask about other rows than the OPTIONAL is given.
    if left.fixed || shared.is_empty() || !shared.is_subset(&left.certain) || !accepts_bindings(&required, &shared) {
        return None;
    }
    let statement = format!("every row has a match for {}", cx.quote(&required.elements));
    violation.push(exists::filter(true, required));
    // Every item has these, though a lexeme or a property may not.
    let is_on_items = |triple: &Triple| triple.predicate().is_some_and(|iri| wikibase::is_on_every_item(iri.as_str()));
    if group
        .triples()
        .all(|triple| is_on_items(triple) && triple.subject.as_var().is_some_and(|it| shared.contains(it)))
    {
        return Fact::likely(cx, site, format!("every item has exactly one, so {statement}"), &violation);
    }
    Fact::probe(cx, site, statement, &violation)
}

#[cfg(test)]
mod tests {
    use super::RULE;
    use crate::rules::speed::PEOPLE;
    use crate::rules::testing::{assert_quiet, findings};

    #[test]
    fn finds() {
        let queries = [
            "SELECT * { ?p a :Person OPTIONAL { ?p :name ?n OPTIONAL { ?p :mail ?m } } }",
            "SELECT * { ?p :knows ?q OPTIONAL { ?q :name ?n } }",
            "SELECT * { :ann a :Person OPTIONAL { :ann :knows* ?q OPTIONAL { ?q :mail ?m } } }",
        ];
        insta::assert_snapshot!(findings(&RULE, PEOPLE, &queries));
    }

    #[test]
    fn leaves_near_misses_alone() {
        let queries = [
            "SELECT * { ?p a :Person OPTIONAL { ?p :age ?a } }",
            "SELECT * { ?p :age ?a OPTIONAL { ?p :name ?n } }",
            "SELECT * { ?p :age ?a OPTIONAL { :nobody :knows* ?q } }",
            "SELECT * { ?p :age ?a ; :mail ?q OPTIONAL { ?p :knows* ?q } }",
            r#"SELECT * { ?p a :Person OPTIONAL { ?p :name ?n FILTER(LANG(?n) = "en") } }"#,
            "SELECT * { ?p a :Person ; :mail ?n OPTIONAL { ?p :name ?n } }",
            "SELECT * { SERVICE <http://localhost/> { ?p a :Person OPTIONAL { ?p :name ?n } } }",
        ];
        assert_quiet(&RULE, PEOPLE, &queries);
    }
}
