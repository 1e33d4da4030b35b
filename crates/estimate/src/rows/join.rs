//! Joins of estimated tables.

use smallvec::{SmallVec, smallvec};
use sparql_query::model::Term;

use super::star::Meeting;
use super::table::{Column, Key, MOST_ROWS, Rows, Sources, ratio};
use super::traits::Kind;
use super::{Estimator, Graph};

/// A longer list of constants is judged by an even sample.
const SAMPLE: usize = 32;

impl<'a> Estimator<'a> {
    /// One row for each triple that gives the columns their traits. They all count the same triples.
    pub(super) fn table(&self, columns: impl IntoIterator<Item = (Key, Kind)>, graph: Graph<'a>) -> Rows {
        let mut rows = Rows::unit();
        for (key, kind) in columns {
            let mut traits = self.traits.borrow_mut();
            let slot = traits.slot(kind, graph);
            let star = traits.star_id(&smallvec![slot]);
            let found = traits.get(slot);
            (rows.count, rows.basis) = (found.triples, rows.basis.min(found.basis));
            rows.set(Column { key, star, once: false, distinct: found.nodes, bound: 1.0, sources: Sources::default() });
        }
        rows
    }

    pub(super) fn constants<'t>(&self, key: Key, terms: impl Iterator<Item = &'t Term>, count: usize) -> Rows {
        let sample = terms.step_by(count.div_ceil(SAMPLE).max(1)).cloned().collect();
        self.table([(key, Kind::Values(sample, count))], None)
    }

    /// A column of so many values, of which nothing else is known.
    pub(super) fn unknown_column(&self, key: Key, distinct: f64) -> Column {
        Column { distinct, ..self.table([(key, Kind::Among(distinct.max(1.0) as u64))], None).columns[0] }
    }

    /// The chance that two columns hold the same node, and the column where they do.
    pub(super) fn agreement(&self, a: &Column, b: &Column) -> (f64, Column) {
        let Meeting { chance: same, nodes: [left, right, both], star } = self.traits.borrow_mut().meet(a, b);
        let distinct = both * ratio(a.distinct, left).min(1.0) * ratio(b.distinct, right).min(1.0);
        let mut links = a.sources.iter().chain(&b.sources).flatten().copied();
        let sources = std::array::from_fn(|_| links.next());

        // A row in which the variable is unbound joins with every row of the other side.
        let both_bound = a.bound * b.bound;
        let bound = 1.0 - (1.0 - a.bound) * (1.0 - b.bound);
        let column = match both_bound >= 1.0 {
            true => Column { key: a.key, star, once: false, distinct, bound, sources },
            false => Column { bound, ..if a.bound >= b.bound { *a } else { *b } },
        };
        (both_bound * same + (1.0 - both_bound), column)
    }

    pub fn join(&self, mut left: Rows, mut right: Rows) -> Rows {
        let mut count = left.count * right.count * self.corrections.on_meeting(left.parts, right.parts);
        left.parts |= right.parts;
        let (mut left_share, mut right_share) = (1.0, 1.0);
        let (mut left_keys, mut right_keys) = (1.0, 1.0);
        let mut shared: SmallVec<[Column; 3]> = SmallVec::new();
        right.columns.retain(|column| {
            let Some(own) = left.column(column.key) else { return true };
            let (chance, joined) = self.agreement(own, column);
            count *= chance;
            left_share *= ratio(joined.distinct, own.distinct);
            right_share *= ratio(joined.distinct, column.distinct);
            (left_keys, right_keys) = (left_keys * own.distinct, right_keys * column.distinct);
            shared.push(joined);
            false
        });
        // The values that find a partner may be frequent ones, so more rows can survive than their share suggests.
        let survivors = |own: &Rows, share: f64, other: &Rows, other_keys: f64| {
            let growth = ratio(count, own.count);
            growth.min(share.max(growth / ratio(other.count, other_keys).max(1.0)))
        };
        let shares =
            (survivors(&left, left_share, &right, right_keys), survivors(&right, right_share, &left, left_keys));
        left.thin(shares.0);
        right.thin(shares.1);
        (left.count, left.basis) = (count.min(MOST_ROWS), left.basis.min(right.basis));
        for &column in shared.iter().chain(&right.columns) {
            left.set(Column { distinct: column.distinct.min(count), ..column });
        }
        shared.iter().for_each(|column| self.settle(&mut left, column.key));
        left
    }

    /// The share of `left` that has a partner in `right`. `None` if they share no variable.
    pub(super) fn matched_share(&self, left: &Rows, right: &Rows) -> Option<f64> {
        let columns: Vec<Column> =
            right.columns.iter().filter(|column| left.column(column.key).is_some()).copied().collect();
        if columns.is_empty() {
            return None;
        }
        let mut keys = Rows { columns, ..*right };
        keys.remove_duplicates();
        keys.columns.iter_mut().for_each(|column| column.sources = Sources::default());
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
            (Some(only), _) | (_, Some(only)) => *only,
            (None, None) => return rows,
        };
        rows.set(Column { key: a, ..column });
        rows.set(Column { key: b, ..column });
        rows
    }
}
