//! Settles answers that differ only in the rows that LIMIT picked, by asking for all the rows it picks from.

use super::judge::{rows_in_words, surplus};
use super::{Agreement, Digest, Digester, Shape, Verdict, judge};
use crate::protocol::{Client, Failure, Form};
use crate::source::without_slice;

/// A query with LIMIT may have far more rows behind it than anybody wants sent.
const MAX_SOLUTIONS: u64 = 100_000;

/// The answer of a query without its LIMIT and OFFSET, or the start of it.
pub(crate) struct Widened {
    digest: Digest,
    is_whole: bool,
}

impl Widened {
    /// `None` if the query has no slice, or does not finish without it. Rows are hashed as `shape` says.
    pub async fn fetch(
        client: &mut Client<'_>,
        query: &str,
        shape: &Shape,
        limit_ms: f64,
    ) -> Result<Option<Self>, Failure> {
        let Some(slice) = Shape::of(query)?.slice else { return Ok(None) };
        client.say("Fetching the rows that LIMIT picks from".to_owned(), None);
        let wide = without_slice(query, slice.modifiers, MAX_SOLUTIONS);
        let mut digester = Digester::new(shape);
        let limit_ms = limit_ms.min(client.remaining_ms() / 2.0);
        match client.stream(&wide, limit_ms, &mut |variables, row| digester.add(variables, &row)).await {
            Ok(receipt) => {
                // The size of a graph does not tell how many solutions made it.
                let is_short = shape.form == Form::Select && receipt.head.rows < MAX_SOLUTIONS;
                let is_whole = is_short && receipt.is_whole() && !receipt.looks_capped(None);
                Ok(Some(Self { digest: digester.finish(receipt), is_whole }))
            }
            Err(failure) if failure.is_fatal() => Err(failure),
            Err(_) => Ok(None),
        }
    }

    /// Whether the original could have given `answer` too.
    pub fn admits(&self, shape: &Shape, answer: &Digest) -> Option<Agreement> {
        let hashes = answer.hashes.as_ref()?;
        if hashes.iter().any(|(loose, _)| answer.copies(*loose) > self.digest.copies(*loose)) {
            let reason = "The second gives rows that the first does not give even without its LIMIT.";
            let different = Agreement::new(Verdict::Different, reason);
            return self.is_whole.then(|| Agreement { only_in_second: surplus(answer, &self.digest), ..different });
        }
        let rows = rows_in_words(shape, answer.rows);
        let reason = format!("LIMIT picks other rows, but the first query could have given the second's {rows} too.");
        (shape.form == Form::Select && !shape.has_hidden_keys).then(|| Agreement::new(Verdict::Same, reason))
    }

    /// Whether two queries pick from the same rows.
    pub fn against(&self, shape: &Shape, other: &Self) -> Option<Agreement> {
        if !self.is_whole || !other.is_whole {
            return None;
        }
        let mut agreement = judge(&Shape { slice: None, ..shape.clone() }, &self.digest, &other.digest);
        agreement.reason = format!("LIMIT picks other rows, so both were run without it. {}", agreement.reason);
        Some(agreement)
    }
}

impl Shape {
    pub(crate) fn slices_like(&self, other: &Self) -> bool {
        let bounds = |shape: &Self| shape.slice.as_ref().map(|slice| (slice.limit, slice.offset));
        bounds(self) == bounds(other)
    }
}
