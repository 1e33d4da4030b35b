//! The classes and properties of one query, which the quick form counts.

use sparql_query::model::{ElementKind, Group, Iri, Verb};
use sparql_query::{Options, lower, update};

use crate::protocol::Failure;
use crate::results::is_nameable_iri;
use crate::source::invalid;

#[derive(Default)]
pub(super) struct Terms {
    pub classes: Vec<String>,
    pub properties: Vec<String>,
    pub uses_graphs: bool,
}

impl Terms {
    pub fn of(text: &str, options: &Options) -> Result<Self, Failure> {
        let mut queries = Vec::from_iter(lower::read(text, options).map_err(invalid)?.query);
        for reading in update::read(text, options, false).map_err(invalid)?.readings {
            queries.extend(lower::read(&reading.query, &reading.options).map_err(invalid)?.query);
        }
        if queries.is_empty() {
            return Err(invalid("The text has no query to take terms from. Give a query, or none."));
        }
        let mut terms = Self { uses_graphs: queries.iter().any(|query| !query.dataset.is_empty()), ..Self::default() };
        queries.iter().for_each(|query| query.body.for_each_group(&mut |group| terms.collect(group)));
        Ok(terms)
    }

    fn collect(&mut self, group: &Group) {
        for element in &group.elements {
            match &element.kind {
                // Its patterns are about another endpoint's data.
                ElementKind::Service { .. } => {}
                ElementKind::Triple(triple) => match (&triple.verb, triple.class()) {
                    (_, Some(class)) => add(&mut self.classes, class),
                    (Verb::Iri(iri), None) => add(&mut self.properties, iri),
                    (Verb::Path(path), None) => {
                        path.for_each_link(&mut |iri| iri.into_iter().for_each(|iri| add(&mut self.properties, iri)));
                    }
                    (Verb::Var(_), None) => {}
                },
                kind => {
                    self.uses_graphs |= matches!(kind, ElementKind::Graph { .. });
                    element.for_each_group(&mut |inner| self.collect(inner));
                }
            }
        }
    }
}

fn add(list: &mut Vec<String>, iri: &Iri) {
    if is_nameable_iri(iri.as_str()) && !list.iter().any(|listed| listed == iri.as_str()) {
        list.push(iri.as_str().to_owned());
    }
}
