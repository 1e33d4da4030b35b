//! Groups and their elements. Between two parts that were neighbours before, the user's own layout is copied.

use std::ops::Range;

use sparql_syntax::text::{LINE_ENDS, lines};

use super::Writer;
use super::source::unit_origin;
use super::statement::{Unit, units};
use super::term::fits_on_a_line;
use crate::model::{Element, ElementKind, ExpressionKind, Group};
use crate::scope::Vars;

/// How a changed group is laid out.
struct Layout {
    /// The indentation of the line with the opening brace: in the user's text, and now.
    was: String,
    outer: String,
    inner: String,
    /// The user's braces, with their content. Empty for a new group.
    place: Range<usize>,
    /// Where each of the user's units stood, if their layout still applies.
    originals: Vec<Range<usize>>,
}

impl Writer<'_> {
    /// Whether text with these variables may be copied.
    pub fn keeps_names(&self, vars: impl FnOnce() -> Vars) -> bool {
        self.renamed.is_empty() || !vars().mentioned.intersects(&self.renamed)
    }

    pub fn group(&mut self, group: &Group) {
        let source = self.source_of(group.origin);
        let original = source.and_then(|source| source.index.groups.get(&group.origin.range()).copied());
        if original == Some(group) && self.keeps_names(|| Vars::of_group(group)) {
            return self.copy(group.origin.range());
        }
        let was_inline = self.inline;
        let on_one_line = source.map(|source| !source.slice(group.origin).contains(LINE_ENDS));
        self.inline = self.source.is_none()
            || !self.has_comments_beside(group)
                && !has_notes(group)
                && match (on_one_line, original) {
                    (Some(true), Some(original)) => weight(group) <= weight(original) + 2 && !is_tall(group),
                    (Some(false), _) => false,
                    _ => weight(group) <= 2 || is_tiny_subquery(group),
                };
        let layout = self.layout(group, if on_one_line == Some(self.inline) { original } else { None });
        self.push("{");
        self.content(group, &layout);
        self.inline = was_inline;
    }

    /// Elements without braces, on one line.
    pub fn loose_elements(&mut self, elements: &[Element]) {
        let units = units(None, self.query, &self.renamed, elements);
        for (index, unit) in units.iter().enumerate() {
            if index > 0 {
                self.push(if needs_dot(units[index - 1]) { " . " } else { " " });
            }
            self.unit(*unit, false);
        }
    }

    fn has_comments_beside(&self, group: &Group) -> bool {
        // Those within the user's own braces go along with their layout.
        let is_newcomer = |element: &&Element| !group.origin.range().contains(&element.origin.range().start);
        let is_commented =
            |element: &Element| self.has_comments_above(element.origin) || self.is_followed_by_comment(element.origin);
        self.source.is_some_and(|source| !source.comments.is_empty())
            && group.elements.iter().filter(is_newcomer).any(is_commented)
    }

    fn layout(&self, group: &Group, original: Option<&Group>) -> Layout {
        let outer = self.indent();
        let place = group.origin.range();
        let source = self.source_of(group.origin);
        let was = source.map_or("", |source| source.line_indent(place.start));
        let mut originals: Vec<_> =
            original.iter().flat_map(|group| &group.elements).map(|e| unit_origin(e).range()).collect();
        originals.dedup();
        let step = source
            .and_then(|source| originals.iter().find_map(|unit| source.own_indent(unit.start))?.strip_prefix(was));
        let inner = step.map_or_else(|| self.deeper(&outer), |step| format!("{outer}{step}"));
        Layout { was: was.to_owned(), outer, inner, place, originals }
    }

    /// Writes everything after the opening brace.
    fn content(&mut self, group: &Group, layout: &Layout) {
        let units = units(self.source, self.query, &self.renamed, &group.elements);
        let number_of = |unit: Unit| {
            let place = unit_origin(&unit.elements[0]).range();
            let number = layout.originals.binary_search_by_key(&place.start, |original| original.start).ok()?;
            (layout.originals[number] == place && self.keeps_kind(unit)).then_some(number)
        };
        let numbers: Vec<_> = units.iter().map(|unit| number_of(*unit)).collect();
        let gap_before = |number: usize| {
            let start = number.checked_sub(1).map_or(layout.place.start + 1, |previous| layout.originals[previous].end);
            start..layout.originals.get(number).map_or(layout.place.end - 1, |unit| unit.start)
        };
        // The number of the user's unit that would follow what has been written.
        let mut expected = if layout.originals.is_empty() { None } else { Some(0) };
        for (index, (&unit, &number)) in units.iter().zip(&numbers).enumerate() {
            let origin = unit.elements[0].origin;
            if let Some(number) = number
                && Some(number) == expected
            {
                self.copy_shifted(gap_before(number), &layout.was, &layout.outer);
            } else {
                if let Some(previous) = index.checked_sub(1) {
                    self.end_unit(units[previous], true);
                    if number.is_some_and(|number| self.has_blank_line(gap_before(number))) {
                        self.line("");
                    }
                }
                self.homeless_comments(layout.place.start..origin.range().start.min(layout.place.end), &layout.inner);
                self.separate(&layout.inner);
                self.comments_above(
                    if number.is_some() { unit_origin(&unit.elements[0]) } else { origin },
                    &layout.inner,
                );
            }
            self.comments_of_definition(&unit.elements[0], &layout.inner);
            self.note(&unit.elements[0], &layout.inner);
            self.unit(unit, units.len() == 1);
            expected = number.map(|number| number + 1);
        }
        let is_homeless =
            |number: &usize| self.source.is_some_and(|s| layout.place.contains(&s.comments[*number].start));
        if expected == Some(layout.originals.len()) && !self.homeless.iter().any(is_homeless) {
            self.copy_shifted(gap_before(layout.originals.len()), &layout.was, &layout.outer);
        } else {
            if let Some(&last) = units.last() {
                self.end_unit(last, !self.inline);
            }
            if expected == Some(layout.originals.len()) {
                self.comments_in(gap_before(layout.originals.len()), &layout.inner);
            }
            self.homeless_comments(layout.place.clone(), &layout.inner);
            self.separate(&layout.outer);
        }
        self.push("}");
    }

    /// The comments above a named subquery go with it to the place of its `INCLUDE`.
    fn comments_of_definition(&mut self, element: &Element, indent: &str) {
        let (Some(source), ElementKind::Group(group)) = (self.source, &element.kind) else { return };
        if let Some(named) = source.query.named_subqueries.iter().find(|it| it.group.origin.same_place(group.origin)) {
            self.comments_above(named.origin, indent);
        }
    }

    /// The user's punctuation around a unit suits it only while it is a statement, or is not one, as before.
    fn keeps_kind(&self, unit: Unit) -> bool {
        let was_statement =
            |source: &super::Source| source.index.statements.contains_key(&unit_origin(&unit.elements[0]).range());
        self.source.is_some_and(was_statement) == unit.elements[0].as_triple().is_some()
    }

    fn has_blank_line(&self, gap: Range<usize>) -> bool {
        self.source.is_some_and(|source| {
            lines(&source.text[gap]).skip(1).any(|line| line.ends_with(LINE_ENDS) && line.trim().is_empty())
        })
    }

    fn end_unit(&mut self, unit: Unit, with_dot: bool) {
        self.push(if with_dot && needs_dot(unit) { " ." } else { "" });
        if let Some(last) = unit.elements.last() {
            self.comment_after(if unit.is_original_statement { unit_origin(last) } else { last.origin });
        }
    }

    fn unit(&mut self, unit: Unit, is_alone: bool) {
        let element = &unit.elements[0];
        match &element.kind {
            _ if unit.is_original_statement => self.copy(unit_origin(element).range()),
            ElementKind::Triple(_) => self.statement(unit.elements),
            ElementKind::Select(_) if !is_alone => self.group(&Group::new(vec![element.clone()])),
            ElementKind::Select(select) => self.select(select, false),
            _ => self.element(element),
        }
    }

    /// Writes an element that is neither a triple nor a subquery.
    pub fn element(&mut self, element: &Element) {
        if self.splice(element).is_some() {
            return;
        }
        let mut braced = |keyword, group| {
            self.push(keyword);
            self.group(group);
        };
        match &element.kind {
            ElementKind::Optional(group) => braced("OPTIONAL ", group),
            ElementKind::Minus(group) => braced("MINUS ", group),
            ElementKind::Lateral(group) => braced("LATERAL ", group),
            ElementKind::Group(group) => braced("", group),
            ElementKind::Union(branches) => {
                let indent = self.indent();
                for (index, branch) in branches.iter().enumerate() {
                    if index > 0 {
                        self.separate(&indent);
                        self.push("UNION");
                        self.separate(&indent);
                    }
                    self.group(branch);
                }
            }
            ElementKind::Graph { name: term, group } | ElementKind::Service { endpoint: term, group, .. } => {
                self.push(match element.kind {
                    ElementKind::Service { silent: true, .. } => "SERVICE SILENT ",
                    ElementKind::Service { .. } => "SERVICE ",
                    _ => "GRAPH ",
                });
                self.term(term);
                self.push(" ");
                self.group(group);
            }
            ElementKind::Filter(condition) if matches!(condition.kind, ExpressionKind::Exists { .. }) => {
                self.push("FILTER ");
                self.expression(condition);
            }
            ElementKind::Filter(condition) => {
                self.push("FILTER");
                self.bracketed(condition);
            }
            ElementKind::Bind { expression, var } => {
                self.push("BIND");
                self.named_expression(expression, *var);
            }
            ElementKind::Values(values) => self.values(values),
            ElementKind::Include(include) => self.push(&format!("INCLUDE %{}", include.name)),
            ElementKind::Hint(hint) => {
                self.iri(&hint.subject, false);
                self.push(" ");
                self.list(&hint.settings, " ; ", |writer, (name, value)| {
                    writer.iri(name, false);
                    writer.push(" ");
                    writer.term(value);
                });
            }
            ElementKind::Opaque(opaque) => self.push(&opaque.text),
            ElementKind::Triple(_) | ElementKind::Select(_) => self.loose_elements(std::slice::from_ref(element)),
        }
    }

    /// Copies an element in which nothing changed but, at most, the groups within.
    fn splice(&mut self, element: &Element) -> Option<()> {
        let source = self.source_of(element.origin)?;
        let original = *source.index.elements.get(&element.origin.range())?;
        let (mut old_groups, mut new_groups) = (Vec::new(), Vec::new());
        original.for_each_group(&mut |group| old_groups.push(group));
        element.for_each_group(&mut |group| new_groups.push(group));
        if old_groups.len() != new_groups.len() || shell(original) != shell(element) {
            return None;
        }
        let (was, now) = (source.line_indent(element.origin.range().start), self.indent());
        let mut start = element.origin.range().start;
        for (old, new) in old_groups.into_iter().zip(new_groups) {
            self.copy_shifted(start..old.origin.range().start, was, &now);
            self.group(new);
            start = old.origin.range().end;
        }
        self.copy_shifted(start..element.origin.range().end, was, &now);
        Some(())
    }
}

/// An element with its groups emptied.
fn shell(element: &Element) -> Element {
    let mut shell = element.clone();
    shell.for_each_group_mut(&mut |group| group.elements.clear());
    shell
}

fn needs_dot(unit: Unit) -> bool {
    matches!(unit.elements[0].kind, ElementKind::Triple(_) | ElementKind::Hint(_) | ElementKind::Opaque(_))
}

fn is_tiny_subquery(group: &Group) -> bool {
    group.as_select().is_some_and(|select| select.modifiers == Default::default() && weight(&select.pattern) == 1)
}

fn has_notes(group: &Group) -> bool {
    let mut found = false;
    group.walk(&mut |element| found |= element.note.is_some());
    found
}

/// Roughly how much room a group takes, in triples.
fn weight(group: &Group) -> usize {
    let mut weight = 0;
    group.walk(&mut |element| {
        weight += match &element.kind {
            ElementKind::Select(_) => 4,
            ElementKind::Values(values) if !fits_on_a_line(values) => 4,
            _ => 1,
        };
    });
    weight
}

/// Whether something new in the group will take several lines.
fn is_tall(group: &Group) -> bool {
    let mut found = false;
    group.walk(&mut |element| {
        found |=
            element.origin.is_none() && matches!(&element.kind, ElementKind::Values(values) if !fits_on_a_line(values));
        element.for_each_group(&mut |inner| found |= inner.origin.is_none() && weight(inner) > 2);
    });
    found
}
