//! A hash of a dump's quads, whatever their order and format, which tells two dumps with equal counts apart.

use super::store::Triple;
use crate::Fingerprint;
use crate::terms::{TermId, Terms};

/// Each graph is a set, with its name if it has one.
pub(super) fn checksum<'t>(terms: &Terms, graphs: impl Iterator<Item = (Option<TermId>, &'t [Triple])>) -> String {
    // A blank node's label is no part of the data, and a triple term's key holds ids that depend on the order.
    let hash = |id: TermId| match terms.key(id).as_bytes()[0] {
        b'_' | b'(' => 0,
        _ => Fingerprint::of(terms.key(id)).bits(),
    };
    let hashes: Vec<u64> = (0..terms.len() as TermId).map(hash).collect();
    let mix =
        |state: u64, id: TermId| (state ^ hashes[id as usize]).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29);
    let mut sum = 0u64;
    for (name, triples) in graphs {
        let start = name.map_or(1, |name| mix(2, name));
        for triple in triples {
            sum = sum.wrapping_add([triple.subject, triple.predicate, triple.object].into_iter().fold(start, mix));
        }
    }
    format!("{sum:016x}{}", if hashes.contains(&0) { crate::Dataset::PARTLY_UNNAMED } else { "" })
}
