//! Keyset paging's cursor: the last row of a page, and the filter for the items that sort after it.

use sparql_query::print::string_text;

use super::items::Source;
use super::order::{Identity, Split, value_in_cursor};
use super::row::{ResultTerm, Row, term_in, term_text};
use super::view::View;
use super::{PageRequest, PagingError, refuse};

/// A cursor's field for the item that differs from its own only in base direction, once that has been on a page too.
/// SPARQL 1.1 has no function that tells the two apart, so they tie.
const TWIN: &str = "itemTwin";

/// The cursor for the page after these rows, if they fill theirs.
pub(super) fn next(view: &View<'_>, request: &PageRequest, rows: &[Row], notes: &mut Vec<String>) -> Option<Row> {
    if rows.len() < request.size as usize {
        return None;
    }
    let mut last = rows.last()?.clone();
    // A loop over the pages would never end.
    if request.after.as_ref().is_some_and(|after| last.iter().all(|(name, term)| after.get(name) == Some(term))) {
        notes.push("The rows end with the row in `after`, so the next page would be this one again.".into());
        return None;
    }
    let item = last.get(view.item_name())?;
    let mut seen = rows.iter().chain(&request.after).filter_map(|row| row.get(view.item_name()));
    if let Some(twin) = seen.find(|other| are_twins(item, other)) {
        last.insert(view.clauses.fresh(TWIN)[1..].to_owned(), twin.clone());
    }
    Some(last)
}

fn are_twins(a: &ResultTerm, b: &ResultTerm) -> bool {
    let directions = a.direction.as_ref().zip(b.direction.as_ref());
    a.value == b.value && a.language == b.language && directions.is_some_and(|(a, b)| a != b)
}

pub(super) fn filter(
    source: &Source<'_>,
    splits: &[Split],
    identity: &Identity,
    cursor: &Row,
) -> Result<String, PagingError> {
    let clauses = source.view.clauses;
    let text_of = |var: &str| term_in(cursor, &var[1..]).map(|term| term.value.as_str());
    let number_of = |var: &str| match term_in(cursor, &var[1..])?.value.parse::<u8>() {
        Ok(number) => Ok(number),
        Err(_) => refuse(format!("`after` has a wrong value for {var}: give the `next` of the page before")),
    };
    // Each variable of the order, with its value in the cursor and whether it descends.
    let mut bounds: Vec<(&str, String, bool)> = Vec::new();
    for split in splits {
        let (rank, text) = (number_of(&split.rank)?, text_of(&split.text)?);
        bounds.push((&split.rank, rank.to_string(), split.descending));
        // Computed again, because results need not spell a value exactly: Virtuoso's round a double to six digits.
        bounds.push((&split.value, value_in_cursor(clauses, rank, text), split.descending));
        bounds.push((&split.text, string_text(text), split.descending));
    }
    bounds.push((&identity.text, string_text(text_of(&identity.text)?), source.descending));
    // Cursors from version 0.1.0 have no form.
    if let Some(form) = identity.form.as_ref().filter(|form| cursor.contains_key(&form[1..])) {
        bounds.push((form, number_of(form)?.to_string(), source.descending));
    }

    let item = source.view.item_name();
    let has_direction = cursor.get(item).is_some_and(|term| term.direction.is_some());
    let mut condition = String::new();
    if has_direction && !cursor.contains_key(&clauses.fresh(TWIN)[1..]) {
        condition = format!("!sameTerm({}, {})", source.item, term_text(cursor, item)?);
    }
    for (var, last, descending) in bounds.into_iter().rev() {
        let beyond = format!("{var} {} {last}", if descending { '<' } else { '>' });
        condition = if condition.is_empty() { beyond } else { format!("{beyond} || {var} = {last} && ({condition})") };
    }
    Ok(format!("FILTER({condition})"))
}
