//! Fingerprints of subject IRIs, which tell whether two endpoints describe the same resource.

use std::collections::BTreeSet;

/// Six bits a character.
const ALPHABET: &[u8; 64] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
const CHARACTERS: usize = 7;

/// A 42-bit hash of an IRI. IRIs with different fingerprints differ; those with the same one may.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Fingerprint(u64);

impl Fingerprint {
    /// Statistics files hold these, so the function must never change: FNV-1a, then MurmurHash3's finaliser.
    pub fn of(iri: &str) -> Self {
        let step = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3);
        let mut hash = iri.bytes().fold(0xcbf2_9ce4_8422_2325, step);
        for factor in [0xff51_afd7_ed55_8ccd, 0xc4ce_b9fe_1a85_ec53] {
            hash = (hash ^ (hash >> 33)).wrapping_mul(factor);
        }
        Self((hash ^ (hash >> 33)) >> (64 - 6 * CHARACTERS))
    }

    pub fn bits(self) -> u64 {
        self.0
    }
}

/// Some of a dataset's subjects. Every IRI that is a subject in any of its graphs is in one of its groups.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SubjectGroup {
    /// They have no predicate beyond these. `None` if that is not known.
    pub predicates: Option<BTreeSet<String>>,
    pub fingerprints: Vec<Fingerprint>,
}

impl SubjectGroup {
    /// A dataset with more subjects gets no fingerprints, which would make its statistics large.
    pub const SUBJECT_LIMIT: usize = 250_000;
    /// Comparing them takes memory in the square of this.
    pub const GROUP_LIMIT: usize = 201;

    pub fn new(predicates: Option<BTreeSet<String>>, fingerprints: impl IntoIterator<Item = Fingerprint>) -> Self {
        let mut fingerprints: Vec<Fingerprint> = fingerprints.into_iter().collect();
        fingerprints.sort_unstable();
        Self { predicates, fingerprints }
    }

    pub(crate) fn encode(&self) -> String {
        let digits = |&Fingerprint(bits): &Fingerprint| {
            (0..CHARACTERS).rev().map(move |place| char::from(ALPHABET[(bits >> (6 * place)) as usize % 64]))
        };
        self.fingerprints.iter().flat_map(digits).collect()
    }

    pub(crate) fn decode(text: &str) -> Option<Vec<Fingerprint>> {
        let mut values = [None; 256];
        (0..64).zip(ALPHABET).for_each(|(value, &digit)| values[usize::from(digit)] = Some(value));
        let read = |digits: &[u8]| {
            let bits = digits.iter().try_fold(0, |bits: u64, &digit| Some(bits << 6 | values[usize::from(digit)]?));
            bits.filter(|_| digits.len() == CHARACTERS).map(Fingerprint)
        };
        text.as_bytes().chunks(CHARACTERS).map(read).collect()
    }
}
