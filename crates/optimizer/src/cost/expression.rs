//! What an expression costs for one row.

use sparql_query::model::{Comparison, Expression, ExpressionKind, Term};
use sparql_stores::steering::Prices;

/// The later operands of `&&` and `||` are often not reached.
const REACHED: f64 = 0.7;

/// Without the patterns of its `EXISTS`.
pub fn expression_price(expression: &Expression, prices: &Prices) -> f64 {
    let is_iri = |operand: &Expression| matches!(operand.as_term(), Some(Term::Iri(_)));
    // These are answered from a term's number, without its text.
    let (operations, reads_text) = match &expression.kind {
        ExpressionKind::Term(Term::Var(_)) => return prices.term,
        ExpressionKind::Term(_) => return 0.0,
        ExpressionKind::Exists { .. } => return prices.exists,
        ExpressionKind::Compare(Comparison::Equal | Comparison::NotEqual, left, right) => {
            (1.0, !is_iri(left) && !is_iri(right))
        }
        ExpressionKind::In { list, .. } => (list.len() as f64 / 2.0, !list.iter().all(is_iri)),
        ExpressionKind::Aggregate(aggregate) => (1.0, aggregate.function.built_in() != Some("COUNT")),
        ExpressionKind::Call(function, _) => match function.built_in() {
            Some("ISIRI" | "ISURI" | "ISBLANK" | "ISLITERAL") => (prices.kind_test / prices.operation, false),
            Some("BOUND" | "SAMETERM") => (1.0, false),
            Some("REGEX") => (3.0, true),
            Some("REPLACE") | None => (6.0, true),
            Some(_) => (1.0, true),
        },
        _ => (0.5, true),
    };
    let decay = if matches!(expression.kind, ExpressionKind::And(_) | ExpressionKind::Or(_)) { REACHED } else { 1.0 };
    let (mut price, mut share) = (operations * prices.operation, 1.0);
    expression.for_each_operand(&mut |operand| {
        if reads_text || operand.as_var().is_none() {
            price += share * expression_price(operand, prices);
        }
        share *= decay;
    });
    price
}
