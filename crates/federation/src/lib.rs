//! Turns one plain query into a query with `SERVICE` clauses over the endpoints whose statistics are loaded.
//!
//! Source selection follows Hasnain et al., "BioFed" (J. Biomedical Semantics, 2017). The steps are `normalise`,
//! `sources` (with `matching` and `undivided`), `prune`, `gather` and `assemble` (with `narrow` and `trim`).

mod assemble;
mod blanks;
mod block;
mod branch;
mod characteristics;
mod copies;
mod matching;
mod narrow;
mod nodes;
mod normalise;
mod outside;
mod plan;
mod prune;
mod sources;
mod trim;
mod undivided;

use std::cell::RefCell;

use assemble::{Assembler, Context};
use blanks::BlankCheck;
pub use matching::cannot_match;
use narrow::Narrower;
use plan::Refused;
pub use sources::url;
use sources::{Part, Selector};
use sparql_catalog::{Catalog, Dataset};
use sparql_estimate::rows::Estimator;
use sparql_query::lower::{self, LimitError};
use sparql_query::model::{ElementKind, Group, Head, Origin, Query, Triple};
use sparql_query::offsets::{Offsets, TextRange};
use sparql_query::print::{Source, elements_text, standalone_text};
use sparql_query::scope::sites;
use sparql_query::{Options, departures};
use sparql_stores::{Departure, Engine};

pub use characteristics::Characteristics;
pub use narrow::MOST_VALUES;
pub use plan::{Address, Ask, AskAnswer, Call, Federation, FederationOptions, Found, PatternSources, Refusal};
/// Planning takes time in the cube of this.
const MAX_ELEMENTS: usize = 400;

pub fn federate(text: &str, catalog: &Catalog, options: &FederationOptions) -> Result<Federation, LimitError> {
    let lowered = lower::read(text, &Options { engine: options.engine, ..Options::default() })?;
    let offsets = Offsets::new(text);
    let range = |origin: Origin| offsets.range(origin.range());
    let mut federation = Federation::default();
    let unfilled = lowered.template.first_unfilled().map_or(Origin::NONE, |it| Origin::new(it.range.clone()));
    let outcome = match (&lowered.query, lowered.errors.first()) {
        _ if !unfilled.is_none() => Err(("The query has a placeholder. Fill it in first.".to_owned(), unfilled)),
        (Some(query), None) => {
            federation.characteristics = Characteristics::of(query);
            let source = Source::new(text, query, &lowered.comments).for_engine(options.engine);
            let planned = plan(query, catalog, options, &range, &mut federation);
            if let (Ok(Some(federated)), Some(_)) = (&planned, options.engine) {
                let danger = departures::danger(text, query, federated, options.engine);
                federation
                    .assumptions
                    .extend(danger.map(|danger| format!("The store evaluates it rightly, though {danger}.")));
            }
            planned.map(|federated| federated.map(|query| source.print(query)))
        }
        (_, Some(error)) => {
            Err((format!("The query has a syntax error. {}", error.message), Origin::new(error.range.clone())))
        }
        (None, None) if lowered.is_update => {
            Err(("This is an update, and only a query is federated.".to_owned(), Origin::NONE))
        }
        (None, None) => Err(("There is no query to federate.".to_owned(), Origin::NONE)),
    };
    match outcome {
        Ok(query) => federation.query = query,
        Err((message, origin)) => federation.refusal = Some(Refusal { message, range: range(origin) }),
    }
    Ok(federation)
}

/// `None` while look-ups are to be answered.
fn plan(
    original: &Query,
    catalog: &Catalog,
    options: &FederationOptions,
    range: &dyn Fn(Origin) -> TextRange,
    federation: &mut Federation,
) -> Result<Option<Query>, Refused> {
    let sources = catalog.endpoints();
    refuse_unsupported(original, catalog)?;
    let mut query = original.clone();
    let Query { body, variables, .. } = &mut query;
    let mut engines =
        sources.iter().filter_map(|source| Engine::from_name(source.engine.as_deref()?)).chain(options.engine);
    let may_subtract = engines.all(|engine| !engine.store().departures.contains(&Departure::MinusBesideFilter));
    normalise::normalise(&mut body.pattern, &outside::Outside::default(), may_subtract, variables);
    let mut size = 0;
    query.walk(&mut |_| size += 1);
    if size > MAX_ELEMENTS {
        return Err((
            format!("The query has {size} parts, over federation's limit of {MAX_ELEMENTS}."),
            query.body.head_origin,
        ));
    }

    let subjects = catalog.subjects();
    let mut parts = Selector { query: &query, sources, subjects, options }.parts(&query.body.pattern);
    prune::prune(&mut parts, &[], subjects);
    let mut refusals = Vec::new();
    for part in &parts {
        part.for_each_pattern(&mut |_, pattern| {
            if !pattern.routes.is_empty() {
                refusals.extend(&pattern.refusal);
            }
        });
    }
    refusals.first().map_or(Ok(()), |&refusal| Err(refusal.clone()))?;
    parts.iter().for_each(|part| list_patterns(part, &query, sources, range, federation));

    let estimator = Estimator::new(catalog.view(None));
    let (graph, named) = (estimator.default_graph(&query), with_named_blanks(&query));
    let found = options.found.as_deref();
    let narrower =
        Narrower { query: &named, sources, subjects, estimator: &estimator, graph, found, pending: RefCell::default() };
    let blanks = BlankCheck::new(&query, &parts);
    let assembler = Assembler { blanks: &blanks, sites: sites(&query), sources, options, narrower };
    let elements = assembler.group(&parts, Context::default())?;
    federation.lookups = assembler.narrower.pending.take();
    if !federation.lookups.is_empty() {
        return Ok(None);
    }
    let mut federated = query.clone();
    federated.body.pattern.elements = elements;
    trim::delegate_modifiers(&mut federated.body);
    blanks.comparisons(&federated.body)?;
    federation.calls = calls(&federated, &named, options);
    federation.assumptions = assumptions(sources, options);
    Ok(Some(federated))
}

/// A request of its own can then project any variable.
fn with_named_blanks(query: &Query) -> Query {
    let mut named = query.clone();
    query.variables.iter().filter(|&var| query.variables.is_blank(var)).for_each(|var| named.variables.give_name(var));
    named
}

fn refuse_unsupported(query: &Query, catalog: &Catalog) -> Result<(), Refused> {
    let refuse = |reason: &str, origin| Err((reason.to_owned(), origin));
    if catalog.endpoints().is_empty() {
        let reason = "No loaded statistics name an endpoint. Make them with `sparql-advisor stats --endpoint URL`.";
        return refuse(reason, query.body.head_origin);
    }
    if let Some(clause) = query.dataset.first() {
        return refuse("FROM does not reach into a SERVICE. Name the graph with GRAPH instead.", clause.origin);
    }
    if matches!(query.body.head, Head::Describe { .. }) {
        return refuse("DESCRIBE reads only the store that runs it. Use CONSTRUCT instead.", query.body.head_origin);
    }
    if let Some(expression) = query.body.expressions().find(|expression| expression.has_exists()) {
        return refuse("EXISTS is federated only inside WHERE. Move it into a BIND there.", expression.origin);
    }
    let vendor = "Query hints, magic predicates, vendor syntax and COUNT(DISTINCT *) cannot be divided among sources.";
    let is_steered = query.is_steered();
    for site in sites(query).iter().filter(|site| site.service.is_none()) {
        if site.frozen || is_steered {
            return refuse(vendor, site.group.origin);
        }
        let has_inner_node = |triple: &Triple| !triple.vars().is_empty() || !normalise::is_single_step(triple);
        if site.has_no_columns && site.group.triples().any(has_inner_node) {
            let reason =
                "SELECT * has no column here, and would get one for each blank node or step. Use ASK or COUNT.";
            return refuse(reason, site.select.head_origin);
        }
    }
    Ok(())
}

fn list_patterns(
    part: &Part,
    query: &Query,
    sources: &[Dataset],
    range: &dyn Fn(Origin) -> TextRange,
    federation: &mut Federation,
) {
    part.for_each_pattern(&mut |element, pattern| {
        let mut urls: Vec<String> = pattern.routes.iter().map(|route| url(&sources[route.source]).to_owned()).collect();
        urls.dedup();
        federation.patterns.push(PatternSources {
            pattern: elements_text(query, std::slice::from_ref(element)),
            range: range(element.origin),
            sources: urls,
            candidates: pattern.candidates,
        });
        for ask in pattern.routes.iter().filter_map(|route| route.ask.as_ref()) {
            if !federation.asks.contains(ask) {
                federation.asks.push(ask.clone());
            }
        }
    });
}

fn calls(query: &Query, named: &Query, options: &FederationOptions) -> Vec<Call> {
    let mut calls = Vec::new();
    query.walk(&mut |element| {
        let ElementKind::Service { endpoint, group, .. } = &element.kind else { return };
        // A SERVICE that the user wrote is no call of ours.
        let (Some(address), true) = (endpoint.as_iri(), element.origin.is_none()) else { return };
        let mirrored = options.addresses.iter().find(|mirror| mirror.url == address.as_str());
        let source = mirrored.map_or(address.as_str(), |mirror| &mirror.source);
        let mut patterns = Vec::new();
        group.walk(&mut |inner| {
            patterns.extend(inner.as_triple().map(|_| elements_text(query, std::slice::from_ref(inner))));
        });
        let braced = ElementKind::Group(Group::new(group.elements.clone())).into();
        let query = format!("SELECT * WHERE {}", standalone_text(named, &[braced]));
        calls.push(Call { source: source.to_owned(), patterns, query });
    });
    calls
}

fn assumptions(sources: &[Dataset], options: &FederationOptions) -> Vec<String> {
    let mut assumptions = vec![
        "A blank node belongs to one source, and has no identity from one request to the next.".to_owned(),
        match options.disjoint {
            true => "No triple is held by two sources; one that is would count twice.",
            false => "A triple that two sources both hold counts once.",
        }
        .to_owned(),
        "Each source still holds what its statistics say, and sends whole answers.".to_owned(),
    ];
    for source in sources.iter().filter(|source| !source.query_graph().is_some_and(|graph| graph.exact)) {
        assumptions.push(format!(
            "The statistics of {} are not exact. It is assumed to have no property that they leave out, and no \
             blank node that they do not count.",
            url(source)
        ));
    }
    if options.found.iter().flatten().any(|found| found.values.is_some()) {
        let snapshot = "The VALUES that were looked up are those of the data now. Federate again when it changes.";
        assumptions.push(snapshot.to_owned());
    }
    if options.silent {
        assumptions.push("With SILENT, a source that is down changes the answer without an error.".to_owned());
    }
    assumptions
}
