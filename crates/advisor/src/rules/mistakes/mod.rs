//! Queries that are slow because they are wrong.

use crate::rules::Rule;

pub const RULES: &[&Rule] = &[];
