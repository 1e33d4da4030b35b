//! Finds a search for a part of a text that has to read every value, because nothing else narrows the pattern.
//!
//! No ordinary index answers `CONTAINS`, `STRENDS` or a `REGEX` without `^`. A text index does, but it matches words and
//! not any part of a text, so no rewrite is offered. If you know the whole value, write it in the pattern.
//!
//! ```turtle
//! PREFIX void: <http://rdfs.org/ns/void#>
//! :data a void:Dataset ; void:propertyPartition [ void:property :name ; void:triples 2000000 ] .
//! ```
//!
//! Before:
//! ```sparql
//! SELECT * WHERE { ?person :name ?name FILTER(CONTAINS(LCASE(?name), "ann")) }
//! ```
//!
//! ## Safety
//! There is no rewrite. The finding is `info`, and a warning from an estimated 100,000 values. Without statistics it
//! needs a named engine, and a pattern whose only constants are predicates and classes.

use sparql_estimate::rows::EstimateBasis;
use sparql_stores::wikibase;

use super::prelude::*;
use crate::Severity;

pub const RULE: Rule = Rule {
    name: RuleName::TextScan,
    summary: "A search for a part of a text that reads every value",
    check: Check::Select(check),
};

const SOME_VALUES: f64 = 1000.0;
const MANY_VALUES: f64 = 100_000.0;

fn check<'a>(cx: &'a Context<'a>, site: &'a Site<'a>) -> Option<Advice> {
    // Rows from elsewhere may narrow the pattern.
    if !site.is_top() || site.select.values.is_some() || site.elements().len() > crate::rules::LARGEST_GROUP {
        return None;
    }
    let conditions = site.elements().iter().filter_map(Element::as_filter).flat_map(Expression::conjuncts);
    let (test, var) = conditions.filter_map(|test| Some((test, searched(test)?))).next()?;
    let source = site.group.triples().find(|triple| triple.object.is_var(var))?;
    // `label-scan` knows more of these.
    if cx.is_wikidata(site) && source.predicate().is_some_and(|iri| wikibase::is_term(iri.as_str())) {
        return None;
    }
    let joined: Vec<Element> = site.elements().iter().filter(|element| element.is_joined()).cloned().collect();
    let rows = cx.estimator.group(&Group::new(joined), cx.graph(site));
    let (values, is_many) = if rows.basis == EstimateBasis::Shape {
        let is_open = |element: &Element| match &element.kind {
            ElementKind::Triple(triple) => is_unanchored(triple),
            ElementKind::Bind { .. } => false,
            _ => !element.is_joined(),
        };
        if cx.engine().is_none() || !site.elements().iter().all(is_open) {
            return None;
        }
        (format!("every {}", cx.var(var)), false)
    } else if rows.count >= SOME_VALUES {
        (format!("an estimated {} values of {}", words::about(rows.count), cx.var(var)), rows.count >= MANY_VALUES)
    } else {
        return None;
    };
    let store = cx.engine().map(|engine| engine.store());
    let cure = match store.map(|store| (store.title, store.dialect.text_search)) {
        Some((title, Some(search))) => format!("For whole words, {title} has {search}."),
        Some((title, None)) => format!("{title} has no text index."),
        None => "For whole words, many stores have a text index.".to_owned(),
    };
    let explanation = format!(
        "No ordinary index finds a part of a text, so the store fetches each value and tests it. {cure} \
         If you know the whole value, write it in the pattern."
    );
    let severity = if is_many { Severity::Warning } else { Severity::Info };
    Some(Advice::new(test.origin, format!("This test reads {values}"), explanation).severity(severity))
}

/// Whether only its predicate or its class narrows it.
pub(super) fn is_unanchored(triple: &Triple) -> bool {
    !triple.subject.is_constant() && (!triple.object.is_constant() || triple.class().is_some())
}

/// The variable in whose text the test seeks a constant at any place.
fn searched(test: &Expression) -> Option<Var> {
    let [text, sought, ..] = ["CONTAINS", "STRENDS", "REGEX"].into_iter().find_map(|name| test.as_call(name))? else {
        return None;
    };
    let mut text = text;
    while let Some([inner]) = ["STR", "LCASE", "UCASE"].into_iter().find_map(|name| text.as_call(name)) {
        text = inner;
    }
    let is_prefix = matches!(sought.as_term(), Some(Term::Literal(pattern)) if pattern.lexical.starts_with('^'));
    if is_prefix || !Vars::of_expression(sought).mentioned.is_empty() {
        return None;
    }
    text.as_var()
}

#[cfg(test)]
mod tests {
    use super::RULE;
    use crate::rules::testing::{assert_quiet, findings};

    const VOID: &str = "PREFIX void: <http://rdfs.org/ns/void#> :d a void:Dataset ; void:propertyPartition
        [ void:property :name ; void:triples 2000000 ; void:distinctSubjects 2000000 ],
        [ void:property :motto ; void:triples 5000 ], [ void:property :rare ; void:triples 50 ] .";

    #[test]
    fn finds() {
        let queries = [
            r#"SELECT * { ?p :name ?n FILTER(LANG(?n) = "de" && REGEX(STR(?n), "nn", "i")) }"#,
            r#"SELECT * { ?p :motto ?m FILTER(STRENDS(?m, "!")) }"#,
        ];
        insta::assert_snapshot!(findings(&RULE, VOID, &queries));
    }

    #[test]
    fn leaves_near_misses_alone() {
        let queries = [
            r#"SELECT * { ?p :name ?n ; :rare ?r FILTER(CONTAINS(?n, "nn")) }"#,
            r#"SELECT * { ?p :name ?n FILTER(REGEX(?n, "^An")) }"#,
            r#"SELECT * { ?p :name ?n FILTER(!CONTAINS(?n, "nn")) }"#,
            r#"SELECT * { ?p :name ?n FILTER(CONTAINS(?n, "nn")) } VALUES ?p { :ann }"#,
        ];
        assert_quiet(&RULE, VOID, &queries);
    }
}
