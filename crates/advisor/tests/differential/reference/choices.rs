//! The decisions that the standard leaves to a store: which rows a LIMIT keeps among ties, what SAMPLE picks.

use crate::random::Random;

/// A tape of decisions. Evaluating again after each `advance` visits every outcome that the standard allows.
#[derive(Default)]
pub struct Choices {
    /// What was chosen, and among how many.
    tape: Vec<(usize, usize)>,
    position: usize,
    random: Option<Random>,
}

impl Choices {
    pub fn random(seed: u64) -> Self {
        Self { random: Some(Random::new(seed)), ..Self::default() }
    }

    pub fn choose(&mut self, among: usize) -> usize {
        if among < 2 {
            return 0;
        }
        if self.position == self.tape.len() {
            self.tape.push((self.random.as_mut().map_or(0, |random| random.below(among)), among));
        }
        self.position += 1;
        self.tape[self.position - 1].0
    }

    /// Moves to the next sequence of decisions; false when all were visited.
    pub fn advance(&mut self) -> bool {
        self.position = 0;
        while let Some((chosen, among)) = self.tape.pop() {
            if chosen + 1 < among {
                self.tape.push((chosen + 1, among));
                return true;
            }
        }
        false
    }
}
