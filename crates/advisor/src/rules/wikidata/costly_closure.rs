//! Finds a `*` path below one of Wikidata's broadest classes, or after a choice of predicates, that nothing narrows.
//!
//! It reaches a large part of the graph, and is the likely reason for a time-out. No rewrite keeps the answers, so each
//! fix gives something up: the subclasses, the deeper ones, or all but a sample of the matches.
//!
//! Before:
//! ```sparql
//! SELECT ?work WHERE { ?work (wdt:P921|wdt:P180)/wdt:P279* wd:Q729 }
//! ```
//!
//! After:
//! ```sparql
//! SELECT ?work WHERE { ?work wdt:P921|wdt:P180 wd:Q729 }
//! ```
//!
//! ## Safety
//! `changes-results`.

use sparql_optimizer::laws::parts::subquery;
use sparql_query::model::{Path, PathKind, Verb};
use sparql_stores::wikibase;

use super::closure_to_constant;
use super::path_direction::{NARROWED, start_values};
use crate::Severity;
use crate::rules::speed::prelude::*;

pub const RULE: Rule = Rule {
    name: RuleName::CostlyClosure,
    summary: "A path through a large part of Wikidata that nothing narrows",
    check: Check::Element(check),
};

const SAMPLE: u64 = 10_000;

fn check(cx: &Context, site: &Site, index: usize) -> Option<Advice> {
    let element = &site.elements()[index];
    let triple = element.as_triple()?;
    let ((closure, end), start) = (closure_to_constant(triple)?, triple.subject.as_var()?);
    let (Verb::Path(path @ Path { kind: PathKind::Sequence(steps), .. }), PathKind::ZeroOrMore(step)) =
        (&triple.verb, &closure.kind)
    else {
        return None;
    };
    let has_choice = path.any(&|part| matches!(part.kind, PathKind::Alternative(_)));
    let is_broad = wikibase::is_broad(end.as_str());
    if !(is_broad || has_choice) || site.role != Role::Where || start_values(cx, site, index, start) <= NARROWED {
        return None;
    }

    let with_ending = |ending: &[Path]| {
        let mut steps = [&steps[..steps.len() - 1], ending].concat();
        let path = if steps.len() == 1 { steps.remove(0) } else { PathKind::Sequence(steps).into() };
        let verb = if let PathKind::Link(iri) = path.kind { Verb::Iri(iri) } else { Verb::Path(path) };
        cx.edit(site, |elements| elements[index].kind = ElementKind::Triple(Triple { verb, ..triple.clone() }))
    };
    let at_most_one = Path::from(PathKind::ZeroOrOne(step.clone()));
    let mut sample = subquery(&VarSet::of(start), false, vec![element.clone()]);
    sample.as_subquery_mut()?.modifiers.limit = Some(SAMPLE);
    let end = cx.iri(end.as_str());
    let proposals = [
        Proposal::new(Variant::Drop, "Leave out the closure", with_ending(&[]))
            .changing_results(format!("Only what is linked to {end} itself is found.")),
        Proposal::new(Variant::Path, "Follow at most two steps", with_ending(&[at_most_one.clone(), at_most_one]))
            .changing_results(format!("What lies more than two steps below {end} is lost, and a row may be repeated.")),
        Proposal::new(
            Variant::Sample,
            "Take a sample of the matches",
            cx.edit(site, |elements| elements[index] = sample),
        )
        .changing_results(format!("Only the first {} matches count, so a total is too low.", words::number(SAMPLE))),
    ];
    let choice = if has_choice { ", and joins all of it with each of the alternatives" } else { "" };
    let advice = Advice::new(
        element.origin,
        format!("This path through all that lies below {end} is the likely cost"),
        format!(
            "No other pattern narrows {}, so the store lists the whole tree{choice}. If that times out, something has to be given up.",
            cx.var(start)
        ),
    );
    Some(advice.severity(if is_broad && has_choice { Severity::Warning } else { Severity::Info }).propose(proposals))
}
