//! The choice among sketches where none can be measured.

use super::{Formulation, Search};

impl Search<'_> {
    /// The proven formulation that is surest to be faster, if any is sure enough.
    pub fn surest(&mut self) -> Result<Option<Formulation>, String> {
        Ok(None)
    }
}
