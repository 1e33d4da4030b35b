//! Finds parts of a pattern that share no variable.
//!
//! Every row of one part is combined with every row of the other, so their sizes multiply. The usual cause is a
//! missing link or a slip in a variable's name. A `MINUS` that shares no variable removes nothing, and such an `EXISTS`
//! gives the same answer for every row.
//!
//! Before:
//! ```sparql
//! SELECT ?name WHERE { ?person a :Person . ?persno :name ?name }
//! ```
//!
//! After:
//! ```sparql
//! SELECT ?name WHERE { ?person a :Person . ?person :name ?name }
//! ```
//!
//! The fix changes the results. Not reported: parts that a filter or an expression relates, and parts that look up a
//! few values, such as `VALUES`, a pattern that starts at a constant, or a subquery with one row.

use sparql_estimate::Context;
use sparql_estimate::breadth::Breadth;
use sparql_estimate::rows::EstimateBasis;
use sparql_query::model::{Element, ElementKind, ExpressionKind, Group, Head, Origin, Term, VarSet};
use sparql_query::scope::{Role, Site, Vars, is_label_service};
use sparql_query::words;

use super::near;
use crate::Severity;
use crate::advice::Advice;
use crate::names::RuleName;
use crate::rules::{Check, Rule};

pub const RULE: Rule = Rule {
    name: RuleName::DisconnectedPatterns,
    summary: "Parts of a pattern share no variable, so their rows multiply",
    check: Check::Group(check),
};

#[derive(Default)]
struct Part {
    vars: VarSet,
    members: Vec<usize>,
}

pub(super) fn check<'a>(cx: &'a Context<'a>, site: &'a Site<'a>) -> Option<Advice> {
    if site.elements().len() < 2 {
        return None;
    }
    let outside = bound_outside(cx, site);
    product(cx, site, &outside).or_else(|| (0..site.elements().len()).find_map(|at| loose_test(cx, site, at, &outside)))
}

/// The variables through which the surroundings can connect parts of this group.
fn bound_outside(cx: &Context, site: &Site) -> VarSet {
    let (mut outside, mut inner) = (site.outer.clone(), site);
    while let Some((parent, index)) = cx.parent(inner) {
        outside.add(&parent.vars_where(|at| at != index).mentioned);
        inner = parent;
    }
    outside
}

fn parts(site: &Site, outside: &VarSet) -> Vec<Part> {
    let mut parts: Vec<Part> = Vec::new();
    let mut link = |mut joined: Part| {
        for part in parts.extract_if(.., |part| part.vars.intersects(&joined.vars)).collect::<Vec<_>>() {
            joined.vars.add(&part.vars);
            joined.members.extend(part.members);
        }
        joined.members.sort();
        parts.push(joined);
    };
    link(Part { vars: outside.clone(), members: Vec::new() });
    for expression in site.select.expressions() {
        link(Part { vars: Vars::of_expression(expression).mentioned, members: Vec::new() });
    }
    for (index, (element, vars)) in site.elements().iter().zip(&site.element_vars).enumerate() {
        if !is_label_service(element) {
            link(Part { vars: vars.mentioned.clone(), members: vec![index] });
        }
    }
    parts.sort_by_key(|part| part.members.first().copied());
    parts
}

fn product<'a>(cx: &'a Context<'a>, site: &'a Site<'a>, outside: &VarSet) -> Option<Advice> {
    // A test of existence stops at the first match of each part.
    if site.role == Role::Exists || site.select.head == Head::Ask {
        return None;
    }
    let mut large = parts(site, outside);
    let elements_of = |part: &Part| part.members.iter().map(|&at| site.elements()[at].clone()).collect::<Vec<_>>();
    if large.iter().filter(|part| !part.members.is_empty()).count() < 2 {
        return None;
    }
    let graph = cx.graph(site);
    let rows_of = |part: &Part| {
        let rows = cx.estimator.group(&Group::new(elements_of(part)), graph);
        (rows.basis != EstimateBasis::Shape).then_some(rows.count)
    };
    large.retain(|part| {
        let elements = elements_of(part);
        elements.iter().any(scans) && !elements.iter().any(is_lookup) && rows_of(part).is_none_or(|rows| rows >= 1.5)
    });
    let [first, second, ..] = large.as_slice() else { return None };

    let slip =
        |from: &Part, to: &Part| from.vars.iter().find_map(|var| Some((var, near::variable(cx, var, &to.vars)?)));
    let is_lone =
        |&(var, _): &(_, _)| site.element_vars.iter().filter(|vars| vars.mentioned.contains(var)).count() == 1;
    let meant = slip(second, first).filter(is_lone).or_else(|| slip(first, second).filter(is_lone));
    let hint =
        meant.map_or(String::new(), |(var, meant)| format!(": is {} meant to be {}?", cx.var(var), cx.var(meant)));
    let sizes = rows_of(first).zip(rows_of(second)).map_or(String::new(), |(left, right)| {
        format!(": an estimated {} × {} rows", words::about(left), words::about(right))
    });
    let explanation = format!(
        "No variable links {} with {}. Every row of one is combined with every row of the other{sizes}. Add the \
         pattern that relates them or, if both lists are wanted, put a UNION between them.",
        cx.quote(&elements_of(second)),
        cx.quote(&elements_of(first)),
    );
    let start = second.members.iter().map(|&at| &site.elements()[at]).find(|element| scans(element))?;
    let advice = Advice::new(start.origin, format!("This pattern shares no variable with the rest{hint}"), explanation);
    Some(advice.severity(Severity::Warning).propose(meant.and_then(|(var, meant)| near::rename(cx, var, meant))))
}

/// Whether the element draws rows from the data.
fn scans(element: &Element) -> bool {
    let mut found = false;
    element.walk(&mut |inner| found |= inner.as_triple().is_some_and(|triple| !triple.vars().is_empty()));
    found && !Vars::of_element(element).possible.is_empty()
}

/// Whether the element ties its part to a few known resources.
fn is_lookup(element: &Element) -> bool {
    match &element.kind {
        ElementKind::Triple(triple) => {
            let is_key = triple.object.is_constant() && Breadth::of(std::slice::from_ref(element)).rows <= 1.0;
            triple.subject.is_constant() || matches!(triple.object, Term::Literal(_)) || is_key
        }
        ElementKind::Values(values) => values.rows.len() == 1,
        ElementKind::Bind { expression, .. } => Vars::of_expression(expression).mentioned.is_empty(),
        ElementKind::Select(select) => {
            select.modifiers.limit == Some(1) || select.is_grouped() && select.modifiers.group_by.is_empty()
        }
        ElementKind::Union(branches) => branches.iter().all(|branch| branch.elements.iter().any(is_lookup)),
        ElementKind::Group(group)
        | ElementKind::Optional(group)
        | ElementKind::Graph { group, .. }
        | ElementKind::Service { group, .. } => group.elements.iter().any(is_lookup),
        _ => false,
    }
}

fn loose_test(cx: &Context, site: &Site, index: usize, outside: &VarSet) -> Option<Advice> {
    let element = &site.elements()[index];
    let mentioned = &site.element_vars[index].mentioned;
    let warn = |origin: Origin, message: &str, explanation: String| {
        Some(Advice::new(origin, message, explanation).severity(Severity::Warning))
    };
    match &element.kind {
        ElementKind::Minus(group) => {
            let own = Vars::of_group(group).possible;
            if own.intersects(&site.before(index).possible.union(&site.injected)) {
                return None;
            }
            let cure = match own.intersects(&site.vars.possible.union(outside)) {
                true => "Move it after the patterns that bind its variables.",
                false => "Give it a variable of the rows that it should remove.",
            };
            let explanation = format!(
                "MINUS removes a row only if they share a bound variable, and nothing before it in its group binds \
                 one of its own. {cure}"
            );
            warn(element.origin, "This MINUS removes nothing", explanation)
        }
        ElementKind::Filter(test) => {
            let ExpressionKind::Exists { group, .. } = &test.kind else { return None };
            let is_loose = !mentioned.intersects(&site.vars.possible.union(outside))
                && site.elements().iter().any(scans)
                && group.elements.iter().any(scans)
                && !group.triples().any(|triple| triple.subject.is_constant());
            let explanation =
                format!("None of {} is bound outside it, so it keeps either all rows or none.", cx.vars(mentioned));
            if !is_loose {
                return None;
            }
            warn(test.origin, "This EXISTS shares no variable with the rows that it tests", explanation)
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use crate::rules::testing::{assert_quiet, findings};

    const DATA: &str = ":a a :C ; :p 1, 2 . :b a :C ; :p 3 . :only a :Single .";

    #[test]
    fn reports() {
        insta::assert_snapshot!(findings(
            &super::RULE,
            DATA,
            &[
                "SELECT * { ?s a :C . ?t :p ?o }",
                "SELECT ?o { ?thing a :C OPTIONAL { ?thign :p ?o } }",
                "SELECT * { ?s a :C MINUS { ?t :p 1 } }",
                "SELECT * { MINUS { ?s :p 1 } ?s a :C }",
                "SELECT * { ?s a :C FILTER NOT EXISTS { ?t :p ?o } }",
            ],
        ));
    }

    #[test]
    fn accepts() {
        assert_quiet(
            &super::RULE,
            DATA,
            &[
                "SELECT * { ?s :p ?a . ?t :p ?b FILTER(?a < ?b) }",
                "SELECT (?a - ?b AS ?gap) { ?s :p ?a . ?t :p ?b }",
                "SELECT * { :a :p ?a . ?t :p ?b VALUES ?v { 1 2 } }",
                "SELECT * { ?s a :Single . ?t :p ?b }",
                "SELECT * { ?s :p ?o { SELECT (COUNT(*) AS ?all) { ?x :p ?y } } }",
                "SELECT * { ?s :q ?t OPTIONAL { ?s :p ?a . ?t :p ?b } }",
                "ASK { ?s a :C . ?t :p ?o }",
                "SELECT ?sLabel { ?s a :C SERVICE <http://wikiba.se/ontology#label> { ?x :label ?y } }",
            ],
        );
    }
}
