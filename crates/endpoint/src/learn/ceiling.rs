//! Tells whether asking for a larger sample would give one.

/// What kept a sample from being larger.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Ceiling {
    /// Only the size that was asked for.
    Request,
    /// The store has no more values, or sends no more.
    Data,
    /// Twice the sample would be halved again for its rows.
    Rows,
    /// No larger size may be asked for.
    Maximum,
}

impl Ceiling {
    /// `fullness` is the share of the limit on rows that the sample takes up.
    pub fn of(wanted: u64, available: u64, maximum: u64, fullness: f64) -> Self {
        if fullness > 0.5 {
            Self::Rows
        } else if available >= maximum && wanted >= maximum {
            Self::Maximum
        } else if available <= wanted {
            Self::Data
        } else {
            Self::Request
        }
    }

    /// For a sample with too few results to learn from.
    pub fn advice(self) -> &'static str {
        match self {
            Self::Request => "Too few of them lead to results. The store has more, so try a larger sample.",
            Self::Data => "Too few of them lead to results, and the store gives no more to sample.",
            Self::Rows => "Too few of them lead to results, and twice as many would have too many links to follow.",
            Self::Maximum => "Too few of them lead to results, and no sample may be larger.",
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_larger_sample_is_advised_only_where_one_can_be_had() {
        let ceiling = |wanted, available, fullness| Ceiling::of(wanted, available, 10_000, fullness);
        assert_eq!(ceiling(1000, 1001, 0.1), Ceiling::Request);
        assert_eq!(ceiling(1000, 1000, 0.1), Ceiling::Data);
        assert_eq!(ceiling(10_000, 603, 0.1), Ceiling::Data);
        assert_eq!(ceiling(1000, 1001, 0.6), Ceiling::Rows);
        assert_eq!(ceiling(10_000, 10_000, 0.1), Ceiling::Maximum);
    }
}
