//! An update request as read queries, one for each operation that has a pattern.
//!
//! Two patterns make the same change if they give the same rows for the variables of the templates. So an operation is
//! read as the `SELECT` of those variables, all that works on queries works on that, and a rewritten pattern is put
//! back. The [`Frame`] says which rewrites fit.

mod hand_back;
mod reading;

pub use hand_back::apply;
pub use reading::Reading;

use crate::Options;
use crate::frame::{Changed, Frame};
use crate::lower::{self, LimitError};

/// Each query repeats the prologue, and each of its rewrites the whole request.
const MOST_OPERATIONS: usize = 100;
const MOST_BYTES: usize = 8_000_000;

pub struct Update<'a> {
    /// In the order of the text. None if the request has an error.
    pub readings: Vec<Reading<'a>>,
    /// How many more operations have a pattern, in a request that is too long to read them all.
    pub unread: usize,
}

/// `infers` says that the store may derive triples, so that a change to one predicate can show in any other.
pub fn read<'a>(text: &'a str, options: &Options, infers: bool) -> Result<Update<'a>, LimitError> {
    let parse = lower::parse(text, options)?;
    if !parse.errors.is_empty() {
        return Ok(Update { readings: Vec::new(), unread: 0 });
    }
    let with_pattern = || (1..).zip(parse.operations()).filter(|(_, operation)| operation.pattern().is_some());
    let count = with_pattern().count().min(MOST_OPERATIONS).min(MOST_BYTES.div_ceil(text.len().max(1)));
    let mut readings = Vec::new();
    for ((number, operation), changed) in with_pattern().take(count).zip(lower::changes_before(text, &parse, count)) {
        // By itself, one operation might not give away the store whose prefixes the request uses.
        let mut options = Options { prefixes: parse.predeclared.clone(), ..options.clone() };
        // The query lacks the templates, whose placeholders may use any variable of the pattern.
        options.host.is_continued = operation.templates().any(lower::leaves_open);
        let Some(mut reading) = Reading::new(text, &parse, operation, number, options) else { continue };
        let is_unknown = infers && !changed.is_nothing() || reading::has_disputed_dataset(operation);
        let changed = if is_unknown { Changed::Anything } else { changed };
        let is_stale = !changed.is_nothing()
            && lower::read(&reading.query, &reading.options)?.query.is_none_or(|query| changed.is_read_by(&query));
        let (is_in_graph, is_own_template) = (reading.is_in_graph, operation.is_delete_where());
        reading.options.frame = Some(Frame { changed, is_stale, is_in_graph, is_own_template });
        readings.push(reading);
    }
    Ok(Update { unread: with_pattern().count() - readings.len(), readings })
}
