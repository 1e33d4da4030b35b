//! Says a plan to a store, so that its own optimiser does not undo it.
//!
//! Each writer keeps the answers of any query, whether or not it came from the planner.

mod checks;
mod fences;
mod lateral;
mod named;
mod pushed;
mod stages;

use sparql_estimate::Context;
use sparql_query::model::{Element, Group, Origin, Pragma, Query};
use sparql_query::scope::Site;
use sparql_stores::steering::{Once, Order, Writing};

/// The context's query in this writing. It may be unchanged.
pub fn write(cx: &Context, writing: Writing) -> Query {
    let (mut query, steering) = (cx.query.clone(), cx.steering());
    if writing == Writing::PLAIN && !steering.needs_chained_exists {
        return query;
    }
    let mut variables = query.variables.clone();
    // From the inside out. A writer keeps each element in its place until the group is rewritten as a whole.
    query.walk_groups_mut(&mut |group: &mut Group| {
        let Some(site) = cx.site(group.id).filter(|site| is_open(site)) else { return };
        if group.as_select().is_some() {
            return fences::fence_body(site, group, writing.once);
        }
        if writing.order != Order::Lateral && steering.needs_chained_exists {
            checks::chain(site, &mut group.elements, &mut variables);
        }
        if writing == Writing::PLAIN {
            return;
        }
        if writing.order == Order::Pushed {
            group.elements = pushed::write(cx, site, std::mem::take(&mut group.elements));
            return;
        }
        fences::fence(site, &mut group.elements, writing.once);
        let mut steps: Vec<Step> = std::mem::take(&mut group.elements).into_iter().enumerate().collect();
        match writing.order {
            Order::Tests => checks::write(site, &mut steps),
            Order::Lateral => steps = lateral::write(site, steps),
            _ => {}
        }
        group.elements = stages::write(site, &steps, writing);
    });
    query.variables = variables;
    if writing.once == Once::Named {
        named::name_subqueries(cx, &mut query);
    }
    match writing.order {
        Order::Lateral => lateral::explain(&mut query),
        Order::Hint => named::keep_order(cx, &mut query),
        Order::Pragma => {
            let is_new = |(name, _): &(&str, &str)| query.pragmas.iter().all(|pragma| &*pragma.name != *name);
            let pragma = steering.order_pragma.filter(is_new).map(|(name, value)| Pragma {
                name: name.into(),
                value: value.into(),
                origin: Origin::NONE,
                note: Some(KEEPS_ORDER),
            });
            query.pragmas.extend(pragma);
        }
        _ => {}
    }
    query
}

const KEEPS_ORDER: &str = "Join in the order of the text.";

/// An element as it will be written, with the index in its site of the last element that it stands for.
type Step = (usize, Element);

/// Whether the group may be rewritten. One that has hints is the author's to steer.
fn is_open(site: &Site) -> bool {
    let is_hinted = site.is_ordered || site.elements().iter().any(|element| element.as_hint().is_some());
    !(site.frozen || site.has_no_columns || is_hinted || site.service.is_some())
}
