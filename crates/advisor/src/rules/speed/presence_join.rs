//! Finds a join that only decides whether a row is kept, in a query where duplicates do not matter.
//!
//! The join makes a row for every match, and `DISTINCT` removes them again. `EXISTS` stops at the first.
//!
//! Before:
//! ```sparql
//! SELECT DISTINCT ?company WHERE {
//!   ?company a :Company .
//!   ?person :worksFor ?company .
//! }
//! ```
//!
//! After:
//! ```sparql
//! SELECT DISTINCT ?company WHERE {
//!   ?company a :Company .
//!   FILTER EXISTS { ?person :worksFor ?company }
//! }
//! ```
//!
//! ## Safety
//! `always`.

use sparql_optimizer::laws::exists::needs_chains;
use sparql_optimizer::laws::{omit, pick, presence};

use super::prelude::*;

pub const RULE: Rule =
    Rule { name: RuleName::PresenceJoin, summary: "A join that only tests for presence", check: Check::Group(check) };

/// More triples than this are the planner's business.
const MOST_TRIPLES: usize = 30;

fn check(cx: &Context, site: &Site) -> Option<Advice> {
    let elements = site.elements();
    let first = elements.iter().position(|element| element.as_triple().is_some())?;
    let run = Some(site.run(first)).filter(|run| run.len() <= MOST_TRIPLES)?;
    let branches = presence::branches(site, first);
    if branches.is_empty() {
        return None;
    }
    let rows = cx.rows(site, &elements[..run.end]);
    let (branch, fan_out) = branches.iter().find_map(|branch| {
        let fan_out = rows / cx.rows(site, &omit(&elements[..run.end], &branch.members)).max(1.0);
        (fan_out >= 2.0 || cx.options.speculate).then_some((branch, fan_out))
    })?;

    let members = pick(elements, &branch.members);
    let mut base = cx.query.clone();
    let test = branch.as_filter(elements, needs_chains(cx), &mut base.variables);
    let query = base.with_group(site.group.id, |group| {
        let mut kept = omit(elements, &branch.members);
        kept.insert(run.end - branch.members.iter().filter(|&&at| at < run.end).count(), test);
        group.elements = kept;
    });
    let size = match cx.dataset {
        Some(_) if fan_out >= 2.0 => format!("an estimated {} rows", words::about(fan_out)),
        _ => "a row".to_owned(),
    };
    let each = if size == "a row" { "each match".to_owned() } else { format!("each {}", cx.var(branch.anchor)) };
    Advice::new(
        members[0].origin,
        format!("{} only has to exist", cx.quote(&members)),
        format!("Nothing uses what it binds, yet the join makes {size} for {each}, and the duplicates count for nothing. EXISTS stops at the first match."),
    )
    .with(Proposal::new(Variant::Exists, "Test it with EXISTS", query).effect(Effect::Modelled))
}

#[cfg(test)]
mod tests {
    use super::RULE;
    use crate::rules::testing::{assert_quiet, findings};

    const WRITERS: &str = r#":ann :name "Ann" ; :mail "a", "b", "c" ."#;

    #[test]
    fn finds() {
        let queries = [r#"SELECT DISTINCT ?p { ?p :name "Ann" ; :mail ?m }"#];
        insta::assert_snapshot!(findings(&RULE, WRITERS, &queries));
    }

    #[test]
    fn leaves_near_misses_alone() {
        let queries = [
            r#"SELECT (COUNT(?p) AS ?c) { ?p :name "Ann" ; :mail ?m }"#,
            r#"SELECT DISTINCT ?p ?r { ?p :name "Ann" ; :mail ?m BIND(RAND() AS ?r) }"#,
        ];
        assert_quiet(&RULE, WRITERS, &queries);
    }
}
