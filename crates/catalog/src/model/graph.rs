use std::collections::BTreeMap;

use super::CharacteristicSets;

/// What is known about one graph.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct GraphStats {
    /// Every count that is present was counted by our own profiler or harvest, and is right.
    pub exact: bool,
    /// A class or property that is not listed really is absent. Never set on somebody else's word.
    pub complete: bool,
    /// From a harvest that counted only some terms, or did not finish. What it leaves out is not even likely to be
    /// absent, unless a list is marked complete.
    pub partial: bool,
    pub triples: Option<u64>,
    pub distinct_subjects: Option<u64>,
    pub distinct_objects: Option<u64>,
    pub properties: BTreeMap<String, PropertyStats>,
    /// By asserted `rdf:type`, without inference.
    pub classes: BTreeMap<String, ClassStats>,
    pub characteristic_sets: CharacteristicSets,
    /// Labels of classes and properties.
    pub labels: BTreeMap<String, String>,
}

/// The instances of one class.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ClassStats {
    pub entities: Option<u64>,
    /// The triples whose subject has this class.
    pub properties: BTreeMap<String, PropertyStats>,
    /// No instance has a property that is not listed.
    pub complete: bool,
}

/// The triples of one predicate, in a whole graph or on the instances of one class.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct PropertyStats {
    pub triples: Option<u64>,
    pub distinct_subjects: Option<u64>,
    pub distinct_objects: Option<u64>,
    /// The most objects that one subject has.
    pub max_fan_out: Option<u64>,
    /// The most subjects that one object has.
    pub max_fan_in: Option<u64>,
    pub kinds: ObjectKinds,
    /// Triples by the datatype of their literal; `xsd:string` and `rdf:langString` included.
    pub datatypes: Counts<String>,
    /// Triples by lower-case language tag.
    pub languages: Counts<String>,
    /// Triples by object, for the most frequent IRIs and literals. On a class, only for properties with few values.
    pub values: Counts<Value>,
    /// Triples by a class that their object has.
    pub object_classes: Counts<String>,
    /// Triples by a prefix of their subject IRI. When complete, every subject IRI starts with one of them. One
    /// prefix may extend another. Kept for whole graphs only.
    pub subject_namespaces: Counts<String>,
    /// The same for objects.
    pub object_namespaces: Counts<String>,
    /// Triples whose subject is a blank node.
    pub blank_subjects: Option<u64>,
}

/// Triples by the kind of their object.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ObjectKinds {
    pub iris: Option<u64>,
    pub blanks: Option<u64>,
    pub literals: Option<u64>,
    pub triple_terms: Option<u64>,
}

/// An object that a query can name.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Value {
    Iri(String),
    /// `language` is in lower case, with `--ltr` or `--rtl` appended for a base direction.
    Literal {
        lexical: String,
        datatype: String,
        language: Option<String>,
    },
}

/// Numbers of triples by some key, sorted by key. A key may be known to occur without a count.
#[derive(Clone, Debug, PartialEq)]
pub struct Counts<K> {
    entries: Vec<(K, Option<u64>)>,
    /// A key that is not listed does not occur.
    pub complete: bool,
}

impl<K> Default for Counts<K> {
    fn default() -> Self {
        Self { entries: Vec::new(), complete: false }
    }
}

impl<K: Ord> Counts<K> {
    pub fn new(entries: impl IntoIterator<Item = (K, u64)>, complete: bool) -> Self {
        let mut counts = Self { entries: Vec::new(), complete };
        for (key, count) in entries {
            counts.add(key, Some(count));
        }
        counts
    }

    /// Adds to a key's count. The sum of anything and an unknown is unknown.
    pub fn add(&mut self, key: K, count: Option<u64>) {
        match self.position(&key) {
            Ok(at) => self.entries[at].1 = sum(self.entries[at].1, count),
            Err(at) => self.entries.insert(at, (key, count)),
        }
    }

    /// The key's count: zero if it is absent from a complete list, `None` if unknown.
    pub fn count<Q: Ord + ?Sized>(&self, key: &Q) -> Option<u64>
    where
        K: std::borrow::Borrow<Q>,
    {
        self.position(key).map_or(self.complete.then_some(0), |at| self.entries[at].1)
    }

    pub fn contains<Q: Ord + ?Sized>(&self, key: &Q) -> bool
    where
        K: std::borrow::Borrow<Q>,
    {
        self.position(key).is_ok()
    }

    pub fn iter(&self) -> impl Iterator<Item = (&K, Option<u64>)> {
        self.entries.iter().map(|(key, count)| (key, *count))
    }

    pub fn keys(&self) -> impl Iterator<Item = &K> {
        self.entries.iter().map(|(key, _)| key)
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    fn position<Q: Ord + ?Sized>(&self, key: &Q) -> Result<usize, usize>
    where
        K: std::borrow::Borrow<Q>,
    {
        self.entries.binary_search_by(|(listed, _)| listed.borrow().cmp(key))
    }
}

pub(crate) fn sum(a: Option<u64>, b: Option<u64>) -> Option<u64> {
    Some(a?.saturating_add(b?))
}

/// An IRI up to and including its last `/`, `#` or `:`.
pub fn namespace_of(iri: &str) -> &str {
    &iri[..iri.bytes().rposition(|byte| matches!(byte, b'/' | b'#' | b':')).map_or(0, |at| at + 1)]
}

impl GraphStats {
    /// The statistics of a property on the instances of a class.
    pub fn class_property(&self, class: &str, property: &str) -> Option<&PropertyStats> {
        self.classes.get(class)?.properties.get(property)
    }
}
