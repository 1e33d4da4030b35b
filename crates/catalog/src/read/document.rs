//! A small RDF document in memory, to be walked from node to node.

use std::cell::Cell;

use oxrdf::Quad;
use rustc_hash::FxHashSet;

use crate::Value;
use crate::error::{Cause, Fallible};
use crate::input::format::head_of;
use crate::input::turtle::{Turtle, parse_quads};
use crate::terms::{Term, TermId, Terms};
use crate::vocabulary::PREFIXES;

/// Reading looks at each statement a few dozen times. Nodes that are shared at every level would multiply that without
/// bound, so past this many looks for each statement the document seems empty.
const EFFORT_PER_STATEMENT: usize = 500;

#[derive(Default)]
pub(crate) struct Document {
    terms: Terms,
    /// Subject, predicate and object, by subject and then in the order of the file. Graph names are dropped.
    triples: Vec<[TermId; 3]>,
    /// Where each term's triples start.
    starts: Vec<u32>,
    /// The terms of the vocabularies that readers ask for, by prefixed name.
    names: Terms,
    named: Vec<TermId>,
    /// How many statements readers have looked at.
    effort: Cell<usize>,
}

#[derive(Clone, Copy)]
pub(crate) struct Node<'d> {
    document: &'d Document,
    pub id: TermId,
}

impl Document {
    /// Reads as far as it can, and says what stopped it.
    pub fn parse(text: &str) -> (Self, Fallible) {
        let mut document = Self::default();
        let mut turtle = Turtle::new(0);
        let (mut rest, mut outcome) = (text, Ok(()));
        while outcome.is_ok() && !rest.is_empty() {
            let piece = head_of(rest, 64 << 10);
            rest = &rest[piece.len()..];
            outcome = turtle.feed(piece, rest.is_empty(), &mut |quad| document.add(quad));
        }
        if outcome.is_err()
            && let Ok(quads) = parse_quads(text, 0)
        {
            (document, outcome) = (Self::default(), Ok(()));
            quads.iter().for_each(|quad| document.add(quad));
        }
        document.index();
        (document, outcome)
    }

    fn add(&mut self, quad: &Quad) {
        let subject = self.terms.intern_node(quad.subject.as_ref());
        let predicate = self.terms.intern(quad.predicate.as_ref().into());
        self.triples.push([subject, predicate, self.terms.intern(quad.object.as_ref())]);
    }

    fn index(&mut self) {
        let mut seen = FxHashSet::default();
        self.triples.retain(|triple| seen.insert(*triple));
        self.starts = vec![0; self.terms.len() + 1];
        self.triples.iter().for_each(|[subject, ..]| self.starts[*subject as usize] += 1);
        (1..self.starts.len()).for_each(|at| self.starts[at] += self.starts[at - 1]);
        for triple in self.triples.clone().into_iter().rev() {
            let start = &mut self.starts[triple[0] as usize];
            *start -= 1;
            self.triples[*start as usize] = triple;
        }
        for id in 0..self.terms.len() as TermId {
            let iri = self.terms.iri(id).unwrap_or_default();
            for (prefix, namespace) in PREFIXES {
                if let Some(local) = iri.strip_prefix(namespace) {
                    self.names.intern_parts(&[prefix, ":", local]);
                    self.named.push(id);
                }
            }
        }
    }

    /// Fails if readers were cut short.
    pub fn check_effort(&self) -> Fallible {
        match self.is_exhausted() {
            true => Err(Cause::EffortLimit(EFFORT_PER_STATEMENT)),
            false => Ok(()),
        }
    }

    fn is_exhausted(&self) -> bool {
        self.effort.get() / EFFORT_PER_STATEMENT > self.triples.len() + 1000
    }

    fn node(&self, id: TermId) -> Node<'_> {
        Node { document: self, id }
    }

    /// The term with a prefixed name such as `void:triples`, if the document uses it.
    fn named(&self, name: &str) -> Option<TermId> {
        self.names.find(name).map(|at| self.named[at as usize])
    }

    pub fn nodes(&self) -> impl Iterator<Item = Node<'_>> {
        (0..self.terms.len() as TermId).map(|id| self.node(id))
    }

    pub fn subjects(&self) -> impl Iterator<Item = Node<'_>> {
        self.nodes().filter(|node| !node.triples().is_empty())
    }

    /// The subject and object of every triple with a predicate.
    pub fn pairs(&self, predicate: &str) -> Vec<(Node<'_>, Node<'_>)> {
        let Some(predicate) = self.named(predicate) else { return Vec::new() };
        let triples = self.triples.iter().filter(|triple| triple[1] == predicate);
        triples.map(|&[subject, _, object]| (self.node(subject), self.node(object))).collect()
    }
}

impl<'d> Node<'d> {
    fn triples(self) -> &'d [[TermId; 3]] {
        let starts = &self.document.starts[self.id as usize..];
        let triples = &self.document.triples[starts[0] as usize..starts[1] as usize];
        self.document.effort.update(|effort| effort.saturating_add(triples.len()));
        if self.document.is_exhausted() { &[] } else { triples }
    }

    /// Each predicate with its object.
    pub fn statements(self) -> impl Iterator<Item = (Self, Self)> {
        self.triples()
            .iter()
            .map(move |&[_, predicate, object]| (self.document.node(predicate), self.document.node(object)))
    }

    pub fn all(self, predicate: &str) -> impl Iterator<Item = Self> + use<'d> {
        let predicate = self.document.named(predicate);
        self.statements().filter(move |(used, _)| Some(used.id) == predicate).map(|(_, object)| object)
    }

    pub fn one(self, predicate: &str) -> Option<Self> {
        self.all(predicate).next()
    }

    pub fn has(self, predicate: &str) -> bool {
        self.one(predicate).is_some()
    }

    pub fn is(self, name: &str) -> bool {
        self.document.named(name) == Some(self.id)
    }

    pub fn has_value(self, predicate: &str, name: &str) -> bool {
        self.all(predicate).any(|object| object.is(name))
    }

    /// The members of the RDF list that starts here. One that is broken or circular has none.
    pub fn list(self) -> Vec<Self> {
        let (mut members, mut cell) = (Vec::new(), self);
        let mut seen = FxHashSet::default();
        while !cell.is("rdf:nil") {
            match (cell.one("rdf:first"), cell.one("rdf:rest")) {
                (Some(member), Some(rest)) if seen.insert(cell.id) => {
                    members.push(member);
                    cell = rest;
                }
                _ => return Vec::new(),
            }
        }
        members
    }

    pub fn is_english(self) -> bool {
        self.document.terms.term(self.id).is_english()
    }

    pub fn iri(self) -> Option<&'d str> {
        self.document.terms.iri(self.id)
    }

    pub fn value(self) -> Option<Value> {
        self.document.terms.value(self.id)
    }

    /// A literal's text, or an IRI.
    pub fn text(self) -> Option<&'d str> {
        match self.document.terms.term(self.id) {
            Term::Literal { lexical: text, .. } | Term::Iri(text) => Some(text),
            Term::Blank | Term::Triple => None,
        }
    }

    pub fn string(self, predicate: &str) -> Option<String> {
        self.one(predicate)?.text().map(str::to_owned)
    }

    pub fn count(self, predicate: &str) -> Option<u64> {
        super::number::parse_count(self.one(predicate)?.text()?)
    }

    pub fn boolean(self, predicate: &str) -> Option<bool> {
        self.one(predicate)?.text().map(|text| text == "true" || text == "1")
    }

    pub fn flag(self, predicate: &str) -> bool {
        self.boolean(predicate) == Some(true)
    }
}
