//! Whether a variable only holds a few values for each row that enters an `OPTIONAL`, so that testing it is no scan.

use super::prelude::*;

/// How many links lead from the rows outside to the variable, following each from its subject to its object.
fn distance(site: &Site, var: Var) -> Option<usize> {
    let mut reached = Some(site.outer.clone()).filter(|_| site.role == Role::Optional)?;
    (1..=site.elements().len()).find(|_| {
        let from_reached = |triple: &&Triple| triple.subject.as_var().is_some_and(|it| reached.contains(it));
        let next: VarSet = site.group.triples().filter(from_reached).filter_map(|it| it.object.as_var()).collect();
        reached.add(&next);
        next.contains(var)
    })
}

/// Whether it is a direct value of what the rows outside have bound.
pub fn is_own_value(site: &Site, var: Var) -> bool {
    distance(site, var) == Some(1)
}

/// Without statistics, which could show that a chain of links fans out, its end counts as a detail.
pub fn is_detail(cx: &Context, site: &Site, var: Var) -> bool {
    cx.dataset.is_none() && distance(site, var).is_some()
}
