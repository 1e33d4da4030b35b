//! What the statistics of one graph say about one triple pattern: whether it matches, and which nodes.

use sparql_catalog::{GraphStats, PropertyStats, SubjectIndex, Value};
use sparql_query::model::vocabulary::{RDF_TYPE, XSD_STRING};
use sparql_query::model::{Iri, Term, Triple, Var};

use crate::nodes::Nodes;
use crate::normalise::is_single_step;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Match {
    No,
    Maybe,
    Yes,
}

/// Published VoID is taken at its word here, or it could select nothing. An unfinished count of our own is not.
pub(super) fn lists_all_properties(graph: &GraphStats) -> bool {
    graph.complete || (!graph.exact && !graph.partial && !graph.properties.is_empty())
}

/// Whether the statistics of a source rule out that the triple matches there.
pub fn cannot_match(graph: &GraphStats, triple: &Triple) -> bool {
    matches(graph, triple, 0) == Match::No
}

pub(super) fn matches(graph: &GraphStats, triple: &Triple, source: usize) -> Match {
    let Some(predicate) = absolute_predicate(triple) else {
        let is_possible =
            |property| graph.complete.then(|| property_matches(property, triple, source)) != Some(Match::No);
        let is_ruled_out = is_single_step(triple) && graph.complete && !graph.properties.values().any(is_possible);
        return if is_ruled_out { Match::No } else { Match::Maybe };
    };
    if let Some(class) = triple.class() {
        if graph.classes.contains_key(class.as_str()) {
            return if triple.subject.is_constant() { Match::Maybe } else { Match::Yes };
        } else if graph.complete {
            return Match::No;
        }
    }
    match graph.properties.get(predicate) {
        Some(property) if property.triples == Some(0) => Match::No,
        Some(property) if graph.exact => property_matches(property, triple, source),
        // VoID often lists classes and leaves rdf:type out of the properties.
        None if lists_all_properties(graph) && (graph.complete || predicate != RDF_TYPE) => Match::No,
        _ => Match::Maybe,
    }
}

fn property_matches(property: &PropertyStats, triple: &Triple, source: usize) -> Match {
    let fits = |term: &Term, nodes: Nodes| !term.is_constant() || Nodes::constants([term], None).may_meet(&nodes);
    if !fits(&triple.subject, Nodes::subjects(source, property))
        || !fits(&triple.object, Nodes::objects(source, property))
    {
        return Match::No;
    }
    let value = match &triple.object {
        Term::Iri(iri) if iri.is_absolute() => Value::Iri(iri.as_str().to_owned()),
        // Stores match numbers and dates by value, so only strings can be looked up by their spelling.
        Term::Literal(literal) if &*literal.datatype == XSD_STRING || literal.language.is_some() => Value::Literal {
            lexical: literal.lexical.to_string(),
            datatype: literal.datatype.to_string(),
            language: literal.language.as_deref().map(str::to_owned),
        },
        _ => return Match::Maybe,
    };
    match property.values.count(&value) {
        Some(0) => Match::No,
        Some(_) if !triple.subject.is_constant() => Match::Yes,
        _ => Match::Maybe,
    }
}

pub(super) fn has_constant_end(triple: &Triple) -> bool {
    triple.subject.is_constant() || triple.object.is_constant()
}

pub(super) fn absolute_predicate(triple: &Triple) -> Option<&str> {
    triple.predicate().filter(|predicate| predicate.is_absolute()).map(Iri::as_str)
}

pub(super) fn ends(graph: &GraphStats, triple: &Triple, source: usize, index: &SubjectIndex) -> Vec<(Var, Nodes)> {
    let property = triple.predicate().and_then(|predicate| graph.properties.get(predicate.as_str()));
    let (mut subjects, objects) = match property {
        Some(property) if graph.exact => (Nodes::subjects(source, property), Nodes::objects(source, property)),
        _ => {
            let any_with = |count: fn(&PropertyStats) -> Option<u64>| {
                let mut nodes = Nodes::any(source);
                let is_blank = |property| count(property) > Some(0);
                let found = property
                    .map_or_else(|| triple.predicate().is_none() && graph.properties.values().any(is_blank), is_blank);
                nodes.blanks = found.then_some(true);
                nodes
            };
            (any_with(|property| property.blank_subjects), any_with(|property| property.kinds.blanks))
        }
    };
    let instances = triple.class().and_then(|class| graph.class_property(class.as_str(), RDF_TYPE));
    if graph.exact && instances.is_some_and(|instances| instances.blank_subjects == Some(0)) {
        subjects.blanks = Some(false);
    }
    let subjects =
        if is_single_step(triple) { subjects.of_subjects(index, absolute_predicate(triple)) } else { subjects };
    let ends = [(triple.subject.as_var(), subjects), (triple.object.as_var(), objects)];
    ends.into_iter().filter_map(|(var, nodes)| Some((var?, nodes))).collect()
}
