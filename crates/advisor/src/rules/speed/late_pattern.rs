//! Finds required patterns that stand after an `OPTIONAL`, a `MINUS` or a `BIND` which does not depend on them.
//!
//! Stores keep that order, so they do the optional work for rows that the later pattern then discards.
//!
//! Before:
//! ```sparql
//! SELECT * WHERE {
//!   ?person a :Person .
//!   OPTIONAL { ?person :mail ?mail }
//!   ?person :worksFor :acme .
//! }
//! ```
//!
//! After:
//! ```sparql
//! SELECT * WHERE {
//!   ?person a :Person .
//!   ?person :worksFor :acme .
//!   OPTIONAL { ?person :mail ?mail }
//! }
//! ```
//!
//! ## Safety
//! `always`. A pattern is not moved across anything that mentions a variable which it would newly bind.

use sparql_optimizer::laws::constants::end_of_patterns;
use sparql_optimizer::laws::{omit, pick, touches_empty_path};

use super::prelude::*;

pub const RULE: Rule = Rule {
    name: RuleName::LatePattern,
    summary: "A required pattern that comes after an OPTIONAL",
    check: Check::Group(check),
};

const MANY_ROWS: f64 = 5000.0;

fn check(cx: &Context, site: &Site) -> Option<Advice> {
    let elements = site.elements();
    // The author chose this order, and told the store to keep it.
    if site.is_ordered {
        return None;
    }
    let first = elements.iter().position(Element::is_joined)?;
    // Variables that are filled in from outside change what an OPTIONAL or a MINUS sees.
    if site.correlated || site.element_vars[first].fixed {
        return None;
    }
    let run = site.run(first);
    let lifted = liftable(site, run.end);
    let place = end_of_patterns(elements, &run);
    let moved = pick(elements, &lifted);
    let origin = moved.iter().map(|element| element.origin).reduce(Origin::cover)?;

    let (rows_before, rows_after) =
        (cx.rows(site, &elements[..place]), cx.rows(site, &[&elements[..place], &moved].concat()));
    let narrows = rows_before > 0.0 && rows_after <= 0.5 * rows_before;
    // Patterns that only add details lose nothing by coming late.
    if !narrows && !cx.options.speculate {
        return None;
    }
    let sizes = match cx.dataset {
        Some(_) if narrows => {
            format!(" It cuts an estimated {} rows to {}.", words::about(rows_before), words::about(rows_after))
        }
        _ => String::new(),
    };
    let obstacle = match elements[run.end].kind {
        ElementKind::Optional(_) => "OPTIONAL",
        ElementKind::Minus(_) => "MINUS",
        ElementKind::Lateral(_) => "LATERAL",
        _ => "BIND",
    };
    let explanation = format!(
        "Stores keep this order, so the {obstacle} is evaluated for rows that {} then discards.{sizes}",
        cx.quote(&moved)
    );
    // A BIND is cheap, so only statistics that show many rows make the order worth changing.
    let is_costly = |element: &Element| matches!(element.kind, ElementKind::Optional(_) | ElementKind::Minus(_));
    let matters = narrows
        && (cx.dataset.is_some() && rows_before >= MANY_ROWS
            || elements[run.end..*lifted.last()?].iter().any(is_costly));
    let query = cx.edit(site, |all| {
        *all = omit(all, &lifted);
        all.splice(place..place, moved);
    });
    Advice::new(origin, format!("This pattern narrows the rows, but only after the {obstacle}"), explanation)
        .with(Proposal::new(Variant::Lift, format!("Move it before the {obstacle}"), query).matters(matters))
}

/// The elements from `start` on that can all move up to `start`, and that join with what stands there.
fn liftable(site: &Site, start: usize) -> Vec<usize> {
    let mut lifted: Vec<usize> = Vec::new();
    let mut certain = site.before(start).certain.clone();
    let can_lift = |index: usize, lifted: &[usize], certain: &VarSet| {
        let vars = &site.element_vars[index];
        let crosses = |at: usize| {
            let other = std::slice::from_ref(&site.elements()[at]);
            commutes(vars, &other[0], &site.element_vars[at], &site.before(at).certain.intersection(certain))
                && !touches_empty_path(other, &vars.possible.minus(certain))
        };
        site.elements()[index].is_joined()
            && !vars.fixed
            && vars.certain.intersects(certain)
            && !touches_empty_path(
                &site.elements()[index..=index],
                &vars.possible.minus(certain).intersection(&site.before(index).possible),
            )
            && (start..index).filter(|at| !lifted.contains(at)).all(crosses)
    };
    while let Some(index) =
        (start..site.elements().len()).find(|&at| !lifted.contains(&at) && can_lift(at, &lifted, &certain))
    {
        certain.add(&site.element_vars[index].certain);
        lifted.push(index);
    }
    lifted.sort();
    lifted
}

#[cfg(test)]
mod tests {
    use super::RULE;
    use crate::rules::testing::{assert_quiet, findings};

    #[test]
    fn finds() {
        let queries = ["SELECT * { ?p :name ?n MINUS { ?p a :Dog } ?p :knows :cy }"];
        insta::assert_snapshot!(findings(&RULE, "", &queries));
    }

    #[test]
    fn leaves_near_misses_alone() {
        let queries = [
            r#"SELECT * { ?p a :Person OPTIONAL { ?p :knows ?q } ?q :name "Bob" }"#,
            "SELECT * { ?p a :Person BIND(RAND() AS ?r) ?p :knows :cy }",
        ];
        assert_quiet(&RULE, "", &queries);
    }
}
