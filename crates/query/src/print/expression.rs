use super::{Writer, string_text};
use crate::model::{Aggregate, Comparison, Expression, ExpressionKind, Function, Operator};
use crate::scope::Vars;

const OR: u8 = 0;
const AND: u8 = 1;
const RELATION: u8 = 2;
const SUM: u8 = 3;
const PRODUCT: u8 = 4;
const UNARY: u8 = 5;
const PRIMARY: u8 = 6;

fn tightness(expression: &Expression) -> u8 {
    match &expression.kind {
        ExpressionKind::Or(_) | ExpressionKind::Opaque(_) => OR,
        ExpressionKind::And(_) => AND,
        ExpressionKind::Compare(..) | ExpressionKind::In { .. } => RELATION,
        ExpressionKind::Arithmetic(_, rest) => match rest.first() {
            Some((Operator::Multiply | Operator::Divide, _)) => PRODUCT,
            _ => SUM,
        },
        ExpressionKind::Not(_) | ExpressionKind::Signed(..) => UNARY,
        ExpressionKind::Term(_)
        | ExpressionKind::Call(..)
        | ExpressionKind::Aggregate(_)
        | ExpressionKind::Exists { .. } => PRIMARY,
    }
}

fn operator_text(operator: Operator) -> &'static str {
    match operator {
        Operator::Add => "+",
        Operator::Subtract => "-",
        Operator::Multiply => "*",
        Operator::Divide => "/",
    }
}

fn comparison_text(comparison: Comparison) -> &'static str {
    match comparison {
        Comparison::Equal => " = ",
        Comparison::NotEqual => " != ",
        Comparison::Less => " < ",
        Comparison::LessOrEqual => " <= ",
        Comparison::Greater => " > ",
        Comparison::GreaterOrEqual => " >= ",
    }
}

impl Writer<'_> {
    pub fn bracketed(&mut self, expression: &Expression) {
        self.push("(");
        self.expression(expression);
        self.push(")");
    }

    pub fn expression(&mut self, expression: &Expression) {
        if self.is_original_expression(expression) {
            return self.copy(expression.origin.range());
        }
        match &expression.kind {
            ExpressionKind::Term(term) => self.term(term),
            ExpressionKind::Or(operands) => self.list(operands, " || ", |writer, part| writer.operand(part, AND)),
            ExpressionKind::And(operands) => self.list(operands, " && ", |writer, part| writer.operand(part, RELATION)),
            ExpressionKind::Not(operand) => {
                self.push("!");
                self.operand(operand, PRIMARY);
            }
            ExpressionKind::Compare(comparison, left, right) => {
                self.operand(left, SUM);
                self.push(comparison_text(*comparison));
                self.operand(right, SUM);
            }
            ExpressionKind::In { negated, needle, list } => {
                self.operand(needle, SUM);
                self.push(if *negated { " NOT IN (" } else { " IN (" });
                self.list(list, ", ", Self::expression);
                self.push(")");
            }
            ExpressionKind::Arithmetic(first, rest) => {
                let least = tightness(expression) + 1;
                self.operand(first, least);
                for (operator, operand) in rest {
                    self.push(&format!(" {} ", operator_text(*operator)));
                    self.operand(operand, least);
                }
            }
            ExpressionKind::Signed(operator, operand) => {
                self.push(operator_text(*operator));
                // Without brackets, a sign would become part of a number.
                if operand.as_var().is_some() { self.expression(operand) } else { self.bracketed(operand) }
            }
            ExpressionKind::Call(function, arguments) => {
                self.function(function);
                self.list(arguments, ", ", Self::expression);
                self.push(")");
            }
            ExpressionKind::Aggregate(aggregate) => self.aggregate(aggregate),
            ExpressionKind::Exists { negated, group } => {
                self.push(if *negated { "NOT EXISTS " } else { "EXISTS " });
                self.group(group);
            }
            ExpressionKind::Opaque(opaque) => self.push(&opaque.text),
        }
    }

    fn is_original_expression(&self, expression: &Expression) -> bool {
        let original = self
            .source_of(expression.origin)
            .and_then(|source| source.index.expressions.get(&expression.origin.range()).copied());
        original == Some(expression) && self.keeps_names(|| Vars::of_expression(expression))
    }

    fn operand(&mut self, operand: &Expression, least: u8) {
        if tightness(operand) < least { self.bracketed(operand) } else { self.expression(operand) }
    }

    fn function(&mut self, function: &Function) {
        match function {
            Function::BuiltIn(name) => self.push(name),
            Function::Iri(iri) => self.iri(iri, false),
        }
        self.push("(");
    }

    fn aggregate(&mut self, aggregate: &Aggregate) {
        self.function(&aggregate.function);
        self.push(if aggregate.distinct { "DISTINCT " } else { "" });
        self.push(if aggregate.arguments.is_empty() { "*" } else { "" });
        self.list(&aggregate.arguments, ", ", Self::expression);
        if let Some(separator) = &aggregate.separator {
            self.push(&format!("; SEPARATOR={}", string_text(separator)));
        }
        self.push(")");
    }
}
