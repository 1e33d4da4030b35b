//! Queries for Wikidata, on data made from their patterns: ported, and rewritten. docs/benchmarks/wikidata.md describes it.

mod data;
mod on_stores;

use std::collections::BTreeMap;
use std::fs;

use sparql_advisor::{Destination, Ported, RuleName, port, rules};
use sparql_catalog::Catalog;
use sparql_query::Options;
use sparql_stores::Engine;
use sparql_syntax::{Kind, ParseOptions, parse, tokenize};

use crate::check::{Checker, Tally};
use crate::compare::{Verdict, comments};
use crate::corpus;
use crate::random::Random;
use crate::reference::Reading;
use crate::world::{Statistics, World};

const TRIES: u64 = 4;

fn on_wikidata() -> Options {
    Options { engine: Some(Engine::Wikidata), ..Options::default() }
}

/// The rules that only Wikibase's vocabulary sets off.
pub fn own_rules() -> Vec<RuleName> {
    let others = [RuleName::UnboundLabel, RuleName::WikibaseModel];
    rules::wikidata::RULES.iter().map(|rule| rule.name).chain(others).collect()
}

fn own_queries() -> Vec<String> {
    let service = "SERVICE wikibase:label { bd:serviceParam wikibase:language";
    include_str!("queries.txt")
        .lines()
        .filter(|line| !line.is_empty() && !line.starts_with('#'))
        .map(|it| it.replace("LABELS {", service))
        .collect()
}

/// Those that are valid on the query service.
fn corpus_queries() -> Vec<String> {
    let lines = fs::read_to_string(corpus::folder().join("wikidata/as-written.jsonl")).unwrap();
    let query = |line| serde_json::from_str::<serde_json::Value>(line).unwrap()["query"].as_str().unwrap().to_owned();
    let options = ParseOptions { store: Some(Engine::Wikidata), standard_only: false };
    lines.lines().map(query).filter(|query| parse(query, &options).unwrap().errors.is_empty()).collect()
}

/// The query with the declarations that the query service supplies.
fn declared(query: &str) -> String {
    let parse = parse(query, &ParseOptions { store: Some(Engine::Wikidata), standard_only: false }).unwrap();
    parse
        .predeclared
        .iter()
        .map(|(name, namespace)| format!("PREFIX {name}: <{namespace}>\n"))
        .chain([query.to_owned()])
        .collect()
}

/// Whether it has no service or function of Wikidata's but the label service.
fn has_only_portable_features(query: &str) -> bool {
    let tokens: Vec<_> = tokenize(query).filter(|token| !token.kind.is_trivia()).collect();
    tokens.windows(2).all(|pair| {
        let [first, second] = [pair[0], pair[1]].map(|token| &query[token.range()]);
        let is_own = |name: &str| ["wikibase:", "geof:", "gas:", "bd:"].iter().any(|prefix| name.starts_with(prefix));
        let is_service = pair[0].kind == Kind::ServiceKw && is_own(second) && second != "wikibase:label";
        !(is_service || is_own(first) && second == "(")
    })
}

fn world_for(query: &str, seed: u64) -> Option<World> {
    let parsed = World::new(&[], false, Reading::Practice).parse(query).ok()?;
    let mut languages = vec!["en", "fr"];
    let lists = query.split("wikibase:language").skip(1).filter_map(|rest| rest.split(['"', '\'']).nth(1));
    languages.extend(lists.flat_map(|list| list.split(',').take(3)).map(str::trim).filter(|it| it.len() == 2));
    languages.sort_unstable();
    languages.dedup();
    Some(World::new(&data::data_for(&parsed, &languages, &mut Random::new(seed)), false, Reading::Practice))
}

fn to_standard(query: &str, language: Option<&str>) -> Ported {
    let destination = Destination { store: None, language: language.map(str::to_owned) };
    port(query, &destination, &Catalog::default(), &on_wikidata()).unwrap()
}

/// What became of the query, or how its port differs.
fn compare_port(query: &str) -> Result<&'static str, String> {
    let mut outcome = "not evaluated";
    for seed in 0..TRIES {
        // The editor fills the placeholder in. Sent as it is, it matches no label, which is of no use where it is alone.
        let language = (seed % 2 == 0 || !query.contains("[AUTO_LANGUAGE],") || query.matches("[AUTO_").count() > 1)
            .then_some("fr");
        let ported = to_standard(query, language);
        if !ported.ported {
            return Ok("not ported");
        }
        if let Some(lost) = comments(query).into_iter().find(|comment| !ported.query.contains(comment)) {
            return Err(format!("{query}\nlost `{lost}`:\n{}", ported.query));
        }
        // The reference follows the standard, and so cannot say what these mean.
        if ported.changes.iter().any(|it| ["date", "HAVING", "in use"].iter().any(|word| it.message.contains(word))) {
            return Ok("relies on Blazegraph's leniency");
        }
        let original = declared(&query.replace("[AUTO_LANGUAGE]", language.unwrap_or("[AUTO_LANGUAGE]")));
        let Some(world) = world_for(&original, seed) else { break };
        let Some(mut checker) = Checker::new(&world, &original, None) else { continue };
        match checker.verdict(&ported.query) {
            Verdict::Differs(how) => return Err(format!("{query}\n=>\n{}\n{how}", ported.query)),
            Verdict::Same if checker.has_rows() => outcome = "same rows",
            Verdict::Same if outcome != "same rows" => outcome = "both empty",
            _ => {}
        }
    }
    Ok(outcome)
}

fn compare_ports(queries: &[String]) -> BTreeMap<&'static str, usize> {
    let (mut outcomes, mut failures) = (BTreeMap::new(), Vec::new());
    for query in queries {
        match compare_port(query) {
            Ok(outcome) => *outcomes.entry(outcome).or_default() += 1,
            Err(failure) => failures.push(failure),
        }
    }
    println!("{} queries: {outcomes:?}", queries.len());
    assert!(failures.is_empty(), "{} ports differ:\n\n{}", failures.len(), failures.join("\n\n"));
    outcomes
}

fn check_rewrites(queries: &[String]) -> Tally {
    let (mut tally, mut failures) = (Tally::new(), BTreeMap::new());
    for (query, seed) in queries.iter().flat_map(|query| (0..TRIES / 2).map(move |seed| (declared(query), seed))) {
        let Some(world) = world_for(&query, seed) else { continue };
        let Some(mut checker) = Checker::new(&world, &query, None) else { continue };
        checker.check(&Catalog::default(), Statistics::None, &on_wikidata(), &mut tally);
        failures.extend(checker.failures.into_iter().map(|it| (it.kind, format!("{query}\n{}", it.detail))));
    }
    println!("{}", crate::generated::table(&tally));
    let failures: Vec<String> = failures.iter().map(|(kind, detail)| format!("=== {kind}\n{detail}")).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n\n"));
    tally
}

#[test]
fn ported_labels_are_those_of_the_service() {
    for query in own_queries() {
        // The reference cannot include a labelled blank node twice. Real Blazegraph answers that query, in `on_stores`.
        let expected = if query.contains("_:") { "not evaluated" } else { "same rows" };
        assert_eq!(compare_port(&query), Ok(expected), "{query}");
    }
}

#[test]
fn the_model_tells_a_wrong_fallback_and_a_missing_guard() {
    let original = declared(
        "SELECT ?a ?bLabel { ?a wdt:P1 ?c OPTIONAL { ?a wdt:P2 ?b . ?b wdt:P3 ?c } \
         SERVICE wikibase:label { bd:serviceParam wikibase:language 'en,fr' } }",
    );
    let right = to_standard(&original, None).query;
    for wrong in
        [right.replace("?bLabel_en, ?bLabel_fr", "?bLabel_fr, ?bLabel_en"), right.replace("?b_key rdfs", "?b rdfs")]
    {
        let differs = |seed| {
            let world = world_for(&original, seed).unwrap();
            matches!(Checker::new(&world, &original, None).unwrap().verdict(&wrong), Verdict::Differs(_))
        };
        assert!((0..20).any(differs), "{wrong}");
    }
}

#[test]
#[ignore = "needs the corpus"]
fn the_queries_of_wikidata_port_to_standard_sparql() {
    let mut queries = corpus_queries();
    queries.retain(|query| has_only_portable_features(query));
    let outcomes = compare_ports(&queries);
    assert!(outcomes.get("not ported").unwrap_or(&0) * 50 <= queries.len(), "{outcomes:?}");
    assert!(outcomes["same rows"] * 2 > queries.len(), "{outcomes:?}");
}

#[test]
fn rewrites_for_wikidata_keep_their_answers() {
    let tally = check_rewrites(&own_queries());
    let silent: Vec<_> =
        own_rules().into_iter().filter(|rule| tally.keys().all(|(name, _)| *name != rule.as_str())).collect();
    assert!(silent.is_empty(), "no query made these rules fire: {silent:?}");
}

#[test]
#[ignore = "needs the corpus"]
fn rewrites_of_the_queries_of_wikidata_keep_their_answers() {
    assert!(check_rewrites(&corpus_queries()).values().map(|counts| counts.with_rows).sum::<u64>() > 500);
}
