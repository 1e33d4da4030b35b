use std::rc::Rc;

use super::{Group, Iri, Opaque, Origin, Term, Var};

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
