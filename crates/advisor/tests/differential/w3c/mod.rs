//! The W3C evaluation tests: they validate the reference, and their queries go through the rewrites.

mod manifest;

use oxrdf::{Literal, Quad, Term};
use sparql_catalog::Catalog;

use self::manifest::Test;
use crate::check::{Checker, Tally};
use crate::reference::{Choices, Id, Outcome, Reading, Row, Store, number};
use crate::world::{Statistics, World, all_options};

/// Where the reference departs from the expected result, and why.
const DEPARTURES: &[(&str, &str)] = &[
    ("sparql10/expr-builtin/case-insensitive-booleans", "spargebra refuses TRUE in capitals"),
    ("sparql10/open-world/date-2", "comparing a date with a dateTime is an extension; here it is an error"),
    ("sparql12/grouping/select-variable-reuse", "spargebra refuses a column that uses an aggregate's name"),
];

fn tests() -> Vec<Test> {
    manifest::tests(&crate::corpus::folder().join("w3c/sparql"))
}

fn world_of(test: &Test) -> Option<(World, Vec<Quad>)> {
    let base = Some(test.base.clone());
    let query = World { base: base.clone(), ..World::new(&[], false, Reading::Letter) }.parse(&test.query).ok()?;
    let quads = test.quads(&query);
    Some((World { base, ..World::new(&quads, false, Reading::Letter) }, quads))
}

/// Blank nodes are compared up to renaming, and numbers by value and datatype, as computed ones have no fixed spelling.
fn normalise(outcome: &mut Outcome, store: &Store) {
    fn normal(term: &Term) -> Term {
        match term {
            Term::Literal(literal) => number(literal)
                .map_or(literal.clone(), |value| Literal::new_typed_literal(format!("{value:.6}"), literal.datatype()))
                .into(),
            other => other.clone(),
        }
    }
    for tie in &mut outcome.ties {
        for binding in tie.iter_mut().flat_map(|row| &mut row.0) {
            binding.1 = store.terms.id(normal(&store.terms.term(binding.1)));
        }
        tie.sort_unstable();
    }
    let has_blank =
        |id: Id| matches!(&*store.terms.term(id), term if !term.is_literal() && term.to_string().contains("_:"));
    outcome.mask(has_blank, |_| store.stand_in(0));
}

fn passes(test: &Test) -> Option<bool> {
    let (world, _) = world_of(test)?;
    let (store, query) = (&world.store, world.parse(&test.query).ok()?);
    let row = |solution: manifest::Solution| {
        let mut row = Row::default();
        for (variable, term) in solution {
            row.bind(store.terms.variable(&variable), store.terms.id(term));
        }
        vec![row]
    };
    let mut expected = Outcome { ties: test.expected().into_iter().map(row).collect(), offset: 0, limit: None };
    normalise(&mut expected, store);
    let mut choices = Choices::default();
    loop {
        let mut outcome = store.evaluate(&query, &mut choices).ok()?;
        normalise(&mut outcome, store);
        if outcome.allows(&expected.answer(false)) {
            return Some(true);
        }
        if !choices.advance() {
            return Some(false);
        }
    }
}

#[test]
#[ignore = "needs the corpus"]
fn the_reference_passes_the_evaluation_tests() {
    let tests = tests();
    let failed: Vec<&str> = tests.iter().filter(|test| passes(test) != Some(true)).map(|test| &*test.name).collect();
    println!("{} of {} pass", tests.len() - failed.len(), tests.len());
    assert!(tests.len() > 400, "only {} tests were found", tests.len());
    assert_eq!(failed, DEPARTURES.iter().map(|(name, _)| *name).collect::<Vec<_>>());
}

#[test]
#[ignore = "needs the corpus"]
fn rewrites_keep_the_answers_of_the_evaluation_tests() {
    let tests = tests();
    let (mut tally, mut failures, mut queries) = (Tally::new(), Vec::new(), 0);
    for test in &tests {
        let Some((world, quads)) = world_of(test) else { continue };
        let Some(mut checker) = Checker::new(&world, &test.query, None) else { continue };
        let catalog = Statistics::Own.catalog(&quads, &quads);
        let options = all_options();
        options.iter().for_each(|options| checker.check(&catalog, Statistics::Own, options, &mut tally));
        checker.check(&Catalog::default(), Statistics::None, &options[1], &mut tally);
        queries += 1;
        failures.extend(
            checker.failures.first().map(|f| format!("=== {} in {}\n{}\n{}", f.kind, test.name, test.query, f.detail)),
        );
    }
    let compared: u64 = tally.values().map(|counts| counts.same).sum();
    println!("{queries} queries, {compared} rewrites with the same answer");
    assert!(failures.is_empty(), "{}", failures.join("\n"));
    assert!(compared > 0, "no rewrite was offered");
}
