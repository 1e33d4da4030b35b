//! Text that was pasted with its surroundings or its typography.

use sparql_stores::dialect::Extension;

use crate::characters::code_point;
use crate::diagnostics::Log;
use crate::text::{LINE_ENDS, lines};
use crate::{Edit, Kind, SyntaxError, Token, tokenize};

/// The error for a query inside a Markdown fence or a URL, or for a web page in the place of a query.
pub(crate) fn wrapper(text: &str) -> Option<SyntaxError> {
    let body = text.trim_start_matches('\u{FEFF}').trim_start();
    let start = text.len() - body.len();
    let first_line = start..start + body.find(LINE_ENDS).unwrap_or(body.len());
    let starts_with = |head: &str| body.get(..head.len()).is_some_and(|it| it.eq_ignore_ascii_case(head));
    if starts_with("http://") || starts_with("https://") {
        let error = |explanation| SyntaxError::new(first_line.clone(), "This is a URL, not a query", explanation);
        return Some(match query_in_url(body.trim_end()) {
            Some(query) => {
                error("The query is encoded inside it. The fix decodes it.").with_fix(start..text.len(), query)
            }
            None => error("It holds no `query` parameter. Give the text of the query itself."),
        });
    }
    if starts_with("<!doctype html") || starts_with("<html") {
        let explanation = "Perhaps the page that shows the query was saved instead of the query's own text.";
        return Some(SyntaxError::new(first_line, "This is an HTML page, not a query", explanation));
    }
    fence(text, start).or_else(|| entity(text)).or_else(|| indentation(text))
}

/// A wiki's talk page indents with colons, which read as names with the empty prefix.
fn indentation(text: &str) -> Option<SyntaxError> {
    if !text.starts_with(':') && !text.contains("\n:") {
        return None;
    }
    let (mut indents, mut is_certain, mut previous) = (Vec::new(), false, Kind::End);
    for token in tokenize(text).filter(|token| !token.kind.is_trivia()) {
        let (name, follows) = (&text[token.range()], std::mem::replace(&mut previous, token.kind));
        if name == ":" && follows == Kind::PrefixKw {
            return None;
        }
        if name.starts_with(':') && (token.start == 0 || text[..token.start].ends_with(LINE_ENDS)) {
            let rest = name.trim_start_matches(':');
            is_certain |= tokenize(rest).next().is_none_or(|word| word.kind.is_keyword());
            indents.push(Edit { range: token.start..token.end - rest.len(), text: String::new() });
        }
    }
    let explanation = "They come from a wiki's talk page, and are no part of the query. Remove them.";
    let error = SyntaxError::new(indents.first()?.range.clone(), "The lines are indented with colons", explanation);
    is_certain.then_some(SyntaxError { fix: indents, ..error })
}

/// Notes each `\u` escape that stands outside a string and an IRI.
pub(crate) fn escapes(text: &str, tokens: &[Token], log: &mut Log) {
    for token in tokens.iter().filter(|token| token.kind != Kind::Unknown) {
        let Some(character) = code_point(&text[token.range()]) else { continue };
        let length = if text[token.start..].starts_with("\\u") { 6 } else { 10 };
        let count = if token.kind == Kind::Comment { 1 } else { token.range().len() / length };
        let range = token.start..token.start + count * length;
        let advice = "SPARQL 1.1 allowed it, and SPARQL 1.2 does not. Write the character itself.";
        log.vendor(range.clone(), "a `\\u` escape outside a string", Extension::CodePointEscape, advice);
        log.standard_form(range, &character.to_string().repeat(count));
    }
}

fn entity(text: &str) -> Option<SyntaxError> {
    if !text.contains("&lt;") {
        return None;
    }
    let at = tokenize(text).find(|token| token.kind == Kind::Unknown && text[token.start..].starts_with("&lt;"))?.start;
    let explanation = "It has `&lt;` for `<`. Copy it from the page as it is shown, not from the page's source.";
    Some(SyntaxError::new(at..at + "&lt;".len(), "The query is escaped as HTML", explanation))
}

fn fence(text: &str, start: usize) -> Option<SyntaxError> {
    if !text.contains("```") && !text.contains("~~~") {
        return None;
    }
    let mut at = start;
    let lines = lines(&text[start..]).map(|line| {
        at += line.len();
        (at - line.len()..at, line.trim())
    });
    let mut fences = lines.filter(|(_, line)| line.starts_with("```") || line.starts_with("~~~")).map(|it| it.0);
    // Prose may come before the fence, but a pattern may not: there the backticks are in a string or a mistake.
    let open = fences.next().filter(|open| tokenize(&text[..open.start]).all(|token| token.kind != Kind::LBrace))?;
    let error = SyntaxError::new(
        open.start..open.start + text[open.clone()].trim_end().len(),
        "The query is inside a Markdown code fence",
        "The fence lines, and any text around them, are not part of the query. Keep only what is between them.",
    );
    Some(match (fences.next(), fences.next()) {
        (Some(close), None) => error.with_fix(start..open.end, "").with_fix(close.start..text.len(), ""),
        (None, _) if !text[open.clone()].contains('{') => error.with_fix(start..open.end, ""),
        _ => error,
    })
}

/// The `query` parameter of the protocol or of YASGUI's links, or the fragment of a Wikidata link.
fn query_in_url(url: &str) -> Option<String> {
    let value = ["?query=", "&query=", "#query="].iter().find_map(|name| url.split_once(name));
    let parameter = value.and_then(|(_, rest)| rest.split('&').next()).map(|value| value.replace('+', " "));
    match parameter {
        Some(value) => percent_decode(&value),
        None => percent_decode(url.split_once('#')?.1).filter(|query| query.contains('{')),
    }
}

fn percent_decode(text: &str) -> Option<String> {
    let mut parts = text.split('%');
    let mut bytes = parts.next()?.as_bytes().to_vec();
    for part in parts {
        bytes.push(u8::from_str_radix(part.get(..2)?, 16).ok()?);
        bytes.extend_from_slice(&part.as_bytes()[2..]);
    }
    String::from_utf8(bytes).ok()
}

/// One error for all odd spaces and one for all curly quotes, each with the edits that mend them all.
pub(crate) fn typography(text: &str, tokens: &[Token], errors: &mut Vec<SyntaxError>) {
    let (mut spaces, mut quotes) = (Vec::new(), Vec::new());
    for token in tokens {
        if token.kind == Kind::OddSpace {
            spaces.push(Edit { range: token.range(), text: " ".into() });
        } else if token.kind == Kind::CurlyString {
            let mut inner = text[token.range()].chars();
            inner.next();
            inner.next_back();
            let quote = if inner.as_str().contains('"') { '\'' } else { '"' };
            quotes.push(Edit { range: token.range(), text: format!("{quote}{}{quote}", inner.as_str()) });
        }
    }
    let mut report = |fix: Vec<Edit>, message: String, remedy: &str| {
        let places = if fix.len() == 1 { "it".into() } else { format!("all {}", fix.len()) };
        let explanation =
            format!("This comes with text copied from a web page or a word processor. Replace {places} with {remedy}.");
        errors.push(SyntaxError { range: fix[0].range.clone(), message, explanation, fix });
    };
    if let Some(c) = spaces.first().and_then(|edit| text[edit.range.clone()].chars().next()) {
        let name = if matches!(c, '\u{A0}' | '\u{202F}') { "A no-break space" } else { "An invisible character" };
        report(
            spaces,
            format!("{name} (U+{:04X}) stands where SPARQL needs an ordinary space", u32::from(c)),
            "ordinary spaces",
        );
    }
    if !quotes.is_empty() {
        report(quotes, "A string is in curly quotes".into(), "straight quotes");
    }
}
