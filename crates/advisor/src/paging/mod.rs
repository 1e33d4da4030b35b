//! Paged views and the query builder.
