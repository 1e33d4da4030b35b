//! One group of the query, in the surroundings in which it is measured.

use sparql_estimate::rows::Rows;
use sparql_query::model::{Element, ElementKind, Group, Origin, Query, VarSet};
use sparql_query::scope::Site;

use super::parts::standing_hints;
use super::probe::{Reading, Stake, with_pattern};
use crate::survey::graph_name;

#[derive(Clone)]
pub(super) struct Frame<'q> {
    pub site: &'q Site<'q>,
    /// A query that has the group whole and, of the groups around it, just the steps before it.
    pub surroundings: Query,
    /// The estimated rows for which it is evaluated, and their variables.
    pub entering: Rows,
    pub bound: VarSet,
    /// Of the surroundings without it, and with all of it if that has been measured.
    pub before: Option<Reading>,
    pub whole: Option<Reading>,
    /// The steps that led here.
    pub trail: Vec<Trace>,
    pub stake: Stake,
}

/// A step, as far as it matters to those after it.
#[derive(Clone)]
pub(super) struct Trace {
    pub origin: Origin,
    pub quote: String,
    pub rows: Option<f64>,
    pub is_capped: bool,
    /// The estimated rows that it has by itself.
    pub alone: f64,
    pub is_connected: bool,
    /// Whether it matches every triple of the graph.
    pub reads_all: bool,
}

impl<'q> Frame<'q> {
    /// The pattern of a query or a subquery, by itself.
    pub fn alone(query: &Query, site: &'q Site<'q>, stake: Stake) -> Self {
        Self {
            site,
            surroundings: with_pattern(query, in_its_graph(site, site.group.clone())),
            entering: Rows::unit(),
            bound: VarSet::new(),
            before: None,
            whole: None,
            trail: Vec::new(),
            stake,
        }
    }

    /// The surroundings with only these elements of the group, in the order of the text.
    pub fn with_only(&self, indices: impl IntoIterator<Item = usize>) -> Query {
        let mut indices: Vec<usize> = indices.into_iter().collect();
        indices.sort_unstable();
        self.in_order(&indices)
    }

    pub fn in_order(&self, indices: &[usize]) -> Query {
        let kept = standing_hints(self.site).into_iter().chain(indices.iter().copied());
        let elements: Vec<Element> = kept.map(|at| self.site.elements()[at].clone()).collect();
        self.surroundings.with_group(self.site.group.id, |group| group.elements = elements)
    }
}

/// A group that reads, at the top of a query, the graph that is active at `site`.
pub(super) fn in_its_graph(site: &Site, group: Group) -> Group {
    match graph_name(site) {
        Some(name) => Group::new(vec![ElementKind::Graph { name, group }.into()]),
        None => group,
    }
}
