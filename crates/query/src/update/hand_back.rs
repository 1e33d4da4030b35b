//! Puts the pattern of a rewritten query back into its operation.

use std::ops::Range;

use sparql_syntax::text::{LINE_ENDS, line_break};
use sparql_syntax::{Edit, Kind, Parse};

use super::Reading;
use crate::lower;
use crate::model::{ElementKind, Group};

impl Reading<'_> {
    /// The edits to the request, in order, for a rewrite of [`Reading::query`] that fits its frame.
    pub fn edits(&self, rewritten: &str) -> Option<Vec<Edit>> {
        let [old, new] = [&self.query, rewritten].map(|text| lower::parse(text, &self.options).ok());
        let (old, new) = (old?, new?);
        let pattern = self.pattern_of(&new)?;
        if rewritten[pattern.clone()] == self.request[self.pattern.clone()] {
            return Some(Vec::new());
        }
        let mut added = around(rewritten, &new, &pattern);
        for known in around(&self.query, &old, &self.pattern_of(&old)?) {
            if let Some(at) = added.iter().position(|line| *line == known) {
                added.remove(at);
            }
        }
        let mut edits: Vec<Edit> = added.into_iter().map(|line| self.addition(line)).collect();
        edits.sort_by_key(|edit| edit.range.start);
        if let Some(gap) = self.missing_template.clone().filter(|_| !self.is_reordering(rewritten)) {
            let text = format!(" {}{}", &self.request[self.pattern.clone()], self.gap_before_where(&gap));
            edits.push(Edit { range: gap, text });
        }
        edits.push(Edit { range: self.pattern.clone(), text: rewritten[pattern].to_owned() });
        Some(edits)
    }

    /// The whole request with such a rewrite.
    pub fn hand_back(&self, rewritten: &str) -> Option<String> {
        Some(apply(self.request, self.edits(rewritten)?))
    }

    fn pattern_of(&self, parse: &Parse) -> Option<Range<usize>> {
        let pattern = parse.query()?.pattern()?;
        Some(if self.is_in_graph { pattern.child(Kind::Graph)?.child(Kind::Group)? } else { pattern }.range())
    }

    /// A new declaration joins the others, and a comment that has lost its place goes above the operation.
    fn addition(&self, line: &str) -> Edit {
        let line_break = line_break(self.request);
        let at = if line.starts_with('#') { self.operation.start } else { self.prologue_end };
        let is_after_word = self.request[..at].ends_with(['>', '"', '\'']);
        let text = if is_after_word { format!("{line_break}{line}") } else { format!("{line}{line_break}") };
        let ends_comment = if is_after_word && line.starts_with('#') { line_break } else { "" };
        Edit { range: at..at, text: text + ends_comment }
    }

    /// WHERE gets a line of its own after a template of several lines.
    fn gap_before_where(&self, gap: &Range<usize>) -> String {
        let own = &self.request[gap.clone()];
        if own.contains(LINE_ENDS) || !self.request[self.pattern.clone()].contains(LINE_ENDS) {
            return own.to_owned();
        }
        let line = self.request[..gap.start].rsplit(LINE_ENDS).next().unwrap_or_default();
        line_break(self.request).chars().chain(line.chars().take_while(|c| matches!(c, ' ' | '\t'))).collect()
    }

    /// Whether the new pattern has the very quads of the old, so that it can still be its own template.
    fn is_reordering(&self, rewritten: &str) -> bool {
        let pattern = |text: &str| Some(lower::read(text, &self.options).ok()?.query?.body.pattern);
        // The head names every variable, so that both texts number them alike.
        pattern(&self.query).zip(pattern(rewritten)).is_some_and(|(old, new)| has_same_quads(&old, &new))
    }
}

fn has_same_quads(old: &Group, new: &Group) -> bool {
    let is_same = |one: &ElementKind, other: &ElementKind| match (one, other) {
        (ElementKind::Graph { name, group }, ElementKind::Graph { name: other_name, group: other_group }) => {
            name == other_name && has_same_quads(group, other_group)
        }
        _ => one == other,
    };
    let is_within = |part: &Group, whole: &Group| {
        part.elements.iter().all(|a| whole.elements.iter().any(|b| is_same(&a.kind, &b.kind)))
    };
    is_within(old, new) && is_within(new, old)
}

/// The prefix declarations and the comments that stand outside the pattern.
fn around<'t>(text: &'t str, parse: &Parse, pattern: &Range<usize>) -> Vec<&'t str> {
    let declarations = parse.root().children().filter(|it| it.kind() == Kind::PrefixDecl).map(|it| it.range());
    let comments = parse.comments.iter().filter(|comment| !pattern.contains(&comment.start)).cloned();
    declarations.chain(comments).map(|range| text[range].trim_end()).collect()
}

/// The request with the edits of any of its operations. A declaration that several need is added once.
pub fn apply(request: &str, mut edits: Vec<Edit>) -> String {
    edits.sort_by_key(|edit| edit.range.start);
    let (mut text, mut end) = (String::new(), 0);
    for (index, edit) in edits.iter().enumerate() {
        if !edits[..index].contains(edit) {
            text.extend([&request[end..edit.range.start], &edit.text]);
            end = edit.range.end;
        }
    }
    text + &request[end..]
}
