//! The SPARQL protocol: requests, responses, and what to do about each failure.

mod client;
mod detect;
mod failure;
mod read_only;
mod request;

pub use client::{Client, Receipt};
pub use failure::{Failure, FailureKind};
pub use read_only::read_form;
pub use request::{Credentials, Endpoint, Method};

pub use crate::results::Form;
