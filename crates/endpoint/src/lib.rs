//! Harvests, verifies and times queries on a SPARQL endpoint.
