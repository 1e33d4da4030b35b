//! Namespaces and IRIs that the readers, the profiler and the writer share.

pub const RDF: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
pub const RDFS: &str = "http://www.w3.org/2000/01/rdf-schema#";
pub const OWL: &str = "http://www.w3.org/2002/07/owl#";
pub const SH: &str = "http://www.w3.org/ns/shacl#";
pub const XSD: &str = "http://www.w3.org/2001/XMLSchema#";
pub const VOID: &str = "http://rdfs.org/ns/void#";
pub const VOID_EXT: &str = "http://ldf.fi/void-ext#";
pub const SD: &str = "http://www.w3.org/ns/sparql-service-description#";
/// Our own terms, for what VoID lacks.
pub const OURS: &str = "urn:sparql-advisor:stats:";

pub const PREFIXES: [(&str, &str); 9] = [
    ("rdf", RDF),
    ("rdfs", RDFS),
    ("owl", OWL),
    ("sh", SH),
    ("xsd", XSD),
    ("void", VOID),
    ("ext", VOID_EXT),
    ("sd", SD),
    ("sa", OURS),
];

pub const XSD_STRING: &str = "http://www.w3.org/2001/XMLSchema#string";
pub const RDF_LANG_STRING: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#langString";
pub const RDF_DIR_LANG_STRING: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#dirLangString";

/// The version of the statistics format that this code writes, and the newest that it reads.
pub const FORMAT_VERSION: u64 = 1;
