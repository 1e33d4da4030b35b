//! The classes that each variable's values can have.
//!
//! Each variable starts with the classes that fit its own patterns. Then every link between two variables narrows
//! one end by the other, forward and backward, until nothing changes (Reddy and Kumar, SemData 2010, section 2).

pub mod declared;

use sparql_catalog::{Feature, GraphStats, Schema};
use sparql_query::model::{Triple, Var, VarSet};

use crate::facts::Known;

/// More patterns than this are left out, which keeps the time bounded.
const MOST_TRIPLES: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Evidence {
    /// The query says so.
    Stated,
    /// Class partitions or characteristic sets.
    Observed,
    /// Domains, ranges, restrictions and shapes, which the data need not follow.
    Declared,
}

#[derive(Clone, Debug)]
pub struct PossibleClasses<'a> {
    pub var: Var,
    /// Sorted, and never empty.
    pub classes: Vec<&'a str>,
    pub evidence: Evidence,
    /// Some values are known to have no class at all.
    pub may_be_untyped: bool,
}

/// The possible classes of each variable in triples that all must match. A variable of which nothing is known is left out.
pub fn possible_classes<'a>(
    schema: &'a Schema,
    graph: Option<&'a GraphStats>,
    triples: &[&'a Triple],
) -> Vec<PossibleClasses<'a>> {
    let triples = &triples[..triples.len().min(MOST_TRIPLES)];
    let mut vars = VarSet::new();
    triples.iter().for_each(|triple| vars.add(&triple.vars()));
    let mut found: Vec<PossibleClasses> =
        vars.iter().filter_map(|var| on_its_own(schema, graph, var, &Known::from_triples(triples, var))).collect();
    let links: Vec<(Var, &str, Var)> = (triples.iter())
        .filter_map(|triple| Some((triple.subject.as_var()?, triple.predicate()?.as_str(), triple.object.as_var()?)))
        .collect();
    // Each round that goes on has removed a class or added a variable, so this ends.
    while links.iter().fold(false, |changed, &link| narrow(schema, graph, link, &mut found) | changed) {}
    found
}

fn on_its_own<'a>(
    schema: &'a Schema,
    graph: Option<&'a GraphStats>,
    var: Var,
    known: &Known<'a>,
) -> Option<PossibleClasses<'a>> {
    let found = |classes: Vec<&'a str>, evidence, may_be_untyped| {
        (!classes.is_empty()).then_some(PossibleClasses { var, classes, evidence, may_be_untyped })
    };
    if known.features.is_empty() {
        return None;
    }
    if known.classes().next().is_some() {
        return found(known.classes().collect(), Evidence::Stated, false);
    }
    if let Some(graph) = graph.filter(|graph| graph.characteristic_sets.complete) {
        let (classes, untyped) = from_sets(graph, &known.features);
        return found(classes, Evidence::Observed, untyped);
    }
    let observed = graph.and_then(|graph| found(from_partitions(graph, &known.features)?, Evidence::Observed, false));
    observed.or_else(|| found(declared::classes_with(schema, &known.features)?, Evidence::Declared, false))
}

fn from_sets<'a>(graph: &'a GraphStats, features: &[Feature]) -> (Vec<&'a str>, bool) {
    let sets = &graph.characteristic_sets;
    let (mut ids, mut untyped) = (Vec::new(), false);
    for set in sets.matching(features) {
        let classes =
            set.features().iter().map(|&(id, _)| id).take_while(|&id| matches!(sets.feature(id), Feature::Class(_)));
        untyped |= classes.clone().next().is_none();
        for id in classes {
            if let Err(at) = ids.binary_search(&id) {
                ids.insert(at, id);
            }
        }
    }
    (ids.into_iter().map(|id| sets.feature(id).iri()).collect(), untyped)
}

fn from_partitions<'a>(graph: &'a GraphStats, features: &[Feature]) -> Option<Vec<&'a str>> {
    let mut classes: Option<Vec<&str>> = None;
    for predicate in features.iter().filter(|feature| matches!(feature, Feature::In(_))).map(|feature| feature.iri()) {
        let Some(targets) = graph.properties.get(predicate).map(|stats| &stats.object_classes) else { continue };
        match &mut classes {
            _ if targets.is_empty() => {}
            Some(classes) => classes.retain(|class| targets.contains(*class)),
            None => classes = Some(targets.keys().map(String::as_str).collect()),
        }
    }
    for predicate in features.iter().filter(|feature| matches!(feature, Feature::Out(_))).map(|feature| feature.iri()) {
        match &mut classes {
            // A class on which the predicate was not counted may have it.
            _ if graph.partial => {}
            Some(classes) => classes.retain(|class| graph.class_property(class, predicate).is_some()),
            None => {
                let having = graph.classes.iter().filter(|(_, class)| class.properties.contains_key(predicate));
                classes = Some(having.map(|(iri, _)| iri.as_str()).collect());
            }
        }
    }
    classes
}

/// Narrows both ends of a link. Returns whether anything changed.
fn narrow<'a>(
    schema: &'a Schema,
    graph: Option<&'a GraphStats>,
    link: (Var, &'a str, Var),
    found: &mut Vec<PossibleClasses<'a>>,
) -> bool {
    let (subject, predicate, object) = link;
    let position = |var| found.iter().position(|possible| possible.var == var);
    let (from, to) = (position(subject), position(object));
    // The classes that a link leads to from a class, or `None` if it may lead anywhere.
    let reach = |at: usize, class: &'a str, forward: bool| -> Option<Vec<&'a str>> {
        let observed = if forward { graph.and_then(|graph| graph.class_property(class, predicate)) } else { None };
        match observed.map(|stats| &stats.object_classes).filter(|targets| targets.complete || !targets.is_empty()) {
            Some(targets) => Some(targets.keys().map(String::as_str).collect()),
            None if found[at].evidence == Evidence::Observed => None,
            None => declared::reach(schema, class, predicate, forward),
        }
    };
    let mut narrowed: Vec<(Var, Vec<&str>)> = Vec::new();
    for (near, far, far_var, forward) in [(from, to, object, true), (to, from, subject, false)] {
        let Some(near) = near else { continue };
        let reached: Vec<Option<Vec<&str>>> =
            found[near].classes.iter().map(|class| reach(near, class, forward)).collect();
        if let Some(far) = far.map(|far| &found[far]).filter(|far| !far.may_be_untyped) {
            let meets = |targets: &Vec<&str>| targets.iter().any(|target| far.classes.contains(target));
            let kept =
                found[near].classes.iter().zip(&reached).filter(|(_, targets)| targets.as_ref().is_none_or(meets));
            narrowed.push((found[near].var, kept.map(|(class, _)| *class).collect()));
        }
        if !found[near].may_be_untyped && reached.iter().all(Option::is_some) {
            narrowed.push((far_var, reached.into_iter().flatten().flatten().collect()));
        }
    }
    narrowed.into_iter().fold(false, |changed, (var, allowed)| restrict(found, var, allowed) | changed)
}

/// Statistics and schemas can be incomplete, so a variable is never left with no class, and stated ones stay.
fn restrict<'a>(found: &mut Vec<PossibleClasses<'a>>, var: Var, mut allowed: Vec<&'a str>) -> bool {
    allowed.sort();
    allowed.dedup();
    match found.iter_mut().find(|possible| possible.var == var) {
        Some(possible) => {
            allowed.retain(|class| possible.classes.contains(class));
            let narrows =
                possible.evidence != Evidence::Stated && !allowed.is_empty() && allowed.len() < possible.classes.len();
            if narrows {
                possible.classes = allowed;
            }
            narrows
        }
        None if allowed.is_empty() => false,
        None => {
            found.push(PossibleClasses { var, classes: allowed, evidence: Evidence::Declared, may_be_untyped: false });
            true
        }
    }
}
