//! What stands around the form of the outermost query: pragmas, prefixes, the dataset and named subqueries.

use super::{Source, Writer, iri_text};
use crate::model::{NamedSubquery, Prefix};

/// `PREFIX name: <namespace>`
pub fn declaration_text(prefix: &Prefix) -> String {
    format!("PREFIX {}: {}", prefix.name, iri_text(&prefix.namespace))
}

/// Whether the store predeclares this prefix, and the user's text relies on that for others.
fn goes_without_saying(source: &Source, prefix: &Prefix) -> bool {
    let is_predeclared = |engine: sparql_stores::Engine| {
        engine.store().dialect.predeclared().any(|own| own == (&*prefix.name, &*prefix.namespace))
    };
    source.engine.is_some_and(is_predeclared) && source.query.prefixes.iter().any(|used| used.origin.is_none())
}

impl Writer<'_> {
    /// Writes all before the form's keyword, with the pragmas and prefixes that a change has added.
    pub fn prologue(&mut self, source: &Source) {
        let (query, end) = (self.query, source.query.body.origin.range().start);
        // Virtuoso takes a pragma only before the first prefix.
        let declarations = query.prefixes.iter().map(|prefix| prefix.origin).filter(|origin| !origin.is_none());
        let pragmas = query.pragmas.iter().filter(|pragma| pragma.origin.is_none());
        let top = source.text.len() - source.text.trim_start_matches('\u{FEFF}').len();
        self.copy(0..top);
        for pragma in pragmas {
            self.push(&format!("DEFINE {} {}", pragma.name, pragma.value));
            self.push(&pragma.note.map_or(String::new(), |note| format!(" # {note}")));
            self.line("");
        }
        let last_declaration = declarations.map(|origin| origin.range().end).max();
        let split = last_declaration.unwrap_or(top);
        self.copy_shifted(top..split, "", "");
        for prefix in query
            .prefixes
            .iter()
            .filter(|prefix| !source.query.prefixes.contains(prefix) && !goes_without_saying(source, prefix))
        {
            if last_declaration.is_some() {
                self.line("");
            }
            self.push(&declaration_text(prefix));
            if last_declaration.is_none() {
                self.line("");
            }
        }
        self.copy_shifted(split..end, "", "");
    }

    /// Whether the same dataset and named subqueries stand between the head and the pattern as in the user's text.
    pub fn keeps_clauses(&self, source: &Source) -> bool {
        let (old, new) = (&source.query.named_subqueries, &self.query.named_subqueries);
        source.query.dataset == self.query.dataset
            && old.len() == new.len()
            && old.iter().zip(new).all(|(old, new)| old.origin.same_place(new.origin))
    }

    /// Copies the text from `start` to the end of the last named subquery, with their groups as they are now.
    /// Returns where it stopped.
    pub fn splice_named_subqueries(&mut self, source: &Source, mut start: usize) -> usize {
        for (old, new) in source.query.named_subqueries.iter().zip(&self.query.named_subqueries) {
            self.copy_shifted(start..old.group.origin.range().start, "", "");
            self.group(&new.group);
            start = old.group.origin.range().end;
        }
        start
    }

    /// Writes the dataset and the named subqueries anew, and then `WHERE`.
    pub fn clauses_and_where(&mut self, indent: &str) {
        let query = self.query;
        for clause in &query.dataset {
            self.separate(indent);
            self.comments_above(clause.origin, indent);
            self.push(if clause.named { "FROM NAMED " } else { "FROM " });
            self.iri(&clause.graph, false);
            self.comment_after(clause.origin);
        }
        for named in &query.named_subqueries {
            self.named_subquery(named, indent);
        }
        if !query.named_subqueries.is_empty() {
            self.line(indent);
        } else if query.dataset.is_empty() {
            self.push(" ");
        } else {
            self.separate(indent);
        }
        self.push("WHERE ");
    }

    fn named_subquery(&mut self, named: &NamedSubquery, indent: &str) {
        self.line(indent);
        self.comments_above(named.origin, indent);
        self.push("WITH ");
        self.group(&named.group);
        self.push(&format!(" AS %{}", named.name));
        self.comment_after(named.origin);
    }
}
