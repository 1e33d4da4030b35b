//! Each law, the planner and each writer by itself. The differential tests in the advisor show that they keep answers.

mod laws;
mod plans;
mod support;
