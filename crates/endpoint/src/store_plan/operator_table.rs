//! Blazegraph's table of the operators that ran.
//!
//! Its times are left out: operators run side by side, and each counts the time that it waits for the next.

use super::html::{contents, text_of};
use super::operator;
use crate::diagnosis::Operator;

/// Operators that only prepare rows for the next, by what their name or their details contain.
const CHORES: [&str; 4] = ["ChunkedMaterializationOp", "NeedsMaterializationBOp", "HashIndexOp", "DropOp"];

/// The query's operators in the order of their pipeline, and then those of each subquery that ran by itself.
pub(super) fn read(page: &str) -> Vec<Operator> {
    let (mut operators, mut columns, mut pipelines) = (Vec::new(), Vec::new(), 0);
    for row in contents(page, "tr") {
        let headings = contents(row, "th");
        if !headings.is_empty() {
            pipelines += usize::from(headings.contains(&"bopSummary"));
            columns = headings;
            continue;
        }
        let cells = contents(row, "td");
        let cell = |name| Some(text_of(cells.get(columns.iter().position(|column| *column == name)?)?));
        let (Some(name), Some(details)) = (cell("bopSummary"), cell("predSummary")) else { continue };
        let rows = cell("unitsOut").and_then(|rows| rows.trim().parse::<u64>().ok()).map(|rows| rows as f64);
        let is_subquery = pipelines > 1;
        if name == "total" {
            if is_subquery {
                operators.push(operator("Subquery", 0));
            } else if cell("cause").is_some_and(|cause| cause.contains("deadline")) {
                operators.push(operator("Stopped at the time limit, with these rows so far", 0));
            }
        } else if !CHORES.iter().any(|chore| name.contains(chore) || details.contains(chore)) {
            operators.push(Operator { rows, ..operator(&describe(&name, &details), usize::from(is_subquery)) });
        }
    }
    operators
}

/// `name` is such as `PipelineJoin[2]`, and `details` such as `SPOPredicate[1](?s, TermId(7U)[http://e.org/p], ?o)`.
fn describe(name: &str, details: &str) -> String {
    let name = name.split('[').next().unwrap_or_default();
    let arguments = details.strip_prefix("SPOPredicate[").and_then(|rest| rest.split_once("](")?.1.rsplit_once(')'));
    match arguments {
        Some((arguments, _)) => {
            // In quads mode each pattern has a graph, for which it makes up a variable.
            let triple = arguments.rsplit_once(", ?--anon-").map_or(arguments, |(triple, _)| triple);
            format!("{name} {}", with_plain_terms(triple, " "))
        }
        None => format!("{name} {}", with_plain_terms(join_in(details).unwrap_or(details), ", ")),
    }
}

/// The kind and the variables of a hash join, out of all its state.
fn join_in(details: &str) -> Option<&str> {
    let join = &details[details.find("joinType=")?..];
    Some(&join[..=join.find(']')?])
}

/// With terms as SPARQL writes them, and with `separator` for the commas between them.
fn with_plain_terms(text: &str, separator: &str) -> String {
    let (mut plain, mut rest) = (String::new(), text);
    while let Some(first) = rest.chars().next() {
        let comma = || Some((separator.to_owned(), rest.strip_prefix(", ")?));
        let skipped = || Some((String::new(), after_clutter(rest)?));
        let (part, after) =
            term(rest).or_else(comma).or_else(skipped).unwrap_or_else(|| (first.into(), &rest[first.len_utf8()..]));
        plain += &part;
        rest = after;
    }
    plain
}

/// What follows the Java package, the annotations or the variable's random suffix that the text starts with.
fn after_clutter(text: &str) -> Option<&str> {
    if text.starts_with("com.bigdata.") {
        return Some(text.trim_start_matches(|c: char| c.is_ascii_lowercase() || c == '.'));
    }
    if text.starts_with("[ IVValueExpression.") {
        return Some(text.split_once(']')?.1);
    }
    let (suffix, rest) = text.strip_prefix('-')?.split_at_checked(36)?;
    let is_uuid = suffix.split('-').map(str::len).eq([8, 4, 4, 4, 12]);
    is_uuid.then_some(rest)
}

/// The term that the text starts with, and the rest.
fn term(text: &str) -> Option<(String, &str)> {
    let rest = ["TermId(", "BlobIV(", "Vocab("].iter().find_map(|opening| text.strip_prefix(opening))?;
    let (id, rest) = rest.split_once(')')?;
    let (value, rest) = rest.strip_prefix('[')?.split_once(']')?;
    if id.ends_with('L') {
        return Some((format!("\"{value}\""), rest));
    }
    // Wikibase stores an entity as its namespace and its number.
    let numbered = rest.strip_prefix(":XSD").and_then(|rest| rest.split_once('(')?.1.split_once(')'));
    let (number, rest) = numbered.unwrap_or(("", rest));
    Some((format!("<{value}{number}>"), rest))
}

#[cfg(test)]
mod tests {
    use super::describe;

    #[test]
    fn names_the_pattern_of_a_join() {
        let details = "SPOPredicate[1](?s, Vocab(6)[http://e.org/P]:XSDUnsignedByte(31), TermId(9L)[a, b])";
        assert_eq!(describe("PipelineJoin[2]", details), "PipelineJoin ?s <http://e.org/P31> \"a, b\"");
    }

    #[test]
    fn leaves_out_what_only_its_makers_need() {
        let test = "com.bigdata.rdf.StrBOp(-t-2bb21ca0-6010-4333-b7dc-d6f55f268c6c)[ IVValueExpression.timestamp=1]";
        assert_eq!(describe("ConditionalRoutingOp[3]", test), "ConditionalRoutingOp StrBOp(-t)");
        let join = "JVMHashJoinUtility{open=false,joinType=Optional,joinVars=[a, b],size=2},namedSet=--set-39";
        assert_eq!(describe("HashJoinOp[4]", join), "HashJoinOp joinType=Optional,joinVars=[a, b]");
    }
}
