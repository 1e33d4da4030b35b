//! The profiler and the facts drawn from it, against counting by brute force on random data.

use std::collections::{BTreeMap, BTreeSet};

use oxrdf::vocab::rdf;
use oxrdf::{BlankNode, GraphName, Literal, NamedNode, NamedOrBlankNode, Quad, Term, Triple};
use sparql_catalog::{CharacteristicSets, Feature, GraphStats, PropertyStats, profile_quads, read, write_void};

use crate::{iri, profile_bytes};

struct Random(u64);

impl Random {
    fn below(&mut self, bound: u64) -> u64 {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) % bound
    }

    fn named(&mut self, stem: &str, bound: u64) -> NamedNode {
        NamedNode::new_unchecked(iri(&format!("{stem}{}", self.below(bound))))
    }

    fn node(&mut self) -> NamedOrBlankNode {
        match self.below(4) {
            0 => BlankNode::new_unchecked(format!("b{}", self.below(2))).into(),
            1 => self.named("other/n", 2).into(),
            _ => self.named("n", 3).into(),
        }
    }

    fn quad(&mut self) -> Quad {
        let object: Term = match self.below(9) {
            0 => Literal::from(self.below(2) as i64).into(),
            1 => Literal::new_language_tagged_literal_unchecked("a", ["en", "de-ch"][self.below(2) as usize]).into(),
            2 => Literal::from(["a", "\"@en", "\\\n"][self.below(3) as usize]).into(),
            3 => Triple::new(self.node(), self.named("p", 2), self.node()).into(),
            4 | 5 => self.named("C", 3).into(),
            _ => self.node().into(),
        };
        let is_class = object.to_string().starts_with("<http://e.org/C");
        let predicate = if is_class || self.below(20) == 0 { rdf::TYPE.into() } else { self.named("p", 3) };
        let graph = if self.below(2) == 0 { GraphName::DefaultGraph } else { self.named("g", 2).into() };
        Quad::new(self.node(), predicate, object, graph)
    }
}

fn datasets() -> impl Iterator<Item = Vec<Quad>> {
    (0..150).map(|seed| {
        let mut random = Random(seed);
        (0..=random.below(60)).map(|_| random.quad()).collect()
    })
}

type Triples = BTreeSet<[String; 3]>;

fn triples_where(quads: &[Quad], keep: impl Fn(&GraphName) -> bool) -> Triples {
    let kept = quads.iter().filter(|quad| keep(&quad.graph_name));
    kept.map(|quad| [quad.subject.to_string(), quad.predicate.as_str().to_owned(), quad.object.to_string()]).collect()
}

fn degree(triples: &Triples, node: &str, feature: Feature) -> u64 {
    let gives = |[subject, predicate, object]: &&[String; 3]| match feature {
        Feature::Class(class) => subject == node && predicate == rdf::TYPE.as_str() && *object == format!("<{class}>"),
        Feature::Out(iri) => subject == node && predicate == iri,
        Feature::In(iri) => object == node && predicate == iri,
    };
    triples.iter().filter(gives).count() as u64
}

fn check_property(stats: &PropertyStats, own: &[&[String; 3]], all: &Triples) {
    let tally = |position: usize| {
        let mut counts = BTreeMap::<&str, u64>::new();
        own.iter().for_each(|triple| *counts.entry(&triple[position]).or_default() += 1);
        (Some(counts.len() as u64), counts.into_values().max())
    };
    let objects = |test: &dyn Fn(&str) -> bool| Some(own.iter().filter(|triple| test(&triple[2])).count() as u64);
    assert_eq!(stats.triples, Some(own.len() as u64));
    assert_eq!((stats.distinct_subjects, stats.max_fan_out), tally(0));
    assert_eq!((stats.distinct_objects, stats.max_fan_in), tally(2));
    assert_eq!(stats.kinds.iris, objects(&|object| object.starts_with("<h")));
    assert_eq!(stats.kinds.blanks, objects(&|object| object.starts_with('_')));
    assert_eq!(stats.kinds.literals, objects(&|object| object.starts_with('"')));
    assert_eq!(stats.kinds.triple_terms, objects(&|object| object.starts_with("<<")));
    assert_eq!(stats.languages.count("en"), objects(&|object| object.ends_with("@en")));
    assert_eq!(stats.datatypes.count(oxrdf::vocab::xsd::STRING.as_str()), objects(&|object| object.ends_with('"')));
    assert_eq!(
        stats.object_classes.count(&iri("C0")),
        objects(&|object| degree(all, object, Feature::Class(&iri("C0"))) > 0)
    );
}

fn check_graph(graph: &GraphStats, triples: &Triples) {
    assert!(graph.exact && graph.complete && graph.characteristic_sets.complete);
    assert_eq!(graph.triples, Some(triples.len() as u64));
    assert!(graph.properties.keys().eq(triples.iter().map(|triple| &triple[1]).collect::<BTreeSet<_>>()));
    for (predicate, stats) in &graph.properties {
        let own: Vec<_> = triples.iter().filter(|triple| triple[1] == *predicate).collect();
        check_property(stats, &own, triples);
        for subject in own.iter().filter_map(|triple| triple[0].strip_prefix('<')) {
            assert!(stats.subject_namespaces.keys().any(|prefix| subject.starts_with(prefix)));
        }
        for class in graph.classes.keys() {
            let typed: Vec<_> =
                own.iter().copied().filter(|triple| degree(triples, &triple[0], Feature::Class(class)) > 0).collect();
            match graph.class_property(class, predicate) {
                Some(stats) => check_property(stats, &typed, triples),
                None => assert!(typed.is_empty()),
            }
        }
    }
}

#[test]
fn counts_are_exact() {
    for quads in datasets() {
        let dataset = profile_quads(&quads);
        check_graph(dataset.default_graph.as_ref().unwrap(), &triples_where(&quads, GraphName::is_default_graph));
        let named =
            ["g0", "g1"].map(|name| triples_where(&quads, |graph| graph.to_string() == format!("<{}>", iri(name))));
        for (name, triples) in ["g0", "g1"].iter().zip(&named).filter(|(_, triples)| !triples.is_empty()) {
            check_graph(dataset.named_graph(&iri(name)).unwrap(), triples);
            check_graph(dataset.union.as_ref().unwrap(), &(&named[0] | &named[1]));
        }
        let shared = named[0].intersection(&named[1]).map(|triple| triple[1].clone()).collect();
        assert_eq!(dataset.shared_predicates, Some(shared));
    }
}

#[test]
fn coverage_is_true_with_and_without_characteristic_sets() {
    let names = ["C0", "C1", "p0", "p1", "absent"].map(iri);
    let features: Vec<Feature> = (names[..2].iter().map(|class| Feature::Class(class)))
        .chain(names[2..].iter().flat_map(|iri| [Feature::Out(iri), Feature::In(iri)]))
        .collect();
    let mut from_partitions = 0;
    for quads in datasets().take(40) {
        let triples = triples_where(&quads, GraphName::is_default_graph);
        let nodes: BTreeSet<&String> = triples.iter().flat_map(|[subject, _, object]| [subject, object]).collect();
        let whole = profile_quads(&quads).default_graph.unwrap();
        let partitions = GraphStats { characteristic_sets: CharacteristicSets::default(), ..(*whole).clone() };
        for given in features.iter().flat_map(|&a| features.iter().map(move |&b| [a, b])) {
            let having: Vec<_> =
                nodes.iter().filter(|node| given.iter().all(|&one| degree(&triples, node, one) > 0)).collect();
            for &wanted in &features {
                let degrees: Vec<u64> = having.iter().map(|node| degree(&triples, node, wanted)).collect();
                let with_wanted = degrees.iter().filter(|&&degree| degree > 0).count() as u64;
                let expected = (degrees.len() as u64, with_wanted, Some(degrees.iter().sum()));
                let fallback = partitions.coverage(&given, wanted);
                from_partitions += usize::from(fallback.is_some());
                for found in fallback.into_iter().chain([whole.coverage(&given, wanted).unwrap()]) {
                    assert_eq!((found.nodes, found.with_wanted, found.triples), expected, "{given:?} {wanted:?}");
                }
                let is_single = degrees.iter().all(|&degree| degree <= 1);
                assert_eq!(whole.at_most_one(&given, wanted), is_single);
                assert!(is_single || !partitions.at_most_one(&given, wanted));
            }
        }
    }
    assert!(from_partitions > 1000);
}

#[test]
fn text_gives_the_same_profile_and_it_reads_back_unchanged() {
    for quads in datasets() {
        let text: String = quads.iter().chain(&quads[..1]).map(|quad| format!("{quad} .\n")).collect();
        let dataset = profile_bytes(text.as_bytes()).unwrap().dataset;
        assert_eq!(dataset, sparql_catalog::Dataset { name: "test".into(), ..profile_quads(&quads) });
        let written = write_void(&dataset);
        assert!(oxttl::TurtleParser::new().for_slice(&written).all(|triple| triple.is_ok()));
        assert_eq!(read(written.as_bytes(), "other").unwrap().datasets, [dataset]);
    }
}

#[test]
fn capped_lists_are_not_complete() {
    let mut text = String::new();
    for node in 1..=CharacteristicSets::LIMIT + 1 {
        for bit in (0..14).filter(|bit| node >> bit & 1 == 1) {
            text += &format!("<http://h{node}.org/s> <http://e.org/p{bit}> \"{}\" .\n", node / 4);
        }
    }
    let dataset = profile_bytes(text.as_bytes()).unwrap().dataset;
    let graph = dataset.query_graph().unwrap();
    assert!(graph.exact && !graph.characteristic_sets.complete);
    assert_eq!(graph.coverage(&[Feature::Out(&iri("p0"))], Feature::Out(&iri("p1"))), None);
    let property = &graph.properties[&iri("p0")];
    assert!(!property.values.complete && property.values.len() == 64);
    assert!(property.subject_namespaces.complete && property.subject_namespaces.keys().eq(["http://"]));
}

#[test]
fn fingerprints_are_stable_read_back_whole_and_dropped_when_in_doubt() {
    use sparql_catalog::{Catalog, ProfileOptions, Profiler, write_void};

    let profile = |data: &str| {
        let mut profiler = Profiler::new(ProfileOptions { endpoint: Some("http://e/".into()), ..Default::default() });
        profiler.feed(data.as_bytes()).unwrap();
        profiler.finish().unwrap().dataset
    };
    let subjects_after = |files: &[&str]| {
        let mut catalog = Catalog::default();
        files.iter().for_each(|file| _ = catalog.load(file.as_bytes(), "void.ttl").unwrap());
        catalog.endpoints()[0].subjects.clone()
    };
    let dataset = profile("<a:1> <a:p> _:b . _:b <a:p> 1 . <a:g> { <a:1> <a:q> 2 . <a:2> <a:q> 3 }");
    let text = write_void(&dataset);
    assert!(text.contains(r#"[ sa:out <a:p> ; sa:out <a:q> ; sa:fingerprints "Dt/V5w/" ]"#), "{text}");
    assert_eq!(dataset.subjects.as_ref().map(|groups| groups.len()), Some(2));
    assert_eq!(subjects_after(&[&text]), dataset.subjects);
    let without = write_void(&sparql_catalog::Dataset { subjects: None, ..dataset.clone() });
    assert_eq!(subjects_after(&[&without, &text]), dataset.subjects);

    assert_eq!(subjects_after(&[&text.replace("Dt/V5w/", "short")]), None);
    assert_eq!(subjects_after(&[&text.replace("subjectGroups 2", "subjectGroups 3")]), None);
    assert_eq!(subjects_after(&[&text, &write_void(&profile("<a:3> <a:p> 1 ."))]), None);
    let varied = profile(&(0..300).map(|n| format!("<a:{n}> <a:p{n}> 1 .\n")).collect::<Vec<_>>().concat());
    let groups = subjects_after(&[&write_void(&varied)]).unwrap();
    assert_eq!((groups.len(), groups[200].fingerprints.len(), &groups[200].predicates), (201, 100, &None));
    let too_many = sparql_catalog::Dataset { subjects: Some([&groups[..], &groups[..1]].concat().into()), ..varied };
    assert_eq!(subjects_after(&[&write_void(&too_many)]), None);
    assert_eq!(profile("<relative> <a:p> 1 .").subjects, None);
}
