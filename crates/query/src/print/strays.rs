//! Comments whose pattern was replaced. Each follows what was taken over from the line that it was about.

use std::ops::Range;

use sparql_syntax::text::LINE_ENDS;
use sparql_syntax::{Kind, Token, tokenize};

use super::source::{Source, last_line_indent};

/// A term, group or expression that was copied from the user's text.
pub(super) struct Copied {
    pub from: Range<usize>,
    pub to: Range<usize>,
}

/// Where in the output the comment of this number belongs, if any of its line has survived.
pub(super) fn home(source: &Source, number: usize, copies: &[Copied]) -> Option<usize> {
    let (text, comment) = (source.text, &source.comments[number]);
    if source.own_indent(comment.start).is_none() {
        let line = text[..comment.start].rfind(LINE_ENDS).map_or(0, |at| at + 1)..comment.start;
        let on_line = copies.iter().rev().filter(|copy| line.contains(&(copy.from.end - 1)));
        return on_line.max_by_key(|copy| copy.from.end).map(|copy| copy.to.end);
    }
    let start = comment.start + tokenize(&text[comment.start..]).find(|token| !token.kind.is_trivia())?.start;
    let line = start..text[start..].find(LINE_ENDS).map_or(text.len(), |at| start + at);
    copies
        .iter()
        .filter(|copy| line.contains(&copy.from.start))
        .min_by_key(|copy| copy.from.start)
        .map(|copy| copy.to.start)
}

/// The output with each of these comments at the end of the line of its home or, if it had a line of its own or would
/// not be alone there, above that line.
pub(super) fn insert(source: &Source, out: &str, homes: &[(usize, usize)]) -> String {
    // Only white space breaks a line: the lines of a long string are data.
    let is_break = |token: &Token| token.kind == Kind::Whitespace && out[token.range()].contains(LINE_ENDS);
    let ends: Vec<Token> = tokenize(out).filter(|token| is_break(token) || token.kind == Kind::Comment).collect();
    let line_of = |home: usize| ends.partition_point(|end| end.start < home);
    let mut additions: Vec<(usize, String)> = Vec::new();
    for &(number, home) in homes {
        let comment = &source.comments[number];
        let (text, line) = (source.text[comment.clone()].trim_end_matches(LINE_ENDS), line_of(home));
        let is_beside = |&&(other, at): &&(usize, usize)| {
            line_of(at) == line && source.own_indent(source.comments[other].start).is_none()
        };
        let is_alone = homes.iter().filter(is_beside).map(|(other, _)| *other).eq([number]);
        if is_alone && ends.get(line).is_none_or(is_break) {
            additions.push((ends.get(line).map_or(out.len(), |end| end.start), format!(" {text}")));
        } else {
            let start = line.checked_sub(1).map_or(0, |before| ends[before].range().end);
            additions.push((start, format!("{text}{}{}", source.index.newline, last_line_indent(&out[..start]))));
        }
    }
    additions.sort_by_key(|(at, _)| *at);
    let (mut text, mut written) = (String::new(), 0);
    for (at, addition) in additions {
        text.extend([&out[written..at], &addition]);
        written = at;
    }
    text + &out[written..]
}
