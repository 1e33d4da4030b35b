//! Decides whether two answers are the same, in bounded memory.

mod digest;
mod isomorphism;
mod judge;
mod shape;
mod slice;

pub use digest::{Digest, Digester};
pub use judge::{Agreement, Verdict, judge};
pub use shape::Shape;
pub(crate) use slice::Widened;
