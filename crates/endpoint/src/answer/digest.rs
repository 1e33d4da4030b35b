//! Boils an answer down to hashes and a few rows, as it streams by.

use std::hash::{DefaultHasher, Hash, Hasher};

use sparql_query::model::vocabulary::XSD_DECIMAL;

use super::isomorphism::BlankRow;
use super::shape::{Looseness, Shape};
use crate::protocol::Receipt;
use crate::results::{Row, Term};
use crate::words::excerpt;

/// Past these, only sums are kept: they still tell whether two multisets are equal.
const MAX_HASHES: usize = 1_000_000;
const MAX_BLANK_ROWS: usize = 250_000;
const MAX_EXAMPLE_BYTES: usize = 4 << 20;

pub(super) fn hash_of(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

/// Each row has two hashes. The exact one takes it as it is. The loose one leaves out blank node labels and all
/// that the query's shape leaves open.
#[derive(Clone, Default)]
pub struct Digest {
    pub receipt: Receipt,
    /// For a set, the distinct rows, as long as `hashes` has them all.
    pub rows: u64,
    pub(super) exact_sum: u64,
    pub(super) loose_sum: u64,
    /// The loose hashes in the order of the answer.
    pub(super) sequence: u64,
    /// The visible sort keys in the order of the answer.
    pub(super) key_sequence: u64,
    /// The sum of the rows that do not tie with a row at which LIMIT or OFFSET cuts.
    pub(super) inner_sum: u64,
    /// Loose and exact, sorted; `None` if there were too many.
    pub(super) hashes: Option<Vec<(u64, u64)>>,
    /// `None` if there were too many.
    pub(super) blank_rows: Option<Vec<BlankRow>>,
    /// The first rows, with their loose hashes.
    pub(super) examples: Vec<(u64, String)>,
}

pub struct Digester<'a> {
    shape: &'a Shape,
    digest: Digest,
    example_bytes: usize,
    /// The sort key of the current run of ties, and the sum of its rows.
    ties: Option<(u64, u64)>,
    is_first_run: bool,
}

impl<'a> Digester<'a> {
    pub fn new(shape: &'a Shape) -> Self {
        let digest = Digest { hashes: Some(Vec::new()), blank_rows: Some(Vec::new()), ..Digest::default() };
        Self { shape, digest, example_bytes: 0, ties: None, is_first_run: true }
    }

    pub fn add(&mut self, variables: &[String], row: &Row) {
        let plain: Option<Row> =
            self.shape.spans_stores.then(|| row.iter().map(|cell| cell.as_ref().map(by_value)).collect());
        let row = plain.as_ref().unwrap_or(row);
        // Cells are added up by name, so the order of the columns does not matter.
        let cells = || variables.iter().zip(row).filter_map(|(name, cell)| Some((name, cell.as_ref()?)));
        let (mut exact, mut loose, mut key, mut blanks) = (0_u64, 0_u64, 0_u64, Vec::new());
        for (name, term) in cells() {
            let cell = hash_of((name, term));
            exact = exact.wrapping_add(cell);
            loose = loose.wrapping_add(self.loose_cell(name, term, &mut blanks).unwrap_or(cell));
            if self.shape.keys.contains(name) {
                key = key.wrapping_add(hash_of((name, sort_key(term))));
            }
        }
        let (exact, loose) = (hash_of(exact), hash_of(loose));
        self.add_to_order(key, loose);
        let digest = &mut self.digest;
        digest.rows += 1;
        digest.exact_sum = digest.exact_sum.wrapping_add(exact);
        digest.loose_sum = digest.loose_sum.wrapping_add(loose);
        push_bounded(&mut digest.hashes, (loose, exact), MAX_HASHES);
        if !blanks.is_empty() {
            blanks.sort_unstable();
            push_bounded(&mut digest.blank_rows, BlankRow { rest: loose, blanks }, MAX_BLANK_ROWS);
        }
        if self.example_bytes < MAX_EXAMPLE_BYTES {
            let text = cells().map(|(name, term)| format!("?{name} = {}", excerpt(&term.to_string(), 200)));
            let text = text.collect::<Vec<_>>().join(", ");
            self.example_bytes += text.len() + size_of::<(u64, String)>();
            digest.examples.push((loose, text));
        }
    }

    pub fn finish(self, receipt: Receipt) -> Digest {
        let mut digest = Digest { receipt, ..self.digest };
        if let Some(hashes) = &mut digest.hashes {
            hashes.sort_unstable();
            if self.shape.is_set {
                hashes.dedup();
                digest.rows = hashes.len() as u64;
                digest.loose_sum = hashes.iter().fold(0, |sum, (loose, _)| loose.wrapping_add(sum));
                digest.exact_sum = hashes.iter().fold(0, |sum, (_, exact)| exact.wrapping_add(sum));
            }
        }
        if let Some(rows) = digest.blank_rows.as_mut()
            && self.shape.is_set
        {
            let mut seen = rustc_hash::FxHashSet::default();
            rows.retain(|row| seen.insert(hash_of(row)));
        }
        digest
    }

    fn add_to_order(&mut self, key: u64, loose: u64) {
        let digest = &mut self.digest;
        digest.sequence = hash_of((digest.sequence, loose));
        digest.key_sequence = hash_of((digest.key_sequence, key));
        if let Some((_, sum)) = self.ties.take_if(|(current, _)| *current != key) {
            let is_cut = self.is_first_run && self.shape.slice.as_ref().is_some_and(|slice| slice.offset > 0);
            digest.inner_sum = digest.inner_sum.wrapping_add(if is_cut { 0 } else { sum });
            self.is_first_run = false;
        }
        let (_, sum) = self.ties.get_or_insert((key, 0));
        *sum = sum.wrapping_add(loose);
    }

    /// `None` where the exact hash serves.
    fn loose_cell(&self, name: &str, term: &Term, blanks: &mut Vec<(u64, u64)>) -> Option<u64> {
        let looseness = self.shape.loose_columns.iter().find(|(loose, _)| loose == name);
        match (looseness.map(|(_, looseness)| looseness), term) {
            (Some(Looseness::Any(_)), _) => Some(0),
            (Some(Looseness::Parts(separator)), _) => {
                let parts = term.value().split(separator.as_str());
                Some(hash_of((name, parts.fold(0_u64, |sum, part| sum.wrapping_add(hash_of(part))))))
            }
            (None, Term::Blank(_) | Term::Triple(_)) => Some(without_labels(hash_of(name), term, blanks)),
            (None, _) if self.shape.has_sums => Some(hash_of((name, term.xsd_type(), rounded(term)?))),
            (None, _) => None,
        }
    }
}

fn push_bounded<T>(list: &mut Option<Vec<T>>, item: T, most: usize) {
    list.take_if(|items| items.len() == most);
    list.iter_mut().zip([item]).for_each(|(items, item)| items.push(item));
}

/// Hashes a term at a place in its row, and moves each blank node's place and label to `blanks`.
fn without_labels(place: u64, term: &Term, blanks: &mut Vec<(u64, u64)>) -> u64 {
    match term {
        Term::Blank(label) => {
            blanks.push((place, hash_of(label)));
            place
        }
        Term::Triple(terms) => (terms.iter().zip(0_u64..))
            .fold(0, |hash, (term, at)| hash_of((hash, without_labels(hash_of((place, at)), term, blanks)))),
        _ => hash_of((place, term)),
    }
}

/// A number as a decimal: a whole one exactly, and any other to nine digits. QLever gives `xsd:int` for a count.
fn by_value(term: &Term) -> Term {
    let is_numeric = |name: &&str| {
        ["decimal", "double", "float", "int", "long", "short", "byte"].contains(name) || name.ends_with("nteger")
    };
    let number = term.xsd_type().filter(is_numeric).and_then(|_| term.value().parse::<f64>().ok());
    let value = match (term.value().parse::<i128>(), number) {
        (_, None) => return term.clone(),
        (Ok(whole), _) => whole.to_string(),
        (_, Some(number)) => (format!("{number:.8e}").parse::<f64>().unwrap_or(number) + 0.0).to_string(),
    };
    Term::Literal { value, datatype: Some(XSD_DECIMAL.to_owned()), language: None }
}

/// A floating-point number or a long decimal, to the digits that the order of a sum leaves alone.
fn rounded(term: &Term) -> Option<String> {
    let digits = match term.xsd_type()? {
        "float" => 3,
        "double" => 8,
        "decimal" if term.value().len() > 15 && term.value().contains('.') => 12,
        _ => return None,
    };
    term.value().parse::<f64>().ok().map(|number| format!("{number:.digits$e}"))
}

/// Equal for terms that ORDER BY may take as tied: all blank nodes, and one number however it is written.
fn sort_key(term: &Term) -> u64 {
    match (term, term.xsd_type().and_then(|_| term.value().parse::<f64>().ok())) {
        (Term::Blank(_) | Term::Triple(_), _) => 0,
        (_, Some(number)) => (number + 0.0).to_bits(),
        _ => hash_of(term.value()),
    }
}
