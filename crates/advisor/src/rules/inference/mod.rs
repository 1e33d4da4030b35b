//! Rules on what an RDFS or OWL schema entails, after chapter 4 of the LDBC deliverable on reasoning choke points.

mod classes;
mod contradiction;
mod equality;
mod missing_inference;
mod needless_closure;
mod roles;

use sparql_catalog::{Feature, Schema};
use sparql_estimate::facts::Data;

use super::Rule;

pub const RULES: &[&Rule] = &[&contradiction::RULE, &missing_inference::RULE, &needless_closure::RULE];

const SUB_CLASS_OF: &str = "http://www.w3.org/2000/01/rdf-schema#subClassOf";
const SAME_AS: &str = "http://www.w3.org/2002/07/owl#sameAs";

/// The schema, and the statistics that say which of its branches are worth following.
struct Entailment<'a> {
    schema: &'a Schema,
    data: Option<Data<'a>>,
}

impl Entailment<'_> {
    /// `None` where the statistics do not tell.
    fn nodes_with(&self, feature: Feature) -> Option<u64> {
        self.data
            .as_ref()?
            .graphs
            .iter()
            .try_fold(0u64, |sum, graph| Some(sum.saturating_add(graph.nodes_with(feature)?)))
    }

    fn is_absent(&self, feature: Feature) -> bool {
        self.nodes_with(feature) == Some(0)
    }

    /// How many nodes have `given` and lack `wanted`.
    fn lacking(&self, given: Feature, wanted: Feature) -> Option<u64> {
        let coverage = self.data.as_ref()?.coverage(&[given], wanted)?;
        Some(coverage.nodes.saturating_sub(coverage.with_wanted))
    }
}
