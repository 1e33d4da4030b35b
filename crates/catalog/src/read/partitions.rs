//! Reads one graph's VoID partitions.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::document::Node;
use crate::combine::add_property;
use crate::{CharacteristicSets, ClassStats, Counts, Feature, GraphStats, ObjectKinds, PropertyStats};

/// Whose file it is. Only ours may claim that its counts are exact or its lists complete.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Author {
    Us,
    Other,
}

impl Author {
    fn claims(self, node: Node, flag: &str) -> bool {
        self == Self::Us && node.flag(flag)
    }

    /// The IRI of a class, property or datatype. Ours are as the data had them; another's invalid one is skipped.
    pub fn term(self, node: Node, predicate: &str) -> Option<String> {
        let iri = node.one(predicate)?.iri()?;
        (self == Self::Us || is_valid_iri(iri)).then(|| iri.to_owned())
    }
}

pub(super) fn is_valid_iri(iri: &str) -> bool {
    oxiri::IriRef::parse(iri).is_ok()
}

pub(super) fn read_graph(node: Node, author: Author) -> GraphStats {
    let mut graph = GraphStats {
        exact: author.claims(node, "sa:exact"),
        complete: author.claims(node, "sa:complete"),
        triples: node.count("void:triples"),
        distinct_subjects: node.count("void:distinctSubjects"),
        distinct_objects: node.count("void:distinctObjects"),
        ..GraphStats::default()
    };
    read_properties(node, author, &mut graph.properties, &mut graph.labels);
    node.all("void:classPartition").for_each(|partition| read_class(partition, author, &mut graph));
    if author == Author::Us {
        graph
            .labels
            .extend(node.all("sa:term").filter_map(|term| term.string("sa:iri").zip(term.string("rdfs:label"))));
        graph.characteristic_sets = read_sets(node).unwrap_or_default();
    }
    graph
}

pub(super) fn read_class(node: Node, author: Author, graph: &mut GraphStats) {
    let Some(iri) = author.term(node, "void:class") else { return };
    graph.labels.extend(node.string("rdfs:label").map(|label| (iri.clone(), label)));
    let class: &mut ClassStats = graph.classes.entry(iri).or_default();
    class.entities = class.entities.or(node.count("void:entities")).or(node.count("void:distinctSubjects"));
    class.complete = author.claims(node, "sa:complete");
    read_properties(node, author, &mut class.properties, &mut graph.labels);
}

fn read_properties(
    node: Node,
    author: Author,
    properties: &mut BTreeMap<String, PropertyStats>,
    labels: &mut BTreeMap<String, String>,
) {
    for partition in node.all("void:propertyPartition") {
        let Some(iri) = author.term(partition, "void:property") else { continue };
        labels.extend(partition.string("rdfs:label").map(|label| (iri.clone(), label)));
        let stats = read_property(partition, author);
        // Some generators write one partition for each class of object.
        properties.entry(iri).and_modify(|earlier| add_property(earlier, &stats)).or_insert(stats);
    }
}

fn read_property(node: Node, author: Author) -> PropertyStats {
    let triples = node.count("void:triples");
    let iris = |partition, key| read_counts(node, partition, author, &|part| author.term(part, key));
    let texts = |partition, key| read_counts(node, partition, author, &|part| part.string(key));
    let mut stats = PropertyStats {
        triples,
        distinct_subjects: node.count("void:distinctSubjects"),
        distinct_objects: node.count("void:distinctObjects"),
        max_fan_out: node.count("sa:maxFanOut"),
        max_fan_in: node.count("sa:maxFanIn"),
        blank_subjects: node.count("sa:blankSubjects"),
        kinds: ObjectKinds {
            iris: node.count("sa:iris"),
            blanks: node.count("sa:blanks"),
            literals: node.count("sa:literals"),
            triple_terms: node.count("sa:tripleTerms"),
        },
        datatypes: iris("ext:datatypePartition", "ext:datatype"),
        languages: texts("ext:languagePartition", "ext:language"),
        object_classes: iris("void:classPartition", "void:class"),
        values: read_counts(node, "sa:valuePartition", author, &|part| part.one("sa:value")?.value()),
        subject_namespaces: texts("sa:subjectPartition", "void:uriSpace"),
        object_namespaces: texts("sa:objectPartition", "void:uriSpace"),
    };
    let nested = node.all("ext:objectClassPartition").map(|part| (author.term(part, "void:class"), part));
    for (class, part) in nested.chain([(author.term(node, "ext:objectClass"), node)]) {
        if let Some(class) = class.filter(|class| !stats.object_classes.contains(class)) {
            stats.object_classes.add(class, part.count("void:triples"));
        }
    }
    stats
}

fn read_counts<K: Ord>(node: Node, partition: &str, author: Author, key: &dyn Fn(Node) -> Option<K>) -> Counts<K> {
    let mut counts = Counts::default();
    counts.complete = author == Author::Us && node.has_value("sa:listsAll", partition);
    let whole = node.count("void:triples");
    for part in node.all(partition) {
        // SIB's void-generator gives the triples that lead to a class as `void:entities`.
        let count = part.count("void:triples").or(part.count("void:entities"));
        // Generators share these nodes between partitions. A count above the whole belongs to another one.
        let count = count.filter(|&count| author == Author::Us || Some(count) <= whole);
        match key(part) {
            Some(key) => counts.add(key, count),
            None => counts.complete = false,
        }
    }
    counts
}

/// `None` if any set is malformed, since the others alone would mislead.
fn read_sets(node: Node) -> Option<CharacteristicSets> {
    let mut features = FxHashMap::default();
    for entry in node.all("sa:feature") {
        let iri = |kind| entry.one(kind)?.iri();
        let feature =
            iri("sa:class").map(Feature::Class).or(iri("sa:out").map(Feature::Out)).or(iri("sa:in").map(Feature::In));
        features.insert(entry.count("sa:number")?, feature?);
    }
    let mut listed = Vec::new();
    for set in node.all("sa:set") {
        let mut words = set.text()?.split(' ');
        let nodes = words.next()?.parse().ok()?;
        let counted = words.map(|word| {
            let (number, triples) = word.split_once(':').map_or((word, Ok(nodes)), |(number, n)| (number, n.parse()));
            Some((*features.get(&number.parse().ok()?)?, triples.ok()?))
        });
        listed.push((nodes, counted.collect::<Option<_>>()?));
    }
    Some(CharacteristicSets::new(listed, node.flag("sa:setsComplete")))
}

/// Lists in the whole graph every property, datatype and object class that is described only on some class.
pub(super) fn lift_class_partitions(graph: &mut GraphStats) {
    for (iri, on_class) in graph.classes.values().flat_map(|class| &class.properties) {
        let whole = graph.properties.entry(iri.clone()).or_default();
        for (listed, found) in [
            (&mut whole.datatypes, &on_class.datatypes),
            (&mut whole.languages, &on_class.languages),
            (&mut whole.object_classes, &on_class.object_classes),
        ] {
            for key in found.keys() {
                if !listed.contains(key) {
                    listed.add(key.clone(), None);
                }
            }
        }
    }
}
