//! VoID and service descriptions, ours and other people's.

use sparql_catalog::{Feature, read, write_void};

use crate::{PREFIXES, assert_fails, corpus, iri, profile, read_turtle, saved_forms};

const SERVICE: &str = ":service sd:endpoint :sparql ; sd:feature sd:UnionDefaultGraph ;
  sd:defaultDataset [ sd:defaultGraph [ void:triples 30 ] ; sd:namedGraph :g ] .
:g sd:name :g ; sd:graph <http://e.org/void##g> .
<http://e.org/void##g> void:triples 30 ; void:classPartition :people, [ void:class <http://e.org/a##b> ] ;
  void:propertyPartition [ void:property :name ; void:triples 12 ] .
:people void:class :Person ; rdfs:label \"Persön\" ; void:entities \"10\"^^xsd:long ;
  void:propertyPartition [ void:property :name ; void:triples 10 ; void:distinctSubjects 10 ; ext:datatypePartition :shared ],
    [ void:property :knows ; void:triples 8 ] .
:shared ext:datatype xsd:string ; void:triples 12 .
:links void:linkPredicate :knows ; void:subjectsTarget :people ; void:objectsTarget :people ; void:triples 8 .\n";

#[test]
fn reads_a_generated_description_as_a_hint() {
    let contents = read_turtle(SERVICE);
    assert!(contents.warnings[0].contains("invalid IRIs (2)") && contents.schema.is_empty());
    let [dataset] = &contents.datasets[..] else { panic!() };
    assert_eq!((dataset.endpoint.clone(), dataset.union_default_graph), (Some(iri("sparql")), None));
    assert!(dataset.claims_union_default_graph && dataset.named_graph(&iri("g/")).is_some());

    let graph = dataset.query_graph().unwrap();
    assert!(graph.classes.keys().eq([&iri("Person")]));
    assert_eq!(graph.properties[&iri("name")].triples, Some(12));
    assert_eq!(graph.properties[&iri("knows")].triples, None);
    assert_eq!(graph.nodes_with(Feature::Class(&iri("Absent"))), None);
    let coverage = graph.coverage(&[Feature::Class(&iri("Person"))], Feature::Out(&iri("name"))).unwrap();
    assert!(coverage.is_total() && !coverage.exact);
    let on_people = &graph.classes[&iri("Person")].properties;
    assert_eq!(on_people[&iri("name")].datatypes.iter().next().unwrap().1, None);
    assert_eq!(on_people[&iri("knows")].object_classes.count(&iri("Person")), Some(8));
    assert_eq!(read(write_void(dataset).as_bytes(), "").unwrap().datasets, contents.datasets);
}

#[test]
fn reads_the_object_classes_of_void_generator() {
    let contents = read_turtle(
        ":g void:triples 30 ; void:propertyPartition :knowing .
        :knowing void:property :knows ; void:triples 8 ; void:classPartition :known .
        :known void:class :Person ; void:entities 6 .
        [] a void:Linkset ; void:linkPredicate :knows ; void:subjectsTarget :knowing ; void:objectsTarget :known ;
          void:entities 6 .",
    );
    let [dataset] = &contents.datasets[..] else { panic!() };
    assert_eq!(dataset.query_graph().unwrap().properties[&iri("knows")].object_classes.count(&iri("Person")), Some(6));
}

#[test]
fn saved_forms_read_alike() {
    for text in [format!("{PREFIXES}{SERVICE}"), write_void(&profile(":a a :C ; :name 'Zoë' ."))] {
        let expected = read(text.as_bytes(), "test").unwrap().datasets;
        for bytes in saved_forms(&text) {
            assert_eq!(read(&bytes, "test").unwrap().datasets, expected);
        }
    }
}

#[test]
fn only_our_whole_file_is_exact() {
    let written = write_void(&profile(":a a :C ; :p 1, 2 . :g { :a :q :b }"));
    let unversioned = read(written.replace("sa:formatVersion", "sa:other").as_bytes(), "test").unwrap();
    assert!(unversioned.datasets[0].graphs().all(|graph| !graph.exact && !graph.complete));
    for (end, _) in written.trim_end().match_indices('\n') {
        assert!(read(&written.as_bytes()[..end], "test").is_err());
    }
    assert_fails(read(written.replace("formatVersion 1", "formatVersion 2").as_bytes(), "test"), "format 2");
}

#[test]
fn reads_subsets_and_linksets() {
    let part = |name| {
        format!(
            "[ void:propertyPartition [ void:property :p ; void:triples 5 ] ; void:subset :all ; rdfs:label '{name}' ]"
        )
    };
    let contents = read_turtle(&format!(":top void:subset :all . :all void:subset {}, {} .", part("a"), part("b")));
    assert_eq!(contents.datasets[0].query_graph().unwrap().properties[&iri("p")].triples, Some(10));

    let contents = read_turtle(
        ":a void:sparqlEndpoint :one ; void:uriSpace 'http://a.org/' ; void:triples 9 . :b void:sparqlEndpoint :two .
         [] a void:Linkset ; void:target :a, :b ; void:linkPredicate owl:sameAs .",
    );
    let [dataset] = &contents.datasets[..] else { panic!() };
    assert!(dataset.endpoint.is_none() && !dataset.linksets[0].directed);
    assert_eq!(dataset.linksets[0].subjects.namespace.as_deref(), Some("http://a.org/"));
    assert_eq!(dataset.linksets[0].objects.endpoint, Some(iri("two")));
    assert_eq!(read(write_void(dataset).as_bytes(), "").unwrap().datasets, contents.datasets);
}

#[test]
fn other_files_are_refused_with_their_cause() {
    assert_fails(read(b"", "test"), "empty");
    assert_fails(read(b"<html>\n<body>Bad gateway</body></html>", "test"), "HTML page");
    assert_fails(read(b"version https://git-lfs.github.com/spec/v1\n", "test"), "Git LFS");
    assert_fails(read(b"PREFIX : <x:>\nSELECT * { ?s ?p ?o }", "test"), "line 2");
    assert_fails(read(format!("{PREFIXES}{SERVICE}:a :b").as_bytes(), "test"), "line 16");
    assert_fails(
        sparql_catalog::read_description(&vec![b' '; sparql_catalog::SIZE_LIMIT + 1], "test"),
        "limit of 128 MiB",
    );
}

#[test]
fn widely_shared_nodes_are_refused() {
    let list = |stem: &str| (0..100).map(|n| format!(":{stem}{n}")).collect::<Vec<_>>().join(", ");
    let (classes, properties) = (list("c"), list("p"));
    let node = |n| {
        format!(":d sd:namedGraph :g{n} . :g{n} void:classPartition {classes} . :c{n} void:class :c{n} ; void:propertyPartition {properties} .
          :p{n} void:property :p{n} ; void:classPartition {classes} .")
    };
    let text = PREFIXES.to_owned() + &(0..100).map(node).collect::<String>();
    assert_fails(read(text.as_bytes(), "test"), "500 steps");
}

#[test]
#[ignore = "needs the corpus"]
fn reads_the_published_files() {
    let root = corpus::folder();
    for (name, graphs, classes, properties, triples) in [
        ("uniprot.ttl", 21, 173, 335, Some(210_122_358_019)),
        ("wikipathways.ttl", 1, 45, 184, Some(10_877_397)),
        ("pubchem.ttl", 0, 63, 139, None),
        ("bgee-rdfsolve.ttl", 0, 49, 111, None),
        ("jena-tdb-dbpedia-stats.opt", 0, 0, 27_720, Some(15_201_458)),
    ] {
        let contents = read(&std::fs::read(root.join("statistics").join(name)).unwrap(), name).unwrap();
        assert_eq!(contents.warnings.len(), usize::from(name == "wikipathways.ttl"));
        let [dataset] = &contents.datasets[..] else { panic!("{name}") };
        let graph = dataset.query_graph().unwrap();
        let found = (dataset.named_graphs.len(), graph.classes.len(), graph.properties.len(), graph.triples);
        assert_eq!(found, (graphs, classes, properties, triples), "{name}");
        assert!(dataset.graphs().all(|graph| !graph.exact && !graph.complete));
    }
}
