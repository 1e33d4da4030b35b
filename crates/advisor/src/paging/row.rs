//! Rows of an answer, as SPARQL's JSON results give them, and their terms as query text.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use sparql_syntax::{Kind, tokenize};

use super::{PagingError, refuse};
use crate::model::vocabulary::XSD_STRING;
use crate::print::{iri_text, string_text};

/// Terms by variable name.
pub type Row = BTreeMap<String, ResultTerm>;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct ResultTerm {
    /// `uri`, `literal` or `bnode`; Virtuoso also says `typed-literal`.
    #[serde(rename = "type")]
    pub kind: String,
    pub value: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub datatype: Option<String>,
    #[serde(default, rename = "xml:lang", skip_serializing_if = "Option::is_none")]
    pub language: Option<String>,
    #[serde(default, rename = "its:dir", skip_serializing_if = "Option::is_none")]
    pub direction: Option<String>,
}

/// A variable's value in a row, in a form that is both SPARQL and N-Triples.
pub(super) fn term_text(row: &Row, name: &str) -> Result<String, PagingError> {
    let Some(term) = row.get(name) else {
        return refuse(format!("A row has no value for ?{name}: give rows of this view's items query"));
    };
    match (term.kind.as_str(), &term.language, &term.datatype) {
        ("uri", ..) => exact_iri(&term.value),
        ("bnode", ..) => {
            refuse(format!("?{name} is a blank node, which a second query cannot name. Choose another item variable"))
        }
        ("literal" | "typed-literal", Some(language), _) if !language.is_empty() => {
            let tag = term.direction.as_ref().map_or_else(|| format!("@{language}"), |it| format!("@{language}--{it}"));
            if !tokenize(&tag).map(|token| token.kind).eq([Kind::LangTag]) {
                return refuse(format!("?{name} has an invalid language tag"));
            }
            Ok(string_text(&term.value) + &tag)
        }
        ("literal" | "typed-literal", _, Some(datatype)) if datatype != XSD_STRING => {
            Ok(format!("{}^^{}", string_text(&term.value), exact_iri(datatype)?))
        }
        ("literal" | "typed-literal", ..) => Ok(string_text(&term.value)),
        (kind, ..) => refuse(format!("?{name} has a term of the unsupported type \"{kind}\"")),
    }
}

/// `<iri>`, unless escaping would make it another IRI.
pub(super) fn exact_iri(iri: &str) -> Result<String, PagingError> {
    let text = iri_text(iri);
    if text.len() == iri.len() + 2 {
        Ok(text)
    } else {
        refuse(format!("\"{iri}\" is not a valid IRI, so no query can name it"))
    }
}
