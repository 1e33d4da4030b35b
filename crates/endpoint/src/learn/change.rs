//! The changes that can be learned, as new links for the query.

use sparql_query::model::vocabulary::{RDF_LANG_STRING, XSD_STRING};
use sparql_query::model::{
    self, Element, ElementKind, ExpressionKind, Group, Iri, Literal, Triple, Values, VarSet, Verb,
};
use sparql_query::print::elements_text;
use sparql_query::scope::Vars;
use sparql_query::words;

use super::SuggestionKind;
use super::chain::{Chain, bound_by};
use super::guards::{Guard, Target};
use super::sample::{Sample, bindings};
use crate::protocol::{Client, Failure};
use crate::results::Term;

/// The longest list of values that is written into a query.
const MOST_VALUES: usize = 200;

pub(super) struct Change {
    pub kind: SuggestionKind,
    pub title: String,
    pub links: Vec<Element>,
    /// For a change that only removes rows, filters of which each matches the rows that one of its parts removes.
    pub losses: Option<Vec<Element>>,
}

fn model_term(term: &Term) -> model::Term {
    match term {
        Term::Literal { value, datatype, language } => {
            let implied = if language.is_some() { RDF_LANG_STRING } else { XSD_STRING };
            let literal = Literal::typed(value, datatype.as_deref().unwrap_or(implied));
            model::Term::Literal(Literal { language: language.as_deref().map(Into::into), ..literal })
        }
        _ => model::Term::Iri(Iri::new(term.value())),
    }
}

/// A filter, unlike a join, never repeats a row.
fn exists(triple: Triple, negated: bool) -> Element {
    ElementKind::Filter(ExpressionKind::Exists { negated, group: Group::new(vec![triple.into()]) }.into()).into()
}

fn triple_of(chain: &Chain, guard: &Guard) -> Triple {
    let object = match guard.target {
        Target::Anything => model::Term::Var(chain.with_spare().1),
        Target::Value(value) => model_term(value),
        Target::Var(other) => model::Term::Var(other),
    };
    Triple::new(model::Term::Var(guard.var), Verb::Iri(Iri::new(guard.predicate.value())), object)
}

fn quote(chain: &Chain, elements: &[Element]) -> String {
    words::quote(&elements_text(&chain.with_spare().0, elements))
}

impl Change {
    pub fn guarded(chain: &Chain, guards: &[Guard]) -> Self {
        let mut links = Vec::new();
        for (index, link) in chain.links.iter().enumerate() {
            links.push(link.clone());
            let here = guards.iter().filter(|guard| guard.position(chain) == index + 1);
            links.extend(here.map(|guard| exists(triple_of(chain, guard), !guard.wanted)));
        }
        let describe = |guard: &Guard| {
            format!(
                "{} {}",
                quote(chain, &[triple_of(chain, guard).into()]),
                if guard.wanted { "holds" } else { "does not hold" }
            )
        };
        Self {
            kind: SuggestionKind::Feature,
            title: format!("Go on only where {}", words::list(guards.iter().map(describe))),
            links,
            losses: Some(guards.iter().map(|guard| exists(triple_of(chain, guard), guard.wanted)).collect()),
        }
    }

    /// The guard's link in place of a chain between its ends, if nothing else uses the nodes along that chain.
    pub fn shortcut(chain: &Chain, guard: &Guard) -> Option<Self> {
        let Target::Var(end) = guard.target else { return None };
        let link = |index: usize| chain.links[index].as_triple();
        let (mut path, mut inner, mut at) = (Vec::new(), VarSet::new(), end);
        while at != guard.var {
            let index =
                chain.after_binding(at).checked_sub(1).filter(|index| path.last().is_none_or(|last| index < last))?;
            path.push(index);
            inner.extend((at != end).then_some(at));
            at = link(index)?.vars().iter().find(|&var| var != at)?;
        }
        let first = *path.last()?;
        let others = (0..chain.links.len()).filter(|index| !path.contains(index)).map(|index| &chain.links[index]);
        let used = Vars::of_elements(others.chain(&chain.rest)).mentioned.union(&chain.needed);
        if inner.is_empty() || inner.intersects(&used) || first == 0 {
            return None;
        }
        let direct = Element::from(triple_of(chain, guard));
        let title = format!(
            "Follow {} instead of the chain through {}",
            quote(chain, std::slice::from_ref(&direct)),
            chain.columns(&inner).trim_end()
        );
        let mut links = Vec::new();
        for (index, element) in chain.links.iter().enumerate() {
            if index == first {
                // The chain's first step can be tested without leaving the resource, and keeps out many false matches.
                let start = link(first)?;
                links.extend([
                    exists(Triple::new(start.subject.clone(), start.verb.clone(), start.object.clone()), false),
                    direct.clone(),
                ]);
            } else if !path.contains(&index) {
                links.push(element.clone());
            }
        }
        Some(Self { kind: SuggestionKind::Shortcut, title, links, losses: None })
    }
}

/// For a variable with few values that can lead on, the list of those.
pub(super) async fn value_lists(
    client: &mut Client<'_>,
    chain: &Chain<'_>,
    sample: &Sample,
) -> Result<Vec<Change>, Failure> {
    let mut changes = Vec::new();
    for (visit, rows) in &sample.steps[1..] {
        let (var, position) = (visit.var, chain.after_binding(visit.var));
        let (before, after) = chain.links.split_at(position);
        let onward = bound_by(after);
        if onward.intersection(&bound_by(before)) != VarSet::of(var) {
            continue;
        }
        let own_filters = chain
            .rest
            .iter()
            .filter(|element| element.as_filter().is_some() && Vars::of_element(element).mentioned.is_subset(&onward));
        let pattern: Vec<Element> = after.iter().chain(own_filters).cloned().collect();
        let found = match bindings(client, chain, &VarSet::of(var), &chain.text(&pattern)).await {
            Err(failure) if failure.is_fatal() => return Err(failure),
            found => found.ok().flatten().unwrap_or_default(),
        };
        let terms: Vec<&Term> = found.iter().filter_map(|row| row[var.index()].as_ref()).collect();
        let is_list = (1..=MOST_VALUES).contains(&terms.len())
            && terms.iter().all(|term| matches!(term, Term::Iri(_)) && term.is_nameable());
        if !is_list || rows.iter().all(|row| row[var.index()].as_ref().is_some_and(|value| terms.contains(&value))) {
            continue;
        }
        let listed: Vec<model::Term> = terms.into_iter().map(model_term).collect();
        let unlisted = ExpressionKind::In {
            negated: true,
            needle: Box::new(var.into()),
            list: listed.iter().cloned().map(Into::into).collect(),
        };
        changes.push(Change {
            kind: SuggestionKind::Values,
            title: format!(
                "Go on only from the {} of ?{} that can lead to a result",
                words::counted(listed.len() as u64, "value"),
                chain.name(var)
            ),
            links: [before, &[ElementKind::Values(Values::of(var, listed)).into()], after].concat(),
            losses: Some(vec![ElementKind::Filter(unlisted.into()).into()]),
        });
    }
    Ok(changes)
}
