//! Carries a condition on a link's object back to its subject.
//!
//! Which subjects have a link depends on where it leads: `:source "ChEBI"` is found on metabolites, not on any node
//! with a source. Class partitions tell how, so the subject's trait is replaced by a narrower one.

use std::rc::Rc;

use sparql_catalog::{PropertyStats, Value};

use super::Estimator;
use super::rows::{Key, MOST_ROWS, Rows, ratio};
use super::shares::language_share;
use super::traits::{Kind, float, frequency_in};
use crate::model::vocabulary::RDF_TYPE;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Condition {
    Values(Rc<[Value]>),
    Class(Rc<str>),
    /// A language range, as `LANGMATCHES` takes it.
    Language(Rc<str>),
}

impl Condition {
    /// The share of these triples whose object meets the condition, if the statistics tell.
    pub fn share(&self, stats: &PropertyStats) -> Option<f64> {
        let passing = match self {
            Self::Values(_) if stats.values.is_empty() => return None,
            Self::Values(values) => values.iter().map(|value| frequency_in(stats, value)).sum::<Option<f64>>()?,
            Self::Class(class) => float(stats.object_classes.count(&**class))?,
            Self::Language(range) => return language_share(stats, range),
        };
        Some(ratio(passing, float(stats.triples)?).min(1.0))
    }
}

impl Estimator<'_> {
    /// Refines the links into a column by its constants or its rarest class, if it has either.
    pub(super) fn settle(&self, rows: &mut Rows, key: Key) {
        let Some(column) = rows.column(key).filter(|column| !column.sources.is_empty()) else { return };
        let traits = self.traits.borrow();
        let conditions = column.slots.iter().map(|&slot| traits.get(slot)).filter_map(|found| match &found.kind {
            Kind::Values(sample, all) if sample.len() == *all => Some((0.0, Condition::Values(found.values.clone()))),
            Kind::Class(class) => Some((found.nodes, Condition::Class(class.clone()))),
            _ => None,
        });
        let condition = conditions.min_by(|a, b| a.0.total_cmp(&b.0));
        drop(traits);
        if let Some((_, condition)) = condition {
            self.refine(rows, key, &condition);
        }
    }

    /// The rows already count the condition at its overall share. This corrects them for the subjects at hand.
    pub(super) fn refine(&self, rows: &mut Rows, key: Key, condition: &Condition) {
        let Some(sources) = rows.column_mut(key).map(|column| std::mem::take(&mut column.sources)) else { return };
        for (subject, link) in sources {
            let Some(column) = rows.column_mut(subject) else { continue };
            let Some(at) = column.slots.iter().position(|&slot| slot == link) else { continue };
            let mut traits = self.traits.borrow_mut();
            let wide = traits.get(link);
            let (Kind::Out(predicate), Some(graph)) = (&wide.kind, wide.graph) else { continue };
            let kind = match condition {
                Condition::Values(values) if &**predicate == RDF_TYPE => match &values[..] {
                    [Value::Iri(class)] => Kind::Class(class.as_str().into()),
                    _ => Kind::OutWhere(predicate.clone(), condition.clone()),
                },
                _ if wide.property.and_then(|stats| condition.share(stats)).is_none() => continue,
                _ => Kind::OutWhere(predicate.clone(), condition.clone()),
            };
            let triples = wide.triples;
            let narrow = traits.slot(kind, Some(graph));
            let overall = ratio(traits.get(narrow).triples, triples);
            if overall == 0.0 {
                continue;
            }
            let before = traits.star(&column.slots);
            column.slots[at] = narrow;
            column.slots.sort_unstable();
            let after = traits.star(&column.slots);
            drop(traits);
            let correction = ratio(after.rows, before.rows * overall);
            column.distinct = (column.distinct * correction.max(1.0)).min(after.nodes);
            rows.count = (rows.count * correction).min(MOST_ROWS);
            self.settle(rows, subject);
        }
    }
}
