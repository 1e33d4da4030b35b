//! What stands between a proposal that is right by the standard and the stores that will run it.

use sparql_estimate::Context;
use sparql_estimate::facts::{Fact, Repeats};
use sparql_query::departures::Effect;
use sparql_query::departures::pushing::suits_update;
use sparql_query::model::Query;
use sparql_query::scope::keeps_hints;
use sparql_query::words;
use sparql_stores::Engine;

use super::template::suits_host;
use crate::advice::{Basis, Proposal};

#[derive(Default)]
pub struct Vetted {
    /// What must hold of the data, beyond what the rule asked for.
    pub facts: Vec<Fact>,
    pub cautions: Vec<String>,
    pub standing: Standing,
    /// Whether the store is unreliable on it only for shapes that the original has too.
    pub inherits_doubt: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Standing {
    #[default]
    Sound,
    /// No store is named, and on some it would not be proven.
    NotEverywhere,
    /// The store is, or may be, unreliable on it, so only comparing the answers there can prove it.
    NeedsComparing,
}

/// None if the user's store is known to get the proposal wrong, or if it parts a hint from what that steers.
pub fn vet<'a>(proposal: &Proposal, cx: &'a Context<'a>) -> Option<Vetted> {
    if matches!(&proposal.basis, Basis::Facts(facts) if !facts.is_empty()) && !trusts_data(&proposal.query, cx) {
        return None;
    }
    vet_query(&proposal.query, matches!(proposal.basis, Basis::Facts(_)), cx)
}

/// False where the earlier operations of an update may have changed what the query or its rewrite reads.
pub fn trusts_data(rewritten: &Query, cx: &Context) -> bool {
    cx.options.frame.as_ref().is_none_or(|frame| frame.trusts_data(rewritten))
}

/// False where the query stands for an update, and the rewrite changes more than its pattern.
pub fn fits_frame(rewritten: &Query, cx: &Context) -> bool {
    cx.options.frame.as_ref().is_none_or(|frame| frame.fits(cx.query, rewritten))
}

/// The same as [`vet`] for a query that any number of changes led to.
pub fn vet_query<'a>(query: &Query, keeps_results: bool, cx: &'a Context<'a>) -> Option<Vetted> {
    let changed = cx.of_changed(query);
    if !keeps_hints(&cx.sites, &changed.sites) || !fits_frame(query, cx) || !suits_host(query, cx) {
        return None;
    }
    if let Some(frame) = &cx.options.frame
        && cx.engine().is_some_and(|engine| !engine.store().steering.runs_updates_as_queries)
        && (frame.is_own_template || !suits_update(&cx.sites, &changed.sites))
    {
        return None;
    }
    let mut effects = cx.census().effects(changed.census());
    if cx.engine().is_some() && effects.iter().any(|(effect, ..)| *effect == Effect::Breaks) {
        return None;
    }
    let mut vetted = Vetted::default();
    if !keeps_results {
        return Some(vetted);
    }
    // A text that the caller runs shows by itself whether the store refuses it.
    effects.retain(|(.., shape)| !(cx.options.will_compare && shape.ends_in_error()));
    if cx.engine().is_none() {
        // What the query has already is the subject of one note on the whole report.
        effects.retain(|(effect, ..)| *effect <= Effect::Endangers);
    } else if let Some(at) = effects.iter().position(|(.., shape)| shape.hangs_on_string_types())
        && let Some(facts) = cx.plainly_spelled(query)
    {
        vetted.facts = facts;
        effects.remove(at);
    }
    if let Some(&(effect, _, shape)) = effects.first() {
        let stores = effects.iter().filter(|(_, _, other)| *other == shape).map(|(_, store, _)| *store);
        let warning = format!("{} unreliable on {}", subject(stores), shape.description());
        let (standing, advice) = match (cx.engine(), effect) {
            (None, Effect::Breaks) if !shape.ends_in_error() => {
                (Standing::NeedsComparing, ". Name your engine, or compare the answers on your endpoint.")
            }
            (None, _) => (Standing::NotEverywhere, ". Name your engine to have this applied where it is safe."),
            (_, Effect::Escapes) => {
                (Standing::Sound, ", which the original has. If the answers differ, the original's are wrong.")
            }
            _ => (Standing::NeedsComparing, ". Compare the answers on your endpoint, as Tune does."),
        };
        vetted.standing = standing;
        vetted.inherits_doubt = effect == Effect::Inherits;
        vetted.cautions.push(warning + advice);
    }
    let unrepeated = cx.unrepeated(&changed.sites)?;
    if cx.repeats() == Repeats::IfShared {
        vetted.facts.extend(unrepeated);
    } else if !unrepeated.iter().all(Fact::is_proven) {
        let stores = Engine::tested().filter(|engine| engine.store().data.repeats_merged_triples);
        vetted.standing = vetted.standing.max(Standing::NotEverywhere);
        vetted.cautions.push(format!(
            "{} known to count a triple once for each merged graph that holds it. There, the graphs must share none.",
            subject(stores)
        ));
    }
    // Comparing answers shows no more than a fact does: that they are the same on the data as it is.
    let rests_on_data = !vetted.facts.is_empty() || vetted.standing == Standing::NeedsComparing;
    if rests_on_data && !trusts_data(query, cx) {
        return None;
    }
    Some(vetted)
}

/// With no engine named: which stores may answer any rewrite of the query otherwise.
pub fn note(cx: &Context) -> Option<String> {
    let stores: Vec<Engine> = cx.census().unreliable_stores().collect();
    if cx.engine().is_some() || stores.is_empty() {
        return None;
    }
    let stores = subject(stores.into_iter());
    Some(format!("{stores} unreliable on a shape that this query has. If that is your store, name the engine."))
}

/// `Jena is`, `Jena and RDF4J are`
fn subject(stores: impl Iterator<Item = Engine>) -> String {
    let titles: Vec<String> = stores.map(|store| store.title().to_owned()).collect();
    let verb = if titles.len() == 1 { "is" } else { "are" };
    format!("{} {verb}", words::list(titles))
}
