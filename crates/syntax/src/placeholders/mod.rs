//! Placeholders: `{{x}}`, `${x}`, `{x}`, `%s` and their kin, which a program fills in before the query runs.
//!
//! One that stands alone is a token of the kind [`Kind::Placeholder`]. The grammar takes that for a term where a term
//! fits, and else for a [`Kind::Hole`]. One inside a string, an IRI or a name leaves that token its kind.

mod scan;

use std::ops::Range;

use crate::{Kind, SyntaxError, Token, tokenize};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Placeholder {
    pub range: Range<usize>,
    /// The token that it is a part of, or the whole of.
    pub token: Token,
    /// Whether its position decides its value, as with `%s`.
    pub is_positional: bool,
}

/// The placeholders of a text.
#[derive(Clone, Debug, Default)]
pub struct Template {
    /// In the order of the text, those in comments included.
    pub placeholders: Vec<Placeholder>,
    /// Whether each brace is written twice, as Python's `format` wants it.
    pub doubles_braces: bool,
    /// A placeholder whose value decides how the rest is read, so that neither the errors nor the tree can be trusted.
    pub unreadable: Option<Range<usize>>,
}

/// What a program or a shape gives to a query that it holds.
#[derive(Clone, Copy, Debug, Default)]
pub struct Supplied<'a> {
    pub prefixes: &'a [(String, String)],
    /// Any other prefix may be declared as well.
    pub has_other_prefixes: bool,
    /// More text may follow, such as GROUP BY.
    pub is_continued: bool,
    /// `$PATH` is a placeholder, as in SHACL.
    pub replaces_path: bool,
}

impl Template {
    /// The placeholders that lie within a range, other than in comments.
    pub fn within(&self, range: Range<usize>) -> impl Iterator<Item = &Placeholder> {
        let first = self.placeholders.partition_point(|it| it.range.start < range.start);
        let inside = self.placeholders[first..].iter().take_while(move |it| it.range.end <= range.end);
        inside.filter(|it| it.token.kind != Kind::Comment)
    }

    /// The first that keeps the text from being a query. A string with braces in it may be meant as it stands.
    pub fn first_unfilled(&self) -> Option<&Placeholder> {
        self.within(0..usize::MAX).find(|it| it.token.kind != Kind::String)
    }

    /// Notes a placeholder that names a variable, that chooses between texts, or that the grammar stumbled over.
    pub(crate) fn judge(&mut self, text: &str, tokens: &[Token], errors: &[SyntaxError]) {
        if self.placeholders.is_empty() {
            return;
        }
        let mut errors: Vec<usize> = errors.iter().map(|error| error.range.start).collect();
        errors.sort_unstable();
        let is_beside_error = |token: Token| {
            let at = tokens.partition_point(|other| other.start < token.start);
            let next = tokens[at + 1..].iter().find(|other| !other.kind.is_trivia()).unwrap_or(&token);
            let first = errors.partition_point(|&start| start < token.start);
            errors.get(first).is_some_and(|&start| start <= next.start)
        };
        let is_unreadable = |it: &&Placeholder| match it.token.kind {
            Kind::Var | Kind::BlankLabel => true,
            _ if ["{%", "{{#", "{{/", "{{^"].iter().any(|mark| text[it.range.clone()].starts_with(mark)) => true,
            Kind::Placeholder => is_beside_error(it.token),
            _ => false,
        };
        let found = self.within(0..usize::MAX).find(is_unreadable).map(|it| it.range.clone());
        self.unreadable = found;
    }
}

/// The tokens of a text that may hold placeholders.
pub fn tokenize_template(text: &str, replaces_path: bool) -> (Vec<Token>, Template) {
    let scan::Scan { mut spellings, doubled_braces } = scan::scan(text);
    if replaces_path {
        let paths = tokenize(text).filter(|token| token.kind == Kind::Var && &text[token.range()] == "$PATH");
        spellings.extend(paths.map(Token::range));
        spellings.sort_by_key(|spelling| spelling.start);
        spellings.dedup_by(|next, previous| next.start < previous.end);
    }
    let mut tokens = Vec::with_capacity(text.len() / 4 + 1);
    if spellings.is_empty() {
        tokens.extend(tokenize(text));
        return (tokens, Template::default());
    }
    let mut template = Template { doubles_braces: !doubled_braces.is_empty(), ..Template::default() };
    let mut unplaced = spellings.as_slice();
    for token in tokenize(&masked(text, &spellings, &doubled_braces)) {
        let held;
        (held, unplaced) = unplaced.split_at(unplaced.partition_point(|spelling| spelling.start < token.end));
        match held {
            [] => push(&mut tokens, token, template.doubles_braces),
            [first, ..] => push_holder(&mut tokens, token, first.start..held[held.len() - 1].end, text),
        }
    }
    for range in spellings {
        let token = tokens[tokens.partition_point(|token| token.end <= range.start)];
        let spelling = &text[range.clone()];
        let is_positional = matches!(spelling, "%s" | "%d" | "{}") || spelling.starts_with("${%");
        template.placeholders.push(Placeholder { range, token, is_positional });
    }
    (tokens, template)
}

/// The text with a word of the same length for each placeholder, and a space for the second of two braces.
fn masked(text: &str, spellings: &[Range<usize>], doubled_braces: &[usize]) -> String {
    let mut bytes = text.as_bytes().to_vec();
    spellings.iter().for_each(|spelling| bytes[spelling.clone()].fill(b'x'));
    doubled_braces.iter().for_each(|at| bytes[at + 1] = b' ');
    String::from_utf8(bytes).expect("whole characters are replaced")
}

fn push(tokens: &mut Vec<Token>, mut token: Token, doubles_braces: bool) {
    let is_half = |last: &&mut Token| matches!(last.kind, Kind::LBrace | Kind::RBrace) && last.range().len() == 1;
    if doubles_braces && let Some(brace) = tokens.last_mut().filter(is_half) {
        brace.end += 1;
        token.start += 1;
    }
    if token.start < token.end {
        tokens.push(token);
    }
}

/// Adds a token whose placeholders span `held`.
fn push_holder(tokens: &mut Vec<Token>, token: Token, held: Range<usize>, text: &str) {
    let is_in_prefix = token.kind == Kind::PrefixedName && !text[token.start..held.start].contains(':');
    if token.kind != Kind::Word && !is_in_prefix {
        return tokens.push(token);
    }
    // A program may join a keyword to a placeholder, as in `${prefixes}SELECT`.
    let keyword = |range: Range<usize>| {
        let word = &text[range.clone()];
        let only = tokenize(word).next().filter(|only| only.end == word.len())?;
        let is_keyword = only.kind.is_keyword() || ["INSERT", "DELETE"].iter().any(|it| it.eq_ignore_ascii_case(word));
        is_keyword.then_some(Token { kind: only.kind, start: range.start, end: range.end })
    };
    let (before, after) = (keyword(token.start..held.start), keyword(held.end..token.end));
    let (start, end) = (before.map_or(token.start, |it| it.end), after.map_or(token.end, |it| it.start));
    tokens.extend(before.into_iter().chain([Token { kind: Kind::Placeholder, start, end }]).chain(after));
}
