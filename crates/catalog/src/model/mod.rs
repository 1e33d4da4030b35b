//! The statistics, as plain data, and the questions that rules ask of them.

mod coverage;
mod dataset;
mod graph;
mod schema;
mod sets;
mod subjects;

pub use coverage::Coverage;
pub use dataset::{Dataset, LinkEnd, Linkset, RequestedGraphs};
pub(crate) use graph::sum;
pub use graph::{ClassStats, Counts, GraphStats, ObjectKinds, PropertyStats, Value, namespace_of};
pub use schema::{ChainLink, ClassAxioms, Iris, PropertyAxioms, Schema, Shape, closure};
pub use sets::{CharacteristicSet, CharacteristicSets, Feature, FeatureId};
pub use subjects::{Fingerprint, SubjectGroup};
