//! Finds a `COUNT`, `SUM` or `AVG` that sees each value several times, because another pattern multiplies the rows.
//!
//! A person with three e-mail addresses makes three rows, so that person is counted, and their salary added, three
//! times. The query does more work than it needs, and its figures are too high.
//!
//! ```trig
//! :ann a :Person ; :mail "a@example.org", "ann@example.org" .
//! :bob a :Person ; :mail "b@example.org" .
//! ```
//!
//! Before:
//! ```sparql
//! SELECT (COUNT(?person) AS ?people) WHERE { ?person a :Person ; :mail ?mail }
//! ```
//!
//! After:
//! ```sparql
//! SELECT (COUNT(DISTINCT ?person) AS ?people) WHERE { ?person a :Person ; :mail ?mail }
//! ```
//!
//! The fix changes the results. A `SUM` has no such fix, since equal values of different things must all count: test
//! the other pattern with `EXISTS`, or aggregate in a subquery. Without statistics, only two `COUNT`s that multiply each
//! other are reported.

use sparql_estimate::Context;
use sparql_estimate::facts::feature_of;
use sparql_query::model::{Element, ElementKind, Expression, ExpressionKind, Group, Triple, Var, VarSet};
use sparql_query::scope::{Site, Vars};
use sparql_query::words;

use crate::Severity;
use crate::advice::{Advice, Proposal};
use crate::names::{RuleName, Variant};
use crate::rules::{Check, LARGEST_GROUP, Rule};

pub const RULE: Rule = Rule {
    name: RuleName::InflatedAggregate,
    summary: "A COUNT or SUM sees each value once for every match of another pattern",
    check: Check::Select(check),
};

/// One extra row in this many is more likely a flaw of the data than of the query.
const NEGLIGIBLE: u64 = 100;

/// An aggregate to which duplicates matter, over one variable.
struct Tally<'a> {
    call: &'a Expression,
    function: &'a str,
    var: Var,
}

#[derive(Default)]
struct Pattern<'a> {
    triples: Vec<&'a Triple>,
    /// Variables that a filter, `VALUES` or anything else but a plain pattern may narrow to one value.
    narrowed: VarSet,
}

impl<'a> Pattern<'a> {
    fn add(&mut self, group: &'a Group) {
        for element in &group.elements {
            match &element.kind {
                ElementKind::Triple(triple) if triple.predicate().is_some() => self.triples.push(triple),
                ElementKind::Group(inner) | ElementKind::Optional(inner) => self.add(inner),
                _ => self.narrowed.add(&Vars::of_element(element).mentioned),
            }
        }
    }

    fn uses(&self, var: Var) -> usize {
        self.triples.iter().filter(|triple| triple.vars().contains(var)).count()
    }

    /// The variable whose property this is, if it is no more than a value.
    fn owner(&self, var: Var) -> Option<Var> {
        let triple = self.triples.iter().find(|triple| triple.object.is_var(var))?;
        if self.uses(var) == 1 { triple.subject.as_var() } else { None }
    }
}

fn check<'a>(cx: &'a Context<'a>, site: &'a Site<'a>) -> Option<Advice> {
    let keys: VarSet = (site.select.modifiers.group_by.iter())
        .flat_map(|key| Vars::of_expression(&key.expression).mentioned.iter().collect::<Vec<_>>())
        .collect();
    let mut tallies = Vec::new();
    for expression in site.select.expressions() {
        expression.walk(&mut |call| tallies.extend(tally(call).filter(|tally| !keys.contains(tally.var))));
    }
    tallies.first()?;
    let mut pattern = Pattern::default();
    pattern.add(site.group);
    if pattern.triples.len() > LARGEST_GROUP {
        return None;
    }
    tallies.iter().find_map(|tally| {
        let mut meant = keys.clone();
        meant.insert(tally.var);
        meant.extend(pattern.owner(tally.var));
        let (triple, evidence) = pattern
            .triples
            .iter()
            .find_map(|triple| Some((*triple, multiplies(cx, site, &pattern, &meant, triple, tally, &tallies)?)))?;
        Some(advise(cx, site, tally, triple, &evidence))
    })
}

fn tally(call: &Expression) -> Option<Tally<'_>> {
    let ExpressionKind::Aggregate(aggregate) = &call.kind else { return None };
    let function = aggregate.function.built_in().filter(|name| matches!(*name, "COUNT" | "SUM" | "AVG"))?;
    let var = aggregate.arguments.first()?.as_var()?;
    (!aggregate.distinct).then_some(Tally { call, function, var })
}

/// Why this triple gives several rows for one value of the variables that the aggregate is `meant` to range over.
fn multiplies<'a>(
    cx: &'a Context<'a>,
    site: &'a Site<'a>,
    pattern: &Pattern,
    meant: &VarSet,
    triple: &'a Triple,
    tally: &Tally,
    tallies: &[Tally],
) -> Option<String> {
    let (subject, object) = (triple.subject.as_var()?, triple.object.as_var()?);
    let forward = meant.contains(subject);
    let (from, to) = if forward { (subject, object) } else { (object, subject) };
    // Only a dead end is sure to keep all its matches.
    if !meant.contains(from) || meant.contains(to) || pattern.uses(to) > 1 || pattern.narrowed.contains(to) {
        return None;
    }
    let predicate = triple.predicate()?;
    let counted = cx
        .data(site)
        .and_then(|data| data.best_coverage(&cx.known(site, from, &[]), feature_of((predicate, forward))?));
    match counted.and_then(|coverage| Some((coverage.triples?, coverage.with_wanted))) {
        Some((triples, nodes)) if nodes > 0 => {
            (triples.saturating_sub(nodes) > nodes / NEGLIGIBLE && !pattern.narrowed.contains(from)).then(|| {
                let (triples, nodes) = (words::number(triples), words::counted(nodes, "value"));
                format!("The statistics have {triples} such triples for {nodes} of {}.", cx.var(from))
            })
        }
        _ => {
            let is_counted = |other: &Tally| other.function == "COUNT" && other.var == to;
            (tally.function == "COUNT" && tallies.iter().any(is_counted))
                .then(|| format!("The query counts {} too, so it expects several.", cx.var(to)))
        }
    }
}

fn advise(cx: &Context, site: &Site, tally: &Tally, triple: &Triple, evidence: &str) -> Advice {
    let (name, other) = (cx.var(tally.var), cx.quote(&[Element::from(triple.clone())]));
    let cure = match tally.function {
        "COUNT" => "COUNT(DISTINCT …) counts each once.",
        _ => "Test that pattern with FILTER EXISTS, or aggregate in a subquery before joining it.",
    };
    let explanation = format!("Each match of {other} repeats the row, and with it {name}. {evidence} {cure}");
    let proposal = (tally.function == "COUNT").then(|| {
        let query = cx.edit_select(site, |select| {
            for expression in select.expressions_mut() {
                expression.walk_mut(&mut |call| {
                    let is_same = call == tally.call;
                    if let ExpressionKind::Aggregate(aggregate) = &mut call.kind {
                        aggregate.distinct |= is_same;
                    }
                });
            }
        });
        Proposal::new(Variant::Distinct, "Count distinct values", query)
            .changing_results(format!("Each {name} counts once."))
    });
    let message = format!("This {} takes each {name} more than once", tally.function);
    Advice::new(tally.call.origin, message, explanation).severity(Severity::Warning).propose(proposal)
}

#[cfg(test)]
mod tests {
    use crate::rules::testing::{assert_quiet, findings};

    const DATA: &str =
        ":a a :C ; :pay 5 ; :mail 'x', 'y' ; :name 'A' ; :team :t . :b a :C ; :pay 5 ; :mail 'z' ; :team :t .";

    #[test]
    fn reports() {
        insta::assert_snapshot!(findings(
            &super::RULE,
            DATA,
            &[
                "SELECT ?t (SUM(?pay) AS ?all) { ?s :team ?t ; :pay ?pay OPTIONAL { ?s :mail ?m } } GROUP BY ?t",
                "SELECT ?t (COUNT(?s) AS ?n) { ?s :team ?t ; :mail [] } GROUP BY ?t HAVING (COUNT(?s) > 1)",
                "SELECT ?s (COUNT(?a) AS ?as) (COUNT(?b) AS ?bs) { ?s :p ?a ; :q ?b } GROUP BY ?s",
            ],
        ));
    }

    #[test]
    fn accepts() {
        assert_quiet(
            &super::RULE,
            DATA,
            &[
                "SELECT ?s (COUNT(?s) AS ?mails) { ?s :mail ?m } GROUP BY ?s",
                "SELECT (COUNT(?m) AS ?mails) { ?s :mail ?m ; :name ?n }",
                "SELECT (COUNT(?t) AS ?memberships) { ?s :team ?t }",
                "SELECT ?m (COUNT(?s) AS ?n) { ?s :mail ?m } GROUP BY ?m",
                "SELECT (COUNT(?s) AS ?n) { ?s :mail ?m FILTER(?m = 'x') }",
                "SELECT (COUNT(DISTINCT ?s) AS ?n) (COUNT(*) AS ?rows) { ?s :mail ?m }",
            ],
        );
    }
}
