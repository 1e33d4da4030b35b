//! Finds a test of the text of Wikidata's labels that nothing narrows.
//!
//! There are hundreds of millions, and no index finds a part of one. A whole label with its language is one lookup, and
//! the wiki's search finds words.
//!
//! Before:
//! ```sparql
//! SELECT ?item WHERE {
//!   ?item rdfs:label ?name ; wdt:P31 ?class .
//!   FILTER(CONTAINS(?name, "lighthouse"))
//! }
//! ```
//!
//! After:
//! ```sparql
//! SELECT ?item WHERE {
//!   VALUES ?name { "lighthouse"@en }
//!   ?item rdfs:label ?name ; wdt:P31 ?class .
//! }
//! ```
//!
//! ## Safety
//! `always` where the filters ask for a whole label and its language already, and else `changes-results`. The search
//! service is Wikimedia's own, and that rewrite has not been run.

use sparql_estimate::breadth::Breadth;
use sparql_optimizer::laws::{conjuncts, without_conjunct};
use sparql_query::model::vocabulary::RDF_LANG_STRING;
use sparql_query::model::{Iri, Literal, Values, Verb};
use sparql_stores::wikibase;

use super::with_prefixes;
use crate::Severity;
use crate::rules::speed::prelude::*;

pub const RULE: Rule = Rule {
    name: RuleName::LabelScan,
    summary: "A test of the text of millions of labels",
    check: Check::Element(check),
};

/// Reading the labels of this many items takes about as long as the query service allows.
const TOO_MANY: f64 = 1e6;

fn check(cx: &Context, site: &Site, index: usize) -> Option<Advice> {
    let elements = site.elements();
    if !cx.is_wikidata(site) || site.correlated || site.role != Role::Where {
        return None;
    }
    elements[index].as_filter()?.conjuncts().iter().enumerate().find_map(|(number, test)| {
        let (label, text, is_whole) = text_test(test)?;
        let run = site.run(0);
        let is_term = |iri: &Iri| wikibase::is_term(iri.as_str());
        let mut sources = elements[run].iter().filter_map(Element::as_triple).filter(|triple| triple.object.is_var(label));
        let source = sources.find(|triple| triple.predicate().is_some_and(is_term))?;
        let item = source.subject.as_var()?;
        if Breadth::at(cx, site, test.origin).values(item) < TOO_MANY {
            return None;
        }

        let language = conjuncts(elements).find_map(|(.., other)| language_test(other, label));
        let (tag, words) = (language.unwrap_or("en"), text.trim_matches(['^', '$']));
        let mut proposals = Vec::new();
        if is_whole || words.chars().all(|c| c.is_alphanumeric() || " -'".contains(c)) {
            let literal = Literal { language: Some(tag.into()), ..Literal::typed(words, RDF_LANG_STRING) };
            let query = cx.edit(site, |all| {
                all.splice(index..=index, without_conjunct(&elements[index], number));
                all.insert(0, ElementKind::Values(Values::of(label, [Term::Literal(literal)])).into());
            });
            let exact = Proposal::new(Variant::Term, "Look up the whole label", query);
            proposals.push(match (is_whole, language) {
                (true, Some(_)) => exact.effect(Effect::Known(100)),
                _ => exact.changing_results(format!("Only a label in `{tag}` that is just this text, in this case, is found.")),
            });
            proposals.extend(search(cx, site, item, (words, tag)));
        }
        let modifiers = &site.select.modifiers;
        let can_stop_early = modifiers.limit.is_some() && modifiers.order_by.is_empty() && modifiers.group_by.is_empty();
        let outcome = if can_stop_early { "times out unless matches are common" } else { "is likely to time out" };
        let advice = Advice::new(
            test.origin,
            format!("This test reads {} of millions of items", cx.iri(source.predicate()?.as_str())),
            format!(
                "Nothing narrows {} to fewer, and no index finds a part of a text, so the query {outcome}. Look up a whole label with its language, or let a search service find the words.",
                cx.var(item)
            ),
        );
        let is_idle = can_stop_early && proposals.is_empty();
        Some(advice.severity(if is_idle { Severity::Info } else { Severity::Warning }).propose(proposals))
    })
}

/// The variable whose text is tested against a constant, the constant, and whether it must be the whole text as it is.
fn text_test(test: &Expression) -> Option<(Var, &str, bool)> {
    let (mut tested, sought, mut is_whole) = match test.as_equality() {
        Some((left, right, _)) if left.as_var().is_none() => (left, right, true),
        _ => match ["CONTAINS", "STRSTARTS", "STRENDS", "REGEX"].into_iter().find_map(|name| test.as_call(name))? {
            [tested, sought, ..] => (tested, sought, false),
            _ => return None,
        },
    };
    while let Some((name, [inner])) =
        ["STR", "LCASE", "UCASE"].into_iter().find_map(|it| Some((it, tested.as_call(it)?)))
    {
        (tested, is_whole) = (inner, is_whole && name == "STR");
    }
    let Term::Literal(text) = sought.as_term()? else { return None };
    Some((tested.as_var()?, &text.lexical, is_whole && text.is_plain_string()))
}

fn language_test(test: &Expression, label: Var) -> Option<&str> {
    let (left, right, _) = test.as_equality()?;
    let Term::Literal(tag) = right.as_term()? else { return None };
    let is_tag = tag.is_plain_string()
        && tag.lexical.split('-').all(|it| !it.is_empty() && it.bytes().all(|byte| byte.is_ascii_lowercase()));
    (is_tag && left.as_call("LANG")?.first()?.as_var() == Some(label)).then_some(&tag.lexical)
}

/// Lets the wiki's search name the items, and keeps the test for them.
fn search(cx: &Context, site: &Site, item: Var, (words, language): (&str, &str)) -> Option<Proposal> {
    let api = cx.engine_at(site)?.store().dialect.search_service?;
    let (own, of_api) = (|name| format!("{}{name}", wikibase::ONTOLOGY), |name| format!("{api}{name}"));
    let setting = |name: String, value: &str| {
        Triple::new(
            Term::Iri(Iri::new(wikibase::SERVICE_PARAMETER)),
            Verb::Iri(Iri::new(&name)),
            Term::Literal(Literal::string(value)),
        )
    };
    let block = [
        setting(own("endpoint"), "www.wikidata.org"),
        setting(own("api"), "Search"),
        setting(of_api("srsearch"), &format!("inlabel:\"{}@{language}\"", words.replace('"', " "))),
        Triple::new(Term::Var(item), Verb::Iri(Iri::new(&own("apiOutputItem"))), Term::Iri(Iri::new(&of_api("title")))),
    ];
    let group = Group::new(block.map(Element::from).into());
    let service = ElementKind::Service { silent: false, endpoint: Term::Iri(Iri::new(&own("mwapi"))), group };
    let namespaces = [api, wikibase::ONTOLOGY, wikibase::SERVICE_PARAMETER.trim_end_matches("serviceParam")];
    let query = with_prefixes(cx.edit(site, |elements| elements.insert(0, service.into())), &namespaces);
    let change =
        format!("The search finds whole words of labels and aliases in `{language}`, and at most 10,000 items.");
    Some(
        Proposal::new(Variant::Text, "Let the wiki's search find the items", query)
            .changing_results(change)
            .in_vendor_syntax(),
    )
}
