//! Seeded datasets and queries.

mod data;
mod grammar;
mod spelling;

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;
use spargebra::SparqlParser;
use sparql_stores::Engine;

use self::grammar::is_variable;
use crate::random::Random;
use crate::vendor;

pub use self::data::{Data, PREFIXES, SCHEMA};

/// A valid query, without its prefixes.
pub fn query(random: &mut Random) -> String {
    valid("query", random)
}

/// The same, mostly with a shape that a law or the planner looks for.
pub fn query_to_search(random: &mut Random) -> String {
    valid("searched", random)
}

fn valid(symbol: &'static str, random: &mut Random) -> String {
    loop {
        let mut tokens = grammar::expand(symbol, random);
        while random.percent(35) {
            mutate(&mut tokens, random);
        }
        let text = spelling::spell(&grammar::fill_variables(&tokens, random), random);
        if tokens.len() < 150 && SparqlParser::new().parse_query(&format!("{PREFIXES} {text}")).is_ok() {
            return text;
        }
    }
}

/// For one in six queries, a valid form with the store's own syntax, if it has any. The choice depends on the text alone.
pub fn maybe_steered(query: String, engine: Option<Engine>) -> String {
    let random = &mut Random::new(FxBuildHasher.hash_one(&query));
    if random.below(6) > 0 {
        return query;
    }
    let steered = vendor::steered(&query, engine, random);
    let is_valid = SparqlParser::new().parse_query(&format!("{PREFIXES} {}", vendor::standard_form(&steered))).is_ok();
    // Another endpoint knows no named subquery, so an INCLUDE in a SERVICE would have no answer to keep.
    let may_include_remotely = steered.contains("INCLUDE") && query.to_uppercase().contains("SERVICE");
    if is_valid && !may_include_remotely { steered } else { query }
}

/// Turns a shape into one of its near misses.
fn mutate(tokens: &mut Vec<&'static str>, random: &mut Random) {
    if random.percent(35) {
        let places: Vec<usize> = (0..tokens.len()).filter(|&at| matches!(tokens[at], "." | "{" | "}")).collect();
        let at = random.pick(&places) + 1;
        tokens.splice(at..at, grammar::expand("element", random));
        return;
    }
    for _ in 0..tokens.len() {
        let at = random.below(tokens.len());
        tokens[at] = match tokens[at] {
            token if is_variable(token) => "%var",
            token if data::PREDICATES.contains(&token) => random.pick(&data::PREDICATES),
            token if data::CLASSES.contains(&token) => random.pick(&data::CLASSES),
            token if data::NAMES.contains(&token) => random.pick(data::lookalikes(":name")),
            "1" => random.pick(data::lookalikes(":num")),
            ":b0" | ":a0" => random.pick(data::lookalikes(":p")),
            "=" => "!=",
            "||" => "&&",
            "&&" => "||",
            "OPTIONAL" => "MINUS",
            "MINUS" => "OPTIONAL",
            _ => continue,
        };
        return;
    }
}
