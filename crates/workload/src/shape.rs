//! What is kept of the requests that have one shape.

use std::rc::Rc;

use serde::Serialize;

use crate::instance::tidy;

const DRAWS: usize = 8;
/// Logs round to milliseconds, and a request of 0 ms must still be drawn where all are so quick.
const LEAST_WEIGHT_MS: f64 = 0.1;

/// One request of a log.
#[derive(Clone, Copy, Default)]
pub struct Request<'a> {
    pub text: &'a str,
    pub ms: Option<f64>,
    pub status: Option<u16>,
    /// The graphs that the protocol's parameters named, in any form. They come back with the samples.
    pub graphs: &'a str,
    /// Whether the log has turned line breaks into spaces.
    pub is_flattened: bool,
}

impl Request<'_> {
    /// Whether the server would not run it. 408 and nginx's 499 say that it ran for too long.
    fn was_refused(&self) -> bool {
        self.status.is_some_and(|status| (400..500).contains(&status) && !matches!(status, 408 | 499))
    }
}

#[derive(Clone, Debug, Serialize)]
pub struct Sample {
    pub query: String,
    pub graphs: String,
    /// How many of the draws fell on it. Each draw picks a request in proportion to its time.
    pub draws: u32,
}

#[derive(Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Summary {
    pub id: String,
    pub count: f64,
    /// How many of the requests have a time.
    pub timed: f64,
    pub failures: f64,
    pub total_ms: f64,
    pub max_ms: f64,
    /// A typical request, without its comments and unused prefixes.
    pub example: String,
    /// For each parameter, whether it has had more than one value.
    pub varies: Vec<bool>,
    /// Only requests that the server ran, the most drawn first.
    pub samples: Vec<Sample>,
}

pub(crate) struct Shape {
    pub count: f64,
    pub total_ms: f64,
    timed: f64,
    failures: f64,
    max_ms: f64,
    /// A hash of each parameter's value, until it has had a second.
    values: Vec<Option<u64>>,
    /// Until `drawn_weight` is above zero, these all hold the first request, which was refused.
    draws: [Rc<Sample>; DRAWS],
    drawn_weight: f64,
}

fn sample_of(request: &Request) -> Rc<Sample> {
    Rc::new(Sample { query: request.text.to_owned(), graphs: request.graphs.to_owned(), draws: 0 })
}

impl Shape {
    pub fn new(request: &Request, values: &[u64]) -> Self {
        let first = sample_of(request);
        Self {
            count: 0.0,
            total_ms: 0.0,
            timed: 0.0,
            failures: 0.0,
            max_ms: 0.0,
            values: values.iter().copied().map(Some).collect(),
            draws: std::array::from_fn(|_| first.clone()),
            drawn_weight: 0.0,
        }
    }

    /// Counts the request, and says whether its text was kept. `random` gives numbers from 0 up to 1.
    pub fn add(&mut self, request: &Request, values: &[u64], random: &mut impl FnMut() -> f64) -> bool {
        self.count += 1.0;
        self.failures += f64::from(request.status.is_some_and(|status| status >= 400));
        if let Some(ms) = request.ms {
            self.timed += 1.0;
            self.total_ms += ms;
            self.max_ms = self.max_ms.max(ms);
        }
        for (known, value) in self.values.iter_mut().zip(values) {
            known.take_if(|known| known != value);
        }
        if request.was_refused() {
            return false;
        }
        let weight = request.ms.map_or(1.0, |ms| ms.max(LEAST_WEIGHT_MS));
        self.drawn_weight += weight;
        let mut sample = None;
        for draw in &mut self.draws {
            if random() * self.drawn_weight < weight {
                *draw = sample.get_or_insert_with(|| sample_of(request)).clone();
            }
        }
        sample.is_some()
    }

    /// About how much memory it takes.
    pub fn bytes(&self) -> usize {
        let share = |draw: &Rc<Sample>| {
            (2 * size_of::<Sample>() + draw.query.len() + draw.graphs.len()) / Rc::strong_count(draw)
        };
        2 * size_of::<Self>() + size_of_val(&*self.values) + self.draws.iter().map(share).sum::<usize>()
    }

    pub fn summary(&self, key: u64) -> Summary {
        let mut samples: Vec<Sample> = Vec::new();
        for draw in &self.draws {
            let query = tidy(&draw.query);
            match samples.iter_mut().find(|known| known.query == query && known.graphs == draw.graphs) {
                Some(known) => known.draws += 1,
                None => samples.push(Sample { query, draws: 1, ..Sample::clone(draw) }),
            }
        }
        samples.sort_by_key(|sample| std::cmp::Reverse(sample.draws));
        Summary {
            id: format!("{key:016x}"),
            count: self.count,
            timed: self.timed,
            failures: self.failures,
            total_ms: self.total_ms,
            max_ms: self.max_ms,
            example: samples[0].query.clone(),
            varies: self.values.iter().map(Option::is_none).collect(),
            samples: if self.drawn_weight > 0.0 { samples } else { Vec::new() },
        }
    }
}
