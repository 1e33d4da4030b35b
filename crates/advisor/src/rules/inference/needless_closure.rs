//! Finds `a/rdfs:subClassOf*` where the type alone finds the same instances.
//!
//! That is so when the class has no subclasses, when the data already states every inherited type, or when the store
//! infers them. The path then walks the hierarchy for nothing, and on closed data it returns an instance once for each
//! of its types.
//!
//! ```trig
//! :ann a :Person .
//! :rex a :Dog .
//! ```
//!
//! Before:
//! ```sparql
//! SELECT ?who WHERE { ?who a/rdfs:subClassOf* :Person }
//! ```
//!
//! After:
//! ```sparql
//! SELECT ?who WHERE { ?who a :Person }
//! ```
//!
//! The fix is safe on data where the class has no subclass, which counts can prove. On closed data it is safe where
//! duplicates do not matter, and stays unproven until its check is run. Elsewhere it changes the results by dropping
//! the repeated rows.

use sparql_catalog::{Feature, Value};
use sparql_estimate::Context;
use sparql_estimate::facts::{Data, Fact, is_checkable};
use sparql_query::model::vocabulary::RDF_TYPE;
use sparql_query::model::{ElementKind, Iri, Path, PathKind, Triple, Verb};
use sparql_query::print::iri_text;
use sparql_query::scope::Site;

use super::roles::{chain, link, repeated};
use super::{Entailment, SUB_CLASS_OF};
use crate::advice::{Advice, Proposal};
use crate::names::{RuleName, Variant};
use crate::rules::{Check, Rule};

pub const RULE: Rule = Rule {
    name: RuleName::NeedlessClosure,
    summary: "rdfs:subClassOf* finds no instance that the type alone would not",
    check: Check::Element(check),
};

fn check<'a>(cx: &'a Context<'a>, site: &'a Site<'a>, index: usize) -> Option<Advice> {
    let triple = site.elements()[index].as_triple()?;
    let Verb::Path(path) = &triple.verb else { return None };
    let class = triple.object.as_iri().filter(|class| class.is_absolute() && is_checkable(site))?.as_str();
    let typing = typing_of(site, index, triple, path)?;
    let instance = site.elements()[typing].as_triple()?.subject.clone();
    let query = cx.edit(site, |elements| {
        elements[typing].kind =
            ElementKind::Triple(Triple::new(instance, Verb::Iri(Iri::new(RDF_TYPE)), triple.object.clone()));
        if typing != index {
            elements.remove(index);
        }
    });
    let proposal = Proposal::new(Variant::Drop, "Match the type alone", query);

    let entailment = Entailment { schema: cx.catalog.schema(), data: cx.data(site) };
    let (name, [full, sub_class_of]) = (cx.iri(class), [class, SUB_CLASS_OF].map(iri_text));
    let (reason, proposal) = if let Some(data) = entailment.data.as_ref().filter(|data| has_no_subclass(data, class)) {
        let reason = format!("{name} has no subclass in the data");
        let fact = data.fact(reason.clone(), &[SUB_CLASS_OF, class], &format!("?class {sub_class_of} {full}"));
        (reason, proposal.given([fact]))
    } else {
        let inference = cx.engine().and_then(|engine| engine.store().data.infers_types);
        let reason = match inference {
            _ if cx.query.redefines_input() => "the query turns inference on",
            _ if looks_closed(&entailment, class) => "the statistics show the type on every instance of its subclasses",
            Some(habit) => habit,
            _ if cx.options.speculate && !site.duplicates_matter => "the data may state every inherited type",
            _ => return None,
        };
        // The check cannot carry a pragma, so it would judge other triples than the query sees.
        let proposal = if site.duplicates_matter || cx.query.redefines_input() {
            proposal.changing_results("An instance comes once, and not once for each of its types below the class.")
        } else {
            let statement = format!("every instance of a subclass of {name} has that type too");
            let violation = format!("?node a/{sub_class_of}+ {full} FILTER NOT EXISTS {{ ?node a {full} }}");
            proposal.given([Fact::guess(cx, site, statement, &violation)])
        };
        (reason.to_owned(), proposal)
    };
    let explanation = format!("The path walks the class hierarchy, although {reason}. The type alone is one look-up.");
    Advice::new(path.origin, format!("The type {name} needs no rdfs:subClassOf* here"), explanation).with(proposal)
}

/// The element that starts at the instance: this one, or an `?instance a ?class` whose class only this one uses.
fn typing_of(site: &Site, index: usize, triple: &Triple, path: &Path) -> Option<usize> {
    let is_candidate = matches!(path.kind, PathKind::Sequence(_) | PathKind::ZeroOrMore(_));
    let upward = is_candidate.then(|| repeated(link((SUB_CLASS_OF, true))))?;
    if *path != upward {
        return (chain([Some(link((RDF_TYPE, true))), Some(upward)]).as_ref() == Some(path)).then_some(index);
    }
    let class = triple.subject.as_var()?;
    let is_typing = |other: &Triple| {
        other.predicate().is_some_and(|iri| iri.as_str() == RDF_TYPE)
            && other.object.is_var(class)
            && !other.subject.is_var(class)
    };
    let typing = site.run(index).find(|&at| site.elements()[at].as_triple().is_some_and(is_typing))?;
    (!site.needed_beyond_all(&[index, typing]).contains(class)).then_some(typing)
}

fn has_no_subclass(data: &Data, class: &str) -> bool {
    let value = Value::Iri(class.to_owned());
    data.graphs.iter().all(|graph| {
        graph.properties.get(SUB_CLASS_OF).map_or(graph.complete, |stats| stats.values.count(&value) == Some(0))
    })
}

fn looks_closed(entailment: &Entailment, class: &str) -> bool {
    let subclasses = entailment.schema.subclasses(class);
    let is_covered = |other: &&str| entailment.lacking(Feature::Class(other), Feature::Class(class)) == Some(0);
    subclasses.len() > 1 && subclasses.iter().all(is_covered)
}

#[cfg(test)]
mod tests {
    use crate::rules::testing::{assert_quiet, findings};

    const FILES: &str = ":Cook rdfs:subClassOf :Person . :Dog rdfs:subClassOf :Animal . ---
        :Cook rdfs:subClassOf :Person . :Dog rdfs:subClassOf :Animal . :ann a :Cook, :Person . :rex a :Dog .
        :a a :Dog . :b a :Dog . :c a :Dog . :d a :Dog . :e a :Dog . :f a :Dog .";

    #[test]
    fn reports() {
        insta::assert_snapshot!(findings(
            &super::RULE,
            FILES,
            &[
                "SELECT ?x { ?x a ?class . ?class rdfs:subClassOf* :Dog }",
                "SELECT DISTINCT ?x { ?x a/rdfs:subClassOf* :Person }",
                "SELECT ?x { ?x a/rdfs:subClassOf* :Person }",
                "DEFINE input:inference 'rules' SELECT ?x { ?x a/rdfs:subClassOf* :Animal }",
            ],
        ));
    }

    #[test]
    fn accepts() {
        let queries = [
            "SELECT ?x { ?x a/rdfs:subClassOf* :Animal }",
            "SELECT * { ?x a ?class . ?class rdfs:subClassOf* :Dog }",
            "SELECT ?x { ?x a/rdfs:subClassOf+ :Dog }",
        ];
        assert_quiet(&super::RULE, FILES, &queries);
    }
}
