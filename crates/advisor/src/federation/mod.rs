//! Spreads a query over several endpoints.
