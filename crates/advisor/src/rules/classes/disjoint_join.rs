//! Finds a join between two properties whose values never meet: IRIs from different namespaces, literals of different
//! datatypes, or a literal on one side and an IRI on the other.
//!
//! Data that was mapped from relational tables often has this. Each table gets its own IRI template, or one side keeps
//! a key as a string while the other makes it a number or an IRI. The store scans both sides and finds nothing.
//!
//! ```trig
//! <http://example.org/order/1> :customer <http://example.org/client/7> .
//! <http://example.org/person/7> :name "Ada" .
//! ```
//!
//! Before:
//! ```sparql
//! SELECT * WHERE { ?order :customer ?who . ?who :name ?name }
//! ```
//!
//! There is no automatic fix: join through the property that links the two, or convert one side with `BIND`.

use sparql_catalog::{Counts, GraphStats, PropertyStats};
use sparql_estimate::Context;
use sparql_query::model::datatypes::is_number;
use sparql_query::model::{Origin, Term, Var, VarSet};
use sparql_query::scope::{ActiveGraph, Role, Site};
use sparql_query::words;

use super::joined_scope;
use crate::Severity;
use crate::advice::Advice;
use crate::names::RuleName;
use crate::rules::mistakes::counted_data;
use crate::rules::{Check, Rule};

pub const RULE: Rule = Rule {
    name: RuleName::DisjointJoin,
    summary: "A join between properties whose IRI namespaces or datatypes never meet",
    check: Check::Query(check),
};

/// A variable's uses beyond this many are not compared.
const MOST_USES: usize = 16;

/// A variable as the subject or object of a property.
struct Use<'a> {
    /// The outermost group that it is joined into.
    scope: &'a Site<'a>,
    origin: Origin,
    predicate: &'a str,
    stats: &'a PropertyStats,
    is_object: bool,
    exact: bool,
}

fn statistics<'a>(cx: &'a Context<'a>, site: &'a Site<'a>) -> Option<(&'a GraphStats, bool)> {
    match (site.service, site.graph) {
        (Some(Term::Iri(endpoint)), ActiveGraph::Default) => {
            cx.catalog.view(Some(endpoint.as_str()))?.query_graph().map(|graph| (graph, graph.exact))
        }
        _ => match counted_data(cx, site)? {
            data if data.graphs.len() == 1 => Some((data.graphs[0], data.is_exact())),
            data => Some((cx.dataset?.union.as_deref()?, data.is_exact())),
        },
    }
}

fn check(cx: &Context) -> Vec<Advice> {
    let mut found = Vec::new();
    if cx.catalog.datasets().is_empty() {
        return found;
    }
    let mut reported = VarSet::new();
    let mut uses: Vec<Vec<Use>> = cx.query.variables.iter().map(|_| Vec::new()).collect();
    for site in cx.sites.iter().filter(|site| !site.frozen) {
        let Some((graph, exact)) = statistics(cx, site) else { continue };
        let scope = joined_scope(cx, site);
        let extended = match cx.parent(scope) {
            Some((parent, _)) if scope.role == Role::Optional => Some(joined_scope(cx, parent)),
            _ => None,
        };
        for element in site.elements() {
            let Some((triple, predicate)) = element.as_triple().and_then(|triple| Some((triple, triple.predicate()?)))
            else {
                continue;
            };
            let Some(stats) = graph.properties.get(predicate.as_str()) else { continue };
            for (term, is_object) in [(&triple.subject, false), (&triple.object, true)] {
                let Some(var) = term.as_var().filter(|var| uses[var.index()].len() < MOST_USES) else { continue };
                let this =
                    Use { scope, origin: element.origin, predicate: predicate.as_str(), stats, is_object, exact };
                let is_joined = |other: &&Use| {
                    [Some(scope), extended].into_iter().flatten().any(|site| std::ptr::eq(site, other.scope))
                };
                let clash = uses[var.index()].iter().filter(is_joined).find(|other| !may_meet(other, &this));
                if let Some(other) = clash
                    && !reported.contains(var)
                {
                    reported.insert(var);
                    found.push(advise(cx, var, other, &this));
                }
                uses[var.index()].push(this);
            }
        }
    }
    found
}

impl Use<'_> {
    /// Published VoID lists a property's datatypes but not its kinds of object. Where it lists some and no classes,
    /// the objects are taken to be those literals.
    fn seems_literal(&self) -> bool {
        let lacks_kinds = self.is_object && self.stats.kinds.iris.is_none_or(|iris| iris == 0);
        lacks_kinds && !self.exact && !self.stats.datatypes.is_empty() && self.stats.object_classes.is_empty()
    }

    fn namespaces(&self) -> &Counts<String> {
        if self.is_object { &self.stats.object_namespaces } else { &self.stats.subject_namespaces }
    }

    fn has_blanks(&self) -> bool {
        (if self.is_object { self.stats.kinds.blanks } else { self.stats.blank_subjects }) != Some(0)
    }

    fn has_iris(&self) -> bool {
        let lists_none = self.namespaces().complete && self.namespaces().is_empty();
        !(lists_none || (self.is_object && self.stats.kinds.iris == Some(0)))
    }

    /// The namespaces or, if they are many, their hosts.
    fn prefixes(&self) -> Vec<&str> {
        let depth = if self.namespaces().len() > 3 { 2 } else { usize::MAX };
        let cut = self
            .namespaces()
            .keys()
            .map(|prefix| prefix.match_indices('/').nth(depth).map_or(&prefix[..], |(at, _)| &prefix[..=at]));
        let mut prefixes: Vec<&str> = cut.collect();
        prefixes.dedup();
        prefixes
    }

    fn describe(&self, cx: &Context) -> String {
        let mut kinds = Vec::new();
        if !self.namespaces().is_empty() {
            kinds.push(format!(
                "IRIs that start with {}",
                words::list(self.prefixes().into_iter().map(|prefix| format!("`{prefix}`")))
            ));
        } else if self.has_iris() && !self.seems_literal() {
            kinds.push("IRIs".to_owned());
        }
        if self.has_blanks() && !self.seems_literal() {
            kinds.push("blank nodes".to_owned());
        }
        if self.is_object && !self.stats.datatypes.is_empty() {
            kinds.push(format!("literals of type {}", words::list(self.stats.datatypes.keys().map(|iri| cx.iri(iri)))));
        }
        if self.is_object && self.stats.kinds.triple_terms.is_some_and(|count| count > 0) {
            kinds.push("triple terms".to_owned());
        }
        format!(
            "the {} of {} are {}",
            if self.is_object { "objects" } else { "subjects" },
            cx.iri(self.predicate),
            kinds.join(", or ")
        )
    }
}

/// Stores match numbers of different types by value, so they count as one.
fn family(datatype: &str) -> &str {
    if is_number(datatype) { "number" } else { datatype }
}

fn may_meet(a: &Use, b: &Use) -> bool {
    let literals = a.is_object && b.is_object && {
        let (ours, theirs) = (&a.stats.datatypes, &b.stats.datatypes);
        let is_listed = |side: &Use| side.stats.datatypes.complete || side.seems_literal();
        let has_none = |side: &Use| side.stats.kinds.literals == Some(0);
        let share_one = || ours.keys().any(|own| theirs.keys().any(|other| family(own) == family(other)));
        !has_none(a) && !has_none(b) && (!is_listed(a) || !is_listed(b) || share_one())
    };
    if a.seems_literal() && b.seems_literal() {
        return literals;
    }
    let iris = a.has_iris() && b.has_iris() && {
        let (ours, theirs) = (a.namespaces(), b.namespaces());
        let overlap = |own: &String| {
            theirs.keys().any(|other| own.starts_with(other.as_str()) || other.starts_with(own.as_str()))
        };
        !ours.complete || !theirs.complete || ours.keys().any(overlap)
    };
    let triple_terms = [a, b].iter().all(|side| side.is_object && side.stats.kinds.triple_terms != Some(0));
    literals || iris || triple_terms || (a.has_blanks() && b.has_blanks())
}

fn advise(cx: &Context, var: Var, earlier: &Use, later: &Use) -> Advice {
    let verdict = if earlier.exact && later.exact { "never meet" } else { "do not seem to meet" };
    let (first, second) = (cx.iri(earlier.predicate), cx.iri(later.predicate));
    Advice::new(
        later.origin,
        format!("{first} and {second} are joined on {}, but their values {verdict}", cx.var(var)),
        format!(
            "In the statistics, {}, while {}. So this part of the query finds nothing. If both name the same things, join through a \
             property that links them, or convert one side with BIND.",
            earlier.describe(cx),
            later.describe(cx)
        ),
    )
    .severity(Severity::Warning)
}
