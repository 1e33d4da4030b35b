//! What does not obey the algebra: magic predicates and services, and functions with a will of their own.

use sparql_stores::lookup;

use crate::model::vocabulary::XSD;
use crate::model::{
    Element, ElementKind, Expression, ExpressionKind, Function, HintScope, Iri, LABEL_SUFFIXES, Query, Term, Triple,
    Var, VarSet, Variables,
};

/// Namespaces of extension functions that give the same value for the same arguments.
const PURE_NAMESPACES: &[&str] =
    &[XSD, "http://www.opengis.net/def/function/geosparql/", "http://www.w3.org/2005/xpath-functions/math#"];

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

/// Wikidata's `SERVICE wikibase:label`, which adds labels to rows and never adds or removes a row.
pub fn is_label_service(element: &Element) -> bool {
    matches!(&element.kind, ElementKind::Service { endpoint: Term::Iri(iri), .. } if lookup::is_label_service(iri.as_str()))
}

/// The variable from which the label service fills `label`: `?x` for `?xLabel`, `?xAltLabel` and `?xDescription`.
pub fn labelled_variable(variables: &Variables, label: Var) -> Option<Var> {
    let name = variables.name(label);
    LABEL_SUFFIXES.iter().find_map(|suffix| variables.find(name.strip_suffix(suffix)?))
}

/// The variables that a label service fills: those that its own triples name, and those that it fills by their name.
pub fn label_outputs(query: &Query, service: &Element) -> VarSet {
    let mut bound = VarSet::new();
    query.walk(&mut |element| bound.extend(element.as_triple().and_then(|triple| triple.object.as_var())));
    let by_name = |var: &Var| !bound.contains(*var) && labelled_variable(&query.variables, *var).is_some();
    let mut outputs: VarSet = query.variables.iter().filter(by_name).collect();
    service.walk(&mut |element| outputs.extend(element.as_triple().and_then(|triple| triple.object.as_var())));
    outputs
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
