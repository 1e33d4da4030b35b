//! What a query leaves to the store, and so what may differ between two right answers.

use std::ops::Range;

use sparql_query::model::{
    Aggregate, Duplicates, ElementKind, Expression, ExpressionKind, Group, Head, OrderKey, Query, Select, Var,
};

use crate::protocol::{Failure, Form, read_form};
use crate::source::model_of;

#[derive(Clone, Debug)]
pub struct Shape {
    pub(super) form: Form,
    pub(super) loose_columns: Vec<(String, Looseness)>,
    /// Floating-point sums depend on the order of their terms.
    pub(super) has_sums: bool,
    /// The answers come from two stores, each with its own way of writing a number.
    pub(super) spans_stores: bool,
    /// The leading ORDER BY keys that are columns of the answer.
    pub(super) keys: Vec<String>,
    /// There are further keys that the answer does not show.
    pub(super) has_hidden_keys: bool,
    /// Whether the duplicates of a row do not count.
    pub(super) is_set: bool,
    pub(super) slice: Option<Slice>,
    /// The construct that lets the store choose the rows, beyond the outer LIMIT and OFFSET.
    pub(super) choice: Option<&'static str>,
    /// Keys that are computed from columns order the same rows in the same way, if both queries have the same.
    pub(super) computed_order: Option<String>,
}

/// How a value may differ between two right answers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Looseness {
    /// In the order of its parts, which have this separator.
    Parts(String),
    /// In any way, because of this construct.
    Any(&'static str),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Slice {
    pub limit: Option<u64>,
    pub offset: u64,
    /// The solution modifiers in the text.
    pub modifiers: Range<usize>,
}

impl Shape {
    pub fn of(text: &str) -> Result<Self, Failure> {
        let form = read_form(text)?;
        let mut shape = Self {
            form,
            loose_columns: Vec::new(),
            has_sums: false,
            spans_stores: false,
            keys: Vec::new(),
            has_hidden_keys: false,
            is_set: form == Form::Graph,
            slice: None,
            choice: None,
            computed_order: None,
        };
        if let Some(query) = model_of(text)? {
            shape.read(&query, text);
        }
        Ok(shape)
    }

    /// Allows what either query leaves open, and demands the order that this one asks for.
    #[must_use]
    pub fn beside(&self, other: &Self) -> Self {
        let mut both = self.clone();
        both.loose_columns.extend(other.loose_columns.iter().cloned());
        both.has_sums |= other.has_sums;
        both.is_set |= other.is_set;
        both.choice = self.choice.or(other.choice);
        both.has_hidden_keys |= self.computed_order.is_some() && self.computed_order != other.computed_order;
        both
    }

    #[must_use]
    pub fn across_stores(self, spans_stores: bool) -> Self {
        Self { spans_stores, ..self }
    }

    pub(crate) fn limit(&self) -> Option<u64> {
        self.slice.as_ref()?.limit
    }

    fn read(&mut self, query: &Query, text: &str) {
        let mut flow = Flow::default();
        query.named_subqueries.iter().for_each(|named| flow.group(&named.group));
        flow.select(&query.body);
        let body = &query.body;
        (self.has_sums, self.choice) = (flow.has_sums, flow.choice);
        self.is_set |= matches!(body.head, Head::Select { duplicates: Duplicates::Reduced, .. });
        if body.modifiers.is_sliced() {
            let (limit, offset) = (body.modifiers.limit, body.modifiers.offset.unwrap_or(0));
            self.slice = Some(Slice { limit, offset, modifiers: body.modifiers.origin.range() });
        }
        if self.form != Form::Select {
            self.choice = self.choice.or(flow.loose.first().map(|(_, looseness)| looseness.construct()));
            return;
        }
        let name = |var: Var| match body.columns().iter().position(|column| column.var == var) {
            // Virtuoso's name for a column that has none.
            Some(at) if query.variables.is_blank(var) => format!("callret-{at}"),
            _ => query.variables.name(var).to_owned(),
        };
        self.loose_columns = flow.loose.iter().map(|(var, looseness)| (name(*var), looseness.clone())).collect();
        let is_shown = |var: Var| body.is_star() || body.columns().iter().any(|column| column.var == var);
        let column_of = |key: &OrderKey| {
            let computed = body.columns().iter().find(|column| column.expression.as_ref() == Some(&key.expression));
            let var = key.expression.as_var().or(computed.map(|column| column.var))?;
            (is_shown(var) && flow.of_var(var).is_none()).then(|| name(var))
        };
        let keys = &body.modifiers.order_by;
        self.keys = keys.iter().map_while(column_of).collect();
        let is_hidden = |part: &Expression| match &part.kind {
            ExpressionKind::Aggregate(_) | ExpressionKind::Exists { .. } | ExpressionKind::Opaque(_) => true,
            _ => flow.of_part(part).is_some() || part.as_var().is_some_and(|var| !is_shown(var)),
        };
        self.has_hidden_keys = keys.iter().any(|key| column_of(key).is_none() && key.expression.any(&is_hidden));
        if keys.iter().any(|key| key.expression.any(&|part| flow.of_part(part).is_some())) {
            self.choice = self.choice.or(self.slice.as_ref().map(|_| "a sort key that the store is free to choose"));
        }
        if self.keys.len() < keys.len() {
            let spell = |key: &OrderKey| [if key.descending { "-" } else { "+" }, &text[key.expression.origin.range()]];
            self.computed_order = Some(keys.iter().flat_map(spell).flat_map(str::split_whitespace).collect());
        }
    }
}

impl Looseness {
    pub fn construct(&self) -> &'static str {
        match self {
            Self::Parts(_) => "GROUP_CONCAT",
            Self::Any(construct) => construct,
        }
    }
}

/// Follows loose values from where they arise to where they are used.
#[derive(Default)]
struct Flow {
    loose: Vec<(Var, Looseness)>,
    has_sums: bool,
    choice: Option<&'static str>,
}

impl Flow {
    fn select(&mut self, select: &Select) {
        select.for_each_group(&mut |group| self.group(group));
        for column in select.columns() {
            column.expression.iter().for_each(|expression| self.assign(column.var, expression));
        }
        let modifiers = &select.modifiers;
        modifiers
            .having
            .iter()
            .chain(modifiers.group_by.iter().map(|key| &key.expression))
            .for_each(|used| self.test(used));
        if select.is_distinct() && !select.is_grouped() {
            select.columns().iter().for_each(|column| self.test(&column.var.into()));
        }
    }

    fn group(&mut self, group: &Group) {
        for element in &group.elements {
            match &element.kind {
                ElementKind::Select(select) => {
                    self.select(select);
                    if select.modifiers.is_sliced() {
                        self.choice = Some("a subquery's LIMIT or OFFSET");
                    } else if matches!(select.head, Head::Select { duplicates: Duplicates::Reduced, .. }) {
                        self.choice = Some("a subquery's REDUCED");
                    }
                }
                ElementKind::Bind { expression, var } => self.assign(*var, expression),
                _ => element.for_each_group(&mut |inner| self.group(inner)),
            }
        }
        // Filters and joins see the values of their group wherever they stand.
        for element in &group.elements {
            match &element.kind {
                ElementKind::Filter(condition) => self.test(condition),
                ElementKind::Triple(triple) => triple.vars().iter().for_each(|var| self.test(&var.into())),
                _ => {}
            }
        }
    }

    fn assign(&mut self, var: Var, expression: &Expression) {
        self.has_sums |= expression.any(&|part| aggregate_name(part).is_some_and(|name| matches!(name, "SUM" | "AVG")));
        let mut inner = None;
        expression.for_each_operand(&mut |operand| inner = inner.take().or_else(|| self.within(operand)));
        let looseness = inner.map(|inner| Looseness::Any(inner.construct())).or_else(|| self.of_part(expression));
        self.loose.extend(looseness.map(|looseness| (var, looseness)));
    }

    /// Notes an expression that decides which rows there are.
    fn test(&mut self, expression: &Expression) {
        // The time hardly moves between two runs, so a filter on NOW() keeps the same rows.
        let construct = self.within(expression).map(|looseness| looseness.construct());
        self.choice = self.choice.or(construct.filter(|construct| *construct != "NOW"));
    }

    fn within(&self, expression: &Expression) -> Option<Looseness> {
        let mut found = None;
        expression.walk(&mut |part| found = found.take().or_else(|| self.of_part(part)));
        found
    }

    /// The looseness of the expression itself, apart from its operands.
    fn of_part(&self, part: &Expression) -> Option<Looseness> {
        match (&part.kind, aggregate_name(part)) {
            (ExpressionKind::Aggregate(Aggregate { separator, .. }), Some("GROUP_CONCAT")) => {
                Some(Looseness::Parts(separator.as_deref().unwrap_or(" ").to_owned()))
            }
            (_, Some("SAMPLE")) => Some(Looseness::Any("SAMPLE")),
            (ExpressionKind::Call(function, _), _) => ["RAND", "NOW", "UUID", "STRUUID"]
                .into_iter()
                .find(|name| function.built_in() == Some(name))
                .map(Looseness::Any),
            _ => self.of_var(part.as_var()?),
        }
    }

    fn of_var(&self, var: Var) -> Option<Looseness> {
        self.loose.iter().find(|(loose, _)| *loose == var).map(|(_, looseness)| looseness.clone())
    }
}

fn aggregate_name(expression: &Expression) -> Option<&str> {
    if let ExpressionKind::Aggregate(aggregate) = &expression.kind { aggregate.function.built_in() } else { None }
}
