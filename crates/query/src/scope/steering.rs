//! What an `INCLUDE` binds, and what a hint is about.

use std::mem::{Discriminant, discriminant};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Site, Vars};
use crate::model::{Element, ElementKind, Group, HintScope, Included, NodeId, Query};

/// Those who follow an `INCLUDE` recurse once for each named subquery.
const MOST_NAMED_SUBQUERIES: usize = 32;

/// Points each `INCLUDE` at its named subquery as that now is.
pub fn link_includes(query: &mut Query) {
    let names: Vec<Rc<str>> = query.named_subqueries.iter().map(|named| named.name.clone()).collect();
    if !(1..=MOST_NAMED_SUBQUERIES).contains(&names.len()) {
        return;
    }
    let mut targets = Targets::default();
    // One may include another that is defined after it, so each round links at least one more.
    for _ in &names {
        for named in &mut query.named_subqueries {
            let is_unique = names.iter().filter(|name| **name == named.name).count() == 1;
            if is_unique && !targets.contains_key(&named.name) && link(&mut named.group, &targets) {
                let Vars { certain, possible, .. } = Vars::of_group(&named.group);
                targets.insert(named.name.clone(), Rc::new(Included { group: named.group.clone(), certain, possible }));
            }
        }
    }
    query.body.for_each_group_mut(&mut |group| {
        link(group, &targets);
    });
}

type Targets = FxHashMap<Rc<str>, Rc<Included>>;

/// Returns whether every `INCLUDE` in the group has a target.
fn link(group: &mut Group, targets: &Targets) -> bool {
    let mut is_whole = true;
    group.walk_mut(&mut |element| {
        if let ElementKind::Include(include) = &mut element.kind {
            include.target = targets.get(&include.name).cloned();
            is_whole &= include.target.is_some();
        }
    });
    is_whole
}

#[derive(PartialEq)]
enum Steered {
    Query,
    Node(NodeId),
    /// The element just before the hint, and the last one that is no filter. Either may be the one that it means.
    Prior([Option<(NodeId, Discriminant<ElementKind>)>; 2]),
}

struct Placed {
    hint: NodeId,
    group: NodeId,
    steered: Steered,
}

fn hints(sites: &[Site]) -> Vec<Placed> {
    let mut found = Vec::new();
    for site in sites {
        for (index, element) in site.elements().iter().enumerate() {
            let Some(hint) = element.as_hint() else { continue };
            let earlier = || site.elements()[..index].iter().rev().filter(|other| other.as_hint().is_none());
            let name = |prior: &Element| (prior.id, discriminant(&prior.kind));
            let steered = match hint.scope {
                HintScope::Query => Steered::Query,
                HintScope::SubQuery => Steered::Node(site.select.id),
                HintScope::Group | HintScope::GroupAndSubGroups => Steered::Node(site.group.id),
                HintScope::Prior => {
                    let pattern = earlier().find(|other| other.as_filter().is_none());
                    Steered::Prior([earlier().next().map(name), pattern.map(name)])
                }
            };
            found.push(Placed { hint: element.id, group: site.group.id, steered });
        }
    }
    found
}

/// Whether each hint still steers what it did, or went with the whole group that it was about.
pub fn keeps_hints(before: &[Site], after: &[Site]) -> bool {
    let now = hints(after);
    hints(before).iter().all(|old| {
        let mut copies = now.iter().filter(|new| new.hint == old.hint).peekable();
        if copies.peek().is_none() {
            return old.steered != Steered::Query && after.iter().all(|site| site.group.id != old.group);
        }
        copies.all(|new| new.steered == old.steered)
    })
}
