//! The formulations that the search comes up with, and what is demanded of each.

use sparql_advisor::search::{Formulation, Scope, Trait, Workshop};
use sparql_catalog::Catalog;
use sparql_query::Options;
use sparql_query::model::Origin;

use crate::check::{Checker, Tally, caught};

const SCOPE: Scope = Scope { vendor: true, unproven: true, effort: 1500, focus: Origin::NONE };

pub struct Found {
    pub formulation: Formulation,
    /// Its steps, tactics and writers, each with what kind of thing that is.
    pub parts: Vec<(&'static str, String)>,
}

impl Found {
    pub fn name(&self) -> String {
        self.parts.iter().map(|(kind, name)| format!("{kind}/{name}")).collect::<Vec<_>>().join(" + ")
    }
}

/// All that a search offers, the simplest first. An error is a text that failed its second parse.
pub fn formulations(text: &str, catalog: &Catalog, options: &Options) -> Result<Vec<Found>, String> {
    let workshop = Workshop::new(text, catalog, options).map_err(|error| error.to_string())?;
    let Some(mut search) = workshop.search(SCOPE) else { return Ok(Vec::new()) };
    // As Tune does, once a sketch has proved fast.
    let favourite = text.len() % search.sketches().len();
    search.sketch_neighbours(favourite);
    search.simpler(search.sketches().len() - 1);
    let mut found = Vec::new();
    for (number, sketch) in search.sketches().iter().enumerate().skip(1) {
        let Some(formulation) = search.formulate(number)? else { continue };
        let steps = formulation.applied.iter().map(|step| (step.rule.as_str(), step.variant.to_string()));
        let tactics = sketch.traits.iter().filter_map(|it| match it {
            Trait::Deduplicates | Trait::Hashes => Some(("tactic", format!("{it:?}"))),
            Trait::Once(_) | Trait::Order(_) => Some(("writer", format!("{it:?}"))),
            _ => None,
        });
        let mut parts: Vec<_> = steps.chain(tactics).collect();
        parts.sort();
        parts.dedup();
        found.push(Found { formulation, parts });
    }
    found.sort_by_key(|found| found.parts.len());
    Ok(found)
}

impl Checker<'_> {
    /// Stops at the first formulation that fails, since most others then share its fault.
    pub fn check_search(&mut self, catalog: &Catalog, options: &Options, tally: &mut Tally) {
        let options = self.with_parameter(options);
        let all = match caught(|| formulations(self.text, catalog, &options)) {
            Ok(Ok(all)) => all,
            Ok(Err(flaw)) => return self.fail("search", "withheld", flaw),
            Err(panic) => return self.fail("search", &panic, self.text),
        };
        for found in all {
            let (Formulation { text, conditions, .. }, name) = (&found.formulation, found.name());
            self.check_text(&name, text);
            let mut counts = crate::check::RuleTally { fired: 1, ..Default::default() };
            let answers: Option<Vec<bool>> = conditions.iter().map(|it| self.has_match(&name, &it.check)).collect();
            match answers.map(|answers| answers.contains(&false)) {
                None => counts.undecided += 1,
                Some(true) => counts.refuted += 1,
                Some(false) => {
                    if let Some(difference) = self.count(text, &mut counts) {
                        let checks: Vec<&str> = conditions.iter().map(|it| it.check.as_str()).collect();
                        self.fail(&name, "changes the answer", format!("{text}\n{checks:?}\n{difference}"));
                    }
                }
            }
            found.parts.into_iter().for_each(|part| *tally.entry(part).or_default() += counts);
            if !self.failures.is_empty() {
                return;
            }
        }
    }
}
