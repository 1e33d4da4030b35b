//! How Oxigraph 0.5 orders a join (its `sparopt` crate): greedily, by sizes that depend only on which positions are bound.
//! Among equals, the first in the text wins.

use sparql_query::model::vocabulary::RDF_TYPE;
use sparql_query::model::{ElementKind, Path, PathKind, Term, Triple, VarSet, Verb};

use super::simulation::{JoinOrder, Method};
use super::tree::{Node, Operator};

/// Beyond this many parts, a join is taken in the order of the text, since ordering takes quadratic time.
pub const MOST_PARTS: usize = 48;

pub fn order<'n, 'q>(parts: &'n [Node<'q>], input: &VarSet) -> JoinOrder<'n, 'q> {
    let mut rest = Vec::new();
    flatten(parts, &mut rest);
    if rest.len() > MOST_PARTS {
        return vec![rest.into_iter().map(|part| (part, Method::Lookup)).collect()];
    }
    let mut chains = Vec::new();
    while let Some(start) = cheapest(&rest, &|part| Some(size(part, input))) {
        let start = rest.remove(start);
        let (mut bound, mut chain) = (input.union(&start.certain), vec![(start, Method::Lookup)]);
        loop {
            let price = |part: &Node| {
                let keys = part.certain.intersection(&bound).minus(input).len() as i32;
                (keys > 0).then(|| {
                    if can_look_up(part, input) { size(part, &bound) } else { size(part, input) / 1000f64.powi(keys) }
                })
            };
            let Some(next) = cheapest(&rest, &price).map(|next| rest.remove(next)) else { break };
            bound.add(&next.certain);
            chain.push((next, if can_look_up(next, input) { Method::Lookup } else { Method::Hash }));
        }
        chains.push(chain);
    }
    // Chains that hang only on the input are each looked up from it.
    if input.is_empty() { chains } else { vec![chains.concat()] }
}

/// An `OPTIONAL` is looked up row by row only if its own triples connect without the left side's variables.
pub fn looks_up_optional(right: &Node, left: &VarSet) -> bool {
    right.certain.intersects(left) && can_look_up(right, left)
}

fn flatten<'n, 'q>(parts: &'n [Node<'q>], flat: &mut Vec<&'n Node<'q>>) {
    for part in parts {
        match &part.operator {
            Operator::Join(inner) => flatten(inner, flat),
            _ => flat.push(part),
        }
    }
}

fn cheapest(parts: &[&Node], price: &dyn Fn(&Node) -> Option<f64>) -> Option<usize> {
    let priced = parts.iter().enumerate().filter_map(|(index, part)| Some((index, price(part)?)));
    priced.reduce(|best, other| if other.1 < best.1 { other } else { best }).map(|(index, _)| index)
}

fn can_look_up(node: &Node, input: &VarSet) -> bool {
    match &node.operator {
        Operator::Triple(_) => true,
        Operator::Table(element) => matches!(element.kind, ElementKind::Values(_)),
        Operator::Join(parts) => {
            let mut flat = Vec::new();
            flatten(parts, &mut flat);
            let indices: Vec<usize> = (0..flat.len()).collect();
            let chains = crate::laws::components(&indices, &|at| flat[at].certain.clone(), input);
            chains.len() <= 1 && flat.iter().all(|part| can_look_up(part, input))
        }
        Operator::Union(branches, _) => branches.iter().all(|branch| can_look_up(branch, input)),
        Operator::Optional(sides, _) | Operator::Lateral(sides) => {
            can_look_up(&sides[0], input) && can_look_up(&sides[1], &input.union(&sides[0].certain))
        }
        Operator::Bind(inner, _) => can_look_up(inner, input),
        Operator::Filter(inner, tests) => {
            let is_single =
                |pattern: &Node| !matches!(pattern.operator, Operator::Join(_)) && can_look_up(pattern, input);
            can_look_up(inner, input) && tests.iter().all(|test| test.patterns.iter().all(is_single))
        }
        Operator::Minus(..) | Operator::Subquery(..) => false,
    }
}

fn size(node: &Node, bound: &VarSet) -> f64 {
    match &node.operator {
        Operator::Triple(triple) => triple_size(triple, bound),
        Operator::Table(element) => match &element.kind {
            ElementKind::Values(values) => values.rows.len() as f64,
            _ => 1e9,
        },
        Operator::Join(parts) => {
            // Planning nested joins exactly would take exponential time, and only their rough size matters.
            let mut rest = Vec::new();
            flatten(parts, &mut rest);
            let (mut bound, mut product) = (bound.clone(), 1.0);
            let guess = |part: &Node, bound: &VarSet| {
                if let Operator::Triple(triple) = &part.operator { triple_size(triple, bound) } else { 1000.0 }
            };
            rest.truncate(MOST_PARTS);
            while let Some(next) = cheapest(&rest, &|part| Some(guess(part, &bound))).map(|next| rest.remove(next)) {
                product *= size(next, &bound);
                bound.add(&next.certain);
            }
            product.min(1e19)
        }
        Operator::Union(branches, _) => branches.iter().map(|branch| size(branch, bound)).sum(),
        Operator::Optional(sides, _) | Operator::Lateral(sides) => {
            size(&sides[0], bound) * size(&sides[1], &bound.union(&sides[0].certain))
        }
        Operator::Minus(sides, _) => size(&sides[0], bound),
        Operator::Bind(inner, _) | Operator::Filter(inner, _) => size(inner, bound),
        Operator::Subquery(inner, select, _) => {
            size(inner, bound).min(select.modifiers.limit.map_or(f64::MAX, |limit| limit as f64))
        }
    }
}

fn triple_size(triple: &Triple, bound: &VarSet) -> f64 {
    let is_bound = |term: &Term| term.as_var().is_none_or(|var| bound.contains(var));
    let (subject, object) = (is_bound(&triple.subject), is_bound(&triple.object));
    match &triple.verb {
        Verb::Iri(iri) => link_size(subject, true, object) + f64::from(iri.as_str() == RDF_TYPE),
        Verb::Var(var) => link_size(subject, bound.contains(*var), object),
        Verb::Path(path) => {
            let repeats =
                path.any(&|part: &Path| matches!(part.kind, PathKind::ZeroOrMore(_) | PathKind::OneOrMore(_)));
            link_size(subject, true, object) * if repeats && !(subject && object) { 1000.0 } else { 2.0 }
        }
    }
}

fn link_size(subject: bool, predicate: bool, object: bool) -> f64 {
    match (subject, predicate, object) {
        (true, true, true) => 1.0,
        (true, false, true) => 2.0,
        (true, true, false) => 10.0,
        (true, false, false) => 100.0,
        (false, true, true) => 1e3,
        (false, false, true) => 1e4,
        (false, true, false) => 1e6,
        (false, false, false) => 1e9,
    }
}
