//! Finds a variable whose values are followed further, though only those of one class can lead to an answer.
//!
//! A store that joins in the order of the text, and any engine that follows links from document to document, explores
//! every value before a later pattern discards it. The classes that each variable can have are inferred forward and
//! backward through the query, from class partitions or else from domains, ranges and the class hierarchy (Reddy and
//! Kumar, "Optimizing SPARQL Queries over the Web of Linked Data", 2010). Naming the class where the variable is first
//! bound stops the others there.
//!
//! ```trig
//! :tim :knows :mary, :peter, :john, :ann, :bob .
//! :mary a :Professor ; :worksFor :mit .
//! :peter a :Manager ; :worksFor :acme . :john a :Manager ; :worksFor :acme .
//! :ann a :Manager ; :worksFor :acme . :bob a :Manager ; :worksFor :acme .
//! :mit a :University ; :students 11000 . :acme a :Company .
//! ```
//!
//! Before:
//! ```sparql
//! SELECT * WHERE {
//!   ?person :knows ?friend .
//!   ?friend :worksFor ?employer .
//!   ?employer :students ?students .
//! }
//! ```
//!
//! After:
//! ```sparql
//! SELECT * WHERE {
//!   ?person :knows ?friend .
//!   ?friend a :Professor .
//!   ?friend :worksFor ?employer .
//!   ?employer :students ?students .
//! }
//! ```
//!
//! The fix is safe on data where every value that leads to an answer has the class. Counts can prove that. A schema
//! cannot, since a domain is no constraint, so its suggestion stays unproven until the check confirms it.

use sparql_catalog::{Feature, GraphStats};
use sparql_estimate::Context;
use sparql_estimate::classes::{Evidence, PossibleClasses, declared, possible_classes};
use sparql_estimate::facts::{Data, Fact, Known, is_checkable};
use sparql_estimate::rows::{Estimator, Rows};
use sparql_query::model::vocabulary::RDF_TYPE;
use sparql_query::model::{Element, Iri, Term, Triple, Var, Verb};
use sparql_query::print::{iri_text, standalone_text};
use sparql_query::scope::Site;
use sparql_query::words;

use crate::advice::{Advice, Effect, Proposal};
use crate::names::{RuleName, Variant};
use crate::rules::{Check, Rule};

pub const RULE: Rule = Rule {
    name: RuleName::ClassRestriction,
    summary: "Values that are explored although their class cannot lead to an answer",
    check: Check::Element(check),
};

/// The restriction must stop at least this share of the rows.
const LEAST_PRUNED: f64 = 0.6;
/// How many links a proof may follow.
const PROOF_DEPTH: usize = 3;
const MOST_TRIPLES: usize = 24;

fn check<'a>(cx: &'a Context<'a>, site: &'a Site<'a>, index: usize) -> Option<Advice> {
    let binding = site.elements()[index].as_triple()?;
    let (var, predicate) = (binding.object.as_var()?, binding.predicate()?);
    if (cx.dataset.is_none() && cx.catalog.schema().is_empty())
        || cx.query.variables.is_blank(var)
        || site.before(index).possible.contains(var)
        || !is_checkable(site)
    {
        return None;
    }
    let run = site.run(index);
    let triples: Vec<&Triple> = site.elements()[run.clone()].iter().filter_map(Element::as_triple).collect();
    let onward: Vec<&Triple> = site.elements()[index + 1..run.end].iter().filter_map(Element::as_triple).collect();
    // Pruning pays only if the values are followed over one link and on from there.
    let leads_on = |link: &&&Triple| {
        link.subject.is_var(var)
            && link.object.as_var().is_some_and(|next| onward.iter().any(|other| other.subject.is_var(next)))
    };
    let next = onward.iter().find(leads_on)?;
    let is_typed =
        |triple: &&Triple| triple.subject.is_var(var) && triple.predicate().is_some_and(|iri| iri.as_str() == RDF_TYPE);
    if triples.len() > MOST_TRIPLES || triples.iter().any(is_typed) {
        return None;
    }

    let data = cx.data(site);
    let graph = match data.as_ref().map(|data| (data.graphs.as_slice(), cx.is_known_to_repeat(site, RDF_TYPE))) {
        Some(([graph], false)) => Some(*graph),
        Some(_) => return None,
        None => None,
    };
    let inferred = possible_classes(cx.catalog.schema(), graph, &triples);
    let possible = inferred.iter().find(|possible| possible.var == var)?;
    let (class, facts, saving) = match (possible.evidence, &data, graph) {
        (Evidence::Observed, Some(data), Some(graph)) => {
            let proof = Proof { cx, data, graph, triples: &triples, inferred: &inferred };
            let (class, pruned) = most_selective(cx, graph, [binding, next], possible, &|class| {
                proof.of(var, class, PROOF_DEPTH).is_some()
            })?;
            (
                class,
                proof.of(var, class, PROOF_DEPTH)?,
                format!("An estimated {}% of the rows stop there. ", (pruned * 100.0) as u32),
            )
        }
        (Evidence::Declared, ..) => {
            let [class] = possible.classes[..] else { return None };
            let own = [Feature::In(predicate.as_str()), Feature::Out(next.predicate()?.as_str())];
            declared::classes_with(cx.catalog.schema(), &own).filter(|classes| classes.len() > 1)?;
            (class, vec![declared_fact(cx, site, &triples, var, class)?], String::new())
        }
        _ => return None,
    };

    let restriction = Element::from(type_triple(var, class));
    let (name, class, quoted) = (cx.var(var), cx.iri(class), cx.quote(std::slice::from_ref(&restriction)));
    let query = cx.edit(site, |elements| elements.insert(index + 1, restriction));
    Advice::new(
        site.elements()[index].origin,
        format!("Only a {name} that is a {class} can lead to an answer"),
        format!(
            "Every {name} is followed through the next patterns, and those of other classes are discarded only \
             later. {quoted} discards them at once. {saving}A store that reorders joins may gain nothing."
        ),
    )
    .with(
        Proposal::new(Variant::AddClass, format!("Restrict {name} to {class}"), query)
            .given(facts)
            .effect(Effect::Modelled),
    )
}

fn type_triple(var: Var, class: &str) -> Triple {
    Triple::new(Term::Var(var), Verb::Iri(Iri::new(RDF_TYPE)), Term::Iri(Iri::new(class)))
}

/// Of the classes that `holds` for, the one that stops most rows of the first two links, and the share that it stops.
fn most_selective<'a>(
    cx: &Context<'a>,
    graph: &'a GraphStats,
    links: [&Triple; 2],
    possible: &PossibleClasses<'a>,
    holds: &dyn Fn(&'a str) -> bool,
) -> Option<(&'a str, f64)> {
    let estimator = Estimator::new(cx.dataset);
    let all = links.iter().fold(Rows::unit(), |rows, link| estimator.join_triple(&rows, link, Some(graph)));
    let pruned =
        |class| 1.0 - estimator.join_triple(&all, &type_triple(possible.var, class), Some(graph)).count / all.count;
    let proven = possible.classes.iter().take(MOST_TRIPLES).filter(|class| holds(class));
    proven
        .map(|&class| (class, pruned(class)))
        .filter(|&(_, share)| share >= LEAST_PRUNED)
        .max_by(|a, b| a.1.total_cmp(&b.1))
}

fn declared_fact(cx: &Context, site: &Site, triples: &[&Triple], var: Var, class: &str) -> Option<Fact> {
    let is_plain = |triple: &&&Triple| {
        let iris = [triple.subject.as_iri(), triple.predicate(), triple.object.as_iri()];
        triple.predicate().is_some() && iris.into_iter().flatten().all(Iri::is_absolute)
    };
    let pattern: Vec<Element> =
        triples.iter().filter(is_plain).map(|triple| Element::from((*triple).clone())).collect();
    (!triples.iter().any(|triple| triple.vars().iter().any(|var| cx.query.variables.is_blank(var)))).then(|| {
        let statement =
            format!("every {} that matches has the class {}, as the schema suggests", cx.var(var), cx.iri(class));
        let test = standalone_text(cx.query, &[type_triple(var, class).into()]);
        Fact::guess(
            cx,
            site,
            statement,
            &format!("{} FILTER NOT EXISTS {{ {test} }}", standalone_text(cx.query, &pattern)),
        )
    })
}

/// Shows from counts that a variable's values all have a class.
struct Proof<'p, 'a> {
    cx: &'a Context<'a>,
    data: &'p Data<'a>,
    graph: &'a GraphStats,
    triples: &'p [&'a Triple],
    inferred: &'p [PossibleClasses<'a>],
}

impl Proof<'_, '_> {
    fn of(&self, var: Var, class: &str, depth: usize) -> Option<Vec<Fact>> {
        let direct = self.data.all_have(&Known::from_triples(self.triples, var), Feature::Class(class));
        direct.or_else(|| {
            let mut links = self.triples.iter().filter(|triple| depth > 0 && triple.subject.is_var(var));
            links.find_map(|link| self.by_link(link, class, depth))
        })
    }

    /// The link's object has a class that only instances of `class` link to.
    fn by_link(&self, link: &Triple, class: &str, depth: usize) -> Option<Vec<Fact>> {
        let (predicate, object) = (link.predicate().filter(|iri| iri.is_absolute())?.as_str(), link.object.as_var()?);
        let (anywhere, on_class) =
            (self.graph.properties.get(predicate)?, self.graph.class_property(class, predicate)?);
        let targets = &self.inferred.iter().find(|possible| possible.var == object)?.classes;
        targets.iter().take(PROOF_DEPTH + 1).find_map(|&target| {
            let links = anywhere.object_classes.count(target).filter(|&all| all > 0)?;
            if on_class.object_classes.count(target)? != links {
                return None;
            }
            let mut facts = self.of(object, target, depth - 1)?;
            let [from, link, to] = [class, predicate, target].map(|iri| self.cx.iri(iri));
            let statement =
                format!("all {} to a {to} come from a {from}", words::counted(links, &format!("{link} link")));
            let [from, link, to] = [class, predicate, target].map(iri_text);
            let violation = format!("?node {link} ?to . ?to a {to} FILTER NOT EXISTS {{ ?node a {from} }}");
            facts.push(self.data.fact(statement, &[predicate, target], &violation));
            Some(facts)
        })
    }
}
