//! Times two queries against each other and checks that their answers agree.

use serde::{Deserialize, Serialize};

use crate::answer::{Agreement, Digest, Shape, Verdict, Widened, judge};
use crate::measure::{Patience, Timing};
use crate::protocol::{Client, Endpoint, Failure, refuse_placeholders};
use crate::transport::Transport;
use crate::words::duration;

#[derive(Deserialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct CompareRequest {
    pub endpoint: Endpoint,
    /// Where the second query runs, if not there too. Numbers are then compared by their value.
    pub second_endpoint: Option<Endpoint>,
    pub first: String,
    pub second: String,
    /// Timed rounds after the warm-up. Default: 5. A store that caches its answers gets none.
    pub rounds: Option<u32>,
    /// No round starts that would end after this. Default: 2 minutes.
    pub budget_ms: Option<f64>,
}

#[derive(Debug, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(optional_fields))]
pub struct Comparison {
    pub first: Timing,
    pub second: Timing,
    pub agreement: Agreement,
    /// First median ÷ second median; absent unless both finished.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub speedup: Option<f64>,
    /// Absent when the difference is within the noise.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub faster: Option<Side>,
    /// The outcome in a sentence.
    pub summary: String,
    pub warnings: Vec<String>,
    /// Set when the rounds ended early; what was measured until then stands.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stopped: Option<Failure>,
}

/// One of the two queries.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
#[serde(rename_all = "lowercase")]
pub enum Side {
    First,
    Second,
}

/// One for both queries, or one for each.
struct Clients<'a>(Vec<Client<'a>>);

impl<'a> Clients<'a> {
    fn of(&mut self, side: Side) -> &mut Client<'a> {
        let index = if side == Side::First { 0 } else { self.0.len() - 1 };
        &mut self.0[index]
    }
}

pub async fn compare(transport: &dyn Transport, request: &CompareRequest) -> Result<Comparison, Failure> {
    refuse_placeholders(&request.first)?;
    refuse_placeholders(&request.second)?;
    let shapes = [Shape::of(&request.first)?, Shape::of(&request.second)?];
    let shape = shapes[0].beside(&shapes[1]).across_stores(request.second_endpoint.is_some());
    let mut clients = Clients(Vec::new());
    for endpoint in [&request.endpoint].into_iter().chain(&request.second_endpoint) {
        // The budget bounds the rounds only: each query always gets its one run.
        let mut client = Client::new(transport, endpoint, f64::INFINITY)?;
        client.connect().await?;
        client.detect_engine().await?;
        clients.0.push(client);
    }
    let (mut first, mut second) = (Timing::new("First", &request.first), Timing::new("Second", &request.second));
    let answer = first.digest(clients.of(Side::First), &shape, 0, Patience::FULL).await?;
    let other_answer = second.digest(clients.of(Side::Second), &shape, 0, Patience::FULL).await?;
    let agreement = match (&answer, &other_answer) {
        (Some(answer), Some(other)) => {
            let agreement = judge(&shape, answer, other);
            let limit_ms = 5000.0 + 10.0 * answer.receipt.ms.max(other.receipt.ms);
            let both = shapes[0].slices_like(&shapes[1]);
            match agreement.hangs_on_slice {
                true => settle_slice(&mut clients, request, &shape, other, both, limit_ms).await?.unwrap_or(agreement),
                false => agreement,
            }
        }
        (None, Some(_)) => Agreement::new(Verdict::Undecided, "The first query gave no answer to compare."),
        (Some(_), None) => Agreement::new(Verdict::Undecided, "The second query gave no answer to compare."),
        (None, None) => Agreement::new(Verdict::Undecided, "Neither query gave an answer to compare."),
    };
    drop((answer, other_answer));
    let stopped =
        time_rounds(&mut clients, request, [(Side::First, &mut first), (Side::Second, &mut second)]).await.err();
    let mut warnings: Vec<String> = clients.0.into_iter().flat_map(|client| client.warnings).collect();
    [&first, &second].iter().for_each(|timing| timing.note_cache(&mut warnings));
    let speedup = first.median_ms.zip(second.median_ms).map(|(first, second)| first / second.max(0.001));
    // A median leaves out the run that failed, so it would call a query faster that does not always finish.
    let faster = [(&first, &second, Side::First), (&second, &first, Side::Second)]
        .into_iter()
        .find_map(|(own, other, name)| (own.failure.is_none() && own.beats(other)).then_some(name));
    let summary = format!("{} {}", summarize([&first, &second], speedup, faster), agreement.reason);
    Ok(Comparison { first, second, agreement, speedup, faster, summary, warnings, stopped })
}

async fn settle_slice(
    clients: &mut Clients<'_>,
    request: &CompareRequest,
    shape: &Shape,
    second_answer: &Digest,
    widen_both: bool,
    limit_ms: f64,
) -> Result<Option<Agreement>, Failure> {
    let Some(first) = Widened::fetch(clients.of(Side::First), &request.first, shape, limit_ms).await? else {
        return Ok(None);
    };
    let second = if widen_both {
        Widened::fetch(clients.of(Side::Second), &request.second, shape, limit_ms).await?
    } else {
        None
    };
    Ok(second.and_then(|second| first.against(shape, &second)).or_else(|| first.admits(shape, second_answer)))
}

async fn time_rounds(
    clients: &mut Clients<'_>,
    request: &CompareRequest,
    mut sides: [(Side, &mut Timing); 2],
) -> Result<(), Failure> {
    let rounds = if clients.0.iter().any(Client::caches_answers) { 0 } else { request.rounds.unwrap_or(5) };
    for round in 1..=rounds {
        let client = clients.of(Side::First);
        let working = || sides.iter().map(|(_, side)| side).filter(|side| side.failure.is_none());
        let expected_ms: f64 = working().filter_map(|side| side.median_ms).sum();
        if working().next().is_none() || client.elapsed_ms() + expected_ms > request.budget_ms.unwrap_or(120_000.0) {
            break;
        }
        client.say(format!("Round {round} of {rounds}"), Some(f64::from(round) / (f64::from(rounds) + 1.0)));
        // Whichever runs second finds the store's buffers warmed by the other.
        sides.reverse();
        for (name, side) in sides.iter_mut().filter(|(_, side)| side.failure.is_none()) {
            side.time(clients.of(*name), round, Patience::FULL).await?;
        }
    }
    Ok(())
}

fn summarize(sides: [&Timing; 2], speedup: Option<f64>, faster: Option<Side>) -> String {
    let [first, second] = sides.map(|side| side.median_ms.map(duration));
    match (first, second, faster.zip(speedup)) {
        (Some(first), Some(second), Some((Side::Second, speedup))) => {
            format!("The second is {speedup:.1}× faster: {second} against {first}.")
        }
        (Some(first), Some(second), Some((_, speedup))) => {
            format!("The first is {:.1}× faster: {first} against {second}.", 1.0 / speedup)
        }
        (Some(first), Some(second), None) if sides.iter().any(|side| side.failure.is_some()) => {
            format!("Not every run finished. Those that did took {first} against {second}.")
        }
        (Some(first), Some(second), None) => format!("Neither is faster beyond the noise: {first} against {second}."),
        (Some(first), None, _) => format!("Only the first finished, in {first}."),
        (None, Some(second), _) => format!("Only the second finished, in {second}."),
        (None, None, _) => "Neither finished.".to_owned(),
    }
}
