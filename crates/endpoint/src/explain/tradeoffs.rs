//! What a user could give up for speed, where no rewrite keeps the answer and helps.

use sparql_estimate::Context;
use sparql_query::model::{Expression, Head};

use super::blame::Blame;
use crate::diagnosis::Cause;

pub(super) fn of(cx: &Context, blame: &Blame) -> Vec<String> {
    let body = &cx.query.body;
    let is_unlimited = body.modifiers.limit.is_none() && body.head != Head::Ask;
    let can_stop_early = is_unlimited && !body.is_grouped() && body.modifiers.order_by.is_empty();
    let mut advice: Vec<String> = text_search(cx, blame).into_iter().collect();
    let own: &[&str] = match blame.cause {
        Cause::Output => &[
            "Add a LIMIT, or fetch the answer a page at a time: `sparql-advisor page` writes those queries.",
            "Select fewer columns, or count the rows on the store.",
        ],
        Cause::Sort if is_unlimited => &[
            "Leave ORDER BY out, and sort the rows where you use them.",
            "Add a LIMIT, so that the store keeps only the first rows as it sorts.",
        ],
        Cause::Sort => &["Leave ORDER BY out if any rows will do, so that the store can stop at the LIMIT."],
        Cause::Grouping if body.is_grouped() || !body.is_distinct() => &[
            "Group fewer rows: one class, period or graph at a time.",
            "If the data seldom changes, compute the aggregate once and store it.",
        ],
        Cause::Grouping => &["Leave DISTINCT out, and drop the duplicates where you use the rows."],
        Cause::Join => &["Ask for that pattern's values in a query of their own, or keep one of them with SAMPLE."],
        Cause::Path => &[
            "Give the path a constant at one end, or spell out as many steps as you need.",
            "If the data is yours, store the path's ends as triples.",
        ],
        Cause::Scan => &["Narrow the pattern with a predicate, a class or a graph."],
        Cause::PerRow => &["Narrow the rows that reach it, or leave it out and do its work where you use the rows."],
        Cause::Order | Cause::Planning => &["Split the query in two, and pass the first one's answer on with VALUES."],
        Cause::Service => &["Call the service for fewer rows, or keep a copy of what it gives."],
        Cause::None => return advice,
        Cause::Unknown => &["Explain it again with a larger budget, or with a constant in place of a variable."],
    };
    advice.extend(own.iter().map(|sentence| (*sentence).to_owned()));
    if can_stop_early && !matches!(blame.cause, Cause::Output | Cause::Planning) {
        advice.push("Add a LIMIT if some of the rows will do: the store can then stop early.".to_owned());
    }
    advice
}

/// Advice for a blamed part that searches in text.
fn text_search(cx: &Context, blame: &Blame) -> Option<String> {
    let searches = |part: &Expression| {
        ["REGEX", "CONTAINS", "STRSTARTS", "STRENDS"].iter().any(|name| part.as_call(name).is_some())
    };
    let (blamed, mut found) = (blame.origin.range(), false);
    cx.query.walk(&mut |element| {
        let is_blamed = blame.cause == Cause::Scan || blamed.contains(&element.origin.range().start);
        found |= is_blamed && element.as_filter().is_some_and(|it| it.any(&searches));
    });
    if !found || !matches!(blame.cause, Cause::Scan | Cause::PerRow) {
        return None;
    }
    let index = cx
        .engine()
        .and_then(|engine| engine.store().dialect.text_search)
        .unwrap_or("a text index, if the store has one");
    Some(format!("Look up the exact literal, or search for whole words with {index}."))
}
