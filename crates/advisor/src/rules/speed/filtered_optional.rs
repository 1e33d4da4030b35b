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
//! `always`. A test of the language is nearly always such a slip, so there the first fix moves the filter, which
//! changes the results, and `optimized` leaves the query as it is.

use sparql_optimizer::laws::optionals;
use sparql_optimizer::laws::parts::{take_filters, with_room};
use sparql_query::model::Function;

use super::prelude::*;
use crate::Severity;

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
    let (at, var) = site.elements().iter().enumerate().find_map(|(at, other)| {
        let condition = other.as_filter()?;
        Some((at, own.iter().find(|&var| rejects_unbound(condition, var))?))
    })?;
    let filter = &site.elements()[at];
    let joined = optionals::as_join(site, index)?;

    let certain = Vars::of_elements(&joined).certain;
    let is_dead =
        |test: &Expression| test.as_call("BOUND").and_then(|it| it[0].as_var()).is_some_and(|it| certain.contains(it));
    let query = cx.edit(site, |elements| {
        elements.splice(index..=index, joined);
        take_filters(elements, &is_dead);
    });
    let required = Proposal::new(Variant::Required, "Make the pattern required", query);
    let advice = Advice::new(
        element.origin,
        format!("This OPTIONAL is in effect required: a filter drops every row without {}", cx.var(var)),
        format!(
            "{} fails wherever {} is unbound, so the rows that the OPTIONAL keeps are thrown away again. As a required \
             pattern it can be joined and filtered early. If you meant to keep those rows, move the filter into the OPTIONAL.",
            cx.quote(std::slice::from_ref(filter)),
            cx.var(var)
        ),
    );
    // Where no other pattern gives rows, there are none that the author could have meant to keep.
    let has_rows_to_keep = site.elements().iter().any(Element::is_joined);
    let is_slip = has_rows_to_keep
        && filter.as_filter().is_some_and(is_language_test)
        && site.element_vars[at].mentioned.is_subset(&own);
    if !is_slip {
        return advice.with(required);
    }
    // Making the pattern required would erase the slip without a trace.
    let moved = cx.edit(site, |elements| {
        if let ElementKind::Optional(group) = &mut elements[index].kind {
            group.elements = [with_room(group.elements.clone()), vec![filter.clone()]].concat();
        }
        elements.remove(at);
    });
    let change = format!("The rows that have no {} in that language are kept.", cx.var(var));
    let moved = Proposal::new(Variant::Move, "Move the filter into the OPTIONAL", moved).changing_results(change);
    Some(advice.severity(Severity::Warning).propose([moved, required.matters(false)]))
}

/// Whether the condition does nothing but pick languages.
pub(super) fn is_language_test(condition: &Expression) -> bool {
    let is_language = |part: &Expression| part.as_call("LANG").is_some();
    match &condition.kind {
        ExpressionKind::And(operands) | ExpressionKind::Or(operands) => operands.iter().all(is_language_test),
        ExpressionKind::In { negated: false, needle, .. } => is_language(needle),
        _ => {
            let sides = condition.as_equality().is_some_and(|(left, right, _)| is_language(left) || is_language(right));
            sides || condition.as_call("LANGMATCHES").is_some()
        }
    }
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
