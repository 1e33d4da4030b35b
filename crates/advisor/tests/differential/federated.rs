//! Generated queries over generated data that is divided among three sources, against the merged data's answers.
//! `FEDERATION_CASES` sets their number and `DIFFERENTIAL_SEED` the first one.

use std::collections::BTreeMap;

use oxrdf::{NamedNode, Term};
use spargebra::Query;
use spargebra::algebra::{GraphPattern, QueryDataset};
use sparql_federation::{Ask, AskAnswer, FederationOptions, Found, federate};
use sparql_query::model;
use sparql_stores::Engine;

use crate::compare::{Original, Verdict};
use crate::divided::{Divided, OTHER_SPELLING};
use crate::generate::{self, PREFIXES};
use crate::generated::number_from;
use crate::random::Random;
use crate::reference::{Choices, Skip};
use crate::shrink::{shrink, tokens};

const QUICK_CASES: u64 = 4000;
const CASES_PER_DATASET: u64 = 20;

impl Divided {
    /// As a store with no data of its own would run it, so that a pattern left outside every SERVICE finds nothing.
    fn parse_federated(&self, text: &str) -> Result<Query, String> {
        let mut query = self.world.parse(text)?;
        let (Query::Select { dataset, .. }
        | Query::Ask { dataset, .. }
        | Query::Construct { dataset, .. }
        | Query::Describe { dataset, .. }) = &mut query;
        *dataset = Some(QueryDataset { default: Vec::new(), named: None });
        Ok(query)
    }

    fn answer(&self, Ask { source, query }: &Ask) -> Option<Vec<Vec<Term>>> {
        let mut query = self.parse_federated(query).unwrap_or_else(|error| panic!("{error} in {query}"));
        let (Query::Select { pattern, .. } | Query::Ask { pattern, .. }) = &mut query else { unreachable!() };
        let (name, inner) = (NamedNode::new_unchecked(source).into(), Box::new(pattern.clone()));
        let mut variables = Vec::new();
        pattern.on_in_scope_variable(|variable| variables.push(variable.clone()));
        let service = GraphPattern::Service { name, inner, silent: false };
        *pattern = GraphPattern::Project { inner: Box::new(service), variables };
        let outcome = self.world.store.evaluate(&query, &mut Choices::default());
        let rows = outcome.inspect_err(|skip| assert_eq!(*skip, Skip::TooLarge)).ok()?.answer(false);
        let terms = &self.world.store.terms;
        Some(rows.iter().map(|row| row.0.iter().map(|&(_, id)| (*terms.term(id)).clone()).collect()).collect())
    }

    /// The plan, after the sources have answered all that the planner asks.
    fn plan(&self, text: &str, mut options: FederationOptions) -> Option<sparql_federation::Federation> {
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
        let parsed = self.world.parse(&text).ok().filter(|_| !self.shows_spelling(&text));
        let Some(mut original) = parsed.and_then(|query| Original::new(&self.world.store, query, &text).ok()) else {
            return ("skipped", None);
        };
        let plan = self.plan(&text, options.clone()).unwrap_or_default();
        let Some(federated) = &plan.query else { return ("refused", None) };
        for (form, is_used) in forms(query, options, &plan) {
            *fired.entry(form).or_default() += u64::from(is_used && original.has_rows());
        }
        match self.parse_federated(federated).map(|query| original.compare(&query, federated)) {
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
fn forms(query: &str, options: &FederationOptions, plan: &sparql_federation::Federation) -> [(&'static str, bool); 10] {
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
        ("GRAPH at several sources", at_several("GRAPH")),
        ("mapped term", at_any(OTHER_SPELLING)),
        ("disjoint sources", options.disjoint && !repeated.is_empty()),
    ]
}

#[test]
fn federated_queries_give_the_merged_data_s_answers() {
    let mut seed = number_from("DIFFERENTIAL_SEED").unwrap_or(0);
    let wanted = number_from("FEDERATION_CASES").unwrap_or(QUICK_CASES);
    let (mut outcomes, mut cases, mut failures) = (BTreeMap::<&str, u64>::new(), 0, 0);
    let mut fired = Fired::new();
    while cases < wanted {
        let federation = Divided::new(seed);
        let random = &mut Random::new(seed);
        for _ in 0..CASES_PER_DATASET {
            let wanted_word = random.pick(&["", "", "", "", "GRAPH"]);
            let query = std::iter::repeat_with(|| generate::query(random))
                .filter(|query| query.contains(wanted_word))
                .find(|query| !["SERVICE", "FROM", "DESCRIBE"].iter().any(|word| query.to_uppercase().contains(word)))
                .unwrap();
            let options = FederationOptions {
                engine: random.pick(&[None, Some(Engine::Oxigraph), Some(Engine::Oxigraph), Some(Engine::Rdf4j)]),
                found: random.percent(50).then(Vec::new),
                disjoint: federation.is_disjoint && random.percent(40),
                mappings: federation.mappings(),
                ..FederationOptions::default()
            };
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
