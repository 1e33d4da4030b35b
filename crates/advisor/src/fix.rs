//! What the search offers for a query, where the estimates leave little doubt that it is faster.

use sparql_catalog::Catalog;
use sparql_query::model::Origin;
use sparql_query::{Dialect, Options};

use crate::analysis::{analyze_with, read};
use crate::search::{Formulation, Scope, Workshop};
use crate::{Error, Report};

const EFFORT: usize = 40_000;
/// The result is searched again, so that a second `fix` finds nothing to change.
const MOST_ROUNDS: usize = 4;

/// The report of [`analyze`](crate::analyze), with an `optimized` that comes from a search. `vendor` allows the store's own syntax.
pub fn fix(text: &str, catalog: &Catalog, options: &Options, vendor: bool) -> Result<Report, Error> {
    let mut report = analyze_with(text, catalog, options, &|query, options| fix(query, catalog, options, vendor))?;
    // The patterns of an update have each been searched by now.
    if read(text, options)?.is_update {
        return Ok(report);
    }
    // What an estimate is worth depends on the store.
    if options.engine.is_none_or(|engine| !engine.store().is_tested) {
        return Ok(report);
    }
    // No plan can be rated without knowing which variables have a value from the start.
    let outside = read(text, options)?.query.map(|query| query.variables.outside);
    if outside.is_some_and(|outside| outside.is_open || !outside.bound.is_empty()) {
        return Ok(report);
    }
    // The rewrites that were asked for by name are among those that `analyze` has applied.
    if !report.applied.iter().any(|step| options.apply.iter().any(|name| name == step.rule.as_str())) {
        (report.optimized, report.applied) = (text.to_owned(), Vec::new());
    }
    let options = Options { apply: Vec::new(), speculate: false, ..options.clone() };
    let vendor = vendor && options.dialect != Dialect::Standard;
    let scope = Scope { vendor, unproven: false, effort: EFFORT, focus: Origin::NONE };
    let mut seen = vec![report.optimized.clone()];
    for _ in 0..MOST_ROUNDS {
        let current = report.optimized.clone();
        let workshop = Workshop::new(&current, catalog, &options)?;
        let found = workshop.search(scope).map(|mut search| search.surest()).transpose();
        match found.map(Option::flatten) {
            Ok(Some(Formulation { text, applied, .. })) if !seen.contains(&text) => {
                seen.push(text.clone());
                report.optimized = text;
                report.applied.extend(applied);
            }
            Ok(_) => break,
            Err(flaw) => {
                report.withheld.push(flaw);
                break;
            }
        }
    }
    Ok(report)
}
