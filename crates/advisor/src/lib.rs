//! Findings and proven rewrites for SPARQL queries.
//!
//! [`analyze`] reads a query, runs the [`rules`] on its model, and prints what they propose into a [`Report`].
//! [`fix`] and Tune go further, by a [`search`] over combinations.

mod advice;
mod analysis;
mod fix;
mod names;
mod port;
mod porting;
mod report;
pub mod rules;
pub mod search;

pub use analysis::update::read_update;
pub use analysis::{Error, analyze};
pub use fix::fix;
pub use names::{RuleName, Variant};
pub use port::{Destination, Ported, Remark};
pub use porting::port;
pub use report::{AppliedRewrite, Expectation, Finding, Report, Rewrite, Safety, Severity};
