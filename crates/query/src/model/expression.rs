use std::rc::Rc;

use super::vocabulary::{XSD_BOOLEAN, XSD_INTEGER};
use super::{Group, Iri, Literal, Opaque, Origin, Term, Var};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Expression {
    pub kind: ExpressionKind,
    /// Without enclosing brackets, which the model drops and the printer adds where they are needed.
    pub origin: Origin,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ExpressionKind {
    Term(Term),
    Or(Vec<Expression>),
    And(Vec<Expression>),
    Not(Box<Expression>),
    Compare(Comparison, Box<Expression>, Box<Expression>),
    In {
        negated: bool,
        needle: Box<Expression>,
        list: Vec<Expression>,
    },
    /// A chain of one precedence, read from the left: all `+` and `-`, or all `*` and `/`.
    Arithmetic(Box<Expression>, Vec<(Operator, Expression)>),
    /// A leading `+` or `-`.
    Signed(Operator, Box<Expression>),
    /// `BOUND(?x)` is a call too.
    Call(Function, Vec<Expression>),
    Aggregate(Aggregate),
    Exists {
        negated: bool,
        group: Group,
    },
    /// A triple term, a vendor's scalar subquery or other syntax of its own, or broken text.
    Opaque(Opaque),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

impl Comparison {
    /// What holds with the two sides exchanged.
    #[must_use]
    pub fn mirrored(self) -> Self {
        match self {
            Self::Less => Self::Greater,
            Self::LessOrEqual => Self::GreaterOrEqual,
            Self::Greater => Self::Less,
            Self::GreaterOrEqual => Self::LessOrEqual,
            Self::Equal | Self::NotEqual => self,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Function {
    /// The keyword in upper case.
    BuiltIn(Rc<str>),
    /// A cast or an extension function.
    Iri(Iri),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Aggregate {
    /// An IRI only for a custom aggregate that is called with `DISTINCT`.
    pub function: Function,
    pub distinct: bool,
    /// Empty for `COUNT(*)`.
    pub arguments: Vec<Expression>,
    /// With escapes decoded.
    pub separator: Option<Rc<str>>,
}

impl Aggregate {
    /// Whether its value is the same however often a row occurs.
    pub fn ignores_duplicates(&self) -> bool {
        self.distinct || self.picks_a_value()
    }

    /// Whether its value is one of those that it is given.
    pub fn picks_a_value(&self) -> bool {
        matches!(self.function.built_in(), Some("MIN" | "MAX" | "SAMPLE"))
    }
}

impl Function {
    pub fn built_in(&self) -> Option<&str> {
        if let Self::BuiltIn(name) = self { Some(name) } else { None }
    }
}

impl From<ExpressionKind> for Expression {
    fn from(kind: ExpressionKind) -> Self {
        Self { kind, origin: Origin::NONE }
    }
}

impl From<Term> for Expression {
    fn from(term: Term) -> Self {
        ExpressionKind::Term(term).into()
    }
}

impl From<Var> for Expression {
    fn from(var: Var) -> Self {
        Term::Var(var).into()
    }
}

impl Expression {
    pub fn call(built_in: &str, arguments: Vec<Self>) -> Self {
        ExpressionKind::Call(Function::BuiltIn(built_in.into()), arguments).into()
    }

    pub fn compare(comparison: Comparison, left: Self, right: Self) -> Self {
        ExpressionKind::Compare(comparison, Box::new(left), Box::new(right)).into()
    }

    /// An aggregate without `DISTINCT`. With no argument it is `COUNT(*)`.
    pub fn aggregate(built_in: &str, argument: Option<Self>) -> Self {
        let (function, arguments) = (Function::BuiltIn(built_in.into()), argument.into_iter().collect());
        ExpressionKind::Aggregate(Aggregate { function, distinct: false, arguments, separator: None }).into()
    }

    pub fn integer(value: u64) -> Self {
        Term::Literal(Literal::typed(&value.to_string(), XSD_INTEGER)).into()
    }

    pub fn boolean(value: bool) -> Self {
        Term::Literal(Literal::typed(if value { "true" } else { "false" }, XSD_BOOLEAN)).into()
    }

    /// `COUNT(*) > count`
    pub fn more_rows_than(count: u64) -> Self {
        Self::compare(Comparison::Greater, Self::aggregate("COUNT", None), Self::integer(count))
    }

    /// `COUNT(*) > 0`
    pub fn has_rows() -> Self {
        Self::more_rows_than(0)
    }

    /// `!self`
    #[must_use]
    pub fn negated(self) -> Self {
        ExpressionKind::Not(Box::new(self)).into()
    }

    /// The operands joined by `&&`. None if there are none.
    pub fn all(mut operands: Vec<Self>) -> Option<Self> {
        if operands.len() > 1 { Some(ExpressionKind::And(operands).into()) } else { operands.pop() }
    }

    /// The pattern, and whether it must have no match, if this is `EXISTS` or `NOT EXISTS`.
    pub fn as_exists(&self) -> Option<(&Group, bool)> {
        if let ExpressionKind::Exists { negated, group } = &self.kind { Some((group, *negated)) } else { None }
    }

    pub fn as_term(&self) -> Option<&Term> {
        if let ExpressionKind::Term(term) = &self.kind { Some(term) } else { None }
    }

    pub fn as_var(&self) -> Option<Var> {
        self.as_term().and_then(Term::as_var)
    }

    /// The arguments, if this calls the built-in function of that upper-case name.
    pub fn as_call(&self, name: &str) -> Option<&[Self]> {
        match &self.kind {
            ExpressionKind::Call(function, arguments) if function.built_in() == Some(name) => Some(arguments),
            _ => None,
        }
    }

    /// The two sides of `=` or `sameTerm`, and whether it is the latter.
    pub fn as_equality(&self) -> Option<(&Self, &Self, bool)> {
        match (&self.kind, self.as_call("SAMETERM")) {
            (ExpressionKind::Compare(Comparison::Equal, left, right), _) => Some((left, right, false)),
            (_, Some([left, right])) => Some((left, right, true)),
            _ => None,
        }
    }

    /// The operands of a top-level `&&`, or the expression alone.
    pub fn conjuncts(&self) -> &[Self] {
        if let ExpressionKind::And(operands) = &self.kind { operands } else { std::slice::from_ref(self) }
    }
}
