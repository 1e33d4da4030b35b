//! The classes, properties and values that the statistics suggest for a place, the likeliest first.

use std::collections::BTreeMap;

use sparql_catalog::{GraphStats, PropertyStats, Value};
use sparql_query::model::vocabulary::XSD_STRING;
use sparql_query::print::string_text;
use sparql_query::words::counted;
use sparql_syntax::Node;

use super::CompletionKind;
use super::facts::{Classes, Facts, heaviest_first};

pub(super) enum Suggested<'a> {
    Iri(&'a str),
    /// As it is written in a query.
    Literal(String),
}

pub(super) struct Suggestion<'a> {
    pub term: Suggested<'a>,
    pub kind: CompletionKind,
    /// Its instances or triples.
    pub number: Option<u64>,
    /// The class that the number is about.
    pub on_class: Option<&'a str>,
}

impl Suggestion<'_> {
    pub fn detail(&self, facts: &Facts<'_>) -> String {
        let noun = if self.kind == CompletionKind::Class { "instance" } else { "triple" };
        let mut parts = Vec::new();
        if let (Suggested::Iri(iri), Some(stats)) = (&self.term, facts.stats) {
            parts.extend(stats.labels.get(*iri).cloned());
        }
        let on_class = self.on_class.map(|class| format!(" on {}", facts.names.familiar(class))).unwrap_or_default();
        parts.extend(self.number.map(|number| counted(number, noun) + &on_class));
        parts.join(" · ")
    }
}

/// Those of `likely` first, and then the other classes by size.
pub(super) fn classes<'a>(stats: &'a GraphStats, likely: &[&'a str]) -> Vec<Suggestion<'a>> {
    let sizes = stats
        .classes
        .iter()
        .filter(|(_, class)| class.entities != Some(0))
        .map(|(iri, class)| (iri.as_str(), class.entities.unwrap_or(0)))
        .filter(|(iri, _)| !likely.contains(iri));
    let suggest = |iri: &'a str| Suggestion {
        term: Suggested::Iri(iri),
        kind: CompletionKind::Class,
        number: stats.classes.get(iri).and_then(|class| class.entities),
        on_class: None,
    };
    likely.iter().copied().chain(heaviest_first(sizes)).map(suggest).collect()
}

/// Terms of an ontology, of which there are no statistics.
pub(super) fn uncounted<'a>(iris: impl Iterator<Item = &'a String>, kind: CompletionKind) -> Vec<Suggestion<'a>> {
    iris.map(|iri| Suggestion { term: Suggested::Iri(iri), kind, number: None, on_class: None }).collect()
}

/// The suggestions, each IRI in its first place only.
pub(super) fn without_repeats<'a>(lists: impl IntoIterator<Item = Vec<Suggestion<'a>>>) -> Vec<Suggestion<'a>> {
    let mut seen = rustc_hash::FxHashSet::default();
    lists.into_iter().flatten().filter(|it| matches!(it.term, Suggested::Iri(iri) if seen.insert(iri))).collect()
}

/// The properties that instances of the classes have.
pub(super) fn properties_of<'a>(stats: &'a GraphStats, classes: &Classes<'a>) -> Vec<Suggestion<'a>> {
    // With several stated classes the node is in the smallest; an inferred class counts by how likely it is.
    let mut iris = classes.iris.clone();
    let size = |iri: &str| stats.classes.get(iri).and_then(|class| class.entities).unwrap_or(u64::MAX);
    if let Some(smallest) = (0..iris.len()).min_by_key(|&index| size(iris[index]))
        && classes.are_stated
    {
        iris.swap(0, smallest);
    }
    without_repeats(
        iris.into_iter().filter_map(|class| Some(ranked(&stats.classes.get(class)?.properties, Some(class)))),
    )
}

pub(super) fn all_properties(stats: &GraphStats) -> Vec<Suggestion<'_>> {
    let mut suggestions = ranked(&stats.properties, None);
    let on_classes =
        properties_of(stats, &Classes { iris: stats.classes.keys().map(String::as_str).collect(), are_stated: false });
    suggestions.extend(
        on_classes
            .into_iter()
            .filter(|it| matches!(it.term, Suggested::Iri(iri) if !stats.properties.contains_key(iri))),
    );
    suggestions
}

fn ranked<'a>(properties: &'a BTreeMap<String, PropertyStats>, on_class: Option<&'a str>) -> Vec<Suggestion<'a>> {
    // A quick harvest also lists what it looked for in vain.
    let present = properties.iter().filter(|(_, it)| it.triples != Some(0));
    let weights = present.map(|(iri, it)| (iri.as_str(), it.distinct_subjects.or(it.triples).unwrap_or(0)));
    let suggest = |iri: &'a str| Suggestion {
        term: Suggested::Iri(iri),
        kind: CompletionKind::Property,
        number: properties[iri].triples,
        on_class,
    };
    heaviest_first(weights).into_iter().map(suggest).collect()
}

/// The classes of what a step of a path leads to.
pub(super) fn classes_after<'a>(facts: &Facts<'a>, step: Node<'_>) -> Classes<'a> {
    let classes = facts
        .iri(step)
        .zip(facts.stats)
        .and_then(|(iri, stats)| Some(facts.object_classes(&iri, stats.properties.get(&iri)?)));
    Classes { iris: heaviest_first(classes.unwrap_or_default()), are_stated: false }
}

/// A property's most frequent objects.
pub(super) fn values<'a>(facts: &Facts<'a>, property: &'a PropertyStats) -> Vec<Suggestion<'a>> {
    let values = heaviest_first(property.values.iter().map(|entry| (entry, entry.1.unwrap_or(0))));
    let suggest = |(value, number): (&'a Value, _)| {
        let term = match value {
            Value::Iri(iri) => Suggested::Iri(iri),
            Value::Literal { lexical, language: Some(language), .. } => {
                Suggested::Literal(format!("{}@{language}", string_text(lexical)))
            }
            Value::Literal { lexical, datatype, .. } if datatype == XSD_STRING => {
                Suggested::Literal(string_text(lexical))
            }
            Value::Literal { lexical, datatype, .. } => {
                Suggested::Literal(format!("{}^^{}", string_text(lexical), facts.names.short(datatype)))
            }
        };
        Suggestion { term, kind: CompletionKind::Value, number, on_class: None }
    };
    values.into_iter().map(suggest).collect()
}
