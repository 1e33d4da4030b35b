//! Harvests, explains, verifies and times queries on a SPARQL endpoint.
//!
//! Each operation is an async function from a plain request to a plain result, over a [`Transport`]. Requests go out
//! one at a time, and only after [`protocol::read_form`] has found them to be queries.

pub mod answer;
pub mod compare;
pub mod diagnosis;
pub mod entailment;
pub mod explain;
pub mod federation;
pub mod harvest;
pub mod learn;
pub mod measure;
pub mod progress;
pub mod protocol;
pub mod results;
pub mod run;
mod source;
mod store_plan;
pub mod survey;
pub mod template;
pub mod transport;
pub mod tune;
mod update;
pub mod verify;
mod words;

pub use transport::Transport;
