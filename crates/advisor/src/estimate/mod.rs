//! Estimates of rows.
