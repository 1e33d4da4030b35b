//! The query model: the syntax tree without its punctuation, and with the source range of every part.
//!
//! Rules read it, clone it and change the clone; the printer turns the difference back into text. Equality compares
//! meaning as written: it ignores ids, source ranges and the spelling of terms. Flat chains are vectors, so recursion over
//! the model goes no deeper than the parser's nesting limit.

pub mod datatypes;
mod expression;
mod id;
mod origin;
mod outside;
mod pattern;
mod query;
mod replace;
mod steering;
mod term;
mod variable;
mod visit;
pub mod vocabulary;

pub use expression::{Aggregate, Comparison, Expression, ExpressionKind, Function, Operator};
pub use id::NodeId;
pub use origin::Origin;
pub use outside::{Outside, UNKNOWN_COUNT};
pub use pattern::{Element, ElementKind, Group, Opaque, Path, PathKind, Triple, Values, Verb};
pub use query::{Column, DatasetClause, Duplicates, GroupKey, Head, Modifiers, OrderKey, Prefix, Query, Select};
pub use steering::{Hint, HintScope, Include, Included, NamedSubquery, Pragma};
pub use term::{Iri, Literal, Term, Unknown};
pub use variable::{LABEL_SUFFIXES, Var, VarKind, VarSet, Variables};
