//! Triples as statements: the only place that knows of `;`, `,` and `[ ]`.

use std::ops::Range;

use sparql_syntax::text::lines;

use super::{Source, Writer};
use crate::model::{Element, Origin, Query, Term, VarKind, VarSet, Verb};
use crate::scope::Vars;

/// Elements that are written together: the triples of one statement, or any other element alone.
#[derive(Clone, Copy)]
pub(super) struct Unit<'e> {
    pub elements: &'e [Element],
    /// Whether it is a whole statement of the user's, unchanged.
    pub is_original_statement: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Position {
    Subject,
    Object,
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
        if self.patch(elements).is_some() {
            return;
        }
        let outer = self.indent();
        // Where the user's statement stood on one line, so does this one.
        let layout = self.source_of(first.statement).map(|source| {
            let second_line = lines(source.slice(first.statement)).nth(1)?;
            let indent = &second_line[..second_line.len() - second_line.trim_start_matches([' ', '\t']).len()];
            let step = indent.strip_prefix(source.line_indent(first.statement.range().start));
            Some(step.map_or_else(|| self.deeper(&outer), |step| format!("{outer}{step}")))
        });
        let continuation = if self.inline { None } else { layout.unwrap_or_else(|| Some(self.deeper(&outer))) };
        let mut rest = elements;
        match self.untouched_brackets(&first.subject, Position::Subject, elements) {
            Some((place, count)) => {
                self.copy(place);
                rest = &elements[count..];
            }
            None => self.term(&first.subject),
        }
        if !rest.is_empty() {
            self.push(" ");
            self.properties(rest, continuation.as_deref());
        }
    }

    /// Copies a statement of the user's in which only named variables as objects gave way to other terms.
    fn patch(&mut self, elements: &[Element]) -> Option<()> {
        let place = elements.first()?.as_triple()?.statement;
        let source = self.source_of(place)?;
        let originals = source.index.statements.get(&place.range()).filter(|it| it.len() == elements.len())?;
        let mut patches = Vec::new();
        for (old, new) in originals.iter().zip(elements) {
            let (before, after) = (old.as_triple()?, new.as_triple()?);
            if (&before.subject, &before.verb) != (&after.subject, &after.verb)
                || before.vars().intersects(&self.renamed)
            {
                return None;
            }
            if before.object != after.object {
                let variables = &self.query.variables;
                let name = variables.name(before.object.as_var().filter(|var| !variables.is_blank(*var))?);
                let end = old.origin.range().end;
                // A collection's triples do not end with their objects.
                if !source.text[..end].ends_with(name)
                    || after.object.as_var().is_some_and(|var| variables.is_blank(var))
                {
                    return None;
                }
                patches.push((end - name.len() - 1..end, &after.object));
            }
        }
        let (was, now, mut start) = (source.line_indent(place.range().start), self.indent(), place.range().start);
        for (range, term) in patches {
            self.copy_shifted(start..range.start, was, &now);
            self.term(term);
            start = range.end;
        }
        self.copy_shifted(start..place.range().end, was, &now);
        Some(())
    }

    /// Writes the leading triples that share a subject, with their nested nodes, and says how many that took.
    fn properties(&mut self, elements: &[Element], continuation: Option<&str>) -> usize {
        let (mut index, mut previous) = (0, None::<(&Verb, Origin)>);
        let subject = elements.first().and_then(Element::as_triple).map(|triple| &triple.subject);
        let indent = continuation.map_or_else(|| self.deeper(&self.indent()), str::to_owned);
        while let Some(element) = elements.get(index)
            && let Some(triple) = element.as_triple()
            && Some(&triple.subject) == subject
        {
            let same_verb = previous.is_some_and(|(verb, _)| *verb == triple.verb);
            if let Some((_, end)) = previous {
                self.push(if same_verb { "," } else { " ;" });
                let is_line_ended = self.comment_after(end);
                if continuation.is_some() && !same_verb || is_line_ended || self.has_comments_above(element.origin) {
                    self.line(&indent);
                } else {
                    self.push(" ");
                }
            }
            self.comments_above(element.origin, &indent);
            if !same_verb {
                self.verb(&triple.verb);
                self.push(" ");
            }
            let (end, nested) = self.object(element, &triple.object, &elements[index + 1..]);
            previous = Some((&triple.verb, end));
            index += 1 + nested;
        }
        index
    }

    /// Writes an object, with those of the following triples that describe it. Returns where the user's text of it
    /// ends, and how many triples it took.
    fn object(&mut self, element: &Element, object: &Term, following: &[Element]) -> (Origin, usize) {
        if let Some((place, count)) = self.untouched_brackets(object, Position::Object, following) {
            self.copy(place.clone());
            return (Origin::new(place), count);
        }
        let described = following.first().and_then(Element::as_triple).map(|next| &next.subject);
        if !is_anonymous(self.query, object) || described != Some(object) {
            self.term(object);
            return (element.origin, 0);
        }
        self.push("[ ");
        let count = self.properties(following, None);
        self.push(" ]");
        (following[count - 1].origin, count)
    }

    /// Where the user's `[ ]` or `( )` for this node stands and how many triples it holds, if those come next in
    /// `following`, unchanged and with no more about its nodes after them.
    fn untouched_brackets(
        &self,
        node: &Term,
        position: Position,
        following: &[Element],
    ) -> Option<(Range<usize>, usize)> {
        if !is_anonymous(self.query, node) {
            return None;
        }
        let place = self.query.variables.brackets(node.as_var()?);
        let triples = &self.source_of(place)?.index.triples;
        let place = place.range();
        let first = triples.partition_point(|triple| triple.origin.range().start <= place.start);
        let within = &triples[first..triples.partition_point(|triple| triple.origin.range().start < place.end)];
        let (same, after) = following.split_at_checked(within.len())?;
        let is_unchanged = within.iter().copied().eq(same) && self.keeps_names(|| Vars::of_elements(same));
        // Once the brackets are closed, nothing more can be said of the nodes within.
        let inner: VarSet = same.iter().filter_map(|it| it.as_triple()?.object.as_var()).collect();
        let is_closed = |subject: &Term| {
            subject.as_var().is_some_and(|var| inner.contains(var)) || position == Position::Object && subject == node
        };
        let goes_on = after
            .iter()
            .filter_map(Element::as_triple)
            .any(|later| is_anonymous(self.query, &later.subject) && is_closed(&later.subject));
        (is_unchanged && !within.is_empty() && !goes_on).then_some((place, within.len()))
    }
}
