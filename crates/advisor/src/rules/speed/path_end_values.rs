//! Finds a `*` or `+` path whose end comes from a short `VALUES` list.
//!
//! Blazegraph and QLever walk a closure from its end only if that is a constant. With a variable there, they may work
//! out the closure for the whole graph and join the list afterwards.
//!
//! Before:
//! ```sparql
//! SELECT ?site WHERE {
//!   VALUES ?kind { :Castle :Palace }
//!   ?site :instanceOf/:subclassOf* ?kind .
//! }
//! ```
//!
//! After:
//! ```sparql
//! SELECT ?site WHERE {
//!   { ?site :instanceOf/:subclassOf* :Castle }
//!   UNION
//!   { ?site :instanceOf/:subclassOf* :Palace }
//! }
//! ```
//!
//! ## Safety
//! `always`. A path that can match with no step at all is left alone, since it treats a constant and a variable differently.

use sparql_estimate::breadth::{Breadth, MANY};
use sparql_optimizer::laws::constants::with_constant;
use sparql_optimizer::laws::omit;
use sparql_query::model::{PathKind, Values, Verb};

use super::prelude::*;

pub const RULE: Rule = Rule {
    name: RuleName::PathEndValues,
    summary: "A closure whose end is one of a few VALUES",
    check: Check::Element(check),
};

/// A longer UNION is no longer a query that somebody would keep.
const MOST_BRANCHES: usize = 8;

fn check(cx: &Context, site: &Site, index: usize) -> Option<Advice> {
    let (elements, element) = (site.elements(), &site.elements()[index]);
    let triple = element.as_triple()?;
    let (Verb::Path(path), start, end) = (&triple.verb, triple.subject.as_var()?, triple.object.as_var()?) else {
        return None;
    };
    let has_closure = path.any(&|part| matches!(part.kind, PathKind::ZeroOrMore(_) | PathKind::OneOrMore(_)));
    // A value from outside would have to be tested against each constant, and a hint steers the path as it is.
    let is_hinted = elements.get(index + 1).is_some_and(|next| next.as_hint().is_some());
    if !has_closure || start == end || site.injected.contains(end) || is_hinted || site.is_ordered {
        return None;
    }
    let (list, rows) = site.run(index).find_map(|at| match &elements[at].kind {
        ElementKind::Values(values) if values.vars == [end] => Some((at, &values.rows)),
        _ => None,
    })?;
    let ends: Vec<&Term> =
        rows.iter().map(|row| row[0].as_ref().filter(|term| term.as_iri().is_some())).collect::<Option<_>>()?;
    let others = omit(elements, &[index, list]);
    // From a few starts the path is quick either way.
    if !(2..=MOST_BRANCHES).contains(&ends.len())
        || Breadth::of(&others).values(start) < MANY
        || site.outer.contains(start)
    {
        return None;
    }
    let is_needed = site.needed_beyond_all(&[index, list]).contains(end);
    let branch = |end_term: &&Term| {
        let provenance = is_needed.then(|| ElementKind::Values(Values::of(end, [(*end_term).clone()])).into());
        Some(Group::new([with_constant(element, end, end_term)?].into_iter().chain(provenance).collect()))
    };
    let union = ElementKind::Union(ends.iter().map(branch).collect::<Option<_>>()?);
    let query = cx.edit(site, |elements| {
        elements[index] = union.into();
        elements.remove(list);
    });
    let matters = cx.engine_at(site).is_some_and(|engine| engine.store().steering.wants_constant_path_ends);
    Advice::new(
        element.origin,
        format!("This closure ends in the variable {}, so it may be worked out for the whole graph", cx.var(end)),
        format!("With each of the {} values written into the path, the store can start from it.", ends.len()),
    )
    .with(Proposal::new(Variant::Union, "Write each value into the path", query).effect(Effect::known_if(matters, 10)))
}
