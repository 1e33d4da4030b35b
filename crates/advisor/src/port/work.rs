//! A translation under way.

use sparql_estimate::Context;
use sparql_query::model::{Column, Element, ElementKind, Group, Head, Origin, Prefix, Query, Term, Var, Variables};
use sparql_query::scope::Vars;
use sparql_stores::Engine;

use super::Destination;

/// The query service's editor puts the user's language in its place. To an endpoint it is a language of no label.
pub const AUTOMATIC_LANGUAGE: &str = "[AUTO_LANGUAGE]";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Weight {
    /// The target lacks something, and it was translated.
    Change,
    /// The answers may differ.
    Caution,
    /// It could not be translated.
    Problem,
}

#[derive(Clone, Debug)]
pub struct Note {
    pub weight: Weight,
    pub origin: Origin,
    pub message: String,
    pub explanation: String,
    /// It is about a store's own syntax, which the parser knows too.
    pub is_spelling: bool,
}

impl Note {
    pub fn new(weight: Weight, origin: Origin, message: impl Into<String>, explanation: impl Into<String>) -> Self {
        Self { weight, origin, message: message.into(), explanation: explanation.into(), is_spelling: false }
    }
}

pub struct Work<'a> {
    pub query: Query,
    pub from: Engine,
    pub to: &'a Destination,
    pub notes: Vec<Note>,
}

impl<'a> Work<'a> {
    pub fn new(query: Query, from: Engine, to: &'a Destination) -> Self {
        Self { query, from, to, notes: Vec::new() }
    }

    /// The target's name, to start a sentence with.
    pub fn target(&self) -> &'static str {
        self.to.store.map_or("Standard SPARQL", Engine::title)
    }

    pub fn note(&mut self, weight: Weight, origin: Origin, message: impl Into<String>, explanation: impl Into<String>) {
        self.add(Note::new(weight, origin, message, explanation));
    }

    /// Adds a note, unless a copy of the same part has made it already.
    pub fn add(&mut self, note: Note) {
        let is_same = |known: &Note| {
            known.message == note.message && (note.weight != Weight::Problem || known.origin.same_place(note.origin))
        };
        if !self.notes.iter().any(is_same) {
            self.notes.push(note);
        }
    }

    /// Changes each group that the user's own store evaluates, innermost first.
    pub fn change_groups(&mut self, change: fn(&mut Self, &mut Group)) {
        let mut query = self.query.clone();
        query.for_each_group_mut(&mut |group| walk_local_groups(group, &mut |group| change(self, group)));
        (self.query.body, self.query.named_subqueries) = (query.body, query.named_subqueries);
    }

    pub fn heed_language(&mut self, origin: Origin, fate: &str) {
        let explanation = "Only the query service's own editor fills it in. Name a language for it, if you want one.";
        self.note(Weight::Caution, origin, format!("{AUTOMATIC_LANGUAGE} {fate}"), explanation);
    }

    /// The ported query follows the standard, where the original's store may not have.
    pub fn heed_departures(&mut self, original: &Context) {
        if self.to.store.is_some_and(|target| target.stand_in() == self.from.stand_in()) {
            return;
        }
        for shape in original.census().shapes_of(self.from) {
            self.note(
                Weight::Caution,
                original.query.body.head_origin,
                format!("{} is unreliable on {}", self.from.stand_in().title(), shape.description()),
                "The original has that shape. The ported query means what the standard says, so compare the answers.",
            );
        }
    }
}

fn walk_local_groups(group: &mut Group, visit: &mut dyn FnMut(&mut Group)) {
    for element in group.elements.iter_mut().filter(|element| !is_service(element)) {
        element.for_each_group_mut(&mut |inner| walk_local_groups(inner, visit));
    }
    visit(group);
}

/// Gives a variable another name. A `*` that passed it on is spelled out, or the printer would keep its old columns.
pub fn rename(element: &mut Element, var: Var, new: Var, variables: &Variables) {
    element.walk_mut(&mut |inner| {
        let ElementKind::Select(select) = &mut inner.kind else { return };
        let shown = Vars::of_select(select).possible;
        if let Head::Select { columns, .. } = &mut select.head
            && columns.is_empty()
            && shown.contains(var)
        {
            columns.extend(shown.iter().filter(|&it| !variables.is_blank(it)).map(Column::from));
        }
    });
    element.replace(var, &Term::Var(new));
}

pub fn is_service(element: &Element) -> bool {
    matches!(element.kind, ElementKind::Service { .. })
}

/// Lets the printer use the prefixes that the query's store predeclares. Those that it does use are declared later.
pub fn know_prefixes(query: &mut Query, store: Engine) {
    for (name, namespace) in store.store().dialect.predeclared() {
        if query.prefixes.iter().all(|prefix| &*prefix.name != name) {
            query.prefixes.push(Prefix { name: name.into(), namespace: namespace.into(), origin: Origin::NONE });
        }
    }
}
