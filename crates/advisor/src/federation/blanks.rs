//! Refuses plans that would need a blank node's identity across requests. Two answers cannot name the same blank node,
//! even if one source gives both.

use std::cell::RefCell;

use super::Refused;
use super::block::{Block, Place};
use crate::model::{Element, ElementKind, Expression, ExpressionKind, Origin, Query, Select, Var, VarSet};
use crate::scope::Vars;

pub(super) struct BlankCheck<'a> {
    query: &'a Query,
    /// For each request, its source and the variables that may take blank nodes there.
    requests: RefCell<Vec<(usize, VarSet)>>,
}

impl<'a> BlankCheck<'a> {
    pub fn new(query: &'a Query) -> Self {
        Self { query, requests: RefCell::default() }
    }

    /// Checks the joins between a group's blocks, and notes its requests.
    pub fn group(&self, blocks: &[Block]) -> Result<(), Refused> {
        for (index, block) in blocks.iter().enumerate() {
            for branch in block.branches() {
                let blanks = block.blank_joins.intersection(&block.vars.possible);
                let blanks = blanks.iter().filter(|&var| branch.may_take_blank(var));
                self.requests.borrow_mut().push((branch.source, blanks.collect()));
            }
            let is_exists = matches!(block.place, Place::Local(part) if !part.groups.is_empty())
                && matches!(block.plain[0].kind, ElementKind::Filter(_) | ElementKind::Bind { .. });
            for other in &blocks[..index] {
                let shared = match is_exists {
                    true => block.vars.mentioned.intersection(&other.blanks),
                    false => block.blank_joins.intersection(&other.blank_joins),
                };
                if let Some(var) = shared.intersection(&other.vars.possible).iter().next() {
                    return Err(self.refusal(var, block.plain[0].origin));
                }
            }
        }
        Ok(())
    }

    /// Checks what the federated query compares outside its `SERVICE` clauses.
    pub fn comparisons(&self, select: &Select) -> Result<(), Refused> {
        let mut compared = VarSet::new();
        if select.is_distinct() && !select.origin.is_none() {
            compared = if select.is_star() {
                Vars::of_select(select).possible
            } else {
                Vars::outside_pattern(select).mentioned
            };
        }
        compared.extend(select.modifiers.group_by.iter().filter_map(|key| key.expression.as_var()));
        if let Some(var) = compared.iter().find(|&var| self.may_be_split(var, var)) {
            return Err(self.refusal(var, select.head_origin));
        }
        select.expressions().try_for_each(|expression| self.expression(expression))?;
        select.pattern.elements.iter().try_for_each(|element| self.element(element))
    }

    fn element(&self, element: &Element) -> Result<(), Refused> {
        match &element.kind {
            ElementKind::Service { .. } => return Ok(()),
            ElementKind::Select(select) => return self.comparisons(select),
            ElementKind::Filter(expression) | ElementKind::Bind { expression, .. } => self.expression(expression)?,
            _ => {}
        }
        let mut inner = Vec::new();
        element.for_each_group(&mut |group| inner.extend(&group.elements));
        inner.into_iter().try_for_each(|element| self.element(element))
    }

    fn expression(&self, expression: &Expression) -> Result<(), Refused> {
        let mut split = None;
        expression.walk(&mut |part| {
            let mut operands = Vec::new();
            part.for_each_operand(&mut |operand| operands.extend(operand.as_var()));
            let others = match &part.kind {
                ExpressionKind::Aggregate(aggregate) if aggregate.distinct => operands.get(..),
                ExpressionKind::Compare(..) | ExpressionKind::In { .. } => operands.get(1..),
                _ => part.as_call("SAMETERM").and(operands.get(1..)),
            };
            if others.into_iter().flatten().any(|&other| self.may_be_split(operands[0], other)) {
                split.get_or_insert((operands[0], part.origin));
            }
        });
        split.map_or(Ok(()), |(var, origin)| Err(self.refusal(var, origin)))
    }

    /// Whether the variables may get one blank node from two requests.
    fn may_be_split(&self, first: Var, second: Var) -> bool {
        let requests = self.requests.borrow();
        let giving = |var| requests.iter().enumerate().filter(move |(_, (_, blanks))| blanks.contains(var));
        giving(first).any(|(ours, a)| giving(second).any(|(theirs, b)| ours != theirs && a.0 == b.0))
    }

    fn refusal(&self, var: Var, origin: Origin) -> Refused {
        let reason = format!(
            "{} can be a blank node, and its patterns need separate requests, between which a blank node has no \
             identity. Give those nodes IRIs, or hold all of their triples in one source.",
            self.query.variables.display(var)
        );
        (reason, origin)
    }
}
