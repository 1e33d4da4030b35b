//! Facts about the data that a rewrite can rest on. Each carries the pattern that would refute it.

mod data;
mod features;
mod nodes;
mod repeats;
mod spellings;
mod values;

pub use data::Data;
pub use features::{Known, feature_of};
pub use repeats::Repeats;
pub use values::ValueKind;

use sparql_query::model::{Element, ElementKind, Expression, ExpressionKind, Query, Term, Variables};
use sparql_query::print::{iri_text, standalone_text};
use sparql_query::scope::{ActiveGraph, Site};

use crate::Context;

/// What every check starts with, since Virtuoso ignores the filters of a group that has no pattern. A check may quote
/// the query, so its variable is none of the query's.
pub fn one_row(variables: &Variables) -> String {
    format!("VALUES ?{} {{ 1 }}", variables.unused_name("one_"))
}

#[derive(Clone, Debug)]
pub struct Fact {
    /// A clause such as "all 1,919 pathways have dc:title".
    pub statement: String,
    /// Whether our own profiler or harvest counted it, on the very graphs that the pattern reads.
    is_proven: bool,
    /// A pattern, without braces or prefixes, whose matches are the cases against it.
    pub violation: String,
}

impl Fact {
    /// An unproven fact about the graph that is active at `site`. [`Data::fact`] makes the proven ones.
    pub fn guess(cx: &Context, site: &Site, statement: String, violation: &str) -> Self {
        let violation = match site.graph {
            ActiveGraph::Default => violation.to_owned(),
            ActiveGraph::Named(graph) => format!("GRAPH {} {{ {violation} }}", iri_text(graph.as_str())),
            ActiveGraph::Variable(_) => {
                format!("GRAPH ?{} {{ {violation} }}", cx.query.variables.unused_name("inGraph_"))
            }
        };
        Self { statement, is_proven: false, violation }
    }

    /// A fact of Wikibase's data model. It is proven on the query service, which holds nothing but what Wikibase wrote.
    pub fn of_wikibase(cx: &Context, site: &Site, statement: &str, violation: &str) -> Self {
        let is_proven = cx.engine_at(site).is_some_and(|engine| engine.store().dialect.label_service.is_some());
        Self { is_proven, ..Self::guess(cx, site, format!("by Wikibase's model, {statement}"), violation) }
    }

    pub fn is_proven(&self) -> bool {
        self.is_proven
    }

    /// The same fact, left for the endpoint to confirm if there is doubt.
    #[must_use]
    pub fn unless(self, is_doubtful: bool) -> Self {
        Self { is_proven: self.is_proven && !is_doubtful, ..self }
    }

    /// A guess that only the endpoint can confirm: that `violation` has no match. None unless the options ask for such.
    pub fn probe(cx: &Context, site: &Site, statement: String, violation: &[Element]) -> Option<Self> {
        if cx.options.speculate { Self::likely(cx, site, statement, violation) } else { None }
    }

    /// The same for a guess with a reason, which is worth offering unasked.
    pub fn likely(cx: &Context, site: &Site, statement: String, violation: &[Element]) -> Option<Self> {
        let (mut is_absolute, mut is_repeatable) = (true, true);
        for element in violation {
            element.walk(&mut |inner| {
                // A LIMIT or a SAMPLE may pick other rows for the check than for the query.
                is_repeatable &= !chooses_freely(inner);
                // A check has no named subquery to include, and a hint in it would steer all of it.
                is_repeatable &= !matches!(inner.kind, ElementKind::Include(_) | ElementKind::Hint(_));
                let terms = inner.as_triple().into_iter().flat_map(|triple| [&triple.subject, &triple.object]);
                is_absolute &= terms.filter_map(Term::as_iri).all(|iri| iri.is_absolute());
            });
        }
        if !(is_absolute && is_repeatable && is_checkable(site)) {
            return None;
        }
        let text = standalone_text(cx.query, violation);
        // A check could only try some value of a template's parameter, and a rewrite must hold for all.
        let has_parameter = cx.options.parameters.iter().any(|name| text.contains(&format!("?{name}")));
        (!has_parameter).then(|| Self::guess(cx, site, statement, &text))
    }
}

fn chooses_freely(element: &Element) -> bool {
    let ElementKind::Select(select) = &element.kind else { return false };
    let is_free = |part: &Expression| matches!(&part.kind, ExpressionKind::Aggregate(it) if !matches!(it.function.built_in(), Some("COUNT" | "MIN" | "MAX")));
    select.modifiers.is_sliced() || select.expressions().any(|expression| expression.any(&is_free))
}

/// Whether a query of ours to the user's endpoint can see the graph that is active at `site`.
pub fn is_checkable(site: &Site) -> bool {
    site.service.is_none() && !matches!(site.graph, ActiveGraph::Named(graph) if !graph.is_absolute())
}

/// The ASK query that is true exactly when all facts hold, and the SELECT query that finds a case against one.
pub fn check_queries(query: &Query, facts: &[Fact]) -> (String, String) {
    let clause = |clause: &sparql_query::model::DatasetClause| {
        format!("FROM {}{} ", if clause.named { "NAMED " } else { "" }, iri_text(clause.graph.as_str()))
    };
    // `IRI("relative")` depends on it.
    let base = query.base.as_ref().map_or(String::new(), |base| format!("BASE {}\n", iri_text(base)));
    let dataset: String = query.dataset.iter().map(clause).collect();
    let tests: String = facts.iter().map(|fact| format!("  FILTER NOT EXISTS {{ {} }}\n", fact.violation)).collect();
    let cases: Vec<String> = facts.iter().map(|fact| format!("  {{ {} }}\n", fact.violation)).collect();
    (
        format!("{base}ASK {dataset}WHERE {{\n  {}\n{tests}}}", one_row(&query.variables)),
        format!("{base}SELECT * {dataset}WHERE {{\n{}}}\nLIMIT 1", cases.join("  UNION\n")),
    )
}
