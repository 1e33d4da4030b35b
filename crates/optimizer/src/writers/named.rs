//! Blazegraph's named subqueries, and its hint to keep the order.

use std::rc::Rc;

use sparql_estimate::Context;
use sparql_query::model::{
    Element, ElementKind, Group, Hint, HintScope, Include, Iri, Literal, NamedSubquery, Origin, Prefix, Query, Term,
};
use sparql_query::scope::Vars;
use sparql_stores::lookup;

use super::{KEEPS_ORDER, is_open};
use crate::laws::parts::with_room;

/// Makes a named subquery of each subquery that stands beside something else.
pub fn name_subqueries(cx: &Context, query: &mut Query) {
    // The author has chosen what to name.
    if !query.named_subqueries.is_empty() || !cx.sites.iter().all(is_open) {
        return;
    }
    let mut pattern = std::mem::take(&mut query.body.pattern);
    name_within(&mut pattern, query);
    query.body.pattern = pattern;
    let mut note = Some("A named subquery is computed once, before the rest.");
    query.body.pattern.walk_mut(&mut |element| {
        if matches!(element.kind, ElementKind::Include(_)) {
            element.note = note.take();
        }
    });
}

fn name_within(group: &mut Group, query: &mut Query) {
    for element in &mut group.elements {
        let is_subquery = element.as_subquery().is_some() && !Vars::of_element(element).fixed;
        match &mut element.kind {
            ElementKind::Group(inner) if is_subquery => {
                name_within(inner, query);
                *element = named(std::mem::take(inner), query);
            }
            ElementKind::Optional(inner) if inner.as_select().is_some() && !Vars::of_group(inner).fixed => {
                name_within(inner, query);
                let body = Group::new(std::mem::take(&mut inner.elements));
                inner.elements.push(named(body, query));
            }
            ElementKind::Select(select) => name_within(&mut select.pattern, query),
            ElementKind::Group(inner) | ElementKind::Optional(inner) | ElementKind::Minus(inner) => {
                name_within(inner, query);
            }
            ElementKind::Union(branches) => branches.iter_mut().for_each(|branch| name_within(branch, query)),
            // Within GRAPH, EXISTS or LATERAL, a subquery sees another graph or other values than a named one.
            _ => {}
        }
    }
}

/// Adds the group to the named subqueries, under the name of its first column, and gives its `INCLUDE`.
fn named(group: Group, query: &mut Query) -> Element {
    let first = group.as_select().and_then(|select| select.columns().first());
    let stem = first
        .map(|column| query.variables.name(column.var))
        .filter(|name| name.starts_with(|c: char| c.is_ascii_alphabetic()));
    let stem = stem.filter(|name| name.is_ascii()).unwrap_or("part");
    let names = (1..).map(|number| if number == 1 { stem.to_owned() } else { format!("{stem}{number}") });
    let mut free = names.filter(|name| query.named_subqueries.iter().all(|named| *named.name != **name));
    let name: Rc<str> = free.next().unwrap_or_default().into();
    query.named_subqueries.push(NamedSubquery { name: name.clone(), group, origin: Origin::NONE });
    ElementKind::Include(Include { name, target: None }).into()
}

pub fn keep_order(cx: &Context, query: &mut Query) {
    let Some(hints) = lookup::hints(cx.engine()).filter(|_| cx.sites.iter().all(is_open)) else { return };
    let ((prefix, namespace), (name, value)) = (hints.prefix, hints.keep_order);
    if query.prefixes.iter().all(|known| &*known.name != prefix) {
        query.prefixes.push(Prefix { name: prefix.into(), namespace: namespace.into(), origin: Origin::NONE });
    }
    let iri = |local: &str| Iri::new(&format!("{namespace}{local}"));
    let settings = vec![(iri(name), Term::Literal(Literal::string(value)))];
    let hint = Hint { scope: HintScope::Query, subject: iri("Query"), settings, keeps_order: true };
    let elements = &mut query.body.pattern.elements;
    *elements = with_room(std::mem::take(elements));
    elements.insert(0, Element::from(ElementKind::Hint(hint)).noted(KEEPS_ORDER));
}
