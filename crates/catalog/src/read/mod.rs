//! Reads files that describe data: VoID, service descriptions, schemas, Jena's statistics and tables of counts.

mod counts;
mod document;
mod jena;
mod kind;
mod number;
mod owl;
mod partitions;
mod shacl;
mod table;
#[cfg(feature = "profile")]
mod unpack;
mod void;

use std::sync::Arc;

use document::Document;

use crate::error::{Cause, Error, Fallible};
use crate::input::decode::Decoder;
use crate::input::format::Format;
use crate::{Dataset, Schema};

pub use kind::{SNIFF_BYTES, is_dump};
#[cfg(feature = "profile")]
pub use unpack::{may_describe, unpack};

/// The largest file of statistics or schema, in bytes after decompression.
pub const SIZE_LIMIT: usize = 128 << 20;

/// What one file holds.
#[derive(Clone, Debug, Default)]
pub struct Contents {
    pub datasets: Vec<Dataset>,
    pub schema: Schema,
    /// What was skipped or guessed. Each names the file.
    pub warnings: Vec<String>,
}

/// Reads a file of any supported kind. With the `profile` feature that includes dumps, which are profiled.
pub fn read(bytes: &[u8], name: &str) -> Result<Contents, Error> {
    if is_dump(bytes) { read_dump(bytes, name) } else { read_description(bytes, name) }
}

#[cfg(feature = "profile")]
fn read_dump(bytes: &[u8], name: &str) -> Result<Contents, Error> {
    if let Some(text) = unpack(bytes, name)? {
        return read_description(text.as_bytes(), name);
    }
    let mut profiler = crate::Profiler::default();
    profiler.begin(name)?;
    profiler.feed(bytes)?;
    let profile = profiler.finish()?;
    Ok(Contents { datasets: vec![profile.dataset], warnings: profile.warnings, ..Contents::default() })
}

#[cfg(not(feature = "profile"))]
fn read_dump(_: &[u8], name: &str) -> Result<Contents, Error> {
    Err(Error::new(name, Cause::Dump))
}

/// Reads a file as statistics or a schema, whatever [`is_dump`] says of it.
pub fn read_description(bytes: &[u8], name: &str) -> Result<Contents, Error> {
    let mut contents = parse_description(bytes).map_err(|cause| Error::new(name, cause))?;
    for dataset in contents.datasets.iter_mut().filter(|dataset| dataset.name.is_empty()) {
        name.clone_into(&mut dataset.name);
    }
    for warning in &mut contents.warnings {
        if !name.is_empty() {
            *warning = format!("{name}: {warning}");
        }
    }
    Ok(contents)
}

fn too_large() -> Cause {
    Cause::LargeStatistics { mebibytes: SIZE_LIMIT >> 20 }
}

fn parse_description(bytes: &[u8]) -> Fallible<Contents> {
    if bytes.len() > SIZE_LIMIT {
        return Err(too_large());
    }
    let mut decoder = Decoder::default();
    let text = decoder.decode(bytes, true)?;
    if text.trim().is_empty() {
        return Err(Cause::Empty);
    }
    let mut contents = Contents { warnings: Vec::from_iter(decoder.warning()), ..Contents::default() };
    let warnings = &mut contents.warnings;
    contents.datasets = match Format::of(&text)? {
        Format::JenaStats => {
            vec![Dataset { default_graph: Some(Arc::new(jena::read_stats(&text)?)), ..Dataset::default() }]
        }
        Format::Table => vec![counts::read_counts(&table::read_delimited(&text)?, warnings)?],
        Format::JsonResults => vec![counts::read_counts(&table::read_json(&text)?, warnings)?],
        Format::Turtle | Format::RdfXml | Format::JsonLd => {
            let (document, outcome) = Document::parse(&text);
            outcome?;
            let datasets = void::read_datasets(&document, warnings)?;
            // The odd axiom among statistics is about their publisher, not about the data.
            if kind::content_of(&document) != Some(kind::Content::Statistics) || datasets.is_empty() {
                owl::read_axioms(&document, &mut contents.schema);
                shacl::read_shapes(&document, &mut contents.schema);
            }
            document.check_effort()?;
            datasets
        }
    };
    if contents.datasets.is_empty() && contents.schema.is_empty() {
        return Err(Cause::NoDescription);
    }
    Ok(contents)
}
