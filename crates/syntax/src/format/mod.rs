//! The formatter. It changes white space and the case of keywords, and nothing else.
//!
//! The layout depends only on the tokens, on whether a comment has a line to itself, and on blank lines between
//! statements. It keeps all three, so formatting twice changes nothing.

mod layout;

use std::fmt;

use layout::Gap;

use crate::text::{LINE_ENDS, line_at, line_break, lines};
use crate::words::function;
use crate::{Kind, LimitError, Node, ParseOptions, SyntaxError, parse};

const WIDTH: usize = 100;
const INDENT: &str = "  ";

/// Why a text was not formatted.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum FormatError {
    Limit(LimitError),
    /// The text breaks the grammar, so its structure is a guess. The line counts from 1.
    Syntax {
        line: usize,
        error: SyntaxError,
    },
}

impl fmt::Display for FormatError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Limit(limit) => limit.fmt(f),
            Self::Syntax { line, error } => {
                write!(f, "Cannot format a query with a syntax error. Line {line}: {}", error.message)
            }
        }
    }
}

impl std::error::Error for FormatError {}

/// Lays a query out afresh. Errors that leave its structure clear, such as an undeclared prefix, are no obstacle.
pub fn format(text: &str) -> Result<String, FormatError> {
    let parse = parse(text, &ParseOptions::default()).map_err(FormatError::Limit)?;
    if let Some(at) = first_broken(parse.root()) {
        let nearest = parse.errors.iter().min_by_key(|error| error.range.start.abs_diff(at));
        if let Some(error) = nearest.cloned() {
            return Err(FormatError::Syntax { line: line_at(text, error.range.start), error });
        }
    }
    let mut out = String::with_capacity(text.len() + text.len() / 4);
    out.extend(text.chars().next().filter(|&c| c == '\u{FEFF}'));
    let start = out.len();
    let mut writer = Writer { out, start, line_start: start, level: 0, line_break: line_break(text) };
    writer.node(parse.root(), Kind::Root);
    writer.out.push_str(writer.line_break);
    Ok(writer.out)
}

fn first_broken(node: Node<'_>) -> Option<usize> {
    match node.kind() {
        Kind::Error | Kind::OddSpace | Kind::Unknown | Kind::BadIri | Kind::UnclosedString | Kind::CurlyString => {
            Some(node.range().start)
        }
        _ => node.children_with_trivia().find_map(first_broken),
    }
}

struct Writer {
    out: String,
    /// Where the text starts, after any byte-order mark.
    start: usize,
    line_start: usize,
    /// The indentation of the current line.
    level: usize,
    line_break: &'static str,
}

impl Writer {
    fn node(&mut self, node: Node<'_>, parent: Kind) {
        if node.is_token() {
            return self.token(node, parent);
        }
        let base = self.level;
        let is_block = layout::is_block(node, parent, self.room());
        let mut previous: Option<Node<'_>> = None;
        let mut trivia = Vec::new();

        let mut following = node.children().skip(1);
        for child in node.children_with_trivia() {
            if child.kind().is_trivia() {
                trivia.push(child);
                continue;
            }
            let gap = previous.map_or(Gap::Line(0), |previous| layout::gap(node.kind(), is_block, previous, child));
            let next = following.next();
            if previous.is_some() || node.kind() == Kind::Root {
                let after_opener = previous.is_some_and(|it| matches!(it.kind(), Kind::LBrace | Kind::LBracket));
                let gap = if gap == Gap::Wrap && layout::fits(child, next, self.room()) { Gap::Space } else { gap };
                self.gap(gap, base, &trivia, after_opener);
            }
            trivia.clear();
            self.node(child, node.kind());
            previous = Some(child);
        }
        self.comments(&trivia, base, true);
    }

    fn token(&mut self, token: Node<'_>, parent: Kind) {
        let start = self.out.len();
        match token.kind() {
            Kind::Word if parent == Kind::Call => {
                self.out.push_str(function(token.text()).map_or(token.text(), |it| it.name));
            }
            _ => self.out.push_str(token.text()),
        }
        match token.kind() {
            Kind::AKw | Kind::TrueKw | Kind::FalseKw => self.out[start..].make_ascii_lowercase(),
            kind if kind.is_keyword() => self.out[start..].make_ascii_uppercase(),
            Kind::String => {
                self.line_start = token.text().rfind(LINE_ENDS).map_or(self.line_start, |at| start + at + 1);
            }
            _ => {}
        }
    }

    /// The bytes left on the line.
    fn room(&self) -> usize {
        WIDTH.saturating_sub(self.out.len() - self.line_start)
    }

    fn gap(&mut self, gap: Gap, base: usize, trivia: &[Node<'_>], after_opener: bool) {
        let level = match gap {
            Gap::Line(deeper) => base + deeper,
            Gap::Paragraph => base,
            _ => base + 1,
        };
        let keeps_blank = matches!(gap, Gap::Line(_) | Gap::Paragraph | Gap::Close) && !after_opener;
        let written = self.comments(trivia, level, keeps_blank);
        let blank_follows = trivia.last().is_some_and(|it| line_breaks(*it) > 1);
        match gap {
            Gap::Close => self.new_line(base, false),
            Gap::Paragraph => self.new_line(level, blank_follows || !written),
            Gap::Line(_) => self.new_line(level, blank_follows && (keeps_blank || written)),
            Gap::Touch if !written => {}
            Gap::Space if !written => self.out.push(' '),
            _ => self.new_line(level, false),
        }
    }

    /// Writes the comments among the trivia, and says whether there were any.
    fn comments(&mut self, trivia: &[Node<'_>], level: usize, keeps_blank: bool) -> bool {
        let (mut breaks, mut written) = (0, false);
        for &piece in trivia {
            if piece.kind() != Kind::Comment {
                breaks = line_breaks(piece);
                continue;
            }
            if breaks == 0 && self.out.len() > self.start {
                self.out.push(' ');
            } else {
                self.new_line(level, breaks > 1 && (keeps_blank || written));
            }
            self.out.push_str(piece.text().trim_end());
            written = true;
        }
        written
    }

    fn new_line(&mut self, level: usize, blank: bool) {
        if self.out.len() == self.start {
            return;
        }
        (0..=usize::from(blank)).for_each(|_| self.out.push_str(self.line_break));
        (self.line_start, self.level) = (self.out.len(), level);
        (0..level).for_each(|_| self.out.push_str(INDENT));
    }
}

fn line_breaks(trivia: Node<'_>) -> usize {
    lines(trivia.text()).filter(|line| line.ends_with(LINE_ENDS)).count()
}
