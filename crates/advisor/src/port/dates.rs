//! The query service reads dates more freely than the standard, which would take them for errors and drop the rows.

use sparql_query::model::vocabulary::{XSD_DATE, XSD_DATE_TIME};
use sparql_query::model::{ElementKind, Expression, ExpressionKind, Group, Literal, Operator, Term};
use sparql_stores::wikibase;

use super::work::{Weight, Work};

pub fn translate(work: &mut Work) {
    if work.from.store().dialect.label_service.is_none() || work.to.store == Some(work.from) {
        return;
    }
    work.change_groups(in_group);
    let mut body = work.query.body.clone();
    body.expressions_mut().for_each(|expression| in_expression(work, expression));
    work.query.body = body;
}

fn in_group(work: &mut Work, group: &mut Group) {
    for element in &mut group.elements {
        match &mut element.kind {
            ElementKind::Triple(triple) => complete(work, &mut triple.object, XSD_DATE_TIME),
            ElementKind::Filter(expression) | ElementKind::Bind { expression, .. } => in_expression(work, expression),
            ElementKind::Select(select) => select.expressions_mut().for_each(|it| in_expression(work, it)),
            ElementKind::Values(values) => {
                let cells = std::rc::Rc::make_mut(&mut values.rows).iter_mut().flatten().flatten();
                cells.for_each(|cell| complete(work, cell, XSD_DATE_TIME));
            }
            _ => {}
        }
    }
}

fn in_expression(work: &mut Work, expression: &mut Expression) {
    expression.walk_mut(&mut |part| match &mut part.kind {
        ExpressionKind::Term(term) => complete(work, term, XSD_DATE_TIME),
        // The standard does not compare a day with a time.
        ExpressionKind::Compare(_, left, right) => {
            let day = if is_time(work, left) {
                right
            } else if is_time(work, right) {
                left
            } else {
                return;
            };
            if let ExpressionKind::Term(term) = &mut day.kind {
                complete(work, term, XSD_DATE);
            }
        }
        ExpressionKind::Arithmetic(first, rest)
            if rest.first().is_some_and(|(sign, second)| {
                *sign == Operator::Subtract && is_time(work, first) && is_time(work, second)
            }) =>
        {
            let explanation = "The query service gives days as a number. Others give a duration, or an error that \
                                   drops the row or leaves the column empty. Compare dates, or subtract their YEAR().";
            work.note(
                Weight::Caution,
                part.origin,
                "The difference of two dates is not the same everywhere",
                explanation,
            );
        }
        _ => {}
    });
}

fn is_time(work: &Work, expression: &Expression) -> bool {
    match expression.as_term() {
        Some(Term::Var(var)) => {
            let mut found = false;
            work.query.walk(&mut |element| {
                let source = element.as_triple().filter(|triple| triple.object.is_var(*var));
                let last = source.and_then(|triple| triple.verb.steps()?.pop());
                found |= last.is_some_and(|(link, forward)| forward && wikibase::holds_times(link.as_str()));
            });
            found
        }
        Some(Term::Literal(literal)) => &*literal.datatype == XSD_DATE_TIME,
        _ => expression.as_call("NOW").is_some(),
    }
}

/// Makes a literal of this datatype a whole `xsd:dateTime`, if it is none.
fn complete(work: &mut Work, term: &mut Term, datatype: &str) {
    let Term::Literal(literal) = term else { return };
    let Some(whole) = whole_time(&literal.lexical).filter(|_| &*literal.datatype == datatype) else { return };
    if whole.trim_end_matches('Z') != literal.lexical.trim_end_matches('Z') {
        let message = format!("{} may take this date for an error", work.target());
        work.note(
            Weight::Change,
            literal.origin,
            message,
            "It is written as the `xsd:dateTime` that the query service reads.",
        );
        *literal = Literal::typed(&whole, XSD_DATE_TIME);
    }
}

/// `+1950-00-00` and `1950-1-1T00:00` are both `1950-01-01T00:00:00Z`. None for what the service does not read either.
fn whole_time(text: &str) -> Option<String> {
    let text = text.strip_suffix('Z').unwrap_or(text);
    let (day, time) = text.split_once('T').unwrap_or((text, "00:00"));
    let number = |digits: &str| digits.bytes().all(|byte| byte.is_ascii_digit()).then(|| digits.parse::<u64>().ok())?;
    let numbers = |text: &str, separator| text.split(separator).map(number).collect::<Option<Vec<u64>>>();
    let sign = if day.starts_with('-') { "-" } else { "" };
    let &[year, month, day] = numbers(day.strip_prefix(['+', '-']).unwrap_or(day), '-')?.as_slice() else {
        return None;
    };
    let (hour, minute, second) = match numbers(time, ':')?[..] {
        [hour, minute] => (hour, minute, 0),
        [hour, minute, second] => (hour, minute, second),
        _ => return None,
    };
    Some(format!("{sign}{year:04}-{:02}-{:02}T{hour:02}:{minute:02}:{second:02}Z", month.max(1), day.max(1)))
}
