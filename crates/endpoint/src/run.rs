//! Runs one query and keeps its rows.

use serde::{Deserialize, Serialize};

use crate::protocol::{Client, Endpoint, Failure, Form, read_form, refuse_placeholders};
use crate::results::Row;
use crate::transport::Transport;
use crate::words::counted;

#[derive(Deserialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct RunRequest {
    pub endpoint: Endpoint,
    pub query: String,
    /// Rows to keep; the rest are only counted. Default: 1,000,000.
    pub max_rows: Option<u32>,
}

/// A graph comes as rows of `subject`, `predicate` and `object`.
#[derive(Debug, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct Answer {
    pub form: Form,
    pub variables: Vec<String>,
    #[cfg_attr(feature = "typescript", ts(type = "(Term | undefined)[][]"))]
    pub rows: Vec<Row>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub boolean: Option<bool>,
    /// All the rows sent, which may be more than were kept.
    pub row_count: u64,
    pub bytes: u64,
    pub ms: f64,
    pub warnings: Vec<String>,
}

pub async fn run(transport: &dyn Transport, request: &RunRequest) -> Result<Answer, Failure> {
    refuse_placeholders(&request.query)?;
    let form = read_form(&request.query)?;
    let mut client = Client::new(transport, &request.endpoint, f64::INFINITY)?;
    let max_rows = request.max_rows.unwrap_or(1_000_000) as usize;
    let (table, receipt) = client.table(&request.query, f64::INFINITY, max_rows).await?;
    let mut warnings = client.warnings;
    if (table.rows.len() as u64) < receipt.head.rows {
        let (kept, sent) = (counted(table.rows.len() as u64, "row"), counted(receipt.head.rows, "row"));
        warnings.push(format!("Only the first {kept} of {sent} were kept. Page the query to see the rest."));
    }
    Ok(Answer {
        form,
        variables: table.variables,
        rows: table.rows,
        boolean: receipt.head.boolean,
        row_count: receipt.head.rows,
        bytes: receipt.bytes,
        ms: receipt.ms,
        warnings,
    })
}
