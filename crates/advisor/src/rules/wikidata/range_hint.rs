//! Finds a range of dates or counts that Blazegraph tests value by value, for want of a hint.
//!
//! It reads a range from its index only if it is told that all values have one datatype. In Wikibase's model they have.
//!
//! Before:
//! ```sparql
//! SELECT ?item WHERE {
//!   ?item wikibase:sitelinks ?links .
//!   FILTER(?links > 200)
//! }
//! ```
//!
//! After:
//! ```sparql
//! SELECT ?item WHERE {
//!   ?item wikibase:sitelinks ?links .
//!   hint:Prior hint:rangeSafe true .
//!   FILTER(?links > 200)
//! }
//! ```
//!
//! ## Safety
//! `on-this-data`, which Wikibase's model proves. A bound of another datatype, such as `200.5`, would lose rows, and gets
//! no hint. `fix` leaves it to you.

use sparql_estimate::breadth::{Breadth, MANY};
use sparql_estimate::facts::Fact;
use sparql_query::model::vocabulary::{XSD_BOOLEAN, XSD_DATE_TIME, XSD_INTEGER};
use sparql_query::model::{Comparison, Literal};
use sparql_query::print::iri_text;
use sparql_stores::wikibase;

use super::{hints_at, is_hinted, prior_hint, with_prefixes};
use crate::Severity;
use crate::rules::speed::prelude::*;

pub const RULE: Rule = Rule {
    name: RuleName::RangeHint,
    summary: "A range that Blazegraph could read from its index",
    check: Check::Element(check),
};

/// Few items have this many sitelinks or identifiers.
const RARE_COUNT: u64 = 10;
/// The average item has more than ten statements, and an article has one for each citation.
const RARE_STATEMENTS: u64 = 100;

fn check(cx: &Context, site: &Site, index: usize) -> Option<Advice> {
    let triple = site.elements()[index].as_triple()?;
    let (predicate, var) = (triple.predicate()?.as_str(), triple.object.as_var()?);
    let is_count = wikibase::is_on_every_item(predicate);
    if !is_count && !wikibase::holds_times(predicate) {
        return None;
    }
    let datatype = if is_count { XSD_INTEGER } else { XSD_DATE_TIME };
    let (query, fact) = range_hint(cx, site, index, site.elements().to_vec(), datatype)?;
    let bounds = bounds(site.elements(), var, datatype)?;
    let rows = Breadth::at(cx, site, Origin::NONE).values(triple.subject.as_var()?);
    if rows < MANY {
        return None;
    }
    // Open at one end, a range of dates may well hold most of them.
    let rare = if predicate.ends_with("#statements") { RARE_STATEMENTS } else { RARE_COUNT };
    let is_high = |bound: &Bound| bound.is_lower && bound.number.is_some_and(|number| number >= rare);
    let is_closed = bounds.iter().any(|bound| bound.is_lower) && bounds.iter().any(|bound| !bound.is_lower);
    let is_narrow = if is_count { bounds.iter().any(is_high) } else { is_closed };
    Advice::new(
        bounds[0].origin,
        format!("Every {} is read, to be tested against this range", cx.var(var)),
        format!(
            "Blazegraph reads just the range from its index once it is told that all values of {} have one datatype.",
            cx.iri(predicate)
        ),
    )
    .severity(if is_narrow { Severity::Warning } else { Severity::Info })
    .with(
        Proposal::new(Variant::Steer, "Add hint:rangeSafe", query)
            .given([fact])
            .effect(Effect::Known(4))
            .in_vendor_syntax(),
    )
}

/// The query with `elements` for the site's, and a hint after the triple at `index`. None where that would be unsafe.
pub fn range_hint(
    cx: &Context,
    site: &Site,
    index: usize,
    mut elements: Vec<Element>,
    datatype: &str,
) -> Option<(Query, Fact)> {
    let hints = hints_at(cx, site).filter(|_| !is_hinted(site, index) && !site.correlated)?;
    let triple = site.elements()[index].as_triple()?;
    bounds(&elements, triple.object.as_var()?, datatype)?;
    let at = elements.iter().position(|element| element.id == site.elements()[index].id)?;
    elements.insert(at + 1, prior_hint(hints, "rangeSafe", Literal::typed("true", XSD_BOOLEAN)));
    let query = with_prefixes(cx.edit(site, |old| *old = elements), &[hints.prefix.1]);
    let predicate = triple.predicate()?.as_str();
    let statement = format!("all literal values of {} are {}", cx.iri(predicate), cx.iri(datatype));
    let violation = format!("?node {} ?value FILTER(DATATYPE(?value) != {})", iri_text(predicate), iri_text(datatype));
    Some((query, Fact::of_wikibase(cx, site, &statement, &violation)))
}

struct Bound {
    is_lower: bool,
    number: Option<u64>,
    origin: Origin,
}

/// Each bound that the filters set on `var`. None unless there are some, and each is a constant of this datatype.
fn bounds(elements: &[Element], var: Var, datatype: &str) -> Option<Vec<Bound>> {
    let mut bounds = Vec::new();
    for test in elements.iter().filter_map(Element::as_filter).flat_map(Expression::conjuncts) {
        let ExpressionKind::Compare(comparison, left, right) = &test.kind else { continue };
        let (comparison, bound) = match (left.as_var(), right.as_var()) {
            (Some(own), _) if own == var => (*comparison, right),
            (_, Some(own)) if own == var => (comparison.mirrored(), left),
            _ => continue,
        };
        if matches!(comparison, Comparison::Equal | Comparison::NotEqual) {
            continue;
        }
        let Some(Term::Literal(literal)) = bound.as_term() else { return None };
        if &*literal.datatype != datatype {
            return None;
        }
        let is_lower = matches!(comparison, Comparison::Greater | Comparison::GreaterOrEqual);
        bounds.push(Bound { is_lower, number: literal.lexical.parse().ok(), origin: test.origin });
    }
    (!bounds.is_empty()).then_some(bounds)
}
