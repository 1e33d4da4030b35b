//! Learns from a sample which bindings lead to results, and which link can stand for a longer chain (Reddy and Kumar,
//! SemData 2010, section 3).
//!
//! Half of the sample suggests changes and the other half measures them, so that an accident of the first half shows
//! up as lost results.

mod chain;
mod change;
mod guards;
mod offer;
mod sample;

use serde::{Deserialize, Serialize};
use sparql_advisor::{Options, Safety, lower};

use crate::protocol::{Client, Endpoint, Failure};
use crate::source::invalid;
use crate::transport::Transport;
use chain::Chain;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct LearnRequest {
    pub endpoint: Endpoint,
    pub query: String,
    pub options: Option<Options>,
    pub sample_size: Option<u32>,
    pub max_loss: Option<f64>,
    pub budget_ms: Option<f64>,
}

#[derive(Debug, Serialize)]
pub struct Lessons {
    pub suggestions: Vec<Suggestion>,
    pub sampled: u32,
    pub summary: String,
    pub warnings: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stopped: Option<Failure>,
}

#[derive(Debug, Serialize)]
pub struct Suggestion {
    pub kind: &'static str,
    pub title: String,
    pub query: String,
    pub alpha: f64,
    pub beta: f64,
    pub added: f64,
    pub safety: Safety,
    pub proven: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub check: Option<String>,
}

const MOST_SAMPLED: u32 = 10_000;

pub async fn learn(transport: &dyn Transport, request: &LearnRequest) -> Result<Lessons, Failure> {
    let (size, max_loss) = (request.sample_size.unwrap_or(1000), request.max_loss.unwrap_or(0.08));
    if !(2..=MOST_SAMPLED).contains(&size) || !(0.0..1.0).contains(&max_loss) {
        return Err(invalid("The sample size must be from 2 to 10,000, and the loss at least 0% and below 100%."));
    }
    let lowered = lower::read(&request.query, &request.options.clone().unwrap_or_default()).map_err(invalid)?;
    let query = match (&lowered.query, lowered.errors.first()) {
        (Some(query), None) => query,
        (_, error) => return Err(invalid(error.map_or("This is not a query.", |error| &error.message))),
    };
    let chain = Chain::of(query).map_err(invalid)?;
    let source = sparql_advisor::print::Source::new(&request.query, query, &lowered.comments);
    let mut client = Client::new(transport, &request.endpoint, request.budget_ms.unwrap_or(120_000.0))?;

    client.engine = request.options.as_ref().and_then(|options| options.engine).or(client.engine);

    client.say("Drawing a sample".to_owned(), Some(0.0));
    let (training, held_out) = sample::draw(&mut client, &chain, size as usize).await?;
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
        (0, results) if results < guards::FEWEST_RESULTS => "Too few of them lead to results; try a larger sample.",
        (0, _) => "Nothing tells those that lead to results from the others.",
        _ => "The shares are estimates from the half that was not learned from.",
    };
    let root = chain.query.variables.display(chain.root);
    let summary = format!("Sampled {} of {root}. {found}", sparql_advisor::words::counted(sampled.into(), "value"));
    Ok(Lessons { suggestions, sampled, summary, warnings: client.warnings, stopped })
}
