//! What a rule hands back, before it is printed, checked and ranked.

use sparql_estimate::facts::Fact;
use sparql_query::model::{NodeId, Origin, Query};
use sparql_query::scope::link_includes;

use crate::Severity;
use crate::names::Variant;

pub struct Advice {
    /// None for advice on speed, which is a warning only where its rewrite is expected to help.
    pub severity: Option<Severity>,
    pub origin: Origin,
    /// The group that it is about, if it is about one.
    pub group: NodeId,
    /// One line.
    pub message: String,
    pub explanation: String,
    /// The ways to fix it. Each becomes a finding of its own.
    pub proposals: Vec<Proposal>,
}

impl Advice {
    /// Advice on speed.
    pub fn new(origin: Origin, message: impl Into<String>, explanation: impl Into<String>) -> Self {
        let (message, explanation) = (message.into(), explanation.into());
        Self { severity: None, origin, group: NodeId::NONE, message, explanation, proposals: Vec::new() }
    }

    /// Advice whose weight does not depend on the engine.
    #[must_use]
    pub fn severity(self, severity: Severity) -> Self {
        Self { severity: Some(severity), ..self }
    }

    #[must_use]
    pub fn propose(mut self, proposals: impl IntoIterator<Item = Proposal>) -> Self {
        self.proposals.extend(proposals);
        self
    }

    /// The advice with its one rewrite, as a rule's check returns it.
    pub fn with(self, proposal: Proposal) -> Option<Self> {
        Some(self.propose([proposal]))
    }
}

pub struct Proposal {
    pub variant: Variant,
    pub title: String,
    /// The whole query after the change.
    pub query: Query,
    pub basis: Basis,
    pub effect: Effect,
    pub steps: Vec<String>,
    pub adds_vendor_syntax: bool,
}

/// Why the answers stay the same.
pub enum Basis {
    /// Given these facts about the data; always, if there are none.
    Facts(Vec<Fact>),
    /// They do not, and this says how they change.
    ChangesResults(String),
}

/// Where the expected gain of a proposal comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// What its variant gained in the benchmarks, unless a model of the store shows that this query clearly differs.
    Typical,
    /// It helps some queries and hurts others, so only a model of the store can recommend it.
    Modelled,
    /// The rule has checked that the store and the data are those on which it gains about so many times.
    Known(u8),
    /// It cannot gain much in this query.
    Negligible,
}

impl Effect {
    pub fn known_if(matters: bool, gain: u8) -> Self {
        if matters { Self::Known(gain) } else { Self::Negligible }
    }
}

impl Proposal {
    /// A rewrite that keeps the answers on any data.
    pub fn new(variant: Variant, title: impl Into<String>, mut query: Query) -> Self {
        link_includes(&mut query);
        let basis = Basis::Facts(Vec::new());
        Self {
            variant,
            title: title.into(),
            query,
            basis,
            effect: Effect::Typical,
            steps: Vec::new(),
            adds_vendor_syntax: false,
        }
    }

    /// It keeps the answers where these facts hold.
    #[must_use]
    pub fn given(self, facts: impl IntoIterator<Item = Fact>) -> Self {
        let mut distinct: Vec<Fact> = Vec::new();
        for fact in facts {
            if distinct.iter().all(|known| known.violation != fact.violation) {
                distinct.push(fact);
            }
        }
        Self { basis: Basis::Facts(distinct), ..self }
    }

    #[must_use]
    pub fn changing_results(self, how: impl Into<String>) -> Self {
        Self { basis: Basis::ChangesResults(how.into()), effect: Effect::Negligible, ..self }
    }

    #[must_use]
    pub fn effect(self, effect: Effect) -> Self {
        Self { effect, ..self }
    }

    #[must_use]
    pub fn in_vendor_syntax(self) -> Self {
        Self { adds_vendor_syntax: true, ..self }
    }

    /// Typical if it matters in this query, else negligible.
    #[must_use]
    pub fn matters(self, matters: bool) -> Self {
        self.effect(if matters { Effect::Typical } else { Effect::Negligible })
    }
}
