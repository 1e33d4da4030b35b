//! What a proposal is expected to gain on the chosen engine, or on all of them.

use crate::advice::{Effect, Proposal};
use crate::rules::Rule;
use crate::{Context, Engine, Expectation};

/// Gains between these two are within the noise of the benchmarks.
const HELPS: f64 = 1.3;
const HURTS: f64 = 0.77;

pub struct Outlook {
    pub expectation: Expectation,
    /// For ranking only.
    pub gain: f64,
}

pub fn of(rule: &Rule, proposal: &Proposal, cx: &Context) -> Outlook {
    let on = |engine| gain_on(engine, rule, proposal);
    // A store of which nothing is known gets what is safe advice on all the others.
    let gains: Vec<f64> = match cx.engine().and_then(on) {
        Some(gain) => vec![gain],
        None => Engine::MEASURED.into_iter().filter_map(on).collect(),
    };
    let expectation = match (gains.iter().any(|&gain| gain >= HELPS), gains.iter().any(|&gain| gain <= HURTS)) {
        (true, false) => Expectation::Helps,
        (true, true) => Expectation::Mixed,
        (false, true) => Expectation::Hurts,
        (false, false) => Expectation::Neutral,
    };
    Outlook { expectation, gain: gains.iter().sum::<f64>().max(f64::MIN_POSITIVE) / gains.len().max(1) as f64 }
}

fn gain_on(engine: Engine, rule: &Rule, proposal: &Proposal) -> Option<f64> {
    let measured = engine.gain(rule.name, proposal.variant);
    match proposal.effect {
        Effect::Typical => measured,
        Effect::Modelled | Effect::Negligible => Some(measured.unwrap_or(1.0).min(1.0)),
    }
}
