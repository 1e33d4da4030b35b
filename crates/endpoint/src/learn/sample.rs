//! Fetches a bounded sample of a traversal: the rows at each visit, the results, and the resources' descriptions.

use rustc_hash::{FxHashMap, FxHashSet};
use sparql_query::model::{Var, VarSet};

use super::ceiling::Ceiling;
use super::chain::{Chain, Visit, bound_by, values, visits};
use crate::protocol::{Client, Failure};
use crate::results::{Row, Term};

pub(super) const MOST_SAMPLED: u32 = 10_000;
/// The sample is drawn from this many values of the root, in the store's order.
const POPULATION: usize = 100_000;
/// A sample that gives more rows at some step, or more resources to describe, is halved.
const MOST_ROWS: usize = 9000;
const MOST_DESCRIBED: usize = 4000;
const DESCRIBED_AT_ONCE: usize = 100;

/// The value of each variable, by its index.
pub(super) type Binding = Row;

pub(super) struct Sample {
    pub roots: usize,
    /// The rows that reach each visit.
    pub steps: Vec<(Visit, Vec<Binding>)>,
    pub results: Vec<Binding>,
    /// The predicates and objects of each resource from which the traversal goes on to another.
    pub descriptions: FxHashMap<Term, Vec<(Term, Term)>>,
    /// How much of the limit on rows or on resources it takes up, from 0 to 1.
    fullness: f64,
}

/// All rows of an answer, or `None` if there are too many or the store may have cut it short.
pub(super) async fn fetch(client: &mut Client<'_>, query: &str, columns: &[&str]) -> Result<Option<Vec<Row>>, Failure> {
    let limit_ms = client.remaining_ms();
    let (table, receipt) = client.table(&format!("{query} LIMIT {}", MOST_ROWS + 1), limit_ms, MOST_ROWS).await?;
    if receipt.partial || receipt.head.rows > MOST_ROWS as u64 {
        return Ok(None);
    }
    let positions: Vec<Option<usize>> = columns.iter().map(|name| table.column(name)).collect();
    let reorder = |row: &Row| positions.iter().map(|at| row.get((*at)?).cloned().flatten()).collect();
    Ok(Some(table.rows.iter().map(reorder).collect()))
}

pub(super) async fn bindings(
    client: &mut Client<'_>,
    chain: &Chain<'_>,
    vars: &VarSet,
    pattern: &str,
) -> Result<Option<Vec<Binding>>, Failure> {
    let query = chain.probe(&format!("SELECT DISTINCT {}", chain.columns(vars)), pattern);
    let name = |var: Var| if vars.contains(var) { chain.name(var) } else { "" };
    fetch(client, &query, &chain.query.variables.iter().map(name).collect::<Vec<_>>()).await
}

/// The sample to learn from, as many other roots to measure on, and what kept their number down.
pub(super) async fn draw(
    client: &mut Client<'_>,
    chain: &Chain<'_>,
    size: usize,
) -> Result<(Sample, Vec<Term>, Ceiling), Failure> {
    let root = chain.name(chain.root);
    let seeds = chain.text(&chain.links[..1]);
    let population =
        format!("{{ SELECT DISTINCT ?{root} WHERE {{ {seeds} FILTER(isIRI(?{root})) }} LIMIT {POPULATION} }}");
    // One more than is wanted shows whether there are more. Virtuoso refuses to sort for more than `MOST_SAMPLED`.
    let limit = (size + 1).min(MOST_SAMPLED as usize);
    let query =
        format!("{} ORDER BY MD5(STR(?{root})) LIMIT {limit}", chain.probe(&format!("SELECT ?{root}"), &population));
    let (table, receipt) = client.table(&query, client.remaining_ms(), size).await?;
    let roots: Vec<Term> = table.rows.into_iter().flatten().flatten().filter(Term::is_nameable).collect();

    let mut half = roots.len() / 2;
    while half > 0 {
        if let Some(sample) = trace(client, chain, &roots[..half]).await? {
            let fullness = if half < roots.len() / 2 { 1.0 } else { sample.fullness };
            let ceiling = Ceiling::of(size as u64, receipt.head.rows, MOST_SAMPLED.into(), fullness);
            return Ok((sample, roots[half..2 * half].to_vec(), ceiling));
        }
        half /= 2;
    }
    Err(crate::source::invalid(match roots.len() {
        0 | 1 => format!("The first pattern gives fewer than two IRIs for ?{root}, so there is nothing to sample."),
        _ => format!("A single value of ?{root} leads to more than {MOST_ROWS} rows, which is too many to sample."),
    }))
}

async fn trace(client: &mut Client<'_>, chain: &Chain<'_>, roots: &[Term]) -> Result<Option<Sample>, Failure> {
    let mut steps = Vec::new();
    for visit in visits(&chain.links) {
        let links = &chain.links[..visit.index];
        let Some(rows) = bindings(client, chain, &bound_by(links), &chain.seeded(roots, &chain.text(links))).await?
        else {
            return Ok(None);
        };
        steps.push((visit, rows));
    }
    let whole = chain.seeded(roots, &chain.whole(&chain.links));
    let Some(results) = bindings(client, chain, &bound_by(&chain.links), &whole).await? else { return Ok(None) };

    // Knowing the last resource on a path would save no visit.
    let visited = steps[..steps.len() - 1]
        .iter()
        .flat_map(|(visit, rows)| rows.iter().filter_map(|row| row[visit.var.index()].as_ref()));
    let mut seen = FxHashSet::default();
    let resources: Vec<Term> = visited
        .filter(|term| matches!(term, Term::Iri(_)) && term.is_nameable() && seen.insert(*term))
        .cloned()
        .collect();
    if resources.len() > MOST_DESCRIBED {
        return Ok(None);
    }
    let mut descriptions: FxHashMap<Term, Vec<(Term, Term)>> = FxHashMap::default();
    let mut batches: Vec<&[Term]> = resources.chunks(DESCRIBED_AT_ONCE).collect();
    while let Some(batch) = batches.pop() {
        let query = chain.probe("SELECT DISTINCT ?s ?p ?o", &format!("{} ?s ?p ?o", values("s", batch)));
        match fetch(client, &query, &["s", "p", "o"]).await? {
            Some(rows) => {
                for row in rows {
                    if let Ok([Some(subject), Some(predicate), Some(object)]) = <[_; 3]>::try_from(row) {
                        descriptions.entry(subject).or_default().push((predicate, object));
                    }
                }
            }
            None if batch.len() > 1 => batches.extend(batch.chunks(batch.len().div_ceil(2))),
            None => {}
        }
    }
    let most_rows = steps.iter().map(|(_, rows)| rows.len()).fold(results.len(), usize::max);
    let fullness = (most_rows as f64 / MOST_ROWS as f64).max(resources.len() as f64 / MOST_DESCRIBED as f64);
    Ok(Some(Sample { roots: roots.len(), steps, results, descriptions, fullness }))
}
