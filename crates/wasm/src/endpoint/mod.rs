//! The fetch transport and the endpoint operations.
