//! The stores' own syntax: put into a generated query, and taken out again for the reference evaluator.
//!
//! Both go by tokens, so that they share no code with the model that they test.

use std::ops::Range;

use sparql_stores::Engine;
use sparql_stores::dialect::Extension;
use sparql_syntax::{Kind, Token, tokenize};

use crate::random::Random;

const HINT: &str = "http://www.bigdata.com/queryHints#";

fn tokens(text: &str) -> Vec<Token> {
    tokenize(text).filter(|token| !token.kind.is_trivia()).collect()
}

/// The number of the token that closes the brace at `open`.
fn closing(tokens: &[Token], open: usize) -> usize {
    let mut depth = 0;
    let closes = |at: &usize| {
        depth += i32::from(tokens[*at].kind == Kind::LBrace) - i32::from(tokens[*at].kind == Kind::RBrace);
        depth == 0
    };
    (open..tokens.len()).find(closes).unwrap_or(tokens.len() - 1)
}

fn span(tokens: &[Token], first: usize, last: usize) -> Range<usize> {
    tokens[first].start..tokens[last].range().end
}

fn replaced(text: &str, range: Range<usize>, by: &str) -> String {
    format!("{}{by}{}", &text[..range.start], &text[range.end..])
}

/// The query with some syntax that this store has or, with none named, that some store has. It may be invalid.
pub fn steered(query: &str, engine: Option<Engine>, random: &mut Random) -> String {
    let takes = |extension| engine.is_none_or(|engine| engine.store().dialect.extensions.contains(&extension));
    if takes(Extension::Lateral) && (engine.is_some() || random.percent(50)) {
        return with_lateral(query, random).unwrap_or_else(|| query.to_owned());
    }
    if !takes(Extension::NamedSubquery) {
        return query.to_owned();
    }
    let named = with_named_subquery(query, random).unwrap_or_else(|| query.to_owned());
    if named != query && random.percent(60) { named } else { with_hint(&named, random).unwrap_or(named) }
}

/// The braces that open a group of patterns, the query's own pattern first.
fn groups(tokens: &[Token]) -> Vec<usize> {
    let (mut groups, mut at) = (Vec::new(), 0);
    while at < tokens.len() {
        match tokens[at].kind {
            Kind::ValuesKw | Kind::ConstructKw | Kind::WithKw => {
                at = (at..tokens.len())
                    .find(|&at| tokens[at].kind == Kind::LBrace)
                    .map_or(at, |open| closing(tokens, open));
            }
            Kind::LBrace => groups.push(at),
            _ => {}
        }
        at += 1;
    }
    groups
}

fn pick(places: &[usize], random: &mut Random) -> Option<usize> {
    (!places.is_empty()).then(|| random.pick(places))
}

/// Whether the group stands by itself among patterns, with no keyword before it and no UNION after.
fn is_bare(tokens: &[Token], open: usize) -> bool {
    matches!(tokens[open - 1].kind, Kind::Dot | Kind::LBrace | Kind::RBrace)
        && tokens.get(closing(tokens, open) + 1).is_some_and(|next| next.kind != Kind::UnionKw)
}

fn with_lateral(query: &str, random: &mut Random) -> Option<String> {
    let tokens = tokens(query);
    let is_optional = |open: usize| tokens[open - 1].kind == Kind::OptionalKw;
    let places: Vec<usize> =
        groups(&tokens).into_iter().skip(1).filter(|&at| is_optional(at) || is_bare(&tokens, at)).collect();
    let open = pick(&places, random)?;
    let range = if is_optional(open) { tokens[open - 1].range() } else { tokens[open].start..tokens[open].start };
    Some(replaced(query, range, " LATERAL "))
}

/// Makes a named subquery of a group that is not under `GRAPH`, `SERVICE` or `EXISTS`.
fn with_named_subquery(query: &str, random: &mut Random) -> Option<String> {
    let tokens = tokens(query);
    let groups = groups(&tokens);
    let changes_scope = |open: usize| {
        tokens[open - 1].kind == Kind::ExistsKw
            || open > 1 && matches!(tokens[open - 2].kind, Kind::GraphKw | Kind::ServiceKw)
    };
    let is_plain = |open: usize| {
        !groups.iter().any(|&outer| outer <= open && open < closing(&tokens, outer) && changes_scope(outer))
    };
    // An OPTIONAL's filters would no longer see its left side.
    let is_liftable = |&open: &usize| is_plain(open) && tokens[open - 1].kind != Kind::OptionalKw;
    let (top, open) =
        (*groups.first()?, pick(&groups.iter().copied().filter(is_liftable).collect::<Vec<_>>(), random)?);
    let body = span(&tokens, open, closing(&tokens, open));
    let definition = match tokens[open + 1].kind {
        Kind::SelectKw => query[body.clone()].to_owned(),
        _ => format!("{{ SELECT * WHERE {} }}", &query[body.clone()]),
    };
    let place = tokens[if tokens[top - 1].kind == Kind::WhereKw { top - 1 } else { top }].start;
    let rest = random.pick(&["", "", " OPTIONAL { ?a :name ?n }", " ?a :p ?b . FILTER(?b = :b0)"]);
    let included = replaced(query, body, &format!("{{ INCLUDE %part{rest} }}"));
    Some(replaced(&included, place..place, &format!(" WITH {definition} AS %part\n")))
}

fn with_hint(query: &str, random: &mut Random) -> Option<String> {
    let tokens = tokens(query);
    let groups: Vec<usize> =
        groups(&tokens).into_iter().filter(|&open| tokens[open + 1].kind != Kind::SelectKw).collect();
    let (after, scope, setting) = if random.percent(50) {
        let is_in_pattern = |&at: &usize| tokens[at].kind == Kind::Dot && groups.first().is_some_and(|&top| top < at);
        let dots: Vec<usize> = (0..tokens.len()).filter(is_in_pattern).collect();
        (pick(&dots, random)?, "Prior", "runFirst> true")
    } else {
        (pick(&groups, random)?, random.pick(&["Query", "SubQuery", "Group"]), "optimizer> 'None'")
    };
    let end = tokens[after].range().end;
    Some(replaced(query, end..end, &format!(" <{HINT}{scope}> <{HINT}{setting} . ")))
}

/// The query without its pragma and its hints, and with each named subquery in the place of its `INCLUDE`.
pub fn standard_form(query: &str) -> String {
    let mut text = query.replace("DEFINE sql:select-option \"order\"", "");
    while text.contains(HINT) || text.contains("hint:") {
        let tokens = tokens(&text);
        let is_hint =
            |token: &Token| text[token.start..].starts_with("hint:") || text[token.start + 1..].starts_with(HINT);
        let is_subject =
            |at: &usize| is_hint(&tokens[*at]) && tokens[*at - 1].kind != Kind::PrefixKw && is_hint(&tokens[*at + 1]);
        let Some(first) = (1..tokens.len().saturating_sub(3)).find(is_subject) else { break };
        let last = first + if tokens[first + 3].kind == Kind::Dot { 3 } else { 2 };
        text = replaced(&text, span(&tokens, first, last), " ");
    }
    while text.contains('%') {
        let Some(inlined) = inline_first(&text) else { break };
        text = inlined;
    }
    text
}

fn inline_first(text: &str) -> Option<String> {
    let tokens = tokens(text);
    let with = tokens.iter().position(|token| token.kind == Kind::WithKw)?;
    let end = closing(&tokens, with + 1);
    let (body, name) = (&text[span(&tokens, with + 1, end)], &text[tokens.get(end + 2)?.range()]);
    let mut inlined = text.to_owned();
    for at in (end + 3..tokens.len()).rev().filter(|&at| &text[tokens[at].range()] == name) {
        inlined = replaced(&inlined, span(&tokens, at - 1, at), body);
    }
    Some(replaced(&inlined, span(&tokens, with, end + 2), " "))
}

#[test]
fn the_standard_form_has_no_hint_and_no_named_subquery() {
    let query = format!(
        "SELECT * WITH {{ SELECT * {{ ?a ?b ?c }} }} AS %x {{ INCLUDE %x . <{HINT}Prior> <{HINT}runFirst> true }}"
    );
    assert_eq!(standard_form(&query).replace(' ', ""), "SELECT*{{SELECT*{?a?b?c}}.}");
}
