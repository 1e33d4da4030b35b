use serde::Serialize;
use sparql_query::offsets::Offsets;
use sparql_syntax::{Kind, Token, tokenize_template, words};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Highlight {
    pub start: u32,
    pub end: u32,
    pub class: TokenClass,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub enum TokenClass {
    Keyword,
    Function,
    Variable,
    Iri,
    PrefixedName,
    Blank,
    String,
    Number,
    Comment,
    Operator,
    Punctuation,
    Invalid,
}

/// The class of each token, but for white space and unknown words.
pub fn highlight(text: &str) -> Vec<Highlight> {
    let offsets = Offsets::new(text);
    let classify = |token: Token| {
        let class = class(token.kind, &text[token.range()])?;
        Some(Highlight { start: offsets.to_utf16(token.start), end: offsets.to_utf16(token.end), class })
    };
    tokenize_template(text, false).0.into_iter().filter_map(classify).collect()
}

fn class(kind: Kind, text: &str) -> Option<TokenClass> {
    use Kind::*;
    Some(match kind {
        Whitespace => return None,
        Word if words::UPDATE_WORDS.iter().any(|word| word.eq_ignore_ascii_case(text)) => TokenClass::Keyword,
        Word => words::function(text).map(|_| TokenClass::Function)?,
        Comment => TokenClass::Comment,
        Var | SubqueryName | Placeholder => TokenClass::Variable,
        Iri | BadIri => TokenClass::Iri,
        PrefixedName => TokenClass::PrefixedName,
        BlankLabel => TokenClass::Blank,
        String | UnclosedString | LangTag | LangPrefix => TokenClass::String,
        OddSpace | Unknown | CurlyString => TokenClass::Invalid,
        LBrace | RBrace | LParen | RParen | LBracket | RBracket | Dot | Comma | Semicolon | Backtick => {
            TokenClass::Punctuation
        }
        LReified | RReified | LTripleTerm | RTripleTerm | LAnnotation | RAnnotation => TokenClass::Punctuation,
        _ if kind.is_number() => TokenClass::Number,
        _ if kind.is_keyword() => TokenClass::Keyword,
        _ => TokenClass::Operator,
    })
}
