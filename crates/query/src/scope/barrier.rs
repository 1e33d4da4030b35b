//! What does not obey the algebra: magic predicates and services, and functions with a will of their own.

use sparql_stores::lookup;

use crate::model::vocabulary::XSD;
use crate::model::{Expression, ExpressionKind, Function, HintScope, Iri, Triple};

/// Namespaces of extension functions that give the same value for the same arguments.
const PURE_NAMESPACES: &[&str] = &[
    XSD,
    "http://www.opengis.net/def/function/geosparql/",
    "http://www.opengis.net/def/geosparql/function/",
    sparql_stores::wikibase::ONTOLOGY,
    "http://www.w3.org/2005/xpath-functions/math#",
];

/// Whether the store computes this triple, or takes it as a hint about the patterns beside it.
pub fn is_magic(triple: &Triple) -> bool {
    let magic = |iri: &Iri| lookup::is_magic(iri.as_str());
    triple.predicate().is_some_and(magic) || triple.subject.as_iri().is_some_and(magic)
}

/// Whether this is a hint that may change answers, and that steers more than its own group.
pub(super) fn is_query_hint(triple: &Triple) -> bool {
    let scope = || HintScope::from_name(triple.subject.as_iri()?.as_str().strip_prefix(lookup::hints(None)?.prefix.1)?);
    matches!(scope(), Some(HintScope::Query | HintScope::SubQuery | HintScope::GroupAndSubGroups))
}

/// Whether this node of an expression may give another value each time. An unknown function may, or may be an aggregate.
pub(super) fn is_volatile(expression: &Expression) -> bool {
    match &expression.kind {
        ExpressionKind::Call(Function::BuiltIn(name), _) => matches!(&**name, "RAND" | "UUID" | "STRUUID" | "BNODE"),
        ExpressionKind::Call(Function::Iri(iri), _) => {
            !PURE_NAMESPACES.iter().any(|namespace| iri.value.starts_with(namespace))
        }
        ExpressionKind::Opaque(_) => true,
        _ => false,
    }
}
