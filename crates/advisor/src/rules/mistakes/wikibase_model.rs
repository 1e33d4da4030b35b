//! Finds a pattern that cannot match in Wikibase's data model, whatever the data.
//!
//! `wdt:` leads from an item to a value, and `p:` to a statement. From there `ps:` leads to the value, `pq:` to a
//! qualifier, and `psv:` to the value's node with its precision or unit. Items and classes are named with `wd:`, and a
//! label always has a language.
//!
//! Before:
//! ```sparql
//! SELECT ?start WHERE {
//!   wd:Q42 wdt:P69 ?education .
//!   ?education pq:P580 ?start .
//! }
//! ```
//!
//! After:
//! ```sparql
//! SELECT ?start WHERE {
//!   wd:Q42 p:P69 ?education .
//!   ?education pq:P580 ?start .
//! }
//! ```
//!
//! The fix changes the results.

use sparql_query::model::vocabulary::RDF_LANG_STRING;
use sparql_query::model::{Iri, Literal, Verb};
use sparql_stores::wikibase::{self, Form, Node};

use crate::Severity;
use crate::rules::speed::prelude::*;
use crate::rules::wikidata::with_prefixes;

pub const RULE: Rule = Rule {
    name: RuleName::WikibaseModel,
    summary: "A pattern that cannot match in Wikibase's data model",
    check: Check::Element(check),
};

fn check(cx: &Context, site: &Site, index: usize) -> Option<Advice> {
    let triple = site.elements()[index].as_triple()?;
    let advice = wrong_prefix(cx, site, index, triple)
        .or_else(|| untagged_label(cx, site, index, triple))
        .or_else(|| wrong_node(cx, site, index, triple))?;
    Some(advice.severity(Severity::Warning))
}

fn mended(cx: &Context, site: &Site, index: usize, triple: Triple, new: &Term) -> Proposal {
    let namespace = new.as_iri().and_then(|iri| Some(&iri.as_str()[..=iri.as_str().rfind('/')?]));
    let query = with_prefixes(
        cx.edit(site, |elements| elements[index].kind = ElementKind::Triple(triple)),
        namespace.as_slice(),
    );
    let title = format!("Write {}", sparql_query::print::term_text(&query, new));
    Proposal::new(Variant::NearName, title, query).changing_results("The pattern can match.")
}

fn wrong_prefix(cx: &Context, site: &Site, index: usize, triple: &Triple) -> Option<Advice> {
    let origin = site.elements()[index].origin;
    let number = |name: &str, letter| name.strip_prefix(letter)?.parse::<u32>().ok();
    if let Some(written) = triple.predicate()
        && let Some(property) = written.as_str().strip_prefix(wikibase::ENTITY).and_then(|name| number(name, 'P'))
    {
        let meant = Iri::new(&Form::Direct.predicate(property));
        let proposal =
            mended(cx, site, index, Triple { verb: Verb::Iri(meant.clone()), ..triple.clone() }, &Term::Iri(meant));
        let explanation = "With `wd:` it names the property as an entity, and nothing has that as its predicate.";
        return Advice::new(origin, format!("{} is no predicate", cx.iri(written.as_str())), explanation)
            .with(proposal);
    }
    let written = [&triple.object, &triple.subject].into_iter().filter_map(Term::as_iri);
    let (written, item) = written
        .filter(|iri| wikibase::is_in_predicate_namespace(iri.as_str()))
        .find_map(|iri| Some((iri, number(iri.as_str().rsplit('/').next()?, 'Q')?)))?;
    let meant = Term::Iri(Iri::new(&format!("{}Q{item}", wikibase::ENTITY)));
    let swap = |term: &Term| if term.as_iri() == Some(written) { meant.clone() } else { term.clone() };
    let changed = Triple { subject: swap(&triple.subject), object: swap(&triple.object), ..triple.clone() };
    let explanation = "That prefix is for properties. An item is named with `wd:`.";
    Advice::new(origin, format!("{} is no item", cx.iri(written.as_str())), explanation)
        .with(mended(cx, site, index, changed, &meant))
}

fn untagged_label(cx: &Context, site: &Site, index: usize, triple: &Triple) -> Option<Advice> {
    let (Term::Literal(text), predicate) = (&triple.object, triple.predicate()?.as_str()) else { return None };
    if !wikibase::is_term(predicate) || !text.is_plain_string() || !cx.is_wikidata(site) {
        return None;
    }
    let tagged =
        Term::Literal(Literal { language: Some("en".into()), ..Literal::typed(&text.lexical, RDF_LANG_STRING) });
    let explanation = "Every label, alias and description has a language, and a text without one is another term.";
    Advice::new(site.elements()[index].origin, "This text has no language, so it matches nothing", explanation)
        .with(mended(cx, site, index, Triple { object: tagged.clone(), ..triple.clone() }, &tagged))
}

/// What each link of the verb leads from and to. None for a link that is not Wikibase's.
fn links(triple: &Triple) -> Vec<Option<(Node, Node)>> {
    let ends = |(iri, forward): (&Iri, bool)| {
        wikibase::ends(iri.as_str()).map(|(from, to)| if forward { (from, to) } else { (to, from) })
    };
    triple.verb.steps().unwrap_or_default().into_iter().map(ends).collect()
}

fn agree(one: Node, other: Node) -> bool {
    one == other
        || matches!(
            (one, other),
            (Node::Statement(None), Node::Statement(_)) | (Node::Statement(_), Node::Statement(None))
        )
}

fn noun(node: Node) -> String {
    match node {
        Node::Plain => "an item or a plain value".to_owned(),
        Node::Statement(None) => "a statement".to_owned(),
        Node::Statement(Some(property)) => format!("a statement of P{property}"),
        Node::Reference => "a reference".to_owned(),
        Node::FullValue => "the node of a value".to_owned(),
    }
}

fn wrong_node(cx: &Context, site: &Site, index: usize, triple: &Triple) -> Option<Advice> {
    let (element, steps) = (&site.elements()[index], links(triple));
    let clash = |message: String, has: Node, needs: Node| {
        let explanation = format!(
            "One side gives {}, and the other needs {}. `wdt:` leads to a value, `p:` to a statement, and `psv:` or `pqv:` to a value's node.",
            noun(has),
            noun(needs)
        );
        Advice::new(element.origin, message, explanation)
    };
    if let Some((has, needs)) =
        steps.windows(2).filter_map(|pair| Some((pair[0]?.1, pair[1]?.0))).find(|&(has, needs)| !agree(has, needs))
    {
        return Some(clash("The steps of this path do not fit together, so it never matches".to_owned(), has, needs));
    }
    let ((needs, _), (_, gives)) = ((*steps.first()?)?, (*steps.last()?)?);
    let is_plain = |term: &Term| match term {
        Term::Iri(iri) => iri.as_str().strip_prefix(wikibase::ENTITY).is_some_and(|name| !name.contains('/')),
        term => term.is_constant(),
    };
    if is_plain(&triple.object) && gives != Node::Plain {
        let advice = clash(format!("This predicate never leads to {}", cx.term(&triple.object)), gives, Node::Plain);
        return Some(advice.propose(other_form(cx, site, index, Node::Plain)));
    }
    // A subquery has variables of its own.
    let around = [site]
        .into_iter()
        .chain(cx.ancestors(site))
        .take_while(|it| it.select.id == site.select.id && it.service == site.service);
    let (binder, at, has) = around.into_iter().find_map(|outer| {
        outer.elements().iter().enumerate().find_map(|(at, other)| {
            let other =
                other.as_triple().filter(|other| other.object == triple.subject && !other.object.is_constant())?;
            Some((outer, at, (*links(other).last()?)?.1)).filter(|&(.., has)| !agree(has, needs))
        })
    })?;
    let advice =
        clash(format!("{} is {}, so this pattern never matches", cx.term(&triple.subject), noun(has)), has, needs);
    Some(advice.propose(other_form(cx, binder, at, needs)))
}

/// The triple at `index` with its property in the form that leads to such a node.
fn other_form(cx: &Context, site: &Site, index: usize, wanted: Node) -> Option<Proposal> {
    let triple = site.elements()[index].as_triple()?;
    let (form, property) = wikibase::property(triple.predicate()?.as_str())?;
    let meant = Iri::new(&form.sibling().predicate(property));
    let changed = Triple { verb: Verb::Iri(meant.clone()), ..triple.clone() };
    agree(wikibase::ends(meant.as_str())?.1, wanted).then(|| mended(cx, site, index, changed, &Term::Iri(meant)))
}
