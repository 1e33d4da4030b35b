//! Seeded datasets and queries.

mod data;
mod grammar;
mod spelling;

use spargebra::SparqlParser;

pub use self::data::{Data, PREFIXES, SCHEMA};
use self::grammar::is_variable;
use crate::random::Random;

/// A valid query, without its prefixes.
pub fn query(random: &mut Random) -> String {
    loop {
        let mut tokens = grammar::expand("query", random);
        while random.percent(35) {
            mutate(&mut tokens, random);
        }
        let text = spelling::spell(&grammar::fill_variables(&tokens, random), random);
        if tokens.len() < 150 && SparqlParser::new().parse_query(&format!("{PREFIXES} {text}")).is_ok() {
            return text;
        }
    }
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
