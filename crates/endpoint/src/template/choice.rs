//! The choice of the formulation to keep, and the sentences that explain it.

use super::{Formulation, Times};
use crate::answer::Verdict;
use crate::measure::{looks_faster, margins};
use crate::words::{counted, duration};

/// The index of the best formulation, and the summary. The original comes first.
pub(super) fn choose(formulations: &[Formulation]) -> (u32, String) {
    let original = &formulations[0];
    let usable = || formulations.iter().zip(0..).skip(1).filter(|(formulation, _)| formulation.flaw().is_none());
    // The test says only whether to leave the original. Ranking just those that pass it would put a slow, steady
    // formulation above a fast one whose gain varies.
    let is_beaten = original.failure.is_some() || usable().any(|(formulation, _)| formulation.beats(original));
    let (winner, best) = match usable().min_by(|(a, _), (b, _)| a.mean_ms().total_cmp(&b.mean_ms())) {
        Some(fastest) if is_beaten => fastest,
        _ => (original, 0),
    };
    if winner.failure.is_some() || winner.times.is_none() {
        return (0, "No formulation finished on every instance with the same answers.".to_owned());
    }
    let (label, mean) = (&winner.label, duration(winner.mean_ms()));
    let instances = counted(original.runs.len() as u64, "instance");
    let mut summary = if best == 0 {
        format!("Keep the original (a mean of {mean} over {instances}): nothing is shown to beat it.")
    } else if original.failure.is_some() {
        format!("The original does not always finish; {label} does, in a mean of {mean}.")
    } else {
        format!("{label} is fastest over {instances}: a mean of {mean} against {}.", duration(original.mean_ms()))
    };
    for other in formulations[1..].iter().filter(|other| looks_faster(other.mean_ms(), winner.mean_ms())) {
        let reason = other.flaw().unwrap_or("it takes more instances to tell that from noise");
        summary += &format!(" {} has a mean of {}, but {reason}.", other.label, duration(other.mean_ms()));
    }
    (best, summary)
}

impl Formulation {
    fn mean_ms(&self) -> f64 {
        self.times.map_or(f64::INFINITY, |times| times.mean_ms)
    }

    /// Why it may not replace the original, however fast it is.
    fn flaw(&self) -> Option<&'static str> {
        if self.failure.is_some() || self.times.is_none() {
            return Some("it does not always finish");
        }
        if self.agreement.as_ref().is_none_or(|agreement| agreement.verdict == Verdict::Different) {
            return Some("its answers differ");
        }
        if self.is_cut_short {
            return Some("the store cut its answers short");
        }
        None
    }

    /// Whether it gains a tenth of the mean, and by more than the noise.
    fn beats(&self, original: &Self) -> bool {
        let gain_ms = original.mean_ms() - self.mean_ms();
        if gain_ms <= self.mean_ms() / 10.0 {
            return false;
        }
        // Ratios, because instances differ in cost: in milliseconds, the gain on a large one would pass for noise.
        let pairs = original.runs.iter().zip(&self.runs);
        let ratios: Vec<f64> = pairs.map(|(original, own)| original.ms.max(0.001) / own.ms.max(0.001)).collect();
        // A few instances leave the test without power, so winning each of them by a wide margin counts too.
        let (least_ratio, least_gain_ms) = margins(ratios.len());
        let wins_each = gain_ms >= least_gain_ms && ratios.iter().all(|ratio| *ratio >= least_ratio);
        wins_each || are_above_one(&ratios)
    }
}

/// A paired test on the logarithms, one-sided at about the 1% level.
fn are_above_one(ratios: &[f64]) -> bool {
    let logarithms: Vec<f64> = ratios.iter().map(|ratio| ratio.ln()).collect();
    let Some(Times { mean_ms: mean, deviation_ms: deviation, .. }) = Times::of(&logarithms) else { return false };
    let count = ratios.len() as f64;
    // Close to Student's t from five instances on.
    let critical = 2.33 + 4.0 / (count - 2.0).max(0.5);
    count > 1.0 && mean * count.sqrt() > critical * deviation
}
