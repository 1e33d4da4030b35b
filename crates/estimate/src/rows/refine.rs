//! Carries a condition on a link's object back to its subject.
//!
//! Which subjects have a link depends on where it leads: `:source "ChEBI"` is found on metabolites, not on any node
//! with a source. Class partitions tell how, so the subject's trait is replaced by a narrower one.

use std::rc::Rc;

use sparql_catalog::{PropertyStats, Value};
use sparql_query::model::vocabulary::RDF_TYPE;

use super::Estimator;
use super::shares::language_share;
use super::star::StarId;
use super::table::{Column, Key, MOST_ROWS, Rows, ratio};
use super::traits::{Kind, Slot, Traits, float, frequency_in};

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
        let Some(column) = rows.column(key).filter(|column| column.sources[0].is_some()) else { return };
        let traits = self.traits.borrow();
        let conditions =
            traits.slots(column.star).iter().map(|&slot| traits.get(slot)).filter_map(|found| match &found.kind {
                Kind::Values(sample, all) if sample.len() == *all => {
                    Some((0.0, Condition::Values(found.values.clone())))
                }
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
        for (subject, link) in sources.into_iter().flatten() {
            let Some(column) = rows.column_mut(subject) else { continue };
            let Some(Refinement { star, nodes, correction }) =
                self.traits.borrow_mut().refinement(column, link, condition)
            else {
                continue;
            };
            column.star = star;
            column.distinct = (column.distinct * correction.max(1.0)).min(nodes);
            rows.count = (rows.count * correction).min(MOST_ROWS);
            self.settle(rows, subject);
        }
    }
}

/// A subject's traits once one of its links has a condition.
#[derive(Clone, Copy)]
pub(super) struct Refinement {
    star: StarId,
    nodes: f64,
    /// How much more often these subjects meet the condition than all do.
    correction: f64,
}

impl Traits<'_> {
    fn refinement(&mut self, subject: &Column, link: Slot, condition: &Condition) -> Option<Refinement> {
        let key = (self.star_of(subject), link, condition.clone());
        if let Some(known) = self.refinements.get(&key) {
            return *known;
        }
        let found = self.narrow(key.0, link, condition);
        self.refinements.insert(key, found);
        found
    }

    fn narrow(&mut self, subject: StarId, link: Slot, condition: &Condition) -> Option<Refinement> {
        let mut slots = self.slots(subject).clone();
        let at = slots.iter().position(|&slot| slot == link)?;
        let wide = self.get(link);
        let (Kind::Out(predicate), Some(graph), triples) = (&wide.kind, wide.graph, wide.triples) else { return None };
        let kind = match condition {
            Condition::Values(values) if &**predicate == RDF_TYPE => match &values[..] {
                [Value::Iri(class)] => Kind::Class(class.as_str().into()),
                _ => Kind::OutWhere(predicate.clone(), condition.clone()),
            },
            _ => condition.share(wide.property?).map(|_| Kind::OutWhere(predicate.clone(), condition.clone()))?,
        };
        let before = self.star(&slots);
        slots[at] = self.slot(kind, Some(graph));
        let overall = Some(ratio(self.get(slots[at]).triples, triples)).filter(|&share| share > 0.0)?;
        slots.sort();
        let after = self.star(&slots);
        Some(Refinement {
            star: self.star_id(&slots),
            nodes: after.nodes,
            correction: ratio(after.rows, before.rows * overall),
        })
    }
}
