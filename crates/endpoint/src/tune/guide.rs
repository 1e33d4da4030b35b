//! Predicts the time of each sketch from its estimate and from the measured times of those like it.
//!
//! It is a Gaussian process on the logarithm of the time. Two sketches are alike by the traits that they share, so one
//! that differs from all that were tried stays uncertain, and is tried for that reason.

use sparql_advisor::search::{Sketch, Trait};

/// Standard deviations, in natural logarithms, of what all sketches share, and of what each has for itself.
const COMMON: f64 = 1.0;
const OWN: f64 = 0.35;
/// Estimates exaggerate, so their differences count this much.
const TRUST: f64 = 0.8;

fn deviation(of: Trait) -> f64 {
    match of {
        Trait::Unplanned(_) | Trait::Order(_) => 0.7,
        Trait::Step(_) | Trait::Plan(_) => 0.45,
        Trait::Deduplicates | Trait::Hashes | Trait::Once(_) => 0.35,
        Trait::SlightStep(_) => 0.25,
    }
}

fn covariance(one: &Sketch, other: &Sketch) -> f64 {
    let shared = one.traits.iter().filter(|own| other.traits.contains(own));
    COMMON.powi(2) + shared.map(|own| deviation(*own).powi(2)).sum::<f64>()
}

fn expected(sketch: &Sketch) -> f64 {
    // Scaled about a tenth of a second.
    TRUST * (sketch.estimate / 100_000.0).ln() + (100.0 * sketch.doubt).ln()
}

#[derive(Default)]
pub struct Guide {
    /// For each measured sketch: its number, its row of the Cholesky factor, and its whitened surprise.
    measured: Vec<(usize, Vec<f64>, f64)>,
}

impl Guide {
    /// How the sketch follows each of the measured ones, and the mean and the variance that this gives.
    fn predict(&self, sketches: &[Sketch], at: usize) -> (Vec<f64>, f64, f64) {
        let sketch = &sketches[at];
        let (mut weights, mut mean) = (Vec::<f64>::new(), expected(sketch));
        for (other, row, surprise) in &self.measured {
            let explained: f64 = row.iter().zip(&weights).map(|(a, b)| a * b).sum();
            let weight = (covariance(sketch, &sketches[*other]) - explained) / row[weights.len()];
            mean += weight * surprise;
            weights.push(weight);
        }
        let variance =
            covariance(sketch, sketch) + OWN.powi(2) - weights.iter().map(|weight| weight * weight).sum::<f64>();
        (weights, mean, variance.max(OWN.powi(2)))
    }

    pub fn observe(&mut self, sketches: &[Sketch], at: usize, ms: f64) {
        let (mut row, mean, variance) = self.predict(sketches, at);
        row.push(variance.sqrt());
        self.measured.push((at, row, (ms.max(1.0).ln() - mean) / variance.sqrt()));
    }

    /// The milliseconds that the sketch takes if it is this many standard deviations better than expected.
    pub fn hope(&self, sketches: &[Sketch], at: usize, deviations: f64) -> f64 {
        let (_, mean, variance) = self.predict(sketches, at);
        (mean - deviations * variance.sqrt()).exp()
    }
}
