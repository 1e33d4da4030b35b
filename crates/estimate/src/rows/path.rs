//! Triple patterns and property paths.

use sparql_query::model::{Iri, Path, PathKind, Term, Triple, Verb};

use super::measured::Part;
use super::table::{Column, Key, Rows, Sources, ratio};
use super::traits::Kind;
use super::{Estimator, Graph};

const SUBJECT: Key = Key::MAX;
const OBJECT: Key = Key::MAX - 1;
const PREDICATE: Key = Key::MAX - 2;
/// Inner nodes of paths count down from here.
const FIRST_INNER: Key = Key::MAX - 3;

/// A repeated path is taken to run for at most this many steps.
const CLOSURE_STEPS: usize = 4;

/// Where a path starts and ends, and the next key that is free for a node within it.
#[derive(Clone, Copy)]
struct Ends {
    from: Key,
    to: Key,
    free: Key,
}

impl<'a> Estimator<'a> {
    pub(super) fn match_triple(&self, rows: Rows, triple: &Triple, graph: Graph<'a>) -> Rows {
        let predicate = match &triple.verb {
            Verb::Iri(iri) => Term::Iri(iri.clone()),
            Verb::Var(var) => Term::Var(*var),
            // What a path of length zero matches depends on what is bound already.
            Verb::Path(_) => {
                let before = rows.parts;
                return self.corrected(self.follow_triple(rows, triple, graph), before, Part::Triple(triple));
            }
        };
        let key = ([triple.subject.clone(), predicate, triple.object.clone()], graph.map(std::ptr::from_ref));
        let mut known = self.triples.borrow_mut();
        let alone = || self.corrected(self.follow_triple(Rows::unit(), triple, graph), 0, Part::Triple(triple));
        self.join(rows, known.entry(key).or_insert_with(alone).clone())
    }

    fn follow_triple(&self, mut rows: Rows, triple: &Triple, graph: Graph<'a>) -> Rows {
        let key = |term: &Term, otherwise| term.as_var().map_or(otherwise, |var| var.index());
        let (subject, object) = (key(&triple.subject, SUBJECT), key(&triple.object, OBJECT));
        if let Some(class) = triple.class()
            && subject != SUBJECT
        {
            return self.join(rows, self.table([(subject, Kind::Class(class.value.clone()))], graph));
        }
        let to = if object == subject { OBJECT } else { object };
        let with_constants = |mut rows: Rows| {
            for (key, term) in [(SUBJECT, &triple.subject), (OBJECT, &triple.object)] {
                if term.is_constant() {
                    rows = self.join(rows, self.constants(key, std::iter::once(term), 1));
                }
            }
            rows
        };
        let without_constants = |mut rows: Rows| {
            if to != object {
                rows = self.unify(rows, subject, to);
            }
            [SUBJECT, OBJECT, PREDICATE].into_iter().for_each(|key| _ = rows.remove(key));
            rows
        };
        let alone = match &triple.verb {
            Verb::Iri(iri) => self.link(subject, iri, to, graph),
            Verb::Var(var) => {
                let predicate = Some(var.index()).filter(|key| ![subject, to].contains(key)).unwrap_or(PREDICATE);
                self.table([(subject, Kind::AnyOut), (predicate, Kind::Predicate), (to, Kind::AnyIn)], graph)
            }
            Verb::Path(path) => {
                rows = self.follow(with_constants(rows), path, Ends { from: subject, to, free: FIRST_INNER }, graph);
                return without_constants(rows);
            }
        };
        self.join(rows, without_constants(with_constants(alone)))
    }

    fn link(&self, from: Key, iri: &Iri, to: Key, graph: Graph<'a>) -> Rows {
        let mut rows = self.table([(from, Kind::Out(iri.value.clone())), (to, Kind::In(iri.value.clone()))], graph);
        let slot = rows.column(from).map(|subject| self.traits.borrow().slots(subject.star)[0]);
        if let Some(object) = rows.column_mut(to) {
            object.sources[0] = slot.map(|slot| (from, slot));
        }
        rows
    }

    fn follow(&self, mut rows: Rows, path: &Path, ends: Ends, graph: Graph<'a>) -> Rows {
        let Ends { from, to, free } = ends;
        match &path.kind {
            PathKind::Link(iri) => self.join(rows, self.link(from, iri, to, graph)),
            PathKind::Inverse(inner) => self.follow(rows, inner, Ends { from: to, to: from, free }, graph),
            PathKind::Sequence(steps) => {
                let mut at = from;
                for (position, step) in steps.iter().enumerate() {
                    let next = if position + 1 == steps.len() { to } else { free - position % 2 };
                    rows = self.follow(rows, step, Ends { from: at, to: next, free: free - 2 }, graph);
                    if at != from {
                        rows.remove(at);
                    }
                    at = next;
                }
                rows
            }
            PathKind::Alternative(options) => {
                Rows::union(options.iter().map(|option| self.follow(rows.clone(), option, ends, graph)), &rows)
            }
            PathKind::OneOrMore(inner) => self.join(rows, self.closure(inner, ends, graph)),
            PathKind::ZeroOrMore(inner) => {
                let moved = self.join(rows.clone(), self.closure(inner, ends, graph));
                Rows::union([self.stay(rows.clone(), ends, graph), moved], &rows)
            }
            PathKind::ZeroOrOne(inner) => Rows::union(
                [self.stay(rows.clone(), ends, graph), self.follow(rows.clone(), inner, ends, graph)],
                &rows,
            ),
            PathKind::Negated { forward, .. } => {
                let (from, to) = if forward.is_empty() { (to, from) } else { (from, to) };
                self.join(rows, self.table([(from, Kind::AnyOut), (to, Kind::AnyIn)], graph))
            }
        }
    }

    /// The path of length zero, which joins every node to itself.
    fn stay(&self, mut rows: Rows, ends: Ends, graph: Graph<'a>) -> Rows {
        if rows.column(ends.from).is_none() && rows.column(ends.to).is_none() {
            let all = self.table([(ends.from, Kind::AnyOut), (ends.to, Kind::AnyIn)], graph);
            let count = all.columns.iter().map(|column| column.distinct).sum();
            rows = self.join(rows, Rows { count, columns: vec![self.unknown_column(ends.from, count)], ..all });
        }
        self.unify(rows, ends.from, ends.to)
    }

    /// One step, times the mean length of a chain, which follows from how often a step can be continued.
    fn closure(&self, step: &Path, ends: Ends, graph: Graph<'a>) -> Rows {
        let mut rows = self.follow(Rows::unit(), step, ends, graph);
        if let (Some(start), Some(end)) = (rows.column(ends.from), rows.column(ends.to)) {
            let (chance, Column { distinct: inner_nodes, .. }) = self.agreement(end, start);
            // Nodes that are reached again add no rows, so the growth cannot go on at the rate of the first step.
            let onward = (rows.count * chance).min(1.0 + ratio(inner_nodes, end.distinct) / 2.0);
            let length = (1..CLOSURE_STEPS).fold(1.0, |length, _| 1.0 + onward * length);
            rows.count = (rows.count * length).min((start.distinct * end.distinct).max(rows.count));
        }
        // A condition on the far end says nothing of the first step.
        rows.columns.iter_mut().for_each(|column| column.sources = Sources::default());
        rows
    }
}
