//! Finds several independent `OPTIONAL`s in a `CONSTRUCT`.
//!
//! Their matches multiply into rows that all yield the same few triples. As branches of a `UNION` they add up instead.
//!
//! Before:
//! ```sparql
//! CONSTRUCT { ?person :mail ?mail ; :knows ?friend } WHERE {
//!   ?person a :Person .
//!   OPTIONAL { ?person :mail ?mail }
//!   OPTIONAL { ?person :knows ?friend }
//! }
//! ```
//!
//! After:
//! ```sparql
//! CONSTRUCT { ?person :mail ?mail ; :knows ?friend } WHERE {
//!   ?person a :Person .
//!   OPTIONAL {
//!     { ?person :mail ?mail }
//!     UNION
//!     { ?person :knows ?friend }
//!   }
//! }
//! ```
//!
//! ## Safety
//! `always`, where no triple of the template combines two of them, and there is no `LIMIT` and no blank node in the template.

use sparql_optimizer::laws::{omit, pick};
use sparql_query::model::Head;

use super::prelude::*;

pub const RULE: Rule = Rule {
    name: RuleName::ConstructOptionals,
    summary: "OPTIONALs that multiply the rows of a CONSTRUCT",
    check: Check::Select(check),
};

fn check(cx: &Context, site: &Site) -> Option<Advice> {
    let Head::Construct { template, .. } = &site.select.head else { return None };
    let elements = site.elements();
    // A slice, a new blank node for each row, groups and a trailing VALUES would all see the other rows.
    if site.duplicates_matter
        || site.select.is_grouped()
        || site.select.values.is_some()
        || elements.len() > crate::rules::LARGEST_GROUP
    {
        return None;
    }
    let start =
        elements.iter().rposition(|element| element.as_optional().is_none() && element.as_filter().is_none())? + 1;
    let core = site.before(start);
    let mut chosen: Vec<(usize, VarSet)> = Vec::new();
    for (index, element) in elements.iter().enumerate().skip(start) {
        let Some(group) = element.as_optional() else { continue };
        let vars = Vars::of_group(group);
        let own = vars.mentioned.minus(&core.certain);
        // In a branch, its filters no longer see the left side.
        let filtered = Vars::of_elements(group.elements.iter().filter(|inner| inner.as_filter().is_some())).mentioned;
        let is_combined = |other: &VarSet| {
            template.triples().any(|triple| triple.vars().intersects(&own) && triple.vars().intersects(other))
        };
        let is_independent = !vars.fixed
            && !own.intersects(&site.vars_where(|at| at != index).mentioned)
            && filtered.intersection(&core.certain).is_subset(&vars.certain)
            && !chosen.iter().any(|(_, other)| is_combined(other));
        if is_independent {
            chosen.push((index, own));
        }
    }
    let indices: Vec<usize> = chosen.into_iter().map(|(index, _)| index).collect();
    let &[first, .., last] = indices.as_slice() else { return None };

    let branches = pick(elements, &indices).iter().filter_map(Element::as_optional).cloned().collect();
    let mut merged = omit(elements, &indices);
    merged.insert(first, ElementKind::Optional(Group::new(vec![ElementKind::Union(branches).into()])).into());
    let (product, sum) = (cx.rows(site, elements), cx.rows(site, &merged));
    // Single-valued properties do not multiply, and then the UNION makes more rows, not fewer.
    let multiplies = product >= 1.5 * sum;
    if !multiplies && cx.dataset.is_some() && !cx.options.speculate {
        return None;
    }
    let sizes = match cx.dataset {
        Some(_) => format!(" That is an estimated {} rows, against {}.", words::about(product), words::about(sum)),
        None => String::new(),
    };
    Advice::new(
        elements[first].origin.cover(elements[last].origin),
        format!("The matches of these {} OPTIONALs multiply", indices.len()),
        format!("Every combination of their values becomes a row, and yields the same triples again. As branches of a UNION they add up instead.{sizes}"),
    )
    .with(Proposal::new(Variant::Union, "Make them branches of a UNION", cx.edit(site, |all| *all = merged)).matters(multiplies))
}

#[cfg(test)]
mod tests {
    use super::RULE;
    use crate::rules::testing::{assert_quiet, findings};

    #[test]
    fn finds() {
        let queries =
            ["CONSTRUCT { ?p :m ?m ; :k ?q } { ?p a :Person OPTIONAL { ?p :mail ?m } OPTIONAL { ?p :knows ?q } }"];
        insta::assert_snapshot!(findings(&RULE, "", &queries));
    }

    #[test]
    fn leaves_near_misses_alone() {
        let queries = [
            "CONSTRUCT { ?q :reach ?m } { ?p a :Person OPTIONAL { ?p :mail ?m } OPTIONAL { ?p :knows ?q } }",
            "CONSTRUCT { [] :m ?m ; :k ?q } { ?p a :Person OPTIONAL { ?p :mail ?m } OPTIONAL { ?p :knows ?q } }",
        ];
        assert_quiet(&RULE, "", &queries);
    }
}
