mod corpus;
mod dialects;
mod errors;
mod format;
mod limits;
mod pasted;
mod w3c;

use std::path::PathBuf;

use sparql_syntax::{Edit, Parse, ParseOptions, parse};

fn read(text: &str) -> Parse {
    let parse = parse(text, &ParseOptions::default()).unwrap();
    assert_eq!(parse.root().to_string(), text);
    parse
}

fn apply(text: &str, edits: &[Edit]) -> String {
    let mut text = text.to_owned();
    edits.iter().rev().for_each(|edit| text.replace_range(edit.range.clone(), &edit.text));
    text
}

/// The corpus folder, or `None` where the test is to be skipped.
fn corpus_dir() -> Option<PathBuf> {
    let root = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../..");
    let dir = root.join(std::env::var_os("SPARQL_CORPUS").unwrap_or_else(|| "../shared/corpus".into()));
    if dir.is_dir() {
        return Some(dir);
    }
    assert!(std::env::var_os("CI").is_none(), "no corpus at {}", dir.display());
    eprintln!("skipped: no corpus at {}", dir.display());
    None
}
