//! Which of several endpoints' subjects may be the same.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::{Dataset, Fingerprint, SubjectGroup};

/// The subject groups of all endpoints, numbered through.
#[derive(Clone, Debug, Default)]
pub struct SubjectIndex {
    /// For each endpoint, its groups and the number of the first.
    endpoints: Vec<Option<(Arc<[SubjectGroup]>, usize)>>,
    /// Each fingerprint with its group, sorted.
    members: Vec<(Fingerprint, usize)>,
    /// For each group, those that have a fingerprint in common with it, and itself.
    neighbours: Vec<Groups>,
    /// For each group, all those of its endpoint.
    siblings: Vec<Groups>,
}

/// A set of subject groups.
#[derive(Clone, Debug, Default)]
pub struct Groups(Vec<u64>);

impl Groups {
    pub fn intersects(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).any(|(ours, theirs)| ours & theirs != 0)
    }

    fn insert(&mut self, group: usize) {
        self.0.resize(self.0.len().max(group / 64 + 1), 0);
        self.0[group / 64] |= 1 << (group % 64);
    }

    fn add(&mut self, other: &Self) {
        self.0.resize(self.0.len().max(other.0.len()), 0);
        self.0.iter_mut().zip(&other.0).for_each(|(ours, theirs)| *ours |= theirs);
    }
}

impl SubjectIndex {
    pub(crate) fn new(endpoints: &[Dataset]) -> Self {
        let mut index = Self::default();
        for dataset in endpoints {
            index.endpoints.push(dataset.subjects.clone().map(|groups| (groups, index.neighbours.len())));
            for group in dataset.subjects.iter().flat_map(|groups| groups.iter()) {
                let number = index.neighbours.len();
                index.members.extend(group.fingerprints.iter().map(|&fingerprint| (fingerprint, number)));
                index.neighbours.push(Groups::default());
            }
            let mut all = Groups::default();
            (index.siblings.len()..index.neighbours.len()).for_each(|group| all.insert(group));
            index.siblings.resize(index.neighbours.len(), all);
        }
        index.members.sort_unstable();
        index.members.dedup();
        for holders in index.members.chunk_by(|a, b| a.0 == b.0) {
            let mut all = Groups::default();
            holders.iter().for_each(|&(_, group)| all.insert(group));
            holders.iter().for_each(|&(_, group)| index.neighbours[group].add(&all));
        }
        index
    }

    /// The groups at an endpoint whose subjects may have a predicate, or any; and the groups at all endpoints that
    /// may hold one of those subjects. `None` if the endpoint's statistics have no fingerprints.
    pub fn subjects(&self, endpoint: usize, predicate: Option<&str>) -> Option<(Groups, Groups)> {
        let (groups, first) = self.endpoints.get(endpoint)?.as_ref()?;
        let (mut own, mut reached) = (Groups::default(), Groups::default());
        let has = |listed: &BTreeSet<String>| predicate.is_none_or(|predicate| listed.contains(predicate));
        for (group, number) in groups.iter().zip(*first..) {
            if group.predicates.as_ref().is_none_or(has) {
                own.insert(number);
                reached.add(&self.neighbours[number]);
            }
        }
        Some((own, reached))
    }

    /// All groups of the endpoints that describe one of these IRIs, or `None` if one is new to all.
    ///
    /// Data gains subjects, and subjects gain predicates, so neither absence is relied on.
    pub fn holding<'a>(&self, iris: impl IntoIterator<Item = &'a str>) -> Option<Groups> {
        let mut groups = Groups::default();
        for fingerprint in iris.into_iter().map(Fingerprint::of) {
            let from = &self.members[self.members.partition_point(|member| member.0 < fingerprint)..];
            from.first().filter(|member| member.0 == fingerprint)?;
            from.iter()
                .take_while(|member| member.0 == fingerprint)
                .for_each(|member| groups.add(&self.siblings[member.1]));
        }
        Some(groups)
    }
}
