//! A template is not sent: what the store made of its placeholders would tell nothing about the query.

use sparql_syntax::text::line_at;
use sparql_syntax::tokenize_template;

use super::{Failure, FailureKind};

pub(crate) fn refuse_placeholders(text: &str) -> Result<(), Failure> {
    let (_, template) = tokenize_template(text, false);
    let Some(placeholder) = template.first_unfilled() else { return Ok(()) };
    let message = format!(
        "The query has the placeholder `{}` in line {}, so nothing was sent. Put a value in its place. To time it over \
         many values, write a variable there and use `template`.",
        &text[placeholder.range.clone()],
        line_at(text, placeholder.range.start)
    );
    Err(Failure::new(FailureKind::InvalidRequest, message))
}
