//! Turns `FILTER(f(?a) = g(?b))` into a join on a key that each side computes once.
//!
//! `?x :name ?a . ?y :name ?b FILTER(LCASE(?a) = LCASE(?b))` gets `BIND(COALESCE(LCASE(?a), "") AS ?key)` on one side,
//! and the same for `?b` in a subquery. A key that is always bound lets stores hash it. The filter stays, and drops
//! the pairs that met on the stand-in for an error.

use sparql_query::model::vocabulary::XSD_INTEGER;
use sparql_query::model::{Function, Literal};
use sparql_query::scope::commutes;

use super::parts::{Cut, restrictions};
use super::prelude::*;
use super::{components, conjuncts};

/// Functions whose values equal no term but themselves.
const TEXTUAL: &[&str] = &[
    "CONCAT",
    "DATATYPE",
    "ENCODE_FOR_URI",
    "IRI",
    "LANG",
    "LCASE",
    "MD5",
    "REPLACE",
    "SHA1",
    "SHA256",
    "STR",
    "STRAFTER",
    "STRBEFORE",
    "SUBSTR",
    "UCASE",
    "URI",
];
/// Functions that give each whole number in one spelling.
const WHOLE: &[&str] = &["DAY", "HOURS", "MINUTES", "MONTH", "STRLEN", "YEAR"];

pub fn changes(cx: &Context, site: &Site) -> Vec<Change> {
    if !can_hold_subquery(site) || has_fragile_path(site) {
        return Vec::new();
    }
    let change = |(_, _, test): (usize, usize, &Expression)| {
        let (left, right, _) = test.as_equality()?;
        let calls = |side: &Expression, names: &[&str]| names.iter().any(|name| side.as_call(name).is_some());
        let is_whole = |side: &Expression| {
            calls(side, WHOLE)
                || matches!(&side.kind, ExpressionKind::Call(Function::Iri(iri), _) if iri.as_str() == XSD_INTEGER)
        };
        // Other values can be equal and yet different terms, which a join would miss.
        let is_exact = calls(left, TEXTUAL) || calls(right, TEXTUAL) || is_whole(left) && is_whole(right);
        if !is_exact || test.has_exists() {
            return None;
        }
        keyed(cx, site, right, left).or_else(|| keyed(cx, site, left, right))
    };
    conjuncts(site.elements()).filter_map(change).collect()
}

/// The joins that bind what `own` reads go in a subquery at the end, with their key.
fn keyed(cx: &Context, site: &Site, own: &Expression, other: &Expression) -> Option<Change> {
    let (read, read_by_other) = (Vars::of_expression(own).mentioned, Vars::of_expression(other).mentioned);
    if own.as_term().is_some() || read.is_empty() || read_by_other.is_empty() {
        return None;
    }
    let members = side(site, &read, &read_by_other)?;
    let (elements, rest) = (site.elements(), site.vars_where(|at| !members.contains(&at)));
    let can_sink = |&member: &usize| {
        (member + 1..elements.len()).filter(|at| !members.contains(at)).all(|at| {
            let certain = site.vars_where(|earlier| earlier < at && !members.contains(&earlier)).certain;
            commutes(&site.element_vars[member], &elements[at], &site.element_vars[at], &certain)
        })
    };
    let cut = Cut::new(site, &members)?;
    // Each key must be computed from the values that the filter sees.
    let is_other_settled = read_by_other.intersection(&cut.vars.possible.union(&site.outer)).is_subset(&rest.certain);
    if !members.iter().all(can_sink) || !read.is_subset(&cut.vars.certain) || !is_other_settled {
        return None;
    }
    let mut base = cx.query.clone();
    let bind = |value: &Expression, var| {
        let expression = Expression::call("COALESCE", vec![value.clone(), Term::Literal(Literal::string("")).into()]);
        Element::from(ElementKind::Bind { expression, var })
    };
    let shared = other.as_var().filter(|var| rest.certain.contains(*var) && !cut.vars.mentioned.contains(*var));
    let key = shared.unwrap_or_else(|| base.variables.fresh("key"));
    let mut columns = cut.columns(&site.needed);
    columns.insert(key);
    let Cut { mut inside, mut outside, .. } = cut;
    inside.push(bind(own, key));
    outside.extend(shared.is_none().then(|| bind(other, key)));
    outside.push(subquery(&columns, false, inside).noted("The key turns the comparison into a join."));
    let cause =
        "The store paired every row of one side with every row of the other, and computed the test for each pair.";
    let title = format!("Join on the value computed from {}", cx.vars(&read));
    Some(Change::new(title, cause, base.with_group(site.group.id, |group| group.elements = outside)))
}

/// All the joins that hang on `read`, if they are apart from `other`. Else just those that bind it.
fn side(site: &Site, read: &VarSet, other: &VarSet) -> Option<Vec<usize>> {
    let joins: Vec<usize> = (0..site.elements().len()).filter(|&at| site.elements()[at].is_joined()).collect();
    let binds = |at: &usize, vars: &VarSet| site.element_vars[*at].possible.intersects(vars);
    let parts = components(&joins, &|at| site.element_vars[at].possible.clone(), &VarSet::new());
    let mut members =
        parts.into_iter().filter(|part| part.iter().any(|at| binds(at, read))).collect::<Vec<_>>().concat();
    if members.iter().any(|at| binds(at, other)) {
        members.retain(|at| binds(at, read));
        let bound = site.vars_where(|at| members.contains(&at)).certain;
        let is_shared = |at: &usize| {
            site.vars_where(|it| it != *at && !members.contains(&it))
                .possible
                .intersects(&site.element_vars[*at].possible)
        };
        let own: Vec<usize> = restrictions(site, &bound).into_iter().filter(|at| !is_shared(at)).collect();
        members.extend(own);
    }
    members.sort_unstable();
    members.dedup();
    Some(members).filter(|members| !members.is_empty() && !members.iter().any(|at| binds(at, &other.minus(read))))
}
