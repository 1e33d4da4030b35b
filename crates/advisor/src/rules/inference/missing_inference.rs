//! Finds patterns that have more answers by the loaded schema than a store without reasoning will give.
//!
//! If every `:Cook` is a `:Person`, a query for persons should find the cooks, but most stores match only the triples
//! that were loaded. The rewrite asks for everything that RDFS and OWL entail, and returns each answer once. Branches
//! that the statistics show to add nothing are left out. [Inference](../inference.md) lists what is covered.
//!
//! ```turtle
//! :Cook rdfs:subClassOf :Person .
//! :employs rdfs:range :Person .
//! ```
//!
//! Before:
//! ```sparql
//! SELECT ?who WHERE { ?who a :Person }
//! ```
//!
//! After:
//! ```sparql
//! SELECT ?who WHERE {
//!   {
//!     SELECT DISTINCT ?who WHERE {
//!       { VALUES ?class { :Person :Cook } ?who a ?class }
//!       UNION
//!       { [] :employs ?who . FILTER(!ISLITERAL(?who)) }
//!     }
//!   }
//! }
//! ```
//!
//! The fix changes the results: it adds the entailed ones. Where the data has `owl:sameAs` links, or the schema has keys
//! or inverse functional properties, a second rewrite also follows those.

use sparql_catalog::Feature;
use sparql_estimate::Context;
use sparql_query::model::vocabulary::RDF_TYPE;
use sparql_query::model::{
    Duplicates, Element, ElementKind, ExpressionKind, Group, Path, PathKind, Query, Select, Term, Triple, Variables,
    Verb,
};
use sparql_query::scope::{Role, Site};
use sparql_query::words;

use super::classes::{Sources, not_literal};
use super::equality::Equality;
use super::roles::{chain, feature, link, triple};
use super::{Entailment, SAME_AS};
use crate::Severity;
use crate::advice::{Advice, Proposal};
use crate::names::{RuleName, Variant};
use crate::rules::{Check, Rule};

pub const RULE: Rule = Rule {
    name: RuleName::MissingInference,
    summary: "The schema entails answers that the store will not infer",
    check: Check::Query(check),
};

/// A rewrite that names more than this, or changes more patterns, is no query that anyone would keep.
const MOST_NAMES: usize = 500;
const MOST_PATTERNS: usize = 60;

/// What a triple pattern asks for.
enum Wanted<'a> {
    Class(Sources<'a>),
    Property(&'a str),
    /// An axiom, such as `rdfs:subClassOf`.
    Axiom(Path),
}

struct Question<'a> {
    site: &'a Site<'a>,
    index: usize,
    triple: &'a Triple,
    entailment: Entailment<'a>,
    wanted: Wanted<'a>,
    gap: Option<Gap>,
}

/// Why a pattern misses answers, equality apart.
struct Gap {
    reason: String,
    /// Whether the statistics show that it does.
    is_shown: bool,
}

fn check<'a>(cx: &'a Context<'a>) -> Vec<Advice> {
    if cx.catalog.schema().is_empty() || cx.query.redefines_input() {
        return Vec::new();
    }
    let sites = cx.sites.iter().filter(|site| !site.frozen && site.service.is_none() && !is_expansion(cx, site));
    let places = sites.flat_map(|site| (0..site.elements().len()).map(move |index| (site, index)));
    let questions: Vec<Question> =
        places.filter_map(|(site, index)| question(cx, site, index)).take(MOST_PATTERNS).collect();
    advise(cx, &questions).into_iter().collect()
}

/// Alternatives whose duplicates are dropped are how entailment is spelled out, by this rule or by hand.
fn is_expansion(cx: &Context, site: &Site) -> bool {
    let is_branch = |site: &Site| site.role == Role::Branch;
    let is_subquery = !std::ptr::eq(site.select, &cx.query.body);
    let is_within = |test: &dyn Fn(&Site) -> bool| test(site) || cx.ancestors(site).any(test);
    is_within(&is_branch) && (is_subquery && site.select.is_distinct() || is_within(&|site| site.role == Role::Exists))
}

fn question<'a>(cx: &'a Context<'a>, site: &'a Site<'a>, index: usize) -> Option<Question<'a>> {
    let triple = site.elements()[index].as_triple()?;
    let predicate = triple.predicate().filter(|iri| iri.is_absolute())?.as_str();
    let entailment = Entailment { schema: cx.catalog.schema(), data: cx.data(site) };
    let (wanted, gap) = if predicate == RDF_TYPE {
        let class = triple.class().filter(|class| class.is_absolute())?.as_str();
        let sources = Some(entailment.sources(class)).filter(|sources| (1..=MOST_NAMES).contains(&sources.len()))?;
        let gap = class_gap(cx, &entailment, class, &sources, &asked_beside(cx, site, triple));
        (Wanted::Class(sources), gap)
    } else if let Some(path) = entailment.schema_path(predicate) {
        let reason = format!("{} also holds through other axioms", cx.iri(predicate));
        let gap = (path != link((predicate, true))).then_some(Gap { reason, is_shown: false });
        (Wanted::Axiom(path), gap)
    } else {
        // Nothing entails a triple of a property for which the data has no source.
        if predicate != SAME_AS && entailment.path((predicate, true), None).is_none() {
            return None;
        }
        (Wanted::Property(predicate), property_gap(cx, &entailment, predicate, &other_properties(site, triple)))
    };
    Some(Question { site, index, triple, entailment, wanted, gap })
}

/// The classes that the branches of the UNION around `triple` ask of its subject.
fn asked_beside<'a>(cx: &'a Context<'a>, site: &'a Site<'a>, triple: &Triple) -> Vec<&'a str> {
    let Some((parent, index)) = cx.parent(site).filter(|_| site.role == Role::Branch) else { return Vec::new() };
    let ElementKind::Union(branches) = &parent.elements()[index].kind else { return Vec::new() };
    let triples = branches.iter().flat_map(|branch| &branch.elements).filter_map(Element::as_triple);
    triples.filter(|other| other.subject == triple.subject).filter_map(|other| Some(other.class()?.as_str())).collect()
}

/// The other properties that the group demands of the subject of `triple`.
fn other_properties<'a>(site: &'a Site<'a>, triple: &Triple) -> Vec<&'a str> {
    let triples = site.elements().iter().filter_map(Element::as_triple);
    let others = triples.filter(|other| other.subject == triple.subject && other.verb != triple.verb);
    others.filter_map(|other| Some(other.predicate()?.as_str())).collect()
}

fn class_gap(cx: &Context, entailment: &Entailment, class: &str, sources: &Sources, asked: &[&str]) -> Option<Gap> {
    let is_missed = |other: &&str| *other != class && !asked.contains(other);
    let subclasses: Vec<&str> = sources.classes.iter().copied().filter(is_missed).collect();
    let mut ways = Vec::new();
    if !subclasses.is_empty() {
        ways.push(format!("the instances of {}", words::list(subclasses.iter().map(|other| cx.iri(other)))));
    }
    for (forward, end) in [(true, "subjects"), (false, "objects")] {
        let roles = sources.roles.iter().chain(sources.chained.iter().filter(|role| !sources.roles.contains(role)));
        let names = words::list(roles.filter(|role| role.1 == forward).map(|role| cx.iri(role.0)));
        ways.extend((!names.is_empty()).then(|| format!("the {end} of {names}")));
    }
    ways.extend((!sources.members.is_empty()).then(|| "the individuals that it lists".to_owned()));
    ways.extend((!sources.intersections.is_empty()).then(|| "whatever has all classes of its intersection".to_owned()));
    ways.first()?;
    // A domain or range is often declared more narrowly than it is used, so only subclasses make a warning.
    let missed =
        subclasses.iter().filter_map(|other| entailment.lacking(Feature::Class(other), Feature::Class(class))).max();
    let count = missed
        .map_or(String::new(), |missed| format!(", and at least {} of those lack that type", words::number(missed)));
    Some(Gap {
        reason: format!("{} also covers {}{count}", cx.iri(class), ways.join("; ")),
        is_shown: missed.is_some(),
    })
}

fn property_gap<'a>(cx: &Context, entailment: &Entailment<'a>, property: &'a str, demanded: &[&str]) -> Option<Gap> {
    let own = (property, true);
    entailment.path(own, None).filter(|path| *path != link(own))?;
    let (mut ways, mut is_shown) = (Vec::new(), false);
    for role in entailment.below(own) {
        let name = cx.iri(role.0);
        // Counts cannot compare pairs. Where all its subjects and objects have the property too, the data looks closed.
        let ends = [(role, own), ((role.0, !role.1), (property, false))];
        let lacking = ends.map(|(given, wanted)| entailment.lacking(feature(given), feature(wanted)));
        if role != own && entailment.stored(role).is_some() && lacking != [Some(0); 2] {
            let never_has = |other: &&str| {
                let coverage =
                    entailment.data.as_ref().and_then(|data| data.coverage(&[feature(role)], Feature::Out(other)));
                coverage.is_some_and(|nodes| nodes.with_wanted == 0)
            };
            is_shown |= role.1 && lacking.iter().flatten().any(|&nodes| nodes > 0) && !demanded.iter().any(never_has);
            ways.push(if role.1 { name.clone() } else { format!("{name} read backward") });
        }
        let Some(axioms) = entailment.axioms(role.0) else { continue };
        let inner_nodes =
            entailment.data.as_ref().and_then(|data| data.coverage(&[Feature::In(role.0)], Feature::Out(role.0)));
        let is_alone = entailment.below(role).len() == 1 && axioms.chains.is_empty();
        if axioms.transitive && !(is_alone && inner_nodes.is_some_and(|nodes| nodes.with_wanted == 0)) {
            ways.push(format!("several steps of {name}"));
        }
        for links in &axioms.chains {
            if links.iter().all(|link| entailment.path((&link.property, true), None).is_some()) {
                ways.push(format!("the chain of {}", words::list(links.iter().map(|link| cx.iri(&link.property)))));
            }
        }
    }
    ways.dedup();
    ways.first()?;
    Some(Gap { reason: format!("{} also follows from {}", cx.iri(property), words::list(ways)), is_shown })
}

fn advise<'a>(cx: &'a Context<'a>, questions: &[Question<'a>]) -> Option<Advice> {
    let mut follows_aliases = false;
    cx.query.walk(&mut |element| {
        if let Some(Triple { verb: Verb::Path(path), .. }) = element.as_triple() {
            follows_aliases |= path.any(&|part| matches!(&part.kind, PathKind::Link(iri) if iri.as_str() == SAME_AS));
        }
    });
    let equality = if !follows_aliases { questions.first()?.entailment.equality() } else { None };
    let gaps: Vec<(&Question, &Gap)> = questions.iter().filter_map(|it| Some((it, it.gap.as_ref()?))).collect();
    let lead = gaps.iter().find(|(_, gap)| gap.is_shown).or(gaps.first());
    let mut reasons: Vec<String> = Vec::new();
    for (_, gap) in lead.into_iter().chain(&gaps) {
        let reason = format!("By the schema, {}.", gap.reason);
        if reasons.len() < 4 && !reasons.contains(&reason) {
            reasons.push(reason);
        }
    }
    let mut proposals = Vec::new();
    if lead.is_some() {
        let query = rewrite(cx, &mut gaps.iter().map(|(question, _)| *question), None);
        let change = "It also returns the answers that the schema entails, each once.";
        proposals
            .push(Proposal::new(Variant::Entailed, "Ask for the entailed answers too", query).changing_results(change));
    }
    if let Some(equality) = &equality {
        reasons
            .push("Two names can mean one thing here, by owl:sameAs, a key or an inverse functional property.".into());
        let query = rewrite(cx, &mut questions.iter(), Some(equality));
        let change = "It also returns the answers that the schema entails, once under each name of a thing.";
        proposals
            .push(Proposal::new(Variant::Equality, "Also follow owl:sameAs and keys", query).changing_results(change));
    }
    proposals.first()?;
    let is_shown = lead.is_some_and(|(_, gap)| gap.is_shown);
    let question = lead.map_or(&questions[0], |(question, _)| question);
    let element = &question.site.elements()[question.index];
    let message = format!(
        "{} {} answers that the schema entails",
        cx.quote(std::slice::from_ref(element)),
        if is_shown { "misses" } else { "may miss" },
    );
    let explanation =
        format!("{} A store without reasoning matches only the triples that were loaded.", reasons.join(" "));
    let severity = if is_shown { Severity::Warning } else { Severity::Info };
    Some(Advice::new(element.origin, message, explanation).severity(severity).propose(proposals))
}

fn rewrite<'a, 'q>(
    cx: &Context,
    questions: &mut dyn Iterator<Item = &'q Question<'a>>,
    equality: Option<&Equality<'a>>,
) -> Query
where
    'a: 'q,
{
    let mut query = cx.query.clone();
    for question in questions {
        let Some(elements) = entailed(question, equality, &mut query.variables) else { continue };
        let replacement = each_once(question.triple, elements);
        query =
            query.with_group(question.site.group.id, |group| group.elements[question.index].kind = replacement.kind);
    }
    query
}

fn entailed<'a>(
    question: &Question<'a>,
    equality: Option<&Equality<'a>>,
    variables: &mut Variables,
) -> Option<Vec<Element>> {
    let Question { entailment, triple: Triple { subject, object, .. }, .. } = question;
    let along = |path: Option<Path>| Some(vec![triple(subject.clone(), path?, object.clone()).into()]);
    match (&question.wanted, equality) {
        (Wanted::Axiom(path), _) => along(Some(path.clone())),
        (Wanted::Class(sources), None) => Some(entailment.instances(sources, subject, None, variables)),
        (Wanted::Property(property), None) => along(entailment.path((property, true), None)),
        (Wanted::Class(sources), Some(equality)) => {
            let instance = Term::Var(variables.fresh("instance"));
            let typed = entailment.instances(sources, &instance, Some(&equality.aliases), variables);
            Some([typed, entailment.same(equality, &instance, subject, variables)].concat())
        }
        (Wanted::Property(SAME_AS), Some(equality)) => {
            let mut elements = entailment.same(equality, subject, object, variables);
            elements.extend(subject.as_var().map(|var| not_literal(var.into())));
            Some(elements)
        }
        (Wanted::Property(property), Some(equality)) => {
            let path = entailment.path((property, true), Some(&equality.aliases));
            if !equality.has_keys() {
                return along(chain([Some(equality.aliases.clone()), path]));
            }
            let [from, to] = ["from", "to"].map(|name| Term::Var(variables.fresh(name)));
            let mut elements = vec![triple(from.clone(), path?, to.clone()).into()];
            elements.extend(entailment.same(equality, &from, subject, variables));
            elements.extend(entailment.same(equality, &to, object, variables));
            Some(elements)
        }
    }
}

/// An entailed triple counts once, however many ways lead to it.
fn each_once(asked: &Triple, mut elements: Vec<Element>) -> Element {
    let vars = asked.vars();
    let is_set = |triple: &Triple| match &triple.verb {
        Verb::Path(path) => matches!(path.kind, PathKind::OneOrMore(_)),
        _ => triple.vars() == vars,
    };
    match elements.as_slice() {
        [only] if only.as_triple().is_some_and(is_set) => elements.swap_remove(0),
        _ if vars.is_empty() => {
            ElementKind::Filter(ExpressionKind::Exists { negated: false, group: Group::new(elements) }.into()).into()
        }
        _ => Select::new(Duplicates::Distinct, vars.iter().map(Into::into).collect(), Group::new(elements)).into(),
    }
}

#[cfg(test)]
mod tests {
    use crate::rules::testing::{assert_quiet, findings};

    const SCHEMA: &str = ":Cook rdfs:subClassOf :Person . :Pilot rdfs:subClassOf :Person . :Oak rdfs:subClassOf :Tree .
        :mother rdfs:subPropertyOf :parent . :father rdfs:subPropertyOf :parent . :child owl:inverseOf :parent .
        :partOf a owl:TransitiveProperty . :owns owl:inverseOf :owner .";

    #[test]
    fn leaves_out_what_the_statistics_rule_out() {
        let files = format!(
            "{SCHEMA} --- :ann a :Cook ; :mother :eve ; :owns :x . :bob a :Person . :x :partOf :y ; :owner :ann . :z a :Oak, :Tree ."
        );
        let queries = ["SELECT * { ?p a :Person ; :parent [] }", "ASK { :ann a :Person }"];
        insta::assert_snapshot!(findings(&super::RULE, &files, &queries));
        assert_quiet(&super::RULE, &files, &["SELECT * { ?t a :Tree . ?a :partOf ?b ; :owner ?o }"]);
    }

    #[test]
    fn warns_only_of_subjects_that_could_match_the_rest() {
        let files = format!("{SCHEMA} --- :ann :mother :eve ; :age 3 . :bob :parent :eve ; :size 2 .");
        let with =
            |property| findings(&super::RULE, &files, &[&format!("SELECT * {{ ?p :parent ?q ; {property} ?n }}")]);
        assert!(with(":age").contains("Warning at"));
        assert!(with(":size").contains("Info at"));
    }

    #[test]
    fn ends_on_cycles() {
        let schema = ":A rdfs:subClassOf :B . :B rdfs:subClassOf :A ; owl:intersectionOf (:C :D) . :C owl:intersectionOf (:A :D) .
            :p rdfs:subPropertyOf :q . :q rdfs:subPropertyOf :p ; owl:propertyChainAxiom (:r :p :r) .";
        insta::assert_snapshot!(findings(&super::RULE, schema, &["SELECT * { ?x a :A }", "SELECT * { ?x :p ?y }"]));
    }

    #[test]
    fn accepts() {
        assert_quiet(
            &super::RULE,
            SCHEMA,
            &[
                "SELECT * { ?p a :Cook ; :mother ?m ; a ?class }",
                "SELECT * { { SELECT DISTINCT ?p { { ?p a :Person } UNION { ?p a :Cook } } } }",
                "SELECT * { { ?t a :Tree } UNION { ?t a :Oak } }",
                "SELECT * { SERVICE <http://elsewhere.example/sparql> { ?p a :Person } }",
                "DEFINE input:inference 'rules' SELECT * { ?p a :Person }",
            ],
        );
    }
}
