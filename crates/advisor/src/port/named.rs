//! Blazegraph's named subqueries become ordinary ones.

use sparql_query::model::{ElementKind, ExpressionKind, Group, NamedSubquery, Select};
use sparql_query::scope::Vars;
use sparql_stores::dialect::Extension;

use super::work::{Weight, Work};

/// Subqueries that include each other twice over double at each level.
const MOST_PATTERNS: usize = 20_000;

pub fn inline(work: &mut Work) {
    let is_accepted = work.to.store.is_some_and(|it| it.store().dialect.extensions.contains(&Extension::NamedSubquery));
    let Some(first) = work.query.named_subqueries.first().filter(|_| !is_accepted) else { return };
    let message = format!("{} has no named subqueries of this form", work.target());
    work.note(Weight::Change, first.origin, message, "Each is written out in the place of its INCLUDE.");

    let (mut body, mut uses, mut room) = (work.query.body.clone(), Vec::new(), MOST_PATTERNS);
    body.for_each_group_mut(&mut |group| {
        // The walk goes on into what has been put in, and so reaches the INCLUDEs there.
        group.walk_mut(&mut |element| {
            let ElementKind::Include(include) = &element.kind else { return };
            let included = include.target.as_ref().map(|target| &target.group);
            included.into_iter().for_each(|group| group.walk(&mut |_| room = room.saturating_sub(1)));
            let Some(group) = included.filter(|_| room > 0).cloned() else {
                let explanation =
                    "It includes itself, two subqueries have its name, or the query would grow too large.";
                let message = format!("%{} cannot be written out", include.name);
                return work.note(Weight::Problem, element.origin, message, explanation);
            };
            uses.push(include.name.clone());
            element.kind = ElementKind::Group(group);
        });
    });
    work.query.body = body;
    for named in std::mem::take(&mut work.query.named_subqueries) {
        if uses.iter().filter(|name| **name == named.name).count() > 1 {
            heed_repetition(work, &named);
        }
    }
}

/// A named subquery runs once, and its copies each by themselves.
fn heed_repetition(work: &mut Work, named: &NamedSubquery) {
    if is_random(&named.group) {
        let message = format!("%{} makes random values, and is included more than once", named.name);
        work.note(Weight::Problem, named.origin, message, "Each copy of it would make other values.");
    } else if chooses(&named.group) {
        let message = format!("%{} chooses among rows, and is included more than once", named.name);
        let explanation = "Under LIMIT, SAMPLE or GROUP_CONCAT each copy may choose otherwise. An ORDER BY without ties, \
                           or MIN for SAMPLE, makes them agree.";
        work.note(Weight::Caution, named.origin, message, explanation);
    }
}

fn is_random(group: &Group) -> bool {
    let mut found = false;
    group.walk(&mut |element| match &element.kind {
        ElementKind::Filter(expression) | ElementKind::Bind { expression, .. } => {
            found |= Vars::of_expression(expression).fixed && !expression.has_exists();
        }
        ElementKind::Select(select) => found |= Vars::outside_pattern(select).fixed,
        _ => {}
    });
    found
}

fn chooses(group: &Group) -> bool {
    let picks = |select: &Select| {
        select.expressions().any(|expression| {
            expression.any(&|part| match &part.kind {
                ExpressionKind::Aggregate(it) => matches!(it.function.built_in(), Some("SAMPLE" | "GROUP_CONCAT")),
                _ => false,
            })
        })
    };
    let mut found = false;
    group.walk(&mut |element| {
        found |= matches!(&element.kind, ElementKind::Select(select) if select.modifiers.is_sliced() || picks(select));
    });
    found
}
