//! The items query, in an order that is strict and total on every store.
//!
//! A store's own order of mixed or odd terms is not: it has ties and circles, so OFFSET repeats and loses items, and `>`
//! fails where ORDER BY does not. So each sort key is split into a rank for its kind, a value within that kind, and its
//! text. The values of one rank have one type and follow from the text, which is all that a cursor needs to keep.

use sparql_query::model::vocabulary::XSD;
use sparql_query::model::{Iri, Term};
use sparql_query::print;

use super::items::{SortKey, Source};
use super::view::{Clauses, directed};
use super::{PageRequest, PagingError, cursor};

/// The kinds of key, in order. Stored cursors hold these numbers.
const NO_VALUE: u8 = 0;
const IRI: u8 = 1;
const NUMBER: u8 = 2;
const INSTANT: u8 = 3;
const DATE: u8 = 4;
const OTHER: u8 = 5;

/// The variables that a sort key is split into.
pub(super) struct Split {
    pub rank: String,
    pub value: String,
    pub text: String,
    pub descending: bool,
}

/// The variables that tell any two items apart.
pub(super) struct Identity {
    pub text: String,
    /// Set if the items may be literals. Virtuoso and Blazegraph hold `"a"` and `"a"^^xsd:string` as two terms.
    pub form: Option<String>,
}

/// The BINDs and ORDER BY keys so far.
struct Order<'a> {
    source: &'a Source<'a>,
    clauses: Clauses<'a>,
    binds: String,
    bound: String,
    keys: String,
}

pub(super) fn by_offset(source: &Source<'_>, request: &PageRequest) -> String {
    let mut order = Order::new(source);
    for key in &source.keys {
        if key.is_plain {
            order.keys += &directed(&key.var, key.descending);
        } else {
            order.split(key);
        }
    }
    if source.may_be_literal {
        order.identify();
    } else {
        order.keys += &directed(&source.item, source.descending);
    }
    let columns: String = source.keys.iter().map(|key| format!("{} ", key.var)).collect();
    let offset = if request.offset > 0 { format!("OFFSET {}", request.offset) } else { String::new() };
    format!("{} LIMIT {} {offset}", order.query(&columns, ""), request.size)
}

pub(super) fn by_keyset(source: &Source<'_>, request: &PageRequest) -> Result<String, PagingError> {
    let mut order = Order::new(source);
    let mut splits = Vec::new();
    for key in &source.keys {
        // A cursor without these parts is from a walk by the items' text, which must go on in that order.
        let rank = order.clauses.fresh(&format!("{}Rank", &key.var[1..]));
        if key.is_item && request.after.as_ref().is_some_and(|row| !row.contains_key(&rank[1..])) {
            continue;
        }
        splits.push(order.split(key));
    }
    let identity = order.identify();
    let filter = match &request.after {
        Some(row) => cursor::filter(source, &splits, &identity, row)?,
        None => String::new(),
    };
    Ok(format!("{} LIMIT {}", order.query(&order.bound, &filter), request.size))
}

impl<'a> Order<'a> {
    fn new(source: &'a Source<'a>) -> Self {
        Self { source, clauses: source.view.clauses, binds: String::new(), bound: String::new(), keys: String::new() }
    }

    /// Binds a new variable, sorts by it, and returns it.
    fn sort_by(&mut self, name: &str, expression: &str, descending: bool) -> String {
        let var = self.clauses.fresh(name);
        self.binds += &format!("BIND({expression} AS {var})\n");
        self.bound += &format!("{var} ");
        self.keys += &directed(&var, descending);
        var
    }

    fn split(&mut self, key: &SortKey) -> Split {
        let (var, name, descending) = (&key.var, &key.var[1..], key.descending);
        let text = format!("STR({var})");
        let rank = self.sort_by(&format!("{name}Rank"), &rank_of(self.clauses, var), descending);
        let value = [DATE, INSTANT, NUMBER].into_iter().fold("0".to_owned(), |otherwise, kind| {
            format!("IF({rank} = {kind}, {}, {otherwise})", value_of(self.clauses, kind, &text))
        });
        let value = self.sort_by(&format!("{name}Value"), &value, descending);
        let text = self.sort_by(&format!("{name}Text"), &format!(r#"IF({rank} = {NO_VALUE}, "", {text})"#), descending);
        Split { rank, value, text, descending }
    }

    fn identify(&mut self) -> Identity {
        let Source { item, descending, may_be_literal, .. } = self.source;
        let as_resource = format!(r#"COALESCE(STR({item}), "")"#);
        if !may_be_literal {
            return Identity { text: self.sort_by("itemText", &as_resource, *descending), form: None };
        }
        let as_literal = format!(r#"CONCAT(STR({item}), " ", LANG({item}), " ", COALESCE(STR(DATATYPE({item})), ""))"#);
        let text = format!("IF(isLITERAL({item}), {as_literal}, {as_resource})");
        // Without CONCAT, Virtuoso takes no string for the same term as its own text.
        let form = format!(r#"IF(sameTerm({item}, CONCAT({as_resource}, "")), 0, 1)"#);
        Identity {
            text: self.sort_by("itemText", &text, *descending),
            form: Some(self.sort_by("itemForm", &form, *descending)),
        }
    }

    /// All but LIMIT and OFFSET. `columns` follow the item.
    fn query(&self, columns: &str, filter: &str) -> String {
        let Self { source, clauses, binds, keys, .. } = self;
        let (prologue, before_pattern) = (clauses.prologue(), clauses.dataset_and_where());
        if binds.is_empty() {
            return format!("{prologue}{} ORDER BY {keys}", source.distinct_items(before_pattern));
        }
        let (item, items) = (&source.item, source.distinct_items("WHERE"));
        format!(
            "{prologue}SELECT {item} {columns}{before_pattern} {{ {{ {items} }}\n{binds}{filter} }} ORDER BY {keys}"
        )
    }
}

fn xsd(clauses: Clauses<'_>, name: &str) -> String {
    print::term_text(clauses.query, &Term::Iri(Iri::new(&format!("{XSD}{name}"))))
}

/// The plainer ways to say this fail on an aggregate's result: Virtuoso takes it for always bound and aborts on LANG
/// or isNUMERIC of a string, and RDF4J's COALESCE does not catch an error in the condition of an IF.
fn rank_of(clauses: Clauses<'_>, var: &str) -> String {
    let [string, date_time, date, year] = ["string", "dateTime", "date", "gYear"].map(|name| xsd(clauses, name));
    let (text, datatype) = (format!("STR({var})"), format!("DATATYPE({var})"));
    // NaN, a time without a zone and 30 February cannot be compared with every value of their type.
    let is_number = format!(r#"IF({datatype} != {string}, isNUMERIC({var}), false) && {text} != "NaN""#);
    let has_zone = format!(r#"REGEX({text}, "(Z|[+-]..:..)$")"#);
    let is_valid = format!("COALESCE(YEAR({date_time}({text})) < 100000, false)");
    let time_rank = format!("IF({has_zone}, IF({is_valid}, {INSTANT}, {DATE}), {DATE})");
    let other_rank =
        format!("IF({datatype} = {date_time}, {time_rank}, IF({datatype} IN ({date}, {year}), {DATE}, {OTHER}))");
    let literal_rank = format!("COALESCE(IF({is_number}, {NUMBER}, {other_rank}), {OTHER})");
    let term_rank = format!("IF(isBLANK({var}), {NO_VALUE}, IF(isIRI({var}), {IRI}, {literal_rank}))");
    format!("IF(COALESCE({text} != {text}, true), {NO_VALUE}, {term_rank})")
}

/// The value of a cursor's key: what `value_of` gives, but with no cast that fails, on which Virtuoso aborts when it is
/// of a constant. Its booleans are numbers.
pub(super) fn value_in_cursor(clauses: Clauses<'_>, rank: u8, text: &str) -> String {
    let has_year = text.strip_prefix('-').unwrap_or(text).starts_with(|c: char| c.is_ascii_digit());
    match rank {
        NUMBER if matches!(text, "true" | "false") => "1e308".to_owned(),
        DATE if !has_year => "0e0".to_owned(),
        _ => value_of(clauses, rank, &print::string_text(text)),
    }
}

/// The value of a key of this rank, from an expression for its text.
fn value_of(clauses: Clauses<'_>, rank: u8, text: &str) -> String {
    // Adding zero spells equal doubles alike, -0 too, since ORDER BY may tell apart what `=` does not.
    let double = |text: &str| format!("{}({text}) + 0e0", xsd(clauses, "double"));
    match rank {
        // All as doubles: two integers can equal one double but not each other, which would make a circle. Some
        // stores cannot read back their own text for infinity.
        NUMBER => format!(r#"COALESCE({}, IF(STRSTARTS({text}, "-"), -1e308, 1e308))"#, double(text)),
        INSTANT => format!("{}({text})", xsd(clauses, "dateTime")),
        // A date's text sorts rightly within its year, but that of years before 1 or after 9999 does not.
        DATE => format!("COALESCE({}, 0e0)", double(&format!(r#"REPLACE({text}, "^(-?[0-9]+).*$", "$1")"#))),
        _ => "0".to_owned(),
    }
}
