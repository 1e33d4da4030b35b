//! Divides the time of a query or a subquery among planning, its pattern, grouping, sorting and output.

use std::pin::Pin;

use sparql_query::model::{Element, ElementKind, Group, Head, Iri, Origin, Path, PathKind, Query, Select, Verb};
use sparql_syntax::Kind;

use super::Explainer;
use super::blame::{Blame, blow_up, rows_in_words};
use super::frame::{Frame, Trace, in_its_graph};
use super::pattern::{Ascent, Findings, Goal};
use super::probe::{Reading, Stake, with_pattern};
use super::steps::{clause, clause_step};
use crate::diagnosis::{Basis, Cause, Step};
use crate::words::duration;

/// With fewer patterns and branches than this, no store plans for long.
const LEAST_TO_PLAN: usize = 6;
/// An offset that no answer reaches, so that a query does all its work and sends nothing.
const PAST_THE_END: u64 = 2_000_000_000;
/// Fewer rows than this take no time to send.
const MANY_ROWS: f64 = 500.0;

/// A query or a subquery, with its time as a whole.
pub(super) struct Subject<'q> {
    pub select: &'q Select,
    pub whole: Reading,
    /// The size of its answer, if that is sent.
    pub bytes: Option<u64>,
}

/// The time up to and with one clause.
struct Rung {
    cause: Cause,
    origin: Origin,
    reading: Reading,
}

/// The rows after which a query can stop, if nothing needs all of them first.
fn wanted_rows(select: &Select) -> Option<u64> {
    let modifiers = &select.modifiers;
    match select.head {
        Head::Ask => Some(1),
        _ if select.is_grouped() || select.is_distinct() || !modifiers.order_by.is_empty() => None,
        _ => modifiers.limit.map(|limit| limit.saturating_add(modifiers.offset.unwrap_or(0)).max(1)),
    }
}

/// The query with all its work, and at most one row to send.
fn silenced(select: &Select) -> Select {
    let mut silent = select.clone();
    let last = |limit: u64| limit.saturating_add(select.modifiers.offset.unwrap_or(0)).saturating_sub(1);
    let offset = select.modifiers.limit.map_or(PAST_THE_END, last).min(PAST_THE_END);
    (silent.modifiers.limit, silent.modifiers.offset) = (Some(1), Some(offset));
    silent
}

/// The query with predicates that no data has, which leaves the store nothing to do but plan.
fn without_matches(mut query: Query) -> Query {
    fn unknown(iri: &mut Iri) {
        *iri = Iri::new(&format!("urn:x-sparql-advisor:absent:{}", iri.as_str().replace(['#', '?'], "/")));
    }
    fn in_path(path: &mut Path) {
        path.origin = Origin::NONE;
        match &mut path.kind {
            PathKind::Link(iri) => unknown(iri),
            PathKind::Sequence(parts) | PathKind::Alternative(parts) => parts.iter_mut().for_each(in_path),
            PathKind::Inverse(part) | PathKind::OneOrMore(part) => in_path(part),
            // These match something in any data.
            PathKind::ZeroOrMore(_) | PathKind::ZeroOrOne(_) | PathKind::Negated { .. } => {
                path.kind = PathKind::Link(Iri::new("urn:x-sparql-advisor:absent"));
            }
        }
    }
    query.walk_groups_mut(&mut |group| {
        group.elements.retain(|element| !matches!(element.kind, ElementKind::Service { .. }));
        for element in &mut group.elements {
            let ElementKind::Triple(triple) = &mut element.kind else { continue };
            match &mut triple.verb {
                Verb::Iri(iri) => unknown(iri),
                Verb::Path(path) => in_path(path),
                Verb::Var(_) => triple.verb = Verb::Iri(Iri::new("urn:x-sparql-advisor:absent")),
            }
        }
    });
    query
}

impl<'q> Explainer<'q, '_> {
    /// The blame, if the store takes most of the time without any data to read.
    pub(super) async fn planning(&mut self, stake: Stake) -> Option<Blame> {
        let (query, mut size) = (self.cx.query, 0);
        query.walk(&mut |element| size += usize::from(element.is_joined()));
        if size < LEAST_TO_PLAN {
            return None;
        }
        self.prober.client.say("Timing the store's planning".to_owned(), None);
        let reading = self.prober.time_once(without_matches(query.clone()), stake).await;
        let message = format!(
            "The store takes {} to plan these {size} patterns: it is that slow even with predicates that match nothing.",
            time_in_words(&reading)
        );
        reading.is_slow(stake).then(|| Blame::measured(Cause::Planning, query.body.pattern.origin, message))
    }

    pub(super) fn select<'f>(
        &'f mut self,
        subject: Subject<'q>,
        goal: Goal,
    ) -> Pin<Box<dyn Future<Output = Findings> + 'f>> {
        Box::pin(async move {
            let Subject { select, whole, .. } = &subject;
            let Some(site) = self.cx.site(select.pattern.id) else { return Findings::default() };
            let stake = Stake::of(whole, wanted_rows(select));
            let mut frame = Frame::alone(self.cx.query, site, stake);
            frame.surroundings.body.values.clone_from(&select.values);
            // What did not finish is put together from below, so that no time goes on a second run that does not.
            if !whole.is_cut_off {
                frame.whole = Some(self.prober.count(&frame.surroundings, stake).await);
            }
            let is_head = |pattern: &Reading| pattern.time().is_some() && !pattern.is_slow(stake);
            let mut rungs = None;
            if let Some(pattern) = frame.whole.as_ref().filter(|it| goal == Goal::Blame && is_head(it)) {
                let ladder = self.ladder(&subject, pattern, stake).await;
                match ladder.last().and_then(|top| top.reading.spent(stake)).filter(|&ms| ms <= 2.0 * pattern.ms) {
                    // The run of the whole was cold, or met a stall.
                    Some(ms) => frame.stake.ms = ms,
                    None => {
                        rungs = Some(ladder);
                        self.rest(stake);
                    }
                }
            }
            let is_timed = frame.whole.is_some();
            let (mut findings, ascent) = self.climb(frame, if rungs.is_some() { Goal::Survey } else { goal }).await;
            let pattern = ascent.readings.last().cloned().flatten();
            if let Some(pattern) = pattern.as_ref().filter(|it| goal == Goal::Blame && !is_timed && is_head(it)) {
                rungs = Some(self.ladder(&subject, pattern, stake).await);
            }
            if let Some((rungs, pattern)) = rungs.zip(pattern) {
                let trail = ascent.trail(ascent.parts.len(), |element| self.quote(element));
                let (steps, blame) = self.judge_head(&subject, &rungs, &pattern, &trail);
                findings.steps.extend(steps);
                findings.blame = blame;
            }
            findings
        })
    }

    /// The query with one clause after another added to its pattern. The last rung is the whole.
    async fn ladder(&mut self, subject: &Subject<'q>, pattern: &Reading, stake: Stake) -> Vec<Rung> {
        let Subject { select, whole, bytes } = subject;
        let (text, modifiers) = (self.cx.text, &select.modifiers);
        let computed = select.columns().iter().filter(|column| column.expression.is_some());
        let computed = computed.fold(Origin::NONE, |all, column| all.cover(column.origin));
        let grouping = match clause(text, select, Kind::GroupKw) {
            Some(origin) => Some((Cause::Grouping, origin)),
            None if select.is_grouped() || select.is_distinct() => Some((Cause::Grouping, select.head_origin)),
            None => (!computed.is_none()).then_some((Cause::PerRow, computed)),
        };
        let sorting = clause(text, select, Kind::OrderKw).map(|origin| (Cause::Sort, origin));
        let sent = whole.rows.or(pattern.rows).unwrap_or(f64::INFINITY);
        let is_large = |bytes: u64| sent >= MANY_ROWS || bytes > 200_000;
        let output = bytes.filter(|&bytes| is_large(bytes)).map(|_| (Cause::Output, select.head_origin));

        let clauses: Vec<(Cause, Origin)> = [grouping, sorting, output].into_iter().flatten().collect();
        let mut rungs = Vec::new();
        for (number, &(cause, origin)) in clauses.iter().enumerate() {
            let mut part = (*select).clone();
            if cause != Cause::Sort && !modifiers.order_by.is_empty() {
                (part.modifiers.order_by, part.modifiers.limit, part.modifiers.offset) = (Vec::new(), None, None);
            }
            let is_dear = whole.is_cut_off || whole.ms > self.prober.remaining_ms() / 6.0;
            let is_whole = cause == Cause::Output || number + 1 == clauses.len() && is_dear;
            let is_known = is_whole || rungs.iter().any(|rung: &Rung| rung.reading.is_cut_off);
            let reading = if is_known {
                whole.clone()
            } else {
                self.prober
                    .client
                    .say(format!("Timing {}", clause_step(self.cx, &self.offsets, origin, None).label), None);
                self.prober.time(self.by_itself(silenced(&part)), stake).await
            };
            // A store may refuse the offset, or skip the work for rows that it does not send.
            let is_doubtful = number + 1 == clauses.len() && reading.time().is_none_or(|ms| ms < whole.ms / 5.0);
            let reading = if is_doubtful { whole.clone() } else { reading };
            let rows = if number + 1 == clauses.len() { whole.rows } else { None };
            rungs.push(Rung { cause, origin, reading: Reading { rows, ..reading } });
        }
        rungs
    }

    /// A query whose body is this one, or a subquery of the user's as it stands.
    fn by_itself(&self, mut select: Select) -> Query {
        if let Some(site) = self.cx.site(select.pattern.id) {
            select.pattern = in_its_graph(site, select.pattern);
        }
        // Without its place in the text, it is written with the query's FROM clauses.
        Query { body: Select { origin: Origin::NONE, ..select }, ..self.cx.query.clone() }
    }

    fn judge_head(
        &self,
        subject: &Subject,
        rungs: &[Rung],
        pattern: &Reading,
        trail: &[Trace],
    ) -> (Vec<Step>, Option<Blame>) {
        let stake = Stake::of(&subject.whole, None);
        let (mut reached, mut steps, mut added) = (pattern.ms, Vec::new(), Vec::new());
        for rung in rungs {
            let ms = rung.reading.spent(stake).map(|ms| (ms - reached).max(0.0));
            reached += ms.unwrap_or(0.0);
            let step = clause_step(self.cx, &self.offsets, rung.origin, Some(&rung.reading));
            steps.push(Step {
                own_ms: ms.map(|ms| ms.min(rung.reading.ms)),
                estimate: pattern.rows.unwrap_or(0.0),
                ..step
            });
            added.push(ms.unwrap_or(0.0));
        }
        let Some(most) = (0..rungs.len()).max_by(|&a, &b| added[a].total_cmp(&added[b])) else { return (steps, None) };
        let is_sure = most == 0 || rungs[most - 1].reading.time().is_some();
        let (Rung { cause, origin, .. }, share) =
            (&rungs[most], self.share_in_words(added[most], Some(&rungs[most].reading)));
        let (rows, found) = (rows_in_words(pattern), format!("The pattern alone takes {}.", duration(pattern.ms)));
        let multiplied = blow_up(trail);
        let message = match cause {
            Cause::Sort => {
                format!("Sorting takes {share}: all {rows} of the pattern come before the first is sent. {found}")
            }
            Cause::Grouping if subject.select.is_grouped() => format!("Grouping the {rows} takes {share}. {found}"),
            Cause::Grouping => format!("Dropping the duplicates among {rows} takes {share}. {found}"),
            Cause::PerRow => format!("Computing these columns for each of {rows} takes {share}. {found}"),
            _ if subject.whole.is_cut_off => {
                format!("The answer is too large to send in time: the pattern has {rows}. {found}")
            }
            _ => format!(
                "Sending the answer takes {share}: it has {} and {:.1} MB. {found}",
                rows_in_words(&subject.whole),
                subject.bytes.unwrap_or(0) as f64 / 1e6
            ),
        };
        let blame = match multiplied {
            // The rows that are merged again need not have been made.
            Some(join) if *cause == Cause::Grouping => {
                Blame::inferred(Cause::Join, join.origin, format!("{} {message}", join.message))
            }
            Some(join) => Blame::measured(*cause, *origin, format!("{message} {}", join.message)),
            None => Blame::measured(*cause, *origin, message),
        };
        (steps, Some(Blame { basis: if is_sure { blame.basis } else { Basis::Inferred }, ..blame }))
    }

    /// Looks into a subquery by itself. If it is fast there, the blame is on how the store joins it.
    pub(super) async fn subquery(
        &mut self,
        select: &'q Select,
        ascent: &Ascent<'q>,
        at: usize,
        goal: Goal,
    ) -> Findings {
        let (frame, joined) = (&ascent.frame, ascent.readings[at].as_ref());
        let Some(joined) = joined.filter(|it| it.time().is_some() && (goal == Goal::Blame || !it.is_cut_off)) else {
            return Findings::default();
        };
        let stake = Stake { wanted: None, ..frame.stake };
        let alone = match self.cx.site(select.pattern.id) {
            Some(site) if at > 0 || frame.before.is_some() => {
                let group = in_its_graph(site, Group::new(vec![Element::from(select.clone())]));
                self.prober.count(&with_pattern(self.cx.query, group), stake).await
            }
            _ => joined.clone(),
        };
        let Some(alone_ms) = alone.spent(stake) else { return Findings::default() };
        let added_ms = joined.spent(stake).unwrap_or(0.0) - ascent.before(at).map_or(0.0, |before| before.ms);
        let is_to_blame = goal == Goal::Blame && alone_ms >= 0.4 * added_ms;
        let subject = Subject { select, whole: alone.clone(), bytes: None };
        let mut findings = self.select(subject, if is_to_blame { Goal::Blame } else { Goal::Survey }).await;
        if goal == Goal::Blame && !is_to_blame {
            let element = ascent.parts[at].element;
            let message = format!(
                "By itself {} takes {}, but joined it adds {}. So the store runs it again for each of {}, or joins it badly.",
                self.quote(element),
                duration(alone.ms),
                self.share_in_words(added_ms, Some(joined)),
                ascent.before(at).map_or("the rows".to_owned(), rows_in_words)
            );
            findings.blame = Some(Blame::inferred(Cause::PerRow, element.origin, message));
        }
        findings
    }
}

fn time_in_words(reading: &Reading) -> String {
    format!("{}{}", if reading.is_cut_off { "over " } else { "" }, duration(reading.ms))
}
