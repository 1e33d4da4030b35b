//! What a schema says about a query.
