//! Puts a term in the place of a variable. The caller has shown that this keeps the meaning.

use super::{Element, ElementKind, Expression, ExpressionKind, Head, Query, Select, Term, Triple, Var, Verb};

impl Term {
    fn replace(&mut self, var: Var, by: &Self) {
        if self.is_var(var) {
            *self = by.clone();
        }
    }
}

impl Triple {
    /// Whether `by` may stand wherever `var` does, and match the same triples as `var` bound to it.
    pub fn can_take(&self, var: Var, by: &Term) -> bool {
        let needs_resource = self.subject.is_var(var) || self.verb == Verb::Var(var);
        let ends_empty_path = self.matches_empty() && self.vars().contains(var);
        !(ends_empty_path || needs_resource && matches!(by, Term::Literal(_)))
    }

    pub fn replace(&mut self, var: Var, by: &Term) {
        self.subject.replace(var, by);
        self.object.replace(var, by);
        if self.verb == Verb::Var(var) {
            match by {
                Term::Var(other) => self.verb = Verb::Var(*other),
                Term::Iri(iri) => self.verb = Verb::Iri(iri.clone()),
                Term::Literal(_) => {}
            }
        }
    }
}

impl Expression {
    /// Replaces in the expression itself, but not in the patterns of its `EXISTS`.
    pub fn replace_own(&mut self, var: Var, by: &Term) {
        self.walk_mut(&mut |part| {
            if let ExpressionKind::Term(term) = &mut part.kind {
                term.replace(var, by);
            }
        });
    }
}

impl Select {
    fn replace_own(&mut self, var: Var, by: &Term) {
        self.expressions_mut().for_each(|expression| expression.replace_own(var, by));
        match (&mut self.head, by) {
            (Head::Select { columns, .. }, Term::Var(other)) => {
                columns.iter_mut().filter(|column| column.var == var).for_each(|column| column.var = *other);
            }
            (Head::Construct { template, .. }, _) => {
                template.elements.iter_mut().for_each(|part| part.replace(var, by));
            }
            (Head::Describe { targets }, _) => targets.iter_mut().for_each(|target| target.replace(var, by)),
            _ => {}
        }
        if let Term::Var(other) = by {
            let keys = self.modifiers.group_by.iter_mut();
            keys.filter(|key| key.alias == Some(var)).for_each(|key| key.alias = Some(*other));
        }
        self.values.iter_mut().for_each(|values| values.replace(var, by));
    }
}

impl Element {
    /// Replaces at any depth. A constant leaves the places where only a variable may stand, such as a column, as they are.
    pub fn replace(&mut self, var: Var, by: &Term) {
        let rename = |target: &mut Var| {
            if *target == var
                && let Some(other) = by.as_var()
            {
                *target = other;
            }
        };
        self.walk_mut(&mut |element| match &mut element.kind {
            ElementKind::Triple(triple) => triple.replace(var, by),
            ElementKind::Filter(condition) => condition.replace_own(var, by),
            ElementKind::Bind { expression, var: target } => {
                expression.replace_own(var, by);
                rename(target);
            }
            ElementKind::Graph { name: term, .. } | ElementKind::Service { endpoint: term, .. } => {
                term.replace(var, by);
            }
            ElementKind::Values(values) => values.vars.iter_mut().for_each(rename),
            ElementKind::Select(select) => select.replace_own(var, by),
            ElementKind::Optional(_)
            | ElementKind::Minus(_)
            | ElementKind::Union(_)
            | ElementKind::Group(_)
            | ElementKind::Lateral(_)
            | ElementKind::Include(_)
            | ElementKind::Hint(_)
            | ElementKind::Opaque(_) => {}
        });
    }
}

impl Query {
    pub fn replace(&mut self, var: Var, by: &Term) {
        self.body.replace_own(var, by);
        self.for_each_group_mut(&mut |group| group.elements.iter_mut().for_each(|element| element.replace(var, by)));
    }
}
