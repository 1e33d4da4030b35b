//! Why a store gave a rewrite another answer than the original, told by the reference evaluator.

use oxrdf::Quad;
use spargebra::Query;
use sparql_stores::Engine;

use super::answer::{Answer, anonymous, by_value, steady};
use crate::reference::{Choices, Outcome, Reading, Row, Store};

/// How many of the answers that the standard allows are listed before the judge gives up.
const MOST_OUTCOMES: usize = 60;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    Same,
    /// The standard allows both answers, as for LIMIT among ties.
    FreeChoice,
    /// The reference could not list the allowed answers, or the store gave none in time.
    Undecided,
    /// The store gets the original wrong and the rewrite right.
    Repaired,
    /// It gets both wrong.
    BothWrong,
    /// It gets the original right, and the rewrite wrong or not at all.
    Broken,
}

/// The answers that the standard allows for a query on the data that a store serves.
struct Standard {
    store: Store,
    outcomes: Vec<Outcome>,
    is_complete: bool,
    concatenates: bool,
}

impl Standard {
    fn new(query: &Query, store: Store, concatenates: bool) -> Self {
        let (mut outcomes, mut choices, mut is_complete) = (Vec::new(), Choices::default(), false);
        while !is_complete && outcomes.len() < MOST_OUTCOMES {
            let Ok(mut outcome) = store.evaluate(query, &mut choices) else { break };
            let terms = &store.terms;
            outcome.normalise(|id| terms.id(by_value(steady("", &terms.term(id), concatenates))));
            outcomes.push(outcome);
            is_complete = !choices.advance();
        }
        Self { store, outcomes, is_complete, concatenates }
    }

    /// None if that cannot be told.
    fn allows(&self, answer: &Answer, is_ordered: bool) -> Option<bool> {
        let terms = &self.store.terms;
        let row = |solution: &super::answer::Solution| {
            let mut row = Row::default();
            for (name, term) in solution {
                let term = if name == "fresh" { anonymous() } else { by_value(steady(name, term, self.concatenates)) };
                row.bind(terms.variable(name), terms.id(term));
            }
            row
        };
        let rows: Vec<Row> = answer.rows.iter().map(row).collect();
        let allows =
            |outcome: &Outcome| if is_ordered { outcome.allows(&rows) } else { outcome.allows_unordered(&rows) };
        let is_allowed = self.outcomes.iter().any(allows);
        (is_allowed || self.is_complete).then_some(is_allowed)
    }
}

pub struct Judge<'a> {
    query: &'a Query,
    served: &'a [Quad],
    engine: Engine,
    concatenates: bool,
    /// Under each reading of the standard, once a difference asks for it.
    standards: Vec<Standard>,
}

impl<'a> Judge<'a> {
    pub fn new(query: &'a Query, text: &str, served: &'a [Quad], engine: Engine) -> Self {
        let concatenates = text.to_lowercase().contains("group_concat");
        Self { query, served, engine, concatenates, standards: Vec::new() }
    }

    /// `rewritten` is none if the store refused the rewrite.
    pub fn compare(&mut self, original: &Answer, rewritten: Option<&Answer>) -> Verdict {
        let lines = |answer: &Answer| answer.lines(self.concatenates);
        let (mut before, mut after) = (lines(original), rewritten.map(lines));
        if after.as_ref() == Some(&before) {
            return Verdict::Same;
        }
        before.sort_unstable();
        after.iter_mut().for_each(|after| after.sort_unstable());
        let has_same_rows = after == Some(before);
        if has_same_rows && !self.query.to_sse().contains("(order") {
            return Verdict::Same;
        }
        let allowed = |standard: &Standard| {
            // The standard leaves the order of unlike values to the store. If the original shows that the store
            // has another than the reference, the rewrite is not held to the reference's either.
            let is_ordered = standard.allows(original, true) != Some(false);
            let allows = |answer| standard.allows(answer, is_ordered);
            (allows(original), rewritten.map_or(Some(false), allows))
        };
        let verdicts = self.standards().iter().map(allowed).map(|allowed| match allowed {
            (Some(true), Some(false)) => Verdict::Broken,
            _ if has_same_rows => Verdict::Same,
            (Some(true), Some(true)) => Verdict::FreeChoice,
            (Some(false), Some(true)) => Verdict::Repaired,
            (Some(false), _) => Verdict::BothWrong,
            (None, _) | (Some(true), None) => Verdict::Undecided,
        });
        let verdicts: Vec<Verdict> = verdicts.collect();
        // A store may follow either reading, so the one that explains the original counts.
        let order = [Verdict::FreeChoice, Verdict::Broken, Verdict::Same, Verdict::Undecided, Verdict::Repaired];
        match order.into_iter().find(|verdict| verdicts.contains(verdict)) {
            // The same values in other terms, such as 1 and 1.0, are no choice unless the query makes one.
            Some(Verdict::FreeChoice) if !self.leaves_a_choice() => Verdict::Broken,
            verdict => verdict.unwrap_or(Verdict::BothWrong),
        }
    }

    fn leaves_a_choice(&self) -> bool {
        let algebra = self.query.to_sse();
        ["(slice", "(reduced", "(sample", "(min", "(max", "(sum", "(avg", "(group_concat"]
            .iter()
            .any(|it| algebra.contains(it))
    }

    fn standards(&mut self) -> &[Standard] {
        if self.standards.is_empty() {
            let repeats = matches!(self.engine, Engine::Oxigraph | Engine::Rdf4j | Engine::Virtuoso);
            let store = |reading| Store::as_served(self.served, reading, repeats);
            let standard = |reading| Standard::new(self.query, store(reading), self.concatenates);
            self.standards = [Reading::Practice, Reading::Letter].map(standard).into();
        }
        &self.standards
    }
}
