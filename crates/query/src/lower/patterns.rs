//! Groups and their elements.

use std::rc::Rc;

use sparql_syntax::ast::{self, Assignment};
use sparql_syntax::{Kind, Node};

use super::{Lowering, origin};
use crate::model::{Element, ElementKind, Group, Include, Opaque, Origin, Values};

impl<'a> Lowering<'a> {
    pub(super) fn group(&mut self, node: Node<'a>) -> Group {
        let mut elements = Vec::new();
        let mut members = node.children().peekable();
        while let Some(member) = members.next() {
            if member.is_token() || member.range().is_empty() {
                continue;
            }
            let next = members.peek().copied().filter(|it| it.kind() == Kind::OptionClause || it.kind() == Kind::Error);
            if next.is_none()
                && matches!(member.kind(), Kind::Triples | Kind::Hole)
                && let Some(barrier) = self.barrier(member)
            {
                elements.push(Element::at(origin(member), ElementKind::Opaque(barrier)));
                continue;
            }
            match next {
                Some(option) if option.kind() == Kind::OptionClause => {
                    members.next();
                    let range = member.range().start..option.range().end;
                    let vars = self.vars_in(member).union(&self.vars_in(option));
                    let text = self.text[range.clone()].into();
                    let kind = ElementKind::Opaque(Opaque { text, vars, is_placeholder: false });
                    elements.push(Element::at(Origin::new(range), kind));
                }
                // A statement that runs into an error may not end where the parser took it to.
                _ if member.kind() == Kind::Triples => {
                    let first = elements.len();
                    if next.is_some() || self.is_broken(member) || self.statement(member, &mut elements).is_none() {
                        elements.push(Element::at(origin(member), ElementKind::Opaque(self.opaque(member))));
                    } else if let Some(hint) = self.hint(&elements[first..]) {
                        elements.truncate(first);
                        elements.push(Element::at(origin(member), ElementKind::Hint(hint)));
                    }
                }
                _ => elements.push(self.element(member)),
            }
        }
        Group::at(origin(node), elements)
    }

    pub(super) fn element(&mut self, node: Node<'a>) -> Element {
        let kind = self.element_kind(node).unwrap_or_else(|| ElementKind::Opaque(self.opaque(node)));
        Element::at(origin(node), kind)
    }

    fn element_kind(&mut self, node: Node<'a>) -> Option<ElementKind> {
        let body = node.child(Kind::Group);
        Some(match node.kind() {
            Kind::Group => ElementKind::Group(self.group(node)),
            Kind::Filter | Kind::Bind | Kind::Values if self.is_broken(node) => return None,
            Kind::Filter => ElementKind::Filter(self.expression(node.operands().next()?)),
            Kind::Bind => {
                let Assignment { expression, variable, .. } = Assignment::of(node);
                let (expression, variable) = expression.zip(variable)?;
                ElementKind::Bind { expression: self.expression(expression), var: self.var(variable) }
            }
            Kind::Values if self.holds_placeholder(node) => ElementKind::Opaque(self.barrier(node)?),
            Kind::Values => ElementKind::Values(self.values(ast::Values::cast(node)?)?),
            Kind::Query if !node.has(Kind::DatasetClause) && !node.has(Kind::WithClause) => {
                ElementKind::Select(Box::new(self.select(ast::Query::cast(node)?)))
            }
            _ if node.has(Kind::Error) => return None,
            Kind::Optional => ElementKind::Optional(self.group(body?)),
            Kind::MinusPattern => ElementKind::Minus(self.group(body?)),
            Kind::Lateral => ElementKind::Lateral(self.group(body?)),
            Kind::Include => {
                let name = node.child(Kind::SubqueryName)?.text();
                // What QLever's prologue defines stays text, and so does what refers to it.
                if self.leading_names.contains(&name) {
                    return None;
                }
                ElementKind::Include(Include { name: name[1..].into(), target: None })
            }
            Kind::Union => {
                ElementKind::Union(node.children().filter(|it| !it.is_token()).map(|it| self.group(it)).collect())
            }
            Kind::Graph => ElementKind::Graph { name: self.term(node.operands().next()?)?, group: self.group(body?) },
            Kind::Service => ElementKind::Service {
                silent: node.has(Kind::SilentKw),
                endpoint: self.term(node.operands().next()?)?,
                group: self.group(body?),
            },
            _ => return None,
        })
    }

    fn values(&mut self, values: ast::Values<'a>) -> Option<Values> {
        let vars: Vec<_> = values.variables().map(|it| self.var(it)).collect();
        let mut rows = Vec::new();
        for row in values.rows() {
            let mut cells = Vec::with_capacity(vars.len());
            for cell in ast::Values::cells(row) {
                cells.push(if cell.kind() == Kind::UndefKw { None } else { Some(self.term(cell)?) });
            }
            rows.push(cells);
        }
        Some(Values { vars, rows: Rc::new(rows) })
    }
}
