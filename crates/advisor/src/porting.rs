//! `port`: the translation, and then the target's advice on speed.

use sparql_catalog::Catalog;
use sparql_query::Options;

use crate::port::{self, Destination, Ported};
use crate::rules::{self, Rule};
use crate::{Error, RuleName, Variant, analyze};

/// The query, which is written for the engine of `options`, for another store. `catalog` describes the data there.
pub fn port(text: &str, destination: &Destination, catalog: &Catalog, options: &Options) -> Result<Ported, Error> {
    if let Some(language) = destination.language.as_ref().filter(|language| !port::is_language_tag(language)) {
        return Err(Error::BadLanguage(language.clone()));
    }
    let mut ported = port::translate(text, options, destination)?.into_ported(text);
    if ported.ported && destination.store.is_some() {
        // While labels are still one service, it is plain that they can wait for the grouping or the LIMIT.
        let is_other = |rule: &&Rule| ![RuleName::EarlyGrouping, RuleName::EarlyLimit].contains(&rule.name);
        let others = rules::all().filter(is_other).map(|rule| rule.name.to_string());
        let disable = others.chain(options.disable.iter().cloned()).collect();
        let early = analyze(text, &Catalog::default(), &Options { disable, apply: Vec::new(), ..options.clone() })?;
        if early.applied.iter().any(|step| step.variant == Variant::Labels)
            && let Some(query) = port::translate(&early.optimized, options, destination)?.text
        {
            (ported.query, ported.applied) = (query, early.applied);
        }
        let report = analyze(&ported.query, catalog, &Options { engine: destination.store, ..options.clone() })?;
        ported.query = report.optimized;
        ported.applied.extend(report.applied);
    }
    Ok(ported)
}
