//! Tests that need control of every byte or of the clock. Those against real servers are in tests/endpoint.

mod answers;
mod ranking;
mod read_only;
mod readers;
mod script;
mod tuning;
