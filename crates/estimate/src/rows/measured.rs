//! Rows that were counted on the endpoint, which correct every estimate that holds the same patterns and tests.
//!
//! Each count leaves a factor on the set of its parts, as in Stillger and others, "LEO: DB2's learning optimizer" (VLDB
//! 2001). A table knows which parts went into it, so a factor applies once, in whichever order they come together.

use sparql_query::model::{Element, ElementKind, Expression, Group, Query, Term, Triple, Values};

use super::{Estimator, Rows};

/// What a count of no rows is taken for. Zero would make all that follows look free.
const NO_ROWS: f64 = 0.3;

/// The counted rows of some elements of a query, as a group of their own.
#[derive(Clone, Debug)]
pub struct Measured {
    /// In an order in which each can be evaluated.
    pub elements: Vec<Element>,
    /// The name of the `GRAPH` that they stand in.
    pub graph: Option<Term>,
    pub size: Size,
}

#[derive(Clone, Copy, Debug)]
pub enum Size {
    Rows(f64),
    AtLeast(f64),
    /// The share of the rows that the last element, a filter, lets pass.
    Share(f64),
}

/// A set of [`Part`]s, by their numbers.
pub(super) type Parts = u128;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Part<'q> {
    Triple(&'q Triple),
    Test(&'q Expression),
    Values(&'q Values),
}

#[derive(Default)]
pub(super) struct Corrections {
    /// Each is a triple, a `VALUES` or a filter without `&&`.
    parts: Vec<ElementKind>,
    factors: Vec<(Parts, f64)>,
}

impl Corrections {
    /// Empty for a part that no count has.
    pub fn set_of(&self, part: Part) -> Parts {
        let is_it = |known: &ElementKind| match (known, part) {
            (ElementKind::Triple(known), Part::Triple(triple)) => known == triple,
            (ElementKind::Filter(known), Part::Test(test)) => known == test,
            (ElementKind::Values(known), Part::Values(values)) => known == values,
            _ => false,
        };
        self.parts.iter().position(is_it).map_or(0, |number| 1 << number)
    }

    /// The product of the factors that hold of two tables together, and of neither alone.
    pub fn on_meeting(&self, left: Parts, right: Parts) -> f64 {
        let is_new = |set: Parts| set & !(left | right) == 0 && set & !left != 0 && set & !right != 0;
        self.factors.iter().filter(|(set, _)| is_new(*set)).map(|(_, factor)| factor).product()
    }

    /// The product of the factors that one more part brings to a table.
    pub fn on_adding(&self, before: Parts, part: Parts) -> f64 {
        let is_new = |set: Parts| set & !(before | part) == 0 && set & !before != 0;
        self.factors.iter().filter(|(set, _)| is_new(*set)).map(|(_, factor)| factor).product()
    }

    /// None if an element is of a kind that laws take apart, or if there are too many parts.
    fn enter(&mut self, elements: &[Element]) -> Option<Parts> {
        let mut set = 0;
        for element in elements {
            let kinds = match &element.kind {
                ElementKind::Filter(test) => test.conjuncts().iter().cloned().map(ElementKind::Filter).collect(),
                ElementKind::Triple(_) | ElementKind::Values(_) => vec![element.kind.clone()],
                ElementKind::Bind { .. } | ElementKind::Hint(_) => Vec::new(),
                _ => return None,
            };
            for kind in kinds {
                let number = self.parts.iter().position(|known| *known == kind).unwrap_or(self.parts.len());
                set |= Parts::checked_shl(1, number as u32)?;
                if number == self.parts.len() {
                    self.parts.push(kind);
                }
            }
        }
        Some(set)
    }
}

impl Estimator<'_> {
    /// Makes the estimate of these elements of `query` the measured one. Smaller sets should come first.
    pub fn learn(&mut self, query: &Query, Measured { elements, graph, size }: &Measured) {
        let Some(mut set) = self.corrections.enter(elements).filter(|set| *set != 0) else { return };
        self.triples.get_mut().clear();
        let graph = graph.as_ref().map_or(self.default_graph(query), |name| self.named_graph(name));
        let estimate = |elements: &[Element]| self.group(&Group::new(elements.to_vec()), graph).count;
        let (expected, (rest, last)) = (estimate(elements), elements.split_at(elements.len() - 1));
        let rows = match *size {
            Size::Rows(rows) => rows.max(NO_ROWS),
            Size::AtLeast(rows) => rows.max(expected),
            Size::Share(share) => share * estimate(rest),
        };
        // A filter is taken to be as selective wherever a law puts it.
        if let Size::Share(_) = size {
            set = self.corrections.enter(last).unwrap_or(set);
        }
        if expected > 0.0 && rows > 0.0 {
            self.corrections.factors.push((set, rows / expected));
            self.triples.get_mut().clear();
        }
    }

    /// The rows, which have just had this part applied, with the corrections that it brings.
    pub(super) fn corrected(&self, mut rows: Rows, before: Parts, part: Part) -> Rows {
        let part = self.corrections.set_of(part);
        rows.parts = before | part;
        rows.scale(self.corrections.on_adding(before, part));
        rows
    }
}

#[cfg(test)]
mod tests {
    use sparql_query::lower;

    use super::*;

    const QUERY: &str = "ASK { ?a <a:p> ?b . ?b <a:q> ?c . ?c <a:r> ?d FILTER(?b != ?c) }";

    /// The estimate of the elements in this order, after each count has been learnt.
    fn estimate(counts: &[(&[usize], Size)], order: &[usize]) -> f64 {
        let query = lower::read(QUERY, &Default::default()).unwrap().query.unwrap();
        let pick = |numbers: &[usize]| numbers.iter().map(|&at| query.body.pattern.elements[at].clone()).collect();
        let mut estimator = Estimator::new(None);
        for &(numbers, size) in counts {
            estimator.learn(&query, &Measured { elements: pick(numbers), graph: None, size });
        }
        estimator.group(&Group::new(pick(order)), None).count.round()
    }

    #[test]
    fn counts_replace_the_estimates_in_any_order() {
        let counts: [(&[usize], _); 3] =
            [(&[0], Size::Rows(70.0)), (&[0, 1], Size::Rows(9000.0)), (&[0, 1, 2], Size::Rows(12.0))];
        assert_eq!(estimate(&counts, &[0]), 70.0);
        assert_eq!([estimate(&counts, &[0, 1]), estimate(&counts, &[1, 0])], [9000.0; 2]);
        assert_eq!([estimate(&counts, &[0, 1, 2]), estimate(&counts, &[2, 1, 0])], [12.0; 2]);
        assert_eq!(estimate(&counts, &[1, 2]), estimate(&[], &[1, 2]));
    }

    #[test]
    fn a_capped_count_only_raises_an_estimate() {
        assert_eq!(estimate(&[(&[0], Size::AtLeast(10.0))], &[0]), estimate(&[], &[0]));
        assert_eq!(estimate(&[(&[0], Size::AtLeast(1e9))], &[0]), 1e9);
    }

    #[test]
    fn a_share_goes_with_its_filter() {
        let counts: [(&[usize], _); 2] = [(&[1], Size::Rows(1000.0)), (&[1, 3], Size::Share(0.02))];
        assert_eq!(estimate(&counts, &[1, 3]), 20.0);
    }
}
