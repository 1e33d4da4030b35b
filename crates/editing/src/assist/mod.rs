//! What an editor needs beside findings: highlighting, completion, hover and an outline of the query.
//!
//! All of it works on broken text, and all offsets are UTF-16.

mod candidates;
mod complete;
mod facts;
mod highlight;
mod hover;
mod names;
mod outline;
mod place;
mod rename;
mod vocabulary;

pub use complete::{Completion, CompletionKind, Completions, complete};
pub use highlight::{Highlight, TokenClass, highlight};
pub use hover::{Hover, hover};
pub(crate) use names::{Names, local_name};
pub use outline::{NodeKind, Outline, OutlineNode, OutlinePrefix, QueryForm, TripleParts, outline};
pub use rename::{RenameError, occurrences, rename};
