//! Expressions.

use sparql_syntax::ast::{Call, without_brackets};
use sparql_syntax::text::string_value;
use sparql_syntax::{Kind, Node};

use super::{Lowering, origin};
use crate::model::{Aggregate, Comparison, Expression, ExpressionKind, Function, Operator};

impl<'a> Lowering<'a> {
    pub(super) fn expression(&mut self, written: Node<'a>) -> Expression {
        if let Some(barrier) = self.barrier(written) {
            return Expression { kind: ExpressionKind::Opaque(barrier), origin: origin(written) };
        }
        let node = without_brackets(written);
        let is_broken = !self.errors.is_empty() && node.has(Kind::Error);
        let kind = if is_broken { None } else { self.expression_kind(node) };
        Expression { kind: kind.unwrap_or_else(|| ExpressionKind::Opaque(self.opaque(node))), origin: origin(node) }
    }

    fn expressions(&mut self, nodes: &mut dyn Iterator<Item = Node<'a>>) -> Vec<Expression> {
        nodes.map(|node| self.expression(node)).collect()
    }

    fn expression_kind(&mut self, node: Node<'a>) -> Option<ExpressionKind> {
        let mut operands = node.operands();
        let mut next = || Some(Box::new(self.expression(operands.next()?)));
        Some(match node.kind() {
            Kind::Or => ExpressionKind::Or(self.expressions(&mut operands)),
            Kind::And => ExpressionKind::And(self.expressions(&mut operands)),
            Kind::Compare => ExpressionKind::Compare(node.children().find_map(comparison)?, next()?, next()?),
            Kind::In => ExpressionKind::In {
                negated: node.has(Kind::NotKw),
                needle: next()?,
                list: self.expressions(&mut operands),
            },
            Kind::Sum | Kind::Product => {
                let first = next()?;
                let rest = node.children().filter_map(operator).zip(self.expressions(&mut operands));
                ExpressionKind::Arithmetic(first, rest.collect())
            }
            Kind::Unary => match node.children().find_map(operator) {
                Some(sign) => ExpressionKind::Signed(sign, next()?),
                None => ExpressionKind::Not(next()?),
            },
            Kind::Call => self.call(Call::cast(node)?)?,
            Kind::Exists => {
                ExpressionKind::Exists { negated: node.has(Kind::NotKw), group: self.group(node.child(Kind::Group)?) }
            }
            _ => ExpressionKind::Term(self.term(node)?),
        })
    }

    fn call(&mut self, call: Call<'a>) -> Option<ExpressionKind> {
        let function = match call.built_in() {
            Some(built_in) => Function::BuiltIn(built_in.name.to_ascii_uppercase().into()),
            None => Function::Iri(self.iri(call.name())?),
        };
        if !call.is_aggregate() {
            return Some(ExpressionKind::Call(function, self.expressions(&mut call.arguments())));
        }
        let mut count = usize::MAX;
        let mut separator = call.separator();
        // Virtuoso takes the separator as a second argument.
        if function.built_in().is_some()
            && let Some(second) = call.arguments().nth(1)
        {
            separator = Some(Some(second).filter(|it| it.kind() == Kind::String)?);
            count = 1;
        }
        if separator.is_some_and(|it| self.holds_placeholder(it)) {
            return None;
        }
        Some(ExpressionKind::Aggregate(Aggregate {
            function,
            distinct: call.is_distinct(),
            arguments: self.expressions(&mut call.arguments().take(count)),
            separator: separator.map(|it| (*string_value(it.text())).into()),
        }))
    }
}

fn comparison(token: Node<'_>) -> Option<Comparison> {
    Some(match token.kind() {
        Kind::Eq => Comparison::Equal,
        Kind::NotEq => Comparison::NotEqual,
        Kind::Lt => Comparison::Less,
        Kind::LtEq => Comparison::LessOrEqual,
        Kind::Gt => Comparison::Greater,
        Kind::GtEq => Comparison::GreaterOrEqual,
        _ => return None,
    })
}

fn operator(token: Node<'_>) -> Option<Operator> {
    Some(match token.kind() {
        Kind::Plus => Operator::Add,
        Kind::Minus => Operator::Subtract,
        Kind::Star => Operator::Multiply,
        Kind::Slash => Operator::Divide,
        _ => return None,
    })
}
