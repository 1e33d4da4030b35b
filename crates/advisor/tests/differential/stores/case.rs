//! One query on one dataset in one store: each text that the advisor vouches for, beside the original.

use std::cell::OnceCell;
use std::collections::BTreeMap;

use oxrdf::Quad;
use spargebra::{Query, SparqlParser};
use sparql_advisor::{Report, Safety, analyze};
use sparql_catalog::{Catalog, ProfileOptions, Profiler};
use sparql_query::Options;

use super::answer::Answer;
use super::judge::{Judge, Verdict};
use super::server::{Server, Trouble};
use super::sources::unsliced;
use crate::searched::formulations;
use crate::vendor::standard_form;
use crate::world::magnify;

pub const SEARCH: &str = "search/";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Counts {
    None,
    /// The profile of the dump, taken as a user would who does not know how the store merges graphs.
    Own,
    /// That of many copies of the dump, with what is true of the store's default graph, so that plans are worth making.
    Magnified,
}

#[derive(Clone)]
pub struct Case {
    pub query: String,
    pub counts: Counts,
    pub options: Options,
}

/// A dataset that is in the store.
pub struct Loaded {
    pub quads: Vec<Quad>,
    served: OnceCell<Option<Vec<Quad>>>,
    is_union: bool,
    catalogs: [OnceCell<Catalog>; 3],
}

impl Loaded {
    pub fn new(server: &mut Server, quads: Vec<Quad>) -> Self {
        server.load(&quads);
        Self { quads, served: OnceCell::new(), is_union: server.is_union, catalogs: Default::default() }
    }

    fn catalog(&self, counts: Counts) -> &Catalog {
        self.catalogs[counts as usize].get_or_init(|| {
            let (quads, union_default_graph) = match counts {
                Counts::None => (Vec::new(), false),
                Counts::Own => (self.quads.clone(), false),
                Counts::Magnified => (magnify(&self.quads), self.is_union),
            };
            let mut profiler = Profiler::new(ProfileOptions { union_default_graph, ..ProfileOptions::default() });
            let mut catalog = Catalog::default();
            if !quads.is_empty() {
                profiler.feed(quads.iter().map(|quad| format!("{quad} .\n")).collect::<String>().as_bytes()).unwrap();
                catalog.add(profiler.finish().unwrap().dataset);
            }
            catalog
        })
    }
}

pub struct Comparison {
    /// The rule and its variant, `optimized`, or [`SEARCH`] and a law, tactic or writer.
    pub source: String,
    pub verdict: Verdict,
    /// Whether the user was told that the store may get the original wrong.
    pub is_noted: bool,
    pub names_engine: bool,
    pub has_rows: bool,
    pub detail: String,
}

struct Vouched {
    source: String,
    text: String,
    cautions: Vec<String>,
    steps: String,
}

impl Case {
    /// Empty if the query is invalid, or the store does not answer it.
    pub fn run(&self, server: &mut Server, data: &Loaded, only: Option<&str>) -> Vec<Comparison> {
        let Ok(query) = SparqlParser::new().parse_query(&standard_form(&self.query)) else { return Vec::new() };
        let mut vouched = self.vouched(server, data.catalog(self.counts));
        vouched.extend(self.searched(server, data.catalog(self.counts), only));
        vouched.retain(|rewrite| only.is_none_or(|source| rewrite.source == source));
        let gives_graph = matches!(query, Query::Construct { .. });
        if vouched.is_empty() {
            return Vec::new();
        }
        let Ok(original) = server.ask(&self.query, gives_graph) else { return Vec::new() };
        let Some(served) = data.served.get_or_init(|| server.served().ok()) else { return Vec::new() };
        let mut judge = Judge::new(&query, &self.query, served, server.engine);
        let store = server.engine.title();
        let compare = |rewrite: Vouched| {
            let answer = server.ask(&rewrite.text, gives_graph);
            let mut verdict = match &answer {
                Err(Trouble::TimedOut) => Verdict::Undecided,
                answer => judge.compare(&original, answer.as_ref().ok()),
            };
            // The store has values or an order of its own, and the slice took other rows among its ties.
            if matches!(verdict, Verdict::Repaired | Verdict::BothWrong)
                && answer.as_ref().is_ok_and(|it| it.rows.len() == original.rows.len())
            {
                let [before, after] = [&self.query, &rewrite.text].map(|text| server.ask(&unsliced(text), gives_graph));
                if before.is_ok_and(|all| judge.compare(&all, after.as_ref().ok()) == Verdict::Same) {
                    verdict = Verdict::Undecided;
                }
            }
            let after = match &answer {
                Ok(answer) => show(answer),
                Err(Trouble::Refused(message)) => format!("refused: {message}"),
                Err(trouble) => format!("{trouble:?}"),
            };
            Comparison {
                verdict,
                is_noted: rewrite.cautions.iter().any(|caution| caution.contains(store)),
                names_engine: self.options.engine.is_some(),
                has_rows: !original.rows.is_empty(),
                detail: format!(
                    "rewrite: {}{}\nbefore: {}\nafter: {after}",
                    rewrite.text,
                    rewrite.steps,
                    show(&original)
                ),
                source: rewrite.source,
            }
        };
        vouched.into_iter().map(compare).collect()
    }

    /// The proven rewrites, those that the store confirms, and `optimized`. With no engine named, only the last.
    fn vouched(&self, server: &mut Server, catalog: &Catalog) -> Vec<Vouched> {
        let mut options = self.options.clone();
        let Ok(mut report) = analyze(&self.query, catalog, &options) else { return Vec::new() };
        let unproven = report.findings.iter().filter_map(|finding| finding.rewrite.as_ref()).filter(|it| !it.proven);
        for check in unproven.filter_map(|rewrite| rewrite.check.clone()) {
            if server.ask(&check, false).is_ok_and(|answer| !answer.rows.is_empty()) {
                options.confirmed.push(check);
            }
        }
        if !options.confirmed.is_empty() {
            report = analyze(&self.query, catalog, &options).expect("it was analysed before");
        }
        let Report { findings, optimized, applied, notes, .. } = report;
        let mut by_text = BTreeMap::new();
        for finding in findings.into_iter().filter(|_| options.engine.is_some()) {
            let Some(rewrite) = finding.rewrite.filter(|it| it.proven && it.safety != Safety::ChangesResults) else {
                continue;
            };
            let source = format!("{}/{}", finding.rule, rewrite.variant);
            let steps = rewrite.check.map_or(String::new(), |check| format!("\ncheck: {check}"));
            let vouched = Vouched { source, text: rewrite.query.clone(), cautions: rewrite.cautions, steps };
            by_text.entry(rewrite.query).or_insert(vouched);
        }
        if optimized != self.query {
            let names: Vec<_> = applied.iter().map(|step| format!("{}/{}", step.rule, step.variant)).collect();
            let cautions = applied.into_iter().flat_map(|step| step.cautions).chain(notes).collect();
            let steps = format!("\nby: {}", names.join(", "));
            let vouched = Vouched { source: "optimized".to_owned(), text: optimized.clone(), cautions, steps };
            by_text.entry(optimized).or_insert(vouched);
        }
        by_text.into_values().collect()
    }

    /// The proven formulations of a search that each show a part which none before them has.
    fn searched(&self, server: &mut Server, catalog: &Catalog, only: Option<&str>) -> Vec<Vouched> {
        if self.options.engine.is_none() || only.is_some_and(|source| !source.starts_with(SEARCH)) {
            return Vec::new();
        }
        let (mut vouched, mut shown) = (Vec::new(), Vec::new());
        for found in formulations(&self.query, catalog, &self.options).unwrap_or_default() {
            // The rules' own rewrites are among the report's findings.
            let is_new =
                |part: &&(&str, String)| ["plan", "tactic", "writer"].contains(&part.0) && !shown.contains(*part);
            let (Some(new), formulation) = (found.parts.iter().rfind(is_new), &found.formulation) else { continue };
            let mut holds = |check: &str| server.ask(check, false).is_ok_and(|answer| !answer.rows.is_empty());
            if formulation.needs_comparing || !formulation.conditions.iter().all(|it| holds(&it.check)) {
                continue;
            }
            vouched.push(Vouched {
                source: format!("{SEARCH}{}", new.1),
                text: formulation.text.clone(),
                cautions: formulation.applied.iter().flat_map(|step| step.cautions.clone()).collect(),
                steps: format!("\nby: {}", found.name()),
            });
            shown.extend(found.parts);
        }
        vouched
    }
}

fn show(answer: &Answer) -> String {
    let mut lines = answer.lines(false);
    lines.sort_unstable();
    format!("{} rows {}", lines.len(), lines[..lines.len().min(5)].join(" "))
}
