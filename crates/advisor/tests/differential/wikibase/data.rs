//! Data made from a query's patterns, in the shape that Wikibase gives it.

use std::collections::BTreeSet;

use oxrdf::vocab::{rdfs, xsd};
use oxrdf::{GraphName, Literal, NamedNode, Quad, Term, Triple};
use spargebra::Query;
use sparql_stores::wikibase;

use crate::random::Random;
use crate::stores::witness;

const WIKIS: [&str; 3] = ["https://en.wikipedia.org/", "https://fi.wikipedia.org/", "https://de.wikisource.org/"];

fn entity(number: u64) -> Term {
    NamedNode::new_unchecked(format!("{}Q{}", wikibase::ENTITY, 900_000_000 + number % 100_000)).into()
}

fn number_of(text: &str) -> u64 {
    text.bytes().fold(7, |sum: u64, byte| sum.wrapping_mul(31).wrapping_add(byte.into()) % 1_000_003)
}

fn tagged(text: &str, language: &str) -> Term {
    Literal::new_language_tagged_literal_unchecked(text, language).into()
}

/// Each entity has a label, a description and aliases in some of `languages`, or in none.
pub fn data_for(query: &Query, languages: &[&str], random: &mut Random) -> Vec<Quad> {
    let made: Vec<Triple> = witness::data_for(query, false, random).into_iter().map(Triple::from).collect();
    let is_page =
        |node: &NamedNode| made.iter().any(|it| it.predicate == wikibase::ABOUT && it.subject == node.clone().into());
    let node = |term: Term| match &term {
        Term::NamedNode(own) if !own.as_str().starts_with("http://e/") => term,
        Term::NamedNode(page) if is_page(page) => {
            let number = number_of(page.as_str());
            let named =
                made.iter().find(|it| it.predicate == wikibase::IS_PART_OF && it.subject == page.clone().into());
            let named =
                named.map(|it| it.object.to_string().replace(['<', '>'], "")).filter(|it| it.ends_with(".org/"));
            let wiki = named.as_deref().unwrap_or(WIKIS[number as usize % 3]);
            NamedNode::new_unchecked(format!("{wiki}wiki/Page_{number}")).into()
        }
        Term::NamedNode(other) => entity(number_of(other.as_str())),
        Term::Literal(text) if text.value().starts_with("text ") && !number_of(text.value()).is_multiple_of(3) => {
            entity(number_of(text.value()))
        }
        _ => term,
    };
    let mut triples: Vec<Triple> = Vec::new();
    for Triple { subject, predicate, object } in made.iter().filter(|it| it.predicate != wikibase::IS_PART_OF).cloned()
    {
        let object = of_its_type(predicate.as_str(), node(object), languages, random);
        triples.extend(Triple::from_terms(node(subject.into()), node(predicate.into()), object));
    }

    let ends = triples.iter().flat_map(|triple| [Term::from(triple.subject.clone()), triple.object.clone()]);
    let nodes: BTreeSet<String> = ends.filter_map(|end| Some(NamedNode::try_from(end).ok()?.into_string())).collect();
    for name in nodes {
        let mut add = |predicate: &str, object: Term| {
            triples.push(Triple::new(NamedNode::new_unchecked(&name), NamedNode::new_unchecked(predicate), object));
        };
        if let Some(wiki) = name.find(".org/").filter(|_| name.starts_with("https://")).map(|at| &name[..at + 5]) {
            add(wikibase::IS_PART_OF, NamedNode::new_unchecked(wiki).into());
        }
        for language in languages.iter().filter(|_| name.starts_with(wikibase::ENTITY)) {
            let terms =
                [(rdfs::LABEL.as_str(), 45), (wikibase::DESCRIPTION, 25), (wikibase::ALIAS, 20), (wikibase::ALIAS, 20)];
            for (predicate, _) in terms.into_iter().filter(|(_, chance)| random.percent(*chance)).collect::<Vec<_>>() {
                add(predicate, tagged(&format!("{language} {}", random.below(40)), language));
            }
        }
    }
    let mut taken = BTreeSet::new();
    triples.retain(|triple| {
        let language = if let Term::Literal(text) = &triple.object { text.language() } else { None };
        let is_single = wikibase::has_one_value(triple.predicate.as_str())
            || wikibase::has_one_value_a_language(triple.predicate.as_str());
        !is_single
            || taken.insert((triple.subject.to_string(), triple.predicate.to_string(), language.map(str::to_owned)))
    });
    triples.into_iter().map(|triple| triple.in_graph(GraphName::DefaultGraph)).collect()
}

/// The value, or one near it, with the datatype that Wikibase gives this predicate's values.
fn of_its_type(predicate: &str, value: Term, languages: &[&str], random: &mut Random) -> Term {
    let literal = if let Term::Literal(literal) = &value { Some(literal) } else { None };
    let number =
        |length: usize| literal.and_then(|it| it.value().get(..length.min(it.value().len()))?.parse::<i64>().ok());
    let mut near = |number: i64| number + random.pick(&[0, 0, 1, -1]);
    if wikibase::holds_times(predicate) {
        let year = near(number(4).filter(|year| *year > 100).unwrap_or(1950));
        return Literal::new_typed_literal(
            format!("{year:04}-{}T00:00:00Z", random.pick(&["01-01", "06-15", "12-31"])),
            xsd::DATE_TIME,
        )
        .into();
    }
    if wikibase::is_on_every_item(predicate) {
        return Literal::from(near(number(9).unwrap_or(5))).into();
    }
    if wikibase::is_term(predicate) && literal.is_none_or(|text| text.language().is_none()) {
        return tagged(literal.map_or("word", Literal::value), random.pick(languages));
    }
    value
}
