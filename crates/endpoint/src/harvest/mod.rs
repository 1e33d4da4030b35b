//! Gets statistics from an endpoint alone: those that it publishes, or else counts that it makes for us.

mod count;
mod memo;
mod published;
mod record;
mod sets;
mod subjects;
mod task;
mod terms;

use std::sync::Arc;

use count::Counter;
use memo::{Memo, STATE_VERSION, number};
use record::graphs_of;
use serde::{Deserialize, Serialize};
use sparql_catalog::{CharacteristicSets, Dataset, GraphStats, write_void};
use sparql_query::Options;
use sparql_query::model::vocabulary::RDF_TYPE;
use sparql_stores::Engine;
use task::{Measure, Pick, Scope, Task};
use terms::Terms;

use crate::protocol::{Client, Endpoint, Failure};
use crate::source::invalid;
use crate::transport::Transport;
use crate::words::{counted, warn};

pub use memo::HarvestState;
/// The quick form waits no longer than this for one count.
const QUICK_LIMIT_MS: f64 = 15_000.0;

#[derive(Deserialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct HarvestRequest {
    pub endpoint: Endpoint,
    /// The quick form: count only the classes and properties of this query.
    pub query: Option<String>,
    /// Whether to take the VoID that the endpoint publishes, if any, instead of counting. Default: true.
    pub published: Option<bool>,
    /// Whether to fetch all subjects, up to 250,000, and keep a hash of each, by which `federate` plans better.
    /// Default: false.
    pub fingerprints: Option<bool>,
    /// Defaults: 2,000 requests and 10 minutes.
    pub max_requests: Option<u32>,
    pub budget_ms: Option<f64>,
    /// From an earlier harvest of this endpoint: what it learnt is not asked again.
    pub resume: Option<HarvestState>,
}

#[derive(Debug, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct Harvest {
    /// VoID Turtle, for `loadStatistics` or a file.
    pub statistics: String,
    pub source: HarvestSource,
    /// False when counts are missing; they are left unknown.
    pub complete: bool,
    /// Whether the counts can prove rewrites.
    pub exact: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub engine: Option<Engine>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub union_default_graph: Option<bool>,
    pub summary: String,
    pub warnings: Vec<String>,
    pub requests: u32,
    /// Present unless complete.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub resume: Option<HarvestState>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stopped: Option<Failure>,
}

struct Harvester<'a> {
    counter: Counter<'a>,
    is_published: bool,
    /// Whether the default graph gives a triple once for each graph that holds it.
    repeats: Option<bool>,
}

/// Where the counts come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
#[serde(rename_all = "lowercase")]
pub enum HarvestSource {
    Published,
    Counted,
}

pub async fn harvest(transport: &dyn Transport, request: &HarvestRequest) -> Result<Harvest, Failure> {
    // A text that is no query shows before anything is sent.
    if let Some(query) = &request.query {
        Terms::of(query, &Options::default())?;
    }
    let Endpoint { default_graphs, named_graphs, .. } = &request.endpoint;
    let source = format!("{} {} | {}", request.endpoint.public_url(), default_graphs.join(" "), named_graphs.join(" "));
    let state = match &request.resume {
        None => HarvestState { version: STATE_VERSION, source, ..HarvestState::default() },
        Some(state) if state.version == STATE_VERSION && state.source == source => state.clone(),
        Some(_) => {
            return Err(invalid("The saved harvest is of another endpoint or version. Start afresh without it."));
        }
    };
    let budget_ms = request.budget_ms.unwrap_or(600_000.0);
    let mut client = Client::new(transport, &request.endpoint, budget_ms)?;
    client.max_requests = request.max_requests.unwrap_or(2000);
    client.connect().await?;
    let terms = match &request.query {
        Some(query) => {
            Some(Terms::of(query, &Options { prefixes: client.prefixes_of(query).await?, ..Options::default() })?)
        }
        None => None,
    };
    let limit_ms = if terms.is_some() { QUICK_LIMIT_MS } else { f64::INFINITY };
    let memo = Memo { client, state, limit_ms, last_failure: None };
    let counter = Counter { memo, dataset: Dataset::default(), gaps: Vec::new(), fraction: 0.0 };
    let mut harvester = Harvester { counter, is_published: false, repeats: None };
    let takes_fingerprints = request.fingerprints == Some(true);
    // Fingerprints are of use only beside our own counts.
    let takes_published = request.published.unwrap_or(!takes_fingerprints);
    let stopped = match harvester.gather(terms.as_ref(), takes_published).await {
        Ok(()) if takes_fingerprints => subjects::take_fingerprints(&mut harvester.counter).await.err(),
        outcome => outcome.err(),
    };
    Ok(harvester.finish(stopped))
}

impl Harvester<'_> {
    async fn gather(&mut self, terms: Option<&Terms>, takes_published: bool) -> Result<(), Failure> {
        let Counter { memo, dataset, .. } = &mut self.counter;
        match &memo.state.engine {
            Some(name) => memo.client.engine = Engine::from_name(name),
            None => memo.client.detect_engine().await?,
        }
        memo.state.engine = Some(memo.client.engine.map_or("", Engine::name).to_owned());
        if takes_published
            && terms.is_none()
            && memo.state.triples.is_none()
            && let Some(published) = published::fetch(memo).await?
        {
            (*dataset, self.is_published) = (published, true);
            memo.limit_ms = QUICK_LIMIT_MS;
            return self.test_graphs().await.map(drop);
        }
        match terms {
            Some(terms) => self.count_terms(terms).await,
            None => self.count_all().await,
        }
    }

    async fn count_all(&mut self) -> Result<(), Failure> {
        let triples = self.count_triples().await?;
        let has_graphs = self.test_graphs().await?;
        self.test_repeats(has_graphs, &Pick::Each).await?;
        let mut scopes: Vec<Scope> = (triples != Some(0)).then_some(Scope::Default).into_iter().collect();
        let counter = &mut self.counter;
        if triples == Some(0) {
            let (zero, characteristic_sets) = (Some(0), CharacteristicSets::new(Vec::new(), true));
            let empty = GraphStats {
                complete: true,
                triples,
                distinct_subjects: zero,
                distinct_objects: zero,
                characteristic_sets,
                ..GraphStats::default()
            };
            counter.dataset.default_graph = Some(Arc::new(empty));
        }
        if !has_graphs {
            counter.dataset.named_graphs_complete = true;
            counter.dataset.shared_predicates = Some(Default::default());
            return counter.count_all(&scopes).await;
        }
        let named = Scope::Named(Pick::Each);
        let sizes = Task { measure: Measure::Size, scope: named.clone(), class: Pick::Not, property: Pick::Not };
        counter.dataset.named_graphs_complete = counter.run(sizes).await?;
        let is_single = counter.dataset.named_graphs_complete && counter.dataset.named_graphs.len() == 1;
        let is_default = counter.dataset.union_default_graph == Some(true) && self.repeats == Some(false);
        scopes.extend((!is_single && !is_default).then_some(Scope::Union));
        scopes.extend((!is_single || !is_default).then_some(named));
        let shared = "SELECT DISTINCT ?p WHERE { GRAPH ?g { ?s ?p ?o } GRAPH ?h { ?s ?p ?o } FILTER(?g != ?h) }";
        let rows = if is_single { Some(Vec::new()) } else { counter.memo.rows(shared, false).await? };
        let names =
            |rows: Vec<memo::Cells>| rows.iter().filter_map(|row| row[2].strip_prefix('<').map(String::from)).collect();
        counter.dataset.shared_predicates = rows.map(names);
        let counted = counter.count_all(&scopes).await;
        // Graphs that are the same were counted once.
        let Dataset { default_graph, named_graphs, union, .. } = &mut counter.dataset;
        if let Some(only) = named_graphs.values_mut().next()
            && is_single
        {
            *only = default_graph.clone().filter(|_| is_default).unwrap_or(only.clone());
            *union = Some(only.clone());
        } else if is_default {
            union.clone_from(default_graph);
        }
        counted
    }

    async fn count_terms(&mut self, terms: &Terms) -> Result<(), Failure> {
        let has_graphs = self.test_graphs().await?;
        let tested = terms.properties.iter().cloned().chain([RDF_TYPE.to_owned()]).collect();
        self.test_repeats(has_graphs, &Pick::Among(tested)).await?;
        let named = (has_graphs && terms.uses_graphs).then_some(Scope::Named(Pick::Each));
        let scopes: Vec<Scope> = [Scope::Default].into_iter().chain(named).collect();
        self.counter.count_terms(&scopes, &terms.classes, &terms.properties).await
    }

    /// Never taken from an earlier harvest: if the number has changed, so has the data, and the old answers go.
    async fn count_triples(&mut self) -> Result<Option<u64>, Failure> {
        let Counter { memo, dataset, .. } = &mut self.counter;
        memo.client.say("Counting triples".to_owned(), Some(0.0));
        let triples = match memo.fetch("SELECT (COUNT(*) AS ?n) WHERE { ?s ?p ?o }").await {
            Ok(rows) => rows.first().and_then(|[.., count, _, _]| number(count)),
            Err(failure) if failure.is_fatal() => return Err(failure),
            Err(_) => None,
        };
        let now = triples.map(|triples| triples as f64);
        if memo.state.triples.zip(now).is_some_and(|(before, now)| before != now) {
            memo.state.answers.clear();
            warn(&mut memo.client.warnings, "The data has changed, so the harvest started afresh.".to_owned());
        }
        memo.state.triples = now.or(memo.state.triples);
        graphs_of(dataset, &Scope::Default).into_iter().for_each(|graph| graph.triples = triples);
        Ok(triples)
    }

    /// Tests whether the default graph is the union of the named graphs, and tells whether there may be any.
    async fn test_graphs(&mut self) -> Result<bool, Failure> {
        let Counter { memo, dataset, .. } = &mut self.counter;
        memo.client.say("Testing whether the default graph is the union of the named graphs".to_owned(), Some(0.0));
        if memo.matches("GRAPH ?g { ?s ?p ?o }").await? == Some(false) {
            dataset.union_default_graph = Some(false);
            return Ok(false);
        }
        dataset.union_default_graph = match memo.matches("GRAPH ?g { ?s ?p ?o } FILTER NOT EXISTS { ?s ?p ?o }").await?
        {
            Some(false) => {
                memo.matches("?s ?p ?o FILTER NOT EXISTS { GRAPH ?g { ?s ?p ?o } }").await?.map(|more| !more)
            }
            lacks_some => lacks_some.map(|_| false),
        };
        Ok(true)
    }

    async fn test_repeats(&mut self, has_graphs: bool, properties: &Pick) -> Result<(), Failure> {
        let values = properties.values("?p");
        let pattern =
            format!("{{ SELECT ?s ?p ?o WHERE {{ {values}?s ?p ?o }} GROUP BY ?s ?p ?o HAVING (COUNT(*) > 1) }}");
        self.repeats = if has_graphs { self.counter.memo.matches(&pattern).await? } else { Some(false) };
        Ok(())
    }

    fn finish(self, stopped: Option<Failure>) -> Harvest {
        let is_trusted = !self.is_published && !self.counter.memo.may_be_cut();
        let Counter { memo: Memo { client, state, last_failure, .. }, mut dataset, gaps, .. } = self.counter;
        let (engine, mut warnings) = (client.engine, client.warnings);
        let exact = is_trusted && self.repeats == Some(false);
        let graphs = dataset.union.iter_mut().chain(dataset.named_graphs.values_mut()).map(|graph| (graph, is_trusted));
        for (graph, is_exact) in graphs.chain(dataset.default_graph.iter_mut().map(|graph| (graph, exact))) {
            let graph = Arc::make_mut(graph);
            (graph.exact, graph.complete) = (is_exact, graph.complete && is_trusted);
        }
        if !is_trusted {
            (dataset.named_graphs_complete, dataset.shared_predicates, dataset.subjects) = (false, None, None);
        }
        let doubt = match self.repeats {
            _ if self.is_published => Some("These statistics are the publisher's"),
            _ if !is_trusted => Some("This store may cut answers short"),
            Some(true) => Some("The default graph gives a triple once for each graph that holds it"),
            None if stopped.is_none() => Some("It could not be tested whether the default graph repeats triples"),
            _ => None,
        };
        warnings.extend(
            doubt.map(|doubt| format!("{doubt}, so the counts are hints: verify the rewrites that rest on them.")),
        );
        if let Some(first) = gaps.first() {
            let cause = last_failure.map(|failure| failure.message).unwrap_or_default();
            warnings
                .push(format!("{} could not be made, such as {first}. {cause}", counted(gaps.len() as u64, "count")));
        }
        let complete = stopped.is_none() && gaps.is_empty();
        dataset.endpoint = Some(client.endpoint.public_url().to_owned());
        dataset.requested = client.endpoint.requested_graphs();
        dataset.name = format!("{}{}", client.endpoint.public_url(), if complete { "" } else { " (partial)" });
        dataset.engine = engine.map(|engine| engine.name().to_owned());
        Harvest {
            statistics: write_void(&dataset),
            source: if self.is_published { HarvestSource::Published } else { HarvestSource::Counted },
            summary: summarize(&dataset, self.is_published, complete, client.requests),
            union_default_graph: dataset.union_default_graph,
            requests: client.requests,
            resume: (!complete).then_some(state),
            complete,
            exact,
            engine,
            warnings,
            stopped,
        }
    }
}

fn summarize(dataset: &Dataset, is_published: bool, is_complete: bool, requests: u32) -> String {
    let most = |size: fn(&GraphStats) -> Option<u64>| dataset.graphs().filter_map(size).max();
    let triples = most(|graph| graph.triples).map(|triples| counted(triples, "triple") + ", ").unwrap_or_default();
    let classes = counted(most(|graph| Some(graph.classes.len() as u64)).unwrap_or(0), "class");
    let properties = counted(most(|graph| Some(graph.properties.len() as u64)).unwrap_or(0), "property");
    format!(
        "{} {triples}{classes} and {properties} in {}.{}",
        if is_published { "Read published statistics of" } else { "Counted" },
        counted(requests.into(), "request"),
        if is_complete { "" } else { " The statistics are partial; resume to go on." }
    )
}
