//! The VoID that an endpoint publishes of itself: in its service description, or among its data.

use std::fmt::Write;
use std::sync::Arc;

use sparql_catalog::Dataset;

use super::memo::Memo;
use crate::protocol::{Failure, FailureKind};
use crate::results::{Row, Term};

const LIMIT_MS: f64 = 30_000.0;
const PARTITION: &str = "<http://rdfs.org/ns/void#propertyPartition>";
const MAX_BYTES: usize = sparql_catalog::SIZE_LIMIT;

/// The start of a query for the triples that a description is made of.
const DESCRIPTION: &str = "PREFIX void: <http://rdfs.org/ns/void#>
PREFIX ext: <http://ldf.fi/void-ext#>
PREFIX sd: <http://www.w3.org/ns/sparql-service-description#>
CONSTRUCT { ?s ?p ?o } WHERE { VALUES ?p { void:triples void:entities void:distinctSubjects void:distinctObjects
void:class void:property void:classPartition void:propertyPartition void:subset void:sparqlEndpoint void:linkPredicate
void:subjectsTarget void:objectsTarget ext:datatypePartition ext:datatype ext:objectClassPartition sd:endpoint
sd:defaultDataset sd:defaultGraph sd:namedGraph sd:name sd:graph sd:feature }";

/// The description as N-Triples.
#[derive(Default)]
struct Document(String);

impl Document {
    fn add(&mut self, row: &Row) {
        if self.0.len() > MAX_BYTES {
            return;
        }
        for term in row.iter().flatten() {
            let _ = match term {
                // Not every store's labels are valid in N-Triples.
                Term::Blank(label) => {
                    write!(self.0, "_:b{} ", label.replace(|c: char| !c.is_ascii_alphanumeric(), "_"))
                }
                _ => write!(self.0, "{term} "),
            };
        }
        self.0 += ".\n";
    }
}

pub(super) async fn fetch(memo: &mut Memo<'_>) -> Result<Option<Dataset>, Failure> {
    memo.client.say("Looking for published statistics".to_owned(), None);
    let mut document = Document::default();
    // Many endpoints answer a request without a query with a form or an error.
    let described = match memo.client.service_description(LIMIT_MS, &mut |_, row| document.add(&row)).await {
        Ok(_) => accept(memo, &document).await?,
        Err(failure) if matches!(failure.kind, FailureKind::Throttled | FailureKind::Forbidden) => return Err(failure),
        Err(_) => None,
    };
    if described.is_some() {
        return Ok(described);
    }
    let holder = memo.rows(&format!("SELECT ?g WHERE {{ GRAPH ?g {{ ?s {PARTITION} ?o }} }} LIMIT 1"), false).await?;
    let graph =
        holder.iter().flatten().find_map(|[graph, ..]| graph.strip_prefix('<')).map(|iri| Term::Iri(iri.to_owned()));
    let query = match graph.filter(Term::is_nameable) {
        Some(graph) => format!("{DESCRIPTION} GRAPH {graph} {{ ?s ?p ?o }} }}"),
        None if memo.matches(&format!("?s {PARTITION} ?o")).await? == Some(true) => {
            format!("{DESCRIPTION} ?s ?p ?o }}")
        }
        None => return Ok(None),
    };
    let mut document = Document::default();
    match memo.client.stream(&query, LIMIT_MS, &mut |_, row| document.add(&row)).await {
        Ok(receipt) if receipt.is_whole() && !receipt.looks_capped(None) => accept(memo, &document).await,
        Err(failure) if failure.is_fatal() => Err(failure),
        _ => Ok(None),
    }
}

/// The dataset that a document describes, if it has counts by property and is about this endpoint's data.
async fn accept(memo: &mut Memo<'_>, document: &Document) -> Result<Option<Dataset>, Failure> {
    let datasets = sparql_catalog::read(document.0.as_bytes(), "description.nt").map(|contents| contents.datasets);
    let Ok(Ok([mut dataset])) = datasets.map(<[Dataset; 1]>::try_from) else { return Ok(None) };
    let properties = dataset.graphs().flat_map(|graph| &graph.properties);
    let commonest = properties.filter_map(|(iri, stats)| Some((stats.triples?, iri))).max();
    let Some(property) = commonest.map(|(_, iri)| Term::Iri(iri.clone())).filter(Term::is_nameable) else {
        return Ok(None);
    };
    // A catalogue's endpoint is full of descriptions of other people's data.
    if memo.matches(&format!("?s {property} ?o")).await? != Some(true)
        && memo.matches(&format!("GRAPH ?g {{ ?s {property} ?o }}")).await? != Some(true)
    {
        return Ok(None);
    }
    // Whoever counted it, the data may have changed since.
    for graph in dataset.default_graph.iter_mut().chain(&mut dataset.union).chain(dataset.named_graphs.values_mut()) {
        let graph = Arc::make_mut(graph);
        (graph.exact, graph.complete) = (false, false);
    }
    (dataset.named_graphs_complete, dataset.shared_predicates) = (false, None);
    Ok(Some(dataset))
}
