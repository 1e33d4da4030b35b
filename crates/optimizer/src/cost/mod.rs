//! The estimated work that a store does for a query as it is written.
//!
//! Oxigraph, Jena and rdflib plan without statistics, by fixed rules that the text can steer. The model follows those rules to
//! the plan that the store would choose, and prices that plan with our estimates. Costs only compare formulations of one
//! query; they are never shown as times.

mod expression;
mod jena;
mod oxigraph;
pub(crate) mod rdflib;
mod simulation;
mod tree;

use std::cell::OnceCell;

pub use expression::expression_price;
use simulation::Simulation;
use sparql_estimate::Context;
use sparql_estimate::rows::{GraphId, RowModel};
use sparql_query::model::{Group, Query, Variables};
use sparql_stores::Engine;
use sparql_stores::steering::Planner;

/// With no store named, a model's verdict on less work than this, about 50 ms, is not worth acting on.
const UNKNOWN_STORE_SLACK: f64 = 50_000.0;

/// Whose planner to follow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    Oxigraph,
    /// Nested index lookups in nearly the order of the text, which also makes it the neutral model for other stores.
    Jena,
    /// It has too little in common with those two to share their simulation.
    Rdflib,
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
    pub const COUNT: usize = 3;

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
            Self::Jena | Self::Rdflib => Prices {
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
        Some(match engine.store().steering.planner? {
            Planner::ByShape => Self::Oxigraph,
            Planner::ByText => Self::Jena,
            Planner::ByUnknowns => Self::Rdflib,
        })
    }
}

/// One query's cost under each model, worked out when it is first compared with a rewrite.
#[derive(Default)]
pub struct Baseline([OnceCell<f64>; Style::COUNT]);

impl Baseline {
    /// How many times less work a store of this style is estimated to do for `changed`. None without statistics.
    pub fn gain(&self, cx: &Context, changed: &Query, style: Style) -> Option<f64> {
        cx.dataset?;
        let original = self.0[style as usize].get_or_init(|| of_query(cx.query, cx.estimator, style));
        let slack = if cx.profile().is_some() { 1.0 } else { UNKNOWN_STORE_SLACK };
        Some((original + slack) / (of_query(changed, cx.estimator, style) + slack))
    }
}

/// The cost of a whole query, the writing of its answer included.
pub fn of_query(query: &Query, estimator: &dyn RowModel, style: Style) -> f64 {
    if style == Style::Rdflib {
        return rdflib::Evaluation::new(estimator, &query.variables)
            .answer(&query.body, estimator.default_graph(query));
    }
    let mut variables = query.variables.clone();
    let pattern =
        tree::Builder { estimator, variables: &mut variables }.select(&query.body, estimator.default_graph(query));
    let graph = estimator.default_graph(query);
    let named =
        query.named_subqueries.iter().map(|named| of_group(&named.group, &mut variables, estimator, graph, style));
    named.sum::<f64>() + Simulation::new(estimator, style).answer(&query.body, &pattern)
}

/// The cost of producing all rows of one group. `variables` gains the inner nodes of its paths.
pub fn of_group(
    group: &Group,
    variables: &mut Variables,
    estimator: &dyn RowModel,
    graph: GraphId,
    style: Style,
) -> f64 {
    if style == Style::Rdflib {
        return rdflib::Evaluation::new(estimator, variables).all_rows(group, graph);
    }
    let pattern = tree::Builder { estimator, variables }.group(group, graph);
    Simulation::new(estimator, style).all_rows(&pattern)
}
