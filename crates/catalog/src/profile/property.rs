//! The statistics of one predicate's triples.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::namespaces::covering_prefixes;
use super::sets::{EMPTY, SetId, SetTree, Tally};
use super::store::Triple;
use crate::terms::{Term, TermId, Terms};
use crate::{Counts, ObjectKinds, PropertyStats, Value, namespace_of};

const VALUE_LIMIT: usize = 64;
/// Longer values are not kept, in bytes.
const VALUE_LENGTH_LIMIT: usize = 300;
/// The most datatypes, languages or object classes listed for one property.
const LIST_LIMIT: usize = 256;

pub(super) struct PropertyCounter<'a> {
    terms: &'a Terms,
    /// What is left of each term when IRIs are cut to their namespace and literals lose their text.
    shapes: Vec<Term<'a>>,
    shape_of: Vec<u32>,
    nodes: Tally,
    groups: Tally,
}

/// What is counted beyond the basic figures. Each level includes those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Detail {
    Basic,
    Values,
    Namespaces,
}

/// Which classes each node has.
#[derive(Clone, Copy)]
pub(super) struct Typing<'t> {
    pub tree: &'t SetTree,
    pub classes_of: &'t [SetId],
}

impl<'a> PropertyCounter<'a> {
    pub fn new(terms: &'a Terms) -> Self {
        let mut shapes = Vec::new();
        let mut numbers = FxHashMap::default();
        let shape_of = (0..terms.len() as TermId).map(|id| {
            let shape = match terms.term(id) {
                Term::Iri(iri) => Term::Iri(namespace_of(iri)),
                Term::Literal { datatype, language, .. } => Term::Literal { lexical: "", datatype, language },
                other => other,
            };
            *numbers.entry(shape).or_insert_with(|| {
                shapes.push(shape);
                shapes.len() as u32 - 1
            })
        });
        Self { shape_of: shape_of.collect(), terms, shapes, nodes: Tally::default(), groups: Tally::default() }
    }

    /// Counts triples that come as one run for each subject.
    pub fn count<'t>(
        &mut self,
        runs: impl Iterator<Item = &'t [Triple]>,
        typing: Typing,
        detail: Detail,
    ) -> PropertyStats {
        let (mut triples, mut subjects, mut fan_out) = (0, 0, 0);
        for run in runs {
            triples += run.len() as u64;
            subjects += 1;
            fan_out = fan_out.max(run.len() as u64);
            self.groups.add(self.shape_of[run[0].subject as usize], run.len() as u32);
            run.iter().for_each(|triple| self.nodes.add(triple.object, 1));
        }
        let subject_shapes = self.take_shapes();
        let objects = self.nodes.take();
        objects.iter().for_each(|&(object, count)| self.groups.add(self.shape_of[object as usize], count));
        let object_shapes = self.take_shapes();

        let total = |shapes: &[(Term, u64)], is_kind: fn(&Term) -> bool| {
            Some(shapes.iter().filter(|(shape, _)| is_kind(shape)).map(|(_, count)| count).sum())
        };
        let literals = || {
            object_shapes.iter().filter_map(|&(shape, count)| match shape {
                Term::Literal { datatype, language, .. } => Some((datatype, language, count)),
                _ => None,
            })
        };
        let languages = literals().filter_map(|(_, tag, count)| Some((tag?.split("--").next()?, count)));
        let mut stats = PropertyStats {
            triples: Some(triples),
            distinct_subjects: Some(subjects),
            distinct_objects: Some(objects.len() as u64),
            max_fan_out: Some(fan_out),
            max_fan_in: objects.iter().map(|&(_, count)| u64::from(count)).max(),
            blank_subjects: total(&subject_shapes, |shape| *shape == Term::Blank),
            kinds: ObjectKinds {
                iris: total(&object_shapes, |shape| matches!(shape, Term::Iri(_))),
                blanks: total(&object_shapes, |shape| *shape == Term::Blank),
                literals: total(&object_shapes, |shape| matches!(shape, Term::Literal { .. })),
                triple_terms: total(&object_shapes, |shape| *shape == Term::Triple),
            },
            datatypes: largest(literals().map(|(datatype, _, count)| (datatype, count)).collect()),
            languages: largest(languages.collect()),
            object_classes: self.object_classes(&objects, typing),
            ..PropertyStats::default()
        };
        if detail == Detail::Namespaces {
            stats.subject_namespaces = namespaces(&subject_shapes);
            stats.object_namespaces = namespaces(&object_shapes);
        }
        if detail >= Detail::Values {
            stats.values = self.frequent_values(objects);
        }
        stats
    }

    fn take_shapes(&mut self) -> Vec<(Term<'a>, u64)> {
        self.groups.take().into_iter().map(|(shape, count)| (self.shapes[shape as usize], count.into())).collect()
    }

    fn object_classes(&mut self, objects: &[(TermId, u32)], typing: Typing) -> Counts<String> {
        for &(object, count) in objects {
            let classes = typing.classes_of[object as usize];
            if classes != EMPTY {
                self.groups.add(classes, count);
            }
        }
        for (classes, count) in self.groups.take() {
            typing.tree.classes(classes).for_each(|class| self.nodes.add(class, count));
        }
        let classes = self.nodes.take().into_iter();
        largest(classes.filter_map(|(class, count)| Some((self.terms.iri(class)?, count.into()))).collect())
    }

    fn frequent_values(&self, mut objects: Vec<(TermId, u32)>) -> Counts<Value> {
        let shape = |object: TermId| self.shapes[self.shape_of[object as usize] as usize];
        objects.retain(|&(object, _)| !matches!(shape(object), Term::Blank | Term::Triple));
        let all = objects.len();
        objects.retain(|&(object, count)| {
            (all <= VALUE_LIMIT || count > 1) && self.terms.key(object).len() <= VALUE_LENGTH_LIMIT
        });
        if objects.len() > VALUE_LIMIT {
            objects.select_nth_unstable_by(VALUE_LIMIT, |a, b| {
                b.1.cmp(&a.1).then_with(|| self.terms.key(a.0).cmp(self.terms.key(b.0)))
            });
            objects.truncate(VALUE_LIMIT);
        }
        let values = objects.iter().filter_map(|&(object, count)| Some((self.terms.value(object)?, count.into())));
        Counts::new(values, objects.len() == all)
    }
}

fn namespaces(shapes: &[(Term, u64)]) -> Counts<String> {
    let iris =
        shapes.iter().filter_map(|&(shape, count)| if let Term::Iri(iri) = shape { Some((iri, count)) } else { None });
    covering_prefixes(iris.collect())
}

/// Sums the counts of equal keys and keeps the largest.
fn largest(mut entries: Vec<(&str, u64)>) -> Counts<String> {
    entries.sort_unstable();
    entries.dedup_by(|next, kept| {
        let same = next.0 == kept.0;
        kept.1 += if same { next.1 } else { 0 };
        same
    });
    let complete = entries.len() <= LIST_LIMIT;
    if !complete {
        entries.select_nth_unstable_by_key(LIST_LIMIT, |&(key, count)| (Reverse(count), key));
        entries.truncate(LIST_LIMIT);
    }
    Counts::new(entries.into_iter().map(|(key, count)| (key.to_owned(), count)), complete)
}
