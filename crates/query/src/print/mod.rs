//! Turns a changed model back into text. What did not change is copied from the user's text, and every comment survives.

mod expression;
mod group;
mod prepare;
mod prologue;
mod select;
mod source;
mod star;
mod statement;
mod strays;
mod term;
#[cfg(test)]
mod tests;
mod writer;

pub use prologue::declaration_text;
pub use source::Source;
pub use term::{iri_text, string_text};
use writer::Writer;

use crate::model::{Element, Expression, Query, Term};
use crate::scope::link_includes;

/// Finding each comment its home takes time in the square of their number.
const MOST_STRAYS: usize = 500;

impl Source<'_> {
    /// Makes `changed`, a changed copy of `previous`, into a query that further changes can start from. `previous` is
    /// this source's query, or one that was settled before.
    ///
    /// Where the change needs it, blank nodes become variables, `*` is spelled out so that the columns stay the same,
    /// `CONSTRUCT WHERE` gets its template, and a named subquery goes with its last `INCLUDE`. New nodes get their ids.
    pub fn settle(&self, previous: &Query, changed: &mut Query) {
        prepare::keep_short_construct_valid(previous, changed);
        prepare::drop_unused_subqueries(previous, changed);
        prepare::name_blank_nodes(self, changed);
        star::keep_columns(previous, changed, self.engine);
        changed.identify();
        link_includes(changed);
    }

    /// The text of `changed`, a copy of this source's query after one change, or after several that were settled.
    pub fn print(&self, mut changed: Query) -> String {
        self.settle(self.query, &mut changed);
        let renamed = prepare::named_blank_nodes(self, &changed);
        let write = |homeless| {
            let mut writer = Writer::new(Some(self), &changed);
            (writer.renamed, writer.homeless) = (renamed.clone(), homeless);
            writer.query();
            writer
        };
        let first = write(Vec::new());
        // Only a first pass can tell which comments lost the part that they stood beside.
        let unwritten = first.unwritten_comments();
        if unwritten.is_empty() {
            return first.finish();
        }
        let has_home =
            |number: &usize| unwritten.len() <= MOST_STRAYS && strays::home(self, *number, &first.copies).is_some();
        let second = write(unwritten.iter().copied().filter(|number| !has_home(number)).collect());
        let home = |number: usize| (number, strays::home(self, number, &second.copies).unwrap_or(0));
        let homes: Vec<(usize, usize)> = second.unwritten_comments().into_iter().map(home).collect();
        strays::insert(self, &second.finish(), &homes)
    }
}

/// A term as the user would write it in this query, for messages.
pub fn term_text(query: &Query, term: &Term) -> String {
    one_line(query, true, |writer| writer.term(term))
}

/// An expression on one line, with the query's prefixes, for messages.
pub fn expression_text(query: &Query, expression: &Expression) -> String {
    one_line(query, true, |writer| writer.expression(expression))
}

/// Elements on one line, with the query's prefixes, for messages.
pub fn elements_text(query: &Query, elements: &[Element]) -> String {
    one_line(query, true, |writer| writer.loose_elements(elements))
}

/// Elements on one line that need no prologue, for a query of our own. Blank nodes are written as variables.
pub fn standalone_text(query: &Query, elements: &[Element]) -> String {
    let mut named = query.clone();
    query.variables.iter().filter(|&var| query.variables.is_blank(var)).for_each(|var| named.variables.give_name(var));
    one_line(&named, false, |writer| writer.loose_elements(elements))
}

fn one_line(query: &Query, prefixed: bool, write: impl FnOnce(&mut Writer)) -> String {
    let mut writer = Writer::new(None, query);
    writer.prefixed = prefixed;
    write(&mut writer);
    writer.finish()
}
