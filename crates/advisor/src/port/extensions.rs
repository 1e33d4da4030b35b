//! Hints, and a store's own functions, services and predicates: dropped, translated, or named as problems.

use sparql_query::model::{
    Element, ElementKind, Expression, ExpressionKind, Function, Group, Iri, Literal, Origin, Term, Verb,
};
use sparql_query::print::term_text;
use sparql_stores::{lookup, wikibase};

use super::work::{Weight, Work};

/// What to write by hand, by the end of the IRI of what cannot be translated.
const WAYS_OUT: &[(&str, &str)] = &[
    ("#mwapi", "Call the MediaWiki API from your program, and put what it finds into VALUES."),
    ("gas#service", "A property path finds the same nodes, though not their depth or their predecessors."),
    ("rdf#sample", "A subquery with ORDER BY RAND() and LIMIT takes a sample too."),
    ("rdf#slice", "A subquery with LIMIT and OFFSET takes a slice too, though in another order."),
    (
        "#around",
        "Filter by a function for distances, if the target has one. It needs its centre bound in the same group.",
    ),
    ("#box", "Filter by `wikibase:geoLatitude` and `wikibase:geoLongitude` of the statement's full value."),
    ("#decodeUri", "For the title of a sitelink, use `schema:name`."),
    ("/globe", "Use `wikibase:geoGlobe` of the statement's full value."),
];
const SHARED_GEOGRAPHY: &[&str] = &["distance", "latitude", "longitude"];

pub fn translate(work: &mut Work) {
    work.change_groups(in_group);
    let mut body = work.query.body.clone();
    body.expressions_mut().for_each(|expression| in_expression(work, expression));
    work.query.body = body;
}

fn in_group(work: &mut Work, group: &mut Group) {
    if lookup::hints(work.to.store).filter(|_| work.to.store.is_some()).is_none() {
        for hint in group.elements.extract_if(.., |element| element.as_hint().is_some()) {
            let explanation =
                "It would take a hint for a pattern, which matches nothing. Hints change no answer, so they go.";
            work.note(Weight::Change, hint.origin, format!("{} has no query hints", work.target()), explanation);
        }
    }
    group.elements.iter_mut().for_each(|element| in_element(work, element));
}

fn in_element(work: &mut Work, element: &mut Element) {
    match &mut element.kind {
        ElementKind::Triple(triple) => {
            let mut links: Vec<&Iri> = triple.predicate().into_iter().collect();
            if let Verb::Path(path) = &triple.verb {
                path.for_each_link(&mut |link| links.extend(link));
            }
            if let Some(magic) = links.into_iter().find(|iri| is_foreign(work, iri.as_str())) {
                refuse(work, element.origin, "predicate", magic);
            }
            heed_data_node(work, element.origin, triple.predicate());
        }
        ElementKind::Service { endpoint: Term::Iri(name), .. } if !is_same_service(work) => {
            if let Some((_, address)) = wikibase::SUBGRAPHS.iter().find(|(own, _)| *own == name.as_str()) {
                *name = Iri::new(address);
                let explanation = "It becomes the public address. A store that holds all of Wikidata needs no SERVICE.";
                work.note(
                    Weight::Change,
                    element.origin,
                    "Only the query service knows its halves by name",
                    explanation,
                );
            } else if is_foreign(work, name.as_str()) || name.as_str().starts_with(wikibase::ONTOLOGY) {
                refuse(work, element.origin, "service", name);
            }
        }
        ElementKind::Filter(expression) | ElementKind::Bind { expression, .. } => in_expression(work, expression),
        ElementKind::Select(select) => select.expressions_mut().for_each(|expression| in_expression(work, expression)),
        _ => {}
    }
}

fn is_same_service(work: &Work) -> bool {
    work.to.store == Some(work.from)
}

/// Whether the original's store computes it, and the target does not.
fn is_foreign(work: &Work, iri: &str) -> bool {
    lookup::computes(work.from, iri) && !work.to.store.is_some_and(|target| lookup::computes(target, iri))
}

fn in_expression(work: &mut Work, expression: &mut Expression) {
    if is_same_service(work) {
        return;
    }
    expression.walk_mut(&mut |part| {
        let ExpressionKind::Call(Function::Iri(name), arguments) = &part.kind else { return };
        let geographic =
            work.from.store().dialect.geography.and_then(|namespace| name.as_str().strip_prefix(namespace));
        let has_geography = work.to.store.is_some_and(|target| target.store().dialect.geography.is_some());
        match (name.as_str().strip_prefix(wikibase::ONTOLOGY), geographic, arguments.as_slice()) {
            (Some("isSomeValue"), _, [value]) => {
                let message = format!("{} has no function `wikibase:isSomeValue`", work.target());
                work.note(
                    Weight::Change,
                    part.origin,
                    message,
                    "It becomes a test for a blank node, or the IRI of one.",
                );
                *part = is_some_value(value);
            }
            (_, Some(function), _) if has_geography && SHARED_GEOGRAPHY.contains(&function) && arguments.len() < 3 => {
                let message = format!("{} has its functions on points in another namespace", work.target());
                if !part.origin.is_none() {
                    work.note(Weight::Change, part.origin, message, "The prefix is declared with that one.");
                }
            }
            (None, None, _) if !is_foreign(work, name.as_str()) => {}
            _ => refuse(work, part.origin, "function", name),
        }
    });
}

fn is_some_value(value: &Expression) -> Expression {
    let start = Term::Literal(Literal::string(wikibase::SOME_VALUE)).into();
    let is_skolem = Expression::call("STRSTARTS", vec![Expression::call("STR", vec![value.clone()]), start]);
    ExpressionKind::Or(vec![Expression::call("ISBLANK", vec![value.clone()]), is_skolem]).into()
}

fn refuse(work: &mut Work, origin: Origin, noun: &str, name: &Iri) {
    let way_out = WAYS_OUT.iter().find(|(end, _)| name.as_str().ends_with(end)).map_or("", |(_, way_out)| way_out);
    let shown = term_text(&work.query, &Term::Iri(name.clone()));
    let effect = if noun == "predicate" { "the pattern would match nothing" } else { "the query would fail" };
    let explanation = format!("It is an extension of {}, so elsewhere {effect}. {way_out}", work.from.title());
    work.note(
        Weight::Problem,
        origin,
        format!("{} has no equivalent of the {noun} `{shown}`", work.target()),
        explanation.trim_end(),
    );
}

/// The query service moves these from the node that describes an entity's page to the entity, when it loads a dump.
fn heed_data_node(work: &mut Work, origin: Origin, predicate: Option<&Iri>) {
    let is_moved = |iri: &&Iri| {
        wikibase::is_on_every_item(iri.as_str())
            || matches!(iri.as_str(), "http://schema.org/dateModified" | "http://schema.org/version")
    };
    let Some(predicate) = predicate.filter(is_moved) else { return };
    if work.from.store().dialect.label_service.is_some() && !is_same_service(work) {
        let shown = term_text(&work.query, &Term::Iri(predicate.clone()));
        let explanation = format!(
            "On a store that was loaded from the plain dump, this pattern matches no item. Write `^schema:about/{shown}` there."
        );
        work.note(Weight::Caution, origin, format!("`{shown}` may not be on the item itself"), explanation);
    }
}
