//! Finds where one variable stands, and renames it. A subquery shares only the variables that it selects.

use sparql_query::Options;
use sparql_query::lower::{self, LimitError};
use sparql_query::offsets::{Edit, Offsets, TextRange, byte_offset};
use sparql_stores::lookup::{is_label_service, well_known_prefixes};
use sparql_syntax::ast::{Assignment, Query, variable_name};
use sparql_syntax::text::{iri_value, split_prefixed_name};
use sparql_syntax::{Kind, Node, tokenize};

/// The label service fills `?xLabel` and the like for `?x`, by their names alone.
const LABEL_SUFFIXES: [&str; 3] = ["Label", "AltLabel", "Description"];

#[derive(Debug, thiserror::Error)]
pub enum RenameError {
    #[error(transparent)]
    Limit(#[from] LimitError),
    #[error("There is no variable here.")]
    NoVariable,
    #[error("“{0}” cannot be the name of a variable.")]
    NotAName(String),
    #[error("?{0} is already in use there, so the two would become one.")]
    Taken(String),
    #[error("?{0} gets its value from outside the query, by that name.")]
    Parameter(String),
}

/// Each place of the variable at the offset, with its `?`, in the order of the text. Empty if none is there.
pub fn occurrences(text: &str, offset: u32, options: &Options) -> Result<Vec<TextRange>, LimitError> {
    let parse = lower::parse(text, options)?;
    let offsets = Offsets::new(text);
    let places = Variable::at(parse.root(), byte_offset(text, offset)).map(|it| it.places).unwrap_or_default();
    Ok(places.iter().map(|place| offsets.range(place.range())).collect())
}

/// The edits that give the variable at the offset another name, which may be written with its `?`.
pub fn rename(text: &str, offset: u32, name: &str, options: &Options) -> Result<Vec<Edit>, RenameError> {
    let parse = lower::parse(text, options)?;
    let variable = Variable::at(parse.root(), byte_offset(text, offset)).ok_or(RenameError::NoVariable)?;
    let (old, new) = (variable.name, name.strip_prefix(['?', '$']).unwrap_or(name));
    if !tokenize(&format!("?{new}")).map(|token| token.kind).eq([Kind::Var]) {
        return Err(RenameError::NotAName(name.to_owned()));
    }
    if old == new {
        return Ok(Vec::new());
    }
    let mut given = options.parameters.iter().chain(&options.host.bound);
    if let Some(parameter) = given.find(|parameter| [old, new].contains(&parameter.as_str())) {
        return Err(RenameError::Parameter(parameter.clone()));
    }
    let suffixes = if has_label_service(variable.owner) { &LABEL_SUFFIXES[..] } else { &[] };
    let offsets = Offsets::new(text);
    let mut edits = Vec::new();
    for suffix in [""].iter().chain(suffixes) {
        let (old, new) = (format!("{old}{suffix}"), format!("{new}{suffix}"));
        let (places, queries) = reach(variable.owner, &old);
        if !places.is_empty() && queries.iter().any(|&query| !reach(query, &new).0.is_empty()) {
            return Err(RenameError::Taken(new));
        }
        for place in places {
            let TextRange { start, end } = offsets.range(place.range());
            edits.insert(
                edits.partition_point(|it: &Edit| it.start < start),
                Edit { start: start + 1, end, text: new.clone() },
            );
        }
    }
    Ok(edits)
}

struct Variable<'a> {
    name: &'a str,
    /// The outermost query that sees it, or an operation of an update.
    owner: Node<'a>,
    places: Vec<Node<'a>>,
}

impl<'a> Variable<'a> {
    fn at(root: Node<'a>, cursor: usize) -> Option<Self> {
        let (mut around, mut token) = (Vec::new(), None);
        root.walk(&mut |node| {
            let holds_cursor = node.range().start <= cursor && cursor <= node.range().end;
            match node.kind() {
                Kind::Query | Kind::Operation if holds_cursor => around.push(node),
                Kind::Var if holds_cursor => token = Some(node),
                _ => {}
            }
            holds_cursor
        });
        let name = variable_name(token?);
        let owner = around.iter().skip(1).rfind(|&&query| !selects(query, name)).or(around.first());
        let owner = owner.copied().unwrap_or(root);
        Some(Self { name, owner, places: reach(owner, name).0 })
    }
}

fn selects(query: Node, name: &str) -> bool {
    let mut columns = Query::cast(query).into_iter().flat_map(Query::columns).peekable();
    columns.peek().is_none() || columns.filter_map(Assignment::result).any(|column| variable_name(column) == name)
}

/// The places of a query's variable, and the queries that they are in: itself, and the subqueries that select it.
fn reach<'a>(owner: Node<'a>, name: &str) -> (Vec<Node<'a>>, Vec<Node<'a>>) {
    let (mut places, mut queries) = (Vec::new(), vec![owner]);
    for child in owner.children() {
        child.walk(&mut |node| {
            match node.kind() {
                Kind::Var if variable_name(node) == name => places.push(node),
                Kind::Query if selects(node, name) => queries.push(node),
                Kind::Query => return false,
                _ => {}
            }
            true
        });
    }
    (places, queries)
}

fn has_label_service(query: Node) -> bool {
    let is_label = |target: Node| {
        let (prefix, local) = split_prefixed_name(target.text());
        let mut usual = well_known_prefixes().filter(|known| known.0 == prefix);
        is_label_service(&iri_value(target.text()))
            || usual.any(|known| is_label_service(&format!("{}{local}", known.1)))
    };
    let mut found = false;
    query.walk(&mut |node| {
        found |= node.kind() == Kind::Service && node.operands().any(is_label);
        true
    });
    found
}
