//! Any text gives a tree that holds all of it, and errors whose ranges and fixes lie within it.
#![no_main]

use sparql_syntax::{Kind, ParseOptions, parse};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Ok(parsed) = parse(text, &ParseOptions::default()) else { return };
    assert_eq!(parsed.root().to_string(), text);
    parsed.root().walk(&mut |node| {
        assert!(node.kind() != Kind::Error || !parsed.errors.is_empty(), "a broken part has no error");
        true
    });
    let errors = parsed.errors.iter().map(|it| (&it.range, &it.fix));
    for (range, fix) in errors.chain(parsed.vendor.iter().map(|it| (&it.range, &it.fix))) {
        assert!(text.get(range.clone()).is_some());
        assert!(fix.iter().all(|edit| text.get(edit.range.clone()).is_some()));
        assert!(fix.windows(2).all(|pair| pair[0].range.end <= pair[1].range.start));
    }
    let strict = parse(text, &ParseOptions { standard_only: true, store: None }).unwrap();
    assert_eq!(strict.errors.is_empty(), parsed.errors.is_empty() && parsed.vendor.is_empty());
});
