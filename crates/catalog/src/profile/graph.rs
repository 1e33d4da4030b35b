//! The statistics of one graph.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::property::{Detail, PropertyCounter, Typing};
use super::sets::{self, EMPTY, SetId, SetTree, Tally};
use super::store::Triple;
use crate::terms::{Term, TermId, Terms};
use crate::vocabulary::{RDF, RDFS};
use crate::{CharacteristicSets, ClassStats, Feature, GraphStats};

/// The most classes whose properties are counted.
const PARTITIONED_CLASS_LIMIT: usize = 2000;
/// A property with at most this many values, each used this often, sorts its subjects into categories. Its values are
/// counted for each class too.
const CATEGORY_LIMIT: u64 = 256;
const CATEGORY_REPEATS: u64 = 8;
const LABEL_LENGTH_LIMIT: usize = 120;

/// Its arrays span all terms and are reused, so that a small graph of a large dump costs little.
pub(super) struct GraphCounter<'a> {
    terms: &'a Terms,
    properties: PropertyCounter<'a>,
    rdf_type: Option<TermId>,
    label: Option<TermId>,
    tree: SetTree,
    classes_of: Vec<SetId>,
    features_of: Vec<SetId>,
    tally: Tally,
}

fn by_predicate(triples: &[Triple]) -> impl Iterator<Item = &[Triple]> {
    triples.chunk_by(|a, b| a.predicate == b.predicate)
}

fn by_subject(triples: &[Triple]) -> impl Iterator<Item = &[Triple]> {
    triples.chunk_by(|a, b| a.subject == b.subject)
}

/// The run of sorted triples that have some key.
fn run_of(triples: &[Triple], key: Option<TermId>, key_of: fn(&Triple) -> TermId) -> &[Triple] {
    let rest = &triples[triples.partition_point(|triple| Some(key_of(triple)) < key)..];
    &rest[..rest.partition_point(|triple| Some(key_of(triple)) == key)]
}

impl<'a> GraphCounter<'a> {
    pub fn new(terms: &'a Terms) -> Self {
        Self {
            terms,
            properties: PropertyCounter::new(terms),
            rdf_type: terms.find(&format!("<{RDF}type>")),
            label: terms.find(&format!("<{RDFS}label>")),
            tree: SetTree::new(),
            classes_of: vec![EMPTY; terms.len()],
            features_of: vec![EMPTY; terms.len()],
            tally: Tally::default(),
        }
    }

    /// Takes triples that are sorted and distinct.
    pub fn count(&mut self, triples: &[Triple]) -> GraphStats {
        self.tree = SetTree::new();
        triples.iter().for_each(|triple| self.tally.add(triple.subject, 1));
        let subjects = self.tally.take().len();
        triples.iter().for_each(|triple| self.tally.add(triple.object, 1));
        let mut graph = GraphStats {
            exact: true,
            complete: true,
            triples: Some(triples.len() as u64),
            distinct_subjects: Some(subjects as u64),
            distinct_objects: Some(self.tally.take().len() as u64),
            ..GraphStats::default()
        };

        let classes = self.find_classes(triples);
        self.count_partitions(triples, &classes, &mut graph);
        let predicates = by_predicate(triples).map(|run| run[0].predicate);
        let labels = run_of(triples, self.label, |triple| triple.predicate);
        for term in predicates.chain(classes.iter().map(|&(class, _)| class)) {
            if let Some(label) = self.best_label(run_of(labels, Some(term), |triple| triple.subject)) {
                graph.labels.insert(self.iri(term).to_owned(), label.to_owned());
            }
        }
        graph.characteristic_sets = self.characteristic_sets(triples);
        graph
    }

    fn iri(&self, term: TermId) -> &'a str {
        self.terms.iri(term).unwrap_or_default()
    }

    /// Gives each node its classes. Returns the classes with their sizes, largest first.
    fn find_classes(&mut self, triples: &[Triple]) -> Vec<(TermId, usize)> {
        let mut typed: Vec<(TermId, TermId)> = (run_of(triples, self.rdf_type, |triple| triple.predicate).iter())
            .filter(|triple| self.terms.iri(triple.object).is_some())
            .map(|triple| (triple.object, triple.subject))
            .collect();
        typed.sort_unstable();
        for &(class, node) in &typed {
            self.tree.extend(&mut self.classes_of[node as usize], sets::Feature::Class(class));
            self.features_of[node as usize] = self.classes_of[node as usize];
        }
        let mut classes: Vec<_> = typed.chunk_by(|a, b| a.0 == b.0).map(|run| (run[0].0, run.len())).collect();
        classes.sort_unstable_by_key(|&(class, size)| (Reverse(size), self.terms.key(class)));
        classes
    }

    fn count_partitions(&mut self, triples: &[Triple], classes: &[(TermId, usize)], graph: &mut GraphStats) {
        let typing = Typing { tree: &self.tree, classes_of: &self.classes_of };
        let mut partitions: FxHashMap<TermId, ClassStats> = FxHashMap::default();
        for (rank, &(class, size)) in classes.iter().enumerate() {
            let complete = rank < PARTITIONED_CLASS_LIMIT;
            partitions.insert(class, ClassStats { entities: Some(size as u64), complete, ..ClassStats::default() });
        }
        for triples in by_predicate(triples) {
            let predicate = self.iri(triples[0].predicate);
            let whole = self.properties.count(by_subject(triples), typing, Detail::Namespaces);
            let values = whole.distinct_objects.unwrap_or(0);
            let is_category = values <= CATEGORY_LIMIT && triples.len() as u64 >= values * CATEGORY_REPEATS;
            let detail =
                if is_category && Some(triples[0].predicate) != self.rdf_type { Detail::Values } else { Detail::Basic };
            graph.properties.insert(predicate.to_owned(), whole);

            let mut runs_by_set: FxHashMap<SetId, Vec<&[Triple]>> = FxHashMap::default();
            for run in by_subject(triples).filter(|run| self.classes_of[run[0].subject as usize] != EMPTY) {
                runs_by_set.entry(self.classes_of[run[0].subject as usize]).or_default().push(run);
            }
            let mut sets_by_class: Vec<(TermId, SetId)> =
                runs_by_set.keys().flat_map(|&set| self.tree.classes(set).map(move |class| (class, set))).collect();
            sets_by_class.sort_unstable();
            for sets in sets_by_class.chunk_by(|a, b| a.0 == b.0) {
                if let Some(class) = partitions.get_mut(&sets[0].0).filter(|class| class.complete) {
                    let runs = sets.iter().flat_map(|(_, set)| &runs_by_set[set]).copied();
                    class.properties.insert(predicate.to_owned(), self.properties.count(runs, typing, detail));
                }
            }
        }
        graph.classes.extend(partitions.into_iter().map(|(class, stats)| (self.iri(class).to_owned(), stats)));
    }

    /// English or untagged if there is one, and the first in order among equals.
    fn best_label(&self, labels: &[Triple]) -> Option<&'a str> {
        let ranked = labels.iter().filter_map(|triple| match self.terms.term(triple.object) {
            label @ Term::Literal { lexical, .. } if lexical.len() <= LABEL_LENGTH_LIMIT => {
                Some((!label.is_english(), lexical))
            }
            _ => None,
        });
        ranked.min().map(|(_, label)| label)
    }

    /// Also leaves the arrays empty for the next graph.
    fn characteristic_sets(&mut self, triples: &[Triple]) -> CharacteristicSets {
        for triples in by_predicate(triples) {
            let predicate = triples[0].predicate;
            for run in by_subject(triples) {
                self.tree.extend(&mut self.features_of[run[0].subject as usize], sets::Feature::Out(predicate));
            }
            triples.iter().for_each(|triple| self.tally.add(triple.object, 1));
            for (object, _) in self.tally.take() {
                self.tree.extend(&mut self.features_of[object as usize], sets::Feature::In(predicate));
            }
        }

        for triple in triples {
            self.tally.add(triple.subject, 1);
            self.tally.add(triple.object, 1);
        }
        let nodes = self.tally.take();
        nodes.iter().for_each(|&(node, _)| self.tally.add(self.features_of[node as usize], 1));
        let mut sizes = self.tally.take();
        let complete = sizes.len() <= CharacteristicSets::LIMIT;
        if !complete {
            sizes.select_nth_unstable_by_key(CharacteristicSets::LIMIT, |&(set, size)| (Reverse(size), set));
            sizes.truncate(CharacteristicSets::LIMIT);
        }

        let mut places = vec![usize::MAX; self.tree.len()];
        let mut listed: Vec<(u64, Vec<(Feature, u64)>)> = Vec::with_capacity(sizes.len());
        for (set, size) in sizes {
            places[set as usize] = listed.len();
            let classes = self.tree.classes(set).map(|class| (Feature::Class(self.iri(class)), size.into()));
            listed.push((size.into(), classes.collect()));
        }
        for triples in by_predicate(triples) {
            let predicate = self.iri(triples[0].predicate);
            for feature in [Feature::Out(predicate), Feature::In(predicate)] {
                for triple in triples {
                    let node = if matches!(feature, Feature::Out(_)) { triple.subject } else { triple.object };
                    self.tally.add(self.features_of[node as usize], 1);
                }
                for (set, count) in self.tally.take() {
                    if let Some((_, features)) = listed.get_mut(places[set as usize]) {
                        features.push((feature, count.into()));
                    }
                }
            }
        }
        for (node, _) in nodes {
            (self.classes_of[node as usize], self.features_of[node as usize]) = (EMPTY, EMPTY);
        }
        CharacteristicSets::new(listed, complete)
    }
}
