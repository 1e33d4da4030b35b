use std::hash::{Hash, Hasher};
use std::rc::Rc;

use super::vocabulary::XSD_STRING;
use super::{Origin, Var};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Term {
    /// A variable or a blank node.
    Var(Var),
    Iri(Iri),
    Literal(Literal),
}

impl Term {
    pub fn as_var(&self) -> Option<Var> {
        if let Self::Var(var) = self { Some(*var) } else { None }
    }

    pub fn as_iri(&self) -> Option<&Iri> {
        if let Self::Iri(iri) = self { Some(iri) } else { None }
    }

    pub fn is_var(&self, var: Var) -> bool {
        self.as_var() == Some(var)
    }

    pub fn is_constant(&self) -> bool {
        self.as_var().is_none()
    }
}

/// An IRI with its prefix expanded and its escapes decoded, resolved against the base where there is one.
#[derive(Clone, Debug)]
pub struct Iri {
    pub value: Rc<str>,
    /// The token that spells it, which the printer copies. `a` has one too.
    pub origin: Origin,
}

/// What is known of a constant whose text is completed elsewhere.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unknown {
    /// Nothing: it may be a literal.
    Term,
    Iri,
    /// It is a prefixed name, and only its namespace is not known.
    Namespace,
}

impl Unknown {
    /// How the value of such an `Iri` starts.
    fn mark(self) -> &'static str {
        match self {
            Self::Term => "\0?",
            Self::Iri => "\0<",
            Self::Namespace => "\0:",
        }
    }
}

impl Iri {
    pub fn new(value: &str) -> Self {
        Self { value: value.into(), origin: Origin::NONE }
    }

    pub fn as_str(&self) -> &str {
        &self.value
    }

    /// Stands for a template's parameter: some constant, of which nothing is known. It is printed as `?name`.
    pub fn parameter(name: &str) -> Self {
        Self::new(&format!("?{name}"))
    }

    pub fn is_parameter(&self) -> bool {
        self.origin.is_none() && self.value.starts_with('?') || self.value.starts_with(Unknown::Term.mark())
    }

    /// A constant with a placeholder in it. Equal spellings are equal terms, unless each has a `position`.
    pub fn placeholder(unknown: Unknown, spelling: &str, position: Option<usize>, origin: Origin) -> Self {
        Self { value: format!("{}{} {spelling}", unknown.mark(), position.unwrap_or(0)).into(), origin }
    }

    /// Whether this is the value of such a constant.
    pub fn is_placeholder_value(value: &str) -> bool {
        value.starts_with('\0')
    }

    pub fn placeholder_spelling(&self) -> Option<&str> {
        Some(self.value.strip_prefix('\0')?.split_once(' ')?.1)
    }

    /// Whether the two name the same thing only if they are equal.
    pub fn is_comparable_with(&self, other: &Self) -> bool {
        fn unknown_prefix(iri: &Iri) -> Option<&str> {
            Some(iri.value.strip_prefix(Unknown::Namespace.mark())?.split_once(':')?.0)
        }
        self.is_absolute() && other.is_absolute()
            || unknown_prefix(self).is_some_and(|it| Some(it) == unknown_prefix(other))
    }

    /// False for a parameter, and for a relative IRI with no base: only the store knows what that names.
    pub fn is_absolute(&self) -> bool {
        self.value.split_once(':').is_some_and(|(scheme, _)| {
            scheme.starts_with(|c: char| c.is_ascii_alphabetic())
                && scheme.chars().all(|c| c.is_ascii_alphanumeric() || "+-.".contains(c))
        })
    }
}

impl PartialEq for Iri {
    fn eq(&self, other: &Self) -> bool {
        self.value == other.value
    }
}

impl Eq for Iri {}

impl Hash for Iri {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.value.hash(state);
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Literal {
    /// With escapes decoded. A number is as written, sign included; a boolean is in lower case.
    pub lexical: Rc<str>,
    /// Always given: `xsd:string` for a plain string, `rdf:langString` with a language.
    pub datatype: Rc<str>,
    /// In lower case, with its `--direction` if it has one.
    pub language: Option<Rc<str>>,
    /// The whole literal, tag or datatype included, which the printer copies.
    pub origin: Origin,
}

impl Literal {
    pub fn typed(lexical: &str, datatype: &str) -> Self {
        Self { lexical: lexical.into(), datatype: datatype.into(), language: None, origin: Origin::NONE }
    }

    pub fn string(text: &str) -> Self {
        Self::typed(text, XSD_STRING)
    }

    pub fn is_plain_string(&self) -> bool {
        &*self.datatype == XSD_STRING
    }
}

impl Hash for Literal {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (&self.lexical, &self.datatype, &self.language).hash(state);
    }
}
