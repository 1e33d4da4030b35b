//! How Jena's TDB orders a join without statistics (its `ReorderFixed`): neighbouring triples by fixed weights, the first
//! among equals, and everything else in the order of the text. Before that, each filter cuts the triples in two where
//! the text has first bound its variables.

use sparql_query::model::vocabulary::RDF_TYPE;
use sparql_query::model::{Term, VarSet, Verb};

use super::oxigraph::MOST_PARTS;
use super::simulation::{JoinOrder, Method};
use super::tree::{Node, Operator, Test};

pub fn order<'n, 'q>(parts: &'n [Node<'q>], input: &VarSet, filters: &[&Test]) -> JoinOrder<'n, 'q> {
    let (mut bound, mut chain) = (input.clone(), Vec::new());
    let none = VarSet::new();
    let neighbours = parts.chunk_by(|a, b| weight(a, &none).and(weight(b, &none)).is_some());
    for block in neighbours.flat_map(|triples| cut_at_filters(triples, filters)) {
        let mut rest: Vec<&Node> = block.iter().collect();
        while let Some(next) = (0..rest.len().min(MOST_PARTS)).min_by_key(|&at| weight(rest[at], &bound)) {
            let part = rest.remove(next);
            bound.add(&part.certain);
            chain.push((part, if chain.is_empty() || can_look_up(part) { Method::Lookup } else { Method::Hash }));
        }
    }
    vec![chain]
}

fn cut_at_filters<'n, 'q>(triples: &'n [Node<'q>], filters: &[&Test]) -> Vec<&'n [Node<'q>]> {
    let (mut written, mut waiting) = (VarSet::new(), filters.to_vec());
    let ends_block = |triple: &Node| {
        written.add(&triple.certain);
        waiting.extract_if(.., |filter| filter.vars.is_subset(&written)).count() > 0
    };
    let ends: Vec<bool> = triples.iter().map(ends_block).collect();
    let mut rest = triples;
    ends.split_inclusive(|&is_end| is_end).filter_map(|block| rest.split_off(..block.len())).collect()
}

pub fn can_look_up(node: &Node) -> bool {
    !matches!(node.operator, Operator::Subquery(..) | Operator::Minus(..) | Operator::Bind(..))
}

/// None for what is no plain triple.
fn weight(node: &Node, bound: &VarSet) -> Option<u8> {
    let Operator::Triple(triple) = &node.operator else { return None };
    let is_bound = |term: &Term| term.as_var().is_none_or(|var| bound.contains(var));
    let (is_known, is_type) = match &triple.verb {
        Verb::Iri(iri) => (true, iri.as_str() == RDF_TYPE),
        Verb::Var(var) => (bound.contains(*var), false),
        Verb::Path(_) => return None,
    };
    Some(match (is_bound(&triple.subject), is_known, is_bound(&triple.object)) {
        (true, true, true) => 1,
        (true, true, false) => 2,
        (false, true, true) if is_type => 5,
        (false, true, true) => 3,
        (true, false, _) => 10,
        (false, false, true) => 20,
        (false, true, false) if is_type => 50,
        (false, true, false) => 30,
        (false, false, false) => 100,
    })
}
