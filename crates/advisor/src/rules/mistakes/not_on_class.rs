//! Finds a predicate that occurs in the data, but never on the class that the query gives its subject or object.
//!
//! Each pattern has matches of its own, so the store joins them all before it finds that none agree. The usual cause is
//! a link written the wrong way round, or a similar predicate that belongs to another class.
//!
//! ```trig
//! :ann a :Person .
//! :acme a :Company ; :employs :ann .
//! ```
//!
//! Before:
//! ```sparql
//! SELECT * WHERE { ?person a :Person . ?person :employs ?company }
//! ```
//!
//! After:
//! ```sparql
//! SELECT * WHERE { ?person a :Person . ?company :employs ?person }
//! ```
//!
//! The fix changes the results. Two classes that share no instance are reported too. With somebody else's VoID the
//! finding is only `info`, unless a near name is listed.

use sparql_catalog::{Feature, PropertyStats};
use sparql_estimate::Context;
use sparql_estimate::facts::Data;
use sparql_query::model::{Term, Triple};
use sparql_query::scope::{Role, Site};
use sparql_query::words;

use super::{counted_data, effect_of_no_match, is_required, near};
use crate::Severity;
use crate::advice::{Advice, Proposal};
use crate::names::{RuleName, Variant};
use crate::rules::{Check, Rule};

pub const RULE: Rule = Rule {
    name: RuleName::NotOnClass,
    summary: "A predicate never occurs on the class that the query gives it",
    check: Check::Element(check),
};

fn check<'a>(cx: &'a Context<'a>, site: &'a Site<'a>, index: usize) -> Option<Advice> {
    let triple = site.elements()[index].as_triple()?;
    let predicate = triple.predicate()?.as_str();
    // What a query tests for the absence of is expected to be rare.
    if cx.dataset.is_none() || cx.query.redefines_input() || matches!(site.role, Role::Minus | Role::Exists) {
        return None;
    }
    let data = counted_data(cx, site)?;
    let ends = match triple.class() {
        Some(class) => vec![(&triple.subject, Feature::Class(class.as_str()))],
        None => vec![(&triple.subject, Feature::Out(predicate)), (&triple.object, Feature::In(predicate))],
    };
    let (class, wanted) = ends.into_iter().find_map(|(end, wanted)| {
        let known = cx.known(site, end.as_var()?, &[index]);
        // Two classes would each report the other.
        let is_first = |class: &str| !matches!(wanted, Feature::Class(own) if own <= class);
        Some((known.classes().find(|class| is_first(class) && never_has(&data, class, wanted))?, wanted))
    })?;

    let [class_name, name] = [class, wanted.iri()].map(|iri| cx.iri(iri));
    let mut own: Vec<&str> = Vec::new();
    for stats in data.graphs.iter().filter_map(|graph| graph.classes.get(class)) {
        // A predicate that has literals is not replaced by one that has none.
        let has_literals = |stats: &PropertyStats| stats.kinds.literals.map(|count| count > 0);
        let written = data.graphs.iter().find_map(|graph| has_literals(graph.properties.get(predicate)?));
        let is_alike = |other: &PropertyStats| written.zip(has_literals(other)).is_none_or(|(a, b)| a == b);
        // A quick harvest also lists what it looked for in vain.
        let present = stats.properties.iter().filter(|(_, other)| other.triples != Some(0));
        own.extend(present.filter(|(_, other)| is_alike(other)).map(|(iri, _)| iri.as_str()));
    }
    let meant = if matches!(wanted, Feature::Out(_)) { near::iri(predicate, own.into_iter(), &|_| true) } else { None };
    let reversed = if meant.is_none() { reversal(cx, &data, site, index, class, wanted) } else { None };
    let hint = match (meant, &reversed) {
        (Some(meant), _) => format!(": did you mean {}?", cx.iri(meant)),
        (None, Some(_)) => ": is the link the wrong way round?".to_owned(),
        (None, None) => String::new(),
    };
    let message = match wanted {
        Feature::Class(_) => format!("No {class_name} is also a {name}"),
        Feature::Out(_) => format!("No {class_name} has {name}{hint}"),
        Feature::In(_) => format!("No {class_name} is the object of {name}{hint}"),
    };
    let is_needed = is_required(cx, site);
    let effect = effect_of_no_match(cx, site);
    let instances = data.coverage(&[Feature::Class(class)], wanted).map(|coverage| coverage.nodes);
    let evidence = match instances {
        Some(count) if data.is_exact() => {
            format!("The data has {} and no exception, so", words::counted(count, "instance"))
        }
        _ => "The statistics may be incomplete or out of date. If they are right,".to_owned(),
    };
    let explanation = format!("{evidence} {effect}.{}", bearers(cx, &data, wanted));
    let matters = meant.is_some() || data.is_exact() && is_needed;
    let proposal = meant.map(|meant| near::replacement(cx, site, index, predicate, meant)).or(reversed);
    let advice = Advice::new(site.elements()[index].origin, message, explanation);
    Some(advice.severity(if matters { Severity::Warning } else { Severity::Info }).propose(proposal))
}

/// Whether both occur, but never on one node.
fn never_has(data: &Data, class: &str, wanted: Feature) -> bool {
    let occurs = |feature| data.graphs.iter().any(|graph| graph.nodes_with(feature).is_some_and(|nodes| nodes > 0));
    if data.is_exact() {
        let coverage = data.coverage(&[Feature::Class(class)], wanted);
        return coverage.is_some_and(|found| found.nodes > 0 && found.with_wanted == 0) && occurs(wanted);
    }
    // A partial harvest leaves out what it did not count on the class.
    if data.graphs.iter().any(|graph| graph.partial) {
        return false;
    }
    // Published partitions describe one graph each, and miss a predicate that another graph gives the same nodes.
    let Feature::Out(predicate) = wanted else { return false };
    let mut partitions = data.graphs.iter().filter_map(|graph| graph.classes.get(class)).peekable();
    predicate != sparql_query::model::vocabulary::RDF_TYPE
        && partitions.peek().is_some()
        && partitions.all(|stats| stats.properties.len() > 1 && !stats.properties.contains_key(predicate))
        && data.graphs.iter().any(|graph| graph.properties.contains_key(predicate))
}

fn reversal(cx: &Context, data: &Data, site: &Site, index: usize, class: &str, wanted: Feature) -> Option<Proposal> {
    let opposite = match wanted {
        Feature::Out(predicate) => Feature::In(predicate),
        Feature::In(predicate) => Feature::Out(predicate),
        Feature::Class(_) => return None,
    };
    let triple = site.elements()[index]
        .as_triple()
        .filter(|triple| triple.subject != triple.object && !matches!(triple.object, Term::Literal(_)))?;
    data.coverage(&[Feature::Class(class)], opposite).filter(|coverage| coverage.with_wanted > 0)?;
    let swapped = Triple::new(triple.object.clone(), triple.verb.clone(), triple.subject.clone());
    let query = cx.edit(site, |elements| elements[index].kind = sparql_query::model::ElementKind::Triple(swapped));
    Some(
        Proposal::new(Variant::Reverse, "Swap subject and object", query)
            .changing_results("The link is followed the other way."),
    )
}

/// A sentence on the classes that do have the predicate, the largest first.
fn bearers(cx: &Context, data: &Data, wanted: Feature) -> String {
    let Feature::Out(predicate) = wanted else { return String::new() };
    // The class that uses it most may be one that was not counted.
    if data.graphs.iter().any(|graph| graph.partial) {
        return String::new();
    }
    let classes = data.graphs.iter().flat_map(|graph| &graph.classes);
    let rated = classes.filter_map(|(class, stats)| Some((stats.properties.get(predicate)?.triples, class)));
    rated.max().map_or(String::new(), |(_, class)| format!(" It is most used on {}.", cx.iri(class)))
}

#[cfg(test)]
mod tests {
    use crate::rules::testing::{assert_quiet, findings};

    const DATA: &str = ":ann a :Person ; :label 'Ann' . :bob a :Person, :Cook .
        :acme a :Company ; :employs :ann ; :founded 1990 ; <http://other.org/label> 'Acme' .";

    #[test]
    fn reports() {
        insta::assert_snapshot!(findings(
            &super::RULE,
            DATA,
            &[
                "SELECT * { ?c a :Company ; :label ?l }",
                "SELECT * { ?p a :Person ; :employs ?c }",
                "SELECT * { ?c a :Company . ?p :employs ?c }",
                "SELECT * { ?p a :Person OPTIONAL { ?p :founded ?year } }",
                "SELECT * { ?p a :Person, :Company }",
            ],
        ));
    }

    #[test]
    fn accepts() {
        assert_quiet(
            &super::RULE,
            DATA,
            &[
                "SELECT * { ?p a :Person, :Cook ; a ?class . ?c :employs ?q . ?q a :Person }",
                "SELECT * { ?p a :Person ; :absent ?x }",
                "SELECT * { ?p a :Person MINUS { ?p :founded ?year } }",
                "SELECT * { { ?p a :Person } UNION { ?p :founded ?year } }",
                "SELECT * { ?p a :Person SERVICE <http://elsewhere.example/sparql> { ?p :founded ?year } }",
            ],
        );
    }
}
