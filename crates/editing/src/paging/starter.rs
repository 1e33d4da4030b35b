//! Turns a class and some of its properties into core and wanted patterns.

use sparql_query::model::Variables;
use sparql_query::print::declaration_text;
use sparql_syntax::text::is_variable_char;

use super::PagingError;
use super::row::exact_iri;
use crate::assist::{Names, local_name};

/// The core query, and a pattern for each property.
pub(super) fn patterns(class: &str, properties: &[String]) -> Result<(String, Vec<String>), PagingError> {
    let mut names = Names::new(&[]);
    let mut prologue = String::new();
    let mut variables = Variables::default();
    let mut spell = |iri: &str| -> Result<(String, String), PagingError> {
        exact_iri(iri)?;
        let spelling = names.spell(iri);
        if let Some(prefix) = spelling.undeclared {
            prologue += &format!("{}\n", declaration_text(&prefix));
            names.declare(prefix);
        }
        let var = variables.fresh(&variable_name(iri));
        Ok((spelling.text, variables.display(var)))
    };
    let (class, item) = spell(class)?;
    let mut wanted = Vec::new();
    for (index, property) in properties.iter().enumerate() {
        if !properties[..index].contains(property) {
            let (property, value) = spell(property)?;
            wanted.push(format!("{item} {property} {value}"));
        }
    }
    Ok((format!("{prologue}SELECT * WHERE {{ {item} a {class} }}"), wanted))
}

fn variable_name(iri: &str) -> String {
    let mut name: String =
        local_name(iri).chars().filter(|&c| is_variable_char(c) && (c == '_' || c.is_alphanumeric())).collect();
    // `Pathway` becomes `pathway`, and `P31` and `ISBN` stay.
    if name.as_bytes().get(1).is_some_and(u8::is_ascii_lowercase) {
        name[..1].make_ascii_lowercase();
    }
    if name.starts_with(|c: char| c.is_ascii_alphanumeric()) { name } else { format!("_{name}") }
}
