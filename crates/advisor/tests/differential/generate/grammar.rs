//! Expands the grammar. The first lines of `queries.grammar` describe its notation.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use crate::random::Random;

type Alternative = Vec<&'static str>;

/// An alternative is listed as often as its weight says.
static SYMBOLS: LazyLock<FxHashMap<&str, Vec<Alternative>>> = LazyLock::new(|| {
    let mut symbols: FxHashMap<&str, Vec<Alternative>> = FxHashMap::default();
    let mut name = "";
    let grammar = concat!(include_str!("queries.grammar"), include_str!("laws.grammar"));
    for line in grammar.lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
        if !line.starts_with(' ') {
            name = line.trim_end_matches(':');
            continue;
        }
        let mut tokens: Alternative = line.split_whitespace().filter(|token| *token != "-").collect();
        let weight = tokens.first().and_then(|first| first.strip_suffix('*')?.parse().ok());
        tokens.drain(..usize::from(weight.is_some()));
        symbols.entry(name).or_default().extend(std::iter::repeat_n(tokens, weight.unwrap_or(1)));
    }
    symbols
});

const DEEPEST: usize = 9;

pub fn expand(symbol: &'static str, random: &mut Random) -> Vec<&'static str> {
    let mut tokens = Vec::new();
    append(symbol, 0, random, &mut tokens, &mut FxHashMap::default());
    tokens
}

fn append(
    symbol: &'static str,
    depth: usize,
    random: &mut Random,
    tokens: &mut Vec<&'static str>,
    last: &mut FxHashMap<&str, std::ops::Range<usize>>,
) {
    let alternatives = SYMBOLS.get(symbol).unwrap_or_else(|| panic!("the grammar has no symbol {symbol}"));
    let start = tokens.len();
    for token in &alternatives[if depth > DEEPEST { 0 } else { random.below(alternatives.len()) }] {
        match (token.strip_prefix("$$"), token.strip_prefix('$')) {
            (Some(repeated), _) => tokens.extend_from_within(last[repeated].clone()),
            (_, Some(inner)) => append(inner, depth + 1, random, tokens, last),
            _ => tokens.push(token),
        }
    }
    last.insert(symbol, start..tokens.len());
}

/// `?fresh` holds values such as RAND() that differ between evaluations, so no condition may read it.
pub fn is_variable(token: &str) -> bool {
    token.starts_with('?') && token != "?fresh"
}

/// Replaces the `%` placeholders by variables.
pub fn fill_variables(tokens: &[&'static str], random: &mut Random) -> Vec<&'static str> {
    let mut filled = Vec::new();
    let mut open = vec![0];
    let mut keys: FxHashMap<usize, Vec<&str>> = FxHashMap::default();
    for (at, &token) in tokens.iter().enumerate() {
        let start = open[open.len() - 1];
        match token {
            "{" => open.push(at + 1),
            "}" => drop(open.pop()),
            _ => {}
        }
        match token {
            "%var" => {
                let near = variables(&tokens[start..], 0);
                // Now and then one from further out, which the pattern cannot see.
                let all = if near.is_empty() || random.percent(15) { variables(tokens, 0) } else { near };
                filled.push(if all.is_empty() { "?a" } else { random.pick(&all) });
            }
            "%vars" => filled.extend(some_of(variables(&tokens[start..], 1), 3, random)),
            "%keys" | "%key" => {
                let keys = keys.entry(start).or_insert_with(|| some_of(variables(&tokens[start..], 1), 2, random));
                filled.extend(keys.iter().take(if token == "%key" { 1 } else { usize::MAX }));
            }
            _ => filled.push(token),
        }
    }
    filled
}

/// The variables up to the brace that closes these tokens, at least `least_depth` braces deep.
fn variables(tokens: &[&'static str], least_depth: usize) -> Vec<&'static str> {
    let (mut found, mut depth) = (Vec::new(), 0);
    for &token in tokens {
        match token {
            "{" => depth += 1,
            "}" if depth == 0 => break,
            "}" => depth -= 1,
            _ if depth >= least_depth && is_variable(token) && !found.contains(&token) => found.push(token),
            _ => {}
        }
    }
    found
}

fn some_of(mut variables: Vec<&'static str>, most: usize, random: &mut Random) -> Vec<&'static str> {
    // The first variable is the one that people most often ask for.
    let kept = usize::from(!variables.is_empty() && random.percent(60));
    random.shuffle(&mut variables[kept..]);
    variables.truncate(random.between(1, most));
    if variables.is_empty() { vec!["?a"] } else { variables }
}
