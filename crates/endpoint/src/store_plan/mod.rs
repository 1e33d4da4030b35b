//! The plan that a store shows of a query, if a read request can get it.

mod html;
mod operator_table;
mod runtime_tree;
mod text;

use sparql_query::model::Head;
use sparql_query::print::iri_text;
use sparql_stores::plan::{PlanFormat, PlanRequest};

use crate::diagnosis::Operator;
use crate::protocol::{Client, Failure, FailureKind};
use crate::results::Term;
use crate::source::model_of;
use crate::words::excerpt;

const MOST_OPERATORS: usize = 500;
const DESCRIPTION_CHARS: usize = 400;

/// Empty if the store has no plan to show, or does not show it within `limit_ms`. Some stores run the query for it.
pub(crate) async fn fetch(client: &mut Client<'_>, query: &str, limit_ms: f64) -> Result<Vec<Operator>, Failure> {
    let Some(request) = client.protocol().and_then(|protocol| protocol.plan.as_ref()) else { return Ok(Vec::new()) };
    let mut operators = match ask(client, query, request, limit_ms).await {
        Ok(operators) => operators,
        // A proxy that lets queries through may well refuse their plans.
        Err(Failure { kind: FailureKind::NotSparql | FailureKind::Forbidden, .. }) => Vec::new(),
        Err(failure) if failure.is_fatal() => return Err(failure),
        Err(failure) => {
            if failure.kind == FailureKind::Timeout {
                client.settle().await?;
            }
            Vec::new()
        }
    };
    operators.truncate(MOST_OPERATORS);
    Ok(operators)
}

async fn ask(
    client: &mut Client<'_>,
    query: &str,
    request: &'static PlanRequest,
    limit_ms: f64,
) -> Result<Vec<Operator>, Failure> {
    let read = match request.format {
        PlanFormat::OperatorTable => operator_table::read,
        PlanFormat::RuntimeTree => runtime_tree::read,
        PlanFormat::CompilationReport => text::read_compilation_report,
        PlanFormat::AnnotatedQuery(switch) => return ask_by_switch(client, query, switch, limit_ms).await,
    };
    Ok(read(&client.plan(query, request, limit_ms).await?))
}

async fn ask_by_switch(
    client: &mut Client<'_>,
    query: &str,
    switch: &str,
    limit_ms: f64,
) -> Result<Vec<Operator>, Failure> {
    let Some(body) = model_of(query)?.map(|model| model.body) else { return Ok(Vec::new()) };
    // Only a SELECT is known to give its plan as a row, and the graphs of a request would replace the switch.
    if !matches!(body.head, Head::Select { .. }) || !client.endpoint.requested_graphs().is_empty() {
        return Ok(Vec::new());
    }
    let (head, rest) = query.split_at(body.head_origin.range().end);
    let (table, _) = client.table(&format!("{head} FROM {} {rest}", iri_text(switch)), limit_ms, 1).await?;
    let plan = table.rows.iter().flatten().flatten().next();
    Ok(plan.map(Term::value).map(text::read_annotated_query).unwrap_or_default())
}

fn operator(description: &str, depth: usize) -> Operator {
    Operator { description: excerpt(description, DESCRIPTION_CHARS), depth: depth as u32, rows: None, ms: None }
}
