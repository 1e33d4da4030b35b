//! Refuses plans that would need a blank node's identity across requests. Two answers cannot name the same blank node,
//! even if one source gives both.

use std::cell::RefCell;

use sparql_query::model::{Element, ElementKind, Expression, ExpressionKind, Origin, Query, Select, Var, VarSet};
use sparql_query::scope::Vars;

use crate::block::{Block, Place};
use crate::copies::{Copies, passed_on};
use crate::plan::Refused;
use crate::sources::Part;

pub(super) struct BlankCheck<'a> {
    query: &'a Query,
    copies: Copies,
    /// The variables that some pattern may bind to a blank node.
    blanks: VarSet,
    /// For each request, its source and the variables that may take blank nodes there.
    requests: RefCell<Vec<(usize, VarSet)>>,
}

impl<'a> BlankCheck<'a> {
    pub fn new(query: &'a Query, parts: &[Part]) -> Self {
        let mut blanks = VarSet::new();
        parts.iter().for_each(|part| part.for_each_pattern(&mut |_, pattern| blanks.add(&pattern.blank_joins)));
        Self { query, copies: Copies::new(query), blanks, requests: RefCell::default() }
    }

    /// Counts among the block's blank nodes those that it gives another name.
    pub fn mark_copies(&self, block: &mut Block) {
        let copies = self.copies.made_in(&block.plain, &self.blanks).intersection(&block.vars.mentioned);
        block.blanks.add(&copies);
        block.blank_joins.add(&copies);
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
        select.modifiers.group_by.iter().for_each(|key| compared.add(&passed_on(&key.expression)));
        // A later sort key orders the rows of one blank node. That of different blank nodes is open anyway.
        select.modifiers.order_by.iter().rev().skip(1).for_each(|key| compared.add(&passed_on(&key.expression)));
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
            part.for_each_operand(&mut |operand| operands.push(passed_on(operand)));
            let others = match &part.kind {
                ExpressionKind::Aggregate(aggregate) if aggregate.distinct => operands.get(..),
                ExpressionKind::Compare(..) | ExpressionKind::In { .. } => operands.get(1..),
                _ => part.as_call("SAMETERM").and(operands.get(1..)),
            };
            for other in others.into_iter().flatten().flat_map(VarSet::iter) {
                let var = operands[0].iter().find(|&var| self.may_be_split(var, other));
                split = split.or(var.map(|var| (var, part.origin)));
            }
        });
        split.map_or(Ok(()), |(var, origin)| Err(self.refusal(var, origin)))
    }

    /// Whether the variables may get one blank node from two requests.
    fn may_be_split(&self, first: Var, second: Var) -> bool {
        let requests = self.requests.borrow();
        let giving = |var| {
            let vars = self.copies.with_originals([var].into_iter().collect());
            requests.iter().enumerate().filter(move |(_, (_, blanks))| blanks.intersects(&vars))
        };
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
