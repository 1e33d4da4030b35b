//! Characteristic sets, counted by the store: it spells out each node's features and groups the nodes by that text.

use std::collections::BTreeMap;

use sparql_catalog::{CharacteristicSets, Feature, GraphStats};

use super::memo::{Cells, number};
use super::task::Scope;
use crate::results::is_nameable_iri;

/// The nodes of one set, and their triples by feature.
type CountedSet<'a> = (u64, Vec<(Feature<'a>, u64)>);

/// The query sorts every triple twice, which is too much to ask of a large store.
const MAX_TRIPLES: u64 = 5_000_000;
const MAX_FEATURES: usize = 4000;

/// A feature goes by its place in this list, which keeps the answer short.
fn features(graph: &GraphStats) -> Vec<Feature<'_>> {
    let classes = graph.classes.keys().map(|iri| Feature::Class(iri));
    classes.chain(graph.properties.keys().flat_map(|iri| [Feature::Out(iri), Feature::In(iri)])).collect()
}

pub(super) fn query(graph: &GraphStats, scope: &Scope) -> Option<String> {
    let features = features(graph);
    let is_feasible = graph.triples.is_some_and(|triples| (1..=MAX_TRIPLES).contains(&triples))
        && features.len() <= MAX_FEATURES
        && features.iter().all(|feature| is_nameable_iri(feature.iri()));
    let mut codes = [String::new(), String::new(), String::new()];
    for (code, feature) in features.iter().enumerate() {
        let branch = match feature {
            Feature::Class(_) => 0,
            Feature::Out(_) => 1,
            Feature::In(_) => 2,
        };
        codes[branch] += &format!("(<{}> {code})", feature.iri());
    }
    let triples = [scope.triple("?x", "a", "?p"), scope.triple("?x", "?p", "?y"), scope.triple("?y", "?p", "?x")];
    let branches = codes.iter().zip(triples).filter(|(codes, _)| !codes.is_empty());
    let branches: Vec<String> =
        branches.map(|(codes, triple)| format!("{{ VALUES (?p ?f) {{ {codes} }} {triple}}}")).collect();
    // The order only makes equal sets more likely to be spelled alike.
    is_feasible.then(|| {
        format!(
            "SELECT ?k (COUNT(*) AS ?n) WHERE {{ SELECT ?x (GROUP_CONCAT(CONCAT(STR(?f), \":\", STR(?t))) AS ?k) WHERE {{ \
             SELECT ?x ?f (COUNT(*) AS ?t) WHERE {{ {} }} GROUP BY ?x ?f ORDER BY ?f }} GROUP BY ?x }} GROUP BY ?k",
            branches.join(" UNION ")
        )
    })
}

/// `None` unless the sets add up to the counts of the classes and properties.
pub(super) fn read(graph: &GraphStats, rows: &[Cells]) -> Option<CharacteristicSets> {
    let features = features(graph);
    let mut totals = vec![0_u64; features.len()];
    let mut sets: BTreeMap<Vec<usize>, CountedSet> = BTreeMap::new();
    for [_, _, _, spelling, nodes, ..] in rows {
        let nodes = number(nodes)?;
        let parts = spelling.rsplit('\t').next()?.split(' ').map(|part| {
            let (code, triples) = part.split_once(':')?;
            Some((code.parse::<u64>().ok()?, triples.parse::<u64>().ok()?.checked_mul(nodes)?))
        });
        let mut parts: Vec<(u64, u64)> = parts.collect::<Option<_>>()?;
        parts.sort_unstable();
        let (set_nodes, counts) = sets.entry(parts.iter().map(|(code, _)| *code as usize).collect()).or_default();
        *set_nodes = set_nodes.checked_add(nodes)?;
        for (at, (code, triples)) in parts.into_iter().enumerate() {
            let total = totals.get_mut(code as usize)?;
            *total = total.checked_add(triples)?;
            match counts.get_mut(at) {
                Some((_, count)) => *count += triples,
                None => counts.push((features[code as usize], triples)),
            }
        }
    }
    let adds_up = features.iter().zip(totals).all(|(feature, total)| match feature {
        Feature::Class(class) => graph.classes[*class].entities == Some(total),
        Feature::Out(property) | Feature::In(property) => graph.properties[*property].triples == Some(total),
    });
    adds_up.then(|| CharacteristicSets::new(sets.into_values().collect(), graph.complete))
}
