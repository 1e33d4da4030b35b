//! Property paths, as section 18.4 of SPARQL 1.1 defines them.

use spargebra::algebra::PropertyPathExpression as Path;

use super::terms::Id;
use super::{Evaluation, Graph, Skip};

impl Evaluation<'_> {
    /// The multiset of pairs that `path` connects. An end is given when the query has a constant there.
    pub fn path(&self, path: &Path, from: Option<Id>, to: Option<Id>, graph: &Graph) -> Result<Vec<(Id, Id)>, Skip> {
        let links = |accept: &dyn Fn(Id) -> bool| {
            let fits = |[s, p, o]: &&[Id; 3]| accept(*p) && from.is_none_or(|f| f == *s) && to.is_none_or(|t| t == *o);
            graph.iter().filter(fits).map(|&[s, _, o]| (s, o)).collect()
        };
        let pairs: Vec<(Id, Id)> = match path {
            Path::NamedNode(node) => {
                let wanted = self.terms.id(node.clone());
                links(&|predicate| predicate == wanted)
            }
            Path::NegatedPropertySet(nodes) => {
                let excluded: Vec<Id> = nodes.iter().map(|node| self.terms.id(node.clone())).collect();
                links(&|predicate| !excluded.contains(&predicate))
            }
            Path::Reverse(inner) => self.path(inner, to, from, graph)?.into_iter().map(|(a, b)| (b, a)).collect(),
            Path::Alternative(a, b) => [self.path(a, from, to, graph)?, self.path(b, from, to, graph)?].concat(),
            Path::Sequence(a, b) => {
                let (first, second) = (self.path(a, from, None, graph)?, self.path(b, None, to, graph)?);
                self.spend(first.len() * second.len())?;
                (first.iter())
                    .flat_map(|a| second.iter().filter(move |b| a.1 == b.0).map(move |b| (a.0, b.1)))
                    .collect()
            }
            Path::ZeroOrMore(step) | Path::OneOrMore(step) | Path::ZeroOrOne(step) => {
                let backward = from.is_none() && to.is_some();
                let starts = from.or(to).map_or_else(|| nodes(graph), |start| vec![start]);
                let mut pairs = Vec::new();
                for start in starts {
                    let mut reached = if matches!(path, Path::OneOrMore(_)) { vec![] } else { vec![start] };
                    let mut pending = vec![start];
                    while let Some(node) = pending.pop() {
                        let (from, to) = if backward { (None, Some(node)) } else { (Some(node), None) };
                        for (a, b) in self.path(step, from, to, graph)? {
                            let next = if backward { a } else { b };
                            if !reached.contains(&next) {
                                reached.push(next);
                                pending.extend((!matches!(path, Path::ZeroOrOne(_))).then_some(next));
                            }
                        }
                    }
                    pairs.extend(reached.into_iter().map(|end| if backward { (end, start) } else { (start, end) }));
                }
                pairs.retain(|pair| to.is_none_or(|to| to == pair.1));
                pairs
            }
        };
        self.spend(pairs.len() + 1)?;
        Ok(pairs)
    }
}

fn nodes(graph: &Graph) -> Vec<Id> {
    let mut nodes: Vec<Id> = graph.iter().flat_map(|&[subject, _, object]| [subject, object]).collect();
    nodes.sort_unstable();
    nodes.dedup();
    nodes
}
