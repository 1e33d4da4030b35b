//! Runs the rules and turns their advice into a report.

mod expectation;
mod foreign;
mod measured;
pub(crate) mod offer;
pub(crate) mod optimize;
mod parser_notes;
pub(crate) mod second_parse;
pub(crate) mod switches;
mod template;
#[cfg(test)]
mod tests;
pub(crate) mod update;
pub(crate) mod vet;

use offer::{Offer, Rated};
use sparql_catalog::Catalog;
use sparql_estimate::{Context, Knowledge, rows};
use sparql_optimizer::cost::Baseline;
use sparql_optimizer::laws::normal::normalise;
use sparql_query::lower::{self, LimitError, Lowered};
use sparql_query::model::{Iri, Term};
use sparql_query::offsets::Offsets;
use sparql_query::print::Source;
use sparql_query::scope::link_includes;
use sparql_query::{Dialect, Options};
use switches::Switches;

use crate::{Finding, Report, Severity, rules};

/// Why there is no report.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Limit(#[from] LimitError),
    /// The options name a rule that does not exist.
    #[error("{}", switches::unknown_rule(.0))]
    UnknownRule(String),
    #[error("`{0}` is no language tag. One looks like `de` or `pt-br`.")]
    BadLanguage(String),
}

/// Everything that the advisor has to say about a query or an update.
pub fn analyze(text: &str, catalog: &Catalog, options: &Options) -> Result<Report, Error> {
    analyze_with(text, catalog, options, &|query, options| analyze(query, catalog, options))
}

/// `of_operation` makes the report on each query that stands for an operation, if the text is an update.
pub(crate) fn analyze_with(
    text: &str,
    catalog: &Catalog,
    options: &Options,
    of_operation: &dyn Fn(&str, &Options) -> Result<Report, Error>,
) -> Result<Report, Error> {
    if let Some(name) = options.disable.iter().chain(&options.apply).find(|name| !switches::is_rule(name)) {
        return Err(Error::UnknownRule(name.clone()));
    }
    let lowered = read(text, options)?;
    let is_open = options.engine.is_none() && options.dialect != Dialect::Standard;
    if let Some(store) = foreign::only_store(&lowered).filter(|_| is_open) {
        let mut report =
            analyze_with(text, catalog, &Options { engine: Some(store), ..options.clone() }, of_operation)?;
        let note = format!(
            "This query is written for {}, so the advice is for that. Name another engine to port it.",
            store.title()
        );
        report.notes.insert(0, note);
        return Ok(report);
    }
    let offsets = Offsets::new(text);
    let switches = Switches::new(text, &lowered.comments, options);
    let mut report = Report {
        findings: parser_notes::findings(text, &lowered, options, &switches, &offsets),
        optimized: text.to_owned(),
        applied: Vec::new(),
        estimates: Vec::new(),
        estimated_rows: None,
        notes: switches.complaints.clone(),
        withheld: Vec::new(),
    };
    report.notes.extend(template::note(text, &lowered));
    if lowered.is_update {
        return update::complete(report, text, catalog, options, of_operation);
    }
    let is_foreign = foreign::add_findings(text, &lowered, options, &switches, &mut report.findings)?;
    // What a broken query means is a guess, and no advice should rest on one.
    let (Some(query), []) = (&lowered.query, lowered.errors.as_slice()) else { return Ok(report) };
    let knowledge = Knowledge::new(catalog, options);
    let cx = Context::new(text, query, &knowledge);
    let source = Source::new(text, query, &lowered.comments).for_engine(cx.engine());

    (report.estimates, report.estimated_rows) = rows::report(query, &knowledge.estimator, &offsets);

    let baseline = Baseline::default();
    // A query that the store cannot run is not worth tuning.
    let wanted = rules::all().filter(|rule| !is_foreign || rules::finds_mistakes(rule));
    let mut rated: Vec<Rated> = wanted.flat_map(|rule| Rated::advice_of(rule, &cx, &baseline, &switches)).collect();
    let first_step = rated.iter().find_map(|advice| advice.step(&cx));
    rated.sort_by(|a, b| a.severity().cmp(&b.severity()).then(b.gain().total_cmp(&a.gain())));
    for advice in rated {
        add_findings(advice, &cx, &source, &offsets, &mut report);
    }
    drop_repeated_plans(&mut report.findings);
    sort_by_severity(&mut report.findings);

    if let Some(step) = first_step {
        optimize::run(step, &cx, &source, &switches, &mut report);
    }
    report.notes.extend(notes(&cx));
    if report.findings.iter().filter_map(|finding| finding.rewrite.as_ref()).any(|rewrite| rewrite.proven) {
        report.notes.extend(vet::note(&cx));
    }
    Ok(report)
}

/// The model of a text, with a template's parameters as constants of which nothing is known.
pub(crate) fn read(text: &str, options: &Options) -> Result<Lowered, LimitError> {
    let mut lowered = lower::read(text, options)?;
    if let Some(query) = &mut lowered.query {
        normalise(query);
        link_includes(query);
        for name in &options.parameters {
            if let Some(var) = query.variables.find(name) {
                query.replace(var, &Term::Iri(Iri::parameter(name)));
                link_includes(query);
            }
        }
    }
    Ok(lowered)
}

fn add_findings(rated: Rated, cx: &Context, source: &Source, offsets: &Offsets, report: &mut Report) {
    let lead = Finding {
        rule: rated.rule.name,
        severity: rated.severity(),
        message: rated.advice.message,
        explanation: rated.advice.explanation,
        range: offsets.range(rated.advice.origin.range()),
        rewrite: None,
        alternative: false,
    };
    let mut findings: Vec<Finding> = Vec::new();
    for offer in rated.offers {
        match Offer::into_rewrite(offer, cx, source, offsets) {
            Ok(rewrite) if findings.iter().filter_map(|f| f.rewrite.as_ref()).any(|r| r.query == rewrite.query) => {}
            Ok(rewrite) => {
                let alternative = !findings.is_empty();
                let severity = if alternative { Severity::Info } else { lead.severity };
                findings.push(Finding { rewrite: Some(rewrite), alternative, severity, ..lead.clone() });
            }
            Err(reason) => report.withheld.push(format!("{}: {reason}", lead.rule)),
        }
    }
    // Advice on speed is of no use without its rewrite.
    if findings.is_empty() && rated.advice.severity.is_some() {
        findings.push(lead);
    }
    report.findings.extend(findings);
}

/// The sort is stable, so that gain still ranks within a severity. An alternative ranks with its lead.
fn sort_by_severity(findings: &mut Vec<Finding>) {
    let mut groups: Vec<&[Finding]> = findings.chunk_by(|_, next| next.alternative).collect();
    groups.sort_by_key(|group| group[0].severity);
    *findings = groups.concat();
}

/// A plan that comes down to another rule's rewrite is better explained by that rule.
fn drop_repeated_plans(findings: &mut Vec<Finding>) {
    let text = |finding: &Finding| finding.rewrite.as_ref().map(|rewrite| rewrite.query.clone());
    let is_plan = |finding: &Finding| finding.rewrite.as_ref().is_some_and(|rewrite| !rewrite.steps.is_empty());
    let is_repeated = |group: &[Finding]| {
        is_plan(&group[0]) && findings.iter().any(|other| !is_plan(other) && text(other) == text(&group[0]))
    };
    if findings.iter().any(is_plan) {
        let groups: Vec<&[Finding]> =
            findings.chunk_by(|_, next| next.alternative).filter(|group| !is_repeated(group)).collect();
        *findings = groups.concat();
    }
}

fn notes(cx: &Context) -> Vec<String> {
    let mut notes = Vec::new();
    match cx.dataset {
        // Nobody can count all of Wikidata, and its model is built in.
        None if cx.engine().is_some_and(|engine| engine.store().dialect.label_service.is_some()) => {}
        None => notes.push(
            "No statistics are loaded. With them the advisor can also drop needless OPTIONALs and implied patterns, \
             order joins, localise graphs, find rows that multiply, and check class and predicate names.",
        ),
        Some(dataset) if !dataset.is_counted() => notes.push(
            "These statistics are hints, not our own counts, so rewrites that rest on them are unproven. \
             Verify them on the endpoint, or make statistics from a dump or the endpoint.",
        ),
        Some(_) => {}
    }
    if cx.engine().is_some_and(|engine| !engine.store().is_tested) {
        notes.push(
            "This engine's profile is unmeasured: what helps it is inferred from other stores. Tune measures it.",
        );
    }
    if cx.sites.iter().any(|site| site.elements().len() > rules::LARGEST_GROUP) {
        notes.push("A group is too long for the rules that look at each of its patterns, and was left to the others.");
    }
    notes.into_iter().map(str::to_owned).collect()
}
