//! Finds an `OPTIONAL` whose variables nothing uses.
//!
//! It removes no row, so all that it can do is repeat rows. Where duplicates do not matter, or it matches at most once,
//! it is pure cost.
//!
//! Before:
//! ```sparql
//! SELECT DISTINCT ?name WHERE {
//!   ?person :name ?name .
//!   OPTIONAL { ?person :mail ?mail }
//! }
//! ```
//!
//! After:
//! ```sparql
//! SELECT DISTINCT ?name WHERE {
//!   ?person :name ?name .
//! }
//! ```
//!
//! ## Safety
//! `always` where duplicates do not matter, as under `DISTINCT`. Otherwise `on-this-data`, if the property has at most
//! one value.

use sparql_estimate::facts::{Fact, feature_of};
use sparql_query::print::iri_text;
use sparql_stores::wikibase;

use super::prelude::*;

pub const RULE: Rule = Rule {
    name: RuleName::UnusedOptional,
    summary: "An OPTIONAL whose variables nothing uses",
    check: Check::Element(check),
};

fn check<'a>(cx: &'a Context<'a>, site: &'a Site<'a>, index: usize) -> Option<Advice> {
    let (element, vars) = (&site.elements()[index], &site.element_vars[index]);
    let group = element.as_optional()?;
    let added = vars.possible.minus(&site.before(index).certain);
    // A SERVICE or a magic predicate may be there for its side effect.
    if vars.fixed || added.intersects(&site.needed_beyond(index)) {
        return None;
    }
    let facts = if site.duplicates_matter { at_most_one_match(cx, site, index, group)? } else { Vec::new() };

    let why = match facts.first() {
        Some(fact) => format!("It never repeats a row either: {}.", fact.statement),
        None => "It can only repeat rows, which makes no difference here.".to_owned(),
    };
    let query = cx.edit(site, |elements| drop(elements.remove(index)));
    let unused = Some(cx.vars(&added)).filter(|names| !names.is_empty()).unwrap_or_else(|| "what it matches".into());
    Advice::new(
        element.origin,
        format!("This OPTIONAL has no effect: nothing uses {unused}"),
        format!("An OPTIONAL never removes a row. {why} The store still looks it up for every row."),
    )
    .with(Proposal::new(Variant::Drop, "Remove the OPTIONAL", query).given(facts))
}

fn at_most_one_match<'a>(cx: &'a Context<'a>, site: &'a Site<'a>, index: usize, group: &'a Group) -> Option<Vec<Fact>> {
    // A value from outside may have more matches than the statistics allow.
    if site.correlated {
        return None;
    }
    let bound = |term: &Term| term.as_var().filter(|&var| site.before(index).certain.contains(var));
    let single = |element: &'a Element| {
        let triple = element.as_triple()?;
        let (var, forward) = (bound(&triple.subject).or(bound(&triple.object))?, bound(&triple.subject).is_some());
        let predicate = triple.predicate()?.as_str();
        if forward && wikibase::has_one_value(predicate) && cx.is_wikidata(site) {
            let violation = format!("?node {} ?one, ?other FILTER(!sameTerm(?one, ?other))", iri_text(predicate));
            return Some(Fact::of_wikibase(
                cx,
                site,
                &format!("nothing has two values of {}", cx.iri(predicate)),
                &violation,
            ));
        }
        cx.data(site)?.at_most_one(&cx.known(site, var, &[]), feature_of((triple.predicate()?, forward))?)
    };
    group.elements.iter().filter(|element| element.as_filter().is_none()).map(single).collect()
}

#[cfg(test)]
mod tests {
    use super::RULE;
    use crate::rules::speed::PEOPLE;
    use crate::rules::testing::{assert_quiet, findings};

    #[test]
    fn finds() {
        let queries =
            ["SELECT ?p { ?p a :Person OPTIONAL { ?p :name ?n } }", "ASK { ?p a :Person OPTIONAL { ?p :mail ?m } }"];
        insta::assert_snapshot!(findings(&RULE, PEOPLE, &queries));
    }

    #[test]
    fn leaves_near_misses_alone() {
        let queries = [
            "SELECT ?p { ?p a :Person OPTIONAL { ?p :mail ?m } }",
            "SELECT DISTINCT ?p { ?p a :Person OPTIONAL { ?p :mail ?m } } ORDER BY ?m",
            "SELECT DISTINCT ?p ?qLabel { ?p a :Person OPTIONAL { ?p :knows ?q } SERVICE <http://wikiba.se/ontology#label> { } }",
        ];
        assert_quiet(&RULE, PEOPLE, &queries);
    }
}
