//! Whether two sets of rows are the same up to the labels of their blank nodes.
//!
//! Colour refinement tells most different answers apart. Singling out nodes until each has its own colour gives a
//! labelling that proves equal ones equal. What neither settles within a budget of work is left undecided.

use rustc_hash::{FxHashMap, FxHashSet};

use super::digest::hash_of;

/// Visits of a blank node in a row, for one answer.
const WORK: usize = 20_000_000;

#[derive(Clone, Hash)]
pub(super) struct BlankRow {
    /// The row without the labels.
    pub rest: u64,
    /// Each blank node's place in the row, and its label.
    pub blanks: Vec<(u64, u64)>,
}

pub(super) fn are_isomorphic(first: &[BlankRow], second: &[BlankRow]) -> Option<bool> {
    let (first, second) = (Fingerprint::of(first)?, Fingerprint::of(second)?);
    if first.refined != second.refined {
        return Some(false);
    }
    (first.labelled? == second.labelled?).then_some(true)
}

struct Fingerprint {
    /// Equal for all isomorphic answers, and for a few others.
    refined: u64,
    /// Equal only for isomorphic answers.
    labelled: Option<u64>,
}

impl Fingerprint {
    fn of(rows: &[BlankRow]) -> Option<Self> {
        let (mut work, mut labelling_work) = (WORK, WORK);
        let mut print = Self { refined: 0, labelled: Some(0) };
        for mut component in components(rows) {
            print.refined = print.refined.wrapping_add(component.refine(&mut work)?);
            print.labelled =
                print.labelled.and_then(|sum| Some(sum.wrapping_add(component.label(&mut labelling_work)?)));
        }
        Some(print)
    }
}

/// Rows that are connected by blank nodes, whose labels are now indexes into `colours`.
#[derive(Default)]
struct Component {
    rows: Vec<BlankRow>,
    colours: Vec<u64>,
}

fn components(rows: &[BlankRow]) -> Vec<Component> {
    let mut rows_of: FxHashMap<u64, Vec<usize>> = FxHashMap::default();
    for (at, row) in rows.iter().enumerate() {
        row.blanks.iter().for_each(|(_, label)| rows_of.entry(*label).or_default().push(at));
    }
    let mut is_taken = vec![false; rows.len()];
    let mut indexes: FxHashMap<u64, u64> = FxHashMap::default();
    let mut components = Vec::new();
    for start in 0..rows.len() {
        let (mut component, mut waiting) = (Component::default(), vec![start]);
        while let Some(at) = waiting.pop() {
            if std::mem::replace(&mut is_taken[at], true) {
                continue;
            }
            let mut row = rows[at].clone();
            for (_, label) in &mut row.blanks {
                *label = *indexes.entry(*label).or_insert_with(|| {
                    waiting.extend(&rows_of[label]);
                    component.colours.push(0);
                    component.colours.len() as u64 - 1
                });
            }
            component.rows.push(row);
        }
        components.extend((!component.rows.is_empty()).then_some(component));
    }
    components
}

impl Component {
    /// Colours each node by its rows until no colour splits any more, and gives a hash of the coloured rows.
    fn refine(&mut self, work: &mut usize) -> Option<u64> {
        let mut classes = 0;
        loop {
            let mut next: Vec<u64> = self.colours.iter().map(hash_of).collect();
            let mut sum = 0_u64;
            for row in &self.rows {
                *work = work.checked_sub(row.blanks.len())?;
                let hash =
                    (row.blanks.iter()).fold(row.rest, |hash, (_, node)| hash_of((hash, self.colours[*node as usize])));
                sum = sum.wrapping_add(hash);
                for &(place, node) in &row.blanks {
                    next[node as usize] = next[node as usize].wrapping_add(hash_of((hash, place)));
                }
            }
            let split = next.iter().collect::<FxHashSet<_>>().len();
            if split <= classes {
                return Some(hash_of(sum));
            }
            (classes, self.colours) = (split, next);
        }
    }

    /// Singles out nodes until no two share a colour, and gives a hash of the coloured rows.
    fn label(&mut self, work: &mut usize) -> Option<u64> {
        loop {
            let hash = self.refine(work)?;
            let mut sizes: FxHashMap<u64, usize> = FxHashMap::default();
            self.colours.iter().for_each(|colour| *sizes.entry(*colour).or_default() += 1);
            let Some((_, shared)) =
                sizes.iter().filter(|(_, size)| **size > 1).map(|(colour, size)| (*size, *colour)).min()
            else {
                return Some(hash);
            };
            let count = if self.are_twins(shared, &sizes) { usize::MAX } else { 1 };
            for (turn, colour) in self.colours.iter_mut().filter(|colour| **colour == shared).take(count).enumerate() {
                *colour = hash_of((shared, turn as u64));
            }
        }
    }

    /// Whether the nodes of a colour meet only nodes that are singled out already, so that any order of them will do.
    fn are_twins(&self, colour: u64, sizes: &FxHashMap<u64, usize>) -> bool {
        self.rows.iter().all(|row| {
            let colours = || row.blanks.iter().map(|(_, node)| self.colours[*node as usize]);
            colours().all(|other| other != colour) || colours().filter(|other| sizes[other] > 1).count() == 1
        })
    }
}
