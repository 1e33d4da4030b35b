//! Finds several aggregates over independent properties of one group.
//!
//! The store builds every combination of their values, and the aggregates then discard the repeats. Computed apart, the
//! work is their sum rather than their product.
//!
//! Before:
//! ```sparql
//! SELECT ?person (COUNT(DISTINCT ?mail) AS ?mails) (COUNT(DISTINCT ?friend) AS ?friends) WHERE {
//!   ?person :mail ?mail .
//!   ?person :knows ?friend .
//! }
//! GROUP BY ?person
//! ```
//!
//! After:
//! ```sparql
//! SELECT ?person ?mails ?friends WHERE {
//!   {
//!     SELECT ?person (COUNT(DISTINCT ?mail) AS ?mails) WHERE { ?person :mail ?mail }
//!     GROUP BY ?person
//!   }
//!   {
//!     SELECT ?person (COUNT(DISTINCT ?friend) AS ?friends) WHERE { ?person :knows ?friend }
//!     GROUP BY ?person
//!   }
//! }
//! ```
//!
//! ## Safety
//! `always`, where every aggregate ignores duplicates: `MIN`, `MAX`, `SAMPLE`, or one with `DISTINCT`.

use sparql_optimizer::laws::grouping::{argument_vars, extract_aggregates, grouped_subquery, plain_keys};
use sparql_optimizer::laws::{components, pick, touches_empty_path};

use super::prelude::*;

pub const RULE: Rule = Rule {
    name: RuleName::SplitAggregates,
    summary: "Aggregates over the product of independent properties",
    check: Check::Select(check),
};

fn check(cx: &Context, site: &Site) -> Option<Advice> {
    let elements = site.elements();
    // An aggregate that counts duplicates gives another value without the product.
    if site.duplicates_matter || site.correlated || site.vars.fixed {
        return None;
    }
    let key_list = plain_keys(site.select)?;
    let keys: VarSet = key_list.iter().copied().collect();
    // From here on, every row has all its keys.
    let settled = (0..=elements.len()).find(|&at| keys.is_subset(&site.before(at).certain))?;
    let is_join = |element: &Element| element.is_joined() || element.as_filter().is_some();
    // A group whose key is unbound would join with every group of another subquery.
    if !elements[..settled].iter().all(is_join)
        || touches_empty_path(elements, &keys)
        || elements.len() > crate::rules::LARGEST_GROUP
    {
        return None;
    }
    let (mut base, mut outer) = (cx.query.clone(), site.select.clone());
    let (mut aggregates, having) = extract_aggregates(&mut outer, &mut base.variables)?;

    let all: Vec<usize> = (0..elements.len()).collect();
    let vars_of = |part: &[usize]| site.vars_where(|at| part.contains(&at));
    let is_aggregated = |part: &Vec<usize>| {
        aggregates.iter().any(|column| argument_vars(column).minus(&keys).intersects(&vars_of(part).mentioned))
    };
    let (parts, common): (Vec<_>, Vec<_>) =
        components(&all, &|at| site.element_vars[at].mentioned.clone(), &keys).into_iter().partition(is_aggregated);
    if parts.len() < 2 {
        return None;
    }
    // What only selects the groups is needed once, and again wherever a part does not bind the keys by itself.
    let (mut subqueries, mut total) = (Vec::new(), 0.0);
    for (number, part) in parts.iter().enumerate() {
        let binds_keys = |members: &[usize]| {
            let leading = members.iter().take_while(|&&at| is_join(&elements[at]));
            keys.is_subset(&vars_of(&leading.copied().collect::<Vec<_>>()).certain)
        };
        let mut members =
            if number > 0 && binds_keys(part) { part.clone() } else { [part.clone(), common.concat()].concat() };
        members.sort();
        if !binds_keys(&members) {
            return None;
        }
        // Two copies of a subquery may choose other rows, or other samples.
        if number > 0 && members.len() > part.len() && common.iter().flatten().any(|&at| may_vary(&elements[at])) {
            return None;
        }
        let visible = vars_of(part).mentioned.union(&keys);
        let own = aggregates.extract_if(.., |column| argument_vars(column).is_subset(&visible)).collect();
        total += cx.rows(site, &pick(elements, &members));
        subqueries.push(grouped_subquery(&key_list, own, pick(elements, &members)));
    }
    // An aggregate over two of the parts needs their product.
    if !aggregates.is_empty() {
        return None;
    }

    outer.pattern.elements =
        subqueries.into_iter().chain(having.into_iter().map(|test| ElementKind::Filter(test).into())).collect();
    let query = base.with_select(site.select.id, |select| *select = outer);
    let product = cx.rows(site, elements);
    let sizes = match cx.dataset {
        Some(_) => format!(
            ": an estimated {} rows, against {} when computed apart",
            words::about(product),
            words::about(total)
        ),
        None => String::new(),
    };
    Advice::new(
        site.select.head_origin,
        "These aggregates are computed over the product of independent properties",
        format!("The store builds every combination of their values{sizes}. One subquery for each does the sum of the work instead."),
    )
    .with(Proposal::new(Variant::Subqueries, "Aggregate each in a subquery", query).matters(cx.dataset.is_none() || product >= 1.5 * total))
}

fn may_vary(element: &Element) -> bool {
    let mut found = false;
    element.walk(&mut |inner| found |= inner.may_vary());
    found
}

#[cfg(test)]
mod tests {
    use super::RULE;
    use crate::rules::testing::{assert_quiet, findings};

    #[test]
    fn finds() {
        let queries = [
            "SELECT ?p (MAX(?m) AS ?a) (COUNT(DISTINCT ?q) + 1 AS ?b) { ?p a :Person OPTIONAL { ?p :mail ?m } OPTIONAL { ?p :knows ?q } } GROUP BY ?p",
        ];
        insta::assert_snapshot!(findings(&RULE, "", &queries));
    }

    #[test]
    fn leaves_near_misses_alone() {
        let queries = [
            "SELECT ?p (COUNT(?m) AS ?a) (COUNT(DISTINCT ?q) AS ?b) { ?p :mail ?m ; :knows ?q } GROUP BY ?p",
            "SELECT ?p (MIN(?m) AS ?a) (MIN(?q) AS ?b) { ?p :mail ?m ; :knows ?q FILTER(?m != ?q) } GROUP BY ?p",
        ];
        assert_quiet(&RULE, "", &queries);
    }
}
