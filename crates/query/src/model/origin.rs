use std::ops::Range;

/// Where a part of the model stands in the user's text: bytes, from its first token to its last.
///
/// All origins are equal, so that a derived comparison of two parts ignores where they stand.
#[derive(Clone, Copy, Debug, Default)]
pub struct Origin {
    start: u32,
    end: u32,
}

impl Origin {
    /// The origin of a part that a rule made.
    pub const NONE: Self = Self { start: 0, end: 0 };

    pub fn new(range: Range<usize>) -> Self {
        // The parser's size limit keeps offsets far below 4 GiB.
        Self { start: range.start as u32, end: range.end as u32 }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    pub fn is_none(self) -> bool {
        self.end == 0
    }

    /// Whether both name the same stretch of the text.
    pub fn same_place(self, other: Self) -> bool {
        !self.is_none() && self.range() == other.range()
    }

    /// The smallest range that holds both.
    #[must_use]
    pub fn cover(self, other: Self) -> Self {
        match (self.is_none(), other.is_none()) {
            (true, _) => other,
            (_, true) => self,
            _ => Self { start: self.start.min(other.start), end: self.end.max(other.end) },
        }
    }
}

impl PartialEq for Origin {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Origin {}
