//! Counts saved as query results, and Jena's statistics.

use sparql_catalog::{GraphStats, read};

use crate::{assert_fails, iri, saved_forms};

fn graph(bytes: impl AsRef<[u8]>) -> GraphStats {
    read(bytes.as_ref(), "test").unwrap().datasets[0].query_graph().unwrap().clone()
}

#[test]
fn class_counts_read_alike_in_every_form() {
    let csv = "class,count\nhttp://e.org/Café,1234\nhttp://e.org/B,7\n";
    let expected = graph(csv);
    assert_eq!((expected.classes[&iri("Café")].entities, expected.exact, expected.triples), (Some(1234), false, None));
    for text in [
        csv,
        "?type\t?n\n<http://e.org/Café>\t\"1234\"^^<http://www.w3.org/2001/XMLSchema#integer>\n<http://e.org/B>\t7\n",
        "\"count\",\"Class\"\n\"1,234\",\"http://e.org/Café\"\n\n\"7.0\",\"http://e.org/B\"\n,\n",
        "sep=;\nClasses of our store;\n\nclass;instances\nhttp://e.org/Café; 1.234\nhttp://e.org/B;7,00\nTotal;1241\n",
        "class,count\rhttp://e.org/Café,1.234E+3\rhttp://e.org/B,7",
        r#"{"head": {"vars": ["c", "n"]}, "results": {"bindings": [
          {"c": {"type": "uri", "value": "http://e.org/Café"}, "n": {"type": "typed-literal", "value": "1234"}},
          {"n": {"value": "7", "type": "literal"}, "c": {"type": "uri", "value": "http://e.org/B"}}]}}"#,
    ] {
        saved_forms(text).into_iter().for_each(|bytes| assert_eq!(graph(bytes), expected, "{text}"));
    }
}

#[test]
fn property_counts_may_be_by_graph_and_class() {
    let found = graph(
        "g,class,p,triples,subjects\nx:g,http://e.org/C,http://e.org/p,9,\nx:h,http://e.org/C,http://e.org/p,3,2\n",
    );
    assert_eq!(found.class_property(&iri("C"), &iri("p")).unwrap().triples, Some(12));
    assert_eq!((found.classes[&iri("C")].entities, found.properties[&iri("p")].triples), (None, None));
}

#[test]
fn unclear_tables_are_refused() {
    assert_fails(read(b"x,n\nhttp://e.org/A,1\n", "test"), "named `class` or `property`");
    assert_fails(read(b"class,n\nx:A,1\nx:B,2\nx:C,1.5\n", "test"), "row 4: `1.5` is not a count");
    assert_fails(read(b"?class\n<http://e.org/A>\n", "test"), "a table of IRIs and counts");
    assert_fails(read(b"class,n\nx:A,1,234\n", "test"), "row 2 has more cells");
    assert_fails(read(b"class,n\nx:A,1\nx:A,2\n", "test"), "row 3 repeats");
    assert_fails(
        read(b"<?xml version='1.0'?><sparql xmlns='http://www.w3.org/2005/sparql-results#'>", "test"),
        "CSV, TSV or JSON",
    );
}

#[test]
fn reads_jena_statistics() {
    let text = "# By tdbstats\n(prefix ((: <http://e.org/>))\n(stats (meta (run@ \"a (b)\") (count 50))
      (<http://e.org/p#x> 20) (:q 5) ((VAR rdf:type :C) 3) ((TERM :q ANY) 1) (other 0)))\n";
    for found in saved_forms(text).into_iter().map(graph) {
        assert_eq!((found.triples, found.classes[&iri("C")].entities), (Some(50), Some(3)));
        assert!(found.properties.values().map(|property| property.triples).eq([Some(20), Some(5)]));
    }
    assert_fails(read(&text.as_bytes()[..100], "test"), "cut off");
}
