//! Searches for a cheaper way to write a group's joins.
//!
//! The text is our only way to steer a store, so a plan is a formulation: an order, which patterns become `EXISTS`
//! tests, and where a subquery ends. Each is priced by the model of the store in [`crate::cost`].

mod core;
mod explain;
mod search;
mod write;

use sparql_estimate::Context;
use sparql_estimate::facts::Fact;
use sparql_query::model::Query;
use sparql_query::scope::Site;
use sparql_query::words;

use self::core::Core;
use crate::cost::Style;
use crate::laws::{implied, omit};

/// Below this much work, about a few milliseconds' worth, a plan is not worth a changed query.
const LEAST_COST: f64 = 5_000.0;
const LEAST_GAIN: f64 = 1.3;
/// A plan that rests on facts must beat by this much one that holds on any data.
const PRICE_OF_FACTS: f64 = 1.08;
const MOST_CANDIDATES: usize = 3;

pub struct Candidate {
    pub query: Query,
    pub facts: Vec<Fact>,
    pub steps: Vec<String>,
    /// Whether it does more than reorder.
    pub restructures: bool,
    score: f64,
}

/// The few best distinct plans for a site, the best first.
pub fn candidates<'a>(cx: &'a Context<'a>, site: &'a Site<'a>) -> Vec<Candidate> {
    let style = cx.profile().and_then(Style::of).unwrap_or(Style::Jena);
    let Some(core) = Core::of(cx, site, style) else { return Vec::new() };
    let cost = core.cost(site.group, &mut cx.query.variables.clone());
    if cost < LEAST_COST && !cx.options.speculate {
        return Vec::new();
    }
    let mut found = search::best(&core);

    let is_usable = |facts: &[Fact]| cx.options.speculate || facts.iter().all(Fact::is_proven);
    let implied = if core.is_thorough { implied::all(cx, site) } else { Vec::new() };
    let (dropped, facts): (Vec<usize>, Vec<Vec<Fact>>) =
        implied.into_iter().filter(|(_, facts)| is_usable(facts)).unzip();
    if !dropped.is_empty() {
        let shorter = cx.edit(site, |elements| *elements = omit(elements, &dropped));
        let shorter = cx.of_changed(&shorter);
        let same_site = shorter.site(site.group.id);
        let patterns = words::list(dropped.iter().map(|&at| cx.quote(&site.elements()[at..=at])));
        for mut candidate in same_site.and_then(|site| Core::of(&shorter, site, style)).iter().flat_map(search::best) {
            candidate.steps.insert(0, format!("Leave out {patterns}, which the data makes true of every row."));
            found.push(Candidate {
                facts: facts.concat(),
                restructures: true,
                score: candidate.score * PRICE_OF_FACTS,
                ..candidate
            });
        }
    }
    // A store's own planner may do better or worse than the model, so a measurement gets to try the near misses too.
    let limit = if cx.options.speculate { f64::INFINITY } else { cost / LEAST_GAIN };
    found.retain(|candidate| candidate.score < limit && candidate.query.body != cx.query.body);
    found.sort_by(|a, b| a.score.total_cmp(&b.score));
    found.dedup_by(|later, earlier| later.score <= earlier.score * 1.01);
    found.truncate(MOST_CANDIDATES);
    found
}
