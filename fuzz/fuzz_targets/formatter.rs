//! Formatting keeps every token and comment, and a second pass changes nothing.
#![no_main]

use sparql_syntax::{Kind, Node, ParseOptions, format, parse};

fn tokens(node: Node<'_>, all: &mut Vec<(Kind, String)>) {
    match node.kind() {
        Kind::Whitespace => {}
        kind if kind.is_keyword() || kind == Kind::Word => all.push((kind, node.text().to_ascii_uppercase())),
        kind => all.push((kind, node.text().trim_end().into())),
    }
    node.children_with_trivia().for_each(|child| tokens(child, all));
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Ok(formatted) = format(text) else { return };
    let [before, after] = [text, &formatted].map(|text| {
        let mut all = Vec::new();
        tokens(parse(text, &ParseOptions::default()).unwrap().root(), &mut all);
        all
    });
    assert_eq!(before, after);
    assert_eq!(format(&formatted).unwrap(), formatted);
});
