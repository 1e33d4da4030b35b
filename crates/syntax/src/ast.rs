//! Typed views of the nodes whose parts have roles. In broken text any part may be missing.

use crate::words::{Function, function};
use crate::{Kind, Node};

macro_rules! typed_node {
    ($(#[$doc:meta])* $name:ident: $kinds:pat) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug)]
        pub struct $name<'a>(Node<'a>);

        impl<'a> $name<'a> {
            pub fn cast(node: Node<'a>) -> Option<Self> {
                matches!(node.kind(), $kinds).then_some(Self(node))
            }

            pub fn node(self) -> Node<'a> {
                self.0
            }
        }
    };
}

typed_node! {
    /// A query of any form, or a subquery.
    Query: Kind::Query
}

impl<'a> Query<'a> {
    /// The group after WHERE.
    pub fn pattern(self) -> Option<Node<'a>> {
        self.0.child(Kind::WhereClause)?.child(Kind::Group)
    }

    /// The result columns of a SELECT; none for `*`.
    pub fn columns(self) -> impl Iterator<Item = Assignment<'a>> {
        self.items(Kind::SelectClause)
    }

    pub fn group_keys(self) -> impl Iterator<Item = Assignment<'a>> {
        self.items(Kind::GroupClause)
    }

    fn items(self, clause: Kind) -> impl Iterator<Item = Assignment<'a>> {
        let is_item =
            |it: &Node<'_>| it.kind().is_operand() || matches!(it.kind(), Kind::Projection | Kind::GroupCondition);
        self.0.child(clause).into_iter().flat_map(Node::children).filter(is_item).map(Assignment::of)
    }
}

/// An expression and the variable that it is bound to, if any: a result column, a grouping key, a BIND or a LET.
#[derive(Clone, Copy, Debug)]
pub struct Assignment<'a> {
    pub node: Node<'a>,
    pub expression: Option<Node<'a>>,
    pub variable: Option<Node<'a>>,
}

impl<'a> Assignment<'a> {
    pub fn of(node: Node<'a>) -> Self {
        let (expression, variable) = match node.kind() {
            Kind::Let => (node.operands().nth(1), node.child(Kind::Var)),
            Kind::Projection | Kind::GroupCondition | Kind::Bind => {
                let mut children = node.children();
                let expression =
                    children.by_ref().take_while(|it| it.kind() != Kind::AsKw).filter(|it| it.kind().is_operand());
                (expression.last(), children.find(|it| it.kind() == Kind::Var))
            }
            _ => (Some(node), None),
        };
        Self { node, expression, variable }
    }

    /// The variable that holds the value afterwards: the one assigned, or the expression itself if it is a variable.
    pub fn result(self) -> Option<Node<'a>> {
        self.variable.or_else(|| self.expression.map(without_brackets).filter(|it| it.kind() == Kind::Var))
    }
}

/// The expression inside any number of brackets.
pub fn without_brackets(mut expression: Node<'_>) -> Node<'_> {
    while expression.kind() == Kind::Paren
        && let Some(inner) = expression.operands().next()
    {
        expression = inner;
    }
    expression
}

/// A variable token's name, without `?` or `$`.
pub fn variable_name(variable: Node<'_>) -> &str {
    variable.text().get(1..).unwrap_or_default()
}

typed_node! {
    /// A call of a built-in function, an aggregate or a function named by an IRI.
    Call: Kind::Call
}

impl<'a> Call<'a> {
    /// The word or IRI before the bracket.
    pub fn name(self) -> Node<'a> {
        self.0.children().next().unwrap_or(self.0)
    }

    pub fn built_in(self) -> Option<&'static Function> {
        let name = self.name();
        if name.kind() == Kind::Word { function(name.text()) } else { None }
    }

    pub fn is_aggregate(self) -> bool {
        self.built_in().map_or_else(|| self.is_distinct(), |it| it.is_aggregate)
    }

    pub fn is_distinct(self) -> bool {
        self.0.has(Kind::DistinctKw)
    }

    /// The arguments; none for `COUNT(*)`.
    pub fn arguments(self) -> impl Iterator<Item = Node<'a>> {
        self.0.children().skip(1).take_while(|it| it.kind() != Kind::Semicolon).filter(|it| it.kind().is_operand())
    }

    /// The string after `SEPARATOR =`.
    pub fn separator(self) -> Option<Node<'a>> {
        self.0.children().skip_while(|it| it.kind() != Kind::SeparatorKw).find(|it| it.kind().is_string())
    }
}

typed_node! {
    /// A VALUES block.
    Values: Kind::Values
}

impl<'a> Values<'a> {
    pub fn variables(self) -> impl Iterator<Item = Node<'a>> {
        self.0.children().take_while(|it| it.kind() != Kind::LBrace).filter(|it| it.kind() == Kind::Var)
    }

    /// Each row: a [`Kind::ValuesRow`], or the value itself where the one variable has no brackets.
    pub fn rows(self) -> impl Iterator<Item = Node<'a>> {
        let body = self.0.children().skip_while(|it| it.kind() != Kind::LBrace);
        body.filter(|&it| it.kind() == Kind::ValuesRow || is_cell(it))
    }

    /// The values and `UNDEF`s of a row.
    pub fn cells(row: Node<'a>) -> impl Iterator<Item = Node<'a>> {
        let bracketed = (row.kind() == Kind::ValuesRow).then(|| row.children().filter(|&it| is_cell(it)));
        bracketed.into_iter().flatten().chain(is_cell(row).then_some(row))
    }
}

fn is_cell(node: Node<'_>) -> bool {
    node.kind().is_operand() || node.kind() == Kind::UndefKw
}

typed_node! {
    /// One operation of an update request.
    Operation: Kind::Operation
}

impl<'a> Operation<'a> {
    /// The group after WHERE.
    pub fn pattern(self) -> Option<Node<'a>> {
        self.0.child(Kind::WhereClause)?.child(Kind::Group)
    }

    /// What it deletes. For DELETE WHERE, that is its pattern.
    pub fn deleted(self) -> Option<Node<'a>> {
        self.0.child(Kind::DeleteClause)?.child(Kind::Template).or_else(|| self.pattern())
    }

    pub fn inserted(self) -> Option<Node<'a>> {
        self.0.child(Kind::InsertClause)?.child(Kind::Template)
    }

    pub fn templates(self) -> impl Iterator<Item = Node<'a>> {
        self.deleted().into_iter().chain(self.inserted())
    }

    /// INSERT DATA or DELETE DATA.
    pub fn is_data(self) -> bool {
        self.0.children().flat_map(Node::children).any(|word| word.text().eq_ignore_ascii_case("DATA"))
    }

    pub fn is_delete_where(self) -> bool {
        self.deleted().is_some_and(|it| it.kind() == Kind::Group)
    }

    /// The first part of a template that stands for a blank node, written out or not.
    pub fn first_blank_node(template: Node<'a>) -> Option<Node<'a>> {
        let is_named = |reifier: Node<'_>| reifier.kind() == Kind::Reifier && reifier.operands().next().is_some();
        let mut found = None;
        template.walk(&mut |node| {
            let blank = match node.kind() {
                Kind::BlankLabel | Kind::BlankNode => Some(node),
                Kind::Collection if node.operands().next().is_some() => Some(node),
                Kind::ReifiedTriple if !node.has(Kind::Reifier) => Some(node),
                Kind::Reifier if !is_named(node) => Some(node),
                Kind::Property => (node.children().zip(node.children().skip(1)))
                    .find(|(before, part)| part.kind() == Kind::Annotation && !is_named(*before))
                    .map(|(_, annotation)| annotation),
                _ => None,
            };
            found = found.or(blank);
            found.is_none()
        });
        found
    }
}
