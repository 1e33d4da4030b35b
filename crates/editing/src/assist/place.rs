//! Where in the tree the cursor is, and what the grammar allows there.

use sparql_syntax::{Kind, Node};

/// The token at a byte offset, and the nodes around it from the root inwards.
pub(super) struct Place<'a> {
    pub ancestors: Vec<Node<'a>>,
    pub token: Node<'a>,
}

/// What a term at some place would be.
pub(super) enum Role<'a> {
    /// Before the query.
    Prologue,
    /// The name in a PREFIX line.
    Declaration,
    /// Between the query form and the pattern.
    Head,
    /// After the pattern, and after the start of this clause.
    Modifier(Kind),
    /// Where a pattern may start.
    Member,
    /// A predicate, or a step of a path after `previous`. The subject is none where a path makes it unknown.
    Predicate {
        subject: Option<Node<'a>>,
        previous: Option<Node<'a>>,
    },
    Object {
        subject: Node<'a>,
        predicate: Node<'a>,
    },
    Expression {
        allows_aggregates: bool,
    },
    Graph,
    Datatype,
    /// Any other term: a cell of VALUES, an endpoint, a part of a quoted triple.
    Term,
}

impl<'a> Place<'a> {
    pub fn at(root: Node<'a>, offset: usize) -> Option<Self> {
        let mut ancestors = Vec::new();
        let mut token = root;
        while !token.is_token() {
            ancestors.push(token);
            token = token.children().find(|child| child.range().contains(&offset))?;
        }
        Some(Self { ancestors, token })
    }

    pub fn is_inside(&self, node: Node<'_>) -> bool {
        node.range().contains(&self.token.range().start)
    }

    pub fn innermost(&self, kind: Kind) -> Option<Node<'a>> {
        self.ancestors.iter().rev().copied().find(|node| node.kind() == kind)
    }

    pub fn role(&self) -> Role<'a> {
        let start = self.token.range().start;
        let mut in_error = false;
        for (depth, &node) in self.ancestors.iter().enumerate().rev() {
            match node.kind() {
                Kind::Error => in_error = true,
                Kind::Literal => return Role::Datatype,
                Kind::PrefixDecl => return Role::Declaration,
                Kind::Property => return self.role_in_property(node, self.ancestors[depth - 1]),
                Kind::Group if node.child(Kind::Query).is_some_and(|it| it.range().end <= start) => {
                    return node.child(Kind::Query).map_or(Role::Member, |query| after_pattern(query, start));
                }
                Kind::Group | Kind::Template => return Role::Member,
                Kind::Graph | Kind::DatasetClause | Kind::TargetClause => return Role::Graph,
                Kind::Filter | Kind::Bind | Kind::Let | Kind::GroupCondition => {
                    return Role::Expression { allows_aggregates: false };
                }
                Kind::Projection if node.range() == self.token.range() => return Role::Head,
                Kind::Projection | Kind::OrderCondition => return Role::Expression { allows_aggregates: true },
                Kind::HavingClause | Kind::OrderClause | Kind::GroupClause
                    if self.ancestors.len() > depth + 1 && !in_error =>
                {
                    return Role::Expression { allows_aggregates: node.kind() != Kind::GroupClause };
                }
                Kind::Values | Kind::Service | Kind::Collection | Kind::TripleTerm | Kind::ReifiedTriple => {
                    return Role::Term;
                }
                Kind::Query | Kind::Root => {
                    let query = if node.kind() == Kind::Root { node.child(Kind::Query) } else { Some(node) };
                    let Some(query) = query.filter(|it| it.range().start < start) else { return Role::Prologue };
                    let pattern = query.child(Kind::WhereClause).and_then(|it| it.child(Kind::Group));
                    return if pattern.is_some_and(|it| it.range().end <= start) {
                        after_pattern(query, start)
                    } else {
                        Role::Head
                    };
                }
                _ => {}
            }
        }
        Role::Prologue
    }

    fn role_in_property(&self, property: Node<'a>, holder: Node<'a>) -> Role<'a> {
        let subject = subject_of(holder);
        let predicate = property.children().next().unwrap_or(property);
        if !self.is_inside(predicate) {
            return Role::Object { subject, predicate };
        }
        if self.ancestors.iter().any(|it| it.kind() == Kind::PathInverse && it.range().start >= predicate.range().start)
        {
            return Role::Predicate { subject: None, previous: None };
        }
        let earlier = |sequence: Node<'a>| sequence.operands().take_while(|step| !self.is_inside(*step)).last();
        let previous = self.innermost(Kind::PathSequence).and_then(earlier);
        Role::Predicate { subject: previous.is_none().then_some(subject), previous }
    }
}

fn after_pattern(query: Node<'_>, offset: usize) -> Role<'_> {
    let clauses = query.children().filter(|it| it.kind() != Kind::Error && it.range().start < offset);
    Role::Modifier(clauses.last().map_or(Kind::WhereClause, Node::kind))
}

/// The subject of the properties in a statement or a bracketed blank node.
pub(super) fn subject_of(holder: Node<'_>) -> Node<'_> {
    if holder.kind() == Kind::Triples { holder.children().next().unwrap_or(holder) } else { holder }
}
