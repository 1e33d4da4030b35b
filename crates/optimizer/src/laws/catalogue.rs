//! The laws that the search combines.

use sparql_estimate::Context;
use sparql_estimate::facts::Fact;
use sparql_query::model::Query;
use sparql_query::scope::Site;

use super::{
    arms, computed_key, counting, equality, extreme, factor, graphs, grouping, keys, one_scan, paths, pushdown,
    self_join, semijoin, sorting, unnest, value_lookup,
};

/// Most laws look at each pair of a group's elements.
const LARGEST_GROUP: usize = 100;

/// The query after one use of a law.
pub struct Change {
    /// What it does, in a few words.
    pub title: String,
    /// A sentence on what made the query slow.
    pub cause: &'static str,
    pub query: Query,
    /// What must hold of the data.
    pub facts: Vec<Fact>,
}

impl Change {
    pub fn new(title: impl Into<String>, cause: &'static str, query: Query) -> Self {
        Self { title: title.into(), cause, query, facts: Vec::new() }
    }

    #[must_use]
    pub fn given(self, facts: impl IntoIterator<Item = Fact>) -> Self {
        Self { facts: facts.into_iter().collect(), ..self }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Law {
    Unnest,
    SpellOutPath,
    JoinOnEquality,
    SameTerm,
    ValueLookup,
    ComputedKey,
    Pushdown,
    FactorUnion,
    OneScan,
    KeysFirst,
    Arm,
    CountFirst,
    CountRows,
    KeyFilter,
    RepeatedKeys,
    Extreme,
    Semijoin,
    TopRows,
    SortKey,
    ListGraphs,
}

impl Law {
    pub const ALL: [Self; 20] = [
        Self::Unnest,
        Self::SpellOutPath,
        Self::JoinOnEquality,
        Self::SameTerm,
        Self::ValueLookup,
        Self::ComputedKey,
        Self::Pushdown,
        Self::FactorUnion,
        Self::OneScan,
        Self::KeysFirst,
        Self::Arm,
        Self::CountFirst,
        Self::CountRows,
        Self::KeyFilter,
        Self::RepeatedKeys,
        Self::Extreme,
        Self::Semijoin,
        Self::TopRows,
        Self::SortKey,
        Self::ListGraphs,
    ];

    /// Each way in which the law applies to one group.
    pub fn changes<'a>(self, cx: &'a Context<'a>, site: &'a Site<'a>) -> Vec<Change> {
        // `COUNT(DISTINCT *)` is what freezes the groups that `CountRows` is for.
        let is_closed = site.frozen && self != Self::CountRows || site.has_no_columns || site.is_ordered;
        if is_closed || site.service.is_some() || site.elements().len() > LARGEST_GROUP {
            return Vec::new();
        }
        match self {
            Self::Unnest => unnest::changes(cx, site),
            Self::SpellOutPath => paths::changes(cx, site),
            Self::JoinOnEquality => equality::changes(cx, site),
            Self::SameTerm => equality::same_terms(cx, site).into_iter().collect(),
            Self::ValueLookup => value_lookup::changes(cx, site),
            Self::ComputedKey => computed_key::changes(cx, site),
            Self::Pushdown => pushdown::changes(cx, site),
            Self::FactorUnion => factor::changes(cx, site),
            Self::OneScan => one_scan::change(cx, site).into_iter().collect(),
            Self::KeysFirst => keys::changes(cx, site),
            Self::Arm => arms::changes(cx, site),
            Self::CountFirst => counting::count_first(cx, site),
            Self::CountRows => counting::count_rows(cx, site).into_iter().collect(),
            Self::KeyFilter => grouping::key_filters(cx, site),
            Self::RepeatedKeys => self_join::changes(cx, site),
            Self::Extreme => extreme::changes(cx, site),
            Self::Semijoin => semijoin::changes(cx, site),
            Self::TopRows => sorting::top_rows(cx, site),
            Self::SortKey => sorting::sort_keys(cx, site),
            Self::ListGraphs => graphs::changes(cx, site),
        }
    }

    /// Whether it states a restriction a second time, which an estimate may then count twice.
    pub fn repeats_restrictions(self) -> bool {
        matches!(self, Self::Pushdown | Self::KeysFirst)
    }

    /// Whether it gains little by itself, and rather opens the way for other laws.
    pub fn is_enabling(self) -> bool {
        matches!(self, Self::Unnest | Self::SpellOutPath | Self::CountRows | Self::Pushdown | Self::ValueLookup)
    }
}
