//! The classes that a schema expects at either end of a property.

use std::collections::BTreeSet;

use sparql_catalog::{Feature, Schema};
use sparql_query::model::vocabulary::XSD;

type Classes<'a> = BTreeSet<&'a str>;

/// Ranges that name no class in particular.
fn is_uninformative(iri: &str) -> bool {
    let is_built_in = iri.starts_with("http://www.w3.org/")
        && ["#Thing", "#Resource", "#Literal", "#langString", "#HTML", "#XMLLiteral"]
            .iter()
            .any(|name| iri.ends_with(name));
    is_built_in || iri.starts_with(XSD)
}

/// Each demand lists the classes that meet it.
#[derive(Default)]
struct Demands<'a>(Vec<Classes<'a>>);

impl<'a> Demands<'a> {
    fn one_of(&mut self, schema: &'a Schema, classes: impl IntoIterator<Item = &'a String>) {
        let classes: Vec<&String> = classes.into_iter().collect();
        if !classes.is_empty() && !classes.iter().any(|class| is_uninformative(class)) {
            self.0.push(classes.into_iter().flat_map(|class| schema.subclasses(class)).collect());
        }
    }

    /// The classes that meet all demands. If none does, a node would have several, so those that meet any.
    fn classes(self) -> Option<Vec<&'a str>> {
        let meets_all = |class: &&str| self.0.iter().all(|demand| demand.contains(class));
        let common: Vec<&str> = self.0.first()?.iter().copied().filter(meets_all).collect();
        Some(if common.is_empty() {
            self.0.into_iter().flatten().collect::<Classes>().into_iter().collect()
        } else {
            common
        })
    }
}

/// The classes that domains, ranges and shapes allow for a node with these features.
pub fn classes_with<'a>(schema: &'a Schema, features: &[Feature<'a>]) -> Option<Vec<&'a str>> {
    let mut demands = Demands::default();
    if !schema.is_empty() {
        for feature in features.iter() {
            let is_subject = matches!(feature, Feature::Out(_));
            let declared = demands.0.len();
            let axioms =
                || schema.superproperties(feature.iri()).into_iter().filter_map(|iri| schema.properties.get(iri));
            let inverses = axioms().flat_map(|own| &own.inverses).filter_map(|iri| schema.properties.get(iri));
            for (axioms, is_subject) in
                axioms().map(|own| (own, is_subject)).chain(inverses.map(|other| (other, !is_subject)))
            {
                let (classes, choices) = if is_subject {
                    (&axioms.domains, &axioms.domain_choices)
                } else {
                    (&axioms.ranges, &axioms.range_choices)
                };
                classes.iter().for_each(|class| demands.one_of(schema, [class]));
                choices.iter().for_each(|choice| demands.one_of(schema, choice));
            }
            if demands.0.len() == declared {
                let shapes =
                    schema.shapes.iter().filter_map(|(target, shapes)| Some((target, shapes.get(feature.iri())?)));
                match is_subject {
                    true => demands.one_of(schema, shapes.map(|(target, _)| target)),
                    false => demands.one_of(schema, shapes.flat_map(|(_, shape)| &shape.classes)),
                }
            }
        }
    }
    demands.classes()
}

/// The classes that restrictions and shapes allow at the far end of a property, followed from an instance of a class.
pub(super) fn reach<'a>(schema: &'a Schema, class: &'a str, property: &'a str, forward: bool) -> Option<Vec<&'a str>> {
    if schema.is_empty() {
        return None;
    }
    let inverses = schema.properties.get(property).into_iter().flat_map(|axioms| &axioms.inverses).map(String::as_str);
    let properties: Vec<&str> = if forward { vec![property] } else { inverses.collect() };
    let mut demands = Demands::default();
    for class in schema.superclasses(class) {
        for &property in &properties {
            let restricted = schema.classes.get(class).and_then(|axioms| axioms.value_classes.get(property));
            restricted.into_iter().flatten().for_each(|values| demands.one_of(schema, [values]));
            let shape = schema.shapes.get(class).and_then(|shapes| shapes.get(property));
            demands.one_of(schema, shape.into_iter().flat_map(|shape| &shape.classes));
        }
    }
    demands.classes()
}
