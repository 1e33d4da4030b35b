//! Turns the syntax tree into the query model.
