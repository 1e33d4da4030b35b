//! Finds the ends of comments in a query whose line breaks a log has turned into spaces.

use sparql_syntax::{Kind, tokenize};

/// Each is lexed to the end of the text, so their number is bounded to keep the time linear.
const MOST_COMMENTS: usize = 200;
const LINE_STARTERS: [&str; 17] = [
    "PREFIX",
    "SELECT",
    "ASK",
    "CONSTRUCT",
    "DESCRIBE",
    "WHERE",
    "OPTIONAL",
    "FILTER",
    "BIND",
    "VALUES",
    "MINUS",
    "GRAPH",
    "SERVICE",
    "GROUP",
    "ORDER",
    "LIMIT",
    "OFFSET",
];

/// What is taken for the start of the next line.
#[derive(Clone, Copy)]
enum Sign {
    /// Indentation or, if none follows, a keyword in capitals. It leaves code that was commented out where it is.
    Indentation,
    /// Whichever of those two comes first.
    Keyword,
    /// Either of them, or anything else that looks like SPARQL.
    Code,
}

/// The text without its comments, by each way of guessing their ends, the most careful first.
pub(crate) fn guesses(text: &str) -> impl Iterator<Item = String> {
    [Sign::Indentation, Sign::Keyword, Sign::Code].into_iter().filter_map(|sign| without_comments(text, sign))
}

fn without_comments(mut rest: &str, sign: Sign) -> Option<String> {
    let mut kept = String::new();
    for _ in 0..MOST_COMMENTS {
        let Some(comment) = tokenize(rest).find(|token| token.kind == Kind::Comment) else { return Some(kept + rest) };
        kept.push_str(&rest[..comment.start]);
        rest = &rest[comment.start + length(&rest[comment.range()], sign)..];
    }
    None
}

fn length(comment: &str, sign: Sign) -> usize {
    // The first word belongs to the comment, however it looks.
    let body = comment.strip_prefix("# ").filter(|body| !body.starts_with(' ')).unwrap_or(comment);
    let before_word =
        |test: &dyn Fn(&str) -> bool| body.match_indices(' ').map(|it| it.0).find(|at| test(&body[at + 1..]));
    let indentation = before_word(&|rest| rest.starts_with([' ', '\t']));
    let keyword = || before_word(&|rest| rest.starts_with('}') || LINE_STARTERS.contains(&first_word(rest)));
    let is_code = |rest: &str| {
        rest.starts_with(['?', '<', '{'])
            || LINE_STARTERS.iter().any(|word| word.eq_ignore_ascii_case(first_word(rest)))
    };
    let end = match sign {
        Sign::Indentation => indentation.or_else(keyword),
        Sign::Keyword => indentation.into_iter().chain(keyword()).min(),
        Sign::Code => indentation.into_iter().chain(keyword()).chain(before_word(&is_code)).min(),
    };
    comment.len() - body.len() + end.unwrap_or(body.len())
}

fn first_word(text: &str) -> &str {
    text.split(|c: char| !c.is_ascii_alphabetic()).next().unwrap_or_default()
}
