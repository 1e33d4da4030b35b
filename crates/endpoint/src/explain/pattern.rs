//! Puts a group together step by step, and finds the step from which on it is slow.

use std::pin::Pin;

use sparql_estimate::rows::{Measured, Size};
use sparql_query::model::{Element, ElementKind, Group, Triple, Verb};

use super::Explainer;
use super::blame::Blame;
use super::frame::{Frame, Trace};
use super::parts::{self, Part, is_plain_test};
use super::probe::{Reading, Stake};
use super::steps::step_of;
use crate::diagnosis::Step;
use crate::survey::graph_name;

/// The steps that come after the slow one may take this long, or twice the time at stake, before the blame is laid.
pub(super) const LEISURE_MS: f64 = 4000.0;

/// What a group or a subquery turned out to hold.
#[derive(Default)]
pub(super) struct Findings {
    pub steps: Vec<Step>,
    pub blame: Option<Blame>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Goal {
    /// Find the part to blame, and measure what that takes.
    Blame,
    /// Measure each step, so long as there is time.
    Survey,
}

/// A group with the readings of its first one, two and more parts.
pub(super) struct Ascent<'q> {
    pub frame: Frame<'q>,
    pub parts: Vec<Part<'q>>,
    pub readings: Vec<Option<Reading>>,
}

impl<'q> Ascent<'q> {
    /// The elements of the first `count` parts.
    pub fn indices(&self, count: usize) -> Vec<usize> {
        self.parts[..count].iter().flat_map(|part| part.indices.iter().copied()).collect()
    }

    /// The reading just before a part.
    pub fn before(&self, at: usize) -> Option<&Reading> {
        if at == 0 { self.frame.before.as_ref() } else { self.readings[at - 1].as_ref() }
    }

    /// The next part to measure, until the slow one is known. It halves the range if steps are costly.
    fn next_probe(&self, remaining_ms: f64) -> Option<usize> {
        let stake = self.frame.stake;
        let is_fast = |it: &Reading| it.time().is_some() && !it.is_slow(stake);
        let last_fast = self.readings.iter().rposition(|reading| reading.as_ref().is_some_and(is_fast));
        let from = last_fast.map_or(0, |at| at + 1);
        let is_slow = |at: &usize| self.readings[*at].as_ref().is_some_and(|it| it.is_slow(stake));
        let to = (from..self.parts.len()).find(is_slow).unwrap_or(self.parts.len());
        let open: Vec<usize> = (from..to).filter(|&at| self.readings[at].is_none()).collect();
        if open.is_empty() {
            // The store may make a join of the filters that follow, and so never build these rows.
            let tests = (to + 1..self.parts.len()).take_while(|&at| is_plain_test(self.parts[at].element));
            return tests.last().filter(|&at| self.readings[at].is_none());
        }
        let step_ms = last_fast.and_then(|at| self.readings[at].as_ref()).map_or(0.0, |reading| reading.ms);
        let can_take_each = step_ms * (open.len() as f64) < remaining_ms / 4.0;
        Some(open[if can_take_each { 0 } else { open.len() / 2 }])
    }

    /// What each part adds to the time for good: a part is let off if a later one makes the group fast again.
    pub fn increments(&self, floor_ms: f64) -> Vec<Option<f64>> {
        let stake = self.frame.stake;
        let spent = |reading: Option<&Reading>| reading.and_then(|it| it.spent(stake));
        let least_from = |at: usize| self.readings[at..].iter().filter_map(|it| spent(it.as_ref())).reduce(f64::min);
        let mut reached = spent(self.frame.before.as_ref()).unwrap_or(floor_ms);
        let increment = |at: usize| {
            spent(self.readings[at].as_ref())?;
            let added = (least_from(at)? - reached).max(0.0);
            reached += added;
            Some(added)
        };
        (0..self.parts.len()).map(increment).collect()
    }

    /// The steps up to a part, without it.
    pub fn trail(&self, at: usize, quote: impl Fn(&Element) -> String) -> Vec<Trace> {
        let reads_all = |triple: &Triple| matches!(triple.verb, Verb::Var(_)) && triple.vars().len() == 3;
        let own = self.parts.iter().zip(&self.readings).take(at).map(|(part, reading)| Trace {
            origin: super::steps::place_of(part.element),
            quote: quote(part.element),
            rows: reading.as_ref().and_then(|it| it.rows),
            is_capped: reading.as_ref().is_some_and(|it| it.is_capped),
            alone: part.alone,
            is_connected: part.is_connected,
            reads_all: !part.is_connected && part.element.as_triple().is_some_and(reads_all),
        });
        self.frame.trail.iter().cloned().chain(own).collect()
    }
}

impl<'q> Explainer<'q, '_> {
    async fn group(&mut self, frame: Frame<'q>, goal: Goal) -> Findings {
        self.climb(frame, goal).await.0
    }

    pub(super) fn climb<'f>(
        &'f mut self,
        frame: Frame<'q>,
        goal: Goal,
    ) -> Pin<Box<dyn Future<Output = (Findings, Ascent<'q>)> + 'f>> {
        Box::pin(async move {
            let parts = parts::of(self.cx, frame.site, &frame.entering, &frame.bound);
            let mut readings = vec![None; parts.len()];
            if let Some(last) = readings.last_mut() {
                last.clone_from(&frame.whole);
            }
            let mut ascent = Ascent { frame, parts, readings };
            let mut findings = Findings::default();
            let mut blamed = None;
            if goal == Goal::Blame {
                let costliest = self.find_costliest(&mut ascent).await;
                let last = ascent.readings.iter().flatten().rfind(|reading| reading.time().is_some());
                let is_slow = last.is_some_and(|reading| reading.is_slow(ascent.frame.stake));
                if let Some((at, ms)) = costliest.filter(|_| is_slow) {
                    let Findings { steps, blame } = self.examine(&ascent, at, ms).await;
                    (blamed, findings.blame) = (Some((at, steps)), blame);
                    self.rest(ascent.frame.stake);
                }
            }
            self.fill_in(&mut ascent, f64::INFINITY).await;
            self.remember(&ascent);
            let increments = ascent.increments(self.prober.floor_ms);
            // A step without a count is estimated from the last count before it.
            let mut correction = 1.0_f64;
            for (at, part) in ascent.parts.iter().enumerate() {
                let examined = blamed.take_if(|(blamed, steps)| *blamed == at && !steps.is_empty());
                let children = match examined {
                    Some((_, steps)) => steps,
                    None => self.within(&ascent, at, Goal::Survey).await.steps,
                };
                let mut step = step_of(self.cx, &self.offsets, part.element, ascent.readings[at].as_ref());
                step.estimate = (part.estimate.count * if step.rows.is_some() { 1.0 } else { correction }).round();
                if let Some(rows) = step.rows {
                    let error = rows / part.estimate.count.max(1.0);
                    correction = if step.is_capped { error.max(correction) } else { error };
                }
                // Of a run that was cut off, only the time that it ran is known.
                step.own_ms = increments[at].zip(step.ms).map(|(added, all)| added.min(all));
                findings.steps.push(Step { children, ..step });
            }
            (findings, ascent)
        })
    }

    /// Once the blame is laid, the rest only fills in the picture, which is not worth a long wait.
    pub(super) fn rest(&mut self, stake: Stake) {
        self.prober.shorten(LEISURE_MS.max(stake.ms / 2.0));
    }

    /// The part that adds most to the time, and how much.
    async fn find_costliest(&mut self, ascent: &mut Ascent<'q>) -> Option<(usize, f64)> {
        while self.prober.can_go_on()
            && let Some(at) = ascent.next_probe(self.prober.remaining_ms())
        {
            self.measure(ascent, at).await;
        }
        let allowed_ms = LEISURE_MS.max(2.0 * ascent.frame.stake.ms).min(self.prober.remaining_ms() / 4.0);
        self.fill_in(ascent, allowed_ms).await;
        let increments = ascent.increments(self.prober.floor_ms).into_iter().enumerate();
        increments
            .filter_map(|(at, ms)| Some((at, ms?)))
            .reduce(|most, other| if other.1 > most.1 { other } else { most })
    }

    /// Measures the parts that the search passed over, unless the one before shows that to take too long.
    async fn fill_in(&mut self, ascent: &mut Ascent<'q>, allowed_ms: f64) {
        let kept_ms = (self.prober.remaining_ms() - allowed_ms).max(0.0);
        for at in 0..ascent.parts.len() {
            let fits = |before: &Reading| !before.is_cut_off && 4.0 * before.ms < self.prober.remaining_ms() - kept_ms;
            if ascent.readings[at].is_none() && self.prober.can_go_on() && ascent.before(at).map_or(at == 0, fits) {
                self.measure(ascent, at).await;
            }
        }
    }

    async fn measure(&mut self, ascent: &mut Ascent<'q>, at: usize) {
        self.say(ascent.parts[at].element);
        let query = ascent.frame.with_only(ascent.indices(at + 1));
        ascent.readings[at] = Some(self.prober.count(&query, ascent.frame.stake).await);
    }

    /// Keeps the counts of a group that stands by itself, for the search.
    fn remember(&mut self, ascent: &Ascent<'q>) {
        if !ascent.frame.bound.is_empty() {
            return;
        }
        for (at, reading) in ascent.readings.iter().enumerate() {
            let Some(Reading { rows: Some(rows), is_capped, .. }) = *reading else { continue };
            let elements = ascent.parts[..=at].iter().map(|part| part.element.clone()).collect();
            let size = if is_capped { Size::AtLeast(rows) } else { Size::Rows(rows) };
            self.measured.push(Measured { elements, graph: graph_name(ascent.frame.site), size });
        }
    }

    /// Looks into a part that holds groups, in the surroundings that it has as a step.
    pub(super) async fn within(&mut self, ascent: &Ascent<'q>, at: usize, goal: Goal) -> Findings {
        let element = ascent.parts[at].element;
        match &element.kind {
            ElementKind::Select(select) => self.subquery(select, ascent, at, goal).await,
            ElementKind::Union(branches) => self.branches(branches, ascent, at, goal).await,
            ElementKind::Include(include) => {
                let named = self.cx.query.named_subqueries.iter().find(|named| named.name == include.name);
                match named.and_then(|named| named.group.as_select()).filter(|_| include.target.is_some()) {
                    Some(select) => self.subquery(select, ascent, at, goal).await,
                    None => Findings::default(),
                }
            }
            ElementKind::Group(group)
            | ElementKind::Optional(group)
            | ElementKind::Lateral(group)
            | ElementKind::Graph { group, .. } => match group.as_select() {
                Some(select) => self.subquery(select, ascent, at, goal).await,
                None => self.inner_group(self.inner_frame(group, ascent, at), goal).await,
            },
            // With part of its pattern, a negation or an EXISTS tests something else, and so says nothing.
            _ => Findings::default(),
        }
    }

    async fn inner_group(&mut self, frame: Option<Frame<'q>>, goal: Goal) -> Findings {
        // A group of one triple is told by the step that holds it.
        let has_parts = |frame: &Frame| !matches!(frame.site.elements(), [only] if only.as_triple().is_some());
        match frame.filter(has_parts) {
            Some(frame) => self.group(frame, goal).await,
            None => Findings::default(),
        }
    }

    fn inner_frame(&self, group: &Group, ascent: &Ascent<'q>, at: usize) -> Option<Frame<'q>> {
        let (outer, earlier) = (&ascent.frame, ascent.indices(at));
        Some(Frame {
            site: self.cx.site(group.id)?,
            surroundings: outer.with_only(ascent.indices(at + 1)),
            entering: at.checked_sub(1).map_or(&outer.entering, |last| &ascent.parts[last].estimate).clone(),
            bound: outer.site.vars_where(|index| earlier.contains(&index)).possible.union(&outer.bound),
            before: ascent.before(at).cloned(),
            whole: ascent.readings[at].clone(),
            trail: ascent.trail(at, |element| self.quote(element)),
            stake: outer.stake,
        })
    }

    /// Each branch takes the UNION's place in turn.
    async fn branches(&mut self, branches: &'q [Group], ascent: &Ascent<'q>, at: usize, goal: Goal) -> Findings {
        let (union, stake) = (ascent.parts[at].element.id, ascent.frame.stake);
        let is_affordable = goal == Goal::Blame || ascent.readings[at].as_ref().is_some_and(|it| !it.is_cut_off);
        let mut measured: Vec<(Frame<'q>, Element)> = Vec::new();
        for branch in branches {
            let Some(mut frame) = self.inner_frame(branch, ascent, at) else { continue };
            let alone = Element::at(branch.origin, ElementKind::Group(branch.clone()));
            frame.surroundings = frame.surroundings.with_group(ascent.frame.site.group.id, |group| {
                group.elements.iter_mut().filter(|it| it.id == union).for_each(|it| it.kind = alone.kind.clone());
            });
            let has_culprit = measured.iter().any(|(it, _)| it.whole.as_ref().is_some_and(|it| it.is_cut_off));
            frame.whole = None;
            if is_affordable && !has_culprit {
                self.say(&alone);
                frame.whole = Some(self.prober.count(&frame.surroundings, stake).await);
            }
            measured.push((frame, alone));
        }
        let spent = |frame: &Frame| frame.whole.as_ref().and_then(|it| it.spent(stake)).unwrap_or(0.0);
        let slowest_ms = measured.iter().map(|(frame, _)| spent(frame)).fold(0.0, f64::max);
        let union_ms = ascent.readings[at].as_ref().and_then(|it| it.spent(stake)).unwrap_or(0.0);
        let is_culprit = |frame: &Frame| goal == Goal::Blame && spent(frame) >= slowest_ms.max(0.4 * union_ms);
        let culprit = measured.iter().position(|(frame, _)| is_culprit(frame));

        let mut findings = Findings { steps: vec![Step::default(); measured.len()], blame: None };
        let rest = (0..measured.len()).filter(|number| Some(*number) != culprit);
        for number in culprit.into_iter().chain(rest) {
            let (frame, alone) = &measured[number];
            let mut step = step_of(self.cx, &self.offsets, alone, frame.whole.as_ref());
            step.estimate = self.cx.estimator.apply(&frame.entering, alone, self.cx.graph(frame.site)).count.round();
            if Some(number) == culprit {
                let inner =
                    self.group(Frame { stake: Stake { ms: spent(frame), ..stake }, ..frame.clone() }, goal).await;
                (step.children, findings.blame) = (inner.steps, inner.blame);
            } else {
                step.children = self.inner_group(Some(frame.clone()), Goal::Survey).await.steps;
            }
            findings.steps[number] = step;
        }
        findings
    }
}
