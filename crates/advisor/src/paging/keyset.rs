//! Keyset paging: the items that sort after the last one of the page before.
//!
//! ORDER BY sorts any terms, but `>` fails on a missing value, an IRI, a tagged string or two types. So each sort key
//! is split into three parts on which the two agree: a rank for its kind, a value within that kind, and its text.

use super::items::{SortKey, Source};
use super::row::{Row, term_text};
use super::view::directed;
use super::{PageRequest, PagingError};
use crate::model::Iri;
use crate::model::vocabulary::XSD;
use crate::print;

struct Part {
    var: String,
    expression: String,
    descending: bool,
}

pub(super) fn query(source: &Source<'_>, request: &PageRequest) -> Result<String, PagingError> {
    let clauses = source.view.clauses;
    let item = &source.item;
    let mut parts: Vec<Part> = source.keys.iter().flat_map(|key| split(source, key)).collect();
    parts.push(Part {
        var: clauses.fresh("itemText"),
        expression: format!(
            r#"IF(isLITERAL({item}), CONCAT(STR({item}), " ", LANG({item}), " ", COALESCE(STR(DATATYPE({item})), "")), COALESCE(STR({item}), ""))"#
        ),
        descending: source.descending,
    });
    let columns: String = parts.iter().map(|part| format!("{} ", part.var)).collect();
    let binds: String = parts.iter().map(|part| format!("BIND({} AS {})\n", part.expression, part.var)).collect();
    let filter = request.after.as_ref().map(|row| after(&parts, row)).transpose()?.unwrap_or_default();
    let order: String = parts.iter().map(|part| directed(&part.var, part.descending)).collect();
    Ok(format!(
        "{}SELECT {item} {columns}{} {{ {{ {} }}\n{binds}{filter} }} ORDER BY {order}LIMIT {}",
        clauses.prologue(),
        clauses.dataset_and_where(),
        source.distinct_items("WHERE"),
        request.size
    ))
}

/// The ranks are 0 for no value, 1 for an IRI, 2 for a number, 3 for an instant and 4 for any other literal.
fn split(source: &Source<'_>, key: &SortKey) -> [Part; 3] {
    let clauses = source.view.clauses;
    let xsd = |name: &str| print::term_text(clauses.query, &crate::model::Term::Iri(Iri::new(&format!("{XSD}{name}"))));
    let (date_time, date, year) = (xsd("dateTime"), xsd("date"), xsd("gYear"));
    let var = &key.var;
    let part = |suffix: &str, expression| Part {
        var: clauses.fresh(&format!("{}{suffix}", &var[1..])),
        expression,
        descending: key.descending,
    };
    // NaN and a time without a zone cannot be compared with every value of their type, so they sort as text.
    let is_instant = format!(r#"COALESCE(IF(DATATYPE({var}) = {date_time}, TZ({var}) != "", false), false)"#);
    let literal_rank = format!(r#"IF(isNUMERIC({var}) && STR({var}) != "NaN", 2, IF({is_instant}, 3, 4))"#);
    let rank = part("Rank", format!("IF(!BOUND({var}) || isBLANK({var}), 0, IF(isIRI({var}), 1, {literal_rank}))"));
    // The text of a date sorts rightly within its year, but that of years before 1 or after 9999 does not.
    let its_year = format!(r#"{}(REPLACE(STR({var}), "^(-?[0-9]+).*$", "$1"))"#, xsd("integer"));
    let its_year = format!("COALESCE(IF(DATATYPE({var}) IN ({date_time}, {date}, {year}), {its_year}, 0), 0)");
    let value = part("Value", format!("IF({0} = 2 || {0} = 3, {var}, {its_year})", rank.var));
    let text = part("Text", format!(r#"IF({} = 0, "", STR({var}))"#, rank.var));
    [rank, value, text]
}

fn after(parts: &[Part], row: &Row) -> Result<String, PagingError> {
    let mut condition = String::new();
    for part in parts.iter().rev() {
        let (var, last) = (&part.var, term_text(row, &part.var[1..])?);
        let beyond = format!("{var} {} {last}", if part.descending { '<' } else { '>' });
        condition = if condition.is_empty() { beyond } else { format!("{beyond} || {var} = {last} && ({condition})") };
    }
    Ok(format!("FILTER({condition})"))
}
