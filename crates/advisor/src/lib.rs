//! Findings and proven rewrites for SPARQL queries.

pub mod assist;
pub mod engine;
pub mod estimate;
pub mod federation;
pub mod lower;
pub mod model;
pub mod offsets;
mod options;
pub mod paging;
pub mod print;
mod report;
pub mod schema;
pub mod scope;

pub use engine::Engine;
pub use options::{Dialect, Options};
pub use report::{
    AppliedRewrite, Edit, EstimateBasis, Expectation, Finding, Report, Rewrite, RowEstimate, Safety, Severity,
    TextRange,
};
