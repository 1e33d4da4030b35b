//! Tells why the costliest step of a group is slow.

use sparql_query::model::{Element, ElementKind, Origin, Path, PathKind, Verb};
use sparql_query::scope::is_magic;
use sparql_query::words;

use super::Explainer;
use super::frame::Trace;
use super::parts::is_plain_test;
use super::pattern::{Ascent, Findings, Goal};
use super::probe::{Reading, Stake, with_pattern};
use super::steps::place_of;
use crate::diagnosis::{Basis, Cause};
use crate::words::duration;

/// Joins have blown up if they give this many times the rows of their largest pattern, and at least [`MANY_ROWS`].
const BLOW_UP: f64 = 8.0;
const MANY_ROWS: f64 = 15_000.0;
/// No store takes longer than this to look a row up, so rows that account for less are not the cause.
const MOST_MS_PER_ROW: f64 = 0.02;
/// So many earlier steps are left out in turn, to see if the slow one only made the store repeat them.
const MOST_SUSPECTS: usize = 3;

pub(crate) struct Blame {
    pub cause: Cause,
    pub origin: Origin,
    pub message: String,
    pub basis: Basis,
}

impl Blame {
    pub fn measured(cause: Cause, origin: Origin, message: String) -> Self {
        Self { cause, origin, message, basis: Basis::Measured }
    }

    pub fn inferred(cause: Cause, origin: Origin, message: String) -> Self {
        Self { cause, origin, message, basis: Basis::Inferred }
    }
}

pub(super) fn rows_in_words(reading: &Reading) -> String {
    match reading.rows {
        Some(rows) => format!("{}{}", if reading.is_capped { "over " } else { "" }, words::counted(rows as u64, "row")),
        None => "its rows".to_owned(),
    }
}

/// The join that multiplied the rows most, if the last step has far more than any pattern so far.
pub(super) fn blow_up(trail: &[Trace]) -> Option<Blame> {
    let last = trail.last()?;
    let largest = trail.iter().map(|step| step.alone).fold(1.0, f64::max);
    // A count that stopped at its cap understates the rows, so less will do.
    last.rows.filter(|&rows| rows >= MANY_ROWS && rows >= largest * if last.is_capped { 2.0 } else { BLOW_UP })?;
    let counted: Vec<(&Trace, f64)> = trail.iter().filter_map(|step| Some((step, step.rows?))).collect();
    let growth = |pair: &[(&Trace, f64)]| pair[1].1 / pair[0].1.max(pair[1].0.alone).max(1.0);
    let [(_, before), (join, after)] = *counted.windows(2).max_by(|a, b| growth(a).total_cmp(&growth(b)))? else {
        return None;
    };
    let over = if join.is_capped { "over " } else { "" };
    let growth = format!("{} into {over}{}", words::counted(before as u64, "row"), words::number(after as u64));
    let (origin, message) = match trail.iter().find(|step| step.alone > 0.0).filter(|_| !join.is_connected) {
        // Either side of a product could be blamed. To a reader, the later one is the stranger.
        Some(other) => (
            if other.origin.range().start > join.origin.range().start { other.origin } else { join.origin },
            format!("Nothing ties {} to {}, so every pair is made, which turns {growth}.", join.quote, other.quote),
        ),
        None => (join.origin, format!("{} has many matches for each row, and turns {growth}.", join.quote)),
    };
    (after >= 2.0 * before).then(|| Blame::measured(Cause::Join, origin, message))
}

fn is_closure(element: &Element) -> bool {
    let repeats =
        |path: &Path| matches!(path.kind, PathKind::ZeroOrMore(_) | PathKind::OneOrMore(_) | PathKind::ZeroOrOne(_));
    element.as_triple().is_some_and(|triple| matches!(&triple.verb, Verb::Path(path) if path.any(&repeats)))
}

/// The closure in a group that holds nothing else.
fn lone_closure(element: &Element) -> Option<&Element> {
    let mut inner = Vec::new();
    element.walk(&mut |it| inner.extend(it.as_triple().map(|_| it)));
    inner.pop().filter(|only| inner.is_empty() && is_closure(only))
}

/// The costliest step of a group, and what is known of it.
struct Case<'c, 'q> {
    ascent: &'c Ascent<'q>,
    at: usize,
    element: &'q Element,
    quote: String,
    /// What it adds to the time, and that in words.
    ms: f64,
    share: String,
    /// The rows that it is given, in words.
    entering: String,
}

impl<'q> Explainer<'q, '_> {
    /// `ms` is what the part at `at` adds to the time.
    pub(super) async fn examine(&mut self, ascent: &Ascent<'q>, at: usize, ms: f64) -> Findings {
        let (element, reading) = (ascent.parts[at].element, ascent.readings[at].as_ref());
        let entering =
            ascent.before(at).filter(|it| it.rows.is_some()).map_or("the rows before it".to_owned(), rows_in_words);
        let case = Case {
            ascent,
            at,
            element,
            quote: self.quote(element),
            ms,
            share: self.share_in_words(ms, reading),
            entering,
        };
        let mut findings = Findings { steps: Vec::new(), blame: self.multiplied_before(&case) };
        if findings.blame.is_none() && element.as_triple().is_none() {
            findings.blame = self.misplaced(&case).await;
        }
        if findings.blame.is_none() {
            findings = self.within(ascent, at, Goal::Blame).await;
        }
        if findings.blame.is_none() {
            let blame = self.own_fault(&case).await;
            // A run that was stopped early shows only that the step is the first to be slow.
            let is_short = reading.is_some_and(|it| it.is_cut_off && it.ms < self.whole.ms / 2.0);
            findings.blame = Some(if is_short { Blame { basis: Basis::Inferred, ..blame } } else { blame });
        }
        findings
    }

    /// The step only works through rows that an earlier join made.
    fn multiplied_before(&self, case: &Case) -> Option<Blame> {
        let trail = case.ascent.trail(case.at, |element| self.quote(element));
        let join = blow_up(&trail).filter(|_| !is_closure(case.element))?;
        let rows = trail.last()?.rows?;
        let is_pair_test = is_plain_test(case.element) && trail.last()?.origin.same_place(join.origin);
        let origin = if is_pair_test { self.joined_if_near(join.origin, case.element.origin) } else { join.origin };
        let message = format!("{} Then {} takes {} to go through them.", join.message, case.quote, case.share);
        (rows * 5.0 * MOST_MS_PER_ROW >= case.ms).then(|| Blame::inferred(Cause::Join, origin, message))
    }

    /// Both places if only punctuation parts them, and else the first.
    fn joined_if_near(&self, one: Origin, other: Origin) -> Origin {
        let (a, b) = (one.range(), other.range());
        let between = self.cx.text.get(a.end.min(b.end)..a.start.max(b.start)).unwrap_or_default();
        if between.chars().all(|it| it.is_whitespace() || it == '.') { one.cover(other) } else { one }
    }

    /// The step stands before a pattern that narrows the rows, and is fast once it stands after.
    async fn misplaced(&mut self, case: &Case<'_, 'q>) -> Option<Blame> {
        let Case { ascent, at, element, .. } = *case;
        let own = ascent.parts[at].indices[0];
        let is_later = |part: &&super::parts::Part| part.indices[0] > own && part.element.is_joined();
        let narrowing = ascent.parts[..at].iter().find(is_later).filter(|_| element.as_filter().is_none())?;
        let reading = self.prober.count(&ascent.frame.in_order(&ascent.indices(at + 1)), ascent.frame.stake).await;
        let left_ms = reading.spent(ascent.frame.stake)? - ascent.before(at).map_or(0.0, |before| before.ms);
        let message = format!(
            "The store runs {} before {} has narrowed the rows to {}, which takes {}. The other way round, the same patterns take {}.",
            case.quote,
            self.quote(narrowing.element),
            case.entering,
            case.share,
            duration(reading.ms)
        );
        let origin = place_of(element).cover(place_of(narrowing.element));
        (left_ms < 0.3 * case.ms).then(|| Blame::measured(Cause::Order, origin, message))
    }

    async fn own_fault(&mut self, case: &Case<'_, 'q>) -> Blame {
        let Case { ascent, at, element, quote, share, entering, .. } = case;
        let trail = ascent.trail(at + 1, |element| self.quote(element));
        let reading = ascent.readings[*at].clone().unwrap_or_default();
        if let Some(path) = lone_closure(element) {
            let reach = reading.rows.map_or(String::new(), |_| format!(" and gives {}", rows_in_words(&reading)));
            let message = format!("Following the path {} takes {share}{reach}.", self.quote(path));
            return Blame::measured(Cause::Path, place_of(path), message);
        }
        if let Some(join) = blow_up(&trail) {
            return Blame { message: format!("{} Making them takes {share}.", join.message), ..join };
        }
        let blame = |cause, message| Blame::measured(cause, place_of(element), message);
        match &element.kind {
            ElementKind::Service { .. } => blame(Cause::Service, format!("Waiting for {quote} takes {share}.")),
            ElementKind::Filter(_) | ElementKind::Bind { .. } => {
                let mut binders = trail.iter().rev().skip(1).filter(|step| step.alone > 0.0);
                match binders.next().filter(|step| step.reads_all && is_plain_test(element)) {
                    Some(scan) => {
                        let message = format!(
                            "{} reads every triple, and {quote} tests {entering}, which takes {share}.",
                            scan.quote
                        );
                        Blame::measured(Cause::Scan, self.joined_if_near(element.origin, scan.origin), message)
                    }
                    None => blame(Cause::PerRow, format!("{quote} runs for each of {entering}, which takes {share}.")),
                }
            }
            ElementKind::Triple(triple) if is_magic(triple) => {
                blame(Cause::Scan, format!("The store takes {share} to compute {quote}."))
            }
            ElementKind::Minus(_) => {
                blame(Cause::PerRow, format!("Checking {entering} against {quote} takes {share}."))
            }
            _ if trail.iter().filter(|step| step.alone > 0.0).count() <= 1 && element.is_joined() => {
                blame(Cause::Scan, format!("{quote} reads {}, which takes {share}.", rows_in_words(&reading)))
            }
            _ => self.slow_join(case, &reading).await,
        }
    }

    /// A pattern that is slow among others: by its own size, by its lookups, or by what it makes the store do.
    async fn slow_join(&mut self, case: &Case<'_, 'q>, reading: &Reading) -> Blame {
        let Case { ascent, at, element, quote, share, entering, ms } = case;
        let (frame, origin) = (&ascent.frame, place_of(element));
        let touched = ascent.before(*at).and_then(|it| it.rows).unwrap_or(0.0) + reading.rows.unwrap_or(0.0);
        if let Some(blame) = self.repeated_suspect(case).await {
            return blame;
        }
        if touched * MOST_MS_PER_ROW >= *ms {
            let rows = rows_in_words(reading);
            let has_grown = reading.rows > ascent.before(*at).and_then(|it| it.rows).map(|rows| 2.0 * rows);
            let cause = match reading.rows {
                _ if !has_grown => Cause::PerRow,
                // More rows than the pattern has can only come from pairing.
                Some(rows) if element.is_joined() && rows > ascent.parts[*at].alone => Cause::Join,
                _ => Cause::Scan,
            };
            return Blame::measured(
                cause,
                origin,
                format!("Looking {quote} up for {entering} gives {rows}, and takes {share}."),
            );
        }
        if let Some(blame) = self.misplaced(case).await {
            return blame;
        }
        let stake = Stake { ms: *ms, wanted: None };
        let body =
            element.as_optional().cloned().unwrap_or_else(|| frame.site.group.with_elements(vec![(*element).clone()]));
        let alone =
            self.prober.count(&with_pattern(self.cx.query, super::frame::in_its_graph(frame.site, body)), stake).await;
        if alone.is_slow(stake) && alone.spent(stake) < Some(*ms * 1.01) && !alone.is_cut_off {
            let message = format!(
                "Joining {quote} takes {share}, about as long as reading all its {}. So the store reads it in full, though it is needed for only {entering}.",
                rows_in_words(&alone)
            );
            return Blame::inferred(Cause::Scan, origin, message);
        }
        let message = format!(
            "Adding {quote} to {entering} takes {share}, which so few rows cannot explain. So the store joins in an order that makes far more."
        );
        Blame::inferred(Cause::Order, origin, message)
    }

    /// An earlier test, path or subquery that the store runs after this step, and so for more rows.
    async fn repeated_suspect(&mut self, case: &Case<'_, 'q>) -> Option<Blame> {
        let Case { ascent, at, .. } = *case;
        let is_suspect =
            |element: &Element| is_closure(element) || element.as_subquery().is_some() || !element.is_joined();
        let suspects = ascent.parts[..at].iter().rev().filter(|part| is_suspect(part.element));
        for suspect in suspects.take(MOST_SUSPECTS) {
            let rest = ascent.indices(at + 1).into_iter().filter(|index| !suspect.indices.contains(index));
            let reading = self.prober.count(&ascent.frame.with_only(rest), ascent.frame.stake).await;
            let left_ms = reading.spent(ascent.frame.stake)? - ascent.before(at).map_or(0.0, |before| before.ms);
            if left_ms < 0.3 * case.ms {
                let message = format!(
                    "{} takes {} once {} stands beside it, so the store runs it for more rows than it must. Without it, the same patterns take {}.",
                    self.quote(suspect.element),
                    case.share,
                    case.quote,
                    duration(reading.ms)
                );
                let cause = if is_closure(suspect.element) { Cause::Path } else { Cause::PerRow };
                return Some(Blame::measured(cause, place_of(suspect.element), message));
            }
        }
        None
    }
}
