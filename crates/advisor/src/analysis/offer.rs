//! A rule's proposals, judged: whether they are proven, and what they are expected to gain.

use super::expectation::{self, Outlook};
use super::optimize::Step;
use super::second_parse;
use super::switches::Switches;
use super::vet::{Standing, Vetted, vet};
use crate::advice::{Advice, Basis, Proposal};
use crate::facts::{Fact, check_queries};
use crate::offsets::Offsets;
use crate::print::Source;
use crate::rules::Rule;
use crate::sort::Sort;
use crate::{AppliedRewrite, Context, Edit, Expectation, Rewrite, Safety, Severity, words};

/// Advice with its proposals judged, the best first.
pub struct Rated {
    pub rule: &'static Rule,
    pub advice: Advice,
    pub offers: Vec<Offer>,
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
    pub fn advice_of<'a>(rule: &'static Rule, cx: &'a Context<'a>, switches: &Switches) -> Vec<Self> {
        if !switches.is_on_anywhere(rule.name) {
            return Vec::new();
        }
        let found = rule.run(cx, &|advice| switches.is_on(rule.name, advice.origin.range().start));
        let rate = |mut advice: Advice| {
            let proposals = std::mem::take(&mut advice.proposals).into_iter();
            let mut offers: Vec<Offer> = proposals.filter_map(|proposal| Offer::new(rule, proposal, cx)).collect();
            offers.order_by(|a, b| b.rank().total_cmp(&a.rank()));
            (advice.severity.is_some() || !offers.is_empty()).then_some(Self { rule, advice, offers })
        };
        found.into_iter().filter_map(rate).collect()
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
    pub fn step(&self, cx: &Context, source: &Source) -> Option<Step> {
        let is_asked_for = cx.options.apply.iter().any(|name| name == self.rule.name);
        let offer = self.offers.iter().find(|offer| match offer.proposal.basis {
            Basis::ChangesResults(_) => is_asked_for,
            Basis::Facts(_) => {
                let is_allowed = offer.standing == Standing::Sound || cx.options.will_compare;
                offer.has_proven_facts && is_allowed && offer.outlook.expectation == Expectation::Helps
            }
        })?;
        let Proposal { variant, title, query, .. } = &offer.proposal;
        Some(Step {
            text: source.print(query.clone()),
            changes_results: offer.safety() == Safety::ChangesResults,
            applied: AppliedRewrite {
                rule: self.rule.name,
                variant,
                title: title.clone(),
                evidence: offer.evidence(),
                cautions: offer.cautions.clone(),
                needs_comparing: offer.standing != Standing::Sound,
            },
        })
    }
}

impl Offer {
    fn new<'a>(rule: &Rule, mut proposal: Proposal, cx: &'a Context<'a>) -> Option<Self> {
        let Vetted { facts, cautions, standing } = vet(&proposal, cx)?;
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
        Some(Self {
            outlook: expectation::of(rule, &proposal, cx),
            proposal,
            has_proven_facts,
            checks,
            cautions,
            standing,
        })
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

    /// Prints the proposal and parses it again. An error says why it must be withheld.
    pub fn into_rewrite(self, cx: &Context, source: &Source, offsets: &Offsets) -> Result<Rewrite, String> {
        let (safety, evidence) = (self.safety(), self.evidence());
        let Proposal { variant, title, query, steps, .. } = self.proposal;
        let text = source.print(query);
        second_parse::confirm(cx, &text, safety != Safety::ChangesResults)
            .map_err(|why| format!("{variant}: {why}\n{text}"))?;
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
fn edit_between(old: &str, new: &str, offsets: &Offsets) -> Edit {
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
