//! The verdict on two digests.

use serde::Serialize;

use super::isomorphism::are_isomorphic;
use super::shape::Looseness;
use super::{Digest, Shape};
use crate::protocol::{Form, SILENT_TIMEOUT};
use crate::words::counted;

const EXAMPLES: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    Same,
    Undecided,
    Different,
}

#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub struct Agreement {
    pub verdict: Verdict,
    /// A sentence that says why.
    pub reason: String,
    /// A few rows that one side has more often than the other, as text.
    pub only_in_first: Vec<String>,
    pub only_in_second: Vec<String>,
    /// Undecided only because of the rows that LIMIT or OFFSET picked, which a run without them may settle.
    #[serde(skip)]
    pub hangs_on_slice: bool,
}

impl Agreement {
    pub fn new(verdict: Verdict, reason: impl Into<String>) -> Self {
        let reason = reason.into();
        Self { verdict, reason, only_in_first: Vec::new(), only_in_second: Vec::new(), hangs_on_slice: false }
    }
}

/// Both digests must have been made with `shape`.
pub fn judge(shape: &Shape, first: &Digest, second: &Digest) -> Agreement {
    let agreement = judge_as_sent(shape, first, second);
    let (one, other) = (&first.receipt, &second.receipt);
    let is_doubtful = match agreement.verdict {
        // Two answers that met the same time limit may lack the same rows.
        Verdict::Same => one.may_be_cut && other.may_be_cut && one.ms.max(other.ms) < 1.5 * one.ms.min(other.ms),
        Verdict::Different => one.may_be_cut || other.may_be_cut,
        // A run without the LIMIT cannot vouch for or against rows that may be cut.
        Verdict::Undecided => other.may_be_cut,
    };
    if !is_doubtful {
        return agreement;
    }
    let reason = format!("{} {SILENT_TIMEOUT}", agreement.reason);
    Agreement { verdict: Verdict::Undecided, reason, hangs_on_slice: false, ..agreement }
}

fn judge_as_sent(shape: &Shape, first: &Digest, second: &Digest) -> Agreement {
    let (head, other_head) = (&first.receipt.head, &second.receipt.head);
    if first.receipt.partial || second.receipt.partial {
        return Agreement::new(Verdict::Undecided, "The store sent only part of an answer.");
    }
    match (head.boolean, other_head.boolean) {
        (None, None) => {}
        (Some(one), Some(other)) if one == other => return Agreement::new(Verdict::Same, format!("Both are {one}.")),
        (Some(one), Some(other)) => return unless_chosen(shape, format!("The first is {one} and the second {other}")),
        _ => return Agreement::new(Verdict::Different, "One is an ASK query and the other is not."),
    }
    let lone = |own: &[String], others: &[String]| own.iter().find(|name| !others.contains(name)).cloned();
    if let Some(name) = lone(&head.variables, &other_head.variables).or(lone(&other_head.variables, &head.variables)) {
        return Agreement::new(Verdict::Different, format!("Only one answer has the column ?{name}."));
    }
    if first.rows == second.rows && first.loose_sum == second.loose_sum {
        return judge_alike(shape, first, second);
    }
    let mut agreement = judge_unlike(shape, first, second);
    (agreement.only_in_first, agreement.only_in_second) = (surplus(first, second), surplus(second, first));
    agreement
}

pub(super) fn rows_in_words(shape: &Shape, rows: u64) -> String {
    counted(rows, if shape.form == Form::Graph { "triple" } else { "row" })
}

/// The rows are the same, but for their order and for what the loose hash leaves out.
fn judge_alike(shape: &Shape, first: &Digest, second: &Digest) -> Agreement {
    let same = format!("Both give the same {}", rows_in_words(shape, first.rows));
    let undecided = |but: &str| Agreement::new(Verdict::Undecided, format!("{same}, but {but}."));
    let is_reordered = first.sequence != second.sequence && first.receipt.head.rows == second.receipt.head.rows;
    if is_reordered && first.key_sequence != second.key_sequence {
        return Agreement::new(Verdict::Different, format!("{same}, but not in the order that the first asks for."));
    }
    let mut apart_from = Vec::new();
    if first.exact_sum != second.exact_sum {
        let blanks = first.blank_rows.as_ref().zip(second.blank_rows.as_ref());
        match blanks.and_then(|(own, others)| are_isomorphic(own, others)) {
            None => return undecided("their blank nodes are too many or too much alike to be matched up"),
            Some(false) => return judge_unlike_blanks(shape, first, second),
            Some(true) if blanks.is_some_and(|(own, _)| !own.is_empty()) => apart_from.push("blank node labels"),
            Some(true) => {}
        }
        let shown = || shape.loose_columns.iter().filter(|(name, _)| first.receipt.head.variables.contains(name));
        if let Some((name, free)) = shown().find(|(_, looseness)| matches!(looseness, Looseness::Any(_))) {
            return undecided(&format!("?{name} cannot be compared, as {} leaves it to the store", free.construct()));
        }
        apart_from.extend(shown().next().map(|_| "the order within GROUP_CONCAT"));
        apart_from.extend(shape.has_sums.then_some("rounding in sums"));
    }
    if is_reordered && shape.has_hidden_keys {
        return undecided(
            "in another order, and the answer does not show the sort keys that would tell if these are ties",
        );
    }
    let apart =
        if apart_from.is_empty() { String::new() } else { format!(", apart from {}", apart_from.join(" and ")) };
    Agreement::new(Verdict::Same, format!("{same}{apart}."))
}

fn judge_unlike_blanks(shape: &Shape, first: &Digest, second: &Digest) -> Agreement {
    match shape.slice {
        Some(_) => judge_unlike(shape, first, second),
        None => unless_chosen(shape, "The answers link their blank nodes differently".to_owned()),
    }
}

fn judge_unlike(shape: &Shape, first: &Digest, second: &Digest) -> Agreement {
    let rows = rows_in_words(shape, first.rows);
    let difference = match first.rows == second.rows {
        true => format!("Both give {rows}, but not the same ones"),
        false => format!("The first gives {rows} and the second {}", rows_in_words(shape, second.rows)),
    };
    let undecided = |why: &str| Agreement::new(Verdict::Undecided, format!("{difference}; {why}."));
    if first.receipt.looks_capped(shape.limit()) && first.receipt.head.rows == second.receipt.head.rows {
        return undecided("that number looks like a row cap of the store, which would pick the rows");
    }
    if shape.is_set && (first.hashes.is_none() || second.hashes.is_none()) {
        return undecided("they are too large to tell whether only duplicates differ");
    }
    let may_be_cut_elsewhere = shape.is_set
        || (first.rows == second.rows
            && first.key_sequence == second.key_sequence
            && first.inner_sum == second.inner_sum);
    if shape.slice.is_some() && may_be_cut_elsewhere {
        let agreement = undecided("LIMIT or OFFSET without a total order lets the store pick the rows");
        return Agreement { hangs_on_slice: shape.choice.is_none(), ..agreement };
    }
    unless_chosen(shape, difference)
}

fn unless_chosen(shape: &Shape, difference: String) -> Agreement {
    match shape.choice {
        Some(construct) => {
            Agreement::new(Verdict::Undecided, format!("{difference}; with {construct}, both may be right."))
        }
        None => Agreement::new(Verdict::Different, difference + "."),
    }
}

impl Digest {
    /// How often the answer has a row; `None` if it was too large to tell.
    pub(super) fn copies(&self, loose: u64) -> Option<usize> {
        let hashes = self.hashes.as_ref()?;
        Some(hashes.partition_point(|(hash, _)| *hash <= loose) - hashes.partition_point(|(hash, _)| *hash < loose))
    }
}

/// A few rows that `own` has more often than `other`.
pub(super) fn surplus(own: &Digest, other: &Digest) -> Vec<String> {
    let mut found = Vec::new();
    for (loose, text) in &own.examples {
        let text = match own.copies(*loose).zip(other.copies(*loose)) {
            Some((_, 0)) => text.clone(),
            Some((here, there)) if here > there => format!("{text} ({here} times against {there})"),
            _ => continue,
        };
        if !found.contains(&text) {
            found.push(text);
        }
        if found.len() == EXAMPLES {
            break;
        }
    }
    found
}
