//! What a schema says about a query.

use crate::rules::Rule;

pub const RULES: &[&Rule] = &[];
