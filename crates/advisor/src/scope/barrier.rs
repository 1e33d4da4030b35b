//! What does not obey the algebra: query hints, magic predicates and services, and functions with a will of their own.

use crate::model::vocabulary::XSD;
use crate::model::{
    Element, ElementKind, Expression, ExpressionKind, Function, LABEL_SUFFIXES, Query, Term, Triple, Var, VarSet,
    Variables,
};

const QUERY_HINTS: &str = "http://www.bigdata.com/queryHints#";
const LABEL_SERVICE: &str = "http://wikiba.se/ontology#label";

/// Namespaces whose predicates a store computes rather than looks up.
const MAGIC_NAMESPACES: &[&str] = &[
    "bif:",
    "sql:",
    "http://www.openlinksw.com/schemas/bif#",
    "http://www.openlinksw.com/schema/sparql/extensions#",
    "http://www.bigdata.com/",
    "http://aws.amazon.com/neptune/vocab/",
    "http://jena.apache.org/",
    "http://jena.hpl.hp.com/",
    "java:",
    "http://www.ontotext.com/",
    "http://www.openrdf.org/contrib/lucenesail#",
    "http://www.openrdf.org/schema/sesame#",
    "http://rdf4j.org/schema/rdf4j#",
    "http://qlever.cs.uni-freiburg.de/builtin-functions/",
    "https://qlever.cs.uni-freiburg.de/",
    "tag:stardog:api:",
    "http://franz.com/ns/allegrograph/",
    "http://spinrdf.org/spif#",
    "https://www.mediawiki.org/ontology#API/",
    "http://bioinfo.uochb.cas.cz/rdf/v1.0/sachem#",
    "http://www.w3.org/2000/01/rdf-schema#member",
];

/// Namespaces of extension functions that give the same value for the same arguments.
const PURE_NAMESPACES: &[&str] =
    &[XSD, "http://www.opengis.net/def/function/geosparql/", "http://www.w3.org/2005/xpath-functions/math#"];

/// Whether the store computes this triple, or takes it as a hint about the patterns beside it.
pub fn is_magic(triple: &Triple) -> bool {
    let magic = |iri: &crate::model::Iri| MAGIC_NAMESPACES.iter().any(|namespace| iri.value.starts_with(namespace));
    triple.predicate().is_some_and(magic) || triple.subject.as_iri().is_some_and(magic)
}

/// Whether this hint steers more than its own group.
pub(super) fn is_query_hint(triple: &Triple) -> bool {
    let scope = triple.subject.as_iri().and_then(|iri| iri.value.strip_prefix(QUERY_HINTS));
    matches!(scope, Some("Query" | "SubQuery" | "GroupAndSubGroups"))
}

/// Wikidata's `SERVICE wikibase:label`, which adds labels to rows and never adds or removes a row.
pub fn is_label_service(element: &Element) -> bool {
    matches!(&element.kind, ElementKind::Service { endpoint: Term::Iri(iri), .. } if iri.as_str() == LABEL_SERVICE)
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
