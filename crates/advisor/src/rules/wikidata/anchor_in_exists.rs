//! Finds a `FILTER EXISTS` that holds the only selective pattern of its group.
//!
//! A filter runs last, on every row of the other patterns. As a named subquery its few matches are found first, and the
//! rest is looked up from them.
//!
//! Before:
//! ```sparql
//! SELECT ?player ?club WHERE {
//!   ?player wdt:P54 ?club .
//!   FILTER EXISTS { ?player wdt:P19 wd:Q1726 }
//! }
//! ```
//!
//! After:
//! ```sparql
//! SELECT ?player ?club
//! WITH { SELECT DISTINCT ?player WHERE { ?player wdt:P19 wd:Q1726 } } AS %player
//! WHERE {
//!   INCLUDE %player
//!   ?player wdt:P54 ?club .
//! }
//! ```
//!
//! ## Safety
//! `always`. Blazegraph does not run an ordinary subquery first, so this uses its own syntax, and `fix` leaves it to you.

use sparql_estimate::breadth::{Breadth, MANY};
use sparql_optimizer::laws::parts::{can_look_up, has_fragile_path, subquery};
use sparql_optimizer::laws::without_conjunct;

use super::{can_name_part, named};
use crate::Severity;
use crate::rules::speed::prelude::*;

pub const RULE: Rule = Rule {
    name: RuleName::AnchorInExists,
    summary: "The only selective pattern hides in an EXISTS",
    check: Check::Element(check),
};

/// How many times fewer rows the test's pattern must have.
const SELECTIVITY: f64 = 20.0;

fn check(cx: &Context, site: &Site, index: usize) -> Option<Advice> {
    let elements = site.elements();
    let conjuncts = elements[index].as_filter()?.conjuncts().iter().enumerate();
    let (number, body) =
        conjuncts.filter_map(|(number, test)| Some((number, test.as_exists()?))).find(|(_, it)| !it.1)?;
    let (body, vars) = (body.0, Vars::of_group(body.0));
    // Statistics leave the choice to the planner.
    if !can_name_part(cx, site)
        || site.role != Role::Where
        || cx.dataset.is_some()
        || vars.fixed
        || has_fragile_path(site)
    {
        return None;
    }
    // Joined at the very start, the keys must not change what an OPTIONAL, a MINUS or a BIND sees.
    let keys = vars.mentioned.intersection(&site.vars.possible.union(&Vars::of_elements(&site.select.values).possible));
    let leading = &site.before(site.run(0).end).certain;
    let rows = Breadth::of(&elements[..site.run(0).end]).rows;
    let is_join = keys.is_subset(leading)
        && keys.is_subset(&vars.certain)
        && can_look_up(&ElementKind::Group(body.clone()).into(), &keys);
    if !is_join || rows < MANY || Breadth::of(&body.elements).rows * SELECTIVITY > rows {
        return None;
    }

    // Few subjects have few statements, but each of a few objects may stand in millions.
    let is_subject = |triple: &Triple| triple.subject.as_var().is_some_and(|var| keys.contains(var));
    let leads_to_few = elements.iter().filter_map(Element::as_triple).any(is_subject);
    let mut query = cx.query.clone();
    let name = cx.query.variables.name(keys.iter().next()?);
    let include = named(&mut query, name, subquery(&keys, true, body.elements.clone()));
    let query = query.with_group(site.group.id, |group| {
        group.elements.splice(index..=index, without_conjunct(&elements[index], number));
        group.elements.insert(0, include);
    });
    Advice::new(
        elements[index].origin,
        "The most selective pattern hides in this EXISTS, which runs last",
        format!("The other patterns match many rows, and each is tested. Find the {} that pass first, and look up the rest for them.", cx.vars(&keys)),
    )
    .severity(if leads_to_few { Severity::Warning } else { Severity::Info })
    .with(Proposal::new(Variant::Semijoin, "Find the matches first", query).effect(Effect::Known(10)).in_vendor_syntax())
}
