//! Named subqueries, hints and Blazegraph's leniency: the original on a real Blazegraph, and its port on a real Oxigraph.

use std::collections::BTreeMap;

use sparql_stores::Engine;
use sparql_syntax::{Node, ParseOptions, parse};

use super::{TRIES, corpus_queries, data, declared, has_only_portable_features, own_queries, to_standard};
use crate::random::Random;
use crate::reference::{Reading, labels};
use crate::stores::answer::{Answer, by_value};
use crate::stores::server::Server;
use crate::world::World;

/// The query without what plain Blazegraph lacks: the label service, and Wikimedia's hint for paths.
fn plain(query: &str) -> String {
    fn write(node: Node) -> String {
        match node.is_token() {
            true => node.text().to_owned(),
            false if labels::is_service(node) => "FILTER(true)".to_owned(),
            false => node.children_with_trivia().map(write).collect(),
        }
    }
    let text = write(parse(query, &ParseOptions::default()).unwrap().root());
    ["forward", "reverse"]
        .iter()
        .fold(text, |text, way| text.replace(&format!("hint:gearing \"{way}\""), "hint:maxParallel 1"))
}

fn lines(mut answer: Answer, is_free: bool) -> Vec<String> {
    answer.rows.iter_mut().flat_map(|row| row.values_mut()).for_each(|term| *term = by_value(term.clone()));
    let mut lines = if is_free { vec![String::new(); answer.rows.len()] } else { answer.lines(true) };
    lines.sort();
    lines
}

#[test]
#[ignore = "needs the stores; `npm run test:stores` runs it"]
fn real_stores_give_a_port_the_answers_of_its_original() {
    let (mut old, mut new) = (Server::new(Engine::Blazegraph, true), Server::new(Engine::Oxigraph, false));
    let (mut outcomes, mut failures) = (BTreeMap::<&str, usize>::new(), Vec::new());
    let of_corpus = crate::corpus::find().map(|_| corpus_queries());
    if of_corpus.is_none() {
        println!("Skipped the corpus queries: there is no corpus.");
    }
    for query in
        own_queries().iter().chain(of_corpus.iter().flatten()).filter(|query| has_only_portable_features(query))
    {
        let original = declared(&plain(query));
        let (ported, words) = (to_standard(&original, None), original.to_uppercase());
        let has = |names: &[&str]| names.iter().any(|name| words.contains(name));
        let is_translated = ported.changes.iter().any(|change| !change.message.contains("date"));
        // Nothing may be sent to the hosts that the corpus names.
        if !ported.ported || !is_translated || has(&["SERVICE"]) || !has(&["SELECT"]) || has(&["CONSTRUCT"]) {
            continue;
        }
        let Ok(parsed) = World::new(&[], false, Reading::Practice).parse(&ported.query) else {
            println!("Oxigraph's parser refuses:\n{}\n", ported.query);
            *outcomes.entry("Oxigraph refuses the port").or_default() += 1;
            continue;
        };
        // Where the store may choose, only the number of rows is compared.
        let is_free = has(&["LIMIT", "SAMPLE", "RAND", "NOW", "UUID"]);
        let mut outcome = "both empty";
        for seed in 0..TRIES {
            let quads = data::data_for(&parsed, &["en", "fr"], &mut Random::new(seed));
            [&mut old, &mut new].into_iter().for_each(|server| server.load(&quads));
            let Ok(expected) = old.ask(&original, false).map(|answer| lines(answer, is_free)) else {
                outcome = "Blazegraph refuses the original";
                break;
            };
            let actual = match new.ask(&ported.query, false) {
                Ok(answer) => lines(answer, is_free),
                Err(trouble) => {
                    failures.push(format!("{original}\n=>\n{}\n{trouble:?}", ported.query));
                    break;
                }
            };
            // The port is right if Blazegraph itself answers it alike, and the two stores differ on something else.
            if actual != expected && old.ask(&ported.query, false).is_ok_and(|again| lines(again, is_free) == expected)
            {
                outcome = "same on Blazegraph alone";
            } else if actual != expected && ported.cautions.is_empty() {
                failures.push(format!("{original}\n=>\n{}\n{expected:?}\n{actual:?}", ported.query));
            } else if actual != expected {
                outcome = "differs, with a caution";
            } else if expected.is_empty() {
                continue;
            } else {
                outcome = "same rows";
            }
            break;
        }
        *outcomes.entry(outcome).or_default() += 1;
    }
    println!("{outcomes:?}");
    assert!(failures.is_empty(), "{}", failures.join("\n\n"));
    assert!(outcomes.get("Oxigraph refuses the port").unwrap_or(&0) * 20 <= outcomes.values().sum(), "{outcomes:?}");
    assert!(outcomes["same rows"] > if of_corpus.is_some() { 80 } else { 3 }, "{outcomes:?}");
}
