//! Characteristic sets (Neumann and Moerkotte, ICDE 2011), extended with classes and incoming predicates.

/// Something that a node has. Literals and triple terms are nodes too, with `In` features only.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Feature<'a> {
    /// It has this asserted `rdf:type`.
    Class(&'a str),
    /// It is the subject of this predicate.
    Out(&'a str),
    /// It is the object of this predicate.
    In(&'a str),
}

impl<'a> Feature<'a> {
    pub fn iri(self) -> &'a str {
        let (Self::Class(iri) | Self::Out(iri) | Self::In(iri)) = self;
        iri
    }
}

/// A feature's number within one [`CharacteristicSets`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct FeatureId(u32);

impl FeatureId {
    /// The feature's position in [`CharacteristicSets::features`].
    pub fn number(self) -> usize {
        self.0 as usize
    }
}

/// The nodes that have exactly the same features.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct CharacteristicSet {
    pub nodes: u64,
    features: Vec<(FeatureId, u64)>,
}

impl CharacteristicSet {
    /// The triples that give these nodes a feature, or `None` if they lack it.
    pub fn triples(&self, feature: FeatureId) -> Option<u64> {
        self.features.binary_search_by_key(&feature, |&(id, _)| id).ok().map(|at| self.features[at].1)
    }

    pub fn features(&self) -> &[(FeatureId, u64)] {
        &self.features
    }
}

/// A graph's characteristic sets, largest first, indexed by feature.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct CharacteristicSets {
    /// Every node of the graph is in one of the sets.
    pub complete: bool,
    /// The IRIs of all features, sorted: classes, then outgoing, then incoming predicates.
    iris: Vec<String>,
    first_out: usize,
    first_in: usize,
    sets: Vec<CharacteristicSet>,
    /// For each feature, one bit per set.
    index: Vec<u64>,
}

impl CharacteristicSets {
    /// The most sets that are kept of one graph.
    pub const LIMIT: usize = 10_000;

    /// Indexes sets given as their number of nodes and the triples of each feature. Keeps the largest.
    pub fn new(mut listed: Vec<(u64, Vec<(Feature<'_>, u64)>)>, complete: bool) -> Self {
        let complete = complete && listed.len() <= Self::LIMIT;
        for (_, features) in &mut listed {
            features.sort_unstable();
        }
        listed.sort_unstable_by(|a, b| b.cmp(a));
        listed.truncate(Self::LIMIT);

        let mut all: Vec<Feature> = Vec::new();
        for &(feature, _) in listed.iter().flat_map(|(_, features)| features) {
            if let Err(at) = all.binary_search(&feature) {
                all.insert(at, feature);
            }
        }
        let words = listed.len().div_ceil(64);
        let mut index = vec![0; all.len() * words];
        let mut sets = Vec::with_capacity(listed.len());
        for (position, (nodes, features)) in listed.iter().enumerate() {
            let features = features.iter().map(|(feature, triples)| {
                let id = all.partition_point(|other| other < feature);
                index[id * words + position / 64] |= 1 << (position % 64);
                (FeatureId(id as u32), *triples)
            });
            sets.push(CharacteristicSet { nodes: *nodes, features: features.collect() });
        }
        Self {
            complete,
            iris: all.iter().map(|feature| feature.iri().to_owned()).collect(),
            first_out: all.partition_point(|feature| matches!(feature, Feature::Class(_))),
            first_in: all.partition_point(|feature| !matches!(feature, Feature::In(_))),
            sets,
            index,
        }
    }

    pub fn sets(&self) -> &[CharacteristicSet] {
        &self.sets
    }

    pub fn is_empty(&self) -> bool {
        self.sets.is_empty()
    }

    /// `None` if no set has the feature.
    pub fn id(&self, feature: Feature) -> Option<FeatureId> {
        let (start, end) = match feature {
            Feature::Class(_) => (0, self.first_out),
            Feature::Out(_) => (self.first_out, self.first_in),
            Feature::In(_) => (self.first_in, self.iris.len()),
        };
        let at = self.iris[start..end].binary_search_by(|iri| iri.as_str().cmp(feature.iri())).ok()?;
        Some(FeatureId((start + at) as u32))
    }

    pub fn feature(&self, id: FeatureId) -> Feature<'_> {
        let at = id.0 as usize;
        let iri = &self.iris[at];
        if at < self.first_out {
            Feature::Class(iri)
        } else if at < self.first_in {
            Feature::Out(iri)
        } else {
            Feature::In(iri)
        }
    }

    pub fn features(&self) -> impl Iterator<Item = Feature<'_>> {
        (0..self.iris.len() as u32).map(|number| self.feature(FeatureId(number)))
    }

    /// The sets that have all of the features.
    pub fn matching<'s>(&'s self, features: &[Feature]) -> impl Iterator<Item = &'s CharacteristicSet> + use<'s> {
        let ids: Option<Vec<FeatureId>> = features.iter().map(|&feature| self.id(feature)).collect();
        let possible = ids.is_some();
        self.matching_ids(ids.unwrap_or_default()).take_while(move |_| possible)
    }

    /// [`Self::matching`], for features that are already looked up.
    pub fn matching_ids(&self, ids: impl AsRef<[FeatureId]>) -> impl Iterator<Item = &CharacteristicSet> {
        let words = self.sets.len().div_ceil(64);
        (0..words).flat_map(move |word| {
            let mut bits =
                ids.as_ref().iter().fold(u64::MAX, |bits, id| bits & self.index[id.0 as usize * words + word]);
            std::iter::from_fn(move || {
                let bit = (bits != 0).then(|| bits.trailing_zeros() as usize)?;
                bits &= bits - 1;
                self.sets.get(word * 64 + bit)
            })
        })
    }
}
