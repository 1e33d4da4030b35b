//! An estimated table: how many rows it has, and what is known of each column.

use sparql_query::model::{Var, VarSet};

use super::EstimateBasis;
use super::measured::Parts;
use super::star::StarId;
use super::traits::Slot;

/// Keeps a product of thousands of patterns finite.
pub(super) const MOST_ROWS: f64 = 1e30;

/// Past this many columns, their distinct values are no longer updated at each step, which would take quadratic time.
const TRACKED_COLUMNS: usize = 64;

/// A variable's index or, counting down from the top, a constant or an inner node of a path.
pub(super) type Key = usize;

pub(super) type Sources = [Option<(Key, Slot)>; 3];

#[derive(Clone, Debug)]
pub struct Rows {
    pub count: f64,
    /// The weakest evidence that went into it.
    pub basis: EstimateBasis,
    /// Sorted by key.
    pub(super) columns: Vec<Column>,
    /// Those of its patterns and tests that have been counted on the endpoint.
    pub(super) parts: Parts,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Column {
    pub key: Key,
    /// Its traits, which say how the rows are spread over the nodes.
    pub star: StarId,
    /// Duplicates were removed, so no trait is weighted.
    pub once: bool,
    pub distinct: f64,
    /// The share of the rows in which it is bound.
    pub bound: f64,
    /// The links that lead here and are not refined yet: each subject's column, and its trait.
    pub sources: Sources,
}

impl Rows {
    /// The one empty row that a group starts from.
    pub fn unit() -> Self {
        Self { count: 1.0, basis: EstimateBasis::CharacteristicSets, columns: Vec::new(), parts: 0 }
    }

    /// How many different values a variable has. One if it is not bound.
    pub fn distinct(&self, var: Var) -> f64 {
        self.column(var.index()).map_or(1.0, |column| column.distinct.max(1.0)).min(self.count)
    }

    /// The rows of `SELECT DISTINCT vars`.
    #[must_use]
    pub fn project_distinct(&self, vars: &VarSet) -> Self {
        let columns = vars.iter().filter_map(|var| self.column(var.index())).copied().collect();
        let mut projected = Self { columns, ..*self };
        if projected.columns.len() < self.columns.len() || projected.columns.len() == 1 {
            projected.remove_duplicates();
        }
        projected
    }

    pub(super) fn remove_duplicates(&mut self) {
        let combinations: f64 = self.columns.iter().map(|column| column.distinct.max(1.0)).product();
        self.count = self.count.min(combinations);
        if let [only] = &mut self.columns[..] {
            (only.once, only.sources) = (true, Sources::default());
        }
    }

    pub(super) fn column(&self, key: Key) -> Option<&Column> {
        self.position(key).ok().map(|at| &self.columns[at])
    }

    pub(super) fn column_mut(&mut self, key: Key) -> Option<&mut Column> {
        self.position(key).ok().map(|at| &mut self.columns[at])
    }

    /// The same rows with only these columns, and those that link to them.
    pub(super) fn part(&self, keys: impl Iterator<Item = Key>) -> Self {
        let mut part = Self { columns: Vec::new(), ..*self };
        for column in keys.filter_map(|key| self.column(key)) {
            let subjects = column.sources.iter().flatten().filter_map(|&(subject, _)| self.column(subject));
            subjects.chain([column]).for_each(|column| part.set(*column));
        }
        part
    }

    pub(super) fn set(&mut self, column: Column) {
        match self.position(column.key) {
            Ok(at) => self.columns[at] = column,
            Err(at) => self.columns.insert(at, column),
        }
    }

    pub(super) fn remove(&mut self, key: Key) -> Option<Column> {
        self.position(key).ok().map(|at| self.columns.remove(at))
    }

    fn position(&self, key: Key) -> Result<usize, usize> {
        self.columns.binary_search_by_key(&key, |column| column.key)
    }

    /// Keeps a random share of the rows. A value survives if any of its rows does.
    pub(super) fn thin(&mut self, share: f64) {
        let share = share.clamp(0.0, 1.0);
        if share < 1.0 && self.columns.len() <= TRACKED_COLUMNS {
            for column in &mut self.columns {
                let repeats = (self.count / column.distinct).max(1.0);
                column.distinct = column.distinct.min(self.count) * at_least_once(share, repeats);
            }
        }
        self.count *= share;
    }

    /// Multiplies the rows. More of them have more values only where one column tells them apart.
    pub(super) fn scale(&mut self, factor: f64) {
        if factor <= 1.0 {
            return self.thin(factor);
        }
        if let [only] = &mut self.columns[..] {
            only.distinct *= factor;
        }
        self.count = (self.count * factor).min(MOST_ROWS);
    }

    /// The rows of all branches. A column keeps the traits of the branch where it has the most rows.
    pub(super) fn union(branches: impl IntoIterator<Item = Self>, before: &Self) -> Self {
        let mut all = Self { count: 0.0, parts: before.parts, ..Self::unit() };
        for branch in branches {
            all.count += branch.count;
            all.basis = all.basis.min(branch.basis);
            for mut column in branch.columns {
                // Until the end, `bound` is a number of rows.
                column.bound *= branch.count;
                if let Some(earlier) = all.column(column.key) {
                    if earlier.bound > column.bound {
                        (column.star, column.once) = (earlier.star, earlier.once);
                    }
                    column.bound += earlier.bound;
                    column.distinct += earlier.distinct;
                }
                all.set(column);
            }
        }
        for column in &mut all.columns {
            column.bound = if all.count > 0.0 { (column.bound / all.count).min(1.0) } else { 1.0 };
            if let Some(earlier) = before.column(column.key).filter(|earlier| earlier.bound >= 1.0) {
                column.distinct = column.distinct.min(earlier.distinct);
            }
        }
        all
    }
}

/// About the chance that something happens in any of `tries`. It is exact for one try, and errs low, as tries depend on each other.
pub(super) fn at_least_once(chance: f64, tries: f64) -> f64 {
    chance * tries / (1.0 + chance * (tries - 1.0))
}

/// A quotient that is zero where there is nothing to divide by.
pub(super) fn ratio(part: f64, whole: f64) -> f64 {
    if whole > 0.0 { part / whole } else { 0.0 }
}
