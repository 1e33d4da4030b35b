//! What classes, schemas and linksets say about a query.

mod class_restriction;
mod classes;
mod declared;
mod disjoint_join;
mod label_join;

pub use classes::{Evidence, PossibleClasses, possible_classes};

use crate::rules::Rule;

pub const RULES: &[&Rule] = &[&disjoint_join::RULE, &label_join::RULE, &class_restriction::RULE];
