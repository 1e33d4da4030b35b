//! The stores' own syntax for saying how a query is to run.

use std::rc::Rc;

use super::{ElementKind, Group, Iri, Origin, Query, Term, VarSet};

/// Virtuoso's `DEFINE name value`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pragma {
    /// Such as `input:inference`.
    pub name: Rc<str>,
    /// As it is written.
    pub value: Rc<str>,
    pub origin: Origin,
    /// A comment of ours to write beside it, on why it is there.
    pub note: Option<&'static str>,
}

/// Blazegraph's `WITH { ... } AS %name`. It is evaluated once, before the query's pattern and outside any `GRAPH`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NamedSubquery {
    /// Without `%`.
    pub name: Rc<str>,
    pub group: Group,
    /// From `WITH` to the name.
    pub origin: Origin,
}

/// `INCLUDE %name`, which joins the rows of a named subquery.
#[derive(Clone, Debug)]
pub struct Include {
    pub name: Rc<str>,
    /// None if no one subquery has the name, or if it includes itself.
    pub target: Option<Rc<Included>>,
}

/// A named subquery as the places that include it see it.
#[derive(Debug)]
pub struct Included {
    pub group: Group,
    pub certain: VarSet,
    pub possible: VarSet,
}

impl PartialEq for Include {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Eq for Include {}

/// One statement of Blazegraph's hints that change no answer, such as `hint:Prior hint:runFirst true`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hint {
    pub scope: HintScope,
    /// The IRI that names the scope.
    pub subject: Iri,
    pub settings: Vec<(Iri, Term)>,
    /// Whether it makes the store join in the order of the text.
    pub keeps_order: bool,
}

/// What a hint steers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HintScope {
    Query,
    /// The query or subquery that it stands in.
    SubQuery,
    GroupAndSubGroups,
    Group,
    /// The element before it.
    Prior,
}

impl HintScope {
    /// The scope of this local name.
    pub fn from_name(name: &str) -> Option<Self> {
        match name {
            "Query" => Some(Self::Query),
            "SubQuery" => Some(Self::SubQuery),
            "GroupAndSubGroups" => Some(Self::GroupAndSubGroups),
            "Group" => Some(Self::Group),
            "Prior" => Some(Self::Prior),
            _ => None,
        }
    }
}

impl Query {
    /// Whether a `DEFINE input:...` of Virtuoso changes the graph or turns inference on.
    pub fn redefines_input(&self) -> bool {
        self.pragmas.iter().any(|pragma| pragma.name.starts_with("input:")) || self.variables.outside.hides_dataset
    }

    /// Whether it has a pragma, a named subquery, a hint or a `LATERAL`.
    pub fn is_steered(&self) -> bool {
        let mut found = !self.pragmas.is_empty() || !self.named_subqueries.is_empty();
        self.walk(&mut |element| found |= matches!(element.kind, ElementKind::Hint(_) | ElementKind::Lateral(_)));
        found
    }
}
