//! Counts requests by shape, in bounded memory.

use std::cmp::Ordering;

use rustc_hash::FxHashMap;
use serde::Serialize;

use crate::comments::guesses;
use crate::layout::{Layout, Layouts};
use crate::scan::{Form, Scan, Undeclared, hash};
use crate::shape::{Request, Shape, Summary};

const MEMORY_BUDGET: usize = 96 << 20;

/// What a request turned out to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reading {
    Query,
    /// A query whose comments had lost their ends, which were guessed.
    GuessedQuery,
    Update,
    NotSparql,
}

#[derive(Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Ranking {
    /// Whether enough requests have a time to rank by it.
    pub is_by_time: bool,
    pub queries: f64,
    pub timed: f64,
    pub total_ms: f64,
    /// How many shapes are known, forgotten ones not included.
    pub shape_count: usize,
    /// The queries of the light shapes that were forgotten to save memory.
    pub forgotten: f64,
    pub shapes: Vec<Summary>,
}

pub struct Tally {
    layouts: Layouts,
    shapes: FxHashMap<u64, Shape>,
    queries: f64,
    timed: f64,
    total_ms: f64,
    forgotten: f64,
    memory_budget: usize,
    /// At least what `shapes` takes: a text that has been replaced is still counted.
    bytes: usize,
    /// Always seeded alike, so that one log gives one report.
    random_state: u64,
}

impl Default for Tally {
    fn default() -> Self {
        Self::new(MEMORY_BUDGET)
    }
}

impl Tally {
    pub fn new(memory_budget: usize) -> Self {
        Self {
            layouts: Layouts::default(),
            shapes: FxHashMap::default(),
            queries: 0.0,
            timed: 0.0,
            total_ms: 0.0,
            forgotten: 0.0,
            memory_budget,
            bytes: 0,
            random_state: 0x9E37_79B9_7F4A_7C15,
        }
    }

    pub fn add(&mut self, request: &Request) -> Reading {
        let scan = Scan::new(request.text);
        if request.is_flattened && scan.has_comment {
            for text in guesses(request.text) {
                let scan = Scan::new(&text);
                if let Some(layout) = self.layouts.of(&scan).filter(|it| it.is_valid && scan.form == Form::Query) {
                    self.count(&Request { text: &text, ..*request }, &scan, &layout);
                    return Reading::GuessedQuery;
                }
            }
        }
        match scan.form {
            Form::Update => Reading::Update,
            Form::Neither => Reading::NotSparql,
            Form::Query => {
                let Some(layout) = self.layouts.of(&scan) else { return Reading::NotSparql };
                self.count(request, &scan, &layout);
                Reading::Query
            }
        }
    }

    fn count(&mut self, request: &Request, scan: &Scan, layout: &Layout) {
        self.queries += 1.0;
        self.timed += f64::from(request.ms.is_some());
        self.total_ms += request.ms.unwrap_or_default();
        let mut buffer = String::with_capacity(256);
        let mut hash_of = |indexes: &mut dyn Iterator<Item = usize>| {
            buffer.clear();
            for index in indexes {
                scan.expand(scan.tokens[index], Undeclared::AsUsual, &mut buffer);
                buffer.push(' ');
            }
            hash(buffer.as_bytes())
        };
        let key = layout.structure ^ hash_of(&mut layout.fixed.iter().copied());
        let values: Vec<u64> = layout.parameters.iter().map(|it| hash_of(&mut it.tokens.clone())).collect();
        let shape = self.shapes.entry(key).or_insert_with(|| Shape::new(request, &values));
        let is_kept = shape.add(request, &values, &mut || next_random(&mut self.random_state));
        if shape.count == 1.0 {
            self.bytes += shape.bytes();
        } else if is_kept {
            self.bytes += request.text.len() + request.graphs.len();
        }
        if self.bytes > self.memory_budget {
            self.forget_lightest();
        }
    }

    /// Frees half of the budget, so that this is seldom needed. The commonest shapes stay as well as the costliest,
    /// since many quick requests may yet outweigh a slow one.
    fn forget_lightest(&mut self) {
        let keys = self.ranked_keys(true).into_iter().zip(self.ranked_keys(false)).flat_map(<[u64; 2]>::from);
        let mut all = std::mem::take(&mut self.shapes);
        self.bytes = 0;
        for (key, shape) in keys.filter_map(|key| all.remove_entry(&key)) {
            if self.bytes + shape.bytes() <= self.memory_budget / 2 {
                self.bytes += shape.bytes();
                self.shapes.insert(key, shape);
            } else {
                self.forgotten += shape.count;
            }
        }
    }

    fn is_by_time(&self) -> bool {
        self.total_ms > 0.0 && 2.0 * self.timed >= self.queries
    }

    /// The heaviest first.
    fn ranked_keys(&self, is_by_time: bool) -> Vec<u64> {
        let weight =
            |shape: &Shape| if is_by_time { [shape.total_ms, shape.count] } else { [shape.count, shape.total_ms] };
        let mut ranked: Vec<([f64; 2], u64)> = self.shapes.iter().map(|(&key, shape)| (weight(shape), key)).collect();
        ranked.sort_unstable_by(|a, b| b.partial_cmp(a).unwrap_or(Ordering::Equal));
        ranked.into_iter().map(|(_, key)| key).collect()
    }

    /// The totals, and the `top` heaviest shapes.
    pub fn ranking(&self, top: usize) -> Ranking {
        Ranking {
            is_by_time: self.is_by_time(),
            queries: self.queries,
            timed: self.timed,
            total_ms: self.total_ms,
            shape_count: self.shapes.len(),
            forgotten: self.forgotten,
            shapes: self
                .ranked_keys(self.is_by_time())
                .into_iter()
                .take(top)
                .map(|key| self.shapes[&key].summary(key))
                .collect(),
        }
    }
}

/// Marsaglia's xorshift, as a number from 0 up to 1.
fn next_random(state: &mut u64) -> f64 {
    *state ^= *state << 13;
    *state ^= *state >> 7;
    *state ^= *state << 17;
    (*state >> 11) as f64 / (1_u64 << 53) as f64
}
