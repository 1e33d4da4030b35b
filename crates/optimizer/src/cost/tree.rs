//! A group as the algebra that stores plan with.

use std::borrow::Cow;

use sparql_estimate::rows::{GraphId, RowModel};
use sparql_query::model::{Element, ElementKind, Group, Select, Triple, VarSet, Variables};
use sparql_query::scope::{Vars, is_magic};

use crate::laws::exists::spell_out;

pub struct Node<'q> {
    pub operator: Operator<'q>,
    pub certain: VarSet,
    pub graph: GraphId,
}

/// Where an operator holds an element, the estimator gives its rows from that.
pub enum Operator<'q> {
    Triple(Cow<'q, Triple>),
    /// `VALUES`, and whatever has rows but no model of its work.
    Table(&'q Element),
    Join(Vec<Node<'q>>),
    Union(Vec<Node<'q>>, &'q Element),
    Optional(Box<[Node<'q>; 2]>, &'q Element),
    Minus(Box<[Node<'q>; 2]>, &'q Element),
    /// The second side is looked up for each row of the first.
    Lateral(Box<[Node<'q>; 2]>),
    Bind(Box<Node<'q>>, &'q Element),
    Filter(Box<Node<'q>>, Vec<Test<'q>>),
    Subquery(Box<Node<'q>>, &'q Select, &'q Element),
}

pub struct Test<'q> {
    pub element: &'q Element,
    /// With those that are private to an `EXISTS`: both stores wait for all before they test.
    pub vars: VarSet,
    pub patterns: Vec<Node<'q>>,
    pub graph: GraphId,
}

pub struct Builder<'b> {
    pub estimator: &'b dyn RowModel,
    pub variables: &'b mut Variables,
}

impl Builder<'_> {
    pub fn select<'q>(&mut self, select: &'q Select, graph: GraphId) -> Node<'q> {
        let pattern = self.group(&select.pattern, graph);
        let Some(values) = &select.values else { return pattern };
        join(
            vec![pattern, Node { operator: Operator::Table(values), certain: Vars::of_element(values).certain, graph }],
            graph,
        )
    }

    pub fn group<'q>(&mut self, group: &'q Group, graph: GraphId) -> Node<'q> {
        let (mut joined, mut tests) = (Vec::new(), Vec::new());
        // Each OPTIONAL nests what precedes it one level deeper, so past this many the rest count as mere tables.
        let mut depth_left = 24;
        for element in &group.elements {
            let node = |operator| Node { operator, certain: Vars::of_element(element).certain, graph };
            match &element.kind {
                ElementKind::Triple(triple) if !is_magic(triple) => {
                    let links =
                        spell_out(triple, self.variables).map(|links| links.into_iter().map(Cow::Owned).collect());
                    let link = |triple: Cow<'q, Triple>| Node {
                        certain: triple.vars(),
                        operator: Operator::Triple(triple),
                        graph,
                    };
                    joined.extend(links.unwrap_or_else(|| vec![Cow::Borrowed(triple)]).into_iter().map(link));
                }
                ElementKind::Filter(condition) => {
                    let mut patterns = Vec::new();
                    condition.for_each_group(&mut |inner| patterns.push(self.group(inner, graph)));
                    tests.push(Test { element, vars: Vars::of_expression(condition).mentioned, patterns, graph });
                }
                ElementKind::Optional(_) | ElementKind::Minus(_) | ElementKind::Bind { .. } if depth_left > 0 => {
                    depth_left -= 1;
                    let left = join(std::mem::take(&mut joined), graph);
                    let certain =
                        left.certain.union(&Vars::of_element(element).possible.minus(&optional_vars(element)));
                    let operator = match &element.kind {
                        ElementKind::Optional(right) => {
                            Operator::Optional(Box::new([left, self.group(right, graph)]), element)
                        }
                        ElementKind::Minus(right) => {
                            Operator::Minus(Box::new([left, self.group(right, graph)]), element)
                        }
                        _ => Operator::Bind(Box::new(left), element),
                    };
                    joined.push(Node { operator, certain, graph });
                }
                ElementKind::Lateral(right) if depth_left > 0 => {
                    depth_left -= 1;
                    let sides = [join(std::mem::take(&mut joined), graph), self.group(right, graph)];
                    let certain = sides[0].certain.union(&sides[1].certain);
                    joined.push(Node { operator: Operator::Lateral(Box::new(sides)), certain, graph });
                }
                ElementKind::Union(branches) => {
                    joined.push(node(Operator::Union(
                        branches.iter().map(|branch| self.group(branch, graph)).collect(),
                        element,
                    )));
                }
                ElementKind::Group(inner) => joined.push(self.group(inner, graph)),
                ElementKind::Graph { name, group } => joined.push(self.group(group, self.estimator.named_graph(name))),
                ElementKind::Select(select) => {
                    joined.push(node(Operator::Subquery(Box::new(self.select(select, graph)), select, element)));
                }
                ElementKind::Hint(_) => {}
                _ => joined.push(node(Operator::Table(element))),
            }
        }
        let pattern = join(joined, graph);
        if tests.is_empty() {
            return pattern;
        }
        Node { certain: pattern.certain.clone(), operator: Operator::Filter(Box::new(pattern), tests), graph }
    }
}

fn optional_vars(element: &Element) -> VarSet {
    element.as_optional().map(|group| Vars::of_group(group).possible).unwrap_or_default()
}

fn join<'q>(mut parts: Vec<Node<'q>>, graph: GraphId) -> Node<'q> {
    if parts.len() == 1 {
        return parts.remove(0);
    }
    let certain = parts.iter().fold(VarSet::new(), |all, part| all.union(&part.certain));
    Node { operator: Operator::Join(parts), certain, graph }
}
