//! What is known about the data: statistics, their readers, profiler and writer.
//!
//! Throughout, a count of `None` is unknown, never zero, and a list proves an absence only where its `complete`
//! flag is set. The `profile` feature adds what only dumps need: the profiler, gzip, RDF/XML and JSON-LD.

mod catalog;
mod combine;
mod error;
mod input;
mod loaded;
mod model;
mod names;
mod partial;
#[cfg(feature = "profile")]
mod profile;
mod read;
mod subject_index;
mod summary;
mod terms;
mod vocabulary;
mod write;

pub use catalog::Catalog;
pub use error::{Cause, Error};
pub use loaded::Loaded;
pub use model::*;
#[cfg(feature = "profile")]
pub use profile::{Profile, ProfileOptions, Profiler, Progress, profile_quads, profile_source};
pub use read::{Contents, SIZE_LIMIT, SNIFF_BYTES, is_dump, read, read_description};
#[cfg(feature = "profile")]
pub use read::{may_describe, unpack};
pub use subject_index::{Groups, SubjectIndex};
pub use summary::{DatasetSummary, GraphSummary, TermSummary, summarize};
pub use vocabulary::{OWL, RDFS};
pub use write::write_void;
