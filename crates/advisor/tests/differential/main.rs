//! The differential test: every rewrite that claims to keep the answers is evaluated against its original.
//! docs/benchmarks/differential.md describes it.

mod check;
mod compare;
#[path = "../support/corpus.rs"]
mod corpus;
mod divided;
mod federated;
mod generate;
mod generated;
mod random;
mod reference;
mod searched;
mod shrink;
mod stores;
mod templates;
mod traps;
mod vendor;
mod w3c;
mod wikibase;
mod world;
