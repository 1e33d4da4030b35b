//! All that is known of each store. To add one, write its file in `known/` and name it in `known/mod.rs`.
//!
//! Other crates ask a [`Store`] what it does, and never test which one it is.

mod departure;
pub mod dialect;
pub mod hosts;
mod known;
pub mod lookup;
mod namespaces;
pub mod plan;
pub mod protocol;
pub mod steering;
mod store;
pub mod wikibase;

pub use departure::{Departure, Fault};
pub use known::Engine;
pub use store::{Data, Store};
