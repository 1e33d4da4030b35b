//! What is known about the data: statistics, their readers, profiler and writer.
//!
//! Throughout, a count of `None` is unknown, never zero, and a list proves an absence only where its `complete`
//! flag is set.

mod catalog;
mod combine;
mod model;

pub use catalog::Catalog;
pub use model::*;
