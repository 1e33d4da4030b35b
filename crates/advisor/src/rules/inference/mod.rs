//! What a schema entails, and what it rules out.

use crate::rules::Rule;

pub const RULES: &[&Rule] = &[];
