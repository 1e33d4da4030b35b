//! Looks up the numbers or dates that a filter asks for, where the data spells each in one way.
//!
//! `?r :year ?y FILTER(?y = 2021)` becomes `?r :year "2021"^^xsd:int`, or a `VALUES` for several values.

use sparql_estimate::facts::{Fact, ValueKind};
use sparql_query::model::Literal;
use sparql_query::model::datatypes::is_number;
use sparql_query::model::vocabulary::{XSD_DECIMAL, XSD_DOUBLE, XSD_INTEGER};

use super::constants::{binding_run, with_constant};
use super::parts::{is_plain_triple, mention};
use super::prelude::*;
use super::{conjuncts, without_conjunct};

const CAUSE: &str =
    "The filter read every value to find a few. Written in the pattern, they are looked up in an index.";

pub fn changes<'a>(cx: &'a Context<'a>, site: &'a Site<'a>) -> Vec<Change> {
    // An EXISTS or a LATERAL may have filled the variable in.
    if site.correlated {
        return Vec::new();
    }
    conjuncts(site.elements())
        .filter_map(|(index, number, test)| lookups(cx, site, (index, number), test))
        .flatten()
        .collect()
}

fn lookups<'a>(
    cx: &'a Context<'a>,
    site: &'a Site<'a>,
    (index, number): (usize, usize),
    test: &Expression,
) -> Option<Vec<Change>> {
    let mut asked = Vec::new();
    let var = listed_values(test, &mut asked)?;
    let run = binding_run(site, var)?;
    let gives_it = |at: &usize| {
        let element = &site.elements()[*at];
        is_plain_triple(element)
            && element.as_triple().is_some_and(|it| it.object.is_var(var) && !it.subject.is_var(var))
    };
    let source = &site.elements()[run.clone().find(gives_it)?];
    let kinds = cx.data(site).and_then(|data| data.kinds(&cx.known(site, var, &[]), &|_| true));
    let mut terms: Vec<Term> = Vec::new();
    for term in asked.into_iter().map(|value| Term::Literal(as_stored(value, kinds.as_ref().map(|it| &it.0[..])))) {
        terms.extend((!terms.contains(&term)).then_some(term));
    }

    let is_spelled = |term: &Term| Expression::call("SAMETERM", vec![var.into(), term.clone().into()]);
    let mut spelled: Vec<Expression> = terms.iter().map(is_spelled).collect();
    let spelled = if spelled.len() > 1 { ExpressionKind::Or(spelled).into() } else { spelled.pop()? };
    let passes = Expression::call("COALESCE", vec![test.clone(), Expression::boolean(false)]);
    let differs = ElementKind::Filter(Expression::compare(Comparison::NotEqual, passes, spelled));
    let listed = sparql_query::words::list(terms.iter().map(|term| cx.term(term)));
    let fact = Fact::probe(
        cx,
        site,
        format!("the data spells those values only as {listed}"),
        &[source.clone(), differs.into()],
    )?;

    let mut elements = site.elements().to_vec();
    let remainder = without_conjunct(&elements[index], number);
    let place = run.start - usize::from(index < run.start && remainder.is_none());
    elements.splice(index..=index, remainder);
    let mut forms = Vec::new();
    if let [term] = terms.as_slice() {
        let inline = |element: &Element| if element.is_joined() { with_constant(element, var, term) } else { None };
        let inlined: Vec<Element> =
            elements.iter().map(|element| inline(element).unwrap_or_else(|| element.clone())).collect();
        if !mention(&inlined, var) && !site.needed.contains(var) {
            forms.push((format!("Put {listed} in the pattern"), inlined));
        }
    }
    elements.insert(place, ElementKind::Values(Values::of(var, terms)).into());
    forms.push((format!("Look up {listed}"), elements));
    let change = |(title, form)| Change::new(title, CAUSE, cx.edit(site, |old| *old = form)).given([fact.clone()]);
    Some(forms.into_iter().map(change).collect())
}

/// Gathers the literals of a test that only lists values with a datatype for one variable, and gives that variable.
fn listed_values<'e>(test: &'e Expression, values: &mut Vec<&'e Literal>) -> Option<Var> {
    let mut add = |value: &'e Expression| match value.as_term()? {
        // NaN equals nothing, and other rules look strings up.
        Term::Literal(it) if it.language.is_none() && !it.is_plain_string() && &*it.lexical != "NaN" => {
            values.push(it);
            Some(())
        }
        _ => None,
    };
    match &test.kind {
        ExpressionKind::Compare(Comparison::Equal, left, right) => add(right).and(left.as_var()),
        ExpressionKind::In { negated: false, needle, list } => list.iter().try_for_each(add).and(needle.as_var()),
        ExpressionKind::Or(operands) => {
            let mut vars = operands.iter().map(|operand| listed_values(operand, values));
            let first = vars.next()??;
            vars.all(|var| var == Some(first)).then_some(first)
        }
        _ => None,
    }
}

/// A whole number in the one integer type that the statistics show. The check decides whether that is right.
fn as_stored(value: &Literal, kinds: Option<&[ValueKind]>) -> Literal {
    let has_fractions = |datatype: &str| [XSD_DECIMAL, XSD_DOUBLE].contains(&datatype) || datatype.ends_with("#float");
    match kinds {
        Some([ValueKind::Typed(stored)])
            if &*value.datatype == XSD_INTEGER && is_number(stored) && !has_fractions(stored) =>
        {
            Literal::typed(&value.lexical, stored)
        }
        _ => value.clone(),
    }
}
