//! A query that was written for another store than the one that is named: what `port` would say, as findings.

use sparql_query::lower::{LimitError, Lowered};
use sparql_query::model::{ElementKind, Group, Term};
use sparql_query::offsets::Offsets;
use sparql_query::{Dialect, Options};
use sparql_stores::{Engine, lookup, wikibase};

use super::offer::edit_between;
use super::switches::Switches;
use crate::port::{self, Destination, Note, Weight};
use crate::{Expectation, Finding, Rewrite, RuleName, Safety, Severity, Variant};

/// Each rewrite holds the whole query, so their number is bounded.
const MOST_FINDINGS: usize = 12;

/// The store with a label service, if the query can run nowhere else as it stands.
pub fn only_store(lowered: &Lowered) -> Option<Engine> {
    let store = lookup::labelling()?;
    (lowered.written_for == Some(store) || uses(lowered, &|iri| iri.starts_with(wikibase::ONTOLOGY), true))
        .then_some(store)
}

/// Whether a service, or else any pattern, that the user's own store evaluates has such an IRI.
fn uses(lowered: &Lowered, test: &dyn Fn(&str) -> bool, only_services: bool) -> bool {
    fn within(group: &Group, test: &dyn Fn(&str) -> bool, only_services: bool) -> bool {
        group.elements.iter().any(|element| match &element.kind {
            ElementKind::Service { endpoint, .. } => endpoint.as_iri().is_some_and(|iri| test(iri.as_str())),
            ElementKind::Triple(triple) => {
                !only_services && matches!(&triple.subject, Term::Iri(iri) if test(iri.as_str()))
            }
            _ => {
                let mut found = false;
                element.for_each_group(&mut |inner| found |= within(inner, test, only_services));
                found
            }
        })
    }
    lowered.query.as_ref().is_some_and(|query| {
        let mut groups = query.named_subqueries.iter().map(|named| &named.group).chain([&query.body.pattern]);
        groups.any(|group| within(group, test, only_services))
    })
}

/// The store for which the query was written, if it needs something of that one's which the named store lacks.
fn author(lowered: &Lowered, engine: Engine) -> Option<Engine> {
    let store = lookup::labelling()?;
    let geography = store.store().dialect.geography;
    let is_written_there = only_store(lowered).is_some()
        || lowered.written_for == Some(store.stand_in())
        || uses(lowered, &|iri| lookup::computes(store, iri), false)
        || lowered.query.as_ref().is_some_and(|query| {
            !query.named_subqueries.is_empty() || query.prefixes.iter().any(|it| Some(&*it.namespace) == geography)
        });
    // Another Wikibase looks like the store that it builds on.
    (is_written_there && engine.stand_in() != store.stand_in()).then_some(store)
}

/// Adds to the parser's findings. Returns whether the query has to be ported before it is worth tuning.
pub fn add_findings(
    text: &str,
    lowered: &Lowered,
    options: &Options,
    switches: &Switches,
    findings: &mut Vec<Finding>,
) -> Result<bool, LimitError> {
    let Some((engine, from)) = options.engine.and_then(|engine| Some((engine, author(lowered, engine)?))) else {
        return Ok(false);
    };
    let store = Some(engine).filter(|_| options.dialect != Dialect::Standard);
    let translation = port::translate(
        text,
        &Options { engine: Some(from), ..options.clone() },
        &Destination { store, language: None },
    )?;
    if !translation.is_read {
        return Ok(false);
    }
    let offsets = Offsets::new(text);
    let of = |weight| translation.notes.iter().filter(move |note| note.weight == weight);
    let rewrite = translation.text.as_ref().filter(|ported| *ported != text).map(|ported| Rewrite {
        title: format!("Port the query to {}", engine.title()),
        variant: Variant::Fix,
        safety: Safety::ChangesResults,
        proven: false,
        has_proven_facts: false,
        evidence: vec![format!("It then gives the answers that the original gives on {}.", from.title())],
        cautions: of(Weight::Caution).map(|note| format!("{}. {}", note.message, note.explanation)).collect(),
        check: None,
        counter_example: None,
        steps: Vec::new(),
        expectation: Expectation::Neutral,
        edits: vec![edit_between(text, ported, &offsets)],
        query: ported.clone(),
    });

    let mut is_foreign = false;
    let known = findings.len();
    for note in of(Weight::Problem).chain(of(Weight::Change)).take(MOST_FINDINGS) {
        let Note { message, explanation, origin, is_spelling, .. } = note.clone();
        let range = offsets.range(origin.range());
        // The parser has reported a prefix, a named subquery or an error already.
        if let Some(same) = findings[..known].iter_mut().find(|it| it.range.start == range.start) {
            is_foreign |= same.rewrite.is_none();
            same.rewrite = same.rewrite.take().or_else(|| rewrite.clone());
            if same.rule != RuleName::Syntax || is_spelling || same.message == message {
                continue;
            }
        }
        is_foreign = true;
        if switches.is_on(RuleName::VendorSyntax, origin.range().start) {
            let (rule, severity) = (RuleName::VendorSyntax, Severity::Warning);
            findings.push(Finding {
                rule,
                severity,
                message,
                explanation,
                range,
                rewrite: rewrite.clone(),
                alternative: false,
            });
        }
    }
    Ok(is_foreign)
}
