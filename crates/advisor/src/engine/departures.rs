//! Where a store departs from the standard so that a rewrite would change its answers.

use super::Engine;

/// Rule, variant, and the stores on which it is not offered. `docs/stores.md` gives each reason.
pub const UNSAFE: &[(&str, &str, &[Engine])] =
    &[("regex-as-string-test", "function", &[Engine::Virtuoso]), ("negation-form", "minus", &[Engine::Rdf4j])];
