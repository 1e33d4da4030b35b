//! Jena TDB's `stats.opt`: an S-expression of counts by predicate and by class.

use super::number::parse_count;
use crate::GraphStats;
use crate::error::{Cause, Fallible};
use crate::vocabulary::PREFIXES;

pub(super) fn read_stats(text: &str) -> Fallible<GraphStats> {
    let tokens = tokens(text);
    let mut depth = 0usize;
    for &token in &tokens {
        depth = if token == ")" { depth.saturating_sub(1) } else { depth + usize::from(token == "(") };
    }
    if depth > 0 {
        return Err(Cause::CutJenaStatistics);
    }

    let mut graph = GraphStats::default();
    let mut prefixes: Vec<(&str, &str)> = PREFIXES.to_vec();
    for at in 0..tokens.len() {
        let iri = |token: &str| match token.strip_prefix('<') {
            Some(iri) => Some(iri.trim_end_matches('>').to_owned()),
            None => {
                let (prefix, local) = token.split_once(':')?;
                Some(format!("{}{local}", prefixes.iter().rfind(|(name, _)| *name == prefix)?.1))
            }
        };
        match tokens[at..] {
            ["(", "count", count, ")", ..] => graph.triples = parse_count(count),
            ["(", prefix, namespace, ")", ..] if prefix.ends_with(':') && namespace.starts_with('<') => {
                prefixes.push((&prefix[..prefix.len() - 1], namespace.trim_matches(['<', '>'])));
            }
            ["(", "(", "VAR", predicate, object, ")", count, ")", ..] => match (iri(predicate), iri(object)) {
                (Some(predicate), Some(class)) if predicate.ends_with("22-rdf-syntax-ns#type") => {
                    graph.classes.entry(class).or_default().entities = parse_count(count);
                }
                (Some(predicate), None) if object == "VAR" => {
                    graph.properties.entry(predicate).or_default().triples = parse_count(count);
                }
                _ => {}
            },
            ["(", predicate, count, ")", ..] => {
                if let (Some(predicate), Some(count)) = (iri(predicate), parse_count(count)) {
                    graph.properties.entry(predicate).or_default().triples = Some(count);
                }
            }
            _ => {}
        }
    }
    Ok(graph)
}

/// Brackets, IRIs, strings and words, without comments.
fn tokens(mut text: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    loop {
        text = text.trim_start();
        let through = |close: char| text[1..].find(close).map_or(text.len(), |at| at + 2);
        let length = match text.chars().next() {
            None => return tokens,
            Some('(' | ')') => 1,
            Some('<') => through('>'),
            Some('"') => through('"'),
            Some('#' | ';') => {
                text = text.split_once(['\n', '\r']).unwrap_or_default().1;
                continue;
            }
            Some(_) => text.find(|c: char| c.is_whitespace() || c == '(' || c == ')').unwrap_or(text.len()),
        };
        tokens.push(&text[..length]);
        text = &text[length..];
    }
}
