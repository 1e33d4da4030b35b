mod corpus;
#[path = "../../../advisor/tests/support/corpus.rs"]
mod corpus_place;
mod dialects;
mod errors;
mod format;
mod limits;
mod pasted;
mod updates;
mod w3c;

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
