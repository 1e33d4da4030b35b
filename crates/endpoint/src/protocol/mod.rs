//! The SPARQL protocol: requests, responses, and what to do about each failure.

mod body;
mod client;
mod detect;
mod failure;
mod headers;
mod pace;
mod placeholders;
mod prefixes;
mod read_only;
mod request;
mod send;
mod server_words;

pub(crate) use body::SILENT_TIMEOUT;
pub use client::{Client, Receipt};
pub use failure::{Failure, FailureKind};
pub(crate) use placeholders::refuse_placeholders;
pub(crate) use prefixes::refuse_syntax_errors;
pub use read_only::read_form;
pub use request::{Credentials, Endpoint, Method};

pub use crate::results::Form;
