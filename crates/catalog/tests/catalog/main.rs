#![cfg(feature = "profile")]

mod combine;
#[path = "../../../advisor/tests/support/corpus.rs"]
mod corpus;
mod counting;
mod dumps;
mod schema;
mod tables;
mod void;

use std::io::Write;

use sparql_catalog::{Contents, Dataset, Error, Profile, ProfileOptions, Profiler, read};

const PREFIXES: &str = "PREFIX : <http://e.org/> PREFIX void: <http://rdfs.org/ns/void#>
PREFIX sd: <http://www.w3.org/ns/sparql-service-description#> PREFIX ext: <http://ldf.fi/void-ext#>
PREFIX rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
PREFIX owl: <http://www.w3.org/2002/07/owl#> PREFIX sh: <http://www.w3.org/ns/shacl#>
PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>\n";

fn iri(name: &str) -> String {
    format!("http://e.org/{name}")
}

fn read_turtle(body: &str) -> Contents {
    read(format!("{PREFIXES}{body}").as_bytes(), "test").unwrap()
}

fn profile_in_chunks(files: &[&[u8]], chunk: usize, options: ProfileOptions) -> Result<Profile, Error> {
    let mut profiler = Profiler::new(options);
    for file in files {
        profiler.begin("test")?;
        file.chunks(chunk).try_for_each(|piece| profiler.feed(piece))?;
    }
    profiler.finish()
}

fn profile_bytes(bytes: &[u8]) -> Result<Profile, Error> {
    profile_in_chunks(&[bytes], 1 << 16, ProfileOptions::default())
}

fn profile(trig: &str) -> Dataset {
    profile_bytes(format!("{PREFIXES}{trig}").as_bytes()).unwrap().dataset
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// The text as editors save it. It may hold no character beyond Latin-1 and `€`.
fn saved_forms(text: &str) -> Vec<Vec<u8>> {
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let marked = format!("\u{feff}{text}");
    vec![
        marked.clone().into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
        text.chars().map(|c| if c == '€' { 0x80 } else { u8::try_from(c).unwrap() }).collect(),
        text.replace('\n', "\r\n").into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        text.trim_end().into(),
        gzip(text.as_bytes()),
    ]
}

#[track_caller]
fn assert_fails<T>(result: Result<T, Error>, cause: &str) {
    let message = result.err().expect("an error").to_string();
    assert!(message.starts_with("test: ") && message.contains(cause), "{message}");
}
