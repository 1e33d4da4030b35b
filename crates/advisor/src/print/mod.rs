//! Turns a changed model back into text. What did not change is copied from the user's text, and every comment survives.

mod expression;
mod group;
mod prepare;
mod select;
mod source;
mod star;
mod statement;
mod term;
#[cfg(test)]
mod tests;
mod writer;

pub use source::Source;
pub use term::{iri_text, string_text};
use writer::Writer;

use crate::model::{Element, Expression, Query, Term};

impl Source<'_> {
    /// The text of `changed`, a changed copy of this source's query.
    ///
    /// Where the change needs it, blank nodes become variables, `*` is spelled out so that the columns stay the same,
    /// and `CONSTRUCT WHERE` gets its template.
    pub fn print(&self, mut changed: Query) -> String {
        prepare::keep_short_construct_valid(self.query, &mut changed);
        let renamed = prepare::name_blank_nodes(self, &mut changed);
        star::keep_columns(self.query, &mut changed, self.engine);

        let write = |homeless| {
            let mut writer = Writer::new(Some(self), &changed);
            (writer.renamed, writer.homeless) = (renamed.clone(), homeless);
            writer.query();
            writer
        };
        let first = write(Vec::new());
        // Only a first pass can tell which comments lost the part that they stood beside.
        let homeless = first.unwritten_comments();
        if homeless.is_empty() { first.finish() } else { write(homeless).finish() }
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
