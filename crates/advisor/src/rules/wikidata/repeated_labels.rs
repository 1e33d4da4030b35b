//! Finds labels that are looked up for each of many rows, though the rows share a few values.
//!
//! The label service keeps nothing from one row to the next. With the rows in a named subquery, a second one can label
//! each distinct value once.
//!
//! Before:
//! ```sparql
//! SELECT ?film ?countryLabel WHERE {
//!   ?film wdt:P31 wd:Q11424 ; wdt:P495 ?country .
//!   SERVICE wikibase:label { bd:serviceParam wikibase:language "en" }
//! }
//! ```
//!
//! After:
//! ```sparql
//! SELECT ?film ?countryLabel
//! WITH {
//!   SELECT ?film ?country WHERE { ?film wdt:P31 wd:Q11424 ; wdt:P495 ?country }
//! } AS %rows
//! WITH {
//!   SELECT ?countryLabel ?country WHERE {
//!     { SELECT DISTINCT ?country WHERE { INCLUDE %rows } }
//!     SERVICE wikibase:label { bd:serviceParam wikibase:language "en" }
//!   }
//! } AS %countryLabel
//! WHERE {
//!   INCLUDE %rows
//!   INCLUDE %countryLabel
//! }
//! ```
//!
//! ## Safety
//! `always`. It uses Blazegraph's own syntax, so `fix` leaves it to you.

use sparql_estimate::breadth::{Breadth, MANY, has_shared_object};
use sparql_optimizer::laws::omit;
use sparql_optimizer::laws::parts::subquery;
use sparql_query::scope::{LabelLookup, is_label_service};

use super::{can_name_part, label_namespaces, named, naming, with_prefixes};
use crate::Severity;
use crate::rules::speed::prelude::*;

pub const RULE: Rule = Rule {
    name: RuleName::RepeatedLabels,
    summary: "The same few labels looked up for each of many rows",
    check: Check::Select(check),
};

/// The rows for each value from which a second subquery pays.
const REPEATS: f64 = 20.0;

fn check(cx: &Context, site: &Site) -> Option<Advice> {
    let (elements, select) = (site.elements(), site.select);
    // Fewer rows are labelled, and more simply, once the LIMIT or the grouping comes first.
    if !site.is_top() || !can_name_part(cx, site) || select.is_grouped() || select.modifiers.is_sliced() {
        return None;
    }
    let index = elements.iter().position(is_label_service)?;
    let (service, core) = (site.label_service(index, &cx.query.variables)?, omit(elements, &[index]));
    let (vars, breadth) = (Vars::of_elements(&core), Breadth::of(&core));
    // The patterns move away from the service, and a hint would no longer steer the same query.
    let is_steered = core.iter().any(|element| element.as_hint().is_some_and(|hint| hint.keeps_order));
    // Ported, each INCLUDE would make its own choice of rows.
    let mut chooses = false;
    core.iter().for_each(|element| element.walk(&mut |inner| chooses |= inner.may_vary()));
    if vars.fixed
        || is_steered
        || chooses
        || select.values.is_some()
        || vars.mentioned.intersects(&service.targets())
        || breadth.rows < MANY
    {
        return None;
    }
    // A row that lacked the value would join with every label.
    let is_shared = |var: &Var| vars.certain.contains(*var) && breadth.values(*var) * REPEATS <= breadth.rows;
    let shared: VarSet = service.subjects().iter().filter(is_shared).collect();
    let of = |var: Var| service.lookups.iter().filter(move |lookup| lookup.subject.is_var(var)).cloned();
    let is_left = |lookup: &&LabelLookup| lookup.subject.as_var().is_none_or(|var| !shared.contains(var));
    let rest: Vec<LabelLookup> = service.lookups.iter().filter(is_left).cloned().collect();
    shared.iter().next()?;
    // The bounds of other variables are too rough to warn on.
    let is_surely_shared =
        |var| core.iter().filter_map(Element::as_triple).any(|it| it.object.is_var(var) && has_shared_object(it));
    let is_sure = shared.iter().any(is_surely_shared);

    let mut query = cx.query.clone();
    let rows = match core.as_slice() {
        [only @ Element { kind: ElementKind::Include(_), .. }] => only.clone(),
        _ => {
            let columns = vars.possible.intersection(&site.needed.union(&site.element_vars[index].mentioned));
            named(&mut query, "rows", subquery(&columns, false, core))
        }
    };
    let mut joined = vec![rows.clone()];
    for var in shared.iter() {
        let lookups: Vec<LabelLookup> = of(var).collect();
        let labels = if service.is_automatic { elements[index].clone() } else { naming(&elements[index], &lookups) };
        let columns = lookups.iter().map(|lookup| lookup.target).chain([var]).collect();
        let part =
            subquery(&columns, false, vec![subquery(&VarSet::of(var), true, vec![rows.kind.clone().into()]), labels]);
        joined.push(named(&mut query, cx.query.variables.name(lookups[0].target), part));
    }
    joined.extend((!rest.is_empty()).then(|| naming(&elements[index], &rest)));
    query.body.pattern.elements = joined;

    let query = with_prefixes(query, &label_namespaces(&rest));
    let proposal = Proposal::new(Variant::Labels, "Label each value once", query).effect(Effect::Known(2));
    Advice::new(
        elements[index].origin,
        format!("The label of {} is looked up for every row, though few values occur", cx.vars(&shared)),
        "The label service remembers nothing between rows. Label the distinct values in a subquery, and join them in.",
    )
    .severity(if is_sure && rest.is_empty() && breadth.rows >= 10.0 * MANY {
        Severity::Warning
    } else {
        Severity::Info
    })
    .with(proposal.in_vendor_syntax())
}
