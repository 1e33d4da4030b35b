//! RDFS, OWL and SHACL.

use sparql_catalog::{Catalog, Iris, read};

use crate::{PREFIXES, corpus, iri, read_turtle};

fn iris<const N: usize>(names: [&str; N]) -> Iris {
    names.into_iter().map(iri).collect()
}

#[test]
fn reads_class_axioms() {
    let schema = read_turtle(
        ":U owl:equivalentClass [ owl:unionOf (:A :B) ] . :I owl:intersectionOf (:A :B) .
         :Part owl:equivalentClass [ owl:intersectionOf (:A [ owl:onProperty :p ; owl:maxCardinality 1 ]) ] .
         :Within rdfs:subClassOf [ owl:unionOf (:A :B) ], [ owl:onProperty :p ; owl:allValuesFrom :A ] .
         :E owl:oneOf (:x :y) ; owl:hasKey (:p) . [] a owl:AllDisjointClasses ; owl:members (:A :E :F) .",
    )
    .schema;
    let class = |name| &schema.classes[&iri(name)];
    assert_eq!((&class("U").subclasses, &class("I").superclasses), (&iris(["A", "B"]), &iris(["A", "B"])));
    assert!(class("I").intersections.contains(&vec![iri("A"), iri("B")]));
    assert!(class("Part").intersections.is_empty() && class("Part").max_cardinalities[&iri("p")] == 1);
    assert!(class("Within").subclasses.is_empty() && class("Within").superclasses.is_empty());
    assert_eq!(class("Within").value_classes[&iri("p")], iris(["A"]));
    assert_eq!(
        (&class("E").members, &class("E").disjoint, class("E").keys.len()),
        (&iris(["x", "y"]), &iris(["A", "F"]), 1)
    );
}

#[test]
fn reads_property_axioms_and_shapes() {
    let schema = read_turtle(
        ":p a owl:TransitiveProperty ; rdfs:domain [ owl:unionOf (:A :B) ] ; rdfs:range :B ; owl:inverseOf :q ;
           owl:propertyChainAxiom (:q [ owl:inverseOf :r ]) . :x owl:sameAs :y .
         [] sh:targetClass :A ; sh:property [ sh:path :p ; sh:minCount 1 ; sh:or ([ sh:class :B ] [ sh:class :C ]) ],
           [ sh:path :q ; sh:deactivated true ] .",
    )
    .schema;
    let p = &schema.properties[&iri("p")];
    assert!(p.transitive && !p.symmetric && p.domains.is_empty() && p.domain_choices.len() == 1);
    assert!(p.chains.first().unwrap().iter().map(|link| link.inverse).eq([false, true]));
    assert_eq!((&schema.properties[&iri("q")].inverses, &schema.same_as[&iri("y")]), (&iris(["p"]), &iris(["x"])));
    let shapes = &schema.shapes[&iri("A")];
    assert_eq!(
        (shapes.len(), shapes[&iri("p")].min_count, &shapes[&iri("p")].classes),
        (1, Some(1), &iris(["B", "C"]))
    );
}

#[test]
fn cycles_end_within_and_across_files() {
    let mut catalog = Catalog::default();
    for body in [
        ":A rdfs:subClassOf :B . :L owl:unionOf _:l . _:l rdf:first :A ; rdf:rest _:l .",
        ":B rdfs:subClassOf :C, _:i . :C rdfs:subClassOf :A . _:i owl:intersectionOf (_:i :C) .",
    ] {
        catalog.load(format!("{PREFIXES}{body}").as_bytes(), "test").unwrap();
    }
    assert!(catalog.schema().subclasses(&iri("A")).into_iter().eq(&iris(["A", "B", "C"])));
    assert!(catalog.view(None).is_none());
}

#[test]
fn reads_an_ontology_in_rdf_xml() {
    let xml = r#"<!DOCTYPE rdf:RDF [<!ENTITY e "http://e.org/">]>
      <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:s="http://www.w3.org/2000/01/rdf-schema#">
      <s:Class rdf:about="&e;A"><s:subClassOf rdf:resource="&e;B"/></s:Class></rdf:RDF>"#;
    assert_eq!(read(xml.as_bytes(), "test").unwrap().schema.classes[&iri("A")].superclasses, iris(["B"]));
}

#[test]
#[ignore = "needs the corpus"]
fn reads_the_published_schemas() {
    let root = corpus::folder();
    let mut catalog = Catalog::default();
    for name in ["qudt-ontology.ttl", "qudt-shapes.ttl", "nomisma-ontology.ttl"] {
        catalog.load(&std::fs::read(root.join("statistics").join(name)).unwrap(), name).unwrap();
    }
    let (schema, unit) = (catalog.schema(), "http://qudt.org/schema/qudt/Unit");
    assert!(schema.superclasses(unit).contains("http://qudt.org/schema/qudt/Concept"));
    assert!(schema.shapes[unit].contains_key("http://qudt.org/schema/qudt/hasDimensionVector"));
    assert!(schema.classes.contains_key("http://nomisma.org/ontology#Mint") && catalog.datasets().is_empty());
}
