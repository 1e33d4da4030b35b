//! Findings and proven rewrites for SPARQL queries.
//!
//! [`analyze`] reads the text into the [`model`], works out the [`scope`] of every group, runs the [`rules`], and
//! [`print`](mod@print)s what they propose.

pub mod advice;
mod analysis;
pub mod assist;
mod context;
mod cost;
pub mod departures;
pub mod engine;
pub mod estimate;
pub mod facts;
pub mod federation;
pub mod lower;
pub mod model;
pub mod offsets;
mod options;
pub mod paging;
mod planner;
pub mod print;
mod report;
pub mod rules;
pub mod schema;
pub mod scope;
mod sort;
pub mod transform;
pub mod words;

pub use analysis::{Error, analyze};
pub use context::Context;
pub use engine::Engine;
pub use options::{Dialect, Options};
pub use report::{
    AppliedRewrite, Edit, EstimateBasis, Expectation, Finding, Report, Rewrite, RowEstimate, Safety, Severity,
    TextRange,
};
