//! Finds a filter on `YEAR(?date)`.
//!
//! A function of the value must be computed for every date. A range on the value itself can be answered from an index, on
//! stores that have one. The `YEAR` test stays, and the range is two days wider, because a date's time zone can put it on
//! the other side of New Year.
//!
//! ```trig
//! :ann :born "1990-05-01T00:00:00Z"^^xsd:dateTime .
//! ```
//!
//! Before:
//! ```sparql
//! SELECT * WHERE {
//!   ?person :born ?born .
//!   FILTER(YEAR(?born) = 1990)
//! }
//! ```
//!
//! After:
//! ```sparql
//! SELECT * WHERE {
//!   ?person :born ?born .
//!   FILTER(?born >= "1989-12-30T00:00:00Z"^^xsd:dateTime && ?born < "1991-01-03T00:00:00Z"^^xsd:dateTime)
//!   FILTER(YEAR(?born) = 1990)
//! }
//! ```
//!
//! ## Safety
//! `on-this-data`: all values must be `xsd:dateTime`, or all `xsd:date`, since the two do not compare with each other.

use sparql_estimate::breadth::{Breadth, MANY};
use sparql_estimate::facts::{Fact, ValueKind, is_checkable};
use sparql_query::model::vocabulary::{XSD, XSD_DATE, XSD_DATE_TIME, XSD_INTEGER};
use sparql_query::model::{Comparison, Literal};
use sparql_query::print::iri_text;
use sparql_stores::wikibase;

use super::prelude::*;
use crate::Severity;
use crate::rules::wikidata::{range_hint, with_prefixes};

pub const RULE: Rule = Rule {
    name: RuleName::YearAsRange,
    summary: "A filter on YEAR() that an index cannot answer",
    check: Check::Element(check),
};

fn check<'a>(cx: &'a Context<'a>, site: &'a Site<'a>, index: usize) -> Option<Advice> {
    // A value from outside may be of another type than the statistics show.
    if site.correlated {
        return None;
    }
    let conjuncts = site.elements()[index].as_filter()?.conjuncts();
    let (origin, var) = conjuncts.iter().find_map(|test| Some((test.origin, year_bounds(test)?.0)))?;
    let tests = || site.elements().iter().filter_map(Element::as_filter).flat_map(Expression::conjuncts);
    let compares_directly =
        |test: &Expression| matches!(&test.kind, ExpressionKind::Compare(_, left, _) if left.as_var() == Some(var));
    if tests().any(compares_directly) || !site.vars.certain.contains(var) {
        return None;
    }
    let bounds = || conjuncts.iter().filter_map(year_bounds).filter(|bounds| bounds.0 == var);
    let (first, last) = (bounds().filter_map(|bounds| bounds.1).max(), bounds().filter_map(|bounds| bounds.2).min());
    if let Some(advice) = in_wikibase(cx, site, (index, origin), var, (first, last)) {
        return Some(advice);
    }
    let (datatype, fact) = only_datatype(cx, site, var)?;

    let limit = |comparison, day: String| {
        let lexical = if datatype == XSD_DATE { day } else { day + "T00:00:00Z" };
        Expression::compare(comparison, var.into(), Term::Literal(Literal::typed(&lexical, datatype)).into())
    };
    let from = first.map(|year| limit(Comparison::GreaterOrEqual, format!("{:04}-12-30", year - 1)));
    let until = last.map(|year| limit(Comparison::Less, format!("{:04}-01-03", year + 1)));
    let range = match (from, until) {
        (Some(from), Some(until)) => ExpressionKind::And(vec![from, until]).into(),
        (from, until) => from.or(until)?,
    };
    let query = cx.edit(site, |elements| elements.insert(index, ElementKind::Filter(range).into()));
    Advice::new(
        origin,
        format!("YEAR must be computed for every {}", cx.var(var)),
        "A range on the date itself can be answered from an index, on stores that have one. The YEAR test stays, \
         because a time zone can put a date on the other side of New Year.",
    )
    .with(Proposal::new(Variant::Range, "Add a range on the date", query).given([fact]))
}

/// Wikibase writes every date in UTC, so there the range is exact and takes the place of the test.
fn in_wikibase(
    cx: &Context,
    site: &Site,
    (index, origin): (usize, Origin),
    var: Var,
    years: (Option<u32>, Option<u32>),
) -> Option<Advice> {
    let holds_times = |triple: &Triple| {
        triple.object.is_var(var) && triple.predicate().is_some_and(|it| wikibase::holds_times(it.as_str()))
    };
    let source = site.elements().iter().position(|element| element.as_triple().is_some_and(holds_times))?;
    let predicate = site.elements()[source].as_triple()?.predicate().filter(|_| cx.is_wikidata(site))?.as_str();
    let new_year = |comparison, year: u32| {
        let moment = Literal::typed(&format!("{year:04}-01-01T00:00:00Z"), XSD_DATE_TIME);
        Expression::compare(comparison, var.into(), Term::Literal(moment).into())
    };
    let range = [
        years.0.map(|year| new_year(Comparison::GreaterOrEqual, year)),
        years.1.map(|year| new_year(Comparison::Less, year + 1)),
    ];
    let mut elements = site.elements().to_vec();
    let others =
        elements[index].as_filter()?.conjuncts().iter().filter(|test| year_bounds(test).is_none_or(|it| it.0 != var));
    elements[index].kind =
        ElementKind::Filter(Expression::all(range.into_iter().flatten().chain(others.cloned()).collect())?);

    let test = format!("FILTER(DATATYPE(?value) != {} || TZ(?value) != \"Z\")", iri_text(XSD_DATE_TIME));
    let statement = format!("all literal values of {} are xsd:dateTime in UTC", cx.iri(predicate));
    let fact = Fact::of_wikibase(cx, site, &statement, &format!("?node {} ?value {test}", iri_text(predicate)));
    let is_narrow = years.0.is_some() && years.1.is_some();
    let hinted = range_hint(cx, site, source, elements.clone(), XSD_DATE_TIME).map(|(query, _)| {
        let proposal = Proposal::new(Variant::Steer, "Use a range, with hint:rangeSafe", with_prefixes(query, &[XSD]))
            .given([fact.clone()]);
        proposal
            .effect(Effect::known_if(is_narrow && Breadth::at(cx, site, origin).values(var) >= MANY, 10))
            .in_vendor_syntax()
    });
    let query = with_prefixes(cx.edit(site, |old| *old = elements), &[XSD]);
    let plain = Proposal::new(Variant::Range, "Use a range on the date", query).given([fact]);
    let explanation = "A range on the date itself needs no computing, and can be read from an index.";
    let advice = Advice::new(origin, format!("YEAR must be computed for every {}", cx.var(var)), explanation);
    // Open at one end, the range may well hold most dates.
    Some(if is_narrow { advice } else { advice.severity(Severity::Info) }.propose(hinted.into_iter().chain([plain])))
}

/// The variable of `YEAR(?var) op year`, and the first and the last year that pass.
fn year_bounds(test: &Expression) -> Option<(Var, Option<u32>, Option<u32>)> {
    let ExpressionKind::Compare(comparison, left, right) = &test.kind else { return None };
    let var = left.as_call("YEAR")?.first()?.as_var()?;
    let Term::Literal(number) = right.as_term()? else { return None };
    let year =
        number.lexical.parse().ok().filter(|year| &*number.datatype == XSD_INTEGER && (3..9998).contains(year))?;
    match comparison {
        Comparison::Equal => Some((var, Some(year), Some(year))),
        Comparison::Greater => Some((var, Some(year + 1), None)),
        Comparison::GreaterOrEqual => Some((var, Some(year), None)),
        Comparison::Less => Some((var, None, Some(year - 1))),
        Comparison::LessOrEqual => Some((var, None, Some(year))),
        Comparison::NotEqual => None,
    }
}

fn only_datatype<'a>(cx: &'a Context<'a>, site: &'a Site<'a>, var: Var) -> Option<(&'static str, Fact)> {
    let known = cx.known(site, var, &[]);
    if let Some(data) = cx.data(site) {
        let all_are =
            |datatype| Some((datatype, data.kinds(&known, &|kinds| kinds == [ValueKind::Typed(datatype)])?.1));
        return all_are(XSD_DATE_TIME).or_else(|| all_are(XSD_DATE));
    }
    // The standard defines YEAR for `xsd:dateTime` alone, which makes that a fair guess for the endpoint to confirm.
    if known.is_resource() || !is_checkable(site) {
        return None;
    }
    let predicate = known.features.first()?.iri();
    let statement = format!("all literal values of {} are xsd:dateTime", cx.iri(predicate));
    let test = format!("FILTER(DATATYPE(?value) != {})", iri_text(XSD_DATE_TIME));
    Some((XSD_DATE_TIME, Fact::guess(cx, site, statement, &format!("?node {} ?value {test}", iri_text(predicate)))))
}

#[cfg(test)]
mod tests {
    use super::RULE;
    use crate::rules::testing::{assert_quiet, findings};

    #[test]
    fn finds() {
        let queries = ["SELECT * { ?p :born ?b FILTER(YEAR(?b) >= 1990) }"];
        insta::assert_snapshot!(findings(&RULE, "", &queries));
    }

    #[test]
    fn leaves_near_misses_alone() {
        let queries = [
            "SELECT * { ?p :born ?b FILTER(YEAR(?b) != 1990) }",
            "SELECT * { ?p :name ?n OPTIONAL { ?p :born ?b } FILTER(YEAR(?b) = 1990) }",
        ];
        assert_quiet(&RULE, "", &queries);
    }
}
