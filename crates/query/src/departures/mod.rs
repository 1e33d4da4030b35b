//! Tests a rewrite against the shapes of query that stores get wrong, whichever rule wrote it.

mod modifiers;
mod nesting;
pub mod pushing;
mod scoping;
mod subqueries;
mod survey;
mod terms;

use std::collections::BTreeMap;

use sparql_stores::{Departure, Engine, Fault};

use crate::model::Query;
use crate::scope::sites;

pub use survey::{Setting, Survey};

/// How often a query has each shape that matters to the stores in question.
#[derive(Clone, Debug)]
pub struct Census {
    engines: Vec<Engine>,
    counts: BTreeMap<Departure, usize>,
}

/// What one store's departure means for a rewrite, from the gravest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effect {
    /// The rewrite adds a shape that the store gets wrong.
    Breaks,
    /// It adds a shape on which the store is erratic, or takes away one that the store gets wrong.
    Endangers,
    /// Both texts have the shape.
    Inherits,
    /// Only the original has a shape on which the store is erratic.
    Escapes,
}

impl Census {
    /// For one store or, with none named, for all that are tested.
    pub fn of(survey: &Survey, engine: Option<Engine>) -> Self {
        let engines = engine.map_or_else(|| Engine::tested().collect(), |engine| vec![engine]);
        let mut counts = BTreeMap::new();
        for &shape in engines.iter().flat_map(|engine| engine.store().departures) {
            counts.entry(shape).or_insert_with(|| count(shape, survey));
        }
        Self { engines, counts }
    }

    /// The stores that are unreliable on some shape of the query.
    pub fn unreliable_stores(&self) -> impl Iterator<Item = Engine> {
        self.engines.iter().copied().filter(|&engine| self.shapes_of(engine).next().is_some())
    }

    /// The shapes of the query on which this store, one of those counted for, is unreliable.
    pub fn shapes_of(&self, engine: Engine) -> impl Iterator<Item = Departure> {
        let is_present =
            |shape: &Departure| matches!(shape.fault(), Fault::Erratic | Fault::Wrong) && self.counts[shape] > 0;
        engine.store().departures.iter().copied().filter(is_present)
    }

    /// The departures that bear on a rewrite of this query, the gravest first.
    pub fn effects(&self, rewritten: &Self) -> Vec<(Effect, Engine, Departure)> {
        let mut effects = Vec::new();
        for &engine in &self.engines {
            for shape in engine.store().departures {
                let effect = effect(shape.fault(), self.counts[shape], rewritten.counts[shape]);
                effects.extend(effect.map(|effect| (effect, engine, *shape)));
            }
        }
        effects.sort_by_key(|(effect, ..)| *effect);
        effects
    }
}

/// For a text that no rule made: a clause on the first shape by which the change endangers the answers on this store or,
/// with none named, on some. `text` is the original's.
pub fn danger(text: &str, original: &Query, changed: &Query, engine: Option<Engine>) -> Option<String> {
    let census = |query| Census::of(&Survey::new(text, query, &sites(query), Setting::default()), engine);
    let (effect, store, shape) = census(original).effects(&census(changed)).into_iter().next()?;
    (effect <= Effect::Endangers).then(|| format!("{} is unreliable on {}", store.title(), shape.description()))
}

fn effect(fault: Fault, before: usize, after: usize) -> Option<Effect> {
    match fault {
        Fault::Wrong | Fault::Inexact if after > before => Some(Effect::Breaks),
        Fault::Erratic | Fault::Unsure if after > before => Some(Effect::Endangers),
        Fault::Wrong | Fault::Lenient if after < before => Some(Effect::Endangers),
        Fault::Wrong | Fault::Erratic if after > 0 => Some(Effect::Inherits),
        Fault::Erratic if before > 0 => Some(Effect::Escapes),
        _ => None,
    }
}

/// How often the query has the shape.
pub fn count(shape: Departure, survey: &Survey) -> usize {
    match shape {
        Departure::PartlyBoundJoin => scoping::partly_bound_joins(survey),
        Departure::BadlyDesignedOptional => survey.count_elements(scoping::is_badly_designed),
        Departure::UnconnectedOptional => survey.count_elements(scoping::is_unconnected),
        Departure::OptionalTiedByFilter => survey.count_elements(scoping::is_tied_by_filter),
        Departure::HiddenVariable => survey.count_elements(scoping::reads_hidden_variable),
        Departure::UnboundVariable => scoping::unbound_variables(survey),
        Departure::JoinOnEmptyAssignment => survey.count_elements(scoping::is_joined_empty_assignment),
        Departure::ConstantBeforeOptional => survey.count_elements(scoping::is_constant_before_optional),
        Departure::BoundTestOnOneIri => survey.count_elements(scoping::is_one_iri_before_bound_test),
        Departure::ComparedExtreme => modifiers::compared_extremes(survey),
        Departure::AssignmentToOuterVariable => survey.count_elements(scoping::assigns_outer_variable),
        Departure::AssignmentToGraphVariable => survey.count_elements(scoping::assigns_graph_variable),
        Departure::SubqueryInGraphVariable => survey.count_elements(nesting::is_subquery_in_graph_variable),
        Departure::RepeatsBeforeDistinctSubquery => survey.count_elements(modifiers::is_distinct_after_repeats),
        Departure::SortedDistinctStar => modifiers::sorted_distinct_stars(survey),
        Departure::DistinctSortedByHidden => modifiers::distincts_sorted_by_hidden(survey),
        Departure::NestedComputedSubqueries => survey.count_elements(subqueries::is_computed_within_computed),
        Departure::ComputedInJoinedGroup => survey.count_elements(subqueries::is_computed_within_joined),
        Departure::SliceInExists => survey.count_elements(subqueries::is_slice_in_exists),
        Departure::PredicateAtPathEnd => survey.count_elements(terms::is_predicate_from_path),
        Departure::ExistsInLateral => survey.count_elements(nesting::is_exists_in_lateral),
        Departure::CountedAlternatives => survey.count_elements(terms::is_counted_alternative),
        Departure::OperatorInNegation => nesting::operators_in_negation(survey),
        Departure::FilterInNegation => survey.count_elements(nesting::is_filter_in_negation),
        Departure::ExistsAsValue => nesting::exists_as_values(survey),
        Departure::UnionInOptional => survey.count_elements(nesting::is_union_in_optional),
        Departure::UnionInUnion => survey.count_elements(nesting::is_union_in_union),
        Departure::EqualityOverUnion => survey.count_elements(nesting::is_equality_over_union),
        Departure::MinusBesideFilter => nesting::minuses_beside_filters(survey),
        Departure::FilterWithoutPattern => nesting::filters_without_pattern(survey),
        Departure::OneTripleShortcut => modifiers::one_triple_shortcuts(survey),
        Departure::OuterVariableInSubqueryFilter => survey.count_elements(subqueries::filters_on_outer_variable),
        Departure::OuterVariableBesideInclude => {
            survey.count_elements(subqueries::filters_outer_variable_beside_include)
        }
        Departure::SubqueryOnConstant => survey.count_elements(subqueries::is_joined_on_constant),
        Departure::PartlyBoundOptionalSubquery => survey.count_elements(subqueries::is_optional_and_partly_bound),
        Departure::RepeatedSubquery => survey.count_elements(subqueries::is_repeated),
        Departure::MergedLiteralsJoined => survey.count_elements(subqueries::is_joined_on_merged_literals),
        Departure::EmptyGraph => survey.count_elements(nesting::is_empty_graph),
        Departure::EmptyGraphAfterPattern => survey.count_elements(nesting::is_empty_graph_after_pattern),
        Departure::SumWithoutGroups => modifiers::sums_without_groups(survey),
        Departure::SumOfSums => modifiers::sums_of_sums(survey),
        Departure::HavingWithoutAggregate => modifiers::havings_without_aggregate(survey),
        Departure::SameTermOfValue => survey.count_expressions(terms::identifies_a_value),
        Departure::StringFunctionUnderPragma => terms::string_functions_under_pragma(survey),
        Departure::NestedValues => survey.count_elements(terms::is_nested_values),
        Departure::TrailingValues => survey.selects().filter(|site| site.select.values.is_some()).count(),
        Departure::OptionalOnPartlyBound => survey.count_elements(scoping::is_optional_on_partly_bound),
        Departure::OffsetWithoutLimit => modifiers::offsets_without_limit(survey),
        Departure::RivalEqualities => terms::rival_equalities(survey),
        Departure::RivalValues => survey.count_elements(terms::is_rival_values),
        Departure::ExtremeOfFixedVariable => terms::extremes_of_fixed_variables(survey),
        Departure::PredicateAsNode => terms::predicates_as_nodes(survey),
        Departure::SpelledOutString => survey.count_expressions(|part| terms::is_spelled_out_string(survey, part)),
        Departure::ReducedSlice => modifiers::reduced_slices(survey),
        Departure::ExistsInSubqueryOrSlice => survey.count_elements(nesting::is_exists_in_subquery_or_slice),
        Departure::RepeatedTriple => terms::repeated_triples(survey),
        Departure::SameTerm => survey.count_expressions(|test| test.as_call("SAMETERM").is_some()),
        Departure::RangeOfOptionalValue => survey.count_elements(scoping::orders_optional_value),
        Departure::IrregularValues => terms::irregular_values(survey),
        Departure::LooseTrailingValues => scoping::loose_trailing_values(survey),
        Departure::ClosurePath => survey.count_triples(terms::has_closure),
        Departure::OpenEmptyPath => survey.count_elements(terms::is_open_empty_path),
        Departure::SelfLoop => survey.count_triples(terms::is_self_loop),
        Departure::RepeatedAlternative => survey.count_expressions(terms::repeats_an_alternative),
        Departure::StringTestOfAnyTerm => survey.count_expressions(terms::is_string_test_of_any_term),
        Departure::SpellingInPattern => survey.count_triples(|triple| terms::has_other_spellings(survey, triple)),
        Departure::RegionTagInPattern => terms::region_tags(survey),
        Departure::IntegerBeforeDot => survey.count_triples(|triple| terms::ends_in_integer_and_dot(survey, triple)),
        Departure::CastBeforePattern => survey.count_elements(terms::is_cast_before_pattern),
        Departure::FromUnderUnion => usize::from(survey.setting.is_union && !survey.query.dataset.is_empty()),
        Departure::HalfDeclaredDataset => terms::reads_undeclared_graphs(survey).into(),
        Departure::TestOfAssignedVariable => survey.count_elements(nesting::tests_assigned_variable),
        Departure::StringEquality => survey.count_expressions(|test| terms::may_equate_string_types(survey, test)),
        Departure::SameTermOfVariables => survey.count_expressions(terms::identifies_two_variables),
        Departure::ComparedVariables => survey.count_expressions(terms::compares_two_variables),
        Departure::DistinctSubqueryUnderLimit => survey.count_elements(modifiers::is_distinct_under_limit),
        Departure::DistinctGroups => modifiers::distinct_groups(survey),
        Departure::ManyUnions => nesting::joins_of_many_unions(survey),
        Departure::ConstantInTemplate => modifiers::constants_in_template(survey),
        Departure::RepeatsInNestedLoop => survey.count_elements(pushing::repeats_in_nested_loop),
        Departure::SubqueryGivenValues => survey.count_elements(pushing::is_subquery_given_values),
        Departure::LeakIntoSubquery => survey.count_elements(pushing::leaks_into_subquery),
        Departure::GroupGivenValues => survey.count_elements(pushing::meets_pushed_value),
        Departure::OptionalOnValues => survey.count_elements(pushing::is_optional_on_values),
        Departure::OperatorInExists => survey.count_elements(pushing::is_operator_in_exists),
        Departure::GroupedSubquery => survey.count_elements(pushing::is_grouped_subquery),
        Departure::MembershipOfValue => survey.count_expressions(pushing::is_membership_of_value),
        Departure::CountedEmptyPath => survey.count_elements(terms::is_counted_empty_path),
        Departure::SpellingInValues => terms::odd_numbers_in_values(survey),
        Departure::TimeInValues => terms::times_in_values(survey),
        Departure::AssignedGraphUnderFrom => survey.count_elements(scoping::is_assigned_graph_under_from),
        Departure::LiteralAsFilter => survey.count_elements(terms::is_literal_as_filter),
        Departure::TestOfPartlyBound => survey.count_elements(scoping::tests_partly_bound),
    }
}
