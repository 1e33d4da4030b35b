//! Keyset paging: the items that sort after the last one of the page before.
//!
//! ORDER BY sorts any terms, but `>` fails on a missing value, an IRI, a tagged string or two types. So each sort key
//! is split into three parts on which the two agree: a rank for its kind, a value within that kind, and its text.

use super::items::{SortKey, Source};
use super::row::{Row, term_text};
use super::view::directed;
use super::{PageRequest, PagingError};
use crate::model::vocabulary::{XSD, XSD_DOUBLE};
use crate::model::{Iri, Term};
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

/// The ranks are 0 for no value, 1 for an IRI, 2 for a number, 3 for an instant, 4 for another date, and 5 for the rest.
///
/// The plainer ways to say this fail on an aggregate's result: Virtuoso takes it for always bound and aborts on LANG
/// or isNUMERIC of a string, and RDF4J's COALESCE does not catch an error in the condition of an IF.
fn split(source: &Source<'_>, key: &SortKey) -> [Part; 3] {
    let clauses = source.view.clauses;
    let xsd = |name: &str| print::term_text(clauses.query, &Term::Iri(Iri::new(&format!("{XSD}{name}"))));
    let [string, integer, double, float, date_time, date, year] =
        ["string", "integer", "double", "float", "dateTime", "date", "gYear"].map(xsd);
    let var = &key.var;
    let name = |suffix: &str| clauses.fresh(&format!("{}{suffix}", &var[1..]));
    let (text, datatype) = (format!("STR({var})"), format!("DATATYPE({var})"));

    // NaN and a time without a zone cannot be compared with every value of their type, so they sort by their text.
    let is_number = format!(r#"IF({datatype} != {string}, isNUMERIC({var}), false) && {text} != "NaN""#);
    let date_rank = format!(
        r#"IF({datatype} = {date_time}, IF(REGEX({text}, "(Z|[+-]..:..)$"), 3, 4), IF({datatype} IN ({date}, {year}), 4, 5))"#
    );
    let literal_rank = format!("COALESCE(IF({is_number}, 2, {date_rank}), 5)");
    let rank =
        format!("IF(COALESCE({text} != {text}, true), 0, IF(isBLANK({var}), 0, IF(isIRI({var}), 1, {literal_rank})))");

    let rank_var = name("Rank");
    // A floating-point number is read back from its text, which is all that the next page will know of it.
    let exact = format!("IF({datatype} IN ({double}, {float}), {double}({text}), {var})");
    // A date's text sorts rightly within its year, but that of years before 1 or after 9999 does not.
    let its_year = format!(r#"COALESCE({integer}(REPLACE({text}, "^(-?[0-9]+).*$", "$1")), 0)"#);
    let value = format!("IF({rank_var} = 2 || {rank_var} = 3, {exact}, IF({rank_var} = 4, {its_year}, 0))");
    let part = |var, expression| Part { var, expression, descending: key.descending };
    [
        part(rank_var.clone(), rank),
        part(name("Value"), value),
        part(name("Text"), format!(r#"IF({rank_var} = 0, "", {text})"#)),
    ]
}

fn after(parts: &[Part], row: &Row) -> Result<String, PagingError> {
    let mut row = row.clone();
    // Virtuoso's results round a double to six digits, but not its text.
    for key in parts.chunks_exact(3) {
        let text = row.get(&key[2].var[1..]).map(|it| it.value.clone());
        let double = row.get_mut(&key[1].var[1..]).filter(|it| it.datatype.as_deref() == Some(XSD_DOUBLE));
        if let Some((double, text)) = double.zip(text) {
            double.value = text;
        }
    }
    let mut condition = String::new();
    for part in parts.iter().rev() {
        let (var, last) = (&part.var, term_text(&row, &part.var[1..])?);
        let beyond = format!("{var} {} {last}", if part.descending { '<' } else { '>' });
        condition = if condition.is_empty() { beyond } else { format!("{beyond} || {var} = {last} && ({condition})") };
    }
    Ok(format!("FILTER({condition})"))
}
