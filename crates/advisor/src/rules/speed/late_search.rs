//! Finds a broad pattern that stands before a search in Jena's text index.
//!
//! Jena runs the search where it stands: it matches the pattern for all the data, and then asks the index about each row.
//! With the search first, the pattern is looked up for the hits alone.
//!
//! Before:
//! ```sparql
//! SELECT * WHERE {
//!   ?thing a ?kind .
//!   { SELECT ?thing WHERE { ?thing <http://jena.apache.org/text#query> "ann" } }
//! }
//! ```
//!
//! After:
//! ```sparql
//! SELECT * WHERE {
//!   { SELECT ?thing WHERE { ?thing <http://jena.apache.org/text#query> "ann" } }
//!   ?thing a ?kind .
//! }
//! ```
//!
//! ## Safety
//! `changes-results`: the index caps the hits of one search, at 10,000 unless you give a limit.

use sparql_query::scope::is_magic;
use sparql_stores::Engine;

use super::prelude::*;
use super::text_scan::is_unanchored;
use crate::Severity;

pub const RULE: Rule = Rule {
    name: RuleName::LateSearch,
    summary: "A broad pattern that runs before a text search",
    check: Check::Query(|cx| cx.sites.iter().filter_map(|site| check(cx, site)).collect()),
};

fn check(cx: &Context, site: &Site) -> Option<Advice> {
    // Elsewhere, rows from outside may narrow the pattern.
    if !site.is_top() {
        return None;
    }
    let elements = site.elements();
    let search = elements.iter().position(holds_search)?;
    // The triples of a list belong to the search that it is an argument of.
    let is_own = |triple: &Triple| triple.subject.as_var().is_some_and(|var| cx.query.variables.is_blank(var));
    let is_broad = |triple: &Triple| is_unanchored(triple) && !is_magic(triple) && !is_own(triple);
    let broad = elements.iter().take_while(|element| element.as_triple().is_some_and(is_broad)).count();
    let is_next = elements[broad..search].iter().all(|element| element.as_triple().is_some_and(is_own));
    let through = site.vars_where(|at| (broad..=search).contains(&at));
    if broad == 0 || !is_next || !site.before(broad).certain.intersects(&through.mentioned) {
        return None;
    }
    let end = search + 1 + elements[search + 1..].iter().take_while(|it| it.as_triple().is_some_and(is_own)).count();
    let query = cx.edit(site, |elements| elements[..end].rotate_left(broad));
    let proposal = Proposal::new(Variant::First, "Search first", query)
        .changing_results("One search gives only so many hits, so a common word may give fewer rows.");
    let explanation = "The store matches it for all the data, and then asks the text index about each row. \
                       After the search, it would be looked up for the hits alone.";
    Advice::new(elements[0].origin, "This pattern runs before the text search", explanation)
        .severity(Severity::Warning)
        .with(proposal)
}

/// Whether it is joined and holds a search that needs no value from before it.
fn holds_search(element: &Element) -> bool {
    let is_search = |triple: &Triple| {
        let is_ordered = |iri: &str| Engine::all().any(|engine| engine.store().dialect.ordered_search == Some(iri));
        triple.predicate().is_some_and(|iri| is_ordered(iri.as_str()))
    };
    let mut found = false;
    element.walk(&mut |inner| found |= inner.as_triple().is_some_and(|it| is_search(it) && it.object.is_constant()));
    found && element.is_joined()
}

#[cfg(test)]
mod tests {
    use super::RULE;
    use crate::rules::testing::{assert_quiet, findings};

    #[test]
    fn finds() {
        let queries = ["SELECT * { ?t a :Town ; :name ?n . (?t ?score) <http://jena.apache.org/text#query> 'ann' }"];
        insta::assert_snapshot!(findings(&RULE, "", &queries));
    }

    #[test]
    fn leaves_near_misses_alone() {
        let queries = [
            "SELECT * { ?t <http://jena.apache.org/text#query> 'ann' . ?t a ?kind }",
            "SELECT * { ?t :in :district7 . ?t <http://jena.apache.org/text#query> 'ann' }",
            "SELECT * { ?s :name ?n . ?t <http://jena.apache.org/text#query> ?n }",
            "SELECT * { ?t a ?kind OPTIONAL { ?t <http://jena.apache.org/text#query> 'ann' } }",
        ];
        assert_quiet(&RULE, "", &queries);
    }
}
