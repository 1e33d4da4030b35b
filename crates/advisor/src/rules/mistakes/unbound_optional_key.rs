//! Finds an `OPTIONAL` that is tied to the rest of the query only by a variable that may be unbound.
//!
//! Where an earlier `OPTIONAL` or a `UNION` branch leaves the variable unbound, nothing restricts the pattern, and that
//! row is joined with every match in the data. The query is slow, and its extra rows are wrong.
//!
//! Before:
//! ```sparql
//! SELECT * WHERE {
//!   ?person a :Person
//!   OPTIONAL { ?person :employer ?company }
//!   OPTIONAL { ?company :name ?name }
//! }
//! ```
//!
//! After:
//! ```sparql
//! SELECT * WHERE {
//!   ?person a :Person
//!   OPTIONAL { ?person :employer ?company OPTIONAL { ?company :name ?name } }
//! }
//! ```
//!
//! The fix changes the results: a row without the variable stays one row. A second `OPTIONAL` that gives a fallback
//! for the same variable is not reported.

use sparql_estimate::Context;
use sparql_estimate::facts::feature_of;
use sparql_optimizer::laws::optionals;
use sparql_query::model::{Element, ElementKind, Group, Var, VarSet};
use sparql_query::scope::{Role, Site, Vars};

use crate::Severity;
use crate::advice::{Advice, Proposal};
use crate::names::{RuleName, Variant};
use crate::rules::{Check, Rule};

pub const RULE: Rule = Rule {
    name: RuleName::UnboundOptionalKey,
    summary: "An OPTIONAL depends on a variable that may be unbound",
    check: Check::Element(check),
};

fn check<'a>(cx: &'a Context<'a>, site: &'a Site<'a>, index: usize) -> Option<Advice> {
    let element = &site.elements()[index];
    let group = element.as_optional()?;
    let (own, before) = (&site.element_vars[index], site.before(index));
    let keys = own.possible.intersection(&before.possible);
    let first_key = keys.iter().next()?;
    // A filter that mentions the row so far may tie the pattern, or guard it with BOUND.
    let tested = Vars::of_elements(group.elements.iter().filter(|inner| inner.as_filter().is_some())).mentioned;
    let required = Vars::of_elements(site.elements().iter().filter(|other| other.as_filter().is_some())).mentioned;
    let is_anchored = own.mentioned.intersects(&before.certain.union(&site.outer))
        || tested.intersects(&before.possible.minus(&keys))
        || group.elements.iter().filter_map(Element::as_filter).any(|test| test.any(&|e| e.as_call("BOUND").is_some()))
        || group.triples().any(|triple| triple.subject.is_constant());
    if is_anchored || own.fixed || own.possible.is_subset(&keys) || required.intersects(&keys) {
        return None;
    }
    let source = (0..index).find(|&at| site.element_vars[at].possible.contains(first_key))?;
    if !keys.iter().all(|key| may_stay_unbound(site, index, key)) || always_matches(cx, site, source, &keys) {
        return None;
    }
    let names = cx.vars(&keys);
    let cause = if site.elements()[source].as_optional().is_some() { "an earlier OPTIONAL" } else { "a UNION branch" };
    let explanation = format!(
        "Only {names} ties this OPTIONAL to the rest, and {cause} can leave that unbound. Such a row is then joined \
         with every match of {} in the data. Put this OPTIONAL inside the group that binds {names}.",
        cx.quote(&group.elements),
    );
    let advice =
        Advice::new(element.origin, format!("This OPTIONAL matches everything where {names} is unbound"), explanation);
    Some(advice.severity(Severity::Warning).propose(nesting(cx, site, source, index, &keys)))
}

/// A `BIND` or a computed column is not certain either, but is meant to have a value.
fn may_stay_unbound(site: &Site, index: usize, key: Var) -> bool {
    fn leaves(element: &Element, key: Var) -> bool {
        let binds = |element: &Element| Vars::of_element(element).possible.contains(key);
        let all_leave = |elements: &[Element]| elements.iter().all(|inner| !binds(inner) || leaves(inner, key));
        match &element.kind {
            ElementKind::Optional(_) => true,
            ElementKind::Union(branches) => branches.iter().any(|branch| all_leave(&branch.elements)),
            ElementKind::Group(group) | ElementKind::Graph { group, .. } => all_leave(&group.elements),
            _ => false,
        }
    }
    (0..index).all(|at| !site.element_vars[at].possible.contains(key) || leaves(&site.elements()[at], key))
}

/// Whether its shape or our own counts show that no row goes without these keys from this `OPTIONAL`.
fn always_matches<'a>(cx: &'a Context<'a>, site: &'a Site<'a>, index: usize, keys: &VarSet) -> bool {
    let only_adds = |group: &Group| {
        keys.is_subset(&Vars::of_group(group).certain)
            && group.elements[1..].iter().all(|it| it.as_optional().is_some())
    };
    let optional = site.elements()[index].as_optional();
    // An OPTIONAL that nothing precedes gives the rows itself, so it leaves its variables unbound only if it has no match at all.
    let gives_the_rows = site.role == Role::Where && site.before(index).possible.is_empty();
    if gives_the_rows && optional.is_some_and(|group| keys.is_subset(&Vars::of_group(group).certain))
        || optionals::matches_its_start(site, index) && optional.is_some_and(only_adds)
    {
        return true;
    }
    let shown = || {
        let [only] = site.elements()[index].as_optional()?.elements.as_slice() else { return None };
        let (triple, data) = (only.as_triple()?, cx.data(site).filter(|data| data.is_exact())?);
        data.all_have(&cx.known(site, triple.subject.as_var()?, &[]), feature_of((triple.predicate()?, true))?)
    };
    shown().is_some()
}

fn nesting(cx: &Context, site: &Site, source: usize, index: usize, keys: &VarSet) -> Option<Proposal> {
    let host = site.elements()[source].as_optional()?;
    let added = site.element_vars[index].possible.minus(keys);
    let between = site.vars_where(|at| source < at && at < index);
    let is_only_source = !between.possible.intersects(keys) && host.as_select().is_none();
    if !keys.is_subset(&Vars::of_group(host).certain) || between.mentioned.intersects(&added) || !is_only_source {
        return None;
    }
    let query = cx.edit(site, |elements| {
        let moved = elements.remove(index);
        if let ElementKind::Optional(host) = &mut elements[source].kind {
            host.elements.push(moved);
        }
    });
    let change = format!("A row without {} stays one row, and is no longer joined with every match.", cx.vars(keys));
    Some(Proposal::new(Variant::Nest, "Move it into the OPTIONAL that binds its key", query).changing_results(change))
}

#[cfg(test)]
mod tests {
    use crate::rules::testing::{assert_quiet, findings};

    #[test]
    fn reports() {
        let queries = [
            "SELECT * { ?s a :C OPTIONAL { ?s :p ?o } OPTIONAL { ?o :name ?n FILTER(LANG(?n) = 'en') } }",
            "SELECT * { { ?s :p ?o } UNION { ?s :q ?x } OPTIONAL { ?o :name ?n } }",
        ];
        insta::assert_snapshot!(findings(&super::RULE, "", &queries));
    }

    #[test]
    fn accepts() {
        assert_quiet(
            &super::RULE,
            ":a a :C ; :always :b .",
            &[
                "SELECT * { ?s a :C OPTIONAL { ?s :p ?o } OPTIONAL { ?s :q ?o } }",
                "SELECT * { OPTIONAL { ?s :p ?o } OPTIONAL { ?s :q ?x } }",
                "SELECT * { OPTIONAL { :a :p ?o } OPTIONAL { :a :q ?x . ?x :r ?o } }",
                "SELECT * { ?s :p ?t BIND(IRI(?t) AS ?o) OPTIONAL { ?o :name ?n } }",
                "SELECT * { ?s a :C OPTIONAL { ?s :p ?o } OPTIONAL { ?o :name ?n } FILTER(BOUND(?o)) }",
                "SELECT * { { ?s :p ?o } UNION { BIND(IRI('x') AS ?o) } OPTIONAL { ?o :name ?n } }",
                "SELECT * { ?s a :C OPTIONAL { ?s :p* ?o OPTIONAL { ?o :q ?x } } OPTIONAL { ?o :name ?n } }",
                "SELECT * { ?s a :C OPTIONAL { ?s :always ?o } OPTIONAL { ?o :name ?n } }",
            ],
        );
    }
}
