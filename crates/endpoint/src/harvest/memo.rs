//! Asks each counting query once, even across a stop, and takes only answers that are whole.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use sparql_catalog::Value;
use sparql_stores::lookup::protocols;

use super::task::COLUMNS;
use crate::protocol::{Client, Failure, FailureKind, Receipt};
use crate::results::{Term, XSD};
use crate::words::{counted, warn};

pub(super) const STATE_VERSION: u32 = 1;
const MAX_ROWS: u64 = 250_000;

/// A row's `COLUMNS` as text: empty if unbound, `<` and an IRI, or `"`, datatype, language and lexical form.
pub(super) type Cells = [String; COLUMNS.len()];

/// Opaque, and safe to store as JSON.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(type = "{ version: number }"))]
#[serde(default)]
pub struct HarvestState {
    pub(super) version: u32,
    /// The URL and the dataset parameters.
    pub(super) source: String,
    pub(super) engine: Option<String>,
    /// The size of the default graph, which shows most changes to the data.
    pub(super) triples: Option<f64>,
    /// `None` for a query that was too much for the store.
    pub(super) answers: BTreeMap<String, Option<Vec<Cells>>>,
    /// The store was seen to cut an answer short, or may have done so unseen.
    pub(super) cuts: bool,
    /// The store was seen to send this many rows, so that an answer with fewer met no cap.
    pub(super) most_rows: u32,
    /// The store is set up without named graphs, and refuses `GRAPH`.
    pub(super) refuses_graphs: bool,
}

pub(super) struct Memo<'a> {
    pub client: Client<'a>,
    pub state: HarvestState,
    /// For one request.
    pub limit_ms: f64,
    pub last_failure: Option<Failure>,
}

impl Memo<'_> {
    /// A store may answer a time-out with the counts that it has so far, and proxies and browsers hide its notice.
    pub fn may_be_cut(&self) -> bool {
        self.state.cuts || self.client.engine.is_some_and(|engine| engine.store().protocol.gives_partial_answers)
    }

    /// `None` if the store could not give the whole answer. With `retries`, a failure of an earlier harvest is tried again.
    ///
    /// On a store without named graphs a query with `GRAPH` has no rows, so it must have no branch that does without.
    pub async fn rows(&mut self, query: &str, retries: bool) -> Result<Option<Vec<Cells>>, Failure> {
        if let Some(known) = self.state.answers.get(query).filter(|known| known.is_some() || !retries) {
            return Ok(known.clone());
        }
        let rows = match self.fetch(query).await {
            Err(failure) if failure.is_fatal() => return Err(failure),
            Err(failure) if refuses_graphs(&failure) => {
                self.state.refuses_graphs = true;
                Some(Vec::new())
            }
            result => result.map_err(|failure| self.last_failure = Some(failure)).ok(),
        };
        self.state.answers.insert(query.to_owned(), rows.clone());
        Ok(rows)
    }

    /// Whether a pattern has a match.
    pub async fn matches(&mut self, pattern: &str) -> Result<Option<bool>, Failure> {
        Ok(self.rows(&format!("ASK {{ {pattern} }}"), false).await?.map(|rows| !rows.is_empty()))
    }

    /// A true ASK gives one empty row.
    pub async fn fetch(&mut self, query: &str) -> Result<Vec<Cells>, Failure> {
        let mut rows: Vec<Cells> = Vec::new();
        let mut keep = |variables: &[String], row: Vec<Option<Term>>| {
            let cell = |name: &str| variables.iter().zip(&row).find(|(own, _)| *own == name)?.1.as_ref().map(encode);
            rows.extend(((rows.len() as u64) < MAX_ROWS).then(|| COLUMNS.map(|name| cell(name).unwrap_or_default())));
        };
        let receipt = self.client.stream(query, self.limit_ms, &mut keep).await?;
        if receipt.head.rows > MAX_ROWS {
            let message = format!("An answer has over {}. Harvest for one query instead.", counted(MAX_ROWS, "row"));
            return Err(Failure::new(FailureKind::TooLarge, message));
        }
        self.state.cuts |= receipt.may_be_cut;
        if receipt.partial || self.is_capped(&receipt).await? {
            self.state.cuts = true;
            return Err(Failure::new(FailureKind::Truncated, "The store cut the answer short. Raise its limits."));
        }
        Ok(receipt.head.boolean.map_or(rows, |is_true| is_true.then(Cells::default).into_iter().collect()))
    }

    /// A row cap may be any number and go unannounced, so this asks for more rows than the answer had.
    async fn is_capped(&mut self, receipt: &Receipt) -> Result<bool, Failure> {
        let rows = receipt.head.rows;
        if rows < u64::from(self.state.most_rows).max(2) {
            return Ok(false);
        }
        let wanted = (rows * 2).max(999);
        let digits: String =
            (0..=wanted.ilog10()).map(|at| format!("VALUES ?d{at} {{ 0 1 2 3 4 5 6 7 8 9 }} ")).collect();
        let probe = format!("SELECT ?d0 WHERE {{ {digits}}} LIMIT {wanted}");
        match self.client.stream(&probe, self.limit_ms, &mut |_, _| ()).await {
            Ok(Receipt { head, .. }) if head.rows >= rows => {
                self.state.most_rows = head.rows as u32;
                if head.rows < wanted {
                    self.state.cuts = true;
                    warn(&mut self.client.warnings, format!("The store sends at most {}.", counted(head.rows, "row")));
                }
                Ok(head.rows == rows)
            }
            Err(failure) if failure.is_fatal() => Err(failure),
            _ => Ok(receipt.looks_capped(None)),
        }
    }
}

fn refuses_graphs(failure: &Failure) -> bool {
    protocols().filter_map(|protocol| protocol.no_graphs_sign).any(|sign| failure.message.contains(sign))
}

fn encode(term: &Term) -> String {
    match term {
        Term::Iri(iri) => format!("<{iri}"),
        Term::Literal { value, datatype, language } => {
            format!(
                "\"{}\t{}\t{value}",
                datatype.as_deref().unwrap_or_default(),
                language.as_deref().unwrap_or_default()
            )
        }
        Term::Blank(_) | Term::Triple(_) => String::new(),
    }
}

pub(super) fn value_of(cell: &str) -> Option<Value> {
    if let Some(iri) = cell.strip_prefix('<') {
        return Some(Value::Iri(iri.to_owned()));
    }
    let (datatype, rest) = cell.strip_prefix('"')?.split_once('\t')?;
    let (language, lexical) = rest.split_once('\t')?;
    let datatype = match (datatype, language.split_once("--")) {
        ("", _) if language.is_empty() => format!("{XSD}string"),
        ("", None) => "http://www.w3.org/1999/02/22-rdf-syntax-ns#langString".to_owned(),
        ("", Some(_)) => "http://www.w3.org/1999/02/22-rdf-syntax-ns#dirLangString".to_owned(),
        _ => datatype.to_owned(),
    };
    Some(Value::Literal {
        lexical: lexical.to_owned(),
        datatype,
        language: (!language.is_empty()).then(|| language.to_owned()),
    })
}

pub(super) fn number(cell: &str) -> Option<u64> {
    cell.rsplit('\t').next()?.parse().ok()
}
