//! Triples as statements: the only place that knows of `;`, `,` and `[ ]`.

use sparql_syntax::text::lines;

use super::{Source, Writer};
use crate::model::{Element, Query, Term, VarKind, VarSet};

/// Elements that are written together: the triples of one statement, or any other element alone.
#[derive(Clone, Copy)]
pub(super) struct Unit<'e> {
    pub elements: &'e [Element],
    /// Whether it is a whole statement of the user's, unchanged.
    pub is_original_statement: bool,
}

pub(super) fn is_anonymous(query: &Query, term: &Term) -> bool {
    term.as_var().is_some_and(|var| query.variables.kind(var) == VarKind::AnonymousBlank)
}

pub(super) fn units<'e>(
    source: Option<&Source>,
    query: &Query,
    renamed: &VarSet,
    mut elements: &'e [Element],
) -> Vec<Unit<'e>> {
    let original_length = |elements: &[Element]| {
        let statement = elements.first()?.as_triple()?.statement;
        let original = *source?.index.statements.get(&statement.range())?;
        let keeps_names =
            original.iter().filter_map(Element::as_triple).all(|triple| !triple.vars().intersects(renamed));
        (elements.starts_with(original) && keeps_names).then_some(original.len())
    };
    let mut units = Vec::new();
    while !elements.is_empty() {
        let original = original_length(elements);
        let length = original.unwrap_or_else(|| new_length(query, elements, &|rest| original_length(rest).is_some()));
        units.push(Unit { elements: &elements[..length], is_original_statement: original.is_some() });
        elements = &elements[length..];
    }
    units
}

/// How many of the first elements can share one new statement. Triples that the user wrote apart stay apart.
fn new_length(query: &Query, elements: &[Element], starts_original: &dyn Fn(&[Element]) -> bool) -> usize {
    let Some(first) = elements[0].as_triple() else { return 1 };
    let mut open = vec![&first.subject];
    let continues = |&index: &usize| {
        let Some(triple) = elements[index].as_triple() else { return false };
        let together = index == 0
            || triple.statement.is_none()
            || triple.statement.same_place(first.statement)
            || is_anonymous(query, &triple.subject);
        let Some(depth) = open.iter().rposition(|subject| **subject == triple.subject) else { return false };
        open.truncate(depth + 1);
        open.extend(Some(&triple.object).filter(|object| is_anonymous(query, object)));
        together && (index == 0 || !starts_original(&elements[index..]))
    };
    (0..elements.len()).take_while(continues).count()
}

impl Writer<'_> {
    /// Writes one new statement, without its final `.`.
    pub fn statement(&mut self, elements: &[Element]) {
        let Some(first) = elements.first().and_then(Element::as_triple) else { return };
        let outer = self.indent();
        // Where the user's statement stood on one line, so does this one.
        let layout = self.source_of(first.statement).map(|source| {
            let second_line = lines(source.slice(first.statement)).nth(1)?;
            let indent = &second_line[..second_line.len() - second_line.trim_start_matches([' ', '\t']).len()];
            let step = indent.strip_prefix(source.line_indent(first.statement.range().start));
            Some(step.map_or_else(|| self.deeper(&outer), |step| format!("{outer}{step}")))
        });
        let continuation = layout.unwrap_or_else(|| Some(self.deeper(&outer))).filter(|_| !self.inline);
        self.term(&first.subject);
        self.push(" ");
        self.properties(elements, continuation.as_deref());
    }

    /// Writes the leading triples that share a subject, with their nested nodes, and says how many that took.
    fn properties(&mut self, elements: &[Element], continuation: Option<&str>) -> usize {
        let (mut index, mut previous) = (0, None::<&Element>);
        let subject = elements.first().and_then(Element::as_triple).map(|triple| &triple.subject);
        while let Some(triple) =
            elements.get(index).and_then(Element::as_triple).filter(|t| Some(&t.subject) == subject)
        {
            let same_verb = previous.and_then(Element::as_triple).is_some_and(|last| last.verb == triple.verb);
            if let Some(previous) = previous {
                self.push(if same_verb { "," } else { " ;" });
                self.comment_after(previous.origin);
                match continuation.filter(|_| !same_verb) {
                    Some(indent) => {
                        self.line(indent);
                        self.comments_above(elements[index].origin, indent);
                    }
                    None => self.push(" "),
                }
            }
            if !same_verb {
                self.verb(&triple.verb);
                self.push(" ");
            }
            previous = Some(&elements[index]);
            index += 1;
            let describes_object = elements.get(index).and_then(Element::as_triple).map(|next| &next.subject);
            if is_anonymous(self.query, &triple.object) && describes_object == Some(&triple.object) {
                self.push("[ ");
                index += self.properties(&elements[index..], None);
                self.push(" ]");
            } else {
                self.term(&triple.object);
            }
        }
        index
    }
}
