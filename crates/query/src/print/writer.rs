//! The output so far: lines, indentation, and which comments have been written.

use std::ops::Range;

use sparql_syntax::text::{LINE_ENDS, lines};

use super::source::{Source, last_line_indent};
use super::strays::Copied;
use crate::model::{Element, Origin, Query, VarSet};

pub(super) struct Writer<'a> {
    /// Without a source, everything is written anew on one line.
    pub source: Option<&'a Source<'a>>,
    pub query: &'a Query,
    /// Whether IRIs may use the query's prefixes.
    pub prefixed: bool,
    /// Whether new text stays on the current line.
    pub inline: bool,
    /// Blank nodes that became variables. Text that holds one cannot be copied.
    pub renamed: VarSet,
    /// Comments that no surviving part carries along, by number.
    pub homeless: Vec<usize>,
    pub copies: Vec<Copied>,
    out: String,
    written: Vec<bool>,
    /// Where the output ended after the last comment, to keep text off that line.
    comment_end: Option<usize>,
    /// Where in the user's text the output has got to, if it ends with a copy.
    copied_to: Option<usize>,
}

impl<'a> Writer<'a> {
    pub fn new(source: Option<&'a Source<'a>>, query: &'a Query) -> Self {
        Self {
            source,
            query,
            prefixed: true,
            inline: source.is_none(),
            renamed: VarSet::new(),
            homeless: Vec::new(),
            copies: Vec::new(),
            out: String::with_capacity(source.map_or(64, |source| source.text.len() + 64)),
            written: vec![false; source.map_or(0, |source| source.comments.len())],
            comment_end: None,
            copied_to: None,
        }
    }

    pub fn finish(self) -> String {
        self.out
    }

    pub fn unwritten_comments(&self) -> Vec<usize> {
        (0..self.written.len()).filter(|&number| !self.written[number]).collect()
    }

    pub fn push(&mut self, text: &str) {
        if !text.is_empty() && self.copied_to.take().is_some() {
            self.keep_apart(text);
        }
        self.append(text);
    }

    /// Adds a space if `next` would run into the output's last token, as `.OPTIONAL` does after `:c` but not `?c`.
    fn keep_apart(&mut self, next: &str) {
        let is_name_part = |c: char| c.is_alphanumeric() || !c.is_ascii() || "_-:%".contains(c);
        let is_quote = |c: char| "\"'".contains(c);
        if self.out.trim_end_matches('.').ends_with(is_name_part)
            && next.trim_start_matches('.').starts_with(is_name_part)
            || self.out.ends_with(is_quote) && next.starts_with(is_quote)
            // Blazegraph reads `1.` as a decimal.
            || next.starts_with('.') && self.out.rsplit(char::is_whitespace).next().is_some_and(|last| last.parse::<i64>().is_ok())
        {
            self.append(" ");
        }
    }

    fn append(&mut self, mut text: &str) {
        if self.comment_end == Some(self.out.len()) && !text.is_empty() && !text.starts_with(LINE_ENDS) {
            self.line(&self.indent());
            text = text.trim_start_matches([' ', '\t']);
        }
        self.out.push_str(text);
    }

    /// Starts a new line.
    pub fn line(&mut self, indent: &str) {
        self.out.truncate(self.out.trim_end_matches([' ', '\t']).len().max(self.comment_end.unwrap_or(0)));
        self.out.push_str(self.source.map_or("\n", |source| source.index.newline));
        self.out.push_str(indent);
    }

    /// A space when writing inline, else a new line.
    pub fn separate(&mut self, indent: &str) {
        if self.inline { self.push(" ") } else { self.line(indent) }
    }

    /// The indentation of the current line.
    pub fn indent(&self) -> String {
        if self.source.is_some() { last_line_indent(&self.out).to_owned() } else { String::new() }
    }

    pub fn deeper(&self, indent: &str) -> String {
        format!("{indent}{}", self.source.map_or("", |source| source.index.indent))
    }

    /// The source, if `origin` is a place in it.
    pub fn source_of(&self, origin: Origin) -> Option<&'a Source<'a>> {
        if origin.is_none() { None } else { self.source }
    }

    /// Copies the user's text, shifting its later lines as far as its first has moved.
    pub fn copy(&mut self, range: Range<usize>) {
        let Some(source) = self.source else { return };
        let start = self.out.len();
        if source.text[range.clone()].contains(LINE_ENDS) {
            self.copy_shifted(range.clone(), source.line_indent(range.start), &self.indent());
        } else {
            self.copy_shifted(range.clone(), "", "");
        }
        self.note_copy(range, start);
    }

    /// Notes that the output from `start` on is this part of the user's text.
    fn note_copy(&mut self, from: Range<usize>, start: usize) {
        let Some(source) = self.source else { return };
        if from.is_empty() || source.comments.is_empty() {
            return;
        }
        // It may have had to start a new line, after a comment.
        let start = self.out.len() - self.out[start.min(self.out.len())..].trim_start().len();
        self.copies.push(Copied { from, to: start..self.out.len() });
    }

    /// Copies the user's text, changing the indentation `from` to `to` on each later line.
    pub fn copy_shifted(&mut self, range: Range<usize>, from: &str, to: &str) {
        let Some(source) = self.source else { return };
        let text = &source.text[range.clone()];
        if text.is_empty() {
            return;
        }
        if self.copied_to.replace(range.end) != Some(range.start) {
            self.keep_apart(&source.text[range.start..]);
        }
        // The lines of a long string are data.
        if from == to || text.contains("\"\"\"") || text.contains("'''") {
            self.append(text);
        } else {
            self.append(&shifted(text, from, to));
        }
        let first = source.comments.partition_point(|comment| comment.start < range.start);
        let last = source.comments.partition_point(|comment| comment.start < range.end);
        self.written[first..last].fill(true);
    }

    /// The numbers of the comments on the lines just above `origin`.
    fn above(&self, origin: Origin) -> Range<usize> {
        let Some(source) = self.source_of(origin) else { return 0..0 };
        let mut start = origin.range().start;
        let last = source.comments.partition_point(|comment| comment.start < start);
        let mut first = last;
        while let Some(comment) = first.checked_sub(1).map(|number| &source.comments[number]) {
            if !source.text[comment.end..start].trim_start().is_empty() || source.own_indent(comment.start).is_none() {
                break;
            }
            (start, first) = (comment.start, first - 1);
        }
        first..last
    }

    pub fn has_comments_above(&self, origin: Origin) -> bool {
        self.above(origin).any(|number| !self.written[number])
    }

    /// Writes the comments on the lines just above `origin`, each on a line of its own.
    pub fn comments_above(&mut self, origin: Origin, indent: &str) {
        for number in self.above(origin) {
            if !self.written[number] {
                self.own_line_comment(number, indent);
                self.line(indent);
            }
        }
    }

    /// Writes the comment that ends the line on which `origin` ends, and says whether there was one.
    pub fn comment_after(&mut self, origin: Origin) -> bool {
        let Some(source) = self.source_of(origin) else { return false };
        let end = origin.range().end;
        let number = source.comments.partition_point(|comment| comment.start < end);
        let beside = |comment: &Range<usize>| source.text[end..comment.start].chars().all(|c| " \t.;,])".contains(c));
        if !source.comments.get(number).is_some_and(beside) || self.written[number] {
            return false;
        }
        self.push(" ");
        self.comment(number);
        true
    }

    fn own_line_comment(&mut self, number: usize, indent: &str) {
        self.blank_line(indent);
        self.comment(number);
    }

    /// Starts a new line, unless nothing stands on this one.
    fn blank_line(&mut self, indent: &str) {
        if !(self.out.trim_end_matches([' ', '\t']).ends_with(LINE_ENDS) || self.out.is_empty()) {
            self.line(indent);
        }
    }

    /// Writes our own comment on an element, on the line above it.
    pub fn note(&mut self, element: &Element, indent: &str) {
        if let (Some(note), Some(_)) = (element.note, self.source) {
            self.blank_line(indent);
            self.push(&format!("# {note}"));
            self.line(indent);
        }
    }

    /// Writes the homeless comments that stood in `range`, each on a line of its own.
    pub fn homeless_comments(&mut self, range: Range<usize>, indent: &str) {
        let Some(source) = self.source else { return };
        let here = self.homeless.extract_if(.., |number| range.contains(&source.comments[*number].start));
        for number in here.collect::<Vec<_>>() {
            if !self.written[number] {
                self.own_line_comment(number, indent);
            }
        }
    }

    /// Writes the comments in `range` that are still unwritten, each on a line of its own.
    pub fn comments_in(&mut self, range: Range<usize>, indent: &str) {
        let Some(source) = self.source else { return };
        let first = source.comments.partition_point(|comment| comment.start < range.start);
        let last = source.comments.partition_point(|comment| comment.start < range.end);
        self.homeless.extend((first..last).filter(|&number| !self.written[number]));
        self.homeless_comments(range, indent);
    }

    /// Whether a comment ends the line on which `origin` ends.
    pub fn is_followed_by_comment(&self, origin: Origin) -> bool {
        let Some(source) = self.source_of(origin) else { return false };
        let end = origin.range().end;
        let next = source.comments.get(source.comments.partition_point(|comment| comment.start < end));
        next.is_some_and(|comment| !source.text[end..comment.start].contains(LINE_ENDS))
    }

    fn comment(&mut self, number: usize) {
        let Some(source) = self.source else { return };
        self.written[number] = true;
        self.push(source.text[source.comments[number].clone()].trim_end_matches(LINE_ENDS));
        self.comment_end = Some(self.out.len());
    }
}

/// The text with the indentation `from` changed to `to` after each line end.
fn shifted(text: &str, from: &str, to: &str) -> String {
    let mut out = String::with_capacity(text.len());
    // A text that ends with a line end has begun one more line.
    let last = if text.ends_with(LINE_ENDS) { Some("") } else { None };
    for (index, line) in lines(text).chain(last).enumerate() {
        match line.strip_prefix(from) {
            Some(rest) if index > 0 => out.extend([to, rest]),
            _ => out.push_str(line),
        }
    }
    out
}
