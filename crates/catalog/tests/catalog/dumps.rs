//! Dumps in each format, as people save them, and past the limits.

use sparql_catalog::{Feature, ProfileOptions, Profiler, Value, is_dump, may_describe, read, write_void};

use crate::{PREFIXES, assert_fails, gzip, iri, profile, profile_bytes, profile_in_chunks, saved_forms};

const TURTLE: &str = "@prefix : <http://e.org/> .\n:a a :C ;\n  :name \"Zoë €\"@EN, \"x\" ;\n  :knows [ :age 3 ] .\n";
const NTRIPLES: &str =
    "# A comment\n<http://e.org/a> <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> <http://e.org/C> .
<http://e.org/a> <http://e.org/name> \"Zoë €\"@en .\n<http://e.org/\\u0061> <http://e.org/name> \"Zo\\u00EB €\"@EN.\n
<http://e.org/a> <http://e.org/name> \"x\"^^<http://www.w3.org/2001/XMLSchema#string> .
<http://e.org/a>\t<http://e.org/name> \"x\" . # again\n<http://e.org/a> <http://e.org/knows> _:b.
_:b <http://e.org/age>\n 3 .\n";
const RDF_XML: &str = r#"<?xml version="1.0" encoding="ISO-8859-1"?>
<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns="http://e.org/">
<C rdf:about="http://e.org/a"><name xml:lang="EN">Zoë €</name><name>x</name><knows rdf:parseType="Resource">
<age rdf:datatype="http://www.w3.org/2001/XMLSchema#integer">3</age></knows></C></rdf:RDF>"#;
const JSON_LD: &str = r#"{ "@id": "http://e.org/a", "@type": "C", "name": [{"@value": "Zoë €", "@language": "en"}, "x"],
"knows": {"age": 3}, "@context": {"@vocab": "http://e.org/"} }"#;

fn numbered_lines(count: usize) -> String {
    (0..count).map(|n| format!("<http://e.org/s{n}> <http://e.org/p> \"{}\" .\n", n % 7)).collect()
}

#[test]
fn every_format_encoding_and_chunk_size_gives_one_profile() {
    let mut expected = profile_bytes(TURTLE.as_bytes()).unwrap().dataset;
    let graph = expected.query_graph().unwrap();
    assert_eq!(graph.triples, Some(5));
    let datatype = "http://www.w3.org/1999/02/22-rdf-syntax-ns#langString".into();
    let name = Value::Literal { lexical: "Zoë €".into(), datatype, language: Some("en".into()) };
    assert_eq!(graph.properties[&iri("name")].values.count(&name), Some(1));
    let forms = |text| saved_forms(text).into_iter().map(move |bytes| (text, bytes));
    for (text, bytes) in [TURTLE, NTRIPLES, RDF_XML, JSON_LD].into_iter().flat_map(forms) {
        expected.spells_out_strings = Some(text.contains("string"));
        assert!(is_dump(&bytes));
        assert_eq!(read(&bytes, "test").unwrap().datasets, std::slice::from_ref(&expected));
        for chunk in [1, 7] {
            assert_eq!(profile_in_chunks(&[&bytes], chunk, ProfileOptions::default()).unwrap().dataset, expected);
        }
    }
}

#[test]
fn long_files_cross_chunks() {
    let lines = numbered_lines(8000);
    let two_members = [gzip(&lines.as_bytes()[..1000]), gzip(&lines.as_bytes()[1000..])].concat();
    for bytes in [lines.clone().into_bytes(), format!("{PREFIXES}{lines}").into_bytes(), two_members] {
        assert!(is_dump(&bytes) && !may_describe(&bytes));
        let dataset = profile_in_chunks(&[&bytes], 999, ProfileOptions::default()).unwrap().dataset;
        assert_eq!(dataset.query_graph().unwrap().triples, Some(8000));
    }
    let quads = lines.replace(" .\n", " <http://e.org/g> .\n");
    assert!(is_dump(quads.as_bytes()));
    assert!(is_dump(b"PREFIX : <x:>\n:a :p :b . :g { :a :q 3 }"));
}

#[test]
fn statistics_name_their_files_without_the_folders() {
    let mut profiler = Profiler::new(ProfileOptions::default());
    for path in
        ["/home/ann/a #1.nt", r"C:\Users\ann\b.nt", r"\\host\ann\c.nt", "../d.nt", "https://e.org/ann/e.nt?key=a/b"]
    {
        profiler.begin(path).unwrap();
        profiler.feed(b"<x:a> <x:p> <x:b> .\n").unwrap();
    }
    assert_eq!(profiler.finish().unwrap().dataset.name, "a #1.nt, b.nt, c.nt, d.nt, e.nt");
}

#[test]
fn files_share_iris_but_not_blank_nodes() {
    let file: &[u8] = b"<x:a> <x:p> <x:b> .\n_:b <x:p> <x:b> .\n";
    let dataset = profile_in_chunks(&[file, file], 99, ProfileOptions::default()).unwrap().dataset;
    assert_eq!(dataset.query_graph().unwrap().triples, Some(3));
}

#[test]
fn the_queried_graph_follows_what_is_known_of_the_union() {
    let triples = |trig: &str, union_default_graph| {
        let options = ProfileOptions { union_default_graph, ..ProfileOptions::default() };
        let dataset = profile_in_chunks(&[format!("{PREFIXES}{trig}").as_bytes()], 99, options).unwrap().dataset;
        assert_eq!(read(write_void(&dataset).as_bytes(), "").unwrap().datasets, std::slice::from_ref(&dataset));
        dataset.query_graph().unwrap().triples
    };
    let named = ":g { :a :p 1, 2 } :h { :a :p 2, 3 }";
    assert_eq!([triples(named, false), triples(named, true)], [Some(3); 2]);
    let both = format!("{named} :a :p 4 .");
    assert_eq!([triples(&both, false), triples(&both, true)], [Some(1), Some(4)]);
    assert!(!profile("_:g { :a :p 1 }").named_graphs_complete);
}

#[test]
fn relative_and_invalid_iris_are_kept() {
    let found = profile_bytes(b"<a> <p> <http://e.org/a##b>, <http://e.org/a\\u0020b> .").unwrap();
    assert!(found.warnings[0].contains("relative IRIs such as <a>"));
    assert_eq!(found.dataset.query_graph().unwrap().properties["p"].distinct_objects, Some(2));
    assert_eq!(read(write_void(&found.dataset).as_bytes(), "").unwrap().datasets, [found.dataset]);
    assert!(profile("BASE <http://e.org/> <a> <p> 1 .").query_graph().unwrap().properties.contains_key(&iri("p")));
}

#[test]
fn a_guessed_code_page_is_reported() {
    assert!(profile_bytes(b"<x:a> <x:p> \"Zo\xEB\" .").unwrap().warnings[0].contains("Windows-1252"));
}

#[test]
fn past_the_memory_budget_counts_are_estimates() {
    let options = ProfileOptions { memory_budget: 300 << 10, ..ProfileOptions::default() };
    let found = profile_in_chunks(&[numbered_lines(20_000).as_bytes()], 4096, options).unwrap();
    assert!(found.warnings[0].contains("memory budget"));
    let graph = found.dataset.query_graph().unwrap();
    assert_eq!((graph.triples, graph.nodes_with(Feature::In(&iri("p")))), (Some(20_000), Some(7)));
    assert!(found.dataset.graphs().all(|graph| !graph.exact && !graph.complete && !graph.characteristic_sets.complete));
}

#[test]
fn broken_files_are_refused_with_their_cause() {
    let lines = numbered_lines(2000);
    assert_fails(profile_bytes(format!("{lines}<x:a> <x:p> oops .\n").as_bytes()), "line 2001, column 13");
    assert_fails(profile_bytes(&lines.as_bytes()[..lines.len() - 9]), "line 2000");
    let packed = gzip(lines.as_bytes());
    assert_fails(profile_bytes(&packed[..packed.len() / 2]), "cut off");
    assert_fails(profile_bytes(&RDF_XML.as_bytes()[..RDF_XML.find("<knows").unwrap()]), "RDF/XML");
    assert_fails(profile_bytes(&JSON_LD.as_bytes()[..60]), "JSON-LD");
    assert_fails(profile_bytes(br#"{"@context": "http://e.org/context", "@id": "x:a"}"#), "remote @context");
    assert_fails(profile_bytes(b"# nothing\n"), "no RDF statements");
    assert_fails(profile_bytes(b"BZh91AY&SY"), "bzip2");
    assert_fails(
        profile_bytes(b"<!DOCTYPE html>\n<html><title>404 Not Found</title>"),
        "HTML page titled \"404 Not Found\"",
    );
}

#[test]
fn a_failed_profiler_gives_no_partial_profile() {
    let mut profiler = Profiler::default();
    profiler.begin("test").unwrap();
    assert!(profiler.feed(format!("{}oops oops .\n", numbered_lines(1000)).as_bytes()).is_err());
    assert_fails(profiler.finish(), "line 1001");
}

#[test]
fn limits_are_named() {
    let options = ProfileOptions { size_limit: 1 << 20, ..ProfileOptions::default() };
    assert_fails(profile_in_chunks(&[&gzip(numbered_lines(30_000).as_bytes())], 4096, options), "limit of 1 MiB");
    assert_fails(profile_bytes(&gzip(format!("#{}\n", " ".repeat(1 << 20)).as_bytes()).repeat(100)), "250 times");
    let nested = format!("<x:a> <x:p> {}1{} .", "<<( <x:a> <x:p> ".repeat(50_000), " )>>".repeat(50_000));
    assert_fails(profile_bytes(nested.as_bytes()), "limit of 128");
    assert!(
        profile_bytes(format!("<x:a> <x:p> '''{0}''', \"\", \"{0}\" . #{0}", "<< ".repeat(200)).as_bytes()).is_ok()
    );
    let nested = format!("{}1{}", "{\"x:p\": ".repeat(20_000), "}".repeat(20_000));
    assert_fails(profile_bytes(nested.as_bytes()), "limit of 128");
    let entities: String =
        (1..12).map(|n| format!("<!ENTITY e{n} \"{}\">", format!("&e{};", n - 1).repeat(10))).collect();
    assert_fails(profile_bytes(format!("<!DOCTYPE r [<!ENTITY e0 \"text\">{entities}]><r/>").as_bytes()), "entities");
}
