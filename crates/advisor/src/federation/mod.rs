//! Spreads a query over several endpoints.

use crate::rules::Rule;

pub const RULES: &[&Rule] = &[];
