//! The differential test on real stores: each rewrite beside its original, on the store that it was made for.
//! docs/benchmarks/differential.md describes it and its variables.

pub mod answer;
mod case;
mod judge;
mod recording;
pub mod server;
mod sources;
pub mod witness;

use std::collections::BTreeMap;

use spargebra::SparqlParser;
use sparql_stores::Engine;

use self::case::{Case, Comparison, Loaded};
use self::judge::Verdict;
use self::server::{Server, can_replace_data};
use self::sources::{Batch, pieces};
use crate::generated::number_from;
use crate::shrink::shrink;
use crate::vendor::standard_form;

const QUICK_COMPARISONS: u64 = 600;
/// One comparison in this many is of a corpus query.
const CORPUS_SHARE: u64 = 5;

const SHRINK_TRIES: u64 = 200;

#[derive(Default)]
struct Run {
    /// By whether the default graph is the union.
    servers: BTreeMap<bool, Server>,
    verdicts: BTreeMap<(Verdict, bool), u64>,
    by_source: BTreeMap<String, u64>,
    with_rows: u64,
    /// How often each kind of unexplained difference was seen.
    unexplained: BTreeMap<(Verdict, String), u64>,
}

impl Comparison {
    fn is_unexplained(&self) -> bool {
        // With no engine named, a note is all that can be done for a shape that the user's own query has.
        self.verdict == Verdict::Broken && self.names_engine || self.verdict >= Verdict::Repaired && !self.is_noted
    }
}

impl Run {
    /// Returns the number of comparisons.
    fn batch(&mut self, engine: Engine, name: &str, batch: Batch) -> u64 {
        let server = self.servers.entry(batch.is_union).or_insert_with(|| Server::new(engine, batch.is_union));
        let data = Loaded::new(server, batch.quads);
        let mut count = 0;
        for case in &batch.cases {
            for comparison in case.run(server, &data, None) {
                count += 1;
                self.with_rows += u64::from(comparison.has_rows);
                *self.verdicts.entry((comparison.verdict, comparison.is_noted)).or_default() += 1;
                *self.by_source.entry(comparison.source.clone()).or_default() += 1;
                if !comparison.is_unexplained() {
                    continue;
                }
                let seen = self.unexplained.entry((comparison.verdict, comparison.source.clone())).or_default();
                *seen += 1;
                if *seen <= number_from("STORE_EXAMPLES").unwrap_or(1) {
                    let report = shrunk(server, case.clone(), &data, &comparison);
                    println!(
                        "=== {} {:?} {} ({name})\n{report}\n",
                        engine.name(),
                        comparison.verdict,
                        comparison.source
                    );
                    server.load(&data.quads);
                }
            }
        }
        count
    }
}

fn shrunk(server: &mut Server, mut case: Case, data: &Loaded, found: &Comparison) -> String {
    let again = |server: &mut Server, case: &Case, data: &Loaded| {
        let comparisons = case.run(server, data, Some(&found.source));
        comparisons.into_iter().find(|other| other.verdict == found.verdict && other.is_unexplained())
    };
    let with_query = |case: &Case, pieces: &[String]| Case { query: pieces.join(" "), ..case.clone() };
    let most_tries = number_from("STORE_SHRINK_TRIES").unwrap_or(SHRINK_TRIES);
    let mut tries = 0..most_tries;
    let mut fails = |pieces: &[String]| {
        let smaller = with_query(&case, pieces);
        let is_valid = SparqlParser::new().parse_query(&standard_form(&smaller.query)).is_ok();
        is_valid && tries.next().is_some() && again(server, &smaller, data).is_some()
    };
    if most_tries > 0 && fails(&pieces(&case.query)) {
        let smaller = shrink(pieces(&case.query), fails);
        case = with_query(&case, &smaller);
    }
    let mut detail =
        if most_tries == 0 { None } else { again(server, &case, data) }.map_or(found.detail.clone(), |it| it.detail);
    let mut quads = data.quads.clone();
    // Loading is slow, so the data is cut in ever smaller stretches, for a bounded number of tries.
    let (mut stretch, mut start) = (quads.len().div_ceil(2), 0);
    for _ in 0..most_tries / if can_replace_data(server.engine) { 5 } else { 20 } {
        if start >= quads.len() {
            (stretch, start) = (stretch / 2, 0);
        }
        if stretch == 0 || quads.is_empty() {
            break;
        }
        let fewer = [&quads[..start], &quads[quads.len().min(start + stretch)..]].concat();
        let data = Loaded::new(server, fewer);
        match again(server, &case, &data) {
            Some(still) => (detail, quads) = (still.detail, data.quads),
            None => start += stretch,
        }
    }
    let options = &case.options;
    let statements: Vec<String> = quads.iter().take(30).map(|quad| format!("{quad} .")).collect();
    format!(
        "query: {}\n{detail}\nengine {:?}, statistics {:?}, union {} (told {:?}), speculate {}\ndata ({} quads): {}",
        case.query,
        options.engine,
        case.counts,
        server.is_union,
        options.union_default_graph,
        options.speculate,
        quads.len(),
        statements.join(" ")
    )
}

fn keeps_answers_on(engine: Engine) {
    let first = number_from("DIFFERENTIAL_SEED").unwrap_or(0);
    let wanted = number_from("STORE_COMPARISONS").unwrap_or(QUICK_COMPARISONS);
    let corpus = crate::corpus::find().map(|folder| sources::corpus_queries(&folder));
    let mut run = Run::default();
    let (mut generated, mut real, mut seeds) = (0, 0, [first..first + wanted, first..first + wanted]);
    while generated + real < wanted {
        match corpus.as_ref().filter(|_| real * CORPUS_SHARE < generated + real) {
            Some(queries) => {
                let seed = seeds[0].next().expect("the corpus gives comparisons");
                let batch = sources::from_corpus(seed, engine, queries);
                real += batch.map_or(0, |batch| run.batch(engine, &format!("corpus seed {seed}"), batch));
            }
            None => {
                let seed = seeds[1].next().expect("the generator gives comparisons");
                generated += run.batch(engine, &format!("seed {seed}"), sources::generated(seed, engine));
            }
        }
    }
    let skipped = if corpus.is_some() { "" } else { " (skipped: no corpus)" };
    println!(
        "{}: {generated} comparisons of generated queries and {real} of the corpus's{skipped}, {} with rows\n\
         by verdict and whether a caution was given: {:?}\nby rule: {:?}",
        engine.name(),
        run.with_rows,
        run.verdicts,
        run.by_source
    );
    assert!(run.unexplained.is_empty(), "unexplained differences, shrunk above: {:?}", run.unexplained);
    assert!(run.with_rows * 4 > wanted, "too few of the queries have rows");
    assert!(run.by_source.keys().any(|source| source.starts_with("plan/")), "the planner never fired");
    assert!(run.by_source.keys().any(|source| source.starts_with(case::SEARCH)), "the search found nothing");
}

macro_rules! store_tests {
    ($($name:ident: $engine:ident),*) => {$(
        #[test]
        #[ignore = "needs the store; `npm run test:stores` runs it"]
        fn $name() {
            keeps_answers_on(Engine::$engine);
        }
    )*};
}

store_tests!(oxigraph: Oxigraph, jena: Jena, rdf4j: Rdf4j, virtuoso: Virtuoso, blazegraph: Blazegraph, rdflib: Rdflib);
