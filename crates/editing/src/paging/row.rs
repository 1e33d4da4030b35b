//! Rows of an answer, as SPARQL's JSON results give them, and their terms as query text.

use std::collections::BTreeMap;
use std::fmt;

use serde::de::{IgnoredAny, MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};
use sparql_query::print::{iri_text, string_text};
use sparql_syntax::{Kind, tokenize};

use super::{PagingError, refuse};

/// Terms by variable name.
pub type Row = BTreeMap<String, ResultTerm>;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(optional_fields))]
pub struct ResultTerm {
    /// `uri`, `literal` or `bnode`; Virtuoso also says `typed-literal`.
    #[serde(rename = "type")]
    pub kind: String,
    /// Empty for a triple term.
    #[serde(deserialize_with = "text_of_term")]
    #[cfg_attr(feature = "typescript", ts(type = "unknown"))]
    pub value: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub datatype: Option<String>,
    #[serde(default, rename = "xml:lang", skip_serializing_if = "Option::is_none")]
    pub language: Option<String>,
    #[serde(default, rename = "its:dir", skip_serializing_if = "Option::is_none")]
    pub direction: Option<String>,
}

/// A sort key may be a triple term, whose value is an object. Paging has no use for its parts.
fn text_of_term<'de, D: Deserializer<'de>>(deserializer: D) -> Result<String, D::Error> {
    struct Text;
    impl<'de> Visitor<'de> for Text {
        type Value = String;

        fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str("a string")
        }

        fn visit_str<E>(self, text: &str) -> Result<String, E> {
            Ok(text.to_owned())
        }

        fn visit_map<A: MapAccess<'de>>(self, mut parts: A) -> Result<String, A::Error> {
            while parts.next_entry::<IgnoredAny, IgnoredAny>()?.is_some() {}
            Ok(String::new())
        }
    }
    deserializer.deserialize_any(Text)
}

pub(super) fn term_in<'a>(row: &'a Row, name: &str) -> Result<&'a ResultTerm, PagingError> {
    row.get(name).ok_or_else(|| {
        PagingError::Refused(format!("A row has no value for ?{name}: give rows of this view's items query"))
    })
}

/// A variable's value in a row, in a form that is both SPARQL and N-Triples.
pub(super) fn term_text(row: &Row, name: &str) -> Result<String, PagingError> {
    let term = term_in(row, name)?;
    match (term.kind.as_str(), &term.language, &term.datatype) {
        ("uri", ..) => exact_iri(&term.value),
        ("bnode", ..) => {
            refuse(format!("?{name} is a blank node, which a second query cannot name. Choose another item variable"))
        }
        ("triple", ..) => {
            refuse(format!("?{name} is a triple term, and those cannot be put in order. Choose another item variable"))
        }
        ("literal" | "typed-literal", Some(language), _) if !language.is_empty() => {
            let tag = term.direction.as_ref().map_or_else(|| format!("@{language}"), |it| format!("@{language}--{it}"));
            if !tokenize(&tag).map(|token| token.kind).eq([Kind::LangTag]) {
                return refuse(format!("?{name} has an invalid language tag"));
            }
            Ok(string_text(&term.value) + &tag)
        }
        // With `xsd:string` too: a store that says so may hold the plain string as another term.
        ("literal" | "typed-literal", _, Some(datatype)) => {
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
