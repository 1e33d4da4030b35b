//! Triple patterns that every row of the rest already satisfies.

use sparql_catalog::Feature;
use sparql_estimate::Context;
use sparql_estimate::facts::{Fact, feature_of};
use sparql_query::model::{Term, Verb};
use sparql_query::scope::Site;

/// The facts under which the triple at `index` changes nothing, once the elements at `dropped` are gone.
pub fn facts<'a>(cx: &'a Context<'a>, site: &'a Site<'a>, index: usize, dropped: &[usize]) -> Option<Vec<Fact>> {
    let triple = site.elements()[index].as_triple()?;
    let Verb::Iri(predicate) = &triple.verb else { return None };
    // A value from outside need not have what every match of the other patterns has.
    if site.correlated {
        return None;
    }
    let data = cx.data(site)?;
    let gone = [dropped, &[index]].concat();
    let is_unused = |term: &Term| term.as_var().is_some_and(|var| !site.needed_beyond(index).contains(var));
    let (node, wanted) = match triple.class() {
        Some(class) if class.is_absolute() => (&triple.subject, Feature::Class(class.as_str())),
        _ if triple.subject == triple.object => return None,
        _ if is_unused(&triple.object) => (&triple.subject, feature_of((predicate, true))?),
        _ if is_unused(&triple.subject) => (&triple.object, feature_of((predicate, false))?),
        _ => return None,
    };
    let var = node.as_var()?;
    let run = site.run(index);
    if !site.vars_where(|at| at < run.end && !gone.contains(&at)).certain.contains(var) {
        return None;
    }
    let known = cx.known(site, var, &gone);
    let mut facts = data.all_have(&known, wanted)?;
    match wanted {
        _ if !site.duplicates_matter => {}
        // One such triple would keep all the others from going.
        _ if cx.is_known_to_repeat(site, predicate.as_str()) => return None,
        Feature::Class(_) => {}
        _ => facts.push(data.at_most_one(&known, wanted)?),
    }
    Some(facts)
}

/// As many triples as can go together, with their facts. The commonest go first, so that the telling ones stay.
pub fn all<'a>(cx: &'a Context<'a>, site: &'a Site<'a>) -> Vec<(usize, Vec<Fact>)> {
    let Some(data) = cx.data(site) else { return Vec::new() };
    let commonness = |index: usize| {
        let class = site.elements()[index].as_triple().and_then(|triple| triple.class());
        class.map_or(Some(u64::MAX), |class| data.graphs.first()?.nodes_with(Feature::Class(class.as_str())))
    };
    let mut order: Vec<usize> = (0..site.elements().len()).collect();
    order.sort_by_key(|&index| std::cmp::Reverse(commonness(index)));
    let (mut dropped, mut found) = (Vec::new(), Vec::new());
    for index in order {
        if let Some(facts) = facts(cx, site, index, &dropped) {
            dropped.push(index);
            found.push((index, facts));
        }
    }
    found.sort_by_key(|(index, _)| *index);
    found
}
