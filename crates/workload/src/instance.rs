//! Writes the queries of one shape: as a template, and with one another's values.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;
use sparql_stores::lookup::is_label_service;
use sparql_syntax::text::split_prefixed_name;
use sparql_syntax::{Kind, Token, tokenize};

use crate::layout::{Holds, Layout, Parameter};
use crate::scan::{Scan, Undeclared};

/// A parameter's terms, with IRIs in full. The brackets of a row count as terms.
type Value = Vec<String>;

struct Instance<'a> {
    scan: Scan<'a>,
    layout: Layout,
}

impl<'a> Instance<'a> {
    fn new(text: &'a str) -> Option<Self> {
        let scan = Scan::new(text);
        Some(Self { layout: Layout::of(&scan)?, scan })
    }

    fn value(&self, tokens: Range<usize>) -> Value {
        let mut terms = Value::new();
        let mut previous = Kind::End;
        for &token in self.scan.tokens[tokens].iter().filter(|token| token.kind != Kind::Comma) {
            let is_suffix = matches!(token.kind, Kind::LangTag | Kind::CaretCaret) || previous == Kind::CaretCaret;
            let mut term = terms.pop_if(|_| is_suffix).unwrap_or_default();
            self.scan.expand(token, Undeclared::AsWritten, &mut term);
            terms.push(term);
            previous = token.kind;
        }
        terms
    }

    fn values(&self) -> Vec<Value> {
        self.layout.parameters.iter().map(|parameter| self.value(parameter.tokens.clone())).collect()
    }

    /// The text with each parameter replaced for which `replacement` gives a text.
    fn replace(&self, mut replacement: impl FnMut(usize, &Parameter) -> Option<String>) -> String {
        let (mut text, mut copied) = (String::new(), 0);
        for (index, parameter) in self.layout.parameters.iter().enumerate() {
            let Some(new) = replacement(index, parameter) else { continue };
            let (start, end) =
                (self.scan.tokens[parameter.tokens.start].start, self.scan.tokens[parameter.tokens.end - 1].end);
            // `:p<a>` and `"a".` need no space, but `:p1` and `1.5` would be other tokens.
            let gap = |neighbour: Option<char>| {
                if neighbour.is_some_and(|c| c.is_whitespace() || "(),".contains(c)) { "" } else { " " }
            };
            let (before, after) = (&self.scan.text[..start], &self.scan.text[end..]);
            text.extend([
                &before[copied..],
                gap(before.chars().next_back()),
                &new,
                gap(after.chars().next().or(Some(' '))),
            ]);
            copied = end;
        }
        text + &self.scan.text[copied..]
    }
}

fn spell(value: &Value, parameter: &Parameter) -> String {
    value.join(if parameter.holds == Holds::CommaList { ", " } else { " " })
}

/// The query with `$1`, `$2` and so on for the parameters that vary.
pub fn template(text: &str, varies: &[bool]) -> String {
    let Some(instance) = Instance::new(text) else { return text.to_owned() };
    let mut number = 0;
    instance.replace(|index, _| {
        if varies.get(index) != Some(&true) {
            return None;
        }
        number += 1;
        Some(format!("${number}"))
    })
}

/// What `$1`, `$2` and so on of the [`template`] stand for in this query.
pub fn values(text: &str, varies: &[bool]) -> Vec<String> {
    let Some(instance) = Instance::new(text) else { return Vec::new() };
    let varying = instance.layout.parameters.iter().zip(varies).filter(|(_, varies)| **varies);
    varying.map(|(parameter, _)| spell(&instance.value(parameter.tokens.clone()), parameter)).collect()
}

/// A query and its rewrite, with other values.
#[derive(Debug, PartialEq, Eq, Serialize)]
pub struct Transfer {
    pub original: String,
    /// Nothing proves it: its answer has to be compared with the original's.
    pub rewritten: String,
}

/// Puts the values of `other` into `example` and into its rewrite. None if the rewrite has made something else of a
/// value that differs, or if it is not clear which of two parameters a constant in it stands for.
pub fn transfer(example: &str, rewritten: &str, other: &str) -> Option<Transfer> {
    let (example, rewritten, other) = (Instance::new(example)?, Instance::new(rewritten)?, Instance::new(other)?);
    if example.layout.structure != other.layout.structure {
        return None;
    }
    let (old, new, present) = (example.values(), other.values(), rewritten.values());
    let is_present: FxHashSet<&Value> = present.iter().collect();
    let fixed: FxHashSet<Value> = rewritten.layout.fixed.iter().map(|&at| rewritten.value(at..at + 1)).collect();
    let mut mapping: FxHashMap<Value, Value> = FxHashMap::default();
    for (old, new) in old.iter().zip(&new) {
        // A test of `STR(?x)` may have become an IRI in a pattern.
        let forms = [Some((old.clone(), new.clone())), as_iri(old).zip(as_iri(new))];
        let forms = || forms.iter().flatten();
        let is_traceable = forms().any(|it| is_present.contains(&it.0)) && !forms().any(|it| fixed.contains(&it.0));
        if old != new && !is_traceable {
            return None;
        }
        for (old, new) in forms() {
            if mapping.entry(old.clone()).or_insert_with(|| new.clone()) != new {
                return None;
            }
        }
    }
    let mut places = rewritten.layout.parameters.iter().zip(&present);
    if places.any(|(parameter, old)| parameter.holds == Holds::Term && mapping.get(old).is_some_and(|it| it.len() > 1))
    {
        return None;
    }
    Some(Transfer {
        original: example.replace(|index, parameter| Some(spell(&new[index], parameter))),
        rewritten: rewritten.replace(|index, parameter| Some(spell(mapping.get(&present[index])?, parameter))),
    })
}

fn as_iri(value: &Value) -> Option<Value> {
    let [string] = &value[..] else { return None };
    let iri = format!("<{}>", string.strip_prefix(['"', '\''])?.strip_suffix(['"', '\''])?);
    let is_iri = iri.contains(':') && !iri.contains('\\') && tokenize(&iri).map(|token| token.kind).eq([Kind::Iri]);
    if is_iri { Some(vec![iri]) } else { None }
}

/// The query without its comments, which may name whoever sent it, and without the prefixes that it does not use.
pub(crate) fn tidy(text: &str) -> String {
    let scan = Scan::new(text);
    let prefix_of = |token: &Token| split_prefixed_name(scan.spelling(*token)).0;
    let used: FxHashSet<&str> = scan.tokens.iter().filter(|it| it.kind == Kind::PrefixedName).map(prefix_of).collect();
    let mut kept: Vec<Token> = Vec::new();
    let mut declaration: Option<(usize, &str)> = None;
    for token in tokenize(text).filter(|token| token.kind != Kind::Comment) {
        kept.push(token);
        match (token.kind, declaration) {
            (Kind::PrefixKw, _) => declaration = Some((kept.len() - 1, "")),
            (Kind::PrefixedName, Some((start, _))) => declaration = Some((start, prefix_of(&token))),
            (Kind::Iri, Some((start, prefix))) if !used.contains(prefix) => {
                kept.truncate(start);
                declaration = None;
            }
            (Kind::Whitespace, _) => {}
            _ => declaration = None,
        }
    }
    kept.iter().map(|&token| scan.spelling(token)).collect::<String>().trim().to_owned()
}

/// What each SERVICE calls, but for the label service: an IRI, or none where that cannot be told.
pub fn remote_services(text: &str) -> Vec<Option<String>> {
    let scan = Scan::new(text);
    let mut services = Vec::new();
    for (index, &token) in scan.tokens.iter().enumerate() {
        match token.kind {
            Kind::ServiceKw => match scan.tokens[index + 1..].iter().find(|next| next.kind != Kind::SilentKw) {
                Some(&target) if target.kind.is_iri() => services.push(Some(scan.iri(target))),
                _ => services.push(None),
            },
            // A store may split a malformed token otherwise than we do.
            Kind::Word | Kind::BadIri | Kind::UnclosedString | Kind::CurlyString
                if scan.spelling(token).to_ascii_uppercase().contains("SERVICE") =>
            {
                services.push(None);
            }
            _ => {}
        }
    }
    // Some stores decode escapes before anything else, so that one can spell a keyword or end a string.
    if ["\\u00", "\\U000000"].iter().flat_map(|start| text.split(start).skip(1)).any(|it| it.starts_with(|c| c < '8')) {
        services.push(None);
    }
    services.retain(|service| !service.as_deref().is_some_and(is_label_service));
    services
}
