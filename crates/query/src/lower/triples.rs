//! Spells out a statement's `;`, `,`, `[ ]` and `( )` as triples.

use sparql_syntax::{Kind, Node};

use super::{Lowering, origin};
use crate::model::vocabulary::{RDF_FIRST, RDF_NIL, RDF_REST};
use crate::model::{Element, ElementKind, Iri, Origin, Term, Triple, Verb};

/// The statement being spelled out, and the group's elements so far.
struct Statement<'e> {
    origin: Origin,
    elements: &'e mut Vec<Element>,
}

impl Statement<'_> {
    fn push(&mut self, subject: Term, verb: Verb, object: Term, start: usize, last: Node<'_>) {
        let is_nested = matches!(last.kind(), Kind::BlankNode | Kind::Collection) && has_triples(last);
        let end = if is_nested { last.range().start + 1 } else { last.range().end };
        let triple = Triple { subject, verb, object, statement: self.origin };
        self.elements.push(Element::at(Origin::new(start..end), ElementKind::Triple(triple)));
    }
}

fn has_triples(node: Node<'_>) -> bool {
    node.children().nth(2).is_some()
}

impl<'a> Lowering<'a> {
    /// Adds a statement's triples, or nothing if the model cannot hold them all.
    pub(super) fn statement(&mut self, node: Node<'a>, elements: &mut Vec<Element>) -> Option<()> {
        let count = elements.len();
        let mut statement = Statement { origin: origin(node), elements };
        let complete = self.spell_out(node, &mut statement);
        if complete.is_none() {
            elements.truncate(count);
        }
        complete
    }

    fn spell_out(&mut self, node: Node<'a>, statement: &mut Statement<'_>) -> Option<()> {
        let first = node.children().next()?;
        let subject = self.graph_node(first)?;
        let count = statement.elements.len();
        self.nested_triples(first, &subject, statement)?;
        let start = (statement.elements.len() == count).then_some(node.range().start);
        self.properties(node, &subject, start, statement)
    }

    /// `start` is where the first triple's own stretch begins, if that is before its predicate.
    fn properties(
        &mut self,
        parent: Node<'a>,
        subject: &Term,
        mut start: Option<usize>,
        statement: &mut Statement<'_>,
    ) -> Option<()> {
        for property in parent.children().filter(|it| it.kind() == Kind::Property) {
            let mut parts = property.children().filter(|it| it.kind() != Kind::Comma);
            let verb = self.verb(parts.next()?)?;
            start.get_or_insert(property.range().start);
            for part in parts {
                let object = self.graph_node(part)?;
                statement.push(
                    subject.clone(),
                    verb.clone(),
                    object.clone(),
                    start.take().unwrap_or(part.range().start),
                    part,
                );
                self.nested_triples(part, &object, statement)?;
            }
        }
        Some(())
    }

    /// The term that stands for a subject or an object.
    fn graph_node(&mut self, node: Node<'a>) -> Option<Term> {
        match node.kind() {
            Kind::Collection if !has_triples(node) => Some(Term::Iri(Iri::new(RDF_NIL))),
            Kind::Collection | Kind::BlankNode => Some(Term::Var(self.variables.bracketed_blank(origin(node)))),
            _ => self.term(node),
        }
    }

    fn nested_triples(&mut self, node: Node<'a>, term: &Term, statement: &mut Statement<'_>) -> Option<()> {
        match node.kind() {
            Kind::BlankNode => self.properties(node, term, None, statement),
            Kind::Collection => self.cells(node, term.clone(), statement),
            _ => Some(()),
        }
    }

    /// A cell's `rdf:first` stands at its member, and its `rdf:rest` at the next member or the closing bracket.
    fn cells(&mut self, collection: Node<'a>, mut cell: Term, statement: &mut Statement<'_>) -> Option<()> {
        for (member, next) in collection.children().skip(1).zip(collection.children().skip(2)) {
            let value = self.graph_node(member)?;
            statement.push(cell.clone(), Verb::Iri(Iri::new(RDF_FIRST)), value.clone(), member.range().start, member);
            self.nested_triples(member, &value, statement)?;
            let rest = match next.kind() {
                Kind::RParen => Term::Iri(Iri::new(RDF_NIL)),
                _ => Term::Var(self.variables.anonymous_blank()),
            };
            statement.push(cell, Verb::Iri(Iri::new(RDF_REST)), rest.clone(), next.range().start, next);
            cell = rest;
        }
        Some(())
    }
}
