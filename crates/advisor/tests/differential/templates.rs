//! Generated queries with a part left to their host. Each rewrite must keep the answers, whatever the host supplies.

use sparql_advisor::{Report, fix};
use sparql_query::Options;
use sparql_query::host::Host;
use sparql_syntax::{Kind, Node, Parse, ParseOptions, parse};

use crate::compare::{Original, Verdict};
use crate::generate::{self, Data, PREFIXES};
use crate::generated::number_from;
use crate::random::Random;
use crate::reference::Reading;
use crate::world::{Statistics, World, engines};

const QUICK_CASES: u64 = 1600;
const CASES_PER_DATASET: u64 = 40;
const VALUES_PER_CASE: usize = 4;
const TERMS: [&str; 10] = [":a0", ":a1", ":b0", ":A", ":p", ":name", ":g1", "\"x\"", "1", "2"];
const CLAUSES: [&str; 9] = [
    "",
    "?a :p ?b .",
    "?x :name ?n .",
    "?a :tag ?other .",
    "FILTER(BOUND(?n))",
    "FILTER(?b != :b0)",
    "OPTIONAL { ?a :num ?v }",
    "MINUS { ?b :q ?c }",
    "BIND(1 AS ?k)",
];
const ENDINGS: [&str; 5] = ["", "LIMIT 1", "ORDER BY ?n ?b LIMIT 2", "GROUP BY ?a", "VALUES ?b { :b0 :b1 }"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Left {
    NamedTerms,
    PositionalTerms,
    Clause,
    Ending,
    Variable,
}

const ALL: [Left; 5] = [Left::NamedTerms, Left::PositionalTerms, Left::Clause, Left::Ending, Left::Variable];

struct Template {
    left: Left,
    text: String,
    host: Host,
    /// The first of the values to try are those that the query had.
    own: Vec<String>,
}

fn parsed(text: &str) -> Parse {
    parse(text, &ParseOptions::default()).expect("a small query")
}

fn nodes<'a>(root: Node<'a>, is_wanted: &dyn Fn(Node<'a>) -> bool) -> Vec<Node<'a>> {
    let mut found = Vec::new();
    root.walk(&mut |node| {
        found.extend(is_wanted(node).then_some(node));
        !matches!(node.kind(), Kind::PrefixDecl | Kind::Literal)
    });
    found
}

fn holds_patterns(node: Node<'_>) -> bool {
    node.kind() == Kind::Group && !node.has(Kind::Query)
}

impl Template {
    fn new(left: Left, query: &str, random: &mut Random) -> Option<Self> {
        let mut template = Self { left, text: query.to_owned(), host: Host::default(), own: Vec::new() };
        let parse = parsed(query);
        match left {
            Left::NamedTerms | Left::PositionalTerms => {
                let is_term = |it: Node<'_>| matches!(it.kind(), Kind::PrefixedName | Kind::String | Kind::Integer);
                let mut terms = nodes(parse.root(), &is_term);
                terms.retain(|_| random.percent(30));
                terms.first()?;
                for (number, term) in terms.iter().enumerate().rev() {
                    let spelling = if left == Left::NamedTerms { format!(" ${{p{number}}} ") } else { " %s ".into() };
                    template.text.replace_range(term.range(), &spelling);
                }
                template.own = terms.iter().map(|term| term.text().to_owned()).collect();
            }
            Left::Clause => {
                let groups = nodes(parse.root(), &holds_patterns);
                let gaps = groups.iter().flat_map(|group| group.children());
                let gaps: Vec<_> = gaps.filter(|it| !matches!(it.kind(), Kind::Triples | Kind::RBrace)).collect();
                gaps.first()?;
                template.text.insert_str(random.pick(&gaps).range().end, "\n${clause}\n");
            }
            Left::Ending => template.host.is_continued = true,
            Left::Variable => {
                let name = random.pick(&["a", "a", "b"]);
                nodes(parse.root(), &|it| it.kind() == Kind::Var && it.text()[1..] == *name).first()?;
                template.host.bound = vec![name.to_owned()];
            }
        }
        Some(template)
    }

    fn values(&self, round: usize, random: &mut Random) -> Vec<String> {
        let other = |own: &String, random: &mut Random| match round > 0 && random.percent(50) {
            true => random.pick(&TERMS).to_owned(),
            false => own.clone(),
        };
        match self.left {
            Left::NamedTerms | Left::PositionalTerms => self.own.iter().map(|own| other(own, random)).collect(),
            Left::Clause => vec![random.pick(&CLAUSES).to_owned()],
            Left::Ending => vec![random.pick(&ENDINGS).to_owned()],
            Left::Variable => vec![format!(":{}{}", self.host.bound[0], round % 3)],
        }
    }

    fn fill(&self, text: &str, values: &[String]) -> String {
        let mut text = text.to_owned();
        match self.left {
            Left::NamedTerms => (0..values.len()).for_each(|n| text = text.replace(&format!("${{p{n}}}"), &values[n])),
            Left::PositionalTerms => values.iter().for_each(|value| text = text.replacen("%s", value, 1)),
            Left::Clause => text = text.replace("${clause}", &values[0]),
            Left::Ending => text += &format!("\n{}", values[0]),
            // As SHACL defines it: the value is joined with every basic graph pattern.
            Left::Variable => {
                let (parse, binding) = (parsed(&text), format!(" VALUES ?{} {{ {} }} ", self.host.bound[0], values[0]));
                for group in nodes(parse.root(), &holds_patterns).iter().rev() {
                    text.insert_str(group.range().start + 1, &binding);
                }
            }
        }
        text
    }
}

fn proven(report: &Report) -> Vec<(String, &str)> {
    let offered = report.findings.iter().filter_map(|it| Some((it.rule, it.rewrite.as_ref().filter(|it| it.proven)?)));
    let optimized = report.applied.last().map(|_| ("optimized".to_owned(), report.optimized.as_str()));
    offered.map(|(rule, rewrite)| (rule.to_string(), rewrite.query.as_str())).chain(optimized).collect()
}

#[test]
fn rewrites_of_templates_hold_for_every_value() {
    let first = number_from("DIFFERENTIAL_SEED").unwrap_or(0) / CASES_PER_DATASET;
    let datasets = number_from("DIFFERENTIAL_CASES").unwrap_or(QUICK_CASES) / CASES_PER_DATASET;
    let (mut with_rows, mut failures) = ([0; ALL.len()], Vec::new());
    for dataset in first..first + datasets {
        let data = Data::generate(&mut Random::new(!dataset), 1, dataset as usize % 4);
        let quads = data.quads();
        let world = World::new(&quads, data.union_default, Reading::Practice);
        let catalogs = [Statistics::None, Statistics::Own, Statistics::Magnified].map(|it| it.catalog(&quads, &quads));
        for seed in dataset * CASES_PER_DATASET..(dataset + 1) * CASES_PER_DATASET {
            let random = &mut Random::new(seed);
            let (left, query) = (random.pick(&ALL), format!("{PREFIXES}\n{}", generate::query(random)));
            let Some(template) = Template::new(left, &query, random) else { continue };
            let (engine, union_default_graph) = (random.pick(&engines()), Some(data.union_default));
            let options = Options { engine, union_default_graph, host: template.host.clone(), ..Options::default() };
            let report = fix(&template.text, &catalogs[random.below(3)], &options, false).expect("a report");
            let mut fail =
                |fault: String| failures.push(format!("seed {seed}, {left:?}, {engine:?}\n{}\n{fault}", template.text));
            report.withheld.iter().for_each(|withheld| fail(format!("withheld: {withheld}")));
            for round in 0..VALUES_PER_CASE {
                let values = template.values(round, random);
                let filled = template.fill(&template.text, &values);
                let original = world.parse(&filled).ok().and_then(|it| Original::new(&world.store, it, &filled).ok());
                let Some(mut original) = original else { continue };
                for (rule, rewritten) in proven(&report) {
                    let text = template.fill(rewritten, &values);
                    match world.parse(&text).map_or_else(Verdict::Differs, |query| original.compare(&query, &text)) {
                        Verdict::Differs(how) => fail(format!("{rule}, with {values:?}: {how}\n{rewritten}")),
                        Verdict::Same => with_rows[left as usize] += u32::from(original.has_rows()),
                        Verdict::Undecided => {}
                    }
                }
            }
        }
    }
    println!("the same answer, with rows: {:?}", ALL.iter().zip(with_rows).collect::<Vec<_>>());
    assert!(failures.is_empty(), "{} failures:\n\n{}", failures.len(), failures.join("\n\n").replace(PREFIXES, ""));
    assert!(with_rows.iter().all(|count| *count >= 20), "too few rewrites were compared: {with_rows:?}");
}
