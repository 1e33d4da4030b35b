//! The answers that one evaluation allows.

use rustc_hash::FxHashMap;

use super::terms::{Id, Row};

pub struct Outcome {
    /// Rows in order. Those of one tie are sorted for comparison, and may come in any order.
    pub ties: Vec<Vec<Row>>,
    pub offset: usize,
    pub limit: Option<usize>,
}

impl Outcome {
    pub fn set(mut rows: Vec<Row>) -> Self {
        rows.sort_unstable();
        rows.dedup();
        Self { ties: vec![rows], offset: 0, limit: None }
    }

    /// Each tie, with how many of its rows lie between OFFSET and LIMIT.
    pub fn shares(&self) -> impl Iterator<Item = (&[Row], usize)> {
        let end = self.limit.map_or(usize::MAX, |limit| self.offset.saturating_add(limit));
        self.ties.iter().scan(0, move |position, tie| {
            let first = self.offset.max(*position);
            *position += tie.len();
            Some((tie.as_slice(), end.min(*position).saturating_sub(first)))
        })
    }

    /// One allowed answer, with ties broken forward or backward.
    pub fn answer(&self, backward: bool) -> Vec<Row> {
        let mut rows = Vec::new();
        for (tie, share) in self.shares() {
            if backward {
                rows.extend(tie.iter().rev().take(share).cloned());
            } else {
                rows.extend_from_slice(&tie[..share]);
            }
        }
        rows
    }

    pub fn allows(&self, mut answer: &[Row]) -> bool {
        for (tie, share) in self.shares() {
            let Some((given, rest)) = answer.split_at_checked(share) else { return false };
            let mut given: Vec<&Row> = given.iter().collect();
            given.sort_unstable();
            let mut offered = tie.iter();
            if !given.into_iter().all(|row| offered.any(|other| other == row)) {
                return false;
            }
            answer = rest;
        }
        answer.is_empty()
    }

    /// Puts `canonical` of each term in its place.
    pub fn normalise(&mut self, canonical: impl Fn(Id) -> Id) {
        for tie in &mut self.ties {
            tie.iter_mut().flat_map(|row| &mut row.0).for_each(|binding| binding.1 = canonical(binding.1));
            tie.sort_unstable();
        }
    }

    /// Whether it would allow these rows if all of them tied.
    pub fn allows_unordered(&self, answer: &[Row]) -> bool {
        let mut rows = self.ties.concat();
        rows.sort_unstable();
        Self { ties: vec![rows], ..*self }.allows(answer)
    }

    /// Replaces terms whose identity means nothing by how often they occur, which any renaming preserves.
    pub fn mask(&mut self, is_anonymous: impl Fn(Id) -> bool, stand_in: impl Fn(usize) -> Id) {
        let mut occurrences: FxHashMap<Id, usize> = FxHashMap::default();
        for binding in self.ties.iter().flatten().flat_map(|row| &row.0).filter(|binding| is_anonymous(binding.1)) {
            *occurrences.entry(binding.1).or_default() += 1;
        }
        if occurrences.is_empty() {
            return;
        }
        // A slice hides some of the occurrences, so their number tells nothing then.
        let is_sliced = self.offset > 0 || self.limit.is_some();
        for tie in &mut self.ties {
            for binding in tie.iter_mut().flat_map(|row| &mut row.0) {
                binding.1 = occurrences.get(&binding.1).map_or(binding.1, |&n| stand_in(if is_sliced { 0 } else { n }));
            }
            tie.sort_unstable();
        }
    }
}
