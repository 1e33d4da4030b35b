//! Facts about a predicate's objects: which kinds of term they are.

use sparql_catalog::{Feature, PropertyStats};
use sparql_query::model::vocabulary::{RDF_LANG_STRING, XSD_STRING};
use sparql_query::print::{iri_text, string_text};
use sparql_query::words;

use super::{Data, Fact, Known};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ValueKind<'a> {
    Iri,
    Blank,
    /// A literal of this datatype, without a language.
    Typed(&'a str),
    /// A string in this language.
    Tagged(&'a str),
}

impl<'a> Data<'a> {
    /// Every kind of term that such a node can be, if `accept` holds of the list, with the fact that says so.
    pub fn kinds(&self, known: &Known, accept: &dyn Fn(&[ValueKind]) -> bool) -> Option<(Vec<ValueKind<'a>>, Fact)> {
        let anywhere = known.features.iter().filter(|feature| matches!(feature, Feature::In(_)));
        let on_class = known.reached_from.iter().map(|&(class, predicate)| (Some(class), predicate));
        // A class narrows the objects, so it is tried only where the predicate alone does not do.
        anywhere.map(|feature| (None, feature.iri())).chain(on_class).find_map(|(class, predicate)| {
            let (mut kinds, mut triples) = (Vec::new(), 0u64);
            for graph in &self.graphs {
                let stats =
                    class.map_or(graph.properties.get(predicate), |class| graph.class_property(class, predicate));
                match stats {
                    Some(stats) => {
                        kinds.extend(kinds_in(stats, graph.exact)?);
                        triples = triples.saturating_add(stats.triples?);
                    }
                    None if graph.nodes_with(Feature::In(predicate)) == Some(0) => {}
                    None => return None,
                }
            }
            kinds.sort();
            kinds.dedup();
            if kinds.is_empty() || !accept(&kinds) {
                return None;
            }
            let fact = self.kinds_fact(class, predicate, &kinds, triples);
            Some((kinds, fact))
        })
    }

    fn kinds_fact(&self, class: Option<&str>, predicate: &str, kinds: &[ValueKind], triples: u64) -> Fact {
        let describe = |kind: &ValueKind| match *kind {
            ValueKind::Iri => ("IRIs".to_owned(), "isIRI(?value)".to_owned()),
            ValueKind::Blank => ("blank nodes".to_owned(), "isBlank(?value)".to_owned()),
            ValueKind::Typed(datatype) => (
                if datatype == XSD_STRING { "plain strings".to_owned() } else { self.cx.iri(datatype) },
                format!("isLiteral(?value) && LANG(?value) = \"\" && DATATYPE(?value) = {}", iri_text(datatype)),
            ),
            ValueKind::Tagged(language) => (
                format!("strings tagged @{language}"),
                format!("isLiteral(?value) && LCASE(LANG(?value)) = {}", string_text(language)),
            ),
        };
        let (names, tests): (Vec<_>, Vec<_>) = kinds.iter().map(describe).unzip();
        let owner = class.map_or(String::new(), |class| format!(" on a {}", self.cx.iri(class)));
        let name = self.cx.iri(predicate);
        let counted = if triples > 1 { format!("{} ", words::number(triples)) } else { String::new() };
        let statement = format!("all {counted}values of {name}{owner} are {}", names.join(" or "));
        let typed = class.map_or(String::new(), |class| format!("a {} ; ", iri_text(class)));
        let violation = format!("?node {typed}{} ?value FILTER(!({}))", iri_text(predicate), tests.join(" || "));
        self.fact(statement, &[class.unwrap_or(predicate), predicate], &violation)
    }
}

/// The kinds of a predicate's objects, if their counts add up to all of its triples.
fn kinds_in(stats: &PropertyStats, is_exact: bool) -> Option<Vec<ValueKind<'_>>> {
    let resources = [(ValueKind::Iri, stats.kinds.iris), (ValueKind::Blank, stats.kinds.blanks)];
    let typed = stats.datatypes.iter().filter(|(datatype, _)| !datatype.ends_with("angString"));
    let tagged = stats.datatypes.contains(RDF_LANG_STRING).then(|| stats.languages.iter()).into_iter().flatten();
    // A base direction makes a term of its own, which a language tag alone would not match.
    if stats.datatypes.keys().any(|datatype| datatype.ends_with("#dirLangString")) {
        return None;
    }
    let counts = (resources.into_iter())
        .chain(typed.map(|(datatype, count)| (ValueKind::Typed(datatype), count)))
        .chain(tagged.map(|(language, count)| (ValueKind::Tagged(language), count)));
    let present: Vec<_> = counts.filter_map(|(kind, count)| Some((kind, count.filter(|&count| count > 0)?))).collect();
    let (counted, all) = (present.iter().fold(0u64, |sum, (_, count)| sum.saturating_add(*count)), stats.triples?);
    // Published counts are often summed over classes, which counts some triples twice.
    (counted == all || counted > all && !is_exact).then(|| present.into_iter().map(|(kind, _)| kind).collect())
}
