//! Reads the SHACL property shapes that have a class as their target and one predicate as their path.

use super::document::{Document, Node};
use crate::{Schema, Shape};

pub(super) fn read_shapes(document: &Document, schema: &mut Schema) {
    for node in document.subjects().filter(|node| !node.flag("sh:deactivated")) {
        // A shape that is also a class targets its own instances.
        let is_class = node.has_value("rdf:type", "rdfs:Class") || node.has_value("rdf:type", "owl:Class");
        for target in node.all("sh:targetClass").chain(is_class.then_some(node)).filter_map(Node::iri) {
            for constraint in node.all("sh:property").chain([node]).filter(|shape| !shape.flag("sh:deactivated")) {
                let Some(path) = constraint.one("sh:path").and_then(Node::iri) else { continue };
                let options = constraint.all("sh:or").flat_map(Node::list).chain([constraint]).collect::<Vec<_>>();
                let named = |predicate| {
                    options
                        .iter()
                        .flat_map(|option| option.all(predicate))
                        .filter_map(Node::iri)
                        .map(str::to_owned)
                        .collect()
                };
                schema.shapes.entry(target.to_owned()).or_default().entry(path.to_owned()).or_default().add(Shape {
                    min_count: constraint.count("sh:minCount"),
                    max_count: constraint.count("sh:maxCount"),
                    classes: named("sh:class"),
                    datatypes: named("sh:datatype"),
                });
            }
        }
    }
}
