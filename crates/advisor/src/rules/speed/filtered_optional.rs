//! Finds an `OPTIONAL` whose unmatched rows a filter throws away.
//!
//! A comparison with an unbound variable fails, so the pattern is in effect required. Written so, it can be joined first
//! and the filter applied early. If the rows without a match were meant to stay, the filter belongs inside the `OPTIONAL`.
//!
//! Before:
//! ```sparql
//! SELECT * WHERE {
//!   ?person a :Person .
//!   OPTIONAL { ?person :age ?age }
//!   FILTER(?age > 30)
//! }
//! ```
//!
//! After:
//! ```sparql
//! SELECT * WHERE {
//!   ?person a :Person .
//!   ?person :age ?age .
//!   FILTER(?age > 30)
//! }
//! ```
//!
//! ## Safety
//! `always`.

use sparql_optimizer::laws::optionals;
use sparql_query::model::Function;

use super::prelude::*;

pub const RULE: Rule = Rule {
    name: RuleName::FilteredOptional,
    summary: "An OPTIONAL that a filter makes required",
    check: Check::Element(check),
};

fn check(cx: &Context, site: &Site, index: usize) -> Option<Advice> {
    let element = &site.elements()[index];
    // Filled in from outside, the variable passes the filter without a match.
    if site.correlated || element.as_optional().is_none() {
        return None;
    }
    let elsewhere = site.vars_where(|at| at != index).possible.union(&site.outer);
    let own = site.element_vars[index].possible.minus(&elsewhere);
    let (filter, var) = site.elements().iter().find_map(|other| {
        let condition = other.as_filter()?;
        Some((other, own.iter().find(|&var| rejects_unbound(condition, var))?))
    })?;
    let joined = optionals::as_join(site, index)?;

    let query = cx.edit(site, |elements| drop(elements.splice(index..=index, joined)));
    Advice::new(
        element.origin,
        format!("This OPTIONAL is in effect required: a filter drops every row without {}", cx.var(var)),
        format!(
            "{} fails wherever {} is unbound, so the rows that the OPTIONAL keeps are thrown away again. As a required \
             pattern it can be joined and filtered early. If you meant to keep those rows, move the filter into the OPTIONAL.",
            cx.quote(std::slice::from_ref(filter)),
            cx.var(var)
        ),
    )
    .with(Proposal::new(Variant::Required, "Make the pattern required", query))
}

/// Whether the condition is false or an error whenever `var` is unbound.
fn rejects_unbound(condition: &Expression, var: Var) -> bool {
    match &condition.kind {
        ExpressionKind::And(operands) => operands.iter().any(|operand| rejects_unbound(operand, var)),
        ExpressionKind::Or(operands) => operands.iter().all(|operand| rejects_unbound(operand, var)),
        _ => condition.as_call("BOUND").map_or(fails_unbound(condition, var), |bound| bound[0].as_var() == Some(var)),
    }
}

/// Whether the expression is an error whenever `var` is unbound.
fn fails_unbound(expression: &Expression, var: Var) -> bool {
    let fails = |operand: &Expression| fails_unbound(operand, var);
    match &expression.kind {
        ExpressionKind::Term(term) => term.is_var(var),
        ExpressionKind::Not(operand) | ExpressionKind::Signed(_, operand) => fails(operand),
        ExpressionKind::Compare(_, left, right) => fails(left) || fails(right),
        ExpressionKind::In { needle, list, .. } => !list.is_empty() && fails(needle),
        ExpressionKind::Arithmetic(first, rest) => fails(first) || rest.iter().any(|(_, operand)| fails(operand)),
        // Stores differ on whether the tests of a term's kind fail or are false, which matters under a `!`.
        ExpressionKind::Call(Function::BuiltIn(name), arguments) => {
            !matches!(&**name, "BOUND" | "IF" | "COALESCE") && !name.starts_with("IS") && arguments.iter().any(fails)
        }
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::RULE;
    use crate::rules::testing::{assert_quiet, findings};

    #[test]
    fn finds() {
        let queries = ["SELECT * { ?p a :Person OPTIONAL { ?p :age ?a FILTER(?a < 60) } FILTER(BOUND(?a)) }"];
        insta::assert_snapshot!(findings(&RULE, "", &queries));
    }

    #[test]
    fn leaves_near_misses_alone() {
        let queries = [
            "SELECT * { ?p a :Person OPTIONAL { ?p :age ?a } FILTER(!BOUND(?a) || ?a > 3) }",
            "SELECT * { ?p a :Person OPTIONAL { ?p :age ?a } OPTIONAL { ?p :years ?a } FILTER(?a > 3) }",
            "SELECT * { ?p a :Person OPTIONAL { ?p :age ?a } FILTER(COALESCE(?a, 9) > 3) }",
        ];
        assert_quiet(&RULE, "", &queries);
    }
}
