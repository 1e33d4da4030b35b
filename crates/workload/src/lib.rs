//! Groups the queries of a log by their shape.
//!
//! Two queries have one shape if they differ only in layout, prefixes, the names of variables and their *parameters*:
//! the constants other than predicates, functions and services. Every query is split into tokens, but only the first
//! with each sequence of kinds is parsed, which is what makes a million of them quick.

mod comments;
mod instance;
mod layout;
mod scan;
mod shape;
mod tally;

pub use instance::{Transfer, remote_services, template, transfer, values};
pub use shape::{Request, Sample, Summary};
pub use tally::{Ranking, Reading, Tally};
