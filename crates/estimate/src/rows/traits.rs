//! What a pattern asks of one node, and how many nodes and triples answer to it.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use sparql_catalog::{ClassStats, Feature, FeatureId, GraphStats, PropertyStats, Value};
use sparql_query::model::vocabulary::RDF_TYPE;
use sparql_query::model::{Iri, Term};

use super::EstimateBasis;
use super::refine::{Condition, Refinement};
use super::star::{StarId, Stars};
use super::table::ratio;
use super::{Graph, GraphKey};

// The data that is assumed where nothing is known of it.
const GRAPH_TRIPLES: f64 = 1e7;
const PREDICATES: f64 = 100.0;
const PREDICATE_TRIPLES: f64 = 1e5;
const CLASS_SIZE: f64 = 1e4;
const FAN_OUT: f64 = 1.25;
const FAN_IN: f64 = 5.0;
const TRIPLES_PER_NODE: f64 = 8.0;

/// The triples of a value that a complete list lacks. Not zero, because a store may match it to an equal value.
const UNLISTED_VALUE: f64 = 0.1;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    Class(Rc<str>),
    Out(Rc<str>),
    In(Rc<str>),
    /// The subject of those triples of a predicate whose object meets a condition.
    OutWhere(Rc<str>, Condition),
    /// The subject, object or predicate of a pattern whose predicate is a variable.
    AnyOut,
    AnyIn,
    Predicate,
    /// One of so many constants, of which these are a sample.
    Values(Vec<Term>, usize),
    /// One of so many nodes of which nothing else is known.
    Among(u64),
}

/// A trait of a column. A weighted one gives a node one row for each of its triples, the other just one row.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Slot(u32);

impl Slot {
    pub fn once(self) -> Self {
        Self(self.0 & !1)
    }

    pub fn is_weighted(self) -> bool {
        self.0 & 1 == 1
    }
}

pub(super) struct Trait<'a> {
    pub kind: Kind,
    pub graph: Graph<'a>,
    pub triples: f64,
    pub nodes: f64,
    pub basis: EstimateBasis,
    pub feature: Option<FeatureId>,
    pub property: Option<&'a PropertyStats>,
    pub class: Option<&'a ClassStats>,
    /// The sample of [`Kind::Values`].
    pub values: Rc<[Value]>,
}

#[derive(Default)]
pub(super) struct Traits<'a> {
    list: Vec<Trait<'a>>,
    slots: FxHashMap<(GraphKey, Kind), Slot>,
    pub stars: Stars,
    pub refinements: FxHashMap<(StarId, Slot, Condition), Option<Refinement>>,
}

impl<'a> Traits<'a> {
    pub fn slot(&mut self, kind: Kind, graph: Graph<'a>) -> Slot {
        *self.slots.entry((graph.map(std::ptr::from_ref), kind)).or_insert_with_key(|(_, kind)| {
            self.list.push(Trait::new(kind.clone(), graph));
            Slot(self.list.len() as u32 * 2 - 1)
        })
    }

    pub fn get(&self, slot: Slot) -> &Trait<'a> {
        &self.list[slot.0 as usize / 2]
    }
}

pub(super) fn float(count: Option<u64>) -> Option<f64> {
    count.map(|count| count as f64)
}

pub fn value_of(term: &Term) -> Option<Value> {
    match term {
        Term::Var(_) => None,
        Term::Iri(iri) => Some(Value::Iri(iri.as_str().to_owned())),
        Term::Literal(literal) => Some(Value::Literal {
            lexical: literal.lexical.to_string(),
            datatype: literal.datatype.to_string(),
            language: literal.language.as_deref().map(str::to_owned),
        }),
    }
}

/// A predicate's triples, from the classes that have it if the graph gives no total.
fn triples_of(graph: &GraphStats, predicate: &str) -> Option<f64> {
    let Some(property) = graph.properties.get(predicate) else { return graph.complete.then_some(0.0) };
    let on_classes = || graph.classes.values().filter_map(|class| class.properties.get(predicate)?.triples).max();
    float(property.triples.or_else(on_classes))
}

fn triples_where(graph: &GraphStats, predicate: &str, condition: &Condition) -> Option<f64> {
    match condition {
        Condition::Values(classes) if predicate == RDF_TYPE => {
            let size = |class: &Value| {
                if let Value::Iri(iri) = class { float(graph.nodes_with(Feature::Class(iri))) } else { None }
            };
            // A class that a partial harvest did not count is not empty.
            let unlisted = if graph.partial { CLASS_SIZE } else { 0.0 };
            Some(classes.iter().map(|class| size(class).unwrap_or(unlisted)).sum())
        }
        _ => Some(condition.share(graph.properties.get(predicate)?)? * triples_of(graph, predicate)?),
    }
}

/// The triples with this object.
///
/// One that is not listed has at most as many as the rarest that is. Queries name common values more often than rare
/// ones, so the estimate lies between that bound and the mean of the rest.
pub(super) fn frequency_in(stats: &PropertyStats, value: &Value) -> Option<f64> {
    if matches!(value, Value::Iri(iri) if Iri::is_placeholder_value(iri)) {
        return Some(float(stats.triples)? / float(stats.distinct_objects)?.max(1.0));
    }
    if let Some(count) = float(stats.values.count(value)) {
        return Some(count.max(UNLISTED_VALUE));
    }
    let listed = || stats.values.iter().filter_map(|(_, count)| float(count));
    let others = (float(stats.distinct_objects)? - stats.values.len() as f64).max(1.0);
    let mean = ((float(stats.triples)? - listed().sum::<f64>()) / others).max(1.0);
    Some((mean * listed().reduce(f64::min).unwrap_or(mean)).sqrt())
}

impl<'a> Trait<'a> {
    fn new(kind: Kind, graph: Graph<'a>) -> Self {
        let feature = match &kind {
            Kind::Class(iri) => Some(Feature::Class(iri)),
            Kind::Out(iri) | Kind::OutWhere(iri, _) => Some(Feature::Out(iri)),
            Kind::In(iri) => Some(Feature::In(iri)),
            _ => None,
        };
        // The statistics do not list a placeholder, but they may well list its value.
        let is_unknown =
            matches!(&kind, Kind::Class(iri) | Kind::Out(iri) | Kind::In(iri) if Iri::is_placeholder_value(iri));
        let feature = if is_unknown { None } else { feature };
        let known_nodes = graph.zip(feature).and_then(|(graph, feature)| float(graph.nodes_with(feature)));
        let total = float(graph.and_then(|graph| graph.triples));
        let scale = total.map_or(1.0, |total| (total / GRAPH_TRIPLES).min(1.0));
        let (known, assumed) = match &kind {
            Kind::Class(_) => (known_nodes, CLASS_SIZE * scale),
            Kind::Out(_) | Kind::In(_) if is_unknown => {
                (None, total.map_or(PREDICATE_TRIPLES, |total| total / PREDICATES))
            }
            Kind::Out(iri) | Kind::In(iri) => {
                (graph.and_then(|graph| triples_of(graph, iri)), PREDICATE_TRIPLES * scale)
            }
            Kind::OutWhere(iri, condition) => (graph.and_then(|graph| triples_where(graph, iri, condition)), 0.0),
            Kind::AnyOut | Kind::AnyIn | Kind::Predicate => (total, GRAPH_TRIPLES),
            Kind::Values(_, count) => (Some(*count as f64), 0.0),
            Kind::Among(count) => (Some(*count as f64), 0.0),
        };
        let triples = known.unwrap_or(assumed.max(1.0));
        let whole = graph.filter(|graph| graph.complete || !graph.partial);
        let classes = whole.map(|graph| graph.classes.len() as f64).filter(|&count| count > 0.0);
        let nodes = known_nodes.unwrap_or_else(|| match &kind {
            Kind::Class(_) | Kind::Values(..) | Kind::Among(_) => triples,
            Kind::Out(_) | Kind::OutWhere(..) => triples / FAN_OUT,
            Kind::In(iri) if &**iri == RDF_TYPE => classes.unwrap_or(PREDICATES),
            Kind::In(_) => triples / FAN_IN,
            Kind::AnyOut => {
                float(graph.and_then(|graph| graph.distinct_subjects)).unwrap_or(triples / TRIPLES_PER_NODE)
            }
            Kind::AnyIn => float(graph.and_then(|graph| graph.distinct_objects)).unwrap_or(triples / FAN_IN),
            Kind::Predicate => {
                whole.map(|graph| graph.properties.len() as f64).filter(|&n| n > 0.0).unwrap_or(PREDICATES)
            }
        });
        let basis = match graph {
            _ if known.is_none() => EstimateBasis::Shape,
            Some(graph) if graph.characteristic_sets.is_empty() => EstimateBasis::Counts,
            _ => EstimateBasis::CharacteristicSets,
        };
        let (property, class) = match (&kind, graph) {
            (Kind::Out(iri) | Kind::In(iri) | Kind::OutWhere(iri, _), Some(graph)) => {
                (graph.properties.get(&**iri), None)
            }
            (Kind::Class(iri), Some(graph)) => (None, graph.classes.get(&**iri)),
            _ => (None, None),
        };
        Self {
            graph,
            triples,
            nodes: nodes.max(1.0).min(triples),
            basis,
            feature: graph.zip(feature).and_then(|(graph, feature)| graph.characteristic_sets.id(feature)),
            property,
            class,
            values: if let Kind::Values(terms, _) = &kind {
                terms.iter().filter_map(value_of).collect()
            } else {
                Rc::default()
            },
            kind,
        }
    }

    /// The mean number of rows that a slot of this trait gives a node that has it.
    pub fn weight(&self, slot: Slot) -> f64 {
        if slot.is_weighted() { ratio(self.triples, self.nodes) } else { 1.0 }
    }

    /// Whether [`Self::frequency`] can tell one value from another.
    pub fn counts_values(&self) -> bool {
        matches!(self.kind, Kind::In(_) | Kind::Predicate)
    }

    /// The triples that have this value as their object or, for a variable predicate, as their predicate.
    pub fn frequency(&self, value: &Value) -> f64 {
        let counted = match (&self.kind, value, self.graph) {
            (Kind::Predicate, Value::Iri(iri), Some(graph)) => triples_of(graph, iri),
            (Kind::In(predicate), Value::Iri(iri), Some(graph)) if &**predicate == RDF_TYPE => {
                float(graph.nodes_with(Feature::Class(iri)))
            }
            _ => None,
        };
        let listed = || frequency_in(self.property?, value);
        counted.or_else(listed).unwrap_or(ratio(self.triples, self.nodes)).max(UNLISTED_VALUE.min(self.triples))
    }
}
