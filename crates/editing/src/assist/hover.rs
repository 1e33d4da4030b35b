//! What the statistics say about the term under the pointer.

use serde::Serialize;
use sparql_catalog::{Catalog, ClassStats, GraphStats, PropertyStats};
use sparql_query::Options;
use sparql_query::lower::{self, LimitError};
use sparql_query::model::vocabulary::RDF_TYPE;
use sparql_query::offsets::{Offsets, TextRange, byte_offset};
use sparql_query::print::iri_text;
use sparql_query::words::{counted, number};
use sparql_syntax::{Kind, Node};

use super::facts::{Facts, heaviest_first};
use super::place::{Place, Role};

const MOST_LISTED: usize = 4;

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Hover {
    pub range: TextRange,
    /// The variable, or the IRI in full.
    pub title: String,
    /// Plain text.
    pub lines: Vec<String>,
}

pub fn hover(text: &str, offset: u32, catalog: &Catalog, options: &Options) -> Result<Option<Hover>, LimitError> {
    let parse = lower::parse(text, options)?;
    let at = byte_offset(text, offset);
    let is_term =
        |place: &Place<'_>| place.token.kind().is_iri() || matches!(place.token.kind(), Kind::Var | Kind::AKw);
    let term_at = |at| Place::at(parse.root(), at).filter(is_term);
    let Some(place) = term_at(at).or_else(|| term_at(at.checked_sub(1)?)) else { return Ok(None) };
    let facts = Facts::new(text, &parse, &place, catalog, options);
    let token = place.token;
    let iri = if matches!(place.role(), Role::Declaration) { None } else { facts.iri(token) };
    let (title, lines) = match iri {
        Some(iri) => (iri_text(&iri), about_iri(&iri, &place, &facts)),
        None if token.kind() == Kind::Var => (token.text().to_owned(), about_variable(token, &facts)),
        None => return Ok(None),
    };
    let is_news = !lines.is_empty() || title != token.text();
    Ok(is_news.then(|| Hover { range: Offsets::new(text).range(token.range()), title, lines }))
}

fn about_iri(iri: &str, place: &Place<'_>, facts: &Facts<'_>) -> Vec<String> {
    let role = place.role();
    if matches!(role, Role::Graph) {
        let graph = facts.dataset.and_then(|it| it.named_graph(iri));
        return graph
            .and_then(|it| it.triples)
            .map(|it| format!("Named graph with {}.", counted(it, "triple")))
            .into_iter()
            .collect();
    }
    let Some(stats) = facts.stats else { return Vec::new() };
    let mut lines: Vec<String> = stats.labels.get(iri).cloned().into_iter().collect();
    if let Some(class) = stats.classes.get(iri) {
        about_class(class, facts, &mut lines);
    }
    if let Some(property) = stats.properties.get(iri) {
        lines.push(format!("Property{}.", property_counts(property)));
    }
    let absent = |what: &str| {
        if stats.complete {
            format!("The data has no such {what}.")
        } else if stats.partial {
            format!("This {what} was not counted.")
        } else {
            format!("The statistics list no such {what}.")
        }
    };
    match role {
        Role::Predicate { subject, .. } => {
            for class in subject.map(|it| facts.stated_classes(it)).unwrap_or_default() {
                lines.extend(coverage(stats, &class, iri, facts));
            }
            match subject.map_or_else(|| stats.properties.get(iri), |it| facts.property(it, iri)) {
                Some(property) => lines.extend(about_values(iri, property, facts).map(|it| format!("Values: {it}."))),
                None if stats.classes.values().all(|class| !class.properties.contains_key(iri)) => {
                    lines.push(absent("property"));
                }
                None => {}
            }
        }
        Role::Object { predicate, .. } => match facts.iri(predicate) {
            Some(predicate) if predicate == RDF_TYPE => {
                lines.extend((!stats.classes.contains_key(iri)).then(|| absent("class")));
            }
            Some(predicate) => {
                let triples = stats
                    .properties
                    .get(&predicate)
                    .and_then(|it| it.values.count(&sparql_catalog::Value::Iri(iri.into())));
                lines.extend(triples.map(|it| {
                    format!("The object of {} with {}.", counted(it, "triple"), facts.names.familiar(&predicate))
                }));
            }
            None => {}
        },
        _ => {}
    }
    lines
}

fn about_class(class: &ClassStats, facts: &Facts<'_>, lines: &mut Vec<String>) {
    lines.push(class.entities.map_or_else(|| "Class.".into(), |it| format!("Class with {}.", counted(it, "instance"))));
    let properties = class.properties.iter().filter(|(iri, _)| *iri != RDF_TYPE);
    let ranked =
        heaviest_first(properties.map(|(iri, it)| (iri.as_str(), it.distinct_subjects.or(it.triples).unwrap_or(0))));
    lines.extend(listed(&ranked, facts).map(|it| format!("Properties: {it}.")));
}

fn property_counts(property: &PropertyStats) -> String {
    let counts =
        [(property.triples, "triple"), (property.distinct_subjects, "subject"), (property.distinct_objects, "object")];
    let known: Vec<_> = counts.into_iter().filter_map(|(number, noun)| Some(counted(number?, noun))).collect();
    if known.is_empty() { String::new() } else { format!(" with {}", known.join(", ")) }
}

fn coverage(stats: &GraphStats, class: &str, property: &str, facts: &Facts<'_>) -> Option<String> {
    let (of_class, name) = (stats.classes.get(class)?, facts.names.familiar(class));
    // A quick harvest also lists a class that it looked for in vain.
    if of_class.entities == Some(0) {
        return None;
    }
    let Some(on_class) = of_class.properties.get(property) else {
        return of_class.complete.then(|| format!("No {name} has it."));
    };
    let share = match (on_class.distinct_subjects, of_class.entities) {
        (Some(having), Some(all)) if having >= all => format!("All {} {name} have it", number(all)),
        // Rounded down, so that 100% never stands for "nearly all".
        (Some(having), Some(all)) => {
            format!("{} of {} {name} have it ({}%)", number(having), number(all), having.saturating_mul(100) / all)
        }
        _ => format!("On {name}: {}", counted(on_class.triples?, "triple")),
    };
    Some(match on_class.max_fan_out {
        Some(1) => format!("{share}, once each."),
        Some(most) => format!("{share}, up to {} times.", number(most)),
        None => share + ".",
    })
}

/// The classes, datatypes and languages of a property's objects.
fn about_values(predicate: &str, property: &PropertyStats, facts: &Facts<'_>) -> Option<String> {
    let classes = heaviest_first(facts.object_classes(predicate, property));
    let datatypes =
        heaviest_first(property.datatypes.iter().map(|(iri, triples)| (iri.as_str(), triples.unwrap_or(0))));
    let languages =
        heaviest_first(property.languages.iter().map(|(tag, triples)| (tag.as_str(), triples.unwrap_or(0))));
    let untyped = (classes.is_empty() && property.kinds.iris.is_some_and(|it| it > 0)).then(|| "IRIs".to_owned());
    let tagged = list(&languages, &|tag| format!("@{tag}"));
    let parts: Vec<String> =
        [listed(&classes, facts), untyped, listed(&datatypes, facts), tagged].into_iter().flatten().collect();
    (!parts.is_empty()).then(|| parts.join("; "))
}

fn about_variable(variable: Node<'_>, facts: &Facts<'_>) -> Vec<String> {
    let mut lines = Vec::new();
    let classes = facts.classes(variable);
    if classes.are_stated {
        for class in &classes.iris {
            let size = facts.stats.and_then(|it| it.classes.get(*class)?.entities);
            let size = size.map(|it| format!(", which has {}", counted(it, "instance"))).unwrap_or_default();
            lines.push(format!("An instance of {}{size}.", facts.names.familiar(class)));
        }
    } else {
        lines.extend(listed(&classes.iris, facts).map(|it| format!("Possible classes: {it}.")));
    }
    if classes.iris.is_empty() {
        for (predicate, property) in facts.incoming(variable).take(MOST_LISTED) {
            lines.extend(
                about_values(predicate, property, facts)
                    .map(|it| format!("Values of {}: {it}.", facts.names.familiar(predicate))),
            );
        }
    }
    lines
}

fn listed(iris: &[&str], facts: &Facts<'_>) -> Option<String> {
    list(iris, &|iri| facts.names.familiar(iri))
}

fn list(items: &[&str], show: &dyn Fn(&str) -> String) -> Option<String> {
    let shown = items.iter().take(MOST_LISTED).map(|it| show(it)).collect::<Vec<_>>().join(", ");
    match items.len() {
        0 => None,
        1..=MOST_LISTED => Some(shown),
        all => Some(format!("{shown} and {} more", number((all - MOST_LISTED) as u64))),
    }
}
