//! A sketch as text, vetted and explained.

use sparql_optimizer::plan::Remark;
use sparql_query::words;
use sparql_stores::steering::{Once, Order};

use super::moves::Step;
use super::{Search, Sketch};
use crate::analysis::second_parse;
use crate::analysis::vet::{Standing, vet_query};
use crate::{AppliedRewrite, RuleName, Variant};

/// A step that only opens the way for others must gain this much by the estimates to give the whole its name.
const TELLING_GAIN: f64 = 1.25;

#[derive(Clone, Debug)]
pub struct Formulation {
    pub text: String,
    /// What it does, in a few words.
    pub title: String,
    /// What made the original slow.
    pub cause: String,
    pub applied: Vec<AppliedRewrite>,
    /// What the endpoint must confirm before it is proven.
    pub conditions: Vec<Condition>,
    /// Whether the store is unreliable on its shape, so that only comparing the answers can prove it.
    pub needs_comparing: bool,
    /// Whether that is only for shapes that the original has too.
    pub inherits_doubt: bool,
}

#[derive(Clone, Debug)]
pub struct Condition {
    pub rule: RuleName,
    pub message: String,
    /// An ASK query.
    pub check: String,
}

impl Search<'_> {
    /// None if the store is known to get it wrong. An error is a text that failed its second parse, which is a bug.
    pub fn formulate(&self, sketch: usize) -> Result<Option<Formulation>, String> {
        let sketch = &self.sketches[sketch];
        let Some(vetted) = vet_query(&sketch.query, true, &self.cx) else { return Ok(None) };
        let Ok(check) = self.open_check(&self.cx, &vetted.facts, &sketch.query) else { return Ok(None) };
        let text = self.source.print(sketch.query.clone());
        match second_parse::confirm(&self.cx, &text, true) {
            Ok(()) => {}
            Err(second_parse::Flaw::Unchanged | second_parse::Flaw::Limit(_)) => return Ok(None),
            Err(flaw) => return Err(format!("{flaw}\n{text}")),
        }
        let steps = self.forms[sketch.form].steps.iter().map(|(step, _)| step);
        let condition = |rule, evidence: &[String], check: &Option<String>| {
            Some(Condition { rule, message: evidence.join(" "), check: check.clone()? })
        };
        let evidence: Vec<String> = vetted.facts.iter().map(|fact| words::sentence(&fact.statement)).collect();
        let own = steps.clone().filter_map(|step| condition(step.key.rule, &step.evidence, &step.check));
        let conditions = own.chain(condition(RuleName::Plan, &evidence, &check)).collect();

        let rewrite = |rule, variant, title, evidence| AppliedRewrite {
            rule,
            variant,
            title,
            evidence,
            cautions: Vec::new(),
            needs_comparing: false,
        };
        let mut applied: Vec<_> = steps
            .map(|step| rewrite(step.key.rule, step.key.variant, step.title.clone(), step.evidence.clone()))
            .collect();
        let cx = self.cx.of_changed(&sketch.query);
        for remark in &sketch.remarks {
            let (variant, title) =
                (if remark.restructures() { Variant::Restructure } else { Variant::Order }, remark.title(&cx));
            if applied.iter().all(|earlier| earlier.title != title) {
                applied.push(rewrite(RuleName::Plan, variant, title, Vec::new()));
            }
        }
        if sketch.is_steered || applied.is_empty() {
            applied.push(rewrite(RuleName::Plan, Variant::Steer, steering(sketch).0.to_owned(), Vec::new()));
        }
        let needs_comparing = vetted.standing != Standing::Sound;
        if let Some(last) = applied.last_mut() {
            last.evidence.extend(evidence);
            (last.cautions, last.needs_comparing) = (vetted.cautions, needs_comparing);
        }
        let (title, cause) = self.name(sketch);
        Ok(Some(Formulation {
            text,
            title,
            cause,
            applied,
            conditions,
            needs_comparing,
            inherits_doubt: vetted.inherits_doubt,
        }))
    }

    /// The title and the cause of the change that is estimated to gain most.
    fn name(&self, sketch: &Sketch) -> (String, String) {
        let steps = self.forms[sketch.form].steps.iter();
        let step = steps.rev().max_by(|a, b| a.1.total_cmp(&b.1));
        let weight = |remark: &&Remark| match remark {
            Remark::Keys(..) => 0,
            Remark::Apart(..) => 1,
            Remark::Start(..) => 2,
            Remark::Minus | Remark::NotExists | Remark::Unbound => 3,
            Remark::Order => 4,
        };
        // What a better plan would gain with no step at all.
        let plan_gain = self.sketches[0].estimate / self.forms[0].cost;
        let is_telling = |step: &Step, gain: f64| {
            (gain >= TELLING_GAIN || !step.is_enabling) && (step.is_replanned() || gain * TELLING_GAIN >= plan_gain)
        };
        match (step, sketch.remarks.iter().min_by_key(weight)) {
            (Some((step, gain)), remark) if is_telling(step, *gain) || remark.is_none() => {
                (step.title.clone(), step.cause.clone())
            }
            (_, Some(remark)) => {
                let cx = self.cx.of_changed(&sketch.query);
                (remark.title(&cx), remark.cause(&cx))
            }
            _ => {
                let (title, cause) = steering(sketch);
                (title.to_owned(), cause.to_owned())
            }
        }
    }
}

fn steering(sketch: &Sketch) -> (&'static str, &'static str) {
    let own_order = "The store took longer to find an order of its own, or found a worse one.";
    match (sketch.writing.order, sketch.writing.once) {
        _ if !sketch.is_steered => ("Test earlier", "Tests that drop many rows came after those that take long."),
        (Order::Lateral, _) => ("Fix the order with LATERAL", own_order),
        (Order::Hint, _) => ("Fix the order with a hint", own_order),
        (Order::Pragma, _) => ("Fix the order with a pragma", own_order),
        (_, Once::Named) => ("Name the subqueries", "The store computed a subquery more than once."),
        _ => (
            "Make the store keep the plan",
            "The store repeated work that it need do only once, or began with too many rows.",
        ),
    }
}
