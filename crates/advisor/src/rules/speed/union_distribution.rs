//! Finds selective patterns beside a `UNION` whose branches are large on their own.
//!
//! A store that evaluates each branch alone builds all its rows and joins afterwards. Copied into the branches, the
//! patterns narrow each from the start.
//!
//! Before:
//! ```sparql
//! SELECT * WHERE {
//!   { ?person :mail ?contact } UNION { ?person :phone ?contact }
//!   ?person :worksFor :acme .
//! }
//! ```
//!
//! After:
//! ```sparql
//! SELECT * WHERE {
//!   { ?person :worksFor :acme . ?person :mail ?contact } UNION { ?person :worksFor :acme . ?person :phone ?contact }
//! }
//! ```
//!
//! ## Safety
//! `always`: a join distributes over a union. No branch may filter on a variable that only the copied patterns bind.

use sparql_optimizer::laws::{components, omit, optionals, pick, touches_empty_path};

use super::prelude::*;

pub const RULE: Rule = Rule {
    name: RuleName::UnionDistribution,
    summary: "A pattern outside a UNION that would narrow its branches",
    check: Check::Element(check),
};

/// Beyond these, the copies make the query hard to keep.
const MOST_BRANCHES: usize = 6;
const MOST_COPIED: usize = 4;

fn check(cx: &Context, site: &Site, index: usize) -> Option<Advice> {
    let (elements, union) = (site.elements(), &site.element_vars[index]);
    let ElementKind::Union(branches) = &elements[index].kind else { return None };
    // A barrier must not be crossed, and a hint may have fixed the order.
    if site.correlated || site.is_ordered || union.fixed || branches.len() > MOST_BRANCHES {
        return None;
    }
    let is_plain = |at: &usize| matches!(elements[*at].kind, ElementKind::Triple(_) | ElementKind::Values(_));
    let beside: Vec<usize> = site.run(index).filter(is_plain).collect();
    let joins = |part: &Vec<usize>| site.vars_where(|at| part.contains(&at)).certain.intersects(&union.certain);
    let part =
        components(&beside, &|at| site.element_vars[at].possible.clone(), &VarSet::new()).into_iter().find(joins)?;
    let copied = Some(pick(elements, &part)).filter(|copied| copied.len() <= MOST_COPIED)?;
    let vars = Vars::of_elements(&copied);
    let takes_them = |branch: &Group| {
        let filtered =
            Vars::of_elements(branch.elements.iter().filter(|element| element.as_filter().is_some())).mentioned;
        branch.as_select().is_none()
            && optionals::can_flatten(&vars, branch)
            && filtered.intersection(&vars.possible).is_subset(&Vars::of_group(branch).certain)
    };
    // Inside a branch, the copies must not change what its filters, OPTIONALs or `*` paths see.
    if !branches.iter().all(takes_them) || touches_empty_path(elements, &vars.possible) {
        return None;
    }
    let (own_rows, union_rows) = (cx.rows(site, &copied), cx.rows(site, &elements[index..=index]));
    if own_rows * 10.0 > union_rows && !cx.options.speculate {
        return None;
    }

    let query = cx.edit(site, |elements| {
        elements[index].for_each_group_mut(&mut |branch| drop(branch.elements.splice(0..0, copied.iter().cloned())));
        *elements = omit(elements, &part);
    });
    Advice::new(
        copied[0].origin,
        format!("{} could narrow each branch of the UNION", cx.quote(&copied)),
        "A store that evaluates each branch alone builds all its rows and joins afterwards. \
         Inside the branches, the pattern narrows each from the start.",
    )
    .with(Proposal::new(Variant::Copy, "Copy it into the branches", query).effect(Effect::Modelled))
}

#[cfg(test)]
mod tests {
    use super::RULE;
    use crate::rules::testing::{assert_quiet, findings};

    #[test]
    fn finds() {
        let queries = ["SELECT * { { ?p :mail ?c } UNION { ?p :phone ?c FILTER(?p != :a) } :ann :knows ?p }"];
        insta::assert_snapshot!(findings(&RULE, "", &queries));
    }

    #[test]
    fn leaves_near_misses_alone() {
        let queries = ["SELECT * { { ?p :mail ?c } UNION { ?p :phone ?c FILTER(!BOUND(?r)) } :ann ?r ?p }"];
        assert_quiet(&RULE, "", &queries);
    }
}
