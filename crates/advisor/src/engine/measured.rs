//! How many times faster each rewrite made its benchmark queries, in geometric mean.

/// Rule, variant, and the gain on Oxigraph, Jena, RDF4J, Virtuoso and Blazegraph. `None` was not measured.
#[rustfmt::skip]
pub const GAINS: &[(&str, &str, [Option<f32>; 5])] = &[
    ("alternative-iris", "filter-to-values", [Some(3.9), Some(1.4), None, Some(1.0), None]),
    ("alternative-iris", "union-to-values", [Some(1.1), Some(1.6), None, Some(1.1), None]),
    ("constant-filter", "term", [Some(30.0), Some(1.2), None, Some(1.0), None]),
    ("constant-filter", "text", [Some(27.0), Some(11.7), None, Some(7.2), None]),
    ("early-limit", "subquery", [Some(1.0), Some(2.0), None, Some(0.9), None]),
    ("filter-as-join", "shared-variable", [Some(78.0), Some(15.0), None, Some(1.0), None]),
    ("implied-pattern", "drop", [Some(1.9), Some(1.5), None, Some(1.3), None]),
    ("late-pattern", "lift", [Some(361.0), Some(90.0), None, Some(1.0), None]),
    ("negation-form", "minus", [Some(21.0), Some(0.1), None, Some(1.0), None]),
    ("optional-as-negation", "not-exists", [Some(0.6), Some(1.4), None, Some(1.0), None]),
    ("presence-join", "exists", [Some(4.0), Some(7.4), None, Some(1.1), None]),
    ("redundant-optional", "required", [Some(1.5), Some(4.1), None, Some(1.4), None]),
    ("regex-as-string-test", "function", [Some(1.0), Some(0.9), None, Some(1.3), None]),
    ("sequence-path", "path", [Some(1.0), Some(1.0), None, Some(1.2), None]),
    ("split-aggregates", "subqueries", [Some(11.0), Some(2.0), None, Some(0.4), None]),
    ("unused-optional", "drop", [Some(5.5), Some(14.0), None, Some(1.1), None]),
];
