//! All that takes a query's text answers without a panic.
#![no_main]

use std::sync::LazyLock;

use sparql_editing::paging::{PageRequest, page};
use sparql_query::Options;
use sparql_advisor::analyze;
use sparql_editing::assist;
use sparql_catalog::Catalog;

static CATALOG: LazyLock<Catalog> = LazyLock::new(|| {
    let data = "@prefix : <http://example.org/> . :a a :C ; :p 1, 2 ; :q :b . :b a :D ; :p 'x'@en ; :r :a .";
    let mut catalog = Catalog::default();
    catalog.load(data.as_bytes(), "data.ttl").unwrap();
    catalog
});

libfuzzer_sys::fuzz_target!(|text: &str| {
    let options = Options::default();
    if analyze(text, &CATALOG, &options).is_err() {
        return;
    }
    let offset = text.bytes().map(u32::from).sum::<u32>() % (text.len() as u32 + 1);
    let _ = assist::complete(text, offset, &CATALOG, &options);
    let _ = assist::hover(text, offset, &CATALOG, &options);
    for item in assist::outline(text, &CATALOG, &options).unwrap().variables.into_iter().take(1) {
        let _ = page(
            text,
            &PageRequest { item, keyset: offset % 2 == 0, rows: Some(Vec::new()), ..Default::default() },
            &options,
        );
    }
});
