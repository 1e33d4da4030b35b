//! What stays proven when several files are loaded.

use sparql_catalog::{Catalog, Dataset, Feature};

use crate::{iri, profile, read_turtle};

fn catalog(datasets: impl IntoIterator<Item = Dataset>) -> Catalog {
    let mut catalog = Catalog::default();
    datasets.into_iter().for_each(|dataset| catalog.add(dataset));
    catalog
}

fn at(endpoint: &str, dataset: Dataset) -> Dataset {
    Dataset { endpoint: Some(iri(endpoint)), ..dataset }
}

fn described(property: &str) -> Dataset {
    read_turtle(&format!(":d void:propertyPartition [ void:property {property} ; void:triples 99 ] ."))
        .datasets
        .remove(0)
}

#[test]
fn the_same_file_twice_stays_exact() {
    let loaded = catalog([profile(":a :p 1 ."), Dataset { name: "copy".into(), ..profile(":a :p 1 .") }]);
    assert_eq!(loaded.view(None), Some(&profile(":a :p 1 .")));
}

#[test]
fn our_counts_outrank_a_description() {
    for (property, complete) in [(":p", true), (":unseen", false)] {
        let loaded = catalog([at("sparql", described(property)), profile(":a :p 1 .")]);
        let graph = loaded.view(None).unwrap().query_graph().unwrap();
        assert_eq!((graph.exact, graph.complete, graph.triples), (true, complete, Some(1)));
    }
}

#[test]
fn two_dumps_prove_only_what_both_lack() {
    let loaded = catalog([profile(":a a :C ; :p 1 ."), profile(":a :p 2 ; :q 3 .")]);
    let graph = loaded.view(None).unwrap().query_graph().unwrap();
    assert!(!graph.exact && !graph.at_most_one(&[], Feature::Out(&iri("p"))));
    assert_eq!(graph.coverage(&[Feature::Class(&iri("C"))], Feature::Out(&iri("q"))), None);
    assert_eq!(graph.nodes_with(Feature::Out(&iri("r"))), Some(0));
}

#[test]
fn graphs_of_different_dumps_stay_exact_but_not_their_union() {
    let loaded = catalog([profile(":g { :a :p 1 }"), profile(":h { :a :p 1 }")]);
    let dataset = loaded.view(None).unwrap();
    assert!(dataset.named_graphs.values().all(|graph| graph.exact) && dataset.named_graphs_complete);
    assert_eq!((dataset.query_graph().unwrap().exact, dataset.is_shared(&iri("p"))), (false, None));

    let loaded = catalog([profile(":g { :a :p 1 }"), profile(":a :q 1 .")]);
    let graph = loaded.view(None).unwrap().query_graph().unwrap();
    assert_eq!((graph.exact, graph.properties.len()), (false, 2));
}

#[test]
fn endpoints_are_kept_apart() {
    let loaded = catalog([at("one", profile(":a :p 1 .")), at("two", described(":q"))]);
    assert!(loaded.view(Some(&iri("one/"))).unwrap().query_graph().unwrap().exact);
    assert!(loaded.view(Some(&iri("three"))).is_none());
    let whole = loaded.view(None).unwrap();
    let graph = whole.query_graph().unwrap();
    assert_eq!((&whole.endpoint, graph.exact, graph.complete, graph.properties.len()), (&None, false, false, 2));
}
