//! Other ways to write the same query, to try the printer.

use super::grammar::is_variable;
use crate::random::Random;

pub fn spell(tokens: &[&str], random: &mut Random) -> String {
    let mut tokens: Vec<String> = tokens.iter().map(|token| (*token).to_owned()).collect();
    if random.percent(25) {
        use_blank_nodes(&mut tokens, random);
    }
    if random.percent(15) {
        borrow_our_names(&mut tokens, random);
    }
    if random.percent(60) {
        share_subjects(&mut tokens, random);
    }
    let [commented, varied, tight, broken, dotless] = [30, 20, 30, 40, 50].map(|chance| random.percent(chance));
    let line_end = if random.percent(10) { "\r\n" } else { "\n" };
    let mut text = String::new();
    for (at, token) in tokens.iter().enumerate() {
        let next = tokens.get(at + 1).map_or("", String::as_str);
        if token == "." && dotless && (next == "}" || next.starts_with(|c: char| c.is_ascii_uppercase())) {
            continue;
        }
        text += &if varied && random.percent(25) { synonym(token) } else { token.clone() };
        if commented && random.percent(12) {
            text += &format!(" #{at}{}{line_end}", random.pick(&["", "}", "é𝄞", "?a.", "\""]));
        } else if broken && matches!(token.as_str(), "." | ";" | "{" | "}") {
            text += line_end;
            text += " ";
        } else if tight && needs_no_space(&tokens[at.saturating_sub(1)], token, next) {
            continue;
        }
        text += " ";
    }
    text
}

/// Gives the query's variables names that the advisor uses in its rewrites and checks.
fn borrow_our_names(tokens: &mut [String], random: &mut Random) {
    let mut ours =
        ["?one_", "?inGraph_", "?node", "?value", "?iri", "?count", "?link", "?step", "?first", "?other1", "?wanted"];
    random.shuffle(&mut ours);
    for token in tokens {
        if let Some(at) = ["?a", "?b", "?n", "?x", "?l"].iter().position(|name| name == token) {
            ours[at].clone_into(token);
        }
    }
}

/// A space that a variable can do without may be needed by the constant that a rewrite puts in its place.
fn needs_no_space(previous: &str, token: &str, next: &str) -> bool {
    matches!(token, "{" | "(")
        || matches!(next, "}" | ")" | "(" | "{")
        || is_variable(token) && next == "."
        || token == "." && (is_variable(previous) || is_variable(next))
        || token.chars().all(|c| c.is_ascii_uppercase()) && (is_variable(next) || next == "*")
        || token == "*" && next == "WHERE"
}

fn synonym(token: &str) -> String {
    let is_name = |name: &&str| name.chars().all(|c| c.is_ascii_alphanumeric());
    match token {
        "a" => "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>".to_owned(),
        _ if token.starts_with('?') => token.replace('?', "$"),
        _ if token.starts_with('"') => token.replace('"', "'''"),
        _ if token.chars().all(|c| c.is_ascii_uppercase()) => token.to_lowercase(),
        _ => token.strip_prefix(':').filter(is_name).map_or(token.to_owned(), |name| format!("<http://e/{name}>")),
    }
}

/// Whether `S P O .` starts here.
fn is_statement(tokens: &[String], at: usize) -> bool {
    let is_term = |token: &String| !"{}()[;,.".contains(token.as_str()) && token != "]";
    tokens.get(at..at + 4).is_some_and(|four| four[..3].iter().all(is_term) && four[3] == ".")
}

fn use_blank_nodes(tokens: &mut Vec<String>, random: &mut Random) {
    for at in (0..tokens.len()).rev() {
        if !is_statement(tokens, at) || !is_variable(&tokens[at + 2]) || random.percent(40) {
            continue;
        }
        let object = tokens[at + 2].clone();
        let uses = tokens.iter().filter(|token| **token == object).count();
        if uses == 1 {
            tokens[at + 2] = random.pick(&["[]".to_owned(), object.replace('?', "_:")]);
        } else if uses == 2 && is_statement(tokens, at + 4) && tokens[at + 4] == object {
            if random.percent(30) {
                tokens[at + 2] = object.replace('?', "_:");
                tokens[at + 4] = object.replace('?', "_:");
            } else {
                let nested = ["[".to_owned(), tokens[at + 5].clone(), tokens[at + 6].clone(), "]".to_owned()];
                tokens.splice(at + 2..at + 7, nested);
            }
        }
    }
}

fn share_subjects(tokens: &mut Vec<String>, random: &mut Random) {
    for at in (0..tokens.len()).rev() {
        if is_statement(tokens, at) && tokens.get(at + 4) == Some(&tokens[at]) && random.percent(80) {
            if tokens.get(at + 5) == Some(&tokens[at + 1]) {
                tokens.splice(at + 3..at + 6, [",".to_owned()]);
            } else {
                tokens.splice(at + 3..at + 5, [";".to_owned()]);
            }
        }
    }
}
