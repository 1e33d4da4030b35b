//! Finds a variable such as `?itemLabel` that Wikidata's label service does not fill.
//!
//! The service fills such a name only where it is a plain column of the same query or subquery, only after the filters
//! have run, and not at all once its block names any label. Named in the block, a label is there for all of them.
//!
//! Before:
//! ```sparql
//! SELECT ?film (GROUP_CONCAT(?actorLabel) AS ?cast) WHERE {
//!   ?film wdt:P161 ?actor .
//!   SERVICE wikibase:label { bd:serviceParam wikibase:language "en" }
//! }
//! GROUP BY ?film
//! ```
//!
//! After:
//! ```sparql
//! SELECT ?film (GROUP_CONCAT(?actorLabel) AS ?cast) WHERE {
//!   ?film wdt:P161 ?actor .
//!   SERVICE wikibase:label { bd:serviceParam wikibase:language "en" . ?actor rdfs:label ?actorLabel }
//! }
//! GROUP BY ?film
//! ```
//!
//! The fix changes the results.

use sparql_query::model::Select;
use sparql_query::scope::{LabelLookup, LabelService, is_label_service};

use crate::Severity;
use crate::rules::speed::prelude::*;
use crate::rules::wikidata::{label_namespaces, naming, with_prefixes};

pub const RULE: Rule = Rule {
    name: RuleName::UnboundLabel,
    summary: "A label that the label service does not fill",
    check: Check::Query(check),
};

/// A label service, and where it stands.
struct Placed<'a> {
    site: &'a Site<'a>,
    index: usize,
    service: LabelService,
}

/// A variable that is read by a label's name, and that no pattern binds.
struct Reading {
    lookup: LabelLookup,
    origin: Origin,
    is_in_pattern: bool,
}

fn check<'a>(cx: &'a Context<'a>) -> Vec<Advice> {
    let mut services = Vec::new();
    for site in &cx.sites {
        for (index, element) in site.elements().iter().enumerate().filter(|(_, it)| is_label_service(it)) {
            // What a block that cannot be read fills is unknown.
            let Some(service) = LabelService::read(element, site.select, &cx.query.variables) else {
                return Vec::new();
            };
            services.push(Placed { site, index, service });
        }
    }
    let selects = cx.sites.iter().filter(|site| site.role == Role::Where && !services.is_empty());
    selects.filter_map(|site| in_select(cx, site, &services)).collect()
}

fn in_select(cx: &Context, site: &Site, services: &[Placed]) -> Option<Advice> {
    let own: Vec<&Placed> = services.iter().filter(|it| it.site.select.id == site.select.id).collect();
    let is_filled = |reading: &Reading| {
        let LabelLookup { subject, target, .. } = &reading.lookup;
        let has_subject = subject.as_var().is_some_and(|var| site.vars.possible.union(&site.injected).contains(var));
        let fills = |it: &&Placed| it.service.targets().contains(*target) && has_subject && !reading.is_in_pattern;
        own.iter().any(fills)
    };
    let mut unfilled = readings(cx, site);
    unfilled.retain(|reading| !is_filled(reading));
    let first = unfilled.first()?;
    let subject = first.lookup.subject.as_var()?;
    let has_subject = site.vars.possible.contains(subject);
    let can_be_named =
        |reading: &&Reading| reading.lookup.subject.as_var().is_some_and(|it| site.vars.possible.contains(it));

    let (name, source) = (cx.var(first.lookup.target), cx.var(subject));
    let cause = match own.last() {
        _ if !has_subject => format!(
            "It is the label of {source}, which the patterns here do not bind. The service runs before the columns are computed, and sees no variable that is private to a subquery."
        ),
        None => "The label service stands in another query or subquery, and fills only that one's columns.".to_owned(),
        Some(placed) if !placed.service.is_automatic => {
            "Once the service's block names one label, it fills no other by its name.".to_owned()
        }
        Some(_) if first.is_in_pattern => {
            "The service fills it by its name only after FILTER and BIND have run, so they find it unbound.".to_owned()
        }
        Some(_) => format!(
            "The service fills it by its name only where {name} itself is a column, and not for an aggregate, an expression or a sort."
        ),
    };
    let proposal = own.last().filter(|_| has_subject).map(|placed| {
        let mut lookups = placed.service.lookups.clone();
        for reading in unfilled.iter().filter(can_be_named) {
            lookups.extend(Some(reading.lookup.clone()).filter(|new| !lookups.contains(new)));
        }
        let named = naming(&placed.site.elements()[placed.index], &lookups);
        let query =
            with_prefixes(cx.edit(placed.site, |elements| elements[placed.index] = named), &label_namespaces(&lookups));
        Proposal::new(Variant::Labels, "Name the labels in the service", query)
            .changing_results(format!("{name} gets a value."))
    });
    Some(
        Advice::new(first.origin, format!("The label service does not fill {name} here"), cause)
            .severity(Severity::Warning)
            .propose(proposal),
    )
}

fn readings(cx: &Context, site: &Site) -> Vec<Reading> {
    let select: &Select = site.select;
    let mut bound = site.vars.possible.union(&site.injected).union(&Vars::of_elements(&select.values).possible);
    bound.extend(select.columns().iter().filter(|column| column.expression.is_some()).map(|column| column.var));
    bound.extend(select.modifiers.group_by.iter().filter_map(|key| key.alias));
    let mut readings = Vec::new();
    let mut read = |var: Option<Var>, origin, is_in_pattern| {
        let lookup =
            var.filter(|var| !bound.contains(*var)).and_then(|var| LabelLookup::by_name(&cx.query.variables, var));
        readings.extend(lookup.map(|lookup| Reading { lookup, origin, is_in_pattern }));
    };
    // A subquery may hand on an empty column for a service further out to fill.
    if site.is_top() {
        select.columns().iter().for_each(|column| read(Some(column.var), column.origin, false));
    }
    // An idle key does no harm.
    let keys = select.modifiers.group_by.iter().map(|key| &key.expression);
    for expression in
        select.expressions().filter(|it| it.as_var().is_none() || !keys.clone().any(|key| std::ptr::eq(key, *it)))
    {
        expression.walk(&mut |part| read(part.as_var(), part.origin, false));
    }
    for element in site.elements() {
        if let ElementKind::Filter(expression) | ElementKind::Bind { expression, .. } = &element.kind {
            expression.walk(&mut |part| read(part.as_var(), part.origin, true));
        }
    }
    readings
}
