//! A lossless, error-recovering SPARQL parser and formatter.
