//! Generated queries over generated data that is divided among three sources, against the merged data's answers.
//! `FEDERATION_CASES` sets their number and `DIFFERENTIAL_SEED` the first one.

use std::collections::BTreeMap;
use std::sync::Arc;

use oxrdf::{GraphName, NamedNode, Quad, Term};
use spargebra::Query;
use sparql_advisor::federation::{self, Ask, AskAnswer, FederationOptions, Found, federate};
use sparql_advisor::{Engine, model};
use sparql_catalog::{Catalog, Dataset, profile_source};

use crate::compare::{Original, Verdict};
use crate::generate::{self, Data, PREFIXES};
use crate::generated::number_from;
use crate::random::Random;
use crate::reference::{Choices, Reading};
use crate::shrink::{shrink, tokens};
use crate::world::World;

const QUICK_CASES: u64 = 4000;
const CASES_PER_DATASET: u64 = 20;
const SOURCES: [&str; 3] = ["http://s/0", "http://s/1", "http://s/2"];

/// The merged data is the default graph, and a named graph plays each source.
struct Federation {
    world: World,
    catalog: Catalog,
}

impl Federation {
    fn new(seed: u64) -> Self {
        let random = &mut Random::new(!seed);
        let damage = random.pick(&[0, 0, 2, 5, 25, 60]);
        let mut merged = Data::generate(random, 1, damage).quads();
        merged.iter_mut().for_each(|quad| quad.graph_name = GraphName::DefaultGraph);
        let (is_by_subject, strays) = (random.percent(60), random.pick(&[0, 0, 0, 2, 10]));
        let (mut homes, mut parts) = (BTreeMap::new(), SOURCES.map(|_| Vec::new()));
        for quad in &merged {
            let key = if is_by_subject { quad.subject.to_string() } else { quad.predicate.to_string() };
            let home = *homes.entry(key).or_insert_with(|| random.below(SOURCES.len()));
            let holders = match random.below(100) {
                _ if quad.subject.is_blank_node() || quad.object.is_blank_node() => vec![0],
                lot if lot < strays => vec![random.below(SOURCES.len())],
                lot if lot < 2 * strays => vec![home, random.below(SOURCES.len())],
                _ => vec![home],
            };
            holders.into_iter().for_each(|source| parts[source].push(quad.clone()));
        }
        let (mut catalog, mut quads) = (Catalog::default(), merged);
        let scale = random.pick(&[1, 1000, 1000]);
        for (url, part) in SOURCES.iter().zip(parts) {
            let mut dataset = profile_source(&part, Some(url));
            dataset.subjects.take_if(|_| random.percent(10));
            catalog.add(inflated(dataset, scale));
            let graph_name = GraphName::from(NamedNode::new_unchecked(*url));
            quads.extend(part.into_iter().map(|quad| Quad { graph_name: graph_name.clone(), ..quad }));
        }
        let mut world = World::new(&quads, false, random.pick(&[Reading::Letter, Reading::Practice]));
        world.store.relabels_blanks = true;
        Self { world, catalog }
    }

    fn answer(&self, Ask { source, query }: &Ask) -> Option<Vec<Vec<Term>>> {
        let mut query = self.world.parse(query).unwrap_or_else(|error| panic!("{error} in {query}"));
        let (Query::Select { dataset, .. } | Query::Ask { dataset, .. }) = &mut query else { unreachable!() };
        let default = vec![NamedNode::new_unchecked(source)];
        *dataset = Some(spargebra::algebra::QueryDataset { default, named: None });
        let rows = self.world.store.evaluate(&query, &mut Choices::default()).ok()?.answer(false);
        let terms = &self.world.store.terms;
        Some(rows.iter().map(|row| row.0.iter().map(|&(_, id)| (*terms.term(id)).clone()).collect()).collect())
    }

    /// The plan, after the sources have answered all that the planner asks.
    fn plan(&self, text: &str, mut options: FederationOptions) -> Option<federation::Federation> {
        for ask in federate(text, &self.catalog, &options).unwrap().asks {
            let matches = !self.answer(&ask)?.is_empty();
            options.answers.push(AskAnswer { source: ask.source, query: ask.query, matches });
        }
        loop {
            let plan = federate(text, &self.catalog, &options).unwrap();
            if plan.lookups.is_empty() {
                return Some(plan);
            }
            for lookup in plan.lookups {
                let name = |term: Term| match term {
                    Term::NamedNode(iri) => Some(model::Term::Iri(model::Iri::new(iri.as_str()))),
                    Term::Literal(it) => {
                        Some(model::Term::Literal(model::Literal::typed(it.value(), it.datatype().as_str())))
                    }
                    _ => None,
                };
                let values = self.answer(&lookup).and_then(|rows| rows.into_iter().flatten().map(name).collect());
                options.found.get_or_insert_default().push(Found { lookup, values });
            }
        }
    }

    /// How the case came out, and what went wrong.
    fn run(&self, query: &str, options: &FederationOptions, fired: &mut Fired) -> (&'static str, Option<String>) {
        let text = format!("{PREFIXES}\n{query}");
        let parsed = self.world.parse(&text).ok();
        let Some(mut original) = parsed.and_then(|query| Original::new(&self.world.store, query, &text).ok()) else {
            return ("skipped", None);
        };
        let plan = self.plan(&text, options.clone()).unwrap_or_default();
        let Some(federated) = &plan.query else { return ("refused", None) };
        for (form, is_used) in forms(query, &plan) {
            *fired.entry(form).or_default() += u64::from(is_used && original.has_rows());
        }
        match self.world.parse(federated).map(|query| original.compare(&query, federated)) {
            Ok(Verdict::Same) => (if original.has_rows() { "same, with rows" } else { "same, empty" }, None),
            Ok(Verdict::Undecided) => ("undecided", None),
            Ok(Verdict::Differs(how)) => ("different", Some(format!("{federated}\n{how}"))),
            Err(error) => ("invalid", Some(format!("{federated}\n{error}"))),
        }
    }
}

/// For each form of plan, the cases with rows that got it.
type Fired = BTreeMap<&'static str, u64>;

/// Which forms a plan has that its query did not bring along.
fn forms(query: &str, plan: &federation::Federation) -> [(&'static str, bool); 7] {
    let query = query.to_uppercase();
    let is_flat = query.matches("SELECT").count() <= 1 && !query.contains("EXISTS");
    let repeated: Vec<_> = (plan.calls.iter())
        .filter(|call| plan.calls.iter().any(|other| other.source != call.source && other.patterns == call.patterns))
        .collect();
    let at_several = |text: &str| repeated.iter().any(|call| call.query.contains(text));
    let at_any = |text: &str| plan.calls.iter().any(|call| call.query.contains(text));
    [
        ("join at several sources", repeated.iter().any(|call| call.patterns.len() > 1)),
        ("OPTIONAL at several sources", at_several("OPTIONAL")),
        ("MINUS at several sources", at_several("MINUS")),
        ("fewer columns", is_flat && (at_several("SELECT ?") || at_several("SELECT DISTINCT ?"))),
        ("LIMIT at several sources", is_flat && at_several("LIMIT")),
        ("looked-up values", !query.contains("VALUES") && !query.contains("BIND") && at_any("VALUES")),
        ("negated path", at_any("?link")),
    ]
}

/// The same facts, with sizes that are worth planning for.
fn inflated(mut dataset: Dataset, scale: u64) -> Dataset {
    let graph = Arc::make_mut(dataset.default_graph.as_mut().unwrap());
    let on_classes = graph.classes.values_mut().flat_map(|class| class.properties.values_mut());
    for stats in graph.properties.values_mut().chain(on_classes) {
        for count in [&mut stats.triples, &mut stats.distinct_subjects, &mut stats.distinct_objects] {
            *count = count.map(|count| count * scale);
        }
    }
    graph.triples = graph.triples.map(|count| count * scale);
    dataset
}

#[test]
fn federated_queries_give_the_merged_data_s_answers() {
    let mut seed = number_from("DIFFERENTIAL_SEED").unwrap_or(0);
    let wanted = number_from("FEDERATION_CASES").unwrap_or(QUICK_CASES);
    let (mut outcomes, mut cases, mut failures) = (BTreeMap::<&str, u64>::new(), 0, 0);
    let mut fired = Fired::new();
    while cases < wanted {
        let federation = Federation::new(seed);
        let random = &mut Random::new(seed);
        for _ in 0..CASES_PER_DATASET {
            // The named graphs are taken by the sources.
            let query = std::iter::repeat_with(|| generate::query(random))
                .find(|query| {
                    !["GRAPH", "SERVICE", "FROM", "DESCRIBE"].iter().any(|word| query.to_uppercase().contains(word))
                })
                .unwrap();
            let engine = random.pick(&[None, Some(Engine::Oxigraph)]);
            let options = FederationOptions { engine, found: random.percent(50).then(Vec::new), ..Default::default() };
            let (outcome, failure) = federation.run(&query, &options, &mut fired);
            *outcomes.entry(outcome).or_default() += 1;
            cases += u64::from(outcome != "skipped");
            failures += u64::from(failure.is_some());
            if failure.is_some() && failures <= 8 {
                let fails =
                    |tokens: &[String]| federation.run(&tokens.join(" "), &options, &mut Fired::new()).0 == outcome;
                let small = shrink(tokens(&query), fails).join(" ");
                let how =
                    federation.run(&small, &options, &mut Fired::new()).1.or(failure).unwrap().replace(PREFIXES, "");
                println!("=== seed {seed}, {outcome}\n{small}\n{how}");
            }
        }
        seed += 1;
    }
    println!("{outcomes:?}\n{fired:?}");
    assert_eq!(failures, 0, "the first are shrunk above");
    assert!(outcomes["same, with rows"] > cases / 3, "{outcomes:?}");
    assert!(wanted < QUICK_CASES || fired.values().all(|&count| count > 0), "a form of plan never came up: {fired:?}");
}
