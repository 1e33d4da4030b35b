//! A template's values: where they come from, and how they go into its text.

use std::ops::Range;

use sparql_query::{Options, lower};
use sparql_syntax::ast::{Call, variable_name};
use sparql_syntax::{Kind, Node};

use crate::protocol::{Client, Failure, read_form, refuse_placeholders};
use crate::results::Term;
use crate::source::{invalid, model_of, significant_tokens};
use crate::words::{counted, excerpt};

/// Values are drawn evenly from the first rows that the store gives, as ORDER BY RAND() would make it find them all.
const POOL_ROWS: usize = 5000;

/// Finds all that is wrong with a template and its values before anything is sent.
pub(super) fn validate(query: &str, parameters: &[String], values: Option<&[Vec<String>]>) -> Result<(), Failure> {
    refuse_placeholders(query)?;
    read_form(query)?;
    if parameters.is_empty() || values.is_some_and(<[_]>::is_empty) {
        return Err(invalid("A template needs at least one parameter, and a list of values needs at least one row."));
    }
    for name in parameters {
        if !significant_tokens(query).any(|token| token.kind == Kind::Var && query[token.range()][1..] == *name) {
            return Err(invalid(format!("The template has no variable ?{name}. Name variables that it uses.")));
        }
    }
    for (row, number) in values.unwrap_or_default().iter().zip(1..) {
        if row.len() != parameters.len() {
            let (has, needs) = (counted(row.len() as u64, "value"), parameters.len());
            return Err(invalid(format!(
                "Row {number} of the values has {has}. Give {needs}, one for each parameter."
            )));
        }
        if let Some(value) = row.iter().find(|value| !is_term(value)) {
            return Err(invalid(format!(
                "In row {number} of the values, {} is not one RDF term. Write it as in SPARQL: <http://example.org/a>, \
                 ex:a, \"text\"@en or 42.",
                excerpt(value, 100)
            )));
        }
    }
    instantiate(query, parameters, &vec!["<a:>".to_owned(); parameters.len()]).map(drop)
}

fn is_term(text: &str) -> bool {
    let kinds: Vec<Kind> = sparql_syntax::tokenize(text.trim()).map(|token| token.kind).collect();
    match kinds[..] {
        [Kind::Iri | Kind::PrefixedName | Kind::String | Kind::TrueKw | Kind::FalseKw] => true,
        [Kind::String, Kind::LangTag] | [Kind::String, Kind::CaretCaret, Kind::Iri | Kind::PrefixedName] => true,
        [kind] => kind.is_number(),
        _ => false,
    }
}

/// The query with each parameter replaced by its value. A parameter that is a result column stays one.
pub(super) fn instantiate(query: &str, parameters: &[String], values: &[String]) -> Result<String, Failure> {
    let parse = lower::parse(query, &Options::default()).map_err(invalid)?;
    let mut instance = Instance { parameters, values, edits: Vec::new() };
    instance.visit(parse.root(), 0)?;
    let (mut text, mut copied) = (String::new(), 0);
    for (range, replacement) in instance.edits {
        text.extend([&query[copied..range.start], " ", &replacement, " "]);
        copied = range.end;
    }
    Ok(text + &query[copied..])
}

struct Instance<'a> {
    parameters: &'a [String],
    values: &'a [String],
    edits: Vec<(Range<usize>, String)>,
}

impl Instance<'_> {
    fn value_of(&self, node: Node) -> Option<&str> {
        let at = self.parameters.iter().position(|name| node.kind() == Kind::Var && name == variable_name(node))?;
        Some(self.values[at].trim())
    }

    /// `depth` counts the queries around the node.
    fn visit(&mut self, node: Node, depth: u32) -> Result<(), Failure> {
        let is_bound_test = Call::cast(node).is_some_and(|call| {
            call.name().text().eq_ignore_ascii_case("BOUND") && call.arguments().any(|it| self.value_of(it).is_some())
        });
        if is_bound_test {
            self.edits.push((node.range(), "(true)".to_owned()));
            return Ok(());
        }
        let has_others = node.children().any(|it| !it.kind().is_keyword() && self.value_of(it).is_none());
        let mut follows_as = false;
        for child in node.children() {
            let is_assigned = follows_as || matches!(node.kind(), Kind::Values);
            follows_as = child.kind() == Kind::AsKw;
            let Some(value) = self.value_of(child) else {
                self.visit(child, depth + u32::from(node.kind() == Kind::Query))?;
                continue;
            };
            let replacement = match node.kind() {
                _ if is_assigned => {
                    let name = child.text();
                    return Err(invalid(format!("The query binds {name} itself. Remove that to make it a parameter.")));
                }
                Kind::SelectClause if depth == 1 => format!("({value} AS {})", child.text()),
                // A constant changes no grouping and no order, and nothing outside reads it from a subquery.
                Kind::SelectClause | Kind::GroupClause | Kind::OrderClause if has_others => String::new(),
                Kind::SelectClause => format!("({value} AS {}_{})", child.text(), self.edits.len()),
                Kind::GroupClause | Kind::OrderClause => format!("({value})"),
                _ => value.to_owned(),
            };
            self.edits.push((child.range(), replacement));
        }
        Ok(())
    }
}

/// Values with which the template's pattern has a match.
pub(super) async fn sample_values(
    client: &mut Client<'_>,
    query: &str,
    parameters: &[String],
    count: usize,
) -> Result<Vec<Vec<String>>, Failure> {
    let none = || invalid("No values could be sampled: the template's pattern gives its parameters none. Pass a list.");
    let body =
        model_of(query)?.map(|model| model.body).filter(|body| !body.pattern.origin.is_none()).ok_or_else(none)?;
    let (head, pattern) = (body.head_origin.range(), body.pattern.origin.range());
    let columns: String = parameters.iter().flat_map(|name| [" ?", name]).collect();
    let (pool, trailing) = (POOL_ROWS.max(count), body.values.map_or("", |values| &query[values.origin.range()]));
    let sampling = format!(
        "{}SELECT DISTINCT{columns} {} LIMIT {pool} {trailing}",
        &query[..head.start],
        &query[head.end..pattern.end]
    );
    client.say("Sampling values".to_owned(), None);
    let (table, _) = client.table(&sampling, f64::INFINITY, pool).await?;
    let spell = |row: &Vec<Option<Term>>| -> Option<Vec<String>> {
        let terms = parameters.iter().map(|name| row[table.column(name)?].as_ref().filter(|term| term.is_nameable()));
        terms.map(|term| term.map(Term::to_string)).collect()
    };
    let rows: Vec<Vec<String>> = table.rows.iter().filter_map(spell).collect();
    let count = count.max(1).min(rows.len());
    let drawn: Vec<_> =
        (0..count as u64).map(|at| rows[(at * rows.len() as u64 / count as u64) as usize].clone()).collect();
    if drawn.is_empty() { Err(none()) } else { Ok(drawn) }
}
