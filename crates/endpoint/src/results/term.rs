use std::fmt::{self, Display, Write};

use serde::ser::{Serialize, SerializeStruct, Serializer};

use super::ReadError;

pub(crate) use sparql_query::model::vocabulary::XSD;

/// An RDF term as a store sent it, valid or not. It is written as in the SPARQL JSON results format.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "typescript",
    derive(ts_rs::TS),
    ts(type = r#"
    | { type: "uri" | "bnode"; value: string }
    | { type: "literal"; value: string; datatype?: string; "xml:lang"?: string; "its:dir"?: string }
    | { type: "triple"; value: { subject: Term; predicate: Term; object: Term } }"#)
)]
pub enum Term {
    Iri(String),
    Blank(String),
    /// A string has no datatype. `language` is in lower case, with its `--direction` if it has one.
    Literal {
        value: String,
        datatype: Option<String>,
        language: Option<String>,
    },
    Triple(Box<[Term; 3]>),
}

impl Term {
    pub(super) fn literal(value: String, datatype: Option<String>, tag: Option<&str>, direction: Option<&str>) -> Self {
        let language = tag.filter(|tag| !tag.is_empty()).map(|tag| match direction {
            Some(direction) => format!("{}--{direction}", tag.to_ascii_lowercase()),
            None => tag.to_ascii_lowercase(),
        });
        let datatype = datatype.filter(|iri| language.is_none() && iri.strip_prefix(XSD) != Some("string"));
        Self::Literal { value, datatype, language }
    }

    /// The IRI, label or lexical form.
    pub fn value(&self) -> &str {
        match self {
            Self::Iri(value) | Self::Blank(value) | Self::Literal { value, .. } => value,
            Self::Triple(_) => "",
        }
    }

    /// The local name of its XML Schema datatype.
    pub(crate) fn xsd_type(&self) -> Option<&str> {
        if let Self::Literal { datatype: Some(datatype), .. } = self { datatype.strip_prefix(XSD) } else { None }
    }

    /// Whether a query can name it: its text would match this term, and cannot break out of its brackets.
    pub fn is_nameable(&self) -> bool {
        match self {
            Self::Iri(iri) => is_nameable_iri(iri),
            // Some stores decode `\u` before they parse, even after another backslash.
            Self::Literal { value, datatype, language } => {
                datatype.as_deref().is_none_or(is_nameable_iri)
                    && language.iter().flat_map(|tag| tag.chars()).all(|c| c.is_ascii_alphanumeric() || c == '-')
                    && !value.contains("\\u")
                    && !value.contains("\\U")
            }
            Self::Blank(_) | Self::Triple(_) => false,
        }
    }
}

pub(crate) fn is_nameable_iri(iri: &str) -> bool {
    iri.contains(':') && !iri.contains(|c| c <= ' ' || "<>\"{}|^`\\".contains(c))
}

/// A term's fields as the result formats give them, in any order.
#[derive(Default)]
pub(super) struct Parts {
    pub kind: String,
    pub value: String,
    pub datatype: Option<String>,
    pub language: Option<String>,
    pub direction: Option<String>,
    pub triple: [Option<Term>; 3],
}

impl Parts {
    pub fn into_term(self) -> Result<Term, ReadError> {
        let Self { kind, value, datatype, language, direction, triple } = self;
        Ok(match (kind.as_str(), triple) {
            ("uri", _) => Term::Iri(value),
            ("bnode", _) => Term::Blank(value),
            ("literal" | "typed-literal", _) => {
                Term::literal(value, datatype, language.as_deref(), direction.as_deref())
            }
            ("triple", [Some(subject), Some(predicate), Some(object)]) => {
                Term::Triple(Box::new([subject, predicate, object]))
            }
            _ => return Err(ReadError::UnknownTerm(kind)),
        })
    }
}

pub(super) const POSITIONS: [&str; 3] = ["subject", "predicate", "object"];

/// SPARQL and Turtle syntax.
impl Display for Term {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Iri(iri) => write!(out, "<{iri}>"),
            Self::Blank(label) => write!(out, "_:{label}"),
            Self::Triple(terms) => write!(out, "<<( {} {} {} )>>", terms[0], terms[1], terms[2]),
            Self::Literal { value, datatype, language } => {
                out.write_char('"')?;
                value.chars().try_for_each(|c| match c {
                    '"' | '\\' => write!(out, "\\{c}"),
                    '\n' => out.write_str("\\n"),
                    '\r' => out.write_str("\\r"),
                    _ => out.write_char(c),
                })?;
                match (language, datatype) {
                    (Some(language), _) => write!(out, "\"@{language}"),
                    (None, Some(datatype)) => write!(out, "\"^^<{datatype}>"),
                    (None, None) => out.write_char('"'),
                }
            }
        }
    }
}

/// As in the SPARQL JSON results format.
impl Serialize for Term {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(serde::Serialize)]
        struct Triple<'a> {
            subject: &'a Term,
            predicate: &'a Term,
            object: &'a Term,
        }
        let mut fields = serializer.serialize_struct("Term", 2)?;
        let kind = match self {
            Self::Iri(_) => "uri",
            Self::Blank(_) => "bnode",
            Self::Literal { .. } => "literal",
            Self::Triple(_) => "triple",
        };
        fields.serialize_field("type", kind)?;
        if let Self::Triple(terms) = self {
            let [subject, predicate, object] = &**terms;
            fields.serialize_field("value", &Triple { subject, predicate, object })?;
        } else {
            fields.serialize_field("value", self.value())?;
        }
        if let Self::Literal { datatype, language, .. } = self {
            let mut tag = language.iter().flat_map(|tag| tag.splitn(2, "--"));
            for (name, value) in [("datatype", datatype.as_deref()), ("xml:lang", tag.next()), ("its:dir", tag.next())]
            {
                value.map_or(Ok(()), |value| fields.serialize_field(name, value))?;
            }
        }
        fields.end()
    }
}
