//! What a store answered, read without the product's own code.

use std::collections::BTreeMap;

use oxrdf::vocab::xsd;
use oxrdf::{BlankNode, Literal, NamedNode, Term};
use oxrdfio::{RdfFormat, RdfParser};
use serde_json::Value;

use crate::reference::number;

pub type Solution = BTreeMap<String, Term>;

/// In the reference evaluator's form: ASK has one empty row or none, and a graph a row for each triple.
#[derive(Clone, Debug, PartialEq)]
pub struct Answer {
    pub rows: Vec<Solution>,
}

impl Answer {
    pub fn from_json(body: &str) -> Option<Self> {
        let json: Value = serde_json::from_str(body).ok()?;
        if let Some(holds) = json["boolean"].as_bool() {
            return Some(Self { rows: holds.then(Solution::new).into_iter().collect() });
        }
        // RDF4J may send a variable that is no column.
        let columns: Vec<&str> = json["head"]["vars"].as_array()?.iter().filter_map(Value::as_str).collect();
        let solution = |row: &Value| {
            let cells = columns.iter().filter_map(|&name| Some((name, row.get(name)?)));
            cells.map(|(name, term)| Some((name.to_owned(), term_of(term)?))).collect()
        };
        Some(Self { rows: json["results"]["bindings"].as_array()?.iter().map(solution).collect::<Option<_>>()? })
    }

    pub fn from_triples(body: &str) -> Option<Self> {
        let mut rows: Vec<Solution> = Vec::new();
        for quad in RdfParser::from_format(RdfFormat::Turtle).lenient().for_slice(body) {
            let quad = quad.ok()?;
            let terms = [quad.subject.into(), quad.predicate.into(), quad.object];
            let row = ["subject", "predicate", "object"].map(str::to_owned).into_iter().zip(terms).collect();
            if !rows.contains(&row) {
                rows.push(row);
            }
        }
        Some(Self { rows })
    }

    /// The rows as text, without what may differ between two runs of one query.
    pub fn lines(&self, concatenates: bool) -> Vec<String> {
        let cell = |(name, term): (&String, &Term)| format!("?{name}={}", steady(name, term, concatenates));
        self.rows.iter().map(|row| format!("({})", row.iter().map(cell).collect::<Vec<_>>().join(" "))).collect()
    }
}

fn term_of(term: &Value) -> Option<Term> {
    let value = term["value"].as_str()?;
    Some(match (term["type"].as_str()?, term["xml:lang"].as_str(), term["datatype"].as_str()) {
        ("uri", ..) => NamedNode::new_unchecked(value).into(),
        ("bnode", ..) => BlankNode::new_unchecked(value.replace(|c: char| !c.is_alphanumeric(), "x")).into(),
        (_, Some(language), _) => Literal::new_language_tagged_literal_unchecked(value, language.to_lowercase()).into(),
        (_, _, Some(datatype)) => Literal::new_typed_literal(value, NamedNode::new_unchecked(datatype)).into(),
        _ => Literal::new_simple_literal(value).into(),
    })
}

pub fn anonymous() -> Term {
    BlankNode::new_unchecked("any").into()
}

/// A term without its blank node's label, the last digits of a sum, or the order within a concatenation.
pub fn steady(column: &str, term: &Term, concatenates: bool) -> Term {
    match term {
        // The generator's variable for RAND() and its like.
        _ if column == "fresh" => anonymous(),
        Term::BlankNode(_) => anonymous(),
        Term::Literal(literal) if literal.datatype() == xsd::STRING && concatenates => {
            let mut characters: Vec<char> = literal.value().chars().collect();
            characters.sort_unstable();
            Literal::new_simple_literal(String::from_iter(characters)).into()
        }
        Term::Literal(literal) if [xsd::DOUBLE, xsd::FLOAT].contains(&literal.datatype()) => {
            let rounded = number(literal).map_or(literal.value().to_owned(), |value| format!("{value:.4e}"));
            Literal::new_typed_literal(rounded, literal.datatype()).into()
        }
        _ => term.clone(),
    }
}

/// A number or a truth value by its value alone, since stores spell the results of operators differently.
pub fn by_value(term: Term) -> Term {
    let Term::Literal(literal) = &term else { return term };
    let truth = (literal.datatype() == xsd::BOOLEAN).then(|| f64::from(matches!(literal.value(), "true" | "1")));
    match number(literal).or(truth) {
        Some(value) => Literal::new_typed_literal(format!("{value:.4e}"), xsd::DOUBLE).into(),
        None => term,
    }
}
