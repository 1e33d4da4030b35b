//! Takes the fingerprints of a dump's subjects, grouped by their predicates.

use std::cmp::Reverse;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::store::Triple;
use crate::terms::{TermId, Terms};
use crate::{Fingerprint, SubjectGroup};

/// `None` if there are too many subjects, or one that a store may resolve to another IRI.
pub(super) fn group_subjects<'a>(
    terms: &Terms,
    triples: impl Iterator<Item = &'a Triple>,
) -> Option<Arc<[SubjectGroup]>> {
    let mut predicates_of: FxHashMap<TermId, Vec<TermId>> = FxHashMap::default();
    for triple in triples.filter(|triple| terms.iri(triple.subject).is_some()) {
        let predicates = predicates_of.entry(triple.subject).or_default();
        if let Err(place) = predicates.binary_search(&triple.predicate) {
            predicates.insert(place, triple.predicate);
        }
        if predicates_of.len() > SubjectGroup::SUBJECT_LIMIT {
            return None;
        }
    }
    let mut by_predicates: FxHashMap<Vec<TermId>, Vec<Fingerprint>> = FxHashMap::default();
    for (subject, predicates) in predicates_of {
        let iri = terms.iri(subject).filter(|iri| iri.contains(':'))?;
        by_predicates.entry(predicates).or_default().push(Fingerprint::of(iri));
    }
    let named = |ids: Vec<TermId>| ids.into_iter().map(|id| terms.iri(id).map(str::to_owned)).collect();
    let mut groups: Vec<SubjectGroup> =
        by_predicates.into_iter().map(|(ids, fingerprints)| SubjectGroup::new(named(ids), fingerprints)).collect();
    groups.sort_unstable_by_key(|group| (Reverse(group.fingerprints.len()), group.fingerprints.first().copied()));
    if groups.len() > SubjectGroup::GROUP_LIMIT {
        // The smallest become one group, whose predicates are not listed.
        let rest =
            SubjectGroup::new(None, groups.drain(SubjectGroup::GROUP_LIMIT - 1..).flat_map(|group| group.fingerprints));
        groups.push(rest);
    }
    Some(groups.into())
}
