//! Learns from a sample which bindings lead to results, and which link can stand for a longer chain (Reddy and Kumar,
//! SemData 2010, section 3).
//!
//! Half of the sample suggests changes and the other half measures them, so that an accident of the first half shows
//! up as lost results.

mod ceiling;
mod chain;
mod change;
mod guards;
mod offer;
mod sample;

use chain::Chain;
use sample::MOST_SAMPLED;
use serde::{Deserialize, Serialize};
use sparql_advisor::Safety;
use sparql_query::{Options, lower};

use crate::protocol::{Client, Endpoint, Failure, refuse_placeholders};
use crate::source::invalid;
use crate::transport::Transport;

#[derive(Deserialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct LearnRequest {
    pub endpoint: Endpoint,
    pub query: String,
    pub options: Option<Options>,
    /// The most values of the first variable to draw. Half are learned from, and half measure. Default: 1,000.
    pub sample_size: Option<u32>,
    /// The largest share of results that a suggestion may lose or add. Default: 0.08.
    pub max_loss: Option<f64>,
    /// Default: 2 minutes.
    pub budget_ms: Option<f64>,
}

#[derive(Debug, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(optional_fields))]
pub struct Lessons {
    /// Proven ones first, then by `alpha`.
    pub suggestions: Vec<Suggestion>,
    pub sampled: u32,
    pub summary: String,
    pub warnings: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stopped: Option<Failure>,
}

#[derive(Debug, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(optional_fields))]
pub struct Suggestion {
    pub kind: SuggestionKind,
    pub title: String,
    pub query: String,
    /// The estimated share of visits to resources that a link traversal no longer makes.
    pub alpha: f64,
    /// The estimated share of results that are lost.
    pub beta: f64,
    /// Results that the original does not have, as a share of its own. Only a shortcut can add any.
    pub added: f64,
    #[cfg_attr(feature = "typescript", ts(type = "Exclude<Safety, \"always\">"))]
    pub safety: Safety,
    /// Whether the endpoint answered `check` with true.
    pub proven: bool,
    /// An ASK query that is true exactly when the answers stay the same.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub check: Option<String>,
}

/// A test of a resource's own links, a list of the values that lead on, or one link in place of a chain.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
#[serde(rename_all = "lowercase")]
pub enum SuggestionKind {
    Feature,
    Values,
    Shortcut,
}

pub async fn learn(transport: &dyn Transport, request: &LearnRequest) -> Result<Lessons, Failure> {
    let (size, max_loss) = (request.sample_size.unwrap_or(1000), request.max_loss.unwrap_or(0.08));
    if !(2..=MOST_SAMPLED).contains(&size) || !(0.0..1.0).contains(&max_loss) {
        return Err(invalid("The sample size must be from 2 to 10,000, and the loss at least 0% and below 100%."));
    }
    refuse_placeholders(&request.query)?;
    let lowered = lower::read(&request.query, &request.options.clone().unwrap_or_default()).map_err(invalid)?;
    let query = match (&lowered.query, lowered.errors.first()) {
        (Some(query), None) => query,
        (_, error) => return Err(invalid(error.map_or("This is not a query.", |error| &error.message))),
    };
    let chain = Chain::of(query).map_err(invalid)?;
    let source = sparql_query::print::Source::new(&request.query, query, &lowered.comments);
    let mut client = Client::new(transport, &request.endpoint, request.budget_ms.unwrap_or(120_000.0))?;

    client.engine = request.options.as_ref().and_then(|options| options.engine).or(client.engine);

    client.say("Drawing a sample".to_owned(), Some(0.0));
    let (training, held_out, ceiling) = sample::draw(&mut client, &chain, size as usize).await?;
    let mut changes = guards::suggest(&chain, &training, max_loss);
    let (mut suggestions, mut stopped) = (Vec::<Suggestion>::new(), None);
    let outcome: Result<(), Failure> = async {
        changes.extend(change::value_lists(&mut client, &chain, &training).await?);
        let before = offer::measure(&mut client, &chain, &chain.links, &held_out).await?;
        for (done, change) in changes.iter().enumerate() {
            client.say(format!("Measuring: {}", change.title), Some((done + 1) as f64 / (changes.len() + 1) as f64));
            match offer::offer(&mut client, &chain, change, &held_out, &before, max_loss, &source).await {
                Ok(suggestion) => suggestions.extend(suggestion),
                Err(failure) if failure.is_fatal() => return Err(failure),
                Err(failure) => client.warnings.push(format!("{}: {}", change.title, failure.message)),
            }
        }
        Ok(())
    }
    .await;
    if let Err(failure) = outcome {
        stopped = Some(failure);
    }

    suggestions.sort_by(|a, b| b.proven.cmp(&a.proven).then(b.alpha.total_cmp(&a.alpha)));
    let sampled = (training.roots + held_out.len()) as u32;
    let found = match (suggestions.len(), training.results.len()) {
        (0, results) if results < guards::FEWEST_RESULTS => ceiling.advice(),
        (0, _) => "Nothing tells those that lead to results from the others.",
        _ => "The shares are estimates from the half that was not learned from.",
    };
    let root = chain.query.variables.display(chain.root);
    let summary = format!("Sampled {} of {root}. {found}", sparql_query::words::counted(sampled.into(), "value"));
    Ok(Lessons { suggestions, sampled, summary, warnings: client.warnings, stopped })
}
