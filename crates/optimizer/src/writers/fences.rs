//! Makes a store compute a subquery once, and keep later filters out of it.

use sparql_query::model::{Duplicates, Element, Group, GroupKey, Head, Select, VarSet};
use sparql_query::scope::{Role, Site};
use sparql_stores::steering::Once;

/// The largest that every store reads, and more rows than any has.
const NO_LIMIT: u64 = i64::MAX as u64;
const WHY_LIMIT: &str = "The LIMIT drops nothing. It makes the store compute this part once.";

pub fn fence(site: &Site, elements: &mut [Element], once: Once) {
    if site.correlated {
        return;
    }
    for (index, element) in elements.iter_mut().enumerate() {
        let columns = &site.element_vars[index].possible;
        let is_tested = site.vars_where(|at| site.elements()[at].as_filter().is_some()).mentioned.intersects(columns);
        let is_first = site.before(index).possible.is_empty() && site.role == Role::Where;
        let Some(select) = element.as_subquery_mut().filter(|select| is_porous(select)) else { continue };
        let hides_keys = is_tested && select.is_distinct();
        match once {
            Once::Limit if !is_first || hides_keys => {
                select.modifiers.limit = Some(NO_LIMIT);
                element.note = Some(WHY_LIMIT);
            }
            Once::Paired if hides_keys && group_instead(select, columns) => {
                element.note = Some("With DISTINCT in place of GROUP BY, the store would test every row.");
            }
            _ => {}
        }
    }
}

/// The same for an `OPTIONAL` that holds nothing but a subquery.
pub fn fence_body(site: &Site, group: &mut Group, once: Once) {
    let is_wanted = once == Once::Limit && site.role == Role::Optional && !site.correlated;
    if let Some(select) = group.as_select_mut().filter(|select| is_wanted && is_porous(select)) {
        select.modifiers.limit = Some(NO_LIMIT);
        group.elements[0].note = Some(WHY_LIMIT);
    }
}

/// Whether stores move bindings and filters into it.
fn is_porous(select: &Select) -> bool {
    !select.is_grouped() && !select.modifiers.is_sliced() && select.modifiers.order_by.is_empty()
}

fn group_instead(select: &mut Select, keys: &VarSet) -> bool {
    let is_plain = !select.is_star() && select.values.is_none() && select.expressions().next().is_none();
    let (Head::Select { duplicates, .. }, true) = (&mut select.head, is_plain) else { return false };
    *duplicates = Duplicates::Kept;
    select.modifiers.group_by = keys.iter().map(|key| GroupKey { expression: key.into(), alias: None }).collect();
    true
}
