//! Merges subqueries that aggregate the same pattern, with conditional aggregates for what they ask differently.
//!
//! `{ SELECT (COUNT(*) AS ?all) { A } } { SELECT (COUNT(*) AS ?some) { A FILTER(x) } }` becomes one subquery with
//! `COUNT(*)` and `SUM(?passes)`, where `?passes` is 1 if `x` holds and else 0.

use sparql_query::model::Variables;

use super::grouping::{grouped_subquery, plain_keys};
use super::parts::is_plain_triple;
use super::prelude::*;

/// A subquery in the variables of the first.
struct Scan {
    index: usize,
    triples: Vec<Triple>,
    tests: Vec<Expression>,
    aggregates: Vec<Column>,
}

pub fn change(cx: &Context, site: &Site) -> Option<Change> {
    if !can_hold_subquery(site) {
        return None;
    }
    (0..site.elements().len()).find_map(|first| merge_from(cx, site, first))
}

fn merge_from(cx: &Context, site: &Site, first: usize) -> Option<Change> {
    let (keys, model) = read(site, first)?;
    let mut base = cx.query.clone();
    let others = (first + 1..site.run(first).end).filter_map(|index| read(site, index));
    let alike = others
        .filter(|(own, _)| *own == keys)
        .filter_map(|(_, scan)| aligned(scan, &model, &keys, &mut base.variables));
    let mut scans: Vec<Scan> = alike.collect();
    scans.first()?;
    scans.insert(0, model);

    let mut pattern = Vec::new();
    for position in 0..scans[0].triples.len() {
        let mut objects: Vec<Term> = Vec::new();
        for object in scans.iter().map(|scan| &scan.triples[position].object) {
            objects.extend((!objects.contains(object)).then(|| object.clone()));
        }
        let mut triple = scans[0].triples[position].clone();
        if objects.len() > 1 {
            let var = base.variables.fresh("value");
            for scan in &mut scans {
                let own = scan.triples[position].object.clone();
                scan.tests.push(Expression::compare(Comparison::Equal, var.into(), own.into()));
            }
            pattern.insert(0, ElementKind::Values(Values::of(var, objects)).into());
            triple.object = Term::Var(var);
        }
        pattern.push(triple.into());
    }
    let common: Vec<Expression> =
        scans[0].tests.iter().filter(|test| scans.iter().all(|scan| scan.tests.contains(test))).cloned().collect();
    pattern.extend(common.iter().map(|test| Element::from(ElementKind::Filter(test.clone()))));

    let (mut columns, mut having) = (Vec::<Column>::new(), Vec::new());
    for scan in &scans {
        let Some(condition) =
            Expression::all(scan.tests.iter().filter(|test| !common.contains(test)).cloned().collect())
        else {
            columns.extend_from_slice(&scan.aggregates);
            continue;
        };
        let passes = base.variables.fresh("passes");
        let flag = Expression::call("IF", vec![condition, Expression::integer(1), Expression::integer(0)]);
        pattern.push(
            ElementKind::Bind {
                expression: Expression::call("COALESCE", vec![flag, Expression::integer(0)]),
                var: passes,
            }
            .into(),
        );
        for column in &scan.aggregates {
            columns.push(Column {
                expression: Some(conditional(column.expression.as_ref()?, passes)?),
                ..column.var.into()
            });
        }
        // A key without such a row had no group, and so no partner in the join.
        let total = Expression::aggregate("SUM", Some(passes.into()));
        having.extend(
            (!keys.is_empty()).then(|| Expression::compare(Comparison::Greater, total, Expression::integer(0))),
        );
    }
    // Two columns of one name were joined, and one that the pattern has too would be assigned twice.
    let names: VarSet = columns.iter().map(|column| column.var).collect();
    if names.len() < columns.len() || names.intersects(&Vars::of_elements(&pattern).mentioned) {
        return None;
    }
    let mut merged = grouped_subquery(&keys, columns, pattern);
    merged.as_subquery_mut()?.require_of_groups(having);
    let gone: Vec<usize> = scans[1..].iter().map(|scan| scan.index).collect();
    let query = base.with_group(site.group.id, |group| {
        group.elements[first] = merged;
        group.elements = omit(&group.elements, &gone);
    });
    Some(Change::new("Aggregate in one pass", "Each subquery read the same pattern again.", query))
}

/// The keys and the parts of a subquery that aggregates plain triples and filters, and does nothing else.
fn read(site: &Site, index: usize) -> Option<(Vec<Var>, Scan)> {
    let select = site.elements()[index].as_subquery()?;
    let (modifiers, elements) = (&select.modifiers, &select.pattern.elements);
    let keys = if modifiers.group_by.is_empty() { Vec::new() } else { plain_keys(select)? };
    let (aggregates, shown): (Vec<Column>, Vec<Column>) =
        select.columns().iter().cloned().partition(|it| it.expression.is_some());
    let bound = Vars::of_group(&select.pattern).certain;
    let is_aggregate = |column: &Column| {
        let is_given = |argument: &Expression| argument.as_var().is_some_and(|var| bound.contains(var));
        matches!(column.expression.as_ref().map(|it| &it.kind), Some(ExpressionKind::Aggregate(it))
            if it.arguments.iter().all(is_given) && !(it.distinct && it.arguments.is_empty()))
    };
    let is_simple = modifiers.having.is_empty()
        && !modifiers.is_sliced()
        && select.values.is_none()
        && shown.len() == keys.len()
        && keys.iter().all(|key| bound.contains(*key) && shown.iter().any(|column| column.var == *key))
        && !aggregates.is_empty()
        && aggregates.iter().all(is_aggregate)
        && elements.iter().all(|it| is_plain_triple(it) || it.as_filter().is_some_and(|test| !test.has_exists()))
        && Vars::of_group(&select.pattern).mentioned.is_subset(&bound);
    let tests = elements.iter().filter_map(Element::as_filter).flat_map(Expression::conjuncts).cloned().collect();
    is_simple.then(|| (keys, Scan { index, triples: select.pattern.triples().cloned().collect(), tests, aggregates }))
}

/// The scan in the variables of `model`, if its triples are the same but for their names and for IRIs as objects.
fn aligned(mut scan: Scan, model: &Scan, keys: &[Var], variables: &mut Variables) -> Option<Scan> {
    let mut pairs: Vec<(Var, Var)> = keys.iter().map(|&key| (key, key)).collect();
    let mut agree = |own: &Term, other: &Term| match (own.as_var(), other.as_var()) {
        (Some(own), Some(other)) => {
            pairs.push((own, other));
            pairs.iter().all(|&(from, to)| (from == own) == (to == other))
        }
        _ => own == other,
    };
    let is_alike = |(own, other): (&Triple, &Triple)| {
        let are_iris = own.object.as_iri().and(other.object.as_iri()).is_some();
        own.predicate().is_some()
            && own.verb == other.verb
            && agree(&own.subject, &other.subject)
            && (are_iris || agree(&own.object, &other.object))
    };
    if scan.triples.len() != model.triples.len() || !scan.triples.iter().zip(&model.triples).all(is_alike) {
        return None;
    }
    // Through names of their own, so that no renaming catches the result of another.
    let detours: Vec<Var> = pairs.iter().map(|_| variables.anonymous_blank()).collect();
    let there = pairs.iter().zip(&detours).map(|(pair, detour)| (pair.0, *detour));
    for (from, to) in there.chain(pairs.iter().zip(&detours).map(|(pair, detour)| (*detour, pair.1))) {
        scan.triples.iter_mut().for_each(|triple| triple.replace(from, &Term::Var(to)));
        let expressions =
            scan.tests.iter_mut().chain(scan.aggregates.iter_mut().filter_map(|it| it.expression.as_mut()));
        expressions.for_each(|expression| expression.replace_own(from, &Term::Var(to)));
    }
    Some(scan)
}

/// The aggregate over just the rows in which `passes` is 1.
fn conditional(aggregate: &Expression, passes: Var) -> Option<Expression> {
    let ExpressionKind::Aggregate(aggregate) = &aggregate.kind else { return None };
    let term = match (aggregate.function.built_in()?, aggregate.distinct) {
        ("COUNT", false) => passes.into(),
        ("SUM", false) => {
            let is_counted = Expression::compare(Comparison::Equal, passes.into(), Expression::integer(1));
            Expression::call("IF", vec![is_counted, aggregate.arguments.first()?.clone(), Expression::integer(0)])
        }
        _ => return None,
    };
    Some(Expression::aggregate("SUM", Some(term)))
}
