//! Joins of estimated tables.

use smallvec::{SmallVec, smallvec};

use super::rows::{Column, Key, MOST_ROWS, Rows, Slots, ratio};
use super::traits::Kind;
use super::{Estimator, Graph};
use crate::model::Term;

/// A column keeps this many traits, so that a star of thousands of patterns takes linear time.
const MOST_SLOTS: usize = 16;

/// A longer list of constants is judged by an even sample.
const SAMPLE: usize = 32;

impl<'a> Estimator<'a> {
    /// One row for each triple that gives the columns their traits. They all count the same triples.
    pub(super) fn table(&self, columns: impl IntoIterator<Item = (Key, Kind)>, graph: Graph<'a>) -> Rows {
        let mut rows = Rows::unit();
        for (key, kind) in columns {
            let mut traits = self.traits.borrow_mut();
            let slot = traits.slot(kind, graph);
            let found = traits.get(slot);
            (rows.count, rows.basis) = (found.triples, rows.basis.min(found.basis));
            rows.set(Column { key, slots: smallvec![slot], distinct: found.nodes, bound: 1.0, sources: smallvec![] });
        }
        rows
    }

    pub(super) fn constants<'t>(&self, key: Key, terms: impl Iterator<Item = &'t Term>, count: usize) -> Rows {
        let sample = terms.step_by(count.div_ceil(SAMPLE).max(1)).cloned().collect();
        self.table([(key, Kind::Values(sample, count))], None)
    }

    /// A column of so many values, of which nothing else is known.
    pub(super) fn unknown_column(&self, key: Key, distinct: f64) -> Column {
        let slot = self.traits.borrow_mut().slot(Kind::Among(distinct.max(1.0) as u64), None);
        Column { key, slots: smallvec![slot], distinct, bound: 1.0, sources: smallvec![] }
    }

    /// The chance that two columns hold the same node, and the column where they do.
    pub(super) fn agreement(&self, a: &Column, b: &Column) -> (f64, Column) {
        let mut slots: Slots = a.slots.iter().chain(&b.slots).copied().collect();
        slots.sort_unstable();
        let mut traits = self.traits.borrow_mut();
        let (left, right, both) = (traits.star(&a.slots), traits.star(&b.slots), traits.star(&slots));
        let same = ratio(both.rows, left.rows * right.rows).min(1.0);
        let distinct = both.nodes * ratio(a.distinct, left.nodes).min(1.0) * ratio(b.distinct, right.nodes).min(1.0);
        slots.truncate(MOST_SLOTS);

        // A row in which the variable is unbound joins with every row of the other side.
        let both_bound = a.bound * b.bound;
        let bound = 1.0 - (1.0 - a.bound) * (1.0 - b.bound);
        let column = match both_bound >= 1.0 {
            true => Column {
                key: a.key,
                slots,
                distinct,
                bound,
                sources: a.sources.iter().chain(&b.sources).copied().take(MOST_SLOTS).collect(),
            },
            false => Column { bound, ..if a.bound >= b.bound { a.clone() } else { b.clone() } },
        };
        (both_bound * same + (1.0 - both_bound), column)
    }

    pub fn join(&self, mut left: Rows, mut right: Rows) -> Rows {
        let mut count = left.count * right.count;
        let (mut left_share, mut right_share) = (1.0, 1.0);
        let mut shared = Vec::new();
        right.columns.retain(|column| {
            let Some(own) = left.column(column.key) else { return true };
            let (chance, joined) = self.agreement(own, column);
            count *= chance;
            left_share *= ratio(joined.distinct, own.distinct);
            right_share *= ratio(joined.distinct, column.distinct);
            shared.push(joined);
            false
        });
        left.thin(ratio(count, left.count).min(left_share));
        right.thin(ratio(count, right.count).min(right_share));
        (left.count, left.basis) = (count.min(MOST_ROWS), left.basis.min(right.basis));
        let keys: SmallVec<[Key; 4]> = shared.iter().map(|column| column.key).collect();
        for column in shared.into_iter().chain(right.columns) {
            left.set(Column { distinct: column.distinct.min(count), ..column });
        }
        keys.into_iter().for_each(|key| self.settle(&mut left, key));
        left
    }

    /// The share of `left` that has a partner in `right`. `None` if they share no variable.
    pub(super) fn matched_share(&self, left: &Rows, right: &Rows) -> Option<f64> {
        let columns: Vec<Column> =
            right.columns.iter().filter(|column| left.column(column.key).is_some()).cloned().collect();
        if columns.is_empty() {
            return None;
        }
        let mut keys = Rows { columns, ..*right };
        keys.remove_duplicates();
        keys.columns.iter_mut().for_each(|column| column.sources.clear());
        let part = left.part(keys.columns.iter().map(|column| column.key));
        Some(ratio(self.join(part, keys).count, left.count).min(1.0))
    }

    /// Keeps the rows in which two columns are equal. A column that is missing becomes a copy of the other.
    pub(super) fn unify(&self, mut rows: Rows, a: Key, b: Key) -> Rows {
        let column = match (rows.column(a), rows.column(b)) {
            (Some(left), Some(right)) if a != b => {
                let (chance, column) = self.agreement(left, right);
                rows.thin(chance);
                column
            }
            (Some(only), _) | (_, Some(only)) => only.clone(),
            (None, None) => return rows,
        };
        rows.set(Column { key: a, ..column.clone() });
        rows.set(Column { key: b, ..column });
        rows
    }
}
