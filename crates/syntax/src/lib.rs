//! A lossless, error-recovering parser for SPARQL 1.1 and 1.2 queries and updates, and the common vendor dialects.
//!
//! [`parse`] gives a tree for any text within the limits. The tree holds every byte of the text, and its depth is
//! bounded by [`MAX_NESTING`]: chains of operators and `UNION`s are flat, so a recursive walk is safe.

pub mod ast;
mod characters;
mod checks;
mod diagnostics;
mod format;
mod grammar;
mod kind;
mod lexer;
mod options;
mod parse;
mod parser;
mod pasted;
mod placeholders;
mod prefixes;
pub mod text;
mod tree;
pub mod words;

pub use diagnostics::{Edit, LimitError, MAX_NESTING, MAX_QUERY_BYTES, SyntaxError, VendorSyntax};
pub use format::{FormatError, format};
pub use kind::Kind;
pub use lexer::{Token, tokenize};
pub use options::ParseOptions;
pub use parse::{Parse, parse, parse_in_host, parse_with_prefixes};
pub use placeholders::{Placeholder, Supplied, Template, tokenize_template};
pub use prefixes::GivenPrefixes;
pub use tree::Node;
