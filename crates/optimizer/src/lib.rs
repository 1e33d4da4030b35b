//! Equivalent forms of a query, what they cost, and how to say them to a store.
//!
//! The [`laws`] change what is computed, and know no store. [`plan`] orders every group, and the [`writers`] make a
//! store keep that plan. [`cost`] prices a text as one store would run it, and with that the quick [`planner`] finds
//! the best text for one run of joins.

pub mod cost;
pub mod laws;
pub mod plan;
pub mod planner;
pub mod writers;
