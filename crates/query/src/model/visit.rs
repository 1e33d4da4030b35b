//! Walks over the model.

use super::{Element, ElementKind, Expression, ExpressionKind, Group, NodeId, Query, Select};

/// Lists an expression's direct operands once, for shared and for mutable references.
macro_rules! for_each_operand {
    ($kind:expr, $visit:ident $(, $mutable:tt)?) => {
        match $kind {
            ExpressionKind::Or(operands) | ExpressionKind::And(operands) | ExpressionKind::Call(_, operands) => {
                operands.into_iter().for_each($visit);
            }
            ExpressionKind::Not(operand) | ExpressionKind::Signed(_, operand) => $visit(operand),
            ExpressionKind::Compare(_, left, right) => {
                $visit(left);
                $visit(right);
            }
            ExpressionKind::In { needle, list, .. } => {
                $visit(needle);
                list.into_iter().for_each($visit);
            }
            ExpressionKind::Arithmetic(first, rest) => {
                $visit(first);
                rest.into_iter().for_each(|(_, operand)| $visit(operand));
            }
            ExpressionKind::Aggregate(aggregate) => (&$($mutable)? aggregate.arguments).into_iter().for_each($visit),
            ExpressionKind::Term(_) | ExpressionKind::Exists { .. } | ExpressionKind::Opaque(_) => {}
        }
    };
}

impl Expression {
    pub fn for_each_operand<'a>(&'a self, visit: &mut dyn FnMut(&'a Self)) {
        for_each_operand!(&self.kind, visit);
    }

    pub fn for_each_operand_mut(&mut self, visit: &mut dyn FnMut(&mut Self)) {
        for_each_operand!(&mut self.kind, visit, mut);
    }

    /// Visits this expression and all within it, outermost first, but not the patterns of `EXISTS`.
    pub fn walk<'a>(&'a self, visit: &mut dyn FnMut(&'a Self)) {
        visit(self);
        self.for_each_operand(&mut |operand| operand.walk(visit));
    }

    pub fn walk_mut(&mut self, visit: &mut dyn FnMut(&mut Self)) {
        visit(self);
        self.for_each_operand_mut(&mut |operand| operand.walk_mut(visit));
    }

    pub fn any(&self, test: &dyn Fn(&Self) -> bool) -> bool {
        let mut found = false;
        self.walk(&mut |part| found |= test(part));
        found
    }

    pub fn has_aggregate(&self) -> bool {
        self.any(&|part| matches!(part.kind, ExpressionKind::Aggregate(_)))
    }

    pub fn has_exists(&self) -> bool {
        self.any(&|part| matches!(part.kind, ExpressionKind::Exists { .. }))
    }

    /// Visits the pattern of each `EXISTS` in it.
    pub fn for_each_group<'a>(&'a self, visit: &mut dyn FnMut(&'a Group)) {
        self.walk(&mut |part| {
            if let ExpressionKind::Exists { group, .. } = &part.kind {
                visit(group);
            }
        });
    }

    pub fn for_each_group_mut(&mut self, visit: &mut dyn FnMut(&mut Group)) {
        self.walk_mut(&mut |part| {
            if let ExpressionKind::Exists { group, .. } = &mut part.kind {
                visit(group);
            }
        });
    }
}

/// Lists an element's direct groups once, for shared and for mutable references.
macro_rules! for_each_group {
    ($kind:expr, $visit:ident, $recurse:ident) => {
        match $kind {
            ElementKind::Optional(group)
            | ElementKind::Minus(group)
            | ElementKind::Group(group)
            | ElementKind::Lateral(group)
            | ElementKind::Graph { group, .. }
            | ElementKind::Service { group, .. } => $visit(group),
            ElementKind::Union(branches) => branches.into_iter().for_each($visit),
            ElementKind::Filter(expression) | ElementKind::Bind { expression, .. } => expression.$recurse($visit),
            ElementKind::Select(select) => select.$recurse($visit),
            ElementKind::Triple(_)
            | ElementKind::Values(_)
            | ElementKind::Include(_)
            | ElementKind::Hint(_)
            | ElementKind::Opaque(_) => {}
        }
    };
}

impl Element {
    /// Visits the groups directly within: its own, those of its `EXISTS`, and a subquery's.
    pub fn for_each_group<'a>(&'a self, visit: &mut dyn FnMut(&'a Group)) {
        for_each_group!(&self.kind, visit, for_each_group);
    }

    pub fn for_each_group_mut(&mut self, visit: &mut dyn FnMut(&mut Group)) {
        for_each_group!(&mut self.kind, visit, for_each_group_mut);
    }

    /// Visits this element and all within it, outermost first.
    pub fn walk<'a>(&'a self, visit: &mut dyn FnMut(&'a Self)) {
        visit(self);
        self.for_each_group(&mut |group| group.walk(visit));
    }

    pub fn walk_mut(&mut self, visit: &mut dyn FnMut(&mut Self)) {
        visit(self);
        self.for_each_group_mut(&mut |group| group.walk_mut(visit));
    }
}

impl Group {
    /// Visits every element at any depth, in the order of the text.
    pub fn walk<'a>(&'a self, visit: &mut dyn FnMut(&'a Element)) {
        self.elements.iter().for_each(|element| element.walk(visit));
    }

    pub fn walk_mut(&mut self, visit: &mut dyn FnMut(&mut Element)) {
        self.elements.iter_mut().for_each(|element| element.walk_mut(visit));
    }

    /// Visits this group and every group within it, innermost first.
    pub fn walk_groups_mut(&mut self, visit: &mut dyn FnMut(&mut Self)) {
        for element in &mut self.elements {
            element.for_each_group_mut(&mut |group| group.walk_groups_mut(visit));
        }
        visit(self);
    }
}

impl Select {
    /// Visits the pattern, and the pattern of each `EXISTS` in the columns and modifiers.
    pub fn for_each_group<'a>(&'a self, visit: &mut dyn FnMut(&'a Group)) {
        visit(&self.pattern);
        self.expressions().for_each(|expression| expression.for_each_group(visit));
    }

    pub fn for_each_group_mut(&mut self, visit: &mut dyn FnMut(&mut Group)) {
        visit(&mut self.pattern);
        self.expressions_mut().for_each(|expression| expression.for_each_group_mut(visit));
    }
}

impl Query {
    /// Visits every element of the query's patterns at any depth, but not a `CONSTRUCT` template.
    pub fn walk<'a>(&'a self, visit: &mut dyn FnMut(&'a Element)) {
        self.named_subqueries.iter().for_each(|named| named.group.walk(visit));
        self.body.for_each_group(&mut |group| group.walk(visit));
    }

    /// Visits the outermost groups: those of the named subqueries, and the body's.
    pub fn for_each_group_mut(&mut self, visit: &mut dyn FnMut(&mut Group)) {
        self.named_subqueries.iter_mut().for_each(|named| visit(&mut named.group));
        self.body.for_each_group_mut(visit);
    }

    /// Visits every group, innermost first.
    pub fn walk_groups_mut(&mut self, visit: &mut dyn FnMut(&mut Group)) {
        self.for_each_group_mut(&mut |group| group.walk_groups_mut(visit));
    }

    /// Visits every subquery, innermost first, and then the body.
    pub fn walk_selects_mut(&mut self, visit: &mut dyn FnMut(&mut Select)) {
        self.walk_groups_mut(&mut |group| {
            for element in &mut group.elements {
                if let ElementKind::Select(select) = &mut element.kind {
                    visit(select);
                }
            }
        });
        visit(&mut self.body);
    }

    /// A copy of the query in which `change` was applied to the group of this id.
    #[must_use]
    pub fn with_group(&self, id: NodeId, change: impl FnOnce(&mut Group)) -> Self {
        let (mut copy, mut change) = (self.clone(), Some(change));
        copy.walk_groups_mut(&mut |group| {
            if let Some(change) = change.take_if(|_| group.id == id) {
                change(group);
            }
        });
        copy
    }

    /// A copy of the query in which `change` was applied to the query or subquery of this id.
    #[must_use]
    pub fn with_select(&self, id: NodeId, change: impl FnOnce(&mut Select)) -> Self {
        let (mut copy, mut change) = (self.clone(), Some(change));
        copy.walk_selects_mut(&mut |select| {
            if let Some(change) = change.take_if(|_| select.id == id) {
                change(select);
            }
        });
        copy
    }
}
