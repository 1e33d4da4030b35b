//! Splits text into tokens. Every byte belongs to exactly one.

use std::ops::Range;

use logos::{Lexer, Logos};

use crate::Kind;
use crate::characters::{code_point, is_name_char, is_name_start, is_variable_char};

/// A token's kind and its byte range.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token {
    pub kind: Kind,
    pub start: usize,
    pub end: usize,
}

impl Token {
    pub fn range(self) -> Range<usize> {
        self.start..self.end
    }
}

/// The tokens of any text, white space and comments included.
pub fn tokenize(text: &str) -> impl Iterator<Item = Token> {
    Lexeme::lexer(text).spanned().map(|(lexeme, Range { start, end })| {
        let kind = lexeme.map_or(Kind::Unknown, |Lexeme::Of(kind)| kind);
        Token { kind, start, end }
    })
}

/// Names, strings and IRIs are scanned by callbacks: automata for their Unicode ranges would be far larger, and
/// a malformed one should still be a single token that an error can name.
#[derive(Logos)]
enum Lexeme {
    #[regex(r"[ \t\r\n]+", |_| Kind::Whitespace)]
    #[token("#", comment)]
    #[regex(r"\\(u[0-9A-Fa-f]{4}|U[0-9A-Fa-f]{8})", escaped)]
    #[regex(r"[A-Za-z:[^\x00-\x7F]]", name)]
    #[regex(r"[?$]", variable)]
    #[token("_", blank_label)]
    #[regex(r#"["']"#, string)]
    #[token("<", angle)]
    #[token("@", language_tag)]
    #[regex(r"%[A-Za-z0-9_]+", |_| Kind::SubqueryName)]
    #[regex(r"[+-]?[0-9]+", |_| Kind::Integer)]
    #[regex(r"[+-]?[0-9]*\.[0-9]+", |_| Kind::Decimal)]
    #[regex(r"[+-]?([0-9]+\.[0-9]*|\.[0-9]+|[0-9]+)[eE][+-]?[0-9]+", |_| Kind::Double)]
    #[token("{", |_| Kind::LBrace)]
    #[token("}", |_| Kind::RBrace)]
    #[token("(", |_| Kind::LParen)]
    #[token(")", |_| Kind::RParen)]
    #[token("[", |_| Kind::LBracket)]
    #[token("]", |_| Kind::RBracket)]
    #[token(".", |_| Kind::Dot)]
    #[token(",", |_| Kind::Comma)]
    #[token(";", |_| Kind::Semicolon)]
    #[token("*", |_| Kind::Star)]
    #[token("/", |_| Kind::Slash)]
    #[token("|", |_| Kind::Pipe)]
    #[token("^", |_| Kind::Caret)]
    #[token("+", |_| Kind::Plus)]
    #[token("-", |_| Kind::Minus)]
    #[token("!", |_| Kind::Bang)]
    #[token("~", |_| Kind::Tilde)]
    #[token("=", |_| Kind::Eq)]
    #[token("!=", |_| Kind::NotEq)]
    #[token(">", |_| Kind::Gt)]
    #[token(">=", |_| Kind::GtEq)]
    #[token("&&", |_| Kind::AndAnd)]
    #[token("||", |_| Kind::OrOr)]
    #[token("^^", |_| Kind::CaretCaret)]
    #[token("`", |_| Kind::Backtick)]
    #[token(">>", |_| Kind::RReified)]
    #[token(")>>", |_| Kind::RTripleTerm)]
    #[token("{|", |_| Kind::LAnnotation)]
    #[token("|}", |_| Kind::RAnnotation)]
    Of(Kind),
}

type Cursor<'a> = Lexer<'a, Lexeme>;

/// How far a malformed token is followed in search of its end, so that lexing stays linear.
const RECOVERY_WINDOW: usize = 2048;

fn take(lexer: &mut Cursor<'_>, bytes: usize, kind: Kind) -> Kind {
    lexer.bump(bytes);
    kind
}

fn length_while(text: &str, accept: impl Fn(char) -> bool) -> usize {
    text.find(|c| !accept(c)).unwrap_or(text.len())
}

fn comment(lexer: &mut Cursor<'_>) -> Kind {
    let length = lexer.remainder().bytes().take_while(|byte| !matches!(byte, b'\n' | b'\r')).count();
    take(lexer, length, Kind::Comment)
}

/// SPARQL 1.1 decodes `\u` escapes before it parses. Those within a name are not followed here.
fn escaped(lexer: &mut Cursor<'_>) -> Kind {
    match code_point(lexer.slice()) {
        Some('#') => comment(lexer),
        Some(c @ ('|' | '&')) if lexer.remainder().starts_with(lexer.slice()) => {
            take(lexer, lexer.slice().len(), if c == '|' { Kind::OrOr } else { Kind::AndAnd })
        }
        Some(c) if " \t\r\n{}()[].,;*/|^+-!=<>".contains(c) => {
            tokenize(c.encode_utf8(&mut [0; 4])).next().map_or(Kind::Unknown, |token| token.kind)
        }
        _ => Kind::Unknown,
    }
}

fn variable(lexer: &mut Cursor<'_>) -> Kind {
    let rest = lexer.remainder();
    if rest.starts_with(starts_label) {
        take(lexer, length_while(rest, is_variable_char), Kind::Var)
    } else if lexer.slice() == "?" {
        Kind::Question
    } else {
        Kind::Unknown
    }
}

fn starts_label(c: char) -> bool {
    is_name_start(c) || c == '_' || c.is_ascii_digit()
}

/// The length of a run of name characters and inner dots.
fn dotted_length(text: &str) -> usize {
    text[..length_while(text, |c| c == '.' || is_name_char(c))].trim_end_matches('.').len()
}

fn blank_label(lexer: &mut Cursor<'_>) -> Kind {
    match lexer.remainder().strip_prefix(':') {
        Some(label) if label.starts_with(starts_label) => take(lexer, 1 + dotted_length(label), Kind::BlankLabel),
        _ => Kind::Unknown,
    }
}

fn name(lexer: &mut Cursor<'_>) -> Kind {
    let rest = lexer.remainder();
    match lexer.slice().chars().next().unwrap_or_default() {
        ':' if rest.starts_with('=') && lexer.source()[..lexer.span().start].trim_end().ends_with(is_variable_char) => {
            assignment(lexer)
        }
        ':' => take(lexer, local_length(rest), Kind::PrefixedName),
        '\u{FEFF}' if lexer.span().start == 0 => Kind::Whitespace,
        '\u{A0}' | '\u{2000}'..='\u{200B}' | '\u{200E}' | '\u{200F}' | '\u{2028}'..='\u{202F}' => Kind::OddSpace,
        '\u{85}' | '\u{205F}' | '\u{2060}' | '\u{3000}' | '\u{FEFF}' => Kind::OddSpace,
        '“' | '”' | '„' => curly_string(lexer, &['“', '”', '"']),
        '‘' | '’' => curly_string(lexer, &['‘', '’', '\'']),
        first if is_name_start(first) => {
            let prefix = dotted_length(rest);
            if rest[prefix..].starts_with("://") {
                let iri = &rest[..length_while(rest, |c| !c.is_ascii() || is_iri_byte(c as u8))];
                return take(lexer, iri.trim_end_matches(['.', ',', ';', ')']).len(), Kind::BadIri);
            }
            if let Some(local) = rest[prefix..].strip_prefix(':') {
                return take(lexer, prefix + 1 + local_length(local), Kind::PrefixedName);
            }
            // A keyword may touch what follows it, as in `true.FILTER` or `true-1`. Anything else is one word.
            let word = length_while(rest, is_variable_char);
            let start = lexer.span().start;
            match keyword(&lexer.source()[start..lexer.span().end + word]) {
                Some(kind) if prefix < RECOVERY_WINDOW => take(lexer, word, kind),
                _ => take(lexer, prefix, Kind::Word),
            }
        }
        _ => Kind::Unknown,
    }
}

/// `:=` is LET's operator only after a variable; elsewhere it is the IRI `:` and a comparison.
fn assignment(lexer: &mut Cursor<'_>) -> Kind {
    let before = lexer.source()[..lexer.span().start].trim_end().trim_end_matches(is_variable_char);
    if before.ends_with(['?', '$']) { take(lexer, 1, Kind::Assign) } else { Kind::PrefixedName }
}

fn keyword(word: &str) -> Option<Kind> {
    let mut buffer = [0; 9];
    let capitals = buffer.get_mut(..word.len())?;
    capitals.copy_from_slice(word.as_bytes());
    capitals.make_ascii_uppercase();
    // `a` is the one keyword whose case matters.
    Kind::from_keyword(str::from_utf8(capitals).ok()?).filter(|_| word != "A")
}

/// The length of the `PN_LOCAL` that starts the text.
pub(crate) fn local_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let (mut at, mut end) = (0, 0);
    while let Some(c) = text[at..].chars().next() {
        at += match c {
            '%' if bytes.get(at + 1..at + 3).is_some_and(|hex| hex.iter().all(u8::is_ascii_hexdigit)) => 3,
            '\\' if bytes.get(at + 1).is_some_and(|next| b"_~.-!$&'()*+,;=/?#@%".contains(next)) => 2,
            ':' => 1,
            '.' if at > 0 => 1,
            _ if starts_label(c) || (at > 0 && is_name_char(c)) => c.len_utf8(),
            _ => break,
        };
        if c != '.' {
            end = at;
        }
    }
    end
}

fn string(lexer: &mut Cursor<'_>) -> Kind {
    let quote = lexer.slice().as_bytes()[0];
    let rest = lexer.remainder().as_bytes();
    let long = rest.starts_with(&[quote; 2]);
    let mut at = if long { 2 } else { 0 };
    while let Some(&byte) = rest.get(at) {
        match byte {
            b'\\' if rest.get(at + 1).is_some_and(u8::is_ascii_graphic) => at += 1,
            b'\n' | b'\r' if !long => break,
            _ if byte != quote => {}
            _ if !long => return take(lexer, at + 1, Kind::String),
            _ if rest[at..].starts_with(&[quote; 3]) => return take(lexer, at + 3, Kind::String),
            _ => {}
        }
        at += 1;
    }
    take(lexer, at, Kind::UnclosedString)
}

fn curly_string(lexer: &mut Cursor<'_>, closers: &[char]) -> Kind {
    let line = lexer.remainder().char_indices().take(RECOVERY_WINDOW).take_while(|(_, c)| !matches!(c, '\n' | '\r'));
    match line.into_iter().find(|(_, c)| closers.contains(c)) {
        Some((at, closer)) => take(lexer, at + closer.len_utf8(), Kind::CurlyString),
        None => Kind::Unknown,
    }
}

pub(crate) fn is_iri_byte(byte: u8) -> bool {
    byte > b' ' && !matches!(byte, b'<' | b'>' | b'"' | b'{' | b'}' | b'|' | b'^' | b'`')
}

fn starts_with_scheme(text: &str) -> bool {
    let scheme = length_while(text, |c| c.is_ascii_alphabetic());
    scheme > 0 && text[scheme..].starts_with("://")
}

fn angle(lexer: &mut Cursor<'_>) -> Kind {
    let rest = lexer.remainder();
    let length = rest.bytes().take_while(|&byte| is_iri_byte(byte)).count();
    if rest[length..].starts_with('>') {
        take(lexer, length + 1, Kind::Iri)
    } else if starts_with_scheme(rest) {
        let line = rest.bytes().take(RECOVERY_WINDOW).take_while(|byte| !matches!(byte, b'\n' | b'\r' | b'<'));
        let closed = line.into_iter().position(|byte| byte == b'>');
        take(lexer, closed.map_or(length, |at| at + 1), Kind::BadIri)
    } else if rest.starts_with("<(") {
        take(lexer, 2, Kind::LTripleTerm)
    } else if rest.starts_with('<') && !starts_with_scheme(&rest[1..]) {
        take(lexer, 1, Kind::LReified)
    } else if rest.starts_with('=') {
        take(lexer, 1, Kind::LtEq)
    } else {
        Kind::Lt
    }
}

fn language_tag(lexer: &mut Cursor<'_>) -> Kind {
    let rest = lexer.remainder();
    let letters = |text: &str| length_while(text, |c| c.is_ascii_alphabetic());
    let mut at = letters(rest);
    if at == 0 {
        return Kind::Unknown;
    }
    while let Some(subtag) = rest[at..].strip_prefix('-') {
        match length_while(subtag, |c| c.is_ascii_alphanumeric()) {
            0 => break,
            length => at += 1 + length,
        }
    }
    if rest[at..].starts_with('@') {
        return take(lexer, at + 1, Kind::LangPrefix);
    }
    if let Some(direction @ 1..) = rest[at..].strip_prefix("--").map(letters) {
        at += 2 + direction;
    }
    take(lexer, at, Kind::LangTag)
}
