//! Generated cases. `DIFFERENTIAL_CASES` sets their number and `DIFFERENTIAL_SEED` the first one.

use std::collections::BTreeMap;
use std::fmt::Write;

use oxrdf::Quad;
use sparql_advisor::search::Trait;
use sparql_advisor::{Variant, rules};
use sparql_catalog::Catalog;
use sparql_optimizer::laws::Law;
use sparql_query::Options;
use sparql_stores::Engine;

use crate::check::{Checker, Failure, Tally};
use crate::generate::{self, Data, PREFIXES, SCHEMA};
use crate::random::Random;
use crate::reference::Reading;
use crate::shrink::{shrink, tokens};
use crate::world::{ENDPOINT, Statistics, World, engines};

const QUICK_CASES: u64 = 4000;
const QUICK_SEARCHES: u64 = 2500;
const CASES_PER_DATASET: u64 = 40;

/// What is put to the test.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Subject {
    Report,
    Search,
}

#[derive(Clone)]
struct Setting {
    data: Data,
    other: Data,
    reading: Reading,
    has_schema: bool,
}

#[derive(Clone)]
struct Case {
    seed: u64,
    subject: Subject,
    /// Without its prefixes.
    query: String,
    statistics: Statistics,
    options: Options,
    argument: Option<(&'static str, &'static str)>,
}

impl Setting {
    fn new(seed: u64) -> Self {
        let random = &mut Random::new(!seed);
        // The same start gives both datasets the same optional regularities more often than chance would.
        let other = Data::generate(&mut random.clone(), if seed.is_multiple_of(2) { 1 } else { 12 }, 0);
        let damage = Random::new(seed).pick(&[0, 0, 1, 2, 3, 5, 8, 25]);
        let data = Data::generate(random, 1, damage);
        Self {
            data,
            other,
            reading: random.pick(&[Reading::Letter, Reading::Practice]),
            has_schema: random.percent(25),
        }
    }

    fn catalog(&self, statistics: Statistics, own: &[Quad], other: &[Quad]) -> Catalog {
        let mut catalog = statistics.catalog(own, other);
        if self.has_schema {
            catalog.load(format!("{PREFIXES} {SCHEMA}").as_bytes(), "schema.ttl").expect("a valid schema");
        }
        catalog
    }

    fn world(&self) -> World {
        World::new(&self.data.quads(), self.data.union_default, self.reading)
    }
}

impl Case {
    fn new(seed: u64, subject: Subject, setting: &Setting) -> Self {
        let random = &mut Random::new(seed);
        let engine = random.pick(&engines());
        // Some engines are known for a union default graph, so they are told when the data has none.
        let may_guess = setting.data.union_default || matches!(engine, None | Some(Engine::Oxigraph | Engine::Jena));
        let union_default_graph = (!may_guess || random.percent(70)).then_some(setting.data.union_default);
        let statistics = Statistics::ALL[match subject {
            Subject::Report => random.pick(&[0, 0, 1, 1, 1, 1, 2, 2, 2, 2, 2, 2, 3, 3, 4, 4, 5]),
            // A formulation has no check for what the statistics prove, so they must be of this data.
            Subject::Search => random.pick(&[0, 0, 0, 1, 2, 2, 2, 4]),
        }];
        let query =
            if subject == Subject::Report { generate::query(random) } else { generate::query_to_search(random) };
        let endpoint = (statistics == Statistics::Federated).then(|| ENDPOINT.to_owned());
        Self {
            seed,
            subject,
            query: generate::maybe_steered(query, engine),
            statistics,
            options: Options {
                engine,
                endpoint,
                union_default_graph,
                speculate: random.percent(35),
                ..Options::default()
            },
            argument: random
                .percent(4)
                .then(|| random.pick(&[("a", ":a0"), ("b", ":b0"), ("n", "\"x\""), ("x", ":stray")])),
        }
    }

    /// `None` if the reference cannot evaluate it.
    fn run(&self, world: &World, catalog: &Catalog, tally: &mut Tally) -> Option<(Vec<Failure>, bool)> {
        let text = format!("{PREFIXES}\n{}", self.query);
        let argument = self.argument.filter(|(name, _)| tokens(&self.query).contains(&format!("?{name}")));
        let mut checker = Checker::new(world, &text, argument).or_else(|| Checker::new(world, &text, None))?;
        match self.subject {
            Subject::Report => checker.check(catalog, self.statistics, &self.options, tally),
            Subject::Search => checker.check_search(catalog, &self.options, tally),
        }
        let has_rows = checker.has_rows();
        Some((checker.failures, has_rows))
    }
}

fn shrunk_report(mut case: Case, mut setting: Setting, failure: &Failure) -> String {
    let other = setting.other.quads();
    let prepare = |setting: &Setting, case: &Case| {
        (setting.world(), setting.catalog(case.statistics, &setting.data.quads(), &other))
    };
    // A smaller query needs fewer steps to show a search's fault.
    let fault = |failure: &Failure| failure.kind.rsplit(": ").next().map(str::to_owned);
    let failure_of = |case: &Case, (world, catalog): &(World, _)| {
        let is_alike = |found: &Failure| {
            found.kind == failure.kind || case.subject == Subject::Search && fault(found) == fault(failure)
        };
        case.run(world, catalog, &mut Tally::new())?.0.into_iter().find(is_alike)
    };
    for _ in 0..2 {
        let prepared = prepare(&setting, &case);
        let with_query = |tokens: &[String]| Case { query: tokens.join(" "), ..case.clone() };
        // A fault of the printer may need the layout, which shrinking does not keep.
        if failure_of(&with_query(&tokens(&case.query)), &prepared).is_some() {
            case =
                with_query(&shrink(tokens(&case.query), |tokens| failure_of(&with_query(tokens), &prepared).is_some()));
        }
        let mut smaller = setting.clone();
        setting.data.statements = shrink(setting.data.statements, |statements| {
            smaller.data.statements = statements.to_vec();
            failure_of(&case, &prepare(&smaller, &case)).is_some()
        });
    }
    let detail = failure_of(&case, &prepare(&setting, &case)).unwrap_or_else(|| failure.clone());
    let detail = format!("{}\n{}", detail.kind, detail.detail);
    let Case { seed, query, statistics, options, argument, .. } = case;
    let Options { engine, speculate, union_default_graph, .. } = options;
    format!(
        "seed {seed}, statistics {statistics:?}, engine {engine:?}, speculate {speculate}, parameter {argument:?}, \
         union default {} (told {union_default_graph:?}), reading {:?}, schema {}\ndata: {}\nquery: {query}\ngave: {}",
        setting.data.union_default,
        setting.reading,
        setting.has_schema,
        setting.data.statements.join(" "),
        detail.replace(&format!("{PREFIXES}\n"), ""),
    )
}

pub fn number_from(variable: &str) -> Option<u64> {
    std::env::var(variable)
        .ok()
        .map(|text| text.parse().unwrap_or_else(|_| panic!("{variable} must be a whole number")))
}

#[test]
fn generated_cases_keep_their_answers() {
    let Some(tally) = run(Subject::Report, QUICK_CASES) else { return };
    let fired = |name: &str| tally.keys().any(|(rule, _)| *rule == name);
    let elsewhere = crate::wikibase::own_rules();
    let silent: Vec<_> =
        rules::all().map(|rule| rule.name).filter(|name| !fired(name.as_str()) && !elsewhere.contains(name)).collect();
    assert!(silent.is_empty(), "no generated query made these rules fire: {silent:?}");
}

#[test]
fn searched_cases_keep_their_answers() {
    let Some(tally) = run(Subject::Search, QUICK_SEARCHES) else { return };
    let laws = Law::ALL.map(|law| ("plan", Variant::from(law).to_string()));
    let writings = Engine::all().flat_map(|engine| engine.store().steering.writings);
    let writers = writings.flat_map(|it| [Trait::Once(it.once), Trait::Order(it.order)]);
    let tactics = [Trait::Deduplicates, Trait::Hashes].map(|it| ("tactic", format!("{it:?}")));
    let parts = laws.into_iter().chain(tactics).chain(writers.map(|it| ("writer", format!("{it:?}"))));
    let silent: Vec<_> = parts.filter(|part| tally.get(part).is_none_or(|counts| counts.with_rows == 0)).collect();
    assert!(silent.is_empty(), "these were never compared on an answer with rows: {silent:?}");
}

/// Gives the tally, unless fewer cases than usual were asked for.
fn run(subject: Subject, usual: u64) -> Option<Tally> {
    let first = number_from("DIFFERENTIAL_SEED").unwrap_or(0);
    let wanted = number_from("DIFFERENTIAL_CASES").unwrap_or(usual);
    let mut tally = Tally::new();
    let mut failures: BTreeMap<String, u64> = BTreeMap::new();
    let (mut seed, mut cases, mut with_rows) = (first, 0, 0);
    while cases < wanted {
        let dataset = seed / CASES_PER_DATASET;
        let setting = Setting::new(dataset);
        let (world, own, other) = (setting.world(), setting.data.quads(), setting.other.quads());
        let catalogs = Statistics::ALL.map(|statistics| setting.catalog(statistics, &own, &other));
        while cases < wanted && seed / CASES_PER_DATASET == dataset {
            let case = Case::new(seed, subject, &setting);
            seed += 1;
            let Some((found, has_rows)) = case.run(&world, &catalogs[case.statistics as usize], &mut tally) else {
                continue;
            };
            cases += 1;
            with_rows += u64::from(has_rows);
            for failure in found {
                let count = failures.entry(failure.kind.clone()).or_default();
                *count += 1;
                if *count == 1 {
                    println!("=== {}\n{}\n", failure.kind, shrunk_report(case.clone(), setting.clone(), &failure));
                }
            }
        }
    }
    println!("{cases} cases from seeds {first} to {}, {with_rows} of them with rows\n{}", seed - 1, table(&tally));
    assert!(failures.is_empty(), "failures by kind, each shrunk above: {failures:#?}");
    (wanted >= usual).then_some(tally)
}

pub fn table(tally: &Tally) -> String {
    let mut text =
        "| Rule | Fired | Same answer | With rows | Check false | Undecided |\n|---|--:|--:|--:|--:|--:|\n".to_owned();
    for ((rule, variant), n) in tally {
        let name = format!("{rule} {variant}");
        writeln!(
            text,
            "| {} | {} | {} | {} | {} | {} |",
            name.trim(),
            n.fired,
            n.same,
            n.with_rows,
            n.refuted,
            n.undecided
        )
        .unwrap();
    }
    text
}
