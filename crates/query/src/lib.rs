//! The model of a SPARQL query.
//!
//! [`lower`] reads a text into the [`model`], [`scope`] says what each group may assume, and [`print`](mod@print)
//! writes a changed model back. [`departures`] counts the shapes that stores get wrong. An [`update`] is read as
//! one query for each of its patterns.

pub mod departures;
pub mod frame;
pub mod host;
pub mod lower;
pub mod model;
pub mod offsets;
mod options;
pub mod print;
pub mod scope;
pub mod update;
pub mod words;

pub use options::{Dialect, Options};
