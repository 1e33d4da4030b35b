//! A dataset to evaluate on, and the statistics that the advisor is given.

use std::sync::Arc;

use oxrdf::{BlankNode, NamedNode, NamedOrBlankNode, Quad, Term};
use spargebra::{Query, SparqlParser};
use sparql_catalog::{Catalog, CharacteristicSets, Dataset, profile_quads};
use sparql_query::Options;
use sparql_stores::Engine;

use crate::reference::{Reading, Store, labels};
use crate::vendor::standard_form;

pub struct World {
    pub store: Store,
    pub base: Option<String>,
}

impl World {
    pub fn new(quads: &[Quad], union_default: bool, reading: Reading) -> Self {
        Self { store: Store::new(quads, union_default, reading), base: None }
    }

    pub fn parse(&self, text: &str) -> Result<Query, String> {
        let mut parser = SparqlParser::new();
        if let Some(base) = &self.base {
            parser = parser.with_base_iri(base).expect("a valid base");
        }
        parser
            .parse_query(&labels::marked(&standard_form(text)))
            .map_err(|error| error.to_string().chars().take(120).collect())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Statistics {
    None,
    /// The exact profile of the data.
    Own,
    /// That of the data with many renamed copies of itself: the same facts, and costs that are worth planning for.
    Magnified,
    /// The exact profile of other data, so only a rewrite's check says whether it holds here.
    Foreign,
    /// Plain counts of other data, as somebody else's VoID gives them.
    Hints,
    /// The exact profile at [`ENDPOINT`], and that of each named graph as the endpoint that it plays.
    Federated,
}

pub const ENDPOINT: &str = "http://e/own";

impl Statistics {
    pub const ALL: [Self; 6] = [Self::None, Self::Own, Self::Magnified, Self::Foreign, Self::Hints, Self::Federated];

    pub fn catalog(self, own: &[Quad], other: &[Quad]) -> Catalog {
        let profile = |quads: &[Quad]| profile_quads(quads.iter().map(Quad::as_ref));
        let mut catalog = Catalog::default();
        match self {
            Self::None => {}
            Self::Own => catalog.add(profile(own)),
            Self::Magnified => catalog.add(profile(&magnify(own))),
            Self::Foreign => catalog.add(profile(other)),
            Self::Hints => catalog.add(as_hints(profile(other))),
            Self::Federated => {
                let whole = profile(own);
                for (name, graph) in &whole.named_graphs {
                    let (endpoint, default_graph) = (Some(name.clone()), Some(Arc::clone(graph)));
                    catalog.add(Dataset { endpoint, default_graph, ..Dataset::default() });
                }
                catalog.add(Dataset { endpoint: Some(ENDPOINT.to_owned()), ..whole });
            }
        }
        catalog
    }
}

pub fn magnify(quads: &[Quad]) -> Vec<Quad> {
    let mut all = quads.to_vec();
    for copy in 1..25 {
        let rename = |term: Term| match term {
            Term::NamedNode(node) => NamedNode::new_unchecked(format!("{}-{copy}", node.as_str())).into(),
            Term::BlankNode(node) => BlankNode::new_unchecked(format!("{}c{copy}", node.as_str())).into(),
            other => other,
        };
        all.extend(quads.iter().cloned().map(|quad| Quad {
            subject: NamedOrBlankNode::try_from(rename(quad.subject.into())).expect("still a node"),
            object: if quad.predicate == oxrdf::vocab::rdf::TYPE { quad.object } else { rename(quad.object) },
            ..quad
        }));
    }
    all
}

pub fn as_hints(mut dataset: Dataset) -> Dataset {
    for graph in dataset.default_graph.iter_mut().chain(&mut dataset.union).chain(dataset.named_graphs.values_mut()) {
        let graph = Arc::make_mut(graph);
        (graph.exact, graph.complete) = (false, false);
        graph.characteristic_sets = CharacteristicSets::default();
        graph.classes.values_mut().for_each(|class| class.complete = false);
    }
    Dataset { named_graphs_complete: false, shared_predicates: None, ..dataset }
}

/// No engine, and then each.
pub fn engines() -> Vec<Option<Engine>> {
    [None].into_iter().chain(Engine::all().map(Some)).collect()
}

/// Every engine with and without speculation, for data whose default graph is its own.
pub fn all_options() -> Vec<Options> {
    let options =
        |engine, speculate| Options { engine, speculate, union_default_graph: Some(false), ..Options::default() };
    engines().into_iter().flat_map(|engine| [options(engine, false), options(engine, true)]).collect()
}
