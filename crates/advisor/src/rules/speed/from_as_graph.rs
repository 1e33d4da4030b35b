//! Offers `GRAPH` for a query with a single `FROM`.
//!
//! Some stores serve `FROM` through a view that filters every triple by its graph, but use an index for `GRAPH`.
//!
//! Before:
//! ```sparql
//! SELECT *
//! FROM :people
//! WHERE { ?person :name ?name }
//! ```
//!
//! After:
//! ```sparql
//! SELECT *
//! FROM NAMED :people
//! WHERE { GRAPH :people { ?person :name ?name } }
//! ```
//!
//! ## Safety
//! `always`, for a query that names no other graph and needs at least one triple to match. A store's own names, such as
//! GraphDB's `onto:explicit`, are switches and are left alone.

use sparql_query::model::Head;
use sparql_stores::lookup::is_magic;

use super::prelude::*;

pub const RULE: Rule =
    Rule { name: RuleName::FromAsGraph, summary: "A single FROM that could be GRAPH", check: Check::Select(check) };

fn check(cx: &Context, site: &Site) -> Option<Advice> {
    let [clause] = cx.query.dataset.as_slice() else { return None };
    // A request that names graphs overrides FROM NAMED, so GRAPH would find nothing.
    if !cx.requested_graphs().is_empty() {
        return None;
    }
    // `FROM onto:disable-sameAs` sets how GraphDB answers, and GRAPH would look for a graph of that name.
    if is_magic(clause.graph.as_str()) {
        return None;
    }
    // Whatever stays outside the GRAPH block would read an empty default graph.
    let is_plain = site.is_top()
        && !clause.named
        && cx.query.pragmas.is_empty()
        && cx.query.named_subqueries.is_empty()
        && !site.vars.fixed
        && !matches!(site.select.head, Head::Describe { .. })
        && !site.select.expressions().any(Expression::has_exists)
        && cx.sites.iter().all(|inner| inner.role != Role::Graph);
    // Stores differ on what GRAPH gives for a graph that they lack, unless a triple must match.
    if !is_plain || site.group.triples().all(Triple::may_have_length_zero) {
        return None;
    }

    let mut query = cx.edit(site, |elements| {
        let group = Group::new(std::mem::take(elements));
        elements.push(ElementKind::Graph { name: Term::Iri(clause.graph.clone()), group }.into());
    });
    query.dataset[0].named = true;
    Advice::new(
        clause.origin,
        "This single FROM can be written as GRAPH",
        "Some stores serve FROM through a view that filters every triple by its graph, but use an index for GRAPH.",
    )
    .with(Proposal::new(Variant::Graph, "Use GRAPH", query))
}

#[cfg(test)]
mod tests {
    use super::RULE;
    use crate::rules::testing::{assert_quiet, findings};

    #[test]
    fn finds() {
        let queries = ["ASK FROM :g { ?p :name ?n }"];
        insta::assert_snapshot!(findings(&RULE, "", &queries));
    }

    #[test]
    fn leaves_near_misses_alone() {
        let queries = [
            "SELECT * FROM :g { OPTIONAL { ?p :name ?n } }",
            "SELECT * FROM :g { ?p :name ?n OPTIONAL { GRAPH ?g { ?p :age ?a } } }",
            "SELECT * FROM <http://www.ontotext.com/disable-sameAs> { ?p :name ?n }",
            "SELECT * FROM <http://www.ontotext.com/explicit> { ?p :name ?n }",
            "SELECT * FROM <http://rdf4j.org/schema/rdf4j#nil> { ?p :name ?n }",
        ];
        assert_quiet(&RULE, "", &queries);
    }
}
