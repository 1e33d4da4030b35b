//! Finds the features that tell the bindings that lead to results from those that do not.

use rustc_hash::FxHashMap;
use sparql_query::model::Var;

use super::chain::{Chain, bound_by};
use super::change::Change;
use super::sample::{Binding, Sample};
use crate::results::Term;

pub(super) const FEWEST_RESULTS: usize = 5;
/// A guard must save this share of all visits.
pub(super) const LEAST_SAVED: f64 = 0.05;
const MOST_GUARDS: usize = 3;
/// The most frequent features of each variable that are tried.
const MOST_FEATURES: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Target<'s> {
    Anything,
    Value(&'s Term),
    /// The value of another variable in the same row.
    Var(Var),
}

/// `var` has, or lacks, a link to the target.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Guard<'s> {
    pub var: Var,
    pub predicate: &'s Term,
    pub target: Target<'s>,
    pub wanted: bool,
}

fn description<'s>(sample: &'s Sample, row: &Binding, var: Var) -> &'s [(Term, Term)] {
    row[var.index()].as_ref().and_then(|node| sample.descriptions.get(node)).map_or(&[], Vec::as_slice)
}

impl Guard<'_> {
    /// It stands just before this link.
    pub fn position(&self, chain: &Chain) -> usize {
        let other = if let Target::Var(other) = self.target { chain.after_binding(other) } else { 0 };
        chain.after_binding(self.var).max(other)
    }

    fn admits(&self, sample: &Sample, row: &Binding) -> bool {
        let matches = |(predicate, object): &(Term, Term)| {
            predicate == self.predicate
                && match self.target {
                    Target::Anything => true,
                    Target::Value(value) => object == value,
                    Target::Var(other) => row[other.index()].as_ref() == Some(object),
                }
        };
        description(sample, row, self.var).iter().any(matches) == self.wanted
    }
}

/// Which visits and which results of the sample a guard removes.
struct Effect<'s> {
    guard: Guard<'s>,
    visits: Vec<bool>,
    results: Vec<bool>,
}

fn share(removed: &[bool], also: &[bool]) -> f64 {
    removed.iter().zip(also).filter(|(a, b)| **a || **b).count() as f64 / removed.len() as f64
}

pub(super) fn suggest(chain: &Chain, sample: &Sample, max_loss: f64) -> Vec<Change> {
    if sample.results.len() < FEWEST_RESULTS {
        return Vec::new();
    }
    let mut effects = Vec::new();
    for guard in candidates(chain, sample) {
        let results: Vec<bool> = sample.results.iter().map(|row| !guard.admits(sample, row)).collect();
        if share(&results, &results) <= max_loss {
            let position = guard.position(chain);
            let visits = sample.steps.iter().flat_map(|(visit, rows)| {
                let is_saved = visit.index >= position && visit.var != guard.var;
                rows.iter().map(move |row| is_saved && !guard.admits(sample, row))
            });
            effects.push(Effect { guard, visits: visits.collect(), results });
        }
    }
    // What just keeps within the loss here often exceeds it on other data, so half the loss is tried too.
    let mut sets = Vec::from([0.0, max_loss / 2.0, max_loss].map(|loss| choose(&effects, loss)));
    // If the whole lossless set fails on other data, its first guard may still hold.
    sets.extend((sets[0].len() > 1).then(|| sets[0][..1].to_vec()));
    sets.dedup();
    let guarded = sets.iter().filter(|set| !set.is_empty()).map(|set| Change::guarded(chain, set));
    guarded
        .chain(effects.iter().filter_map(|effect| Change::shortcut(chain, &effect.guard)).take(MOST_GUARDS))
        .collect()
}

/// Greedily, the guards that save most visits within a loss. Among equals the first, which is the simplest.
fn choose<'s>(effects: &[Effect<'s>], max_loss: f64) -> Vec<Guard<'s>> {
    let mut chosen = Vec::new();
    let Some(first) = effects.first() else { return chosen };
    let (mut visits, mut results) = (vec![false; first.visits.len()], vec![false; first.results.len()]);
    while chosen.len() < MOST_GUARDS {
        let affordable = effects.iter().filter(|effect| share(&effect.results, &results) <= max_loss);
        let scored = affordable.map(|effect| (share(&effect.visits, &visits), effect));
        let best = scored.reduce(|best, next| if next.0 > best.0 { next } else { best });
        let Some((_, effect)) = best.filter(|(saved, _)| saved - share(&visits, &visits) >= LEAST_SAVED) else { break };
        visits.iter_mut().zip(&effect.visits).for_each(|(all, own)| *all |= own);
        results.iter_mut().zip(&effect.results).for_each(|(all, own)| *all |= own);
        chosen.push(effect.guard);
    }
    chosen
}

/// The frequent features of each visited variable, wanted or not, and its links to other variables in results.
fn candidates<'s>(chain: &Chain, sample: &'s Sample) -> Vec<Guard<'s>> {
    let vars = bound_by(&chain.links);
    let mut guards = Vec::new();
    for (visit, rows) in &sample.steps {
        let var = visit.var;
        // With each count, the order of first appearance, which breaks ties the same way on every run.
        let mut counts: FxHashMap<(&Term, Target), (usize, usize)> = FxHashMap::default();
        let mut count = |feature| {
            let order = counts.len();
            counts.entry(feature).or_insert((0, order)).0 += 1;
        };
        for (predicate, object) in rows.iter().flat_map(|row| description(sample, row, var)) {
            count((predicate, Target::Anything));
            count((predicate, Target::Value(object)));
        }
        let mut features: Vec<_> = counts.into_iter().collect();
        features.sort_unstable_by_key(|&(_, (count, order))| (std::cmp::Reverse(count), order));
        for ((predicate, target), _) in features.into_iter().take(MOST_FEATURES) {
            guards.extend([true, false].map(|wanted| Guard { var, predicate, target, wanted }));
        }
        for row in sample.results.iter().take(MOST_FEATURES) {
            for (predicate, object) in description(sample, row, var) {
                for other in vars.iter().filter(|&other| other != var && row[other.index()].as_ref() == Some(object)) {
                    let guard = Guard { var, predicate, target: Target::Var(other), wanted: true };
                    guards.extend((!guards.contains(&guard)).then_some(guard));
                }
            }
        }
    }
    guards.retain(|guard| {
        guard.predicate.is_nameable() && !matches!(guard.target, Target::Value(value) if !value.is_nameable())
    });
    let (wanted, unwanted): (Vec<_>, Vec<_>) = guards.into_iter().partition(|guard| guard.wanted);
    [wanted, unwanted].concat()
}
