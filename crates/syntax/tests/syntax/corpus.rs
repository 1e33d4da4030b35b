//! Queries that people wrote.

use std::fs;

use sparql_syntax::{ParseOptions, parse};

/// The id and text of each query.
pub fn queries() -> Vec<(String, String)> {
    let mut queries = Vec::new();
    for entry in fs::read_dir(crate::corpus_place::folder().join("queries")).unwrap() {
        for line in fs::read_to_string(entry.unwrap().path()).unwrap().lines() {
            let row: serde_json::Value = serde_json::from_str(line).unwrap();
            queries.push((row["id"].as_str().unwrap().into(), row["query"].as_str().unwrap().into()));
        }
    }
    queries.sort();
    assert_eq!(queries.len(), 2921);
    queries
}

#[test]
#[ignore = "needs the corpus"]
fn trees_print_back_byte_for_byte() {
    for (id, text) in queries() {
        let parse = parse(&text, &ParseOptions::default()).unwrap();
        assert_eq!(parse.root().to_string(), text, "{id}");
    }
}
