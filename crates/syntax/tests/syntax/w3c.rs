//! The queries and updates of the W3C test suites.

use std::fs;
use std::path::{Path, PathBuf};

use oxrdf::{Term, Triple};
use sparql_syntax::{ParseOptions, parse};

/// The query of each test in a manifest below the folder, and whether it is valid.
fn collect(dir: &Path, extension: &str, queries: &mut Vec<(PathBuf, bool)>) {
    for entry in fs::read_dir(dir).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            collect(&path, extension, queries);
        }
    }
    let Ok(manifest) = fs::read(dir.join("manifest.ttl")) else { return };
    let parser = oxttl::TurtleParser::new().with_base_iri("file:///").unwrap();
    let triples: Vec<Triple> = parser.for_slice(&manifest).map(Result::unwrap).collect();
    for triple in &triples {
        let Term::NamedNode(file) = &triple.object else { continue };
        let is_input = ["#action", "#query", "#request"].iter().any(|it| triple.predicate.as_str().ends_with(it));
        if is_input && file.as_str().ends_with(extension) {
            let negative =
                triples.iter().any(|it| it.subject == triple.subject && it.object.to_string().contains("#Negative"));
            queries.push((dir.join(&file.as_str()["file:///".len()..]), !negative));
        }
    }
}

fn files(extension: &str) -> Vec<(PathBuf, bool)> {
    let mut files = Vec::new();
    collect(&crate::corpus_place::folder().join("w3c/sparql"), extension, &mut files);
    files
}

pub fn queries() -> Vec<(PathBuf, bool)> {
    files(".rq")
}

pub fn updates() -> Vec<(PathBuf, bool)> {
    files(".ru")
}

#[test]
#[ignore = "needs the corpus"]
fn valid_updates_are_accepted_and_invalid_ones_refused() {
    let (mut wrong, mut counts) = (Vec::new(), [0; 3]);
    for (path, valid) in updates() {
        let text = fs::read_to_string(&path).unwrap();
        let parse = parse(&text, &ParseOptions { standard_only: true, store: None }).unwrap();
        assert_eq!(parse.root().to_string(), text);
        // The standard allows a request without operations, which we take for a query that was left out.
        if valid && parse.operations().next().is_none() {
            counts[2] += 1;
        } else if parse.errors.is_empty() == valid {
            counts[usize::from(!valid)] += 1;
        } else {
            wrong.push(format!("{}: {:?}", path.display(), parse.errors.first().map(|it| &it.message)));
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
    assert_eq!(counts, [60, 15, 3]);
}

#[test]
#[ignore = "needs the corpus"]
fn valid_queries_are_accepted_and_invalid_ones_refused() {
    let queries = queries();
    let mut wrong = Vec::new();
    for (path, valid) in &queries {
        let text = fs::read_to_string(path).unwrap();
        let parse = parse(&text, &ParseOptions { standard_only: true, store: None }).unwrap();
        assert_eq!(parse.root().to_string(), text);
        if parse.errors.is_empty() != *valid {
            wrong.push(format!("{}: {:?}", path.display(), parse.errors.first().map(|it| &it.message)));
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
    let valid = queries.iter().filter(|(_, valid)| *valid).count();
    assert_eq!((valid, queries.len() - valid), (976, 171));
}
