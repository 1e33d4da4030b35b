//! What statistics say about the values in a column: their kinds, languages and text.

use sparql_catalog::{Counts, PropertyStats, Value};

use super::Estimator;
use super::filter::TEXT_MATCH;
use super::table::{Column, ratio};
use super::traits::{Kind, float};

/// A search for fixed text, ignoring ASCII case.
pub(super) struct TextTest {
    text: String,
    at_start: bool,
    at_end: bool,
}

impl TextTest {
    /// `None` for a regular expression that is more than text and anchors.
    pub fn new(function: &str, argument: &str) -> Option<Self> {
        let (mut text, mut at_start, mut at_end) = (argument, function == "STRSTARTS", function == "STRENDS");
        if function == "REGEX" {
            (at_start, at_end) = (text.starts_with('^'), text.ends_with('$'));
            text = text.trim_start_matches('^').trim_end_matches('$');
            if text.contains(['\\', '[', '(', '|', '*', '+', '?', '{']) {
                return None;
            }
        }
        Some(Self { text: text.to_ascii_lowercase(), at_start, at_end })
    }

    fn matches(&self, candidate: &str) -> bool {
        let candidate = candidate.to_ascii_lowercase();
        match (self.at_start, self.at_end) {
            (true, true) => candidate == self.text,
            (true, false) => candidate.starts_with(&self.text),
            (false, true) => candidate.ends_with(&self.text),
            (false, false) => candidate.contains(&self.text),
        }
    }

    /// The share of the IRIs with this prefix that match.
    fn share_under(&self, prefix: &str) -> f64 {
        if !self.at_end && self.matches(prefix) {
            1.0
        } else if self.at_start && !self.text.starts_with(&prefix.to_ascii_lowercase()) {
            0.0
        } else {
            TEXT_MATCH
        }
    }
}

/// The triples of the keys, each counted by the share that `passing` gives it.
fn weigh<K: Ord>(counts: &Counts<K>, passing: &dyn Fn(&K) -> f64) -> f64 {
    counts.iter().map(|(key, count)| float(count).unwrap_or(0.0) * passing(key)).sum()
}

/// The share of a property's objects whose language is within a range. The empty range stands for no language.
pub(super) fn language_share(property: &PropertyStats, range: &str) -> Option<f64> {
    let is_within = |tag: &String| {
        let starts_alike = tag.get(..range.len()).is_some_and(|start| start.eq_ignore_ascii_case(range));
        range == "*" || (starts_alike && matches!(tag.as_bytes().get(range.len()), None | Some(b'-')))
    };
    let passing = match range {
        _ if !property.languages.complete && property.languages.is_empty() => return None,
        "" => float(property.kinds.literals)? - weigh(&property.languages, &|_| 1.0),
        _ => weigh(&property.languages, &|tag| is_within(tag).into()),
    };
    Some(ratio(passing, float(property.triples)?).clamp(0.0, 1.0))
}

impl<'a> Estimator<'a> {
    /// The rarest property of a column, an incoming one if there is any, and whether it is incoming.
    fn describing(&self, column: &Column) -> Option<(&'a PropertyStats, bool)> {
        let traits = self.traits.borrow();
        let properties = traits.slots(column.star).iter().filter_map(|&slot| {
            let found = traits.get(slot);
            Some((found.property.filter(|property| property.triples.is_some())?, matches!(found.kind, Kind::In(_))))
        });
        let of_class = || {
            let mut classes = traits.slots(column.star).iter().filter_map(|&slot| traits.get(slot).class);
            Some((classes.next()?.properties.get(sparql_query::model::vocabulary::RDF_TYPE)?, false))
        };
        properties.min_by_key(|(property, incoming)| (!incoming, property.triples)).or_else(of_class)
    }

    pub(super) fn kind_share(&self, column: &Column, function: &str) -> Option<f64> {
        let (property, incoming) = self.describing(column)?;
        let triples = property.triples?;
        let passing = match (function, incoming) {
            ("ISLITERAL", true) => property.kinds.literals?,
            ("ISLITERAL", false) => 0,
            ("ISBLANK", true) => property.kinds.blanks?,
            ("ISBLANK", false) => property.blank_subjects?,
            (_, true) => property.kinds.iris?,
            (_, false) => triples.saturating_sub(property.blank_subjects?),
        };
        Some(ratio(passing as f64, triples as f64).min(1.0))
    }

    pub(super) fn language_share(&self, column: &Column, range: &str) -> Option<f64> {
        language_share(self.describing(column).filter(|(_, incoming)| *incoming)?.0, range)
    }

    /// Whether the column holds computed values, of which statistics say nothing.
    pub(super) fn is_computed(&self, column: &Column) -> bool {
        let traits = self.traits.borrow();
        traits.slots(column.star).iter().all(|&slot| matches!(traits.get(slot).kind, Kind::Among(_)))
    }

    pub(super) fn text_share(&self, column: &Column, test: &TextTest) -> Option<f64> {
        let (property, incoming) = self.describing(column)?;
        let triples = float(property.triples)?;
        let namespaces = if incoming { &property.object_namespaces } else { &property.subject_namespaces };
        let (passing, covered) = if incoming && (property.values.complete || namespaces.is_empty()) {
            let matches = |(Value::Iri(text) | Value::Literal { lexical: text, .. }): &Value| test.matches(text).into();
            (weigh(&property.values, &matches), weigh(&property.values, &|_| 1.0))
        } else {
            (weigh(namespaces, &|prefix| test.share_under(prefix)), weigh(namespaces, &|_| 1.0))
        };
        Some(ratio(passing + (triples - covered).max(0.0) * TEXT_MATCH, triples).min(1.0))
    }
}
