//! Counting queries that stop at a cap, so that they are cheap on data of any size.

use sparql_query::model::vocabulary::{RDF_LANG_STRING, XSD_STRING};
use sparql_query::model::{Query, Term};
use sparql_query::print::iri_text;

use super::learned::{Learned, Tally};
use crate::protocol::{Client, Failure, FailureKind};
use crate::results::{self, Table};

/// The rows that are read to count their distinct values, or to see how many join.
const SAMPLE: f64 = 20_000.0;
/// The same to test a filter on them, or to see their kinds, which takes their text.
const TEXT_SAMPLE: f64 = 8000.0;
/// The rows that are only counted.
const CAP: f64 = 250_000.0;
const KIND_EXAMPLES: usize = 150;
/// A store that fails this often is not asked on: some go on with a dropped query, and some ban for errors.
const MOST_FAILURES: u32 = 3;

pub(super) const IRI: &str = "iri";
pub(super) const BLANK: &str = "blank";

/// A number of rows, or the cap at which counting stopped.
#[derive(Clone, Copy)]
pub(super) struct Count {
    pub rows: f64,
    pub is_capped: bool,
}

/// The first matches of a pattern over `?s` and `?o`.
#[derive(Clone, Copy)]
pub(super) struct Sample {
    pub count: Count,
    pub subjects: f64,
    pub objects: f64,
}

/// Each method gives `None` if the store failed, or if the time is up and the answer is not remembered.
pub(super) struct Counter<'c, 'a> {
    client: &'c mut Client<'a>,
    learned: &'c mut Learned,
    /// The query's `BASE`, and its `FROM` clauses.
    base: String,
    dataset: String,
    /// A variable that the query does not have.
    column: String,
    until_ms: f64,
    limit_ms: f64,
    failures: u32,
}

/// A pattern in the graph of this name.
pub(super) fn within(graph: Option<&Term>, pattern: &str) -> String {
    match graph {
        None => pattern.to_owned(),
        Some(Term::Iri(iri)) => format!("GRAPH {} {{ {pattern} }}", iri_text(iri.as_str())),
        Some(_) => format!("GRAPH ?inGraph_ {{ {pattern} }}"),
    }
}

impl<'c, 'a> Counter<'c, 'a> {
    pub fn new(client: &'c mut Client<'a>, learned: &'c mut Learned, query: &Query, allowed_ms: f64) -> Self {
        let clause = |clause: &sparql_query::model::DatasetClause| {
            format!("FROM {}{} ", if clause.named { "NAMED " } else { "" }, iri_text(clause.graph.as_str()))
        };
        Self {
            base: query.base.as_ref().map_or(String::new(), |base| format!("BASE {} ", iri_text(base))),
            dataset: query.dataset.iter().map(clause).collect(),
            column: query.variables.unused_name("rows_"),
            until_ms: client.elapsed_ms() + allowed_ms,
            limit_ms: (allowed_ms / 3.0).clamp(300.0, 4000.0),
            failures: 0,
            client,
            learned,
        }
    }

    /// The rows of one pattern. Past the cap they are counted in full only where the store can be stopped.
    pub async fn size(&mut self, pattern: &str) -> Result<Option<Count>, Failure> {
        let capped = self.count_up_to(CAP, pattern).await?;
        if capped.is_some_and(|count| count.is_capped) && self.client.can_stop_queries() {
            // Most stores for data of that size read the count of one pattern off an index.
            return Ok(self.count(pattern).await?.map(|rows| Count { rows, is_capped: false }).or(capped));
        }
        Ok(capped)
    }

    /// The rows of a join or a path, as far as a sample goes.
    pub async fn rows(&mut self, pattern: &str) -> Result<Option<Count>, Failure> {
        self.count_up_to(SAMPLE, pattern).await
    }

    pub async fn sample(&mut self, pattern: &str) -> Result<Option<Sample>, Failure> {
        self.sample_up_to(SAMPLE, pattern).await
    }

    /// A sample of one pattern, and its size. A sample misses repeats, so all is read where that is not much more.
    pub async fn describe(&mut self, pattern: &str) -> Result<Option<(Sample, Count)>, Failure> {
        let Some(sample) = self.sample(pattern).await? else { return Ok(None) };
        let size = if sample.count.is_capped { self.size(pattern).await? } else { None };
        let is_modest = size.is_some_and(|size| (1.5 * SAMPLE..CAP).contains(&size.rows));
        let whole = if is_modest { self.sample_up_to(CAP, pattern).await? } else { None };
        Ok(Some((whole.unwrap_or(sample), size.unwrap_or(sample.count))))
    }

    async fn sample_up_to(&mut self, cap: f64, pattern: &str) -> Result<Option<Sample>, Failure> {
        let columns = "(COUNT(*) AS ?n) (COUNT(DISTINCT ?s) AS ?subjects) (COUNT(DISTINCT ?o) AS ?objects)";
        let query = self.select(columns, &format!("SELECT ?s ?o WHERE {{ {pattern} }} LIMIT {cap}"));
        let Some(tally) = self.tally(query, numbers).await? else { return Ok(None) };
        let number = |name: &str| tally.iter().find(|(column, _)| column == name).map(|(_, number)| *number);
        let (Some(rows), Some(subjects), Some(objects)) = (number("n"), number("subjects"), number("objects")) else {
            return Ok(None);
        };
        Ok(Some(Sample { count: Count { rows, is_capped: rows >= cap }, subjects, objects }))
    }

    /// The share of a pattern's first matches that a filter lets pass.
    pub async fn share(&mut self, pattern: &str, filter: &str) -> Result<Option<f64>, Failure> {
        let Some(all) = self.count_up_to(TEXT_SAMPLE, pattern).await?.filter(|all| all.rows > 0.0) else {
            return Ok(None);
        };
        let passing = self.count(&format!("{{ SELECT * WHERE {{ {pattern} }} LIMIT {TEXT_SAMPLE} }} {filter}")).await?;
        // The first matches come in the order of an index, so the rest may be quite unlike them.
        let least = if all.is_capped { 0.02 } else { 0.3 / all.rows };
        Ok(passing.map(|passing| (passing / all.rows).clamp(least, 1.0)))
    }

    /// How many of some values of `?o` are an [`IRI`], a [`BLANK`], or a literal of each `datatype language`.
    pub async fn kinds(&mut self, pattern: &str) -> Result<Option<Tally>, Failure> {
        let values = self.select("DISTINCT ?o", &format!("SELECT ?o WHERE {{ {pattern} }} LIMIT {TEXT_SAMPLE}"));
        self.tally(format!("{values} LIMIT {KIND_EXAMPLES}"), kinds).await
    }

    /// Never remembered, since proofs rest on the answer.
    pub async fn has_named_graphs(&mut self) -> Result<Option<bool>, Failure> {
        match self.client.ask("ASK { GRAPH ?g { ?s ?p ?o } }", self.limit_ms).await {
            Err(failure) if failure.is_fatal() => Err(failure),
            answer => Ok(answer.ok()),
        }
    }

    async fn count_up_to(&mut self, cap: f64, pattern: &str) -> Result<Option<Count>, Failure> {
        let rows = self.count(&format!("SELECT * WHERE {{ {pattern} }} LIMIT {cap}")).await?;
        Ok(rows.map(|rows| Count { rows, is_capped: rows >= cap }))
    }

    async fn count(&mut self, pattern: &str) -> Result<Option<f64>, Failure> {
        let query = self.select(&format!("(COUNT(*) AS ?{})", self.column), pattern);
        Ok(self.tally(query, numbers).await?.and_then(|tally| Some(tally.first()?.1)))
    }

    fn select(&self, columns: &str, pattern: &str) -> String {
        format!("{}SELECT {columns} {}WHERE {{ {pattern} }}", self.base, self.dataset)
    }

    async fn tally(&mut self, query: String, read: fn(&Table) -> Tally) -> Result<Option<Tally>, Failure> {
        if let Some(tally) = self.learned.recall(&query) {
            return Ok(Some(tally.clone()));
        }
        if self.client.elapsed_ms() >= self.until_ms || self.failures >= MOST_FAILURES {
            return Ok(None);
        }
        match self.client.table(&query, self.limit_ms, KIND_EXAMPLES).await {
            Ok((table, receipt)) if !receipt.partial => {
                let tally = read(&table);
                self.learned.keep(query, tally.clone());
                return Ok(Some(tally));
            }
            Err(failure) if failure.is_fatal() => return Err(failure),
            Err(failure) if failure.kind == FailureKind::Timeout => self.client.settle().await?,
            _ => {}
        }
        self.failures += 1;
        Ok(None)
    }
}

/// Those of the first row, by their columns.
fn numbers(table: &Table) -> Tally {
    let cells = table.variables.iter().zip(table.rows.first().into_iter().flatten());
    let number = |cell: &Option<results::Term>| cell.as_ref()?.value().parse::<u64>().ok();
    cells.filter_map(|(name, cell)| Some((name.clone(), number(cell)? as f64))).collect()
}

fn kinds(table: &Table) -> Tally {
    let mut tally = Tally::new();
    for term in table.rows.iter().flatten().flatten() {
        let kind = match term {
            results::Term::Iri(_) => IRI.to_owned(),
            results::Term::Blank(_) | results::Term::Triple(_) => BLANK.to_owned(),
            results::Term::Literal { language: Some(language), .. } => format!("{RDF_LANG_STRING} {language}"),
            results::Term::Literal { datatype, .. } => format!("{} ", datatype.as_deref().unwrap_or(XSD_STRING)),
        };
        match tally.iter_mut().find(|(known, _)| *known == kind) {
            Some((_, count)) => *count += 1.0,
            None => tally.push((kind, 1.0)),
        }
    }
    tally
}
