//! Finds columns from independent properties that each have several values.
//!
//! Every combination of their values becomes a row: three names and four mail addresses make twelve rows for one person.
//! An aggregate gives one row instead. This is heuristic H4 of Loizou, Angles and Groth (2015).
//!
//! ```trig
//! :ann :mail "a", "b", "c" ; :knows :bob, :cy .
//! ```
//!
//! Before:
//! ```sparql
//! SELECT ?person ?mail ?friend WHERE {
//!   ?person :mail ?mail ; :knows ?friend .
//! }
//! ```
//!
//! After:
//! ```sparql
//! SELECT ?person (GROUP_CONCAT(DISTINCT STR(?mail); SEPARATOR=", ") AS ?mailList) (GROUP_CONCAT(DISTINCT STR(?friend); SEPARATOR=", ") AS ?friendList) WHERE {
//!   ?person :mail ?mail ; :knows ?friend .
//! }
//! GROUP BY ?person
//! ```
//!
//! ## Safety
//! `changes-results`: the columns become lists, samples or counts, under new names.

use sparql_catalog::Feature;
use sparql_estimate::facts::feature_of;
use sparql_optimizer::laws::components;
use sparql_query::model::{Aggregate, Column, Function, GroupKey, Head};

use super::prelude::*;
use crate::Severity;

pub const RULE: Rule = Rule {
    name: RuleName::CartesianRows,
    summary: "Independent properties whose values multiply the rows",
    check: Check::Select(check),
};

/// The search for a hub takes cubic time in the triples.
const MOST_LINKS: usize = 60;

/// A property of the hub with several values, and the columns that depend on it.
struct Branch<'a> {
    origin: Origin,
    feature: Feature<'a>,
    fan_out: f64,
    columns: VarSet,
}

fn check<'a>(cx: &'a Context<'a>, site: &'a Site<'a>) -> Option<Advice> {
    let select = site.select;
    if !site.is_top() || select.is_grouped() || !matches!(select.head, Head::Select { .. }) || cx.dataset.is_none() {
        return None;
    }
    let mut links = Vec::new();
    cx.sites.iter().filter(|inner| is_joined_to_top(cx, inner)).for_each(|inner| {
        links.extend(inner.elements().iter().filter(|e| e.as_triple().is_some()).map(|e| (inner, e)));
    });
    if !(2..=MOST_LINKS).contains(&links.len()) {
        return None;
    }
    let columns: Vec<Column> = match select.is_star() {
        true => site.needed.intersection(&site.vars.possible).iter().map(Column::from).collect(),
        false => select.columns().to_vec(),
    };
    let shown: VarSet = columns.iter().map(|column| column.var).collect();
    let blow_up = |branches: &[Branch]| branches.iter().map(|branch| branch.fan_out).product::<f64>();
    let candidates = site.vars.certain.iter().map(|hub| (hub, branches(cx, &links, hub, &shown)));
    let (hub, branches) =
        candidates.filter(|(_, found)| found.len() > 1).max_by(|a, b| blow_up(&a.1).total_cmp(&blow_up(&b.1)))?;

    let listed = branches.iter().fold(VarSet::new(), |all, branch| all.union(&branch.columns));
    let sizes = branches.iter().map(|branch| match branch.feature {
        Feature::In(predicate) => format!("{} incoming {}", words::about(branch.fan_out), cx.iri(predicate)),
        feature => format!("{} {}", words::about(branch.fan_out), cx.iri(feature.iri())),
    });
    let (name, product) = (cx.var(hub), blow_up(&branches));
    let explanation = format!(
        "A {name} has on average {}. These do not depend on each other, so every combination is a row: an estimated {} \
         for each {name}. An aggregate gives one.",
        words::list(sizes),
        words::about(product)
    );
    let offers = [
        ("GROUP_CONCAT", Variant::GroupConcat, "List", "List the values in one row", "a list of its values"),
        ("SAMPLE", Variant::Sample, "Sample", "Keep one value of each", "one of its values"),
        ("COUNT", Variant::Count, "Count", "Count the values", "the number of its values"),
    ];
    let proposals = offers.into_iter().filter_map(|(function, variant, suffix, title, result)| {
        let query = aggregated(cx, site, &columns, hub, &listed, (function, suffix))?;
        let change = format!(
            "There is one row for each {name}. Each of {} becomes {result}, under a new name.",
            cx.vars(&listed)
        );
        Some(Proposal::new(variant, title, query).changing_results(change))
    });
    // The product must be well above what the largest property alone would give.
    let largest = branches.iter().map(|branch| branch.fan_out).fold(1.0, f64::max);
    // Somebody else's averages are over all instances of a class, and this query's may well differ.
    let is_sure = cx.dataset.is_some_and(|dataset| dataset.is_counted());
    let severity = if is_sure && product >= 2.0 * largest { Severity::Warning } else { Severity::Info };
    let origin = branches.iter().map(|branch| branch.origin).reduce(Origin::cover)?;
    let message = format!("{} multiply: about {} rows for each {name}", cx.vars(&listed), words::about(product));
    Some(Advice::new(origin, message, explanation).severity(severity).propose(proposals))
}

/// Whether the site's matches extend the rows of the query's own pattern, all at once.
fn is_joined_to_top(cx: &Context, site: &Site) -> bool {
    let extends = |site: &Site| site.is_top() || matches!(site.role, Role::Nested | Role::Optional | Role::Graph);
    extends(site) && cx.ancestors(site).all(extends)
}

fn branches<'a>(
    cx: &'a Context<'a>,
    links: &[(&'a Site<'a>, &'a Element)],
    hub: Var,
    shown: &VarSet,
) -> Vec<Branch<'a>> {
    let vars_of = |at: usize| links[at].1.as_triple().map(Triple::vars).unwrap_or_default();
    let all: Vec<usize> = (0..links.len()).collect();
    if all.iter().filter(|&&at| vars_of(at).contains(hub) && vars_of(at).len() > 1).count() < 2 {
        return Vec::new();
    }
    let branch = |part: Vec<usize>| {
        let from_hub: Vec<usize> = part.iter().copied().filter(|&at| vars_of(at).contains(hub)).collect();
        let &[only] = from_hub.as_slice() else { return None };
        let (site, element) = links[only];
        let triple = element.as_triple()?;
        let vars = part.iter().fold(VarSet::new(), |all, &at| all.union(&vars_of(at))).minus(&VarSet::of(hub));
        // A filter, such as one on the language, a subquery or a constant may well leave one value.
        let filters = cx.sites.iter().flat_map(|any| any.elements().iter().zip(&any.element_vars));
        let is_narrowed = filters
            .filter(|(e, _)| matches!(e.kind, ElementKind::Filter(_) | ElementKind::Values(_) | ElementKind::Select(_)))
            .any(|(_, tested)| tested.mentioned.intersects(&vars))
            || part
                .iter()
                .filter_map(|&at| links[at].1.as_triple())
                .any(|t| t.class().is_none() && (t.subject.is_constant() || t.object.is_constant()));
        let columns = Some(vars.intersection(shown)).filter(|columns| !columns.is_empty() && !is_narrowed)?;
        let feature = feature_of((triple.predicate()?, triple.subject.is_var(hub)))?;
        let coverage = cx.data(site)?.best_coverage(&cx.known(site, hub, &[]), feature)?;
        let fan_out = coverage.triples? as f64 / coverage.with_wanted.max(1) as f64;
        (fan_out >= 1.15).then_some(Branch { origin: element.origin, feature, fan_out, columns })
    };
    components(&all, &vars_of, &VarSet::of(hub)).into_iter().filter_map(branch).collect()
}

fn aggregated(
    cx: &Context,
    site: &Site,
    columns: &[Column],
    hub: Var,
    listed: &VarSet,
    (function, suffix): (&str, &str),
) -> Option<Query> {
    let read = site
        .select
        .expressions()
        .fold(VarSet::new(), |all, expression| all.union(&Vars::of_expression(expression).mentioned));
    let aliases: VarSet =
        columns.iter().filter(|column| column.expression.is_some()).map(|column| column.var).collect();
    // Once the values are aggregated, an expression or a trailing VALUES could no longer see them.
    if read.intersects(listed) || !read.is_subset(&site.vars.possible) || site.select.values.is_some() {
        return None;
    }
    let mut keys =
        columns.iter().map(|column| column.var).collect::<VarSet>().union(&read).minus(&aliases).minus(listed);
    keys.insert(hub);

    let mut base = cx.query.clone();
    let mut aggregate = |column: &Column| {
        let is_list = function == "GROUP_CONCAT";
        let argument = if is_list { Expression::call("STR", vec![column.var.into()]) } else { column.var.into() };
        let aggregate = Aggregate {
            function: Function::BuiltIn(function.into()),
            distinct: function != "SAMPLE",
            arguments: vec![argument],
            separator: is_list.then(|| ", ".into()),
        };
        let var = base.variables.fresh(&format!("{}{suffix}", cx.query.variables.name(column.var)));
        Column { expression: Some(ExpressionKind::Aggregate(aggregate).into()), ..var.into() }
    };
    let changed: Vec<Column> = columns
        .iter()
        .map(|column| if listed.contains(column.var) { aggregate(column) } else { column.clone() })
        .collect();
    if let Head::Select { columns, .. } = &mut base.body.head {
        *columns = changed;
    }
    base.body.modifiers.group_by = keys.iter().map(|key| GroupKey { expression: key.into(), alias: None }).collect();
    Some(base)
}

#[cfg(test)]
mod tests {
    use super::RULE;
    use crate::rules::speed::PEOPLE;
    use crate::rules::testing::{assert_quiet, findings};

    #[test]
    fn finds() {
        let queries = ["SELECT * { ?p a :Person ; :mail ?m OPTIONAL { ?p :knows ?q } } ORDER BY ?p"];
        insta::assert_snapshot!(findings(&RULE, PEOPLE, &queries));
    }

    #[test]
    fn leaves_near_misses_alone() {
        let queries = [
            "SELECT * { ?p :name ?n ; :mail ?m }",
            "SELECT ?p ?m { ?p :mail ?m ; :knows ?q }",
            r#"SELECT * { ?p :mail ?m ; :knows ?q FILTER(?m = "a") }"#,
        ];
        assert_quiet(&RULE, PEOPLE, &queries);
    }
}
