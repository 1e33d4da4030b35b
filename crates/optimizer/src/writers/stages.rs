//! Closes off the first steps of a group, so that a store finishes them before it goes on.

use sparql_query::model::{Element, ElementKind, Expression, Group};
use sparql_query::scope::{Role, Site, Vars};
use sparql_stores::steering::{Once, Order, Writing};

use super::Step;
use crate::laws::parts::{can_hold_subquery, has_fragile_path, reads_only, subquery, take_filters};

#[derive(Clone, Copy)]
enum Reason {
    /// A store would leave the test to the end of the group.
    Test,
    Start,
    /// A store would look this side up for each row of the subquery that follows.
    Side,
}

pub fn write(site: &Site, steps: &[Step], writing: Writing) -> Vec<Element> {
    // In a group that is looked up for each row, a subquery would be computed without that row.
    let may_enclose = can_hold_subquery(site) && site.role == Role::Where && !has_fragile_path(site);
    let wants_subqueries = matches!(writing.order, Order::Stages | Order::Hint) && may_enclose;
    let mut written: Vec<Element> = Vec::new();
    for (position, (_, element)) in steps.iter().enumerate() {
        let binders = written.iter().filter(|element| element.as_filter().is_none());
        let (is_open, count) = (binders.clone().any(|it| it.as_subquery().is_none()), binders.count());
        let mut tests = written.iter().rev().map_while(Element::as_filter).peekable();
        let follows_subquery = tests.peek().is_some() && !is_open;
        let reason = if count == 0 || element.as_filter().is_some() || site.vars.fixed || writing.order == Order::Pragma
        {
            None
        } else if writing.once == Once::Paired
            && element.as_subquery().is_some()
            && may_enclose
            && (is_open || count > 1)
        {
            Some(Reason::Side)
        } else if follows_subquery && wants_subqueries || tests.any(is_costly) {
            Some(Reason::Test)
        } else if writing.order == Order::Stages && may_enclose && is_open && is_start(&written, element) {
            Some(Reason::Start)
        } else {
            None
        };
        if let Some(reason) = reason {
            let later = Vars::of_elements(steps[position..].iter().map(|(_, later)| later));
            written = enclose(site, written, &later, reason, wants_subqueries);
        }
        written.push(element.clone());
    }
    written
}

/// An `EXISTS` of the user's, and not one that stands for a pattern.
fn is_costly(test: &Expression) -> bool {
    let mut found = false;
    test.for_each_group(&mut |group| found |= !group.origin.is_none());
    found
}

/// Whether `written` is the first pattern, with any `VALUES` before it, and `next` another that a store could prefer.
fn is_start(written: &[Element], next: &Element) -> bool {
    let mut patterns =
        written.iter().filter(|it| it.as_filter().is_none() && !matches!(it.kind, ElementKind::Values(_)));
    let is_one = patterns.next().is_some_and(|first| first.as_subquery().is_none()) && patterns.next().is_none();
    is_one && next.is_joined()
}

fn enclose(site: &Site, mut inside: Vec<Element>, later: &Vars, reason: Reason, wants_subquery: bool) -> Vec<Element> {
    let vars = Vars::of_elements(&inside);
    // A filter stays outside if it could see more there.
    let is_settled = |test: &Expression| {
        let read = Vars::of_expression(test).mentioned;
        reads_only(site, test, &vars.certain)
            || !read.intersects(&later.possible.union(&site.outer).minus(&vars.certain))
    };
    let outside = take_filters(&mut inside, &|test| !is_settled(test));
    let needed = later.mentioned.union(&site.needed).union(&Vars::of_elements(&outside).mentioned);
    let columns = vars.possible.intersection(&needed);
    let (part, note) = match reason {
        Reason::Test if !wants_subquery || columns.is_empty() => {
            (ElementKind::Group(Group::new(inside)).into(), "The braces make the store test before it joins the rest.")
        }
        _ if columns.is_empty() => return [inside, outside].concat(),
        Reason::Test => {
            (subquery(&columns, false, inside), "The subquery makes the store test before it joins the rest.")
        }
        Reason::Start => (subquery(&columns, false, inside), "The subquery makes the store start here."),
        Reason::Side => (subquery(&columns, false, inside), "As a subquery, this side is computed once too."),
    };
    [vec![part.noted(note)], outside].concat()
}
