//! A rule's proposals, judged: whether they are proven, and what they are expected to gain.

use std::cell::OnceCell;

use sparql_estimate::Context;
use sparql_estimate::facts::{Fact, check_queries};
use sparql_optimizer::cost::Baseline;
use sparql_query::model::{Origin, Query};
use sparql_query::offsets::{Edit, Offsets};
use sparql_query::print::Source;
use sparql_query::words;

use super::expectation::{self, Outlook};
use super::second_parse::{self, Flaw};
use super::switches::Switches;
use super::vet::{Standing, Vetted, vet};
use crate::advice::{Advice, Basis, Effect, Proposal};
use crate::rules::Rule;
use crate::{AppliedRewrite, Expectation, Rewrite, Safety, Severity, Variant};

/// Advice with its proposals judged, the best first.
pub struct Rated {
    pub rule: &'static Rule,
    pub advice: Advice,
    pub offers: Vec<Offer>,
}

/// A rewrite that failed its second parse.
#[derive(Debug, thiserror::Error)]
#[error("{variant}: {flaw}\n{text}")]
pub struct Withheld {
    variant: Variant,
    flaw: Flaw,
    text: String,
}

/// One rewrite on the way to `optimized`.
pub struct Step {
    pub query: Query,
    pub changes_results: bool,
    pub applied: AppliedRewrite,
    /// Those of the advice that it comes from.
    pub origin: Origin,
    pub message: String,
    pub explanation: String,
}

pub struct Offer {
    proposal: Proposal,
    has_proven_facts: bool,
    /// The ASK query and the counter-example query.
    checks: Option<(String, String)>,
    outlook: Outlook,
    cautions: Vec<String>,
    standing: Standing,
}

impl Rated {
    pub fn advice_of<'a>(
        rule: &'static Rule,
        cx: &'a Context<'a>,
        baseline: &Baseline,
        switches: &Switches,
    ) -> Vec<Self> {
        found_by(rule, cx, switches).filter_map(|advice| Self::new(rule, advice, cx, baseline, &|_| true)).collect()
    }

    /// The first rewrite of a rule that `optimized` takes. What it would not take is not vetted.
    pub fn first_step<'a>(
        rule: &'static Rule,
        cx: &'a Context<'a>,
        baseline: &Baseline,
        switches: &Switches,
    ) -> Option<Step> {
        let may_be_taken = |outlook: &Outlook| outlook.expectation == Expectation::Helps || is_asked_for(rule, cx);
        found_by(rule, cx, switches).find_map(|advice| Self::new(rule, advice, cx, baseline, &may_be_taken)?.step(cx))
    }

    fn new<'a>(
        rule: &'static Rule,
        mut advice: Advice,
        cx: &'a Context<'a>,
        baseline: &Baseline,
        is_wanted: &dyn Fn(&Outlook) -> bool,
    ) -> Option<Self> {
        let site = cx.site(advice.group);
        let remote = site.and_then(|site| cx.of_service(site));
        let (judge, doubt) = (remote.as_ref().unwrap_or(cx), OnceCell::new());
        let mut offers = Vec::new();
        for proposal in std::mem::take(&mut advice.proposals) {
            let mut outlook = expectation::of(rule, &proposal, judge, baseline);
            let is_rated_by_table = !matches!(proposal.effect, Effect::Known(_));
            if let Some(site) = site.filter(|_| outlook.expectation == Expectation::Helps && is_rated_by_table) {
                outlook.temper(*doubt.get_or_init(|| expectation::rows_at(cx, site, advice.origin)));
            }
            if is_wanted(&outlook) {
                offers.extend(Offer::new(proposal, outlook, judge));
            }
        }
        offers.sort_by(|a, b| b.rank().total_cmp(&a.rank()));
        (advice.severity.is_some() || !offers.is_empty()).then_some(Self { rule, advice, offers })
    }

    pub fn severity(&self) -> Severity {
        let is_urgent = self.offers.first().is_some_and(|offer| offer.outlook.is_urgent);
        self.advice.severity.unwrap_or(if is_urgent { Severity::Warning } else { Severity::Info })
    }

    /// A mistake outranks any gain in speed.
    pub fn gain(&self) -> f64 {
        match self.advice.severity {
            Some(Severity::Error | Severity::Warning) => f64::INFINITY,
            _ => self.offers.first().map_or(1.0, |offer| offer.outlook.gain),
        }
    }

    /// The rewrite that `optimized` takes from this advice, if any.
    pub fn step(&self, cx: &Context) -> Option<Step> {
        let offer = self.offers.iter().find(|offer| match offer.proposal.basis {
            Basis::ChangesResults(_) => is_asked_for(self.rule, cx),
            Basis::Facts(_) => {
                let is_allowed = offer.standing == Standing::Sound || cx.options.will_compare;
                // Only `fix --vendor` and Tune add a store's own syntax.
                let is_allowed = is_allowed && !offer.proposal.adds_vendor_syntax;
                offer.has_proven_facts && is_allowed && offer.outlook.expectation == Expectation::Helps
            }
        })?;
        let Proposal { variant, title, query, .. } = &offer.proposal;
        Some(Step {
            query: query.clone(),
            origin: self.advice.origin,
            message: self.advice.message.clone(),
            explanation: self.advice.explanation.clone(),
            changes_results: offer.safety() == Safety::ChangesResults,
            applied: AppliedRewrite {
                rule: self.rule.name,
                variant: *variant,
                title: title.clone(),
                evidence: offer.evidence(),
                cautions: offer.cautions.clone(),
                needs_comparing: offer.standing != Standing::Sound,
            },
        })
    }
}

fn found_by<'a>(rule: &Rule, cx: &'a Context<'a>, switches: &Switches) -> impl Iterator<Item = Advice> {
    if !switches.is_on_anywhere(rule.name) {
        return Vec::new().into_iter();
    }
    rule.run(cx, &|advice| switches.is_on(rule.name, advice.origin.range().start)).into_iter()
}

/// Whether the options ask for this rule's rewrites even where they change the results.
pub fn is_asked_for(rule: &Rule, cx: &Context) -> bool {
    cx.options.apply.iter().any(|name| name == rule.name.as_str())
}

impl Offer {
    fn new<'a>(mut proposal: Proposal, outlook: Outlook, cx: &'a Context<'a>) -> Option<Self> {
        let Vetted { facts, cautions, standing, .. } = vet(&proposal, cx)?;
        if let Basis::Facts(own) = &mut proposal.basis {
            own.extend(facts);
        }
        let (has_proven_facts, checks) = match &proposal.basis {
            Basis::ChangesResults(_) => (false, None),
            Basis::Facts(facts) if facts.is_empty() => (true, None),
            Basis::Facts(facts) => {
                let checks = check_queries(&proposal.query, facts);
                if cx.options.refuted.contains(&checks.0) {
                    return None;
                }
                // A check cannot carry a pragma, so it would have asked about other triples.
                let is_confirmed = cx.options.confirmed.contains(&checks.0) && !cx.query.redefines_input();
                (facts.iter().all(Fact::is_proven) || is_confirmed, Some(checks))
            }
        };
        Some(Self { outlook, proposal, has_proven_facts, checks, cautions, standing })
    }

    /// Proposals keep their rule's order unless some are expected to help, or to hurt.
    fn rank(&self) -> f64 {
        match self.outlook.expectation {
            Expectation::Helps => self.outlook.gain,
            Expectation::Neutral | Expectation::Mixed => 1.0,
            Expectation::Hurts => 0.0,
        }
    }

    fn safety(&self) -> Safety {
        match &self.proposal.basis {
            Basis::Facts(facts) if facts.is_empty() && self.standing != Standing::NeedsComparing => Safety::Always,
            Basis::Facts(_) => Safety::OnThisData,
            Basis::ChangesResults(_) => Safety::ChangesResults,
        }
    }

    fn evidence(&self) -> Vec<String> {
        match &self.proposal.basis {
            Basis::Facts(facts) => facts.iter().map(|fact| words::sentence(&fact.statement)).collect(),
            Basis::ChangesResults(how) => vec![how.clone()],
        }
    }

    /// Prints the proposal and parses it again.
    pub fn into_rewrite(self, cx: &Context, source: &Source, offsets: &Offsets) -> Result<Rewrite, Withheld> {
        let (safety, evidence) = (self.safety(), self.evidence());
        let Proposal { variant, title, query, steps, .. } = self.proposal;
        let text = source.print(query);
        if let Err(flaw) = second_parse::confirm(cx, &text, safety != Safety::ChangesResults) {
            return Err(Withheld { variant, flaw, text });
        }
        let (check, counter_example) = self.checks.unzip();
        Ok(Rewrite {
            title,
            variant,
            safety,
            proven: self.has_proven_facts && self.standing != Standing::NeedsComparing,
            has_proven_facts: self.has_proven_facts,
            evidence,
            cautions: self.cautions,
            check,
            counter_example,
            steps,
            expectation: self.outlook.expectation,
            edits: vec![edit_between(cx.text, &text, offsets)],
            query: text,
        })
    }
}

/// One edit that spans all that differs, widened to whole words.
pub(super) fn edit_between(old: &str, new: &str, offsets: &Offsets) -> Edit {
    // Cutting only at a space or a line feed also keeps characters and CRLF whole.
    let same_start = old.bytes().zip(new.bytes()).take_while(|(a, b)| a == b).count();
    let start = old.as_bytes()[..same_start].iter().rposition(|byte| b" \n".contains(byte)).map_or(0, |at| at + 1);
    let same_end = old[start..].bytes().rev().zip(new[start..].bytes().rev()).take_while(|(a, b)| a == b).count();
    let tail = &old.as_bytes()[old.len() - same_end..];
    let kept = tail
        .iter()
        .position(|byte| b" \r".contains(byte) || *byte == b'\n' && !old.contains('\r'))
        .map_or(0, |at| same_end - at);
    let range = offsets.range(start..old.len() - kept);
    Edit { start: range.start, end: range.end, text: new[start..new.len() - kept].to_owned() }
}
