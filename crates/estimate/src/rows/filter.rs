//! The share of rows that pass a filter.

use sparql_query::model::{Comparison, Expression, ExpressionKind, Group, Iri, Literal, Term, Var};

use super::Graph;
use super::measured::Part;
use super::pattern::{Walk, variables_of};
use super::refine::Condition;
use super::shares::TextTest;
use super::table::{Column, Key, Rows, at_least_once, ratio};

// The shares assumed where statistics say nothing.
const EQUAL: f64 = 0.1;
const RANGE: f64 = 1.0 / 3.0;
pub(super) const TEXT_MATCH: f64 = 0.2;
const UNKNOWN: f64 = 0.5;

/// For a share that is about to be negated: estimates are too rough to tell "all" from "nearly all", and only
/// counts may say that nothing is left.
pub(super) fn short_of_all(share: f64) -> f64 {
    share.min(0.99)
}

impl<'a> Walk<'_, 'a> {
    pub fn filter(&mut self, mut rows: Rows, condition: &Expression, graph: Graph<'a>) -> Rows {
        for conjunct in condition.conjuncts() {
            let (before, corrections) = (rows.parts, &self.estimator.corrections);
            if let Some(table) = self.allowed_values(&rows, conjunct) {
                rows = self.estimator.corrected(self.estimator.join(rows, table), before, Part::Test(conjunct));
                continue;
            }
            let part = corrections.set_of(Part::Test(conjunct));
            let share = (corrections.on_adding(before, part) * self.share(&rows, conjunct, graph)).clamp(1e-12, 1.0);
            rows.parts |= part;
            // A test of one variable keeps or drops all rows of a value together.
            let tested = variables_of(conjunct).single().and_then(|var| rows.column(var.index())).copied();
            rows.thin(share);
            if let Some(column) = tested {
                let is_bound = conjunct.as_call("BOUND").is_some();
                rows.set(if is_bound {
                    Column { bound: 1.0, ..column }
                } else {
                    Column { distinct: column.distinct * share, ..column }
                });
            }
            if let Some((var, range)) = language_test(conjunct) {
                self.estimator.refine(&mut rows, var.index(), &Condition::Language(range.into()));
            }
        }
        rows
    }

    /// The constants that a condition such as `?x = :a` or `?x IN (:a, :b)` allows for a variable that is always bound.
    fn allowed_values(&self, rows: &Rows, condition: &Expression) -> Option<Rows> {
        let mut terms = Vec::new();
        let key = collect_values(condition, &mut terms)?.index();
        rows.column(key).filter(|column| column.bound >= 1.0 && !self.estimator.is_computed(column))?;
        Some(self.estimator.constants(key, terms.iter(), terms.len()))
    }

    fn share(&mut self, rows: &Rows, condition: &Expression, graph: Graph<'a>) -> f64 {
        if let Some((var, range)) = language_test(condition) {
            return column_of(rows, var)
                .and_then(|column| self.estimator.language_share(column, range))
                .unwrap_or(RANGE);
        }
        match &condition.kind {
            ExpressionKind::And(operands) => operands.iter().map(|operand| self.share(rows, operand, graph)).product(),
            ExpressionKind::Or(operands) => {
                1.0 - operands.iter().map(|operand| 1.0 - self.share(rows, operand, graph)).product::<f64>()
            }
            ExpressionKind::Not(operand) => 1.0 - short_of_all(self.share(rows, operand, graph)),
            ExpressionKind::Compare(Comparison::Equal, left, right) => self.equal(rows, left, right),
            ExpressionKind::Compare(Comparison::NotEqual, left, right) => {
                1.0 - short_of_all(self.equal(rows, left, right))
            }
            ExpressionKind::Compare(..) => RANGE,
            ExpressionKind::In { negated, needle, list } => {
                let share = list.iter().map(|item| self.equal(rows, needle, item)).sum::<f64>().min(1.0);
                if *negated { 1.0 - short_of_all(share) } else { share }
            }
            ExpressionKind::Exists { negated, group } => {
                let share = self.exists(rows, group, graph);
                if *negated { 1.0 - short_of_all(share) } else { share }
            }
            ExpressionKind::Call(function, arguments) => {
                self.call(rows, function.built_in().unwrap_or_default(), arguments)
            }
            ExpressionKind::Term(Term::Literal(literal)) => f64::from(!matches!(&*literal.lexical, "false" | "0" | "")),
            _ => UNKNOWN,
        }
    }

    fn exists(&mut self, rows: &Rows, group: &Group, graph: Graph<'a>) -> f64 {
        let inner = self.elements(Rows::unit(), group, false, graph);
        let share = self.estimator.matched_share(rows, &inner).unwrap_or(inner.count.min(1.0));
        if !group.elements.iter().any(|element| element.as_filter().is_some()) {
            return share;
        }
        let joined = self.estimator.join(rows.clone(), inner);
        let unfiltered = joined.count;
        let passing = ratio(self.elements(joined, group, true, graph).count, unfiltered);
        share * at_least_once(passing, ratio(unfiltered, share * rows.count).max(1.0))
    }

    fn equal(&self, rows: &Rows, left: &Expression, right: &Expression) -> f64 {
        let (left, right) = if left.as_term().is_some_and(Term::is_constant) { (right, left) } else { (left, right) };
        let column =
            |expression| column_of(rows, text_source(expression)?).filter(|column| !self.estimator.is_computed(column));
        let chance = |a: &Column, b: &Column| {
            let bound = |column: &Column| Column { bound: 1.0, ..*column };
            a.bound * b.bound * self.estimator.agreement(&bound(a), &bound(b)).0
        };
        match (column(left), constant_for(left, right), column(right)) {
            (Some(a), Some(constant), _) => {
                chance(a, &self.estimator.constants(Key::MAX, std::iter::once(&constant), 1).columns[0])
            }
            (Some(a), None, Some(b)) if left.as_var().is_some() && right.as_var().is_some() => chance(a, b),
            (Some(a), None, Some(b)) => 1.0 / a.distinct.max(b.distinct).max(1.0),
            _ => EQUAL,
        }
    }

    fn call(&self, rows: &Rows, name: &str, arguments: &[Expression]) -> f64 {
        let column = arguments.first().and_then(text_source).and_then(|var| column_of(rows, var));
        let text = arguments.get(1).and_then(string_of);
        match (name, arguments) {
            ("BOUND", _) => column.map_or(0.0, |column| column.bound),
            ("SAMETERM", [left, right]) => self.equal(rows, left, right),
            ("ISIRI" | "ISURI" | "ISBLANK" | "ISLITERAL", _) => {
                column.and_then(|column| self.estimator.kind_share(column, name)).unwrap_or(UNKNOWN)
            }
            ("LANGMATCHES", _) => RANGE,
            ("CONTAINS" | "STRSTARTS" | "STRENDS" | "REGEX", _) => {
                let test = text.and_then(|text| TextTest::new(name, text));
                column
                    .zip(test)
                    .and_then(|(column, test)| self.estimator.text_share(column, &test))
                    .unwrap_or(TEXT_MATCH)
            }
            _ => UNKNOWN,
        }
    }
}

fn column_of(rows: &Rows, var: Var) -> Option<&Column> {
    rows.column(var.index())
}

fn string_of(expression: &Expression) -> Option<&str> {
    if let Some(Term::Literal(literal)) = expression.as_term() { Some(&literal.lexical) } else { None }
}

/// The variable under any `STR`, `LCASE` and `UCASE`.
pub fn text_source(expression: &Expression) -> Option<Var> {
    let inner = ["STR", "LCASE", "UCASE"].into_iter().find_map(|name| expression.as_call(name)?.first());
    inner.map_or(expression.as_var(), text_source)
}

/// The variable and the language of `LANG(?x) = "en"` or `LANGMATCHES(LANG(?x), "en")`.
fn language_test(condition: &Expression) -> Option<(Var, &str)> {
    let (tag, range) = match (&condition.kind, condition.as_call("LANGMATCHES")) {
        (ExpressionKind::Compare(Comparison::Equal, left, right), _) => (&**left, &**right),
        (_, Some([tag, range])) => (tag, range),
        _ => return None,
    };
    tag.as_call("LANG")?.first()?.as_var().zip(string_of(range))
}

/// The term that a variable must hold for `tested`, the variable or its `STR`, to equal `constant`.
fn constant_for(tested: &Expression, constant: &Expression) -> Option<Term> {
    let term = constant.as_term().filter(|term| term.is_constant())?;
    if tested.as_var().is_some() {
        return Some(term.clone());
    }
    tested.as_call("STR")?;
    let text = string_of(constant)?;
    Some(if text.contains("://") { Term::Iri(Iri::new(text)) } else { Term::Literal(Literal::string(text)) })
}

/// Gathers the constants of a condition that only lists values for one variable, and returns that variable.
fn collect_values(condition: &Expression, terms: &mut Vec<Term>) -> Option<Var> {
    let mut pair = |a: &Expression, b: &Expression| {
        let (tested, constant) = if text_source(a).is_some() { (a, b) } else { (b, a) };
        terms.push(constant_for(tested, constant)?);
        text_source(tested)
    };
    match &condition.kind {
        ExpressionKind::Compare(Comparison::Equal, left, right) => pair(left, right),
        ExpressionKind::In { negated: false, needle, list } => {
            list.iter().try_for_each(|item| pair(needle, item).map(drop))?;
            text_source(needle)
        }
        ExpressionKind::Or(operands) => {
            let mut vars = operands.iter().map(|operand| collect_values(operand, terms));
            let first = vars.next()??;
            vars.all(|var| var == Some(first)).then_some(first)
        }
        _ => match condition.as_call("SAMETERM")? {
            [left, right] => pair(left, right),
            _ => None,
        },
    }
}
