//! Which rules are turned off, by option or by a comment in the query.
//!
//! `# sparql-advisor: disable a, b` holds for the whole query. `# sparql-advisor: ignore a, b` holds for findings that
//! start on its line or, if it stands alone, on the next. Without names, either means every rule.

use std::ops::Range;

use sparql_query::Options;
use sparql_syntax::text::LINE_ENDS;

use crate::{RuleName, rules};

pub struct Switches<'a> {
    /// A rule's name, or none for all, and where in the text it is off.
    off: Vec<(Option<&'a str>, Range<usize>)>,
    /// What was wrong with such comments.
    pub complaints: Vec<String>,
}

impl<'a> Switches<'a> {
    pub fn new(text: &'a str, comments: &[Range<usize>], options: &'a Options) -> Self {
        let everywhere = 0..usize::MAX;
        let off = options.disable.iter().map(|name| (Some(name.as_str()), everywhere.clone())).collect();
        let mut switches = Self { off, complaints: Vec::new() };
        for comment in comments {
            let content = text[comment.clone()].trim_start_matches('#').trim_start();
            let Some(directive) = content.strip_prefix("sparql-advisor:") else { continue };
            // A reason may follow after `--`.
            let directive = directive.split(" --").next().unwrap_or_default();
            let mut words = directive.split([' ', '\t', ',', '\r', '\n']).filter(|word| !word.is_empty()).peekable();
            let place = match words.next() {
                Some("disable") => everywhere.clone(),
                Some("ignore") => line_beside(text, comment),
                _ => {
                    switches
                        .complaints
                        .push("A `# sparql-advisor:` comment must go on with `disable` or `ignore`.".into());
                    continue;
                }
            };
            if words.peek().is_none() {
                switches.off.push((None, place.clone()));
            }
            for name in words {
                switches.off.push((Some(name), place.clone()));
                switches.complaints.extend((!is_rule(name)).then(|| unknown_rule(name)));
            }
        }
        switches
    }

    pub fn is_on(&self, rule: RuleName, offset: usize) -> bool {
        !self.off.iter().any(|(name, place)| name.is_none_or(|name| name == rule.as_str()) && place.contains(&offset))
    }

    pub fn is_on_anywhere(&self, rule: RuleName) -> bool {
        self.is_on(rule, usize::MAX - 1)
    }
}

fn line_beside(text: &str, comment: &Range<usize>) -> Range<usize> {
    let start = text[..comment.start].rfind(LINE_ENDS).map_or(0, |at| at + 1);
    if !text[start..comment.start].trim().is_empty() {
        return start..comment.start;
    }
    let next = text.len() - text[comment.end..].trim_start().len();
    next..text[next..].find(LINE_ENDS).map_or(text.len(), |at| next + at)
}

fn names() -> impl Iterator<Item = &'static str> {
    rules::all().map(|rule| rule.name).chain([RuleName::VendorSyntax]).map(RuleName::as_str)
}

pub fn is_rule(name: &str) -> bool {
    names().any(|known| known == name)
}

pub fn unknown_rule(name: &str) -> String {
    match names().min_by_key(|known| strsim::levenshtein(known, name)) {
        _ if name == RuleName::Syntax.as_str() => "Syntax errors cannot be turned off.".to_owned(),
        Some(near) if strsim::levenshtein(near, name) <= 4 => {
            format!("There is no rule `{name}`. Did you mean `{near}`?")
        }
        _ => format!("There is no rule `{name}`. The rules are: {}.", names().collect::<Vec<_>>().join(", ")),
    }
}
