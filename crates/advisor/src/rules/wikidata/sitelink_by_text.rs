//! Finds a sitelink whose wiki is told by the text of its address.
//!
//! The store then fetches the address of every page about each item, in hundreds of wikis. Wikibase links each page to
//! its wiki with `schema:isPartOf`, which an index answers.
//!
//! Before:
//! ```sparql
//! SELECT ?page WHERE {
//!   ?lake wdt:P31 wd:Q23397 .
//!   ?page schema:about ?lake .
//!   FILTER(STRSTARTS(STR(?page), "https://fi.wikipedia.org/"))
//! }
//! ```
//!
//! After:
//! ```sparql
//! SELECT ?page WHERE {
//!   ?lake wdt:P31 wd:Q23397 .
//!   ?page schema:about ?lake .
//!   ?page schema:isPartOf <https://fi.wikipedia.org/> .
//! }
//! ```
//!
//! ## Safety
//! `on-this-data`. Wikibase's model proves it for a test of the start of the address. A test of any part of it could also
//! match a page's title, and needs its check.

use sparql_estimate::breadth::{Breadth, FEW};
use sparql_estimate::facts::Fact;
use sparql_optimizer::laws::{exists, without_conjunct};
use sparql_query::model::{Iri, Literal, Path, PathKind, Verb};
use sparql_query::print::standalone_text;
use sparql_stores::wikibase;

use super::with_prefixes;
use crate::rules::speed::prelude::*;

pub const RULE: Rule = Rule {
    name: RuleName::SitelinkByText,
    summary: "A sitelink's wiki told by the text of its address",
    check: Check::Element(check),
};

const PROJECTS: &[&str] = &[
    "wikibooks",
    "wikimedia",
    "wikinews",
    "wikipedia",
    "wikiquote",
    "wikisource",
    "wikiversity",
    "wikivoyage",
    "wiktionary",
];

fn check(cx: &Context, site: &Site, index: usize) -> Option<Advice> {
    let elements = site.elements();
    elements[index].as_filter()?.conjuncts().iter().enumerate().find_map(|(number, test)| {
        let (page, text, is_start) = text_test(test)?;
        let is_about = |element: &Element| {
            let triple = element.as_triple().filter(|triple| triple.subject.is_var(page));
            triple.and_then(Triple::predicate).is_some_and(|iri| iri.as_str() == wikibase::ABOUT)
        };
        let about = elements.iter().position(is_about)?;
        let (verb, wiki, is_exact) = wiki_of(text, is_start)?;
        let is_group = matches!(verb, Verb::Path(_));
        let link = Element::from(Triple::new(Term::Var(page), verb, wiki));
        // The pattern must not be there already, and must not rest on a value from outside.
        if elements.contains(&link) || site.correlated && site.injected.contains(page) {
            return None;
        }

        let case = |test: Expression, negated| {
            let parts = [
                elements[about].clone(),
                ElementKind::Filter(test).into(),
                exists::filter(negated, Group::new(vec![link.clone()])),
            ];
            standalone_text(cx.query, &parts)
        };
        let violation =
            format!("{{ {} }} UNION {{ {} }}", case(test.clone(), true), case(test.clone().negated(), false));
        let shown = cx.quote(std::slice::from_ref(&link));
        let fact = Fact::of_wikibase(
            cx,
            site,
            &format!("the pages with such an address are those that match {shown}"),
            &violation,
        );
        let query = cx.edit(site, |all| {
            all.splice(index..=index, without_conjunct(&elements[index], number));
            let place = all.iter().position(is_about).map_or(0, |at| at + 1);
            all.insert(place + usize::from(all.get(place).is_some_and(|next| next.as_hint().is_some())), link);
        });
        let query = with_prefixes(query, if is_group { &[wikibase::ONTOLOGY] } else { &[] });
        let effect = Effect::known_if(Breadth::at(cx, site, test.origin).values(page) > FEW, 3);
        Advice::new(
            test.origin,
            format!("The address of every {} is fetched, to tell its wiki", cx.var(page)),
            format!("An item may have pages in hundreds of wikis. {shown} finds the right ones in an index."),
        )
        .with(
            Proposal::new(Variant::UseLink, "Use schema:isPartOf", query)
                .given([fact.unless(!is_exact)])
                .effect(effect),
        )
    })
}

/// The variable whose text is tested, the text sought, and whether that must come first.
fn text_test(test: &Expression) -> Option<(Var, &str, bool)> {
    fn string(expression: &Expression) -> Option<&str> {
        if let Term::Literal(literal) = expression.as_term()? { Some(&*literal.lexical) } else { None }
    }
    let address = |expression: &Expression| expression.as_call("STR")?.first()?.as_var();
    if let Some((left, right, false)) = test.as_equality() {
        let ([whole, from, length], text) = (left.as_call("SUBSTR")?, string(right)?) else { return None };
        let is_start = string(from)? == "1" && string(length)?.parse() == Ok(text.len());
        return is_start.then_some((address(whole)?, text, true));
    }
    let (name, arguments) =
        ["STRSTARTS", "CONTAINS", "REGEX"].into_iter().find_map(|it| Some((it, test.as_call(it)?)))?;
    let [whole, sought] = arguments else { return None };
    Some((address(whole)?, string(sought)?.trim_start_matches('^'), name == "STRSTARTS"))
}

/// The link and the object that stand for this part of an address, and whether they say just the same.
fn wiki_of(text: &str, is_start: bool) -> Option<(Verb, Term, bool)> {
    let rest = text.strip_prefix("https://");
    let host = rest.or(Some(text.trim_start_matches('/')).filter(|_| !is_start))?;
    let host = ["/wiki/", "/wiki", "/"].iter().find_map(|end| host.strip_suffix(end)).unwrap_or(host);
    let (language, project) = host.strip_suffix(".org")?.rsplit_once('.').unwrap_or(("", host.strip_suffix(".org")?));
    let is_name = language.bytes().all(|byte| byte.is_ascii_lowercase() || byte == b'-');
    if !is_name || !PROJECTS.contains(&project) {
        return None;
    }
    let part_of = Iri::new(wikibase::IS_PART_OF);
    if !language.is_empty() {
        return Some((Verb::Iri(part_of), Term::Iri(Iri::new(&format!("https://{host}/"))), is_start));
    }
    // The wikis at wikimedia.org each have a group of their own.
    if project == "wikimedia" || rest.is_some() {
        return None;
    }
    let steps =
        [part_of, Iri::new(&format!("{}wikiGroup", wikibase::ONTOLOGY))].map(|iri| Path::from(PathKind::Link(iri)));
    Some((Verb::Path(PathKind::Sequence(steps.into()).into()), Term::Literal(Literal::string(project)), false))
}
