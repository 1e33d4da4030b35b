//! Finds patterns that cannot all match in data that is consistent with the loaded schema.
//!
//! It knows disjoint classes, also through subclasses, domains and ranges; disjoint, asymmetric and irreflexive
//! properties; cardinalities of 0 and 1; and `owl:sameAs` with `owl:differentFrom`.
//!
//! ```turtle
//! :Person owl:disjointWith :Company .
//! :Cook rdfs:subClassOf :Person .
//! ```
//!
//! Before:
//! ```sparql
//! SELECT ?who WHERE { ?who a :Cook, :Company }
//! ```
//!
//! There is no automatic fix. A schema is no constraint on a store, so the finding never says that the query is certain
//! to be empty, and it is dropped where the statistics show that the data breaks the axiom.

use std::collections::BTreeSet;

use sparql_catalog::{Feature, PropertyAxioms, Schema};
use sparql_estimate::Context;
use sparql_query::model::{Comparison, Element, Expression, ExpressionKind, Term, Triple};
use sparql_query::scope::{Role, Site};

use super::{Entailment, SAME_AS};
use crate::Severity;
use crate::advice::Advice;
use crate::names::RuleName;
use crate::rules::{Check, Rule};

pub const RULE: Rule = Rule {
    name: RuleName::Contradiction,
    summary: "The patterns cannot match data that is consistent with the schema",
    check: Check::Group(check),
};

const DIFFERENT_FROM: &str = "http://www.w3.org/2002/07/owl#differentFrom";

/// A triple pattern with what the schema makes of it.
struct Claim<'a> {
    element: &'a Element,
    triple: &'a Triple,
    predicate: &'a str,
    /// The predicate and those above it.
    properties: BTreeSet<&'a str>,
    /// Of its subject and of its object.
    ends: [End<'a>; 2],
}

struct End<'a> {
    term: &'a Term,
    feature: Feature<'a>,
    classes: BTreeSet<&'a str>,
}

struct Conflict {
    reason: String,
    /// Whether it rests on a domain, a range or unique names, which real data often breaks.
    is_weak: bool,
}

fn check<'a>(cx: &'a Context<'a>, site: &'a Site<'a>) -> Option<Advice> {
    let schema = cx.catalog.schema();
    let says_different = |triple: &Triple| triple.predicate().is_some_and(|iri| iri.as_str() == DIFFERENT_FROM);
    // To test for the absence of a contradiction is no mistake.
    if schema.is_empty() && !site.group.triples().any(says_different) || matches!(site.role, Role::Minus | Role::Exists)
    {
        return None;
    }
    let entailment = Entailment { schema, data: cx.data(site) };
    let claims: Vec<Claim> = site.elements().iter().filter_map(|element| claim(schema, element)).collect();
    let mut pairs = (0..claims.len()).flat_map(|later| (0..=later).map(move |earlier| (earlier, later)));
    let (earlier, later, conflict) = pairs.find_map(|(earlier, later)| {
        let (a, b) = (&claims[earlier], &claims[later]);
        let conflict = disjoint_classes(cx, &entailment, a, b)
            .or_else(|| opposed_links(cx, schema, a, b))
            .or_else(|| too_many(cx, &entailment, site, &claims, a, b))?;
        Some((a, b, conflict))
    })?;
    let mut quoted = vec![earlier.element.clone(), later.element.clone()];
    quoted.dedup();
    let explanation = format!(
        "{} can match only data that breaks the schema: {}. Unless you are looking for such faults, change the pattern.",
        cx.quote(&quoted),
        conflict.reason,
    );
    let advice =
        Advice::new(later.element.origin, format!("This contradicts the schema: {}", conflict.reason), explanation);
    Some(advice.severity(if conflict.is_weak { Severity::Info } else { Severity::Warning }))
}

fn claim<'a>(schema: &'a Schema, element: &'a Element) -> Option<Claim<'a>> {
    let triple = element.as_triple()?;
    let predicate = triple.predicate()?.as_str();
    let properties = schema.superproperties(predicate);
    let classes = |ends: fn(&PropertyAxioms) -> &BTreeSet<String>| {
        let declared = properties.iter().filter_map(|property| schema.properties.get(*property)).flat_map(ends);
        declared.flat_map(|class| schema.superclasses(class)).collect()
    };
    let subject = match triple.class().map(|class| class.as_str()) {
        Some(class) => {
            End { term: &triple.subject, feature: Feature::Class(class), classes: schema.superclasses(class) }
        }
        None => End { term: &triple.subject, feature: Feature::Out(predicate), classes: classes(|it| &it.domains) },
    };
    let object = End { term: &triple.object, feature: Feature::In(predicate), classes: classes(|it| &it.ranges) };
    Some(Claim { element, triple, predicate, properties, ends: [subject, object] })
}

/// Whether the statistics show a node with both.
fn occur_together(entailment: &Entailment, a: Feature, b: Feature) -> bool {
    entailment.data.as_ref().and_then(|data| data.coverage(&[a], b)).is_some_and(|coverage| coverage.with_wanted > 0)
}

fn disjoint_classes(cx: &Context, entailment: &Entailment, a: &Claim, b: &Claim) -> Option<Conflict> {
    let pairs = a.ends.iter().flat_map(|first| b.ends.iter().map(move |second| (first, second)));
    pairs.filter(|(first, second)| first.term == second.term).find_map(|(first, second)| {
        let (class, other) = first.classes.iter().find_map(|&class| {
            let disjoint = &entailment.schema.classes.get(class)?.disjoint;
            Some((class, disjoint.iter().find(|other| second.classes.contains(other.as_str()))?))
        })?;
        (!occur_together(entailment, first.feature, second.feature)).then(|| Conflict {
            reason: format!(
                "{} would be a {} and a {}, which are disjoint",
                cx.term(first.term),
                cx.iri(class),
                cx.iri(other)
            ),
            is_weak: [first, second].iter().any(|end| !matches!(end.feature, Feature::Class(_))),
        })
    })
}

fn opposed_links(cx: &Context, schema: &Schema, a: &Claim, b: &Claim) -> Option<Conflict> {
    let is_parallel = a.triple.subject == b.triple.subject && a.triple.object == b.triple.object;
    let is_reverse = a.triple.subject == b.triple.object && a.triple.object == b.triple.subject;
    let declared = |relation: &std::collections::BTreeMap<String, BTreeSet<String>>| {
        let ends = b.triple.subject.as_iri().zip(b.triple.object.as_iri());
        ends.is_some_and(|(from, to)| relation.get(from.as_str()).is_some_and(|others| others.contains(to.as_str())))
    };
    let denies_itself = match (a.predicate, b.predicate) {
        (SAME_AS, DIFFERENT_FROM) | (DIFFERENT_FROM, SAME_AS) if is_parallel || is_reverse => true,
        (_, SAME_AS) => declared(&schema.different_from),
        (_, DIFFERENT_FROM) => declared(&schema.same_as) || b.triple.subject == b.triple.object,
        _ => false,
    };
    let by_axiom = || {
        a.properties.iter().find_map(|&property| {
            let (axioms, is_shared) = (schema.properties.get(property)?, b.properties.contains(property));
            let disjoint = axioms.disjoint.iter().find(|other| is_parallel && b.properties.contains(other.as_str()));
            let fault = match disjoint {
                Some(other) => format!("and {} are disjoint", cx.iri(other)),
                None if is_shared && is_reverse && axioms.asymmetric => "is asymmetric".to_owned(),
                None if is_shared && is_reverse && is_parallel && axioms.irreflexive => "is irreflexive".to_owned(),
                None => return None,
            };
            Some(format!("{} {fault}", cx.iri(property)))
        })
    };
    let reason = match denies_itself {
        true => "two things cannot be both the same and different".to_owned(),
        false => (is_parallel || is_reverse).then(by_axiom)??,
    };
    Some(Conflict { reason, is_weak: false })
}

/// One pattern where the subject may have no value, or two different values where it may have one.
fn too_many(
    cx: &Context,
    entailment: &Entailment,
    site: &Site,
    claims: &[Claim],
    a: &Claim,
    b: &Claim,
) -> Option<Conflict> {
    let is_one = std::ptr::eq(a, b);
    let (subject, values) = (&a.triple.subject, [&a.triple.object, &b.triple.object]);
    if *subject != b.triple.subject || !is_one && (a.predicate != b.predicate || !differ(site, claims, values)) {
        return None;
    }
    let allowed = u64::from(!is_one);
    let schema = entailment.schema;
    let stated = claims
        .iter()
        .map(|claim| &claim.ends[0])
        .filter(|end| end.term == subject && matches!(end.feature, Feature::Class(_)));
    let on_class =
        stated.flat_map(|end| end.classes.iter().map(move |class| (end.feature, *class))).find(|(_, class)| {
            let limits = schema.classes.get(*class).map(|axioms| &axioms.max_cardinalities);
            a.properties.iter().any(|property| limits.and_then(|limits| limits.get(*property)) == Some(&allowed))
        });
    let is_functional = |property: &&str| schema.properties.get(*property).is_some_and(|axioms| axioms.functional);
    let (given, holder) = match on_class {
        Some((feature, class)) => (feature, format!("a {}", cx.iri(class))),
        None if !is_one && a.properties.iter().any(is_functional) => (Feature::Out(a.predicate), "anything".to_owned()),
        None => return None,
    };
    let counted = entailment.data.as_ref().and_then(|data| data.coverage(&[given], Feature::Out(a.predicate)));
    if counted.is_some_and(|found| found.triples.unwrap_or(found.with_wanted) > found.with_wanted * allowed) {
        return None;
    }
    let reason = format!("{holder} has {} {}", if is_one { "no" } else { "at most one" }, cx.iri(a.predicate));
    Some(Conflict { reason, is_weak: !is_one && values.iter().any(|value| !matches!(value, Term::Literal(_))) })
}

fn differ(site: &Site, claims: &[Claim], [first, second]: [&Term; 2]) -> bool {
    let are_these = |a: Option<&Term>, b: Option<&Term>| {
        [a, b] == [Some(first), Some(second)] || [b, a] == [Some(first), Some(second)]
    };
    let mut tests = site.elements().iter().filter_map(Element::as_filter).flat_map(Expression::conjuncts);
    first != second && first.is_constant() && second.is_constant()
        || claims.iter().any(|it| it.predicate == DIFFERENT_FROM && are_these(Some(&it.triple.subject), Some(&it.triple.object)))
        || tests.any(|test| {
            matches!(&test.kind, ExpressionKind::Compare(Comparison::NotEqual | Comparison::Less | Comparison::Greater, a, b)
                if are_these(a.as_term(), b.as_term()))
        })
}

#[cfg(test)]
mod tests {
    use crate::rules::testing::{assert_quiet, findings};

    const SCHEMA: &str =
        ":Person owl:disjointWith :Company . :Cook rdfs:subClassOf :Person . :employs rdfs:domain :Company .
        [] a owl:AllDisjointClasses ; owl:members (:Cat :Dog :Fish) .
        :likes owl:propertyDisjointWith :hates . :loves rdfs:subPropertyOf :likes .
        [] a owl:AllDisjointProperties ; owl:members (:above :below :beside) .
        :parent a owl:AsymmetricProperty . :spouse a owl:IrreflexiveProperty . :born a owl:FunctionalProperty .
        :Orphan rdfs:subClassOf [ owl:onProperty :parent ; owl:maxCardinality 0 ] .
        :Person rdfs:subClassOf [ owl:onProperty :spouse ; owl:maxCardinality 1 ] . :ann owl:differentFrom :bob .";

    #[test]
    fn reports() {
        insta::assert_snapshot!(findings(
            &super::RULE,
            SCHEMA,
            &[
                "SELECT * { ?x a :Cook, :Company }",
                "SELECT * { ?x a :Cook ; :employs ?y }",
                "SELECT * { ?x a :Cat, :Fish }",
                "SELECT * { ?x :loves ?y ; :hates ?y }",
                "SELECT * { ?x :beside ?y ; :above ?y }",
                "SELECT * { ?x :parent ?y . ?y :parent ?x }",
                "SELECT * { ?x :spouse ?x }",
                "SELECT * { ?x :parent ?y ; a :Orphan }",
                "SELECT * { ?x a :Cook ; :spouse ?a, ?b FILTER(?a != ?b) }",
                "SELECT * { ?x :born 1990, 1991 }",
                "SELECT * { ?x owl:sameAs ?y . ?y owl:differentFrom ?x }",
                "ASK { :bob owl:sameAs :ann }",
            ],
        ));
    }

    #[test]
    fn accepts() {
        assert_quiet(
            &super::RULE,
            SCHEMA,
            &[
                "SELECT * { ?x a :Cook . ?y a :Company ; :employs ?x }",
                "SELECT * { { ?x a :Cat } UNION { ?x a :Dog } }",
                "SELECT * { ?x :likes ?y . ?y :hates ?x ; :spouse ?z . ?z :spouse ?y }",
                "SELECT * { ?x a :Cook ; :spouse ?a, ?b }",
                "ASK { FILTER NOT EXISTS { ?x a :Cat, :Dog } }",
            ],
        );
    }

    #[test]
    fn believes_the_data_over_the_schema() {
        let files = format!("{SCHEMA} --- :x a :Cook, :Company, :Orphan ; :parent :y ; :born 1990, 1991 .");
        let queries =
            ["ASK { ?x a :Cook, :Company }", "ASK { ?x a :Orphan ; :parent ?y }", "ASK { ?x :born 1990, 1991 }"];
        assert_quiet(&super::RULE, &files, &queries);
    }
}
