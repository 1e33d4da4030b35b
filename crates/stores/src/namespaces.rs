//! Prefixes that several stores predeclare, and namespaces that belong to no store with a file of its own.

use crate::dialect::Prefix;

pub(crate) const W3C: &[Prefix] = &[
    ("rdf", "http://www.w3.org/1999/02/22-rdf-syntax-ns#"),
    ("rdfs", "http://www.w3.org/2000/01/rdf-schema#"),
    ("xsd", "http://www.w3.org/2001/XMLSchema#"),
    ("owl", "http://www.w3.org/2002/07/owl#"),
];

/// Those of the Sesame library, from which RDF4J, GraphDB and Blazegraph descend.
pub(crate) const SESAME: &[Prefix] =
    &[("fn", "http://www.w3.org/2005/xpath-functions#"), ("sesame", "http://www.openrdf.org/schema/sesame#")];

pub(crate) const FOAF_AND_DC: &[Prefix] =
    &[("foaf", "http://xmlns.com/foaf/0.1/"), ("dc", "http://purl.org/dc/elements/1.1/")];

pub(crate) const SKOS: &[Prefix] = &[("skos", "http://www.w3.org/2004/02/skos/core#")];

/// Stores give `geo:` two meanings, and this is the usual one.
pub(crate) const GEOSPARQL: &[Prefix] = &[("geo", "http://www.opengis.net/ont/geosparql#")];

/// Common, though few stores predeclare them.
pub(crate) const CUSTOMARY: &[Prefix] = &[
    ("dcterms", "http://purl.org/dc/terms/"),
    ("dcat", "http://www.w3.org/ns/dcat#"),
    ("sh", "http://www.w3.org/ns/shacl#"),
    ("dbo", "http://dbpedia.org/ontology/"),
    ("dbp", "http://dbpedia.org/property/"),
    ("dbr", "http://dbpedia.org/resource/"),
    ("up", "http://purl.uniprot.org/core/"),
    ("wp", "http://vocabularies.wikipathways.org/wp#"),
];

/// Namespaces whose predicates other stores and their plug-ins compute.
pub(crate) const OTHER_MAGIC: &[&str] = &[
    "http://aws.amazon.com/neptune/vocab/",
    "tag:stardog:api:",
    "http://franz.com/ns/allegrograph/",
    "http://spinrdf.org/spif#",
    "http://bioinfo.uochb.cas.cz/rdf/v1.0/sachem#",
];
