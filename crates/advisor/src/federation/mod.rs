//! Turns one plain query into a query with `SERVICE` clauses over the endpoints whose statistics are loaded.
//!
//! Source selection follows Hasnain et al., "BioFed" (J. Biomedical Semantics, 2017). The steps are `normalise`,
//! `sources`, `prune`, `blocks` and `assemble`.

mod advice;
mod assemble;
mod blocks;
mod characteristics;
mod nodes;
mod normalise;
mod plan;
mod prune;
mod sources;

pub use advice::RULES;
use assemble::Assembler;
pub use characteristics::Characteristics;
pub use plan::{Address, Ask, AskAnswer, Call, Federation, FederationOptions, PatternSources, Refusal};
use sources::{Part, Selector, url};
use sparql_catalog::{Catalog, Dataset};

use crate::estimate::Estimator;
use crate::lower::{self, LimitError};
use crate::model::{Column, Duplicates, Element, ElementKind, Group, Head, Modifiers, Origin, Query, Select, VarSet};
use crate::offsets::Offsets;
use crate::print::{Source, elements_text, standalone_text};
use crate::scope::sites;
use crate::{Options, TextRange};

/// Planning takes time in the cube of this.
const MAX_ELEMENTS: usize = 400;

/// A reason, and the part of the query that it is about.
type Refused = (String, Origin);

pub fn federate(text: &str, catalog: &Catalog, options: &FederationOptions) -> Result<Federation, LimitError> {
    let lowered = lower::read(text, &Options { engine: options.engine, ..Options::default() })?;
    let offsets = Offsets::new(text);
    let range = |origin: Origin| offsets.range(origin.range());
    let mut federation = Federation::default();
    let outcome = match (&lowered.query, lowered.errors.first()) {
        (Some(query), None) => {
            federation.characteristics = Characteristics::of(query);
            let source = Source::new(text, query, &lowered.comments).for_engine(options.engine);
            plan(query, catalog, options, &range, &mut federation).map(|federated| source.print(federated))
        }
        (_, Some(error)) => {
            Err((format!("The query has a syntax error. {}", error.message), Origin::new(error.range.clone())))
        }
        (None, None) => Err(("There is no query to federate.".to_owned(), Origin::NONE)),
    };
    match outcome {
        Ok(query) => federation.query = Some(query),
        Err((message, origin)) => federation.refusal = Some(Refusal { message, range: range(origin) }),
    }
    Ok(federation)
}

fn plan(
    original: &Query,
    catalog: &Catalog,
    options: &FederationOptions,
    range: &dyn Fn(Origin) -> TextRange,
    federation: &mut Federation,
) -> Result<Query, Refused> {
    let sources = catalog.endpoints();
    refuse_unsupported(original, catalog)?;
    let mut query = original.clone();
    let Query { body, variables, .. } = &mut query;
    normalise::normalise(&mut body.pattern, &VarSet::new(), variables);
    let mut size = 0;
    query.walk(&mut |_| size += 1);
    if size > MAX_ELEMENTS {
        return Err((
            format!("The query has {size} parts, over federation's limit of {MAX_ELEMENTS}."),
            query.body.head_origin,
        ));
    }

    let selector = Selector { query: &query, sources, options };
    let mut parts: Vec<Part> = query.body.pattern.elements.iter().map(|element| selector.part(element)).collect();
    prune::prune(&mut parts, &[]);
    let mut refusals = Vec::new();
    for part in &parts {
        part.for_each_pattern(&mut |_, pattern| {
            refusals.extend(pattern.refusal.iter().filter(|_| !pattern.routes.is_empty()));
        });
    }
    refusals.first().map_or(Ok(()), |&refusal| Err(refusal.clone()))?;
    parts.iter().for_each(|part| list_patterns(part, &query, sources, range, federation));

    let estimator = Estimator::new(catalog.view(None));
    let assembler = Assembler { query: &query, sources, options, graph: estimator.default_graph(&query), estimator };
    let elements = assembler.group(&parts, &blocks::Outside::default(), false)?;
    query.body.pattern.elements = elements;
    delegate_modifiers(&mut query.body);
    federation.calls = calls(&query, options);
    federation.assumptions = assumptions(sources, options);
    Ok(query)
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
    for site in sites(query).iter().filter(|site| site.service.is_none()) {
        if site.frozen || !query.pragmas.is_empty() || site.role == crate::scope::Role::Lateral {
            return refuse(vendor, site.group.origin);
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

/// Lets a source that answers the whole pattern group, deduplicate and slice as well, so that fewer rows travel.
fn delegate_modifiers(body: &mut Select) {
    let columns: Vec<Column> = body.columns().iter().map(|column| column.var.into()).collect();
    let is_column = |var| columns.iter().any(|column| Some(column.var) == var);
    let is_worthwhile = body.is_grouped() || body.is_distinct() || body.modifiers.is_sliced();
    // The rows come back in no order, so they must be sortable again.
    let can_sort = body.modifiers.order_by.iter().all(|key| is_column(key.expression.as_var()));
    let is_portable = body.values.is_none() && !crate::scope::Vars::outside_pattern(body).fixed;
    let mut inner = Select { origin: Origin::NONE, head_origin: Origin::NONE, ..body.clone() };
    if let [Element { kind: ElementKind::Service { group, silent: false, .. }, origin }] =
        body.pattern.elements.as_mut_slice()
        && origin.is_none()
        && !columns.is_empty()
        && is_worthwhile
        && can_sort
        && is_portable
    {
        inner.pattern = std::mem::take(group);
        inner.modifiers.origin = Origin::NONE;
        if !inner.modifiers.is_sliced() {
            inner.modifiers.order_by.clear();
        }
        group.elements = vec![ElementKind::Select(Box::new(inner)).into()];
        body.head = Head::Select { duplicates: Duplicates::Kept, columns };
        let Modifiers { order_by, origin, .. } = std::mem::take(&mut body.modifiers);
        body.modifiers = Modifiers { order_by, origin, ..Modifiers::default() };
    }
}

fn calls(query: &Query, options: &FederationOptions) -> Vec<Call> {
    let mut calls = Vec::new();
    query.walk(&mut |element| {
        let ElementKind::Service { endpoint, group, .. } = &element.kind else { return };
        let Some(address) = endpoint.as_iri().filter(|_| element.origin.is_none()) else { return };
        let mirrored = options.addresses.iter().find(|mirror| mirror.url == address.as_str());
        let source = mirrored.map_or(address.as_str(), |mirror| &mirror.source);
        let mut patterns = Vec::new();
        group.walk(&mut |inner| {
            patterns.extend(inner.as_triple().map(|_| elements_text(query, std::slice::from_ref(inner))));
        });
        let braced = ElementKind::Group(Group::new(group.elements.clone())).into();
        let query = format!("SELECT * WHERE {}", standalone_text(query, &[braced]));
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
    if options.silent {
        assumptions.push("With SILENT, a source that is down changes the answer without an error.".to_owned());
    }
    assumptions
}
