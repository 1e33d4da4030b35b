//! Applies one helpful rewrite after another to the model until none is left, and prints the last.

use sparql_estimate::Context;
use sparql_optimizer::cost::Baseline;
use sparql_query::model::Query;
use sparql_query::print::Source;

use super::offer::{Rated, Step, is_asked_for};
use super::second_parse;
use super::switches::Switches;
use crate::rules::{self, Rule};
use crate::{Report, RuleName};

/// Each step looks at the whole query again. Bounding the bytes keeps a huge one from taking quadratic time.
const MOST_BYTES: usize = 400_000;
const FEWEST_STEPS: usize = 4;
const MOST_STEPS: usize = 100;

/// The steps that lead to `optimized`, each with its query settled.
pub fn steps(original: &Context, source: &Source, switches: &Switches) -> Vec<Step> {
    let first = next_step(original, switches, &[]);
    first.map_or_else(Vec::new, |first| steps_from(first, original, source, switches, &mut Report::default()))
}

fn steps_from(first: Step, original: &Context, source: &Source, switches: &Switches, report: &mut Report) -> Vec<Step> {
    let most_steps = (MOST_BYTES / original.text.len()).clamp(FEWEST_STEPS, MOST_STEPS);
    let (mut steps, mut next) = (Vec::<Step>::new(), Some(first));
    while let Some(mut step) = next {
        source.settle(steps.last().map_or(original.query, |last| &last.query), &mut step.query);
        // Two rewrites that undo each other would never end.
        let earlier = steps.iter().map(|earlier| &earlier.query);
        let repeated = std::iter::once(original.query).chain(earlier).position(|form| is_same(form, &step.query));
        if let Some(repeated) = repeated {
            // A plan is priced for the query at hand, so its form stands against a rewrite's usual gain.
            if step.applied.rule == RuleName::Plan {
                steps.truncate(repeated);
            } else if steps.last().is_none_or(|last| last.applied.rule != RuleName::Plan) {
                report.withheld.push(format!("{}: it undoes an earlier rewrite", step.applied.rule));
            }
            break;
        }
        if steps.len() == most_steps {
            report.notes.push(format!("Optimising stopped after {most_steps} rewrites. Run it again for more."));
            break;
        }
        steps.push(step);
        next = next_step(original, switches, &steps);
    }
    steps
}

pub fn run(first: Step, original: &Context, source: &Source, switches: &Switches, report: &mut Report) {
    let mut steps = steps_from(first, original, source, switches, report);
    while let Some(last) = steps.last() {
        let text = source.print(last.query.clone());
        let is_offered = report.findings.iter().filter_map(|it| it.rewrite.as_ref()).any(|it| it.query == text);
        let keeps_results = steps.iter().all(|step| !step.changes_results);
        let verdict = if is_offered { Ok(()) } else { second_parse::confirm(original, &text, keeps_results) };
        let Err(flaw) = verdict else {
            report.optimized = text;
            break;
        };
        report.withheld.push(format!("{}: {flaw}\n{text}", last.applied.rule));
        steps.pop();
    }
    report.applied = steps.into_iter().map(|step| step.applied).collect();
}

pub fn is_same(one: &Query, other: &Query) -> bool {
    (&one.body, &one.dataset, &one.named_subqueries, &one.pragmas)
        == (&other.body, &other.dataset, &other.named_subqueries, &other.pragmas)
}

fn next_step(original: &Context, switches: &Switches, steps: &[Step]) -> Option<Step> {
    let (cx, baseline) =
        (original.of_changed(steps.last().map_or(original.query, |last| &last.query)), Baseline::default());
    // A rewrite that changes results may well apply to its own output, so it is taken once.
    let is_spent = |rule: &Rule| steps.iter().any(|step| step.changes_results && step.applied.rule == rule.name);
    rules::all()
        .filter(|rule| !is_spent(rule) && (!rules::finds_mistakes(rule) || is_asked_for(rule, &cx)))
        .find_map(|rule| Rated::first_step(rule, &cx, &baseline, switches))
}
