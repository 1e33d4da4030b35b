//! Generated data, divided among three sources.

use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

use oxrdf::vocab::rdf;
use oxrdf::{GraphName, NamedNode, Quad};
use sparql_catalog::{Catalog, Dataset, profile_source};
use sparql_query::model::{Triple, Verb};
use sparql_query::{Options, lower};

use crate::generate::Data;
use crate::random::Random;
use crate::reference::Reading;
use crate::world::{World, as_hints};

const SOURCES: [&str; 3] = ["http://s/0", "http://s/1", "http://s/2"];
/// Where terms are mapped, some triples spell these with [`OTHER_SPELLING`] at the end.
const MAPPED_PROPERTIES: [&str; 2] = ["http://e/name", "http://e/p"];
const MAPPED_CLASS: &str = "http://e/A";
pub const OTHER_SPELLING: &str = "Too";

/// The store holds the merged data, and plays each source.
pub struct Divided {
    pub world: World,
    pub catalog: Catalog,
    /// No two sources hold the same quad.
    pub is_disjoint: bool,
    is_mapped: bool,
}

impl Divided {
    pub fn new(seed: u64) -> Self {
        let random = &mut Random::new(!seed);
        let merged = merged_data(random);
        let mut parts = divide(random, &merged);
        let held: Vec<HashSet<&Quad>> = parts.iter().map(|part| part.iter().collect()).collect();
        let is_disjoint = held.iter().map(HashSet::len).sum::<usize>() == merged.len();
        let is_mapped = random.percent(15);
        let mut world = World::new(&merged, false, random.pick(&[Reading::Letter, Reading::Practice]));
        let mut catalog = Catalog::default();
        let scale = random.pick(&[1, 1000, 1000]);
        for (url, part) in SOURCES.iter().zip(&mut parts) {
            let respelled = if is_mapped { random.pick(&[0, 50, 100]) } else { 0 };
            part.iter_mut().filter(|_| random.percent(respelled)).for_each(respell);
            world.store.add_endpoint(url, part);
            let mut dataset = inflated(profile_source(&*part, Some(url)), scale);
            let is_published = random.percent(5);
            dataset.subjects.take_if(|_| is_published || random.percent(10));
            catalog.add(if is_published { as_hints(dataset) } else { dataset });
        }
        Self { world, catalog, is_disjoint, is_mapped }
    }

    pub fn mappings(&self) -> Vec<Vec<String>> {
        let terms = MAPPED_PROPERTIES.into_iter().chain([MAPPED_CLASS]).filter(|_| self.is_mapped);
        terms.map(|term| vec![term.to_owned(), format!("{term}{OTHER_SPELLING}")]).collect()
    }

    /// Whether the query may read a mapped term from the data, where it finds each source's own spelling.
    pub fn shows_spelling(&self, text: &str) -> bool {
        let reads_term = |triple: &Triple| match &triple.verb {
            Verb::Var(_) => true,
            Verb::Iri(predicate) => predicate.as_str() == rdf::TYPE.as_str() && triple.class().is_none(),
            Verb::Path(path) => {
                let mut found = false;
                path.for_each_link(&mut |link| found |= link.is_none_or(|link| link.as_str() == rdf::TYPE.as_str()));
                found
            }
        };
        let mut found = false;
        if self.is_mapped
            && let Some(query) = lower::read(text, &Options::default()).unwrap().query
        {
            query.walk(&mut |element| found |= element.as_triple().is_some_and(reads_term));
        }
        found
    }
}

fn merged_data(random: &mut Random) -> Vec<Quad> {
    let damage = random.pick(&[0, 0, 2, 5, 25, 60]);
    let mut data = Data::generate(random, 1, damage);
    for name in [":a1", ":b1", ":c1"].into_iter().take(random.pick(&[0, 0, 0, 0, 0, 0, 1, 3])) {
        data.statements.iter_mut().for_each(|statement| *statement = statement.replace(name, &format!("_{name}")));
    }
    let mut quads = data.quads();
    if data.union_default {
        quads.extend(data.quads().into_iter().map(|quad| Quad { graph_name: GraphName::DefaultGraph, ..quad }));
    }
    let mut seen = HashSet::new();
    quads.retain(|quad| seen.insert(quad.clone()));
    quads
}

/// By subject, predicate or graph, with some quads astray and some held twice. Blank nodes are in the first source.
fn divide(random: &mut Random, merged: &[Quad]) -> [Vec<Quad>; 3] {
    let (division, strays) = (random.below(10), random.pick(&[0, 0, 0, 2, 10]));
    let (mut homes, mut parts) = (BTreeMap::new(), SOURCES.map(|_| Vec::new()));
    for quad in merged {
        let key = match division {
            0..5 => quad.subject.to_string(),
            5..7 if !quad.graph_name.is_default_graph() => quad.graph_name.to_string(),
            _ => quad.predicate.to_string(),
        };
        let home = *homes.entry(key).or_insert_with(|| random.below(SOURCES.len()));
        let holders = match random.below(100) {
            _ if quad.subject.is_blank_node() || quad.object.is_blank_node() => vec![0],
            lot if lot < strays => vec![random.below(SOURCES.len())],
            lot if lot < 2 * strays => vec![home, random.below(SOURCES.len())],
            _ => vec![home],
        };
        holders.into_iter().for_each(|source| parts[source].push(quad.clone()));
    }
    parts
}

fn respell(quad: &mut Quad) {
    let other = |term: &str| NamedNode::new_unchecked(format!("{term}{OTHER_SPELLING}"));
    if MAPPED_PROPERTIES.contains(&quad.predicate.as_str()) {
        quad.predicate = other(quad.predicate.as_str());
    } else if quad.predicate == rdf::TYPE && quad.object == NamedNode::new_unchecked(MAPPED_CLASS).into() {
        quad.object = other(MAPPED_CLASS).into();
    }
}

/// The same facts, with sizes that are worth planning for.
fn inflated(mut dataset: Dataset, scale: u64) -> Dataset {
    for graph in dataset.default_graph.iter_mut().chain(&mut dataset.union).chain(dataset.named_graphs.values_mut()) {
        let graph = Arc::make_mut(graph);
        let on_classes = graph.classes.values_mut().flat_map(|class| class.properties.values_mut());
        for stats in graph.properties.values_mut().chain(on_classes) {
            for count in [&mut stats.triples, &mut stats.distinct_subjects, &mut stats.distinct_objects] {
                *count = count.map(|count| count * scale);
            }
        }
        graph.triples = graph.triples.map(|count| count * scale);
    }
    dataset
}
