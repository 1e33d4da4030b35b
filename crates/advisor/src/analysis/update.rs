//! The report on an update request, put together from those on the queries that stand for its operations.

use sparql_catalog::Catalog;
use sparql_query::Options;
use sparql_query::offsets::Offsets;
use sparql_query::update::{self, Reading, Update};

use super::offer::edit_between;
use super::{Error, read};
use crate::{Finding, Report, RuleName};

/// An update has no answer to be large, and a store may take its default graph otherwise than a query's.
const NOT_FOR_UPDATES: [RuleName; 3] = [RuleName::LargeAnswer, RuleName::LocaliseGraph, RuleName::FromAsGraph];
/// These conclude from the statistics that a pattern matches nothing.
const ON_ABSENT_DATA: [RuleName; 5] = [
    RuleName::UnknownTerm,
    RuleName::NotOnClass,
    RuleName::LiteralMismatch,
    RuleName::DisjointJoin,
    RuleName::MissingInference,
];

/// The queries that stand for the operations, each with the options to analyse it by.
pub fn read_update<'a>(text: &'a str, catalog: &Catalog, options: &Options) -> Result<Update<'a>, Error> {
    let is_reasoner = options.engine.is_some_and(|engine| engine.store().data.infers_types.is_some());
    let mut update = update::read(text, options, is_reasoner || !catalog.schema().is_empty())?;
    for Reading { options, .. } in &mut update.readings {
        let stale = if is_stale(options) { ON_ABSENT_DATA.as_slice() } else { &[] };
        options.disable.extend(NOT_FOR_UPDATES.iter().chain(stale).map(ToString::to_string));
    }
    Ok(update)
}

fn is_stale(options: &Options) -> bool {
    options.frame.as_ref().is_some_and(|frame| frame.is_stale)
}

/// Adds to a report that holds the parser's findings so far. `analyze` is what to do with each query.
pub(crate) fn complete(
    mut report: Report,
    text: &str,
    catalog: &Catalog,
    options: &Options,
    analyze: &dyn Fn(&str, &Options) -> Result<Report, Error>,
) -> Result<Report, Error> {
    let Update { readings, unread } = read_update(text, catalog, options)?;
    let (offsets, mut edits) = (Offsets::new(text), Vec::new());
    for reading in &readings {
        let part = analyze(&reading.query, &reading.options)?;
        for finding in part.findings {
            match place(finding, reading, text, options, &offsets) {
                Ok(finding) => report.findings.extend(finding),
                Err(flaw) => report.withheld.push(flaw),
            }
        }
        if part.optimized != reading.query {
            match hand_back(&part.optimized, reading, options) {
                Ok(_) => {
                    edits.extend(reading.edits(&part.optimized).into_iter().flatten());
                    report.applied.extend(part.applied);
                }
                Err(flaw) => report.withheld.push(flaw),
            }
        }
        report.estimates.extend(part.estimates.into_iter().map(|mut estimate| {
            estimate.range = reading.place(estimate.range);
            estimate
        }));
        report.estimated_rows = part.estimated_rows.filter(|_| readings.len() == 1);
        report.withheld.extend(part.withheld);
        for note in part.notes {
            report.notes.extend((!report.notes.contains(&note)).then_some(note));
        }
    }
    report.optimized = update::apply(text, edits);
    super::sort_by_severity(&mut report.findings);
    let stale: Vec<&Reading> = readings.iter().filter(|reading| is_stale(&reading.options)).collect();
    if !stale.is_empty() {
        let numbers = sparql_query::words::list(stale.iter().map(|reading| reading.number.to_string()));
        report.notes.push(format!(
            "The request may change what the pattern of operation {numbers} reads before that runs. \
             There, only rewrites that hold on any data are offered."
        ));
    }
    if unread > 0 {
        report.notes.push(format!("The request is long, and its last {unread} patterns were only checked for syntax."));
    }
    Ok(report)
}

/// A finding on the query as one on the request. None for what the parser has already said of that.
fn place(
    mut finding: Finding,
    reading: &Reading,
    text: &str,
    options: &Options,
    offsets: &Offsets,
) -> Result<Option<Finding>, String> {
    match finding.rule {
        RuleName::VendorSyntax => return Ok(None),
        RuleName::Syntax => return Err(format!("{}\n{}", finding.message, reading.query)),
        _ => finding.range = reading.place(finding.range),
    }
    if let Some(rewrite) = &mut finding.rewrite {
        rewrite.query = hand_back(&rewrite.query, reading, options)?;
        rewrite.edits = vec![edit_between(text, &rewrite.query, offsets)];
    }
    Ok(Some(finding))
}

/// The request with a rewritten pattern, once it has been parsed again. An error is a bug.
fn hand_back(rewritten: &str, reading: &Reading, options: &Options) -> Result<String, String> {
    let request = reading.hand_back(rewritten).ok_or_else(|| format!("it does not fit its update\n{rewritten}"))?;
    match read(&request, options).map_err(|limit| limit.to_string())?.errors.first() {
        Some(error) => Err(format!("{}\n{request}", error.message)),
        None => Ok(request),
    }
}
