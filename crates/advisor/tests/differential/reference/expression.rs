//! Expressions. Logic, errors and EXISTS are evaluated here; spareval only applies an operator to constants.

use oxrdf::vocab::xsd;
use oxrdf::{BlankNode, Dataset, Literal, NamedNode, Term, Variable};
use smallvec::SmallVec;
use spareval::{QueryEvaluator, QueryResults};
use spargebra::Query;
use spargebra::algebra::{Expression, Function, GraphPattern};

use super::pattern::Scope;
use super::terms::{FALSE, Id, Row, TRUE};
use super::{Evaluation, Skip};

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Operator {
    Equal,
    Less,
    LessOrEqual,
    Add,
    Subtract,
    Multiply,
    Divide,
    Plus,
    Minus,
    Not,
    Call(Function),
}

pub type Application = (Operator, SmallVec<[Id; 4]>);

fn boolean(value: bool) -> Id {
    if value { TRUE } else { FALSE }
}

/// `||` when `decisive` is true, `&&` when it is false. `None` is an error.
fn connect(operands: &[Option<bool>], decisive: bool) -> Option<Id> {
    if operands.contains(&Some(decisive)) {
        Some(boolean(decisive))
    } else {
        (!operands.contains(&None)).then_some(boolean(!decisive))
    }
}

impl Evaluation<'_> {
    /// The effective boolean value; `None` is an error.
    pub fn truth(&self, expression: &Expression, row: &Row, scope: Scope) -> Result<Option<bool>, Skip> {
        Ok(match self.value(expression, row, scope)? {
            Some(id @ (TRUE | FALSE)) => Some(id == TRUE),
            other => other.and_then(|id| self.apply(Operator::Not, &[id])).map(|negated| negated == FALSE),
        })
    }

    pub fn value(&self, expression: &Expression, row: &Row, scope: Scope) -> Result<Option<Id>, Skip> {
        self.spend(1)?;
        let value = |operand: &Expression| self.value(operand, row, scope);
        let truth = |operand: &Expression| self.truth(operand, row, scope);
        let strict = |operator: Operator, operands: &[&Expression]| {
            let values: Option<SmallVec<[Id; 4]>> = operands.iter().map(|e| value(e)).collect::<Result<_, _>>()?;
            Ok(values.and_then(|values| self.apply(operator, &values)))
        };
        let lookup = |variable: &Variable| {
            let variable = self.terms.variable(variable.as_str());
            row.get(variable).or_else(|| scope.outer.get(variable))
        };
        Ok(match expression {
            Expression::NamedNode(node) => Some(self.terms.id(node.clone())),
            Expression::Literal(literal) => Some(self.terms.id(literal.clone())),
            Expression::Variable(variable) => lookup(variable),
            Expression::Bound(variable) => Some(boolean(lookup(variable).is_some())),
            Expression::Or(a, b) => connect(&[truth(a)?, truth(b)?], true),
            Expression::And(a, b) => connect(&[truth(a)?, truth(b)?], false),
            Expression::Not(a) => truth(a)?.map(|holds| boolean(!holds)),
            Expression::SameTerm(a, b) => value(a)?.zip(value(b)?).map(|(a, b)| boolean(a == b)),
            Expression::Equal(a, b) => strict(Operator::Equal, &[a, b])?,
            Expression::Less(a, b) => strict(Operator::Less, &[a, b])?,
            Expression::Greater(a, b) => strict(Operator::Less, &[b, a])?,
            Expression::LessOrEqual(a, b) => strict(Operator::LessOrEqual, &[a, b])?,
            Expression::GreaterOrEqual(a, b) => strict(Operator::LessOrEqual, &[b, a])?,
            Expression::Add(a, b) => strict(Operator::Add, &[a, b])?,
            Expression::Subtract(a, b) => strict(Operator::Subtract, &[a, b])?,
            Expression::Multiply(a, b) => strict(Operator::Multiply, &[a, b])?,
            Expression::Divide(a, b) => strict(Operator::Divide, &[a, b])?,
            Expression::UnaryPlus(a) => strict(Operator::Plus, &[a])?,
            Expression::UnaryMinus(a) => strict(Operator::Minus, &[a])?,
            Expression::In(needle, members) => {
                let equal = |member| Ok(strict(Operator::Equal, &[needle, member])?.map(|id| id == TRUE));
                connect(&members.iter().map(equal).collect::<Result<Vec<_>, Skip>>()?, true)
            }
            Expression::If(condition, then, otherwise) => match truth(condition)? {
                Some(holds) => value(if holds { then } else { otherwise })?,
                None => None,
            },
            Expression::Coalesce(operands) => operands.iter().find_map(|e| value(e).transpose()).transpose()?,
            Expression::Exists(pattern) => {
                let outer = row.merge(scope.outer).expect("a pattern agrees with the solution that it is tested for");
                Some(boolean(!self.pattern(pattern, Scope { outer: &outer, ..scope })?.is_empty()))
            }
            Expression::FunctionCall(function, operands) => match self.volatile(function) {
                Some(fresh) => Some(fresh),
                None => strict(Operator::Call(function.clone()), &operands.iter().collect::<Vec<_>>())?,
            },
        })
    }

    fn volatile(&self, function: &Function) -> Option<Id> {
        let make: fn(usize) -> Term = match function {
            Function::BNode => |n| BlankNode::new_unchecked(format!("fresh{n}")).into(),
            Function::Rand => |n| Literal::from(0.5 + n as f64 * 1e-9).into(),
            Function::Uuid => |n| NamedNode::new_unchecked(format!("urn:uuid:00000000-0000-4000-8000-{n:012}")).into(),
            Function::StrUuid => |n| Literal::from(format!("00000000-0000-4000-8000-{n:012}")).into(),
            _ => return None,
        };
        Some(self.terms.fresh(make))
    }

    pub fn apply(&self, operator: Operator, operands: &[Id]) -> Option<Id> {
        let application = (operator, SmallVec::from_slice(operands));
        if let Some(&known) = self.store.applied.borrow().get(&application) {
            return known;
        }
        let terms = operands.iter().map(|&id| Term::clone(&self.terms.term(id))).collect();
        let result = self.compute(&application.0, terms).map(|term| {
            let varies = !matches!(&term, Term::Literal(l) if [xsd::BOOLEAN, xsd::INTEGER].contains(&l.datatype()));
            let id = self.terms.id(term);
            if varies && operands.iter().any(|&operand| self.terms.is_fresh(operand)) {
                self.terms.mark_fresh(id);
            }
            id
        });
        self.store.applied.borrow_mut().insert(application, result);
        result
    }

    fn compute(&self, operator: &Operator, mut operands: Vec<Term>) -> Option<Term> {
        // spareval normalises literals as it reads them, which these two functions must not see.
        match (operator, operands.as_slice()) {
            (Operator::Call(Function::Str), [Term::Literal(l)]) => return Some(Literal::from(l.value()).into()),
            (Operator::Call(Function::Datatype), [Term::Literal(l)]) => return Some(l.datatype().into_owned().into()),
            _ => {}
        }
        // Every store compares dates with dates and reads their parts, although the standard does not ask for it.
        if matches!(
            operator,
            Operator::Equal
                | Operator::Less
                | Operator::LessOrEqual
                | Operator::Call(Function::Year | Function::Month | Function::Day)
        ) && let Some(instants) = operands.iter().map(date_as_instant).collect()
        {
            operands = instants;
        }
        let variables: Vec<_> = (0..=operands.len()).map(|n| Variable::new_unchecked(format!("v{n}"))).collect();
        let operand = |n: usize| Box::new(Expression::Variable(variables[n].clone()));
        let expression = match operator {
            Operator::Equal => Expression::Equal(operand(0), operand(1)),
            Operator::Less => Expression::Less(operand(0), operand(1)),
            Operator::LessOrEqual => Expression::LessOrEqual(operand(0), operand(1)),
            Operator::Add => Expression::Add(operand(0), operand(1)),
            Operator::Subtract => Expression::Subtract(operand(0), operand(1)),
            Operator::Multiply => Expression::Multiply(operand(0), operand(1)),
            Operator::Divide => Expression::Divide(operand(0), operand(1)),
            Operator::Plus => Expression::UnaryPlus(operand(0)),
            Operator::Minus => Expression::UnaryMinus(operand(0)),
            Operator::Not => Expression::Not(operand(0)),
            Operator::Call(f) => {
                Expression::FunctionCall(f.clone(), (0..operands.len()).map(|n| *operand(n)).collect())
            }
        };
        let result = &variables[operands.len()];
        let extended = GraphPattern::Extend { inner: Box::default(), variable: result.clone(), expression };
        let pattern = GraphPattern::Project { inner: Box::new(extended), variables: variables.clone() };
        let query = Query::Select { dataset: None, pattern, base_iri: self.base.cloned() };
        let (evaluator, nothing) = (QueryEvaluator::new().without_optimizations(), Dataset::new());
        let prepared = (variables.iter().zip(operands)).fold(evaluator.prepare(&query), |query, (variable, term)| {
            query.substitute_variable(variable.clone(), term)
        });
        let QueryResults::Solutions(mut solutions) = prepared.execute(&nothing).ok()? else { return None };
        solutions.next()?.ok()?.get(result).cloned()
    }
}

fn date_as_instant(term: &Term) -> Option<Term> {
    let Term::Literal(literal) = term else { return None };
    let (day, zone) = literal.value().split_at_checked(10).filter(|_| literal.datatype() == xsd::DATE)?;
    Some(Literal::new_typed_literal(format!("{day}T00:00:00{zone}"), xsd::DATE_TIME).into())
}
