//! Measures a change on the held-out sample, and asks the endpoint whether it loses anything.

use rustc_hash::FxHashSet;
use sparql_advisor::Safety;
use sparql_estimate::facts::one_row;
use sparql_query::model::{Element, Query, VarSet};
use sparql_query::print::Source;
use sparql_query::{Options, departures, lower};

use super::Suggestion;
use super::chain::{Chain, bound_by, visits};
use super::change::Change;
use super::guards::LEAST_SAVED;
use super::sample::{Binding, bindings, fetch};
use crate::protocol::{Client, Failure, FailureKind};
use crate::results::Term;

pub(super) struct Measure {
    visits: f64,
    results: FxHashSet<Binding>,
}

pub(super) async fn measure(
    client: &mut Client<'_>,
    chain: &Chain<'_>,
    links: &[Element],
    roots: &[Term],
) -> Result<Measure, Failure> {
    let too_many = || Failure::new(FailureKind::Truncated, "The sample has too many rows.");
    let (column, mut total) = (chain.query.variables.unused_name("visits_"), 0.0);
    for visit in visits(links) {
        let pattern = chain.seeded(roots, &chain.text(&links[..visit.index]));
        let query = chain.probe(&format!("SELECT (COUNT(*) AS ?{column})"), &pattern);
        let rows = fetch(client, &query, &[&column]).await?.ok_or_else(too_many)?;
        total +=
            rows.iter().flatten().flatten().find_map(|count| count.value().parse::<u32>().ok()).map_or(0.0, f64::from);
    }
    let shown = chain.needed.union(&VarSet::of(chain.root));
    let results =
        bindings(client, chain, &shown, &chain.seeded(roots, &chain.whole(links))).await?.ok_or_else(too_many)?;
    Ok(Measure { visits: total, results: results.into_iter().collect() })
}

/// `None` if the change saves too little or changes too much.
pub(super) async fn offer(
    client: &mut Client<'_>,
    chain: &Chain<'_>,
    change: &Change,
    roots: &[Term],
    before: &Measure,
    max_loss: f64,
    source: &Source<'_>,
) -> Result<Option<Suggestion>, Failure> {
    let after = measure(client, chain, &change.links, roots).await?;
    // A change that only removes rows keeps all that it still has, whatever its blank nodes are called this time.
    let kept =
        if change.losses.is_some() { after.results.len() } else { after.results.intersection(&before.results).count() };
    let share = |rows: usize| rows.saturating_sub(kept) as f64 / before.results.len().max(1) as f64;
    let (alpha, beta, added) =
        (1.0 - after.visits / before.visits.max(1.0), share(before.results.len()), share(after.results.len()));
    if before.visits == 0.0 || alpha < LEAST_SAVED || beta > max_loss || added > max_loss {
        return Ok(None);
    }

    let changed = rewritten(chain, change);
    let danger = departures::danger(source.text, chain.query, &changed, client.engine);
    let query = source.print(changed);
    if !lower::read(&query, &Options::default()).is_ok_and(|lowered| lowered.errors.is_empty()) {
        return Ok(None);
    }
    let check = check_of(chain, change);
    // The check speaks of the data, and not of what the store makes of the new text.
    let may_be_proven = beta == 0.0 && added == 0.0 && danger.is_none();
    client.warnings.extend(danger.map(|danger| format!("{}: {danger}.", change.title)));
    let proven = match check.as_deref().filter(|_| may_be_proven) {
        Some(check) => match client.ask(check, client.remaining_ms() / 2.0).await {
            Err(failure) if failure.is_fatal() => return Err(failure),
            verdict => verdict.unwrap_or(false),
        },
        None => false,
    };
    // With no result to lose, the sample says nothing about the loss.
    let suggestion = (proven || !before.results.is_empty()).then(|| Suggestion {
        kind: change.kind,
        title: change.title.clone(),
        query,
        alpha,
        beta,
        added,
        safety: if proven { Safety::OnThisData } else { Safety::ChangesResults },
        proven,
        check,
    });
    Ok(suggestion)
}

fn rewritten(chain: &Chain, change: &Change) -> Query {
    let (mut query, _) = chain.with_spare();
    let old = std::mem::take(&mut query.body.pattern.elements);
    let is_link = |element: &Element| chain.links.iter().any(|link| link.origin.same_place(element.origin));
    let mut links = change.links.iter().peekable();
    for element in old {
        if !is_link(&element) {
            query.body.pattern.elements.push(element);
            continue;
        }
        // The link itself, if it stays, and whatever is new up to the next link that stays.
        let is_due = |link: &&Element| link.origin.is_none() || link.origin.same_place(element.origin);
        query.body.pattern.elements.extend(std::iter::from_fn(|| links.next_if(is_due).cloned()));
    }
    query
}

/// The ASK query that is true exactly when the change keeps the answers, where there is one.
fn check_of(chain: &Chain, change: &Change) -> Option<String> {
    let original = chain.whole(&chain.links);
    let violations: Vec<String> = match &change.losses {
        Some(losses) => {
            losses.iter().map(|loss| format!("{original} {}", chain.text(std::slice::from_ref(loss)))).collect()
        }
        None => {
            if chain.duplicates_matter
                || chain.needed.is_empty()
                || !chain.needed.is_subset(&bound_by(&change.links))
                || chain.query.body.values.is_some()
            {
                return None;
            }
            let answers =
                |pattern: &str| format!("{{ SELECT DISTINCT {}WHERE {{ {pattern} }} }}", chain.columns(&chain.needed));
            let (old, new) = (answers(&original), answers(&chain.whole(&change.links)));
            vec![format!("{old} MINUS {new}"), format!("{new} MINUS {old}")]
        }
    };
    let tests: Vec<String> =
        violations.iter().map(|violation| format!("FILTER NOT EXISTS {{ {violation} }}")).collect();
    Some(chain.probe("ASK", &format!("{} {}", one_row(&chain.query.variables), tests.join(" "))))
}
