//! Reads RDFS and OWL axioms.

use std::collections::BTreeMap;

use super::document::{Document, Node};
use crate::{ChainLink, ClassAxioms, Iris, PropertyAxioms, Schema};

/// A list of things that are pairwise distinct is read up to this length, since its pairs are stored.
const PAIRWISE_LIMIT: usize = 256;

/// Class expressions are followed to this depth, which also ends cycles among them.
const EXPRESSION_DEPTH: usize = 4;

pub(super) fn read_axioms(document: &Document, schema: &mut Schema) {
    read_classes(document, schema);
    read_properties(document, schema);
    for (a, b) in named_pairs(document, "owl:sameAs") {
        relate(&mut schema.same_as, a, b);
    }
    for (a, b) in symmetric_pairs(document, "owl:differentFrom", "owl:AllDifferent") {
        relate(&mut schema.different_from, a, b);
    }
    for (node, label) in document.pairs("rdfs:label").into_iter().filter(|(_, label)| label.is_english()) {
        let (iri, label) = (node.iri().unwrap_or_default(), label.text().map(str::to_owned));
        let known = schema.classes.get_mut(iri).map(|class| &mut class.label);
        if let Some(known) = known.or(schema.properties.get_mut(iri).map(|property| &mut property.label)) {
            *known = known.take().or(label);
        }
    }
}

fn relate(relation: &mut BTreeMap<String, Iris>, a: &str, b: &str) {
    relation.entry(a.to_owned()).or_default().insert(b.to_owned());
    relation.entry(b.to_owned()).or_default().insert(a.to_owned());
}

fn class<'s>(schema: &'s mut Schema, iri: &str) -> &'s mut ClassAxioms {
    schema.classes.entry(iri.to_owned()).or_default()
}

fn property<'s>(schema: &'s mut Schema, iri: &str) -> &'s mut PropertyAxioms {
    schema.properties.entry(iri.to_owned()).or_default()
}

fn named_pairs<'d>(document: &'d Document, predicate: &str) -> Vec<(&'d str, &'d str)> {
    document.pairs(predicate).into_iter().filter_map(|(a, b)| a.iri().zip(b.iri())).collect()
}

/// Pairs that are related directly, or are members of one node of the class `all`.
fn symmetric_pairs<'d>(document: &'d Document, predicate: &str, all: &str) -> Vec<(&'d str, &'d str)> {
    let mut pairs = named_pairs(document, predicate);
    for (node, list) in [document.pairs("owl:members"), document.pairs("owl:distinctMembers")].concat() {
        if node.has_value("rdf:type", all) {
            pairs.extend(pairs_within(list));
        }
    }
    pairs
}

fn pairs_within(list: Node<'_>) -> Vec<(&str, &str)> {
    let members: Vec<&str> = list.list().into_iter().filter_map(Node::iri).take(PAIRWISE_LIMIT).collect();
    members.iter().enumerate().flat_map(|(at, &a)| members[..at].iter().map(move |&b| (a, b))).collect()
}

/// The members of a list, if it has any and all are named.
fn named_list(list: Node) -> Option<Vec<String>> {
    let names: Option<Vec<String>> = list.list().into_iter().map(|member| member.iri().map(str::to_owned)).collect();
    names.filter(|names| !names.is_empty())
}

fn members<'d>(node: Node<'d>, operator: &str) -> impl Iterator<Item = Node<'d>> + use<'d> {
    node.all(operator).flat_map(Node::list)
}

/// A class expression and, while they are anonymous, its operands under any of the operators.
fn operands<'d>(expression: Node<'d>, operators: &[&str]) -> Vec<Node<'d>> {
    let mut found = vec![expression];
    let mut expanded = rustc_hash::FxHashSet::default();
    for _ in 0..EXPRESSION_DEPTH {
        let open: Vec<Node> =
            found.iter().copied().filter(|node| node.iri().is_none() && expanded.insert(node.id)).collect();
        found.extend(open.into_iter().flat_map(|node| operators.iter().flat_map(move |name| members(node, name))));
    }
    found
}

fn read_classes(document: &Document, schema: &mut Schema) {
    for node in document.subjects() {
        let Some(iri) = node.iri() else { continue };
        if node.has_value("rdf:type", "owl:Class") || node.has_value("rdf:type", "rdfs:Class") {
            class(schema, iri);
        }
        for key in node.all("owl:hasKey").filter_map(named_list) {
            class(schema, iri).keys.insert(key);
        }
        // A named class may be the expression itself.
        members(node, "owl:intersectionOf").for_each(|member| add_necessary(schema, iri, member));
        members(node, "owl:unionOf")
            .chain(members(node, "owl:disjointUnionOf"))
            .for_each(|part| add_sufficient(schema, part, iri));
        add_definitions(schema, node, iri);
    }
    let equivalent = document.pairs("owl:equivalentClass").into_iter().flat_map(|(a, b)| [(a, b), (b, a)]);
    for (below, above) in document.pairs("rdfs:subClassOf").into_iter().chain(equivalent) {
        match (below.iri(), above.iri()) {
            (Some(below), _) => add_necessary(schema, below, above),
            (None, Some(above)) => add_sufficient(schema, below, above),
            (None, None) => {}
        }
    }
    let mut disjoint = symmetric_pairs(document, "owl:disjointWith", "owl:AllDisjointClasses");
    disjoint.extend(named_pairs(document, "owl:complementOf"));
    disjoint.extend(document.pairs("owl:disjointUnionOf").into_iter().flat_map(|(_, list)| pairs_within(list)));
    disjoint.into_iter().for_each(|(a, b)| add_disjoint(schema, a, b));
}

fn add_subclass(schema: &mut Schema, below: &str, above: &str) {
    if below != above {
        class(schema, below).superclasses.insert(above.to_owned());
        class(schema, above).subclasses.insert(below.to_owned());
    }
}

fn add_disjoint(schema: &mut Schema, a: &str, b: &str) {
    class(schema, a).disjoint.insert(b.to_owned());
    class(schema, b).disjoint.insert(a.to_owned());
}

/// Every instance of the class `iri` fits the expression.
fn add_necessary(schema: &mut Schema, iri: &str, expression: Node) {
    for part in operands(expression, &["owl:intersectionOf"]) {
        if let Some(above) = part.iri() {
            add_subclass(schema, iri, above);
        } else if let Some(other) = part.one("owl:complementOf").and_then(Node::iri) {
            add_disjoint(schema, iri, other);
        }
        let Some(restricted) = part.one("owl:onProperty").and_then(Node::iri) else { continue };
        let most = part.count("owl:maxCardinality").or(part.count("owl:cardinality"));
        if let Some(most) = most
            && !part.has("owl:onClass")
            && !part.has("owl:onDataRange")
        {
            class(schema, iri).limit(restricted.to_owned(), most);
        }
        if let Some(values) = part.one("owl:allValuesFrom").and_then(Node::iri) {
            class(schema, iri).value_classes.entry(restricted.to_owned()).or_default().insert(values.to_owned());
        }
    }
}

/// Whatever fits the expression is an instance of the class `iri`.
fn add_sufficient(schema: &mut Schema, expression: Node, iri: &str) {
    for part in operands(expression, &["owl:unionOf"]) {
        match part.iri() {
            Some(below) => add_subclass(schema, below, iri),
            None => add_definitions(schema, part, iri),
        }
    }
}

fn add_definitions(schema: &mut Schema, expression: Node, iri: &str) {
    for classes in expression.all("owl:intersectionOf").filter_map(named_list) {
        class(schema, iri).intersections.insert(classes);
    }
    for member in members(expression, "owl:oneOf").filter_map(Node::iri) {
        class(schema, iri).members.insert(member.to_owned());
    }
}

fn read_properties(document: &Document, schema: &mut Schema) {
    for (node, kind) in document.pairs("rdf:type") {
        let kind = kind
            .iri()
            .and_then(|iri| iri.strip_prefix(crate::vocabulary::OWL))
            .or(kind.is("rdf:Property").then_some("Property"));
        let Some((iri, kind)) = node.iri().zip(kind.and_then(|kind| kind.strip_suffix("Property"))) else { continue };
        let axioms = property(schema, iri);
        match kind {
            "Symmetric" => axioms.symmetric = true,
            "Transitive" => axioms.transitive = true,
            "Asymmetric" => axioms.asymmetric = true,
            "Irreflexive" => axioms.irreflexive = true,
            "Functional" => axioms.functional = true,
            "InverseFunctional" => axioms.inverse_functional = true,
            _ => {}
        }
    }
    let equivalent = named_pairs(document, "owl:equivalentProperty").into_iter().flat_map(|(a, b)| [(a, b), (b, a)]);
    for (below, above) in
        named_pairs(document, "rdfs:subPropertyOf").into_iter().chain(equivalent).filter(|(a, b)| a != b)
    {
        property(schema, below).superproperties.insert(above.to_owned());
        property(schema, above).subproperties.insert(below.to_owned());
    }
    for (a, b) in named_pairs(document, "owl:inverseOf") {
        property(schema, a).inverses.insert(b.to_owned());
        property(schema, b).inverses.insert(a.to_owned());
    }
    for (a, b) in symmetric_pairs(document, "owl:propertyDisjointWith", "owl:AllDisjointProperties") {
        property(schema, a).disjoint.insert(b.to_owned());
        property(schema, b).disjoint.insert(a.to_owned());
    }
    for (node, list) in document.pairs("owl:propertyChainAxiom") {
        let link = |step: Node| {
            let inverse = step.iri().is_none();
            let named = if inverse { step.one("owl:inverseOf")? } else { step };
            Some(ChainLink { property: named.iri()?.to_owned(), inverse })
        };
        let chain: Option<Vec<ChainLink>> = list.list().into_iter().map(link).collect();
        if let Some((iri, chain)) = node.iri().zip(chain.filter(|chain| !chain.is_empty())) {
            property(schema, iri).chains.insert(chain);
        }
    }
    for (predicate, is_domain) in [("rdfs:domain", true), ("rdfs:range", false)] {
        for (node, expression) in document.pairs(predicate) {
            let Some(axioms) = node.iri().map(|iri| property(schema, iri)) else { continue };
            let (classes, choices) = match is_domain {
                true => (&mut axioms.domains, &mut axioms.domain_choices),
                false => (&mut axioms.ranges, &mut axioms.range_choices),
            };
            for part in operands(expression, &["owl:intersectionOf"]) {
                match part.iri() {
                    Some(iri) => _ = classes.insert(iri.to_owned()),
                    None => choices.extend(part.all("owl:unionOf").filter_map(named_list)),
                }
            }
        }
    }
}
