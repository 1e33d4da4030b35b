//! Blazegraph lets a query give a value to a variable that is in use, and lets `HAVING` read a computed column.

use sparql_query::model::{
    Column, Element, ElementKind, Expression, ExpressionKind, Group, Head, Origin, Select, Term, Var,
};
use sparql_query::scope::Vars;
use sparql_stores::dialect::Extension;

use super::work::{Weight, Work, rename};

pub fn separate(work: &mut Work) {
    let accepts = |store: sparql_stores::Engine| store.store().dialect.extensions.contains(&Extension::Reassignment);
    if !accepts(work.from) || work.to.store.is_some_and(accepts) {
        return;
    }
    work.change_groups(in_group);
    let mut body = work.query.body.clone();
    in_select(work, &mut body);
    work.query.body = body;
}

fn renamed(work: &mut Work, var: Var, origin: Origin) -> Var {
    let message = format!("{} lets no query give a value to a variable that is in use", work.target());
    work.note(Weight::Change, origin, message, "The earlier use gets a name of its own.");
    let variables = &mut work.query.variables;
    variables.fresh(&format!("{}_", variables.name(var)))
}

fn in_group(work: &mut Work, group: &mut Group) {
    let mut before = Vars::default();
    let mut index = 0;
    while let Some(element) = group.elements.get_mut(index) {
        match &mut element.kind {
            ElementKind::Select(select) => in_select(work, select),
            ElementKind::Bind { var, .. } if before.possible.contains(*var) => {
                let var = *var;
                index += rebind(work, &mut group.elements, index, var);
            }
            _ => {}
        }
        before.join(&Vars::of_element(&group.elements[index]));
        index += 1;
    }
}

/// There, `BIND` fills the variable where it is unbound, and drops a row in which it has another value.
/// Returns how many elements were added.
fn rebind(work: &mut Work, elements: &mut Vec<Element>, index: usize, var: Var) -> usize {
    let earlier = renamed(work, var, elements[index].origin);
    let patterns = elements[..index].iter_mut().filter(|element| element.as_filter().is_none());
    patterns.for_each(|element| rename(element, var, earlier, &work.query.variables));
    let later = renamed(work, var, elements[index].origin);
    if let ElementKind::Bind { expression, var: target } = &mut elements[index].kind {
        expression.replace_own(var, &Term::Var(earlier));
        *target = later;
    }
    let both = || vec![Expression::from(earlier), later.into()];
    let agree = Expression::call("COALESCE", vec![Expression::call("SAMETERM", both()), Expression::boolean(true)]);
    let added =
        [ElementKind::Filter(agree), ElementKind::Bind { expression: Expression::call("COALESCE", both()), var }];
    elements.splice(index + 1..index + 1, added.map(Element::from));
    2
}

fn in_select(work: &mut Work, select: &mut Select) {
    if !select.is_grouped() {
        return;
    }
    let bound = Vars::of_group(&select.pattern).possible;
    // From the last, since a column may read those before it.
    for index in (0..select.columns().len()).rev() {
        let Column { var, expression: Some(_), origin } = select.columns()[index] else { continue };
        if bound.contains(var) {
            separate_column(work, select, index);
        }
        // HAVING comes before the columns, so by the standard it would find the name unbound and keep no group.
        let Some(expression) = select.columns()[index].expression.clone() else { continue };
        for condition in &mut select.modifiers.having {
            if spell_out(condition, var, &expression) {
                let message = format!("{} does not let HAVING read a computed column", work.target());
                work.note(Weight::Change, origin, message, "The column's expression is written there.");
            }
        }
    }
}

/// `(SAMPLE(?image) AS ?image)`, which Jena and QLever refuse, and `(STR(?year) AS ?year)` for a key, which all others do.
fn separate_column(work: &mut Work, select: &mut Select, index: usize) {
    let Column { var, origin, .. } = select.columns()[index];
    let new = renamed(work, var, origin);
    select.pattern.elements.iter_mut().for_each(|element| rename(element, var, new, &work.query.variables));
    let inner = Term::Var(new);
    select.modifiers.group_by.iter_mut().for_each(|key| key.expression.replace_own(var, &inner));
    if let Head::Select { columns, .. } = &mut select.head {
        columns[..=index]
            .iter_mut()
            .flat_map(|column| &mut column.expression)
            .for_each(|it| it.replace_own(var, &inner));
    }
    for expression in select.expressions_mut() {
        expression.walk_mut(&mut |part| {
            if matches!(part.kind, ExpressionKind::Aggregate(_)) {
                part.replace_own(var, &inner);
            }
        });
    }
}

/// Puts `meaning` in the place of `var` outside aggregates, and says whether it stood there.
fn spell_out(expression: &mut Expression, var: Var, meaning: &Expression) -> bool {
    if expression.as_var() == Some(var) {
        *expression = meaning.clone();
        return true;
    }
    let mut found = false;
    if !matches!(expression.kind, ExpressionKind::Aggregate(_)) {
        expression.for_each_operand_mut(&mut |operand| found |= spell_out(operand, var, meaning));
    }
    found
}
