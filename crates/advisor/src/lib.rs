//! Findings and proven rewrites for SPARQL queries.
//!
//! [`analyze`] reads a query, runs the [`rules`] on its model, and prints what they propose into a [`Report`].

mod advice;
mod analysis;
mod names;
mod report;
pub mod rules;

pub use analysis::{Error, analyze};
pub use names::{RuleName, Variant};
pub use report::{AppliedRewrite, Expectation, Finding, Report, Rewrite, Safety, Severity};
