//! Rules that make a query faster.

mod alternative_iris;
mod cartesian_rows;
mod constant_filter;
mod construct_optionals;
mod detail;
mod early_grouping;
mod early_limit;
mod filter_as_join;
mod filtered_optional;
mod from_as_graph;
mod hidden_constant;
mod implied_pattern;
mod late_filter;
mod late_pattern;
mod late_search;
mod late_values;
mod localise_graph;
mod needless_distinct;
mod needless_order;
mod negation_form;
mod optional_as_negation;
mod path_end_values;
mod plan;
mod presence_join;
mod redundant_optional;
mod regex_as_string_test;
mod sequence_path;
mod split_aggregates;
mod text_scan;
mod unanchored_path;
mod union_distribution;
mod unused_column;
mod unused_optional;
mod year_as_range;

/// What nearly every rule uses.
pub(super) mod prelude {
    pub use crate::advice::{Advice, Effect, Proposal};
    pub use crate::names::{RuleName, Variant};
    pub use crate::rules::{Check, Rule};
    pub use sparql_estimate::Context;
    pub use sparql_query::model::{
        Element, ElementKind, Expression, ExpressionKind, Group, Origin, Query, Term, Triple, Var, VarSet,
    };
    pub use sparql_query::scope::{Role, Site, Vars, accepts_bindings, commutes};
    pub use sparql_query::words;
}

/// In the order in which `optimized` tries them: simplify first, restructure last.
pub const RULES: &[&super::Rule] = &[
    &constant_filter::RULE,
    &hidden_constant::RULE,
    &filter_as_join::RULE,
    &unused_optional::RULE,
    &unused_column::RULE,
    &filtered_optional::RULE,
    &redundant_optional::RULE,
    &optional_as_negation::RULE,
    &late_pattern::RULE,
    &late_filter::RULE,
    &late_values::RULE,
    &path_end_values::RULE,
    &alternative_iris::RULE,
    &unanchored_path::RULE,
    &needless_order::RULE,
    &needless_distinct::RULE,
    &regex_as_string_test::RULE,
    &year_as_range::RULE,
    &split_aggregates::RULE,
    &early_grouping::RULE,
    &construct_optionals::RULE,
    &negation_form::RULE,
    &union_distribution::RULE,
    &plan::RULE,
    &presence_join::RULE,
    &implied_pattern::RULE,
    &early_limit::RULE,
    &localise_graph::RULE,
    &from_as_graph::RULE,
    &sequence_path::RULE,
    &cartesian_rows::RULE,
    &late_search::RULE,
    &text_scan::RULE,
];

/// The data of the rules' tests.
#[cfg(test)]
const PEOPLE: &str = r#"
    :ann a :Person ; :name "Ann" ; :mail "a", "b" ; :knows :bob, :cy ; :age 30 .
    :bob a :Person ; :name "Bob" ; :knows :cy ; :age 30.0 .
    :cy a :Person ; :name "Cy"@en .
    :rex a :Dog ; :age 3 .
"#;
