//! Paged views, after section 6 of Loizou, Angles and Groth, "On the formulation of performant SPARQL queries" (2015),
//! and the builder of views with the fewest OPTIONALs, after Algorithm 1 of its preprint.
//!
//! A page takes two queries: one for its items in order, and one for their details. Both are put together from
//! stretches of the user's text, and then formatted.

mod builder;
mod cursor;
mod details;
mod items;
mod order;
mod row;
mod starter;
mod view;

use serde::{Deserialize, Serialize};
use sparql_query::Options;
use sparql_query::lower::{self, LimitError};
use sparql_query::model::Query;
use view::View;

pub use builder::{BuildRequest, BuiltQuery, build_query};
pub use row::{ResultTerm, Row};
#[derive(Clone, Debug, Deserialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase", default)]
pub struct PageRequest {
    /// The variable whose values are the items, without `?`.
    pub item: String,
    /// Items on a page. Default: 25.
    #[cfg_attr(feature = "typescript", ts(as = "Option<_>", optional))]
    pub size: u32,
    /// Items to skip.
    #[cfg_attr(feature = "typescript", ts(as = "Option<_>", optional))]
    pub offset: u32,
    /// Page by sort keys instead of OFFSET.
    #[cfg_attr(feature = "typescript", ts(as = "Option<_>", optional))]
    pub keyset: bool,
    /// With `keyset`: the `next` of the page before.
    pub after: Option<Row>,
    /// The answer to `itemsQuery`. With it, the result has `detailsQuery`.
    pub rows: Option<Vec<Row>>,
    /// The form of the details query; by default that of the query.
    pub details: Option<DetailsForm>,
    /// The page's IRI, to get its items as an RDF list.
    pub list: Option<String>,
}

impl Default for PageRequest {
    fn default() -> Self {
        Self {
            item: String::new(),
            size: 25,
            offset: 0,
            keyset: false,
            after: None,
            rows: None,
            details: None,
            list: None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
#[serde(rename_all = "lowercase")]
pub enum DetailsForm {
    Select,
    Construct,
}

#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct Page {
    /// Selects the page's distinct items, in order.
    pub items_query: String,
    /// Counts the items of all pages.
    pub count_query: String,
    /// The original query for the items in `rows`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub details_query: Option<String>,
    /// N-Triples.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub list: Option<String>,
    /// The last of `rows` if the page is full: the `after` of the next page.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub next: Option<Row>,
    pub notes: Vec<String>,
}

/// Why a view cannot be paged or built, as a sentence for the user.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum PagingError {
    #[error(transparent)]
    Limit(#[from] LimitError),
    #[error("{0}")]
    Refused(String),
}

fn refuse<T>(reason: impl Into<String>) -> Result<T, PagingError> {
    Err(PagingError::Refused(reason.into()))
}

/// The queries for one page of a view.
pub fn page(text: &str, request: &PageRequest, options: &Options) -> Result<Page, PagingError> {
    let keyset = request.keyset || request.after.is_some();
    if request.size == 0 {
        return refuse("A page needs a size of at least 1");
    }
    if keyset && request.offset > 0 {
        return refuse("Keyset paging takes `after`, not an offset");
    }
    let query = read_valid(text, options, "The query")?;
    let view = View::new(text, &query, &request.item)?;
    let mut notes = Vec::new();
    if query.body.modifiers.is_sliced() {
        notes.push("The query's own LIMIT and OFFSET are replaced by those of the page.".into());
    }
    let source = items::Source::new(&view, &mut notes)?;
    let items_query = if keyset { order::by_keyset(&source, request)? } else { order::by_offset(&source, request) };
    let mut page = Page {
        items_query: finish(&items_query, options)?,
        count_query: finish(&source.count(), options)?,
        details_query: None,
        list: None,
        next: None,
        notes,
    };
    if let Some(rows) = &request.rows {
        let items = rows.iter().map(|row| row::term_text(row, view.item_name())).collect::<Result<Vec<_>, _>>()?;
        page.details_query = Some(finish(&details::query(&view, &items, request.details, &mut page.notes)?, options)?);
        page.list = request.list.as_deref().map(|iri| details::rdf_list(iri, &items)).transpose()?;
        page.next = cursor::next(&view, request, rows, &mut page.notes);
    }
    Ok(page)
}

fn read_valid(text: &str, options: &Options, what: &str) -> Result<Query, PagingError> {
    let lowered = lower::read(text, options)?;
    if lowered.is_update {
        return refuse(format!("{what} is an update, and only a query has rows to page."));
    }
    if let Some(placeholder) = lowered.template.first_unfilled() {
        return refuse(format!("{what} has the placeholder `{}`. Fill it in first.", &text[placeholder.range.clone()]));
    }
    match (lowered.errors.first(), lowered.query) {
        (None, Some(query)) => Ok(query),
        (error, _) => refuse(format!("{what} has an error: {}", error.map_or("", |it| &it.message))),
    }
}

/// Checks and formats a query that was put together here.
fn finish(text: &str, options: &Options) -> Result<String, PagingError> {
    read_valid(text, options, "The query that would result")?;
    sparql_syntax::format(text).or_else(|error| refuse(error.to_string()))
}
