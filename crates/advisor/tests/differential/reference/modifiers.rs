//! Grouping and the solution modifiers.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use oxrdf::{Literal, Term, Variable};
use rustc_hash::FxHashSet;
use spargebra::algebra::{AggregateExpression, AggregateFunction, GraphPattern, OrderExpression};

use super::expression::Operator;
use super::outcome::Outcome;
use super::pattern::Scope;
use super::terms::{Id, Rank, Row, Var};
use super::{Evaluation, Reading, Skip};

impl Evaluation<'_> {
    /// One SELECT, with its OFFSET and LIMIT noted but not yet applied.
    pub fn select(&self, pattern: &GraphPattern, scope: Scope) -> Result<Outcome, Skip> {
        match pattern {
            GraphPattern::Slice { inner, start, length } => {
                Ok(Outcome { offset: *start, limit: *length, ..self.select(inner, scope)? })
            }
            GraphPattern::Distinct { inner } | GraphPattern::Reduced { inner } => {
                let may_repeat = matches!(pattern, GraphPattern::Reduced { .. });
                let mut outcome = self.select(inner, scope)?;
                let mut seen = FxHashSet::default();
                for tie in &mut outcome.ties {
                    tie.retain(|row| seen.insert(row.clone()) || (may_repeat && self.choose(2) == 1));
                }
                Ok(outcome)
            }
            GraphPattern::Project { inner, variables } => {
                let columns = self.variables(variables);
                let outer = scope.outer.only(|variable| columns.contains(&variable));
                let scope = Scope { outer: &outer, ..scope };
                let mut ties = match &**inner {
                    GraphPattern::OrderBy { inner, expression } => {
                        self.order(self.pattern(inner, scope)?, expression, scope)?
                    }
                    unordered => vec![self.pattern(unordered, scope)?],
                };
                for tie in &mut ties {
                    *tie = tie.iter().map(|row| row.only(|variable| columns.contains(&variable))).collect();
                    tie.sort_unstable();
                }
                Ok(Outcome { ties, offset: 0, limit: None })
            }
            _ => Err(Skip::Unsupported),
        }
    }

    /// Applies OFFSET and LIMIT. Where they cut through a tie, any of its rows may be kept.
    pub fn choose_rows(&self, outcome: &Outcome) -> Vec<Row> {
        let mut rows = Vec::new();
        for (tie, mut wanted) in outcome.shares() {
            let mut left = tie.len();
            for copies in tie.chunk_by(|a, b| a == b) {
                left -= copies.len();
                let (least, most) = (wanted.saturating_sub(left), wanted.min(copies.len()));
                let taken = most - self.choose(most - least + 1);
                rows.extend_from_slice(&copies[..taken]);
                wanted -= taken;
            }
        }
        rows
    }

    fn variables(&self, variables: &[Variable]) -> Vec<Var> {
        variables.iter().map(|variable| self.terms.variable(variable.as_str())).collect()
    }

    fn rank(&self, value: Option<Id>) -> Rank {
        value.map_or(
            Rank::Unbound,
            |id| if self.terms.is_fresh(id) { Rank::Fresh } else { Rank::of(&self.terms.term(id)) },
        )
    }

    fn order(&self, rows: Vec<Row>, keys: &[OrderExpression], scope: Scope) -> Result<Vec<Vec<Row>>, Skip> {
        let mut ranked = Vec::new();
        for row in rows {
            let rank = |key: &OrderExpression| {
                let (OrderExpression::Asc(key) | OrderExpression::Desc(key)) = key;
                Ok(self.rank(self.value(key, &row, scope)?))
            };
            ranked.push((keys.iter().map(rank).collect::<Result<Vec<_>, Skip>>()?, row));
        }
        ranked.sort_by(|a, b| {
            let compare = |(n, key): (usize, &OrderExpression)| match key {
                OrderExpression::Asc(_) => a.0[n].compare(&b.0[n]),
                OrderExpression::Desc(_) => b.0[n].compare(&a.0[n]),
            };
            keys.iter().enumerate().map(compare).fold(Ordering::Equal, Ordering::then)
        });
        Ok(ranked.chunk_by(|a, b| a.0 == b.0).map(|tie| tie.iter().map(|entry| entry.1.clone()).collect()).collect())
    }

    pub fn group(
        &self,
        rows: Vec<Row>,
        keys: &[Variable],
        aggregates: &[(Variable, AggregateExpression)],
        scope: Scope,
    ) -> Result<Vec<Row>, Skip> {
        let keys = self.variables(keys);
        let mut groups: BTreeMap<Row, Vec<Row>> = BTreeMap::new();
        if keys.is_empty() {
            groups.insert(Row::default(), Vec::new());
        }
        for row in rows {
            groups.entry(row.only(|variable| keys.contains(&variable))).or_default().push(row);
        }
        let mut results = Vec::new();
        for (mut result, members) in groups {
            for (variable, aggregate) in aggregates {
                if let Some(value) = self.aggregate(aggregate, &members, scope)? {
                    result.bind(self.terms.variable(variable.as_str()), value);
                }
            }
            results.push(result);
        }
        Ok(results)
    }

    fn aggregate(&self, aggregate: &AggregateExpression, rows: &[Row], scope: Scope) -> Result<Option<Id>, Skip> {
        let integer = |n: usize| self.terms.id(Literal::from(n as i64));
        let (function, operand, distinct) = match aggregate {
            AggregateExpression::CountSolutions { distinct: false } => return Ok(Some(integer(rows.len()))),
            AggregateExpression::CountSolutions { distinct: true } => {
                let visible = |row: &Row| row.only(|variable| !self.terms.name(variable).starts_with("_:"));
                return Ok(Some(integer(rows.iter().map(visible).collect::<FxHashSet<_>>().len())));
            }
            AggregateExpression::FunctionCall { name, expr, distinct } => (name, expr, *distinct),
        };
        let mut values = Vec::new();
        for row in rows {
            values.extend(self.value(operand, row, scope)?);
        }
        let skips_errors = self.store.reading == Reading::Practice
            || matches!(function, AggregateFunction::Count | AggregateFunction::Sample);
        if values.len() < rows.len() && !skips_errors {
            return Ok(None);
        }
        values.sort_unstable();
        if distinct {
            values.dedup();
        }
        let sum = || values.iter().try_fold(integer(0), |sum, &value| self.apply(Operator::Add, &[sum, value]));
        let any_of = |mut values: Vec<Id>| {
            values.dedup();
            values.get(self.choose(values.len())).copied()
        };
        Ok(match function {
            AggregateFunction::Count => Some(integer(values.len())),
            AggregateFunction::Sum => sum(),
            AggregateFunction::Avg if values.is_empty() => Some(integer(0)),
            AggregateFunction::Avg => sum().and_then(|sum| self.apply(Operator::Divide, &[sum, integer(values.len())])),
            AggregateFunction::Sample => any_of(values),
            AggregateFunction::Min | AggregateFunction::Max => {
                let ranks = values.iter().map(|&value| self.rank(Some(value)));
                let is_min = *function == AggregateFunction::Min;
                let best = if is_min { ranks.min_by(Rank::compare) } else { ranks.max_by(Rank::compare) };
                values.retain(|&value| Some(self.rank(Some(value))) == best);
                any_of(values)
            }
            AggregateFunction::GroupConcat { separator } => {
                let text = |&id: &Id| match &*self.terms.term(id) {
                    Term::Literal(literal) => Some(literal.value().to_owned()),
                    Term::NamedNode(node) => Some(node.as_str().to_owned()),
                    _ => None,
                };
                // The order is free, so equal multisets are made to give equal text.
                values.iter().map(text).collect::<Option<Vec<_>>>().map(|mut parts| {
                    parts.sort();
                    self.terms.id(Literal::from(parts.join(separator.as_deref().unwrap_or(" "))))
                })
            }
            AggregateFunction::Custom(_) => return Err(Skip::Unsupported),
        })
    }
}
