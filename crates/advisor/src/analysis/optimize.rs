//! Applies one helpful rewrite after another to the model until none is left, and prints the last.

use sparql_estimate::Context;
use sparql_optimizer::cost::Baseline;
use sparql_query::model::Query;
use sparql_query::print::Source;

use super::offer::{Rated, Step, is_asked_for};
use super::second_parse;
use super::switches::Switches;
use crate::Report;
use crate::rules::{self, Rule};

/// Each step looks at the whole query again. Bounding the bytes keeps a huge one from taking quadratic time.
const MOST_BYTES: usize = 400_000;
const FEWEST_STEPS: usize = 4;
const MOST_STEPS: usize = 100;

pub fn run(first: Step, original: &Context, source: &Source, switches: &Switches, report: &mut Report) {
    let most_steps = (MOST_BYTES / original.text.len()).clamp(FEWEST_STEPS, MOST_STEPS);
    let (mut steps, mut next) = (Vec::<Step>::new(), Some(first));
    while let Some(mut step) = next {
        source.settle(steps.last().map_or(original.query, |last| &last.query), &mut step.query);
        // Two rewrites that undo each other would never end.
        if is_same(original.query, &step.query) || steps.iter().any(|earlier| is_same(&earlier.query, &step.query)) {
            report.withheld.push(format!("{}: it undoes an earlier rewrite", step.applied.rule));
            break;
        }
        if steps.len() == most_steps {
            report.notes.push(format!("Optimising stopped after {most_steps} rewrites. Run it again for more."));
            break;
        }
        steps.push(step);
        next = next_step(original, switches, &steps);
    }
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

fn is_same(one: &Query, other: &Query) -> bool {
    (&one.body, &one.dataset, &one.named_subqueries) == (&other.body, &other.dataset, &other.named_subqueries)
}

fn next_step(original: &Context, switches: &Switches, steps: &[Step]) -> Option<Step> {
    let (cx, baseline) = (original.of_changed(&steps.last()?.query), Baseline::default());
    // A rewrite that changes results may well apply to its own output, so it is taken once.
    let is_spent = |rule: &Rule| steps.iter().any(|step| step.changes_results && step.applied.rule == rule.name);
    rules::all()
        .filter(|rule| !is_spent(rule) && (!rules::finds_mistakes(rule) || is_asked_for(rule, &cx)))
        .find_map(|rule| Rated::first_step(rule, &cx, &baseline, switches))
}
