//! Errors inside one token.

use crate::diagnostics::quoted;
use crate::lexer::is_iri_byte;
use crate::text::escapes;
use crate::{Kind, SyntaxError, Token};

pub(crate) fn token_error(token: Token, text: &str) -> Option<SyntaxError> {
    let error = |message: &str, explanation| Some(SyntaxError::new(token.range(), message, explanation));
    match token.kind {
        Kind::String | Kind::Iri if text.contains('\\') => escape_error(token, text),
        Kind::UnclosedString => error(
            "This string is not closed",
            "A string ends with the quote that starts it. Only one in triple quotes may span lines.",
        ),
        Kind::BadIri if !text.starts_with('<') => {
            let error = error("A full IRI goes between `<` and `>`", "Without them it is read as a prefixed name.");
            error.map(|error| error.with_fix(token.range(), format!("<{text}>")))
        }
        Kind::BadIri => {
            match text.strip_suffix('>').and_then(|inner| inner.bytes().skip(1).find(|&byte| !is_iri_byte(byte))) {
                Some(byte) => {
                    let shown = if byte <= b' ' { "white space".into() } else { format!("`{}`", char::from(byte)) };
                    let explanation =
                        format!("Write it as `%{byte:02X}`, if the data does; or a `>` is missing before it.");
                    Some(SyntaxError::new(token.range(), format!("An IRI cannot hold {shown}"), explanation))
                }
                None => error("This IRI is not closed", "An IRI ends with `>`, and holds no spaces or line breaks."),
            }
        }
        Kind::LangTag if text.split_once("--").is_some_and(|(_, direction)| !matches!(direction, "ltr" | "rtl")) => {
            error("Unknown base direction", "A language tag may end in `--ltr` or `--rtl`.")
        }
        _ => None,
    }
}

fn escape_error(token: Token, text: &str) -> Option<SyntaxError> {
    let is_code_point = |escape: &str| escape[1..].starts_with(['u', 'U']);
    let (range, _) = escapes(text).find(|(range, meaning)| {
        meaning.is_none() || (token.kind == Kind::Iri && !is_code_point(&text[range.clone()]))
    })?;
    let escape = &text[range.clone()];
    let range = token.start + range.start..token.start + range.end;
    let error =
        |explanation| SyntaxError::new(range.clone(), format!("Invalid escape {}", quoted(escape)), explanation);
    Some(if is_code_point(escape) {
        error(
            "`\\u` takes 4 hexadecimal digits and `\\U` takes 8. They give a whole character, never half of a surrogate pair.",
        )
    } else if token.kind == Kind::Iri {
        error("An IRI cannot hold a backslash, except in `\\u` and `\\U` escapes.")
    } else {
        let error = error("A backslash in a string, as a regular expression needs it, is written `\\\\`.");
        let starts = escapes(text).filter(|(_, meaning)| meaning.is_none()).map(|(range, _)| token.start + range.start);
        starts.fold(error, |error, at| error.with_fix(at..at, "\\"))
    })
}
