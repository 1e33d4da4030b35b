//! Steers a store that plans by the shape of patterns, with `EXISTS`.

use sparql_query::model::{Element, ElementKind, ExpressionKind, Group, Variables};
use sparql_query::scope::Site;

use super::Step;
use crate::laws::exists;
use crate::laws::parts::is_plain_triple;

/// Writes each pattern that only tests a bound value against a constant as an `EXISTS`.
pub fn write(site: &Site, steps: &mut [Step]) {
    let mut note = Some("As a test, this pattern cannot be where the store starts.");
    for (index, element) in steps {
        let vars = &site.element_vars[*index].certain;
        if is_plain_triple(element) && vars.len() == 1 && vars.is_subset(&site.before(*index).certain) {
            *element = Element { note: note.take(), ..exists::filter(false, Group::new(vec![element.clone()])) };
        }
    }
}

/// Writes each `EXISTS` of several triples as a chain of single ones.
pub fn chain(site: &Site, elements: &mut [Element], variables: &mut Variables) {
    for element in elements {
        if let ElementKind::Filter(condition) = &mut element.kind
            && let ExpressionKind::Exists { group, .. } = &mut condition.kind
            && let Some(chained) = exists::chained(&group.elements, &site.vars.certain.union(&site.injected), variables)
        {
            *group = chained;
            element.note = Some("One EXISTS for each triple makes the store use its indexes.");
        }
    }
}
