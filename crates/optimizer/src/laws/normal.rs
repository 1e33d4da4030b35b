//! One spelling for expressions that mean the same, so that rules and laws need know no other.
//!
//! `1990 = YEAR(?b)` is read as `YEAR(?b) = 1990`, `BOUND(?m) = false` as `!BOUND(?m)`, and `IRI("urn:x")` as `<urn:x>`.
//! A part keeps its origin, so the user's own spelling is printed wherever nothing else changes.

use sparql_query::model::vocabulary::XSD_BOOLEAN;
use sparql_query::model::{Comparison, ElementKind, Expression, ExpressionKind, Iri, Query, Term};

pub fn normalise(query: &mut Query) {
    query.walk_groups_mut(&mut |group| {
        for element in &mut group.elements {
            match &mut element.kind {
                ElementKind::Bind { expression, .. } => fold_iri(expression),
                ElementKind::Filter(condition) => {
                    condition.walk_mut(&mut fold_iri);
                    condition.walk_mut(&mut put_constant_last);
                    // Deeper down, the user's text would need other brackets than its normal form.
                    match &mut condition.kind {
                        ExpressionKind::And(operands) => operands.iter_mut().for_each(drop_truth_value),
                        _ => drop_truth_value(condition),
                    }
                }
                _ => {}
            }
        }
    });
}

fn fold_iri(expression: &mut Expression) {
    let Some([argument]) = expression.as_call("IRI").or(expression.as_call("URI")) else { return };
    let Some(Term::Literal(text)) = argument.as_term() else { return };
    // A base would resolve a relative IRI, and the dot segments of one that we write.
    if text.is_plain_string() && oxiri::Iri::parse(&*text.lexical).is_ok() && !text.lexical.contains("/.") {
        expression.kind = ExpressionKind::Term(Term::Iri(Iri::new(&text.lexical)));
    }
}

fn put_constant_last(expression: &mut Expression) {
    let is_constant = |side: &Expression| side.as_term().is_some_and(Term::is_constant);
    if let ExpressionKind::Compare(comparison, left, right) = &mut expression.kind
        && is_constant(left)
        && !is_constant(right)
    {
        *comparison = comparison.mirrored();
        std::mem::swap(left, right);
    }
}

fn drop_truth_value(expression: &mut Expression) {
    let ExpressionKind::Compare(comparison @ (Comparison::Equal | Comparison::NotEqual), test, value) =
        &expression.kind
    else {
        return;
    };
    let Some(Term::Literal(value)) = value.as_term() else { return };
    let is_test = ["BOUND", "ISIRI", "ISURI", "ISBLANK", "ISLITERAL"].iter().any(|name| test.as_call(name).is_some());
    if !is_test || &*value.datatype != XSD_BOOLEAN || !matches!(&*value.lexical, "true" | "false") {
        return;
    }
    let is_affirmed = (&*value.lexical == "true") == (*comparison == Comparison::Equal);
    expression.kind = if is_affirmed { test.kind.clone() } else { ExpressionKind::Not(test.clone()) };
}
