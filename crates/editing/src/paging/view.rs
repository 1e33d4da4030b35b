//! The query to be paged, and its clauses as text.

use sparql_query::model::{
    Column, Element, ElementKind, Expression, ExpressionKind, Group, Head, Origin, Query, Select, Var, Verb,
};
use sparql_query::scope::{Vars, is_magic};

use super::{PagingError, refuse};

/// A query's text, to be quoted piece by piece.
#[derive(Clone, Copy)]
pub(super) struct Clauses<'a> {
    pub text: &'a str,
    pub query: &'a Query,
}

impl<'a> Clauses<'a> {
    pub fn slice(self, origin: Origin) -> &'a str {
        &self.text[origin.range()]
    }

    pub fn prologue(self) -> &'a str {
        self.text[..self.query.body.origin.range().start].trim_start_matches('\u{FEFF}')
    }

    /// All between the head and the pattern's `{`: FROM, named subqueries, and WHERE if it is written.
    pub fn dataset_and_where(self) -> &'a str {
        let body = &self.query.body;
        &self.text[body.head_origin.range().end..body.pattern.origin.range().start]
    }

    /// Elements of the pattern, without braces. A statement is written once for all its triples.
    pub fn members(self, elements: &[&Element]) -> String {
        let mut members = String::new();
        let mut last = Origin::NONE;
        for element in elements {
            match &element.kind {
                ElementKind::Triple(triple) if triple.statement.same_place(last) => {}
                ElementKind::Triple(triple) => {
                    last = triple.statement;
                    members += &format!("{} .\n", self.slice(last));
                }
                ElementKind::Hint(_) => members += &format!("{} .\n", self.slice(element.origin)),
                ElementKind::Opaque(opaque) if !is_subquery(&opaque.text) => members += &format!("{} .\n", opaque.text),
                ElementKind::Select(_) | ElementKind::Opaque(_) => {
                    members += &format!("{{ {} }}\n", self.slice(element.origin));
                }
                _ => members += &format!("{}\n", self.slice(element.origin)),
            }
        }
        members
    }

    pub fn var(self, var: Var) -> String {
        self.query.variables.display(var)
    }

    /// A variable whose name the query does not use.
    pub fn fresh(self, hint: &str) -> String {
        let mut name = hint.to_owned();
        while self.query.variables.find(&name).is_some() {
            name.push('_');
        }
        format!("?{name}")
    }

    /// A variable, or an expression in brackets.
    pub fn key(self, expression: &Expression) -> String {
        expression.as_var().map_or_else(|| format!("({})", self.slice(expression.origin)), |var| self.var(var))
    }

    pub fn column(self, column: &Column) -> String {
        format!("{} ", self.slice(column.origin))
    }

    /// GROUP BY, with one more key, and HAVING.
    pub fn grouping(self, more: &str) -> String {
        let modifiers = &self.query.body.modifiers;
        let mut text = String::new();
        for key in &modifiers.group_by {
            text += &match key.alias {
                Some(alias) => format!(" ({} AS {})", self.slice(key.expression.origin), self.var(alias)),
                None => format!(" {}", self.key(&key.expression)),
            };
        }
        if !text.is_empty() {
            text = format!("GROUP BY{text} {more}\n");
        }
        for (index, condition) in modifiers.having.iter().enumerate() {
            text += &format!("{} ({})\n", if index == 0 { "HAVING" } else { "" }, self.slice(condition.origin));
        }
        text
    }

    pub fn trailing_values(self) -> &'a str {
        self.query.body.values.as_ref().map_or("", |values| self.slice(values.origin))
    }
}

fn is_subquery(text: &str) -> bool {
    sparql_syntax::tokenize(text).next().is_some_and(|token| token.kind == sparql_syntax::Kind::SelectKw)
}

pub(super) fn directed(key: &str, descending: bool) -> String {
    if descending { format!("DESC({key}) ") } else { format!("{key} ") }
}

/// A query and its item variable.
pub(super) struct View<'a> {
    pub clauses: Clauses<'a>,
    pub select: &'a Select,
    pub item: Var,
    /// The variables of the pattern.
    pub vars: Vars,
}

impl<'a> View<'a> {
    pub fn new(text: &'a str, query: &'a Query, item: &str) -> Result<Self, PagingError> {
        let select = &query.body;
        if matches!(select.head, Head::Ask | Head::Describe { .. }) {
            return refuse("Only a SELECT or CONSTRUCT query can be paged");
        }
        let name = item.trim_start_matches(['?', '$']);
        let Some(item) = query.variables.find(name) else {
            return refuse(format!("The query has no variable ?{name} to take as its item"));
        };
        let view = Self { clauses: Clauses { text, query }, select, item, vars: Vars::of_group(&select.pattern) };
        if select.is_grouped() && select.modifiers.group_by.is_empty() {
            return refuse("The query aggregates without GROUP BY. Group it by the item first");
        }
        if !view.is_visible(item) {
            let reason = if select.is_grouped() {
                "is neither a GROUP BY key nor a column"
            } else {
                "is not bound in the query's results"
            };
            return refuse(format!("?{name} {reason}, so it cannot be the item"));
        }
        Ok(view)
    }

    pub fn item_name(&self) -> &'a str {
        self.clauses.query.variables.name(self.item)
    }

    /// Whether ORDER BY can see a value of this variable.
    pub fn is_visible(&self, var: Var) -> bool {
        let keys = &self.select.modifiers.group_by;
        let from_pattern = if keys.is_empty() {
            self.vars.possible.contains(var)
        } else {
            keys.iter().any(|key| key.alias.or_else(|| key.expression.as_var()) == Some(var))
        };
        from_pattern
            || self.select.columns().iter().any(|column| column.var == var)
            || self.trailing().possible.contains(var)
    }

    /// Whether the item gets its value after the pattern is matched: by AS, or from the trailing VALUES.
    pub fn is_item_computed(&self) -> bool {
        self.select.columns().iter().any(|column| column.var == self.item && column.expression.is_some())
            || self.select.modifiers.group_by.iter().any(|key| key.alias == Some(self.item))
            || self.trailing().possible.contains(self.item)
            || !self.vars.possible.contains(self.item)
    }

    /// Whether every value of the variable is an IRI or a blank node.
    pub fn is_resource(&self, var: Var) -> bool {
        // After grouping, AS can give a name of the pattern another value.
        let is_alias = self.select.modifiers.group_by.iter().any(|key| key.alias == Some(var));
        !is_alias && self.definition(var).is_none() && requires_resource(&self.select.pattern, var)
    }

    /// Whether the expression is a COUNT, or a column that is one.
    pub fn is_count(&self, expression: &Expression) -> bool {
        let defined = expression.as_var().and_then(|var| self.definition(var)).unwrap_or(expression);
        matches!(&defined.kind, ExpressionKind::Aggregate(aggregate) if aggregate.function.built_in() == Some("COUNT"))
    }

    fn definition(&self, var: Var) -> Option<&'a Expression> {
        self.select.columns().iter().find(|column| column.var == var)?.expression.as_ref()
    }

    pub fn trailing(&self) -> Vars {
        Vars::of_elements(&self.select.values)
    }
}

/// Whether each row of the group has the variable as the subject or predicate of a stored triple.
fn requires_resource(group: &Group, var: Var) -> bool {
    group.elements.iter().any(|element| match &element.kind {
        // A path or a magic predicate can start at a literal.
        ElementKind::Triple(triple) if matches!(triple.verb, Verb::Path(_)) || is_magic(triple) => false,
        ElementKind::Triple(triple) => triple.subject.is_var(var) || triple.verb == Verb::Var(var),
        ElementKind::Group(inner) | ElementKind::Graph { group: inner, .. } => requires_resource(inner, var),
        ElementKind::Union(branches) => branches.iter().all(|branch| requires_resource(branch, var)),
        _ => false,
    })
}
