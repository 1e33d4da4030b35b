//! Where the cases come from: the generator, and the corpus's queries on data made for them.

use oxrdf::Quad;
use spargebra::SparqlParser;
use sparql_query::scope::Vars;
use sparql_query::{Options, lower};
use sparql_stores::Engine;
use sparql_syntax::{Kind, tokenize};

use super::case::{Case, Counts};
use super::server::can_replace_data;
use super::witness;
use crate::generate::{self, Data, PREFIXES};
use crate::random::Random;

const CASES_PER_DATASET: usize = 60;

/// How many times more a dataset is used on a store that must be started afresh for each.
fn reuse(engine: Engine) -> u64 {
    if can_replace_data(engine) { 1 } else { 8 }
}

/// A dataset and the cases to run on it.
pub struct Batch {
    pub is_union: bool,
    pub quads: Vec<Quad>,
    pub cases: Vec<Case>,
}

pub fn generated(seed: u64, engine: Engine) -> Batch {
    let random = &mut Random::new(seed);
    let (scale, damage) = (random.pick(&[1, 1, 1, 1, 1, 3]), random.pick(&[0, 0, 1, 2, 3, 5, 8, 25]));
    let data = Data::generate(random, scale, damage);
    let is_union = data.union_default || engine.store().data.has_union_default_graph || random.percent(15);
    let mut cases = Vec::new();
    while cases.len() < CASES_PER_DATASET * reuse(engine) as usize {
        let query = if random.percent(50) { generate::query(random) } else { generate::query_to_search(random) };
        let query = generate::maybe_steered(query, Some(engine));
        if !query.to_lowercase().contains("service") {
            cases.push(case(&format!("{PREFIXES}\n{query}"), engine, is_union, random));
        }
    }
    let mut quads = data.quads();
    // Jena's union keeps one of two triples that differ only in an integer's type, whichever it reads first.
    quads.retain(|quad| !(engine == Engine::Jena && is_union && quad.object.to_string().ends_with("#int>")));
    // Virtuoso's index of objects breaks on NaN, which has no place in its order.
    quads.retain(|quad| !(engine == Engine::Virtuoso && quad.object.to_string().starts_with("\"NaN\"")));
    Batch { is_union, quads, cases }
}

/// The queries of the corpus that can run on a store here.
pub fn corpus_queries(corpus: &std::path::Path) -> Vec<String> {
    let list = |folder: &str| std::fs::read_dir(corpus.join(folder)).unwrap().map(|entry| entry.unwrap().path());
    let mut files: Vec<_> =
        list("queries").chain(list("workloads").map(|folder| folder.join("queries.jsonl"))).collect();
    files.sort();
    let mut queries = Vec::new();
    for file in files.iter().filter(|file| file.extension().is_some_and(|extension| extension == "jsonl")) {
        let text = std::fs::read_to_string(file).unwrap();
        let query =
            |line| serde_json::from_str::<serde_json::Value>(line).unwrap()["query"].as_str().map(str::to_owned);
        queries.extend(text.lines().filter_map(query).filter(|query| stays_in_the_store(query)));
    }
    queries
}

/// No SERVICE, FROM, magic predicate or vendor's function, any of which could make a store call a real host.
fn stays_in_the_store(text: &str) -> bool {
    let Ok(lowered) = lower::read(text, &Options::default()) else { return false };
    let is_standard = lowered.errors.is_empty() && lowered.vendor.is_empty();
    let is_local = lowered.query.is_some_and(|query| query.dataset.is_empty() && !Vars::of_select(&query.body).fixed);
    is_standard && is_local && text.len() < 6000 && !text.to_lowercase().contains("now(")
}

pub fn from_corpus(seed: u64, engine: Engine, queries: &[String]) -> Option<Batch> {
    let seeds = seed * reuse(engine)..(seed + 1) * reuse(engine);
    seeds.filter_map(|seed| for_one_query(seed, engine, queries)).reduce(|mut all, batch| {
        all.quads.extend(batch.quads);
        all.cases.extend(batch.cases);
        all
    })
}

fn for_one_query(seed: u64, engine: Engine, queries: &[String]) -> Option<Batch> {
    let random = &mut Random::new(seed);
    // Successive seeds go through all of the corpus before any query comes again.
    let text = as_select(&queries[(seed as usize).wrapping_mul(7919) % queries.len()]);
    let query = SparqlParser::new().parse_query(&text).ok()?;
    let is_union = random.percent(40) || engine.store().data.has_union_default_graph;
    let quads = witness::data_for(&query, is_union, random);
    Some(Batch { is_union, quads, cases: (0..3).map(|_| case(&text, engine, is_union, random)).collect() })
}

fn case(query: &str, engine: Engine, is_union: bool, random: &mut Random) -> Case {
    let counts = random.pick(&[Counts::None, Counts::Own, Counts::Magnified, Counts::Magnified]);
    // The advisor must be told of a union that is not the store's habit.
    let must_tell = is_union != engine.store().data.has_union_default_graph;
    let options = Options {
        engine: random.percent(88).then_some(engine),
        union_default_graph: (must_tell || random.percent(50)).then_some(is_union),
        speculate: random.percent(50),
        ..Options::default()
    };
    Case { query: as_select(query), counts, options }
}

/// What a description holds is the store's choice, so only its resources can be compared.
fn as_select(query: &str) -> String {
    let mut text = query.to_owned();
    if let Some(keyword) = tokenize(query).find(|token| query[token.range()].eq_ignore_ascii_case("describe")) {
        text.replace_range(keyword.range(), "SELECT DISTINCT ");
    }
    text
}

/// The pieces of a query that, joined by spaces, mean the same.
pub fn pieces(query: &str) -> Vec<String> {
    let mut pieces: Vec<String> = Vec::new();
    let mut is_open = false;
    for token in tokenize(query) {
        let text = &query[token.range()];
        let stands_alone = matches!(token.kind, Kind::LBrace | Kind::RBrace | Kind::LParen | Kind::RParen)
            || matches!(text, "." | ";" | "," | "[" | "]");
        match pieces.last_mut() {
            _ if token.kind.is_trivia() => {}
            Some(last) if is_open && !stands_alone => last.push_str(text),
            _ => pieces.push(text.to_owned()),
        }
        is_open = !token.kind.is_trivia() && !stands_alone;
    }
    pieces
}

/// The query without the LIMIT and OFFSET of its outermost level.
pub fn unsliced(query: &str) -> String {
    let (mut kept, mut depth, mut is_count) = (Vec::new(), 0, false);
    for piece in pieces(query) {
        depth += i32::from(piece == "{") - i32::from(piece == "}");
        let is_keyword = depth == 0 && ["limit", "offset"].contains(&piece.to_lowercase().as_str());
        if !std::mem::replace(&mut is_count, is_keyword) && !is_keyword {
            kept.push(piece);
        }
    }
    kept.join(" ")
}
