//! CONSTRUCT templates.

use std::hash::BuildHasher;

use oxrdf::{BlankNode, Term, Triple};
use rustc_hash::{FxBuildHasher, FxHashMap};
use spargebra::term::{TermPattern, TriplePattern};

use super::terms::{Row, Terms};

fn triple_row(triple: Triple, terms: &Terms) -> Row {
    let mut row = Row::default();
    row.bind(terms.variable("subject"), terms.id(triple.subject));
    row.bind(terms.variable("predicate"), terms.id(triple.predicate));
    row.bind(terms.variable("object"), terms.id(triple.object));
    row
}

/// New blank nodes are named after what their solution says of them, so that isomorphic graphs come out equal.
pub fn instantiate(template: &[TriplePattern], solutions: &[Row], terms: &Terms) -> Vec<Row> {
    let mut seen: FxHashMap<u64, usize> = FxHashMap::default();
    let mut rows = Vec::new();
    for solution in solutions {
        let fill = |prefix: &str| {
            let mut filler = Filler { solution, terms, prefix, labels: Vec::new() };
            template.iter().filter_map(|pattern| filler.triple(pattern)).collect::<Vec<_>>()
        };
        let about_new: Vec<_> = fill("a").into_iter().zip(fill("b")).filter(|(a, b)| a != b).collect();
        let signature = FxBuildHasher.hash_one(about_new);
        let copy = seen.entry(signature).and_modify(|copies| *copies += 1).or_default();
        rows.extend(fill(&format!("new{signature:x}c{copy}")).into_iter().map(|triple| triple_row(triple, terms)));
    }
    rows
}

struct Filler<'a> {
    solution: &'a Row,
    terms: &'a Terms,
    prefix: &'a str,
    labels: Vec<&'a BlankNode>,
}

impl<'a> Filler<'a> {
    fn triple(&mut self, pattern: &'a TriplePattern) -> Option<Triple> {
        let (subject, object) = (self.term(&pattern.subject), self.term(&pattern.object));
        let predicate = match &pattern.predicate {
            spargebra::term::NamedNodePattern::NamedNode(node) => node.clone().into(),
            spargebra::term::NamedNodePattern::Variable(variable) => self.value(variable.as_str())?,
        };
        Triple::from_terms(subject?, predicate, object?).ok()
    }

    fn value(&self, name: &str) -> Option<Term> {
        Some(Term::clone(&self.terms.term(self.solution.get(self.terms.variable(name))?)))
    }

    fn term(&mut self, pattern: &'a TermPattern) -> Option<Term> {
        Some(match pattern {
            TermPattern::NamedNode(node) => node.clone().into(),
            TermPattern::Literal(literal) => literal.clone().into(),
            TermPattern::Variable(variable) => self.value(variable.as_str())?,
            TermPattern::Triple(triple) => self.triple(triple)?.into(),
            TermPattern::BlankNode(label) => {
                if !self.labels.contains(&label) {
                    self.labels.push(label);
                }
                let position = self.labels.iter().position(|known| *known == label)?;
                BlankNode::new_unchecked(format!("{}n{position}", self.prefix)).into()
            }
        })
    }
}
