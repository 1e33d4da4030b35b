//! What statistics say about a query: [`facts`] that prove a rewrite, the [`classes`] that a variable can have, and
//! estimates of its [`rows`]. A [`Context`] holds one query together with all of that.

pub mod breadth;
pub mod classes;
mod context;
pub mod facts;
pub mod rows;

pub use context::{Context, Knowledge};
