use std::rc::Rc;

use super::{Element, Expression, Group, Iri, NamedSubquery, NodeId, Origin, Pragma, Term, Var, Variables};

#[derive(Clone, Debug)]
pub struct Query {
    pub variables: Variables,
    /// Declared ones in order, then those of the engine's predeclared ones that the query uses.
    pub prefixes: Vec<Prefix>,
    pub base: Option<Rc<str>>,
    pub pragmas: Vec<Pragma>,
    pub dataset: Vec<DatasetClause>,
    pub named_subqueries: Vec<NamedSubquery>,
    pub body: Select,
    /// The highest id that a node of this query, or of one that it was made from, has had.
    pub last_id: NodeId,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Prefix {
    /// Without the colon.
    pub name: Rc<str>,
    pub namespace: Rc<str>,
    /// The whole declaration; none if the engine predeclares it.
    pub origin: Origin,
}

/// `FROM` or `FROM NAMED`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DatasetClause {
    pub named: bool,
    pub graph: Iri,
    pub origin: Origin,
}

/// A query of any form without its prologue and dataset, or a subquery.
#[derive(Clone, Debug, Eq)]
pub struct Select {
    pub id: NodeId,
    pub head: Head,
    /// From the form's keyword to the last column or target, or to the template's `}`.
    pub head_origin: Origin,
    /// Empty and without an origin for a `DESCRIBE` that has no `WHERE`.
    pub pattern: Group,
    pub modifiers: Modifiers,
    /// The trailing `VALUES` block: a `Values` or an `Opaque` element.
    pub values: Option<Element>,
    /// From the form's keyword to the last token.
    pub origin: Origin,
}

impl PartialEq for Select {
    fn eq(&self, other: &Self) -> bool {
        (&self.head, &self.pattern, &self.modifiers, &self.values)
            == (&other.head, &other.pattern, &other.modifiers, &other.values)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Head {
    /// No columns is `*`.
    Select {
        duplicates: Duplicates,
        columns: Vec<Column>,
    },
    Ask,
    /// In the `short` form, `CONSTRUCT WHERE { ... }`, the template is a copy of the pattern and the head is the keyword alone.
    Construct {
        template: Group,
        short: bool,
    },
    /// No targets is `*`.
    Describe {
        targets: Vec<Term>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Duplicates {
    Kept,
    Distinct,
    Reduced,
}

/// `?var`, or `(expression AS ?var)`. Virtuoso's bare expression gets an anonymous blank node as its variable.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Column {
    pub var: Var,
    pub expression: Option<Expression>,
    /// With its brackets.
    pub origin: Origin,
}

impl From<Var> for Column {
    fn from(var: Var) -> Self {
        Self { var, expression: None, origin: Origin::NONE }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Modifiers {
    pub group_by: Vec<GroupKey>,
    pub having: Vec<Expression>,
    pub order_by: Vec<OrderKey>,
    /// A number too large for the type is the type's maximum.
    pub limit: Option<u64>,
    pub offset: Option<u64>,
    /// From the first modifier's keyword to the last one's end.
    pub origin: Origin,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct GroupKey {
    pub expression: Expression,
    pub alias: Option<Var>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct OrderKey {
    pub expression: Expression,
    pub descending: bool,
}

impl Modifiers {
    /// Whether `LIMIT` or `OFFSET` picks some of the rows.
    pub fn is_sliced(&self) -> bool {
        self.limit.is_some() || self.offset.is_some_and(|offset| offset > 0)
    }
}

impl Select {
    /// Adds to the `HAVING`, as one condition: RDF4J reads no second one.
    pub fn require_of_groups(&mut self, conditions: impl IntoIterator<Item = Expression>) {
        let all = self.modifiers.having.drain(..).chain(conditions).collect();
        self.modifiers.having.extend(Expression::all(all));
    }

    /// `SELECT columns WHERE pattern`, for a rule to add modifiers to.
    pub fn new(duplicates: Duplicates, columns: Vec<Column>, pattern: Group) -> Self {
        Self {
            id: NodeId::NONE,
            head: Head::Select { duplicates, columns },
            head_origin: Origin::NONE,
            pattern,
            modifiers: Modifiers::default(),
            values: None,
            origin: Origin::NONE,
        }
    }

    /// The columns that a `SELECT` names; none for `*` and for the other forms.
    pub fn columns(&self) -> &[Column] {
        if let Head::Select { columns, .. } = &self.head { columns } else { &[] }
    }

    /// `SELECT *` or `DESCRIBE *`.
    pub fn is_star(&self) -> bool {
        match &self.head {
            Head::Select { columns, .. } => columns.is_empty(),
            Head::Describe { targets } => targets.is_empty(),
            Head::Ask | Head::Construct { .. } => false,
        }
    }

    pub fn is_distinct(&self) -> bool {
        matches!(self.head, Head::Select { duplicates: Duplicates::Distinct, .. })
    }

    /// Whether rows are grouped, by `GROUP BY` or by an aggregate alone.
    pub fn is_grouped(&self) -> bool {
        !self.modifiers.group_by.is_empty() || self.expressions().any(Expression::has_aggregate)
    }

    /// The expressions of the columns and of the modifiers.
    pub fn expressions(&self) -> impl Iterator<Item = &Expression> {
        let Modifiers { group_by, having, order_by, .. } = &self.modifiers;
        (self.columns().iter().filter_map(|column| column.expression.as_ref()))
            .chain(group_by.iter().map(|key| &key.expression))
            .chain(having)
            .chain(order_by.iter().map(|key| &key.expression))
    }

    pub fn expressions_mut(&mut self) -> impl Iterator<Item = &mut Expression> {
        let columns: &mut [Column] = if let Head::Select { columns, .. } = &mut self.head { columns } else { &mut [] };
        let Modifiers { group_by, having, order_by, .. } = &mut self.modifiers;
        (columns.iter_mut().filter_map(|column| column.expression.as_mut()))
            .chain(group_by.iter_mut().map(|key| &mut key.expression))
            .chain(having)
            .chain(order_by.iter_mut().map(|key| &mut key.expression))
    }
}

impl From<Select> for Element {
    /// `{ SELECT ... }`
    fn from(select: Select) -> Self {
        use super::ElementKind;
        ElementKind::Group(Group::new(vec![ElementKind::Select(Box::new(select)).into()])).into()
    }
}
