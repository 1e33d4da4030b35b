//! The estimated work that a store does for a query as it is written.
//!
//! Oxigraph and Jena plan without statistics, by fixed rules that the text can steer. The model follows those rules to
//! the plan that the store would choose, and prices that plan with our estimates. Costs only compare formulations of one
//! query; they are never shown as times.

mod jena;
mod oxigraph;
mod simulation;
mod tree;

use simulation::Simulation;

use crate::Engine;
use crate::estimate::{Estimator, Graph};
use crate::model::{Group, Query, Variables};

/// Whose planner to follow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    Oxigraph,
    /// Nested index lookups in nearly the order of the text, which also makes it the neutral model for other stores.
    Jena,
}

/// Roughly the microseconds that each step took on a dataset of a million triples. Only their ratios matter.
#[derive(Clone, Copy)]
struct Prices {
    lookup: f64,
    row: f64,
    hashed_row: f64,
    /// A filter must read the terms that it tests.
    test: f64,
    /// Starting an `EXISTS`, beyond its lookups.
    exists: f64,
    /// For each row before a subquery. Jena prepares the subquery anew each time.
    joined_subquery: f64,
    output_cell: f64,
}

impl Style {
    fn prices(self) -> Prices {
        match self {
            Self::Oxigraph => Prices {
                lookup: 6.0,
                row: 0.4,
                hashed_row: 1.0,
                test: 2.5,
                exists: 0.3,
                joined_subquery: 0.0,
                output_cell: 1.9,
            },
            Self::Jena => Prices {
                lookup: 1.3,
                row: 0.7,
                hashed_row: 0.5,
                test: 0.8,
                exists: 1.6,
                joined_subquery: 100.0,
                output_cell: 0.7,
            },
        }
    }

    /// The model of this very store, if there is one.
    pub fn of(engine: Engine) -> Option<Self> {
        match engine {
            Engine::Oxigraph => Some(Self::Oxigraph),
            Engine::Jena => Some(Self::Jena),
            _ => None,
        }
    }
}

/// The cost of a whole query, the writing of its answer included.
pub fn of_query<'a>(query: &Query, estimator: &Estimator<'a>, style: Style) -> f64 {
    let mut variables = query.variables.clone();
    let pattern =
        tree::Builder { estimator, variables: &mut variables }.select(&query.body, estimator.default_graph(query));
    Simulation::new(estimator, style).answer(&query.body, &pattern)
}

/// The cost of producing all rows of one group. `variables` gains the inner nodes of its paths.
pub fn of_group<'a>(
    group: &Group,
    variables: &mut Variables,
    estimator: &Estimator<'a>,
    graph: Graph<'a>,
    style: Style,
) -> f64 {
    let pattern = tree::Builder { estimator, variables }.group(group, graph);
    Simulation::new(estimator, style).all_rows(&pattern)
}
