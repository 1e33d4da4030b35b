//! Groups nodes by their features while those are found one at a time.

use rustc_hash::FxHashMap;

use crate::terms::TermId;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Feature {
    Class(TermId),
    Out(TermId),
    In(TermId),
}

/// A set of features, as its place in a [`SetTree`].
pub(super) type SetId = u32;
pub(super) const EMPTY: SetId = 0;

/// Each set is another set plus one feature. Features are added in one order, so equal sets get one id.
pub(super) struct SetTree {
    /// The parent and last feature of every set but the empty one.
    links: Vec<(SetId, Feature)>,
    /// The sets that the current feature leads to.
    extended: FxHashMap<SetId, SetId>,
    feature: Option<Feature>,
}

impl SetTree {
    pub fn new() -> Self {
        Self { links: Vec::new(), extended: FxHashMap::default(), feature: None }
    }

    pub fn len(&self) -> usize {
        self.links.len() + 1
    }

    /// Every node that has a feature must get it before any node gets the next.
    pub fn extend(&mut self, set: &mut SetId, feature: Feature) {
        if self.feature.replace(feature) != Some(feature) {
            self.extended = FxHashMap::default();
        }
        *set = *self.extended.entry(*set).or_insert_with(|| {
            self.links.push((*set, feature));
            self.links.len() as SetId
        });
    }

    /// The classes among the features of a set.
    pub fn classes(&self, set: SetId) -> impl Iterator<Item = TermId> {
        let link = |set: SetId| self.links.get((set as usize).checked_sub(1)?);
        std::iter::successors(link(set), move |(parent, _)| link(*parent))
            .filter_map(|(_, feature)| if let Feature::Class(class) = feature { Some(*class) } else { None })
    }
}

/// Counts by small number, and is emptied in time proportional to what was counted.
#[derive(Default)]
pub(super) struct Tally {
    counts: Vec<u32>,
    seen: Vec<u32>,
}

impl Tally {
    pub fn add(&mut self, key: u32, count: u32) {
        if key as usize >= self.counts.len() {
            self.counts.resize(key as usize + 1, 0);
        }
        let total = &mut self.counts[key as usize];
        if *total == 0 {
            self.seen.push(key);
        }
        *total += count;
    }

    /// Each key with its count, in order of first appearance.
    pub fn take(&mut self) -> Vec<(u32, u32)> {
        self.seen.drain(..).map(|key| (key, std::mem::take(&mut self.counts[key as usize]))).collect()
    }
}
