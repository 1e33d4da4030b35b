//! Findings and proven rewrites for SPARQL queries.
