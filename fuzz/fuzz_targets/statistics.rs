//! Any file is read or refused without a panic, and what was read can be saved and read again.
#![no_main]

use sparql_catalog::{Catalog, read, summarize, write_void};

const NAMES: &[&str] =
    &["a.ttl", "a.nt", "a.nq", "a.trig", "a.rdf", "a.jsonld", "a.opt", "a.csv", "a.tsv", "a.json", "a"];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut catalog = Catalog::default();
    if catalog.load(bytes, NAMES[bytes.len() % NAMES.len()]).is_err() {
        return;
    }
    for dataset in catalog.datasets() {
        summarize(dataset);
        read(write_void(dataset).as_bytes(), "saved.ttl").unwrap();
    }
});
