//! Applies one helpful rewrite after another until none is left.

use super::offer::Rated;
use super::switches::Switches;
use super::{read, second_parse};
use crate::print::Source;
use crate::{AppliedRewrite, Context, Report, rules};

/// Each step reads the whole text again. Bounding the bytes read keeps a huge query from taking quadratic time.
const MOST_BYTES: usize = 400_000;
const FEWEST_STEPS: usize = 4;
const MOST_STEPS: usize = 100;

pub struct Step {
    pub text: String,
    pub changes_results: bool,
    pub applied: AppliedRewrite,
}

pub fn run(first: Step, original: &Context, report: &mut Report) {
    let most_steps = (MOST_BYTES / original.text.len()).clamp(FEWEST_STEPS, MOST_STEPS);
    let mut steps = vec![first];
    while let Some(step) = steps.last().and_then(|last| next_step(&last.text, original, &steps)) {
        // Two rewrites that undo each other would never end.
        if step.text == original.text || steps.iter().any(|earlier| earlier.text == step.text) {
            report.withheld.push(format!("{}: it undoes an earlier rewrite\n{}", step.applied.rule, step.text));
            break;
        }
        if steps.len() == most_steps {
            report.notes.push(format!("Optimising stopped after {most_steps} rewrites. Run it again for more."));
            break;
        }
        steps.push(step);
    }
    while let Some(last) = steps.last() {
        let is_offered = |text| report.findings.iter().filter_map(|f| f.rewrite.as_ref()).any(|r| r.query == text);
        let keeps_results = steps.iter().all(|step| !step.changes_results);
        let verdict = if is_offered(last.text.as_str()) {
            Ok(())
        } else {
            second_parse::confirm(original, &last.text, keeps_results)
        };
        let Err(why) = verdict else {
            report.optimized.clone_from(&last.text);
            break;
        };
        report.withheld.push(format!("{}: {why}\n{}", last.applied.rule, last.text));
        steps.pop();
    }
    report.applied = steps.into_iter().map(|step| step.applied).collect();
}

fn next_step(text: &str, original: &Context, steps: &[Step]) -> Option<Step> {
    let lowered = read(text, original.options).ok().filter(|lowered| lowered.errors.is_empty())?;
    let query = lowered.query.as_ref()?;
    let cx = Context::new(text, query, original.catalog, original.options);
    let source = Source::new(text, query, &lowered.comments).for_engine(cx.engine());
    let switches = Switches::new(text, &lowered.comments, original.options);
    let is_asked_for = |name: &str| cx.options.apply.iter().any(|asked| asked == name);
    // A rewrite that changes results may well apply to its own output, so it is taken once.
    let is_spent = |name: &str| steps.iter().any(|step| step.changes_results && step.applied.rule == name);
    rules::all()
        .filter(|rule| !is_spent(rule.name) && (!rules::finds_mistakes(rule) || is_asked_for(rule.name)))
        .find_map(|rule| Rated::advice_of(rule, &cx, &switches).iter().find_map(|advice| advice.step(&cx, &source)))
}
