//! What a proposal is expected to gain on the chosen engine, or on all of them.

use std::cell::OnceCell;

use sparql_estimate::Context;
use sparql_estimate::breadth::Amount;
use sparql_optimizer::cost::{Baseline, Style};
use sparql_query::model::Origin;
use sparql_query::scope::{ActiveGraph, Site};
use sparql_stores::Engine;

use super::measured::{GAINS, STORES};
use crate::advice::{Effect, Proposal};
use crate::rules::Rule;
use crate::{Expectation, RuleName, Variant};

/// Gains between these two are within the noise of the benchmarks.
const HELPS: f64 = 1.3;
const HURTS: f64 = 0.77;
/// A model overrules the benchmarks only where it sees clear harm.
const VETO: f64 = 0.6;
/// A store that gains less than this from a rewrite makes it by itself, which the models do not know.
const SLIGHT_GAIN: f64 = 1.2;
/// Where the benchmarks gained slightly, a model must see this much in the query at hand.
const CLEAR_GAIN: f64 = 3.0;

pub struct Outlook {
    pub expectation: Expectation,
    /// It helps the named store or, with none named, more than one. Less is not worth a warning.
    pub is_urgent: bool,
    /// For ranking only.
    pub gain: f64,
}

impl Outlook {
    /// The benchmarks had many rows. With few there is nothing to gain, and with some too little for a warning.
    pub fn temper(&mut self, amount: Amount) {
        self.is_urgent &= amount == Amount::Many;
        if amount == Amount::Few {
            (self.expectation, self.gain) = (Expectation::Neutral, 1.0);
        }
    }
}

/// Roughly how many rows the advice at `origin` is about. Statistics have had their say already, so with them it is many.
pub fn rows_at(cx: &Context, site: &Site, origin: Origin) -> Amount {
    let Some(dataset) = cx.dataset.filter(|_| site.service.is_none()) else { return Amount::at(cx, site, origin) };
    // Statistics that list every graph but this one give no reason to think that it is large.
    let is_unlisted = matches!(site.graph, ActiveGraph::Named(name) if dataset.named_graph(name.as_str()).is_none());
    if is_unlisted && dataset.named_graphs_complete { Amount::Several } else { Amount::Many }
}

pub fn of(rule: &Rule, proposal: &Proposal, cx: &Context, baseline: &Baseline) -> Outlook {
    let models: [OnceCell<Option<f64>>; Style::COUNT] = Default::default();
    let model = |style: Style| *models[style as usize].get_or_init(|| baseline.gain(cx, &proposal.query, style));
    let on = |engine: Engine| {
        let (measured, style) = (measured_gain(engine, rule.name, proposal.variant), Style::of(engine));
        match proposal.effect {
            // Whatever the rewrite usually gains, a join that compares all pairs of rows is likely to lose more.
            Effect::Typical if cx.profile() == Some(engine) && adds_nested_loop(engine, proposal, cx) => {
                style.and_then(model).filter(|&gain| gain >= CLEAR_GAIN).or(Some(VETO))
            }
            Effect::Typical => {
                let usual = measured?;
                if cx.profile() != Some(engine) || usual < SLIGHT_GAIN {
                    return measured;
                }
                let overrules = |&gain: &f64| if usual >= HELPS { gain <= VETO } else { gain >= CLEAR_GAIN };
                style.and_then(model).filter(overrules).or(measured)
            }
            Effect::Modelled => match (style.map(model), measured) {
                (Some(Some(gain)), _) => Some(gain),
                // A store without a model is told of a rewrite only if that helped it and the neutral model agrees.
                (_, Some(gain)) if gain >= HELPS => Some(gain.min(model(Style::Jena).unwrap_or(1.0))),
                (_, measured) => measured,
            },
            Effect::Known(gain) => Some(gain.into()),
            Effect::Negligible => Some(measured.unwrap_or(1.0).min(1.0)),
        }
    };
    // A store of which nothing is known gets what is safe advice on all the others.
    let gains: Vec<f64> = match cx.profile().and_then(on) {
        Some(gain) => vec![gain],
        None => Engine::tested().filter_map(on).collect(),
    };
    let is_unproven_elsewhere =
        proposal.effect == Effect::Modelled && gains.len() > 1 && gains.len() < Engine::tested().count();
    let helps = gains.iter().any(|&gain| gain >= HELPS);
    let expectation = match (helps, gains.iter().any(|&gain| gain <= HURTS)) {
        (true, false) if !is_unproven_elsewhere => Expectation::Helps,
        (true, _) => Expectation::Mixed,
        (false, true) => Expectation::Hurts,
        (false, false) => Expectation::Neutral,
    };
    // A model's small gain is within its own error.
    let enough = if proposal.effect == Effect::Modelled { CLEAR_GAIN } else { HELPS };
    let helped = gains.iter().filter(|&&gain| gain >= enough).count();
    // Somebody else's VoID says nothing of how predicates go together, so a model's verdict from it is a guess.
    let is_guess = proposal.effect == Effect::Modelled && cx.dataset.is_some_and(|dataset| !dataset.is_counted());
    Outlook {
        expectation,
        is_urgent: expectation == Expectation::Helps && helped >= gains.len().min(2) && !is_guess,
        gain: if gains.is_empty() { 1.0 } else { gains.iter().sum::<f64>() / gains.len() as f64 },
    }
}

fn adds_nested_loop(engine: Engine, proposal: &Proposal, cx: &Context) -> bool {
    !engine.store().steering.has_hash_join && cx.of_changed(&proposal.query).nested_loops() > cx.nested_loops()
}

/// How many times faster a rewrite made its benchmark queries on this store or its stand-in.
fn measured_gain(engine: Engine, rule: RuleName, variant: Variant) -> Option<f64> {
    // No tested store has a label service, and a label or an aggregated value is a detail like any other.
    let is_detail = variant == Variant::Labels || (rule, variant) == (RuleName::EarlyLimit, Variant::Groups);
    let variant = if is_detail { Variant::Subquery } else { variant };
    let column = STORES.iter().position(|name| *name == engine.stand_in().name())?;
    GAINS.iter().find(|row| (row.0, row.1) == (rule, variant))?.2[column].map(f64::from)
}
