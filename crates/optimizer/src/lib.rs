//! Equivalent forms of a query, what they cost, and the search among them.
//!
//! The [`laws`] change the model and know no store. [`cost`] prices a model as one store would run it, and the
//! [`planner`] searches for the cheapest way to write a group's joins.

pub mod cost;
pub mod laws;
pub mod planner;
