//! Triples that a store gives once for each merged graph that holds them.
//!
//! On such a store a rewrite keeps the answers only if it counts each triple pattern as the original does, or if the
//! graphs share no triple. Every proposal is tested for that here, so no rule has to.

use std::collections::{BTreeMap, BTreeSet};

use sparql_query::model::{ElementKind, Path, PathKind, VarSet, Verb};
use sparql_query::print::iri_text;
use sparql_query::scope::{ActiveGraph, Role, Site};

use super::Fact;
use crate::Context;

/// Whether the default graph can give a triple twice.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Repeats {
    Never,
    /// No store is named, and nothing says that graphs are merged.
    OnSomeStores,
    /// Where two of the merged graphs hold it.
    IfShared,
}

/// A predicate, or `None` for any.
type Predicate<'q> = Option<&'q str>;

/// How many patterns multiply the rows, by where they stand and by their predicate.
type Weights<'q> = BTreeMap<(Standing, Predicate<'q>), f64>;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Standing {
    /// How many groupings lie above the pattern.
    groupings: usize,
    /// It binds nothing new in an OPTIONAL, and so multiplies only some of the rows that it would outside.
    only_tests_in_optional: bool,
}

impl<'a> Context<'a> {
    pub fn repeats(&self) -> Repeats {
        if self.engine().is_some_and(|engine| !engine.store().data.repeats_merged_triples) {
            return Repeats::Never;
        }
        let is_union = self
            .options
            .union_default_graph
            .or(self.engine().map(|engine| engine.store().data.has_union_default_graph));
        let requested = self.requested_graphs();
        let merged = if requested.is_empty() { self.merged_by_from().len() } else { requested.default.len() };
        match (merged, is_union) {
            (1, _) if !self.may_ignore_from() => Repeats::Never,
            (1.., _) | (_, Some(true)) => Repeats::IfShared,
            _ if self.is_set_up_as_union() => Repeats::IfShared,
            (_, None) => Repeats::OnSomeStores,
            (_, Some(false)) => Repeats::Never,
        }
    }

    /// Whether the statistics show triples with this predicate that the store would give twice at `site`.
    pub fn is_known_to_repeat(&self, site: &Site, predicate: &str) -> bool {
        site.graph == ActiveGraph::Default
            && self.repeats() == Repeats::IfShared
            && self.dataset.is_some_and(|dataset| dataset.is_shared(predicate) == Some(true))
    }

    /// The facts by which no plain triple pattern of the group matches a triple twice. None if the statistics refute them.
    pub fn unrepeated_in(&self, site: &Site) -> Option<Vec<Fact>> {
        if self.repeats() == Repeats::Never {
            return Some(Vec::new());
        }
        let mut predicates = BTreeSet::new();
        for triple in site.group.triples() {
            for_each_counted_link(&triple.verb, &mut |predicate| predicates.extend([predicate]));
        }
        predicates.into_iter().map(|predicate| self.unrepeated_predicate(predicate)).collect()
    }

    /// The facts by which repeated triples cannot tell a changed query, given by its sites, from this one.
    /// None if the statistics refute them.
    pub fn unrepeated(&'a self, changed: &[Site]) -> Option<Vec<Fact>> {
        if self.repeats() == Repeats::Never {
            return Some(Vec::new());
        }
        let (before, after) = (weights(&self.sites), weights(changed));
        let mut predicates: Vec<Predicate> = Vec::new();
        for key @ &(_, predicate) in before.keys().chain(after.keys()) {
            if differ(before.get(key), after.get(key)) && !predicates.contains(&predicate) {
                predicates.push(predicate);
            }
        }
        if predicates.contains(&None) {
            // A constant that takes the place of a variable predicate, or the reverse, counts as that did.
            let (before, after) = (without_predicates(&self.sites), without_predicates(changed));
            let is_same = !before.keys().chain(after.keys()).any(|key| differ(before.get(key), after.get(key)));
            predicates = if is_same { Vec::new() } else { vec![None] };
        }
        predicates.into_iter().map(|predicate| self.unrepeated_predicate(predicate)).collect()
    }

    fn unrepeated_predicate(&'a self, predicate: Predicate) -> Option<Fact> {
        let top = &self.sites[0];
        if predicate.is_some_and(|iri| self.is_known_to_repeat(top, iri)) {
            return None;
        }
        let (verb, keys, what) = match predicate {
            Some(iri) => (iri_text(iri), "?node ?value", format!("{} triple", self.iri(iri))),
            None => ("?link".to_owned(), "?node ?link ?value", "triple".to_owned()),
        };
        let statement = format!("no {what} is in two of the graphs that the store merges");
        let violation =
            format!("{{ SELECT {keys} WHERE {{ ?node {verb} ?value }} GROUP BY {keys} HAVING (COUNT(*) > 1) }}");
        let data =
            if self.merged_by_from().is_empty() { self.data(top) } else { self.merged_graphs(top).map(|it| it.1) };
        let Some((dataset, data)) = self.dataset.zip(data) else {
            return Some(Fact::guess(self, top, statement, &violation));
        };
        let is_shown = match (&dataset.shared_predicates, predicate) {
            (Some(shared), Some(iri)) => !shared.contains(iri),
            (Some(shared), None) => shared.is_empty(),
            // A harvest calls the default graph exact only if it found no repeat among the predicates that it lists.
            (None, _) => {
                let lists_it = |graph: &&sparql_catalog::GraphStats| {
                    graph.complete || predicate.is_some_and(|iri| graph.properties.contains_key(iri))
                };
                dataset.union_default_graph.is_some()
                    && self.query.dataset.is_empty()
                    && data.graphs.iter().all(lists_it)
            }
        };
        Some(data.fact(statement, predicate.as_slice(), &violation).unless(!is_shown))
    }
}

fn differ(before: Option<&f64>, after: Option<&f64>) -> bool {
    (before.unwrap_or(&0.0) - after.unwrap_or(&0.0)).abs() > 1e-9
}

fn weights<'q>(sites: &[Site<'q>]) -> Weights<'q> {
    weigh(sites, &|predicate| predicate)
}

fn without_predicates<'q>(sites: &[Site<'q>]) -> Weights<'q> {
    weigh(sites, &|_| None)
}

/// Joined patterns add up. A UNION counts as the mean of its branches, which copying a pattern into each keeps.
fn weigh<'q>(sites: &[Site<'q>], key: &dyn Fn(Predicate<'q>) -> Predicate<'q>) -> Weights<'q> {
    let mut groupings = vec![0; sites.len()];
    let mut left_of_optional = vec![VarSet::new(); sites.len()];
    for (id, site) in sites.iter().enumerate() {
        let above = site.parent.map_or(0, |(parent, _)| groupings[parent]);
        groupings[id] = above + usize::from(site.role == Role::Where && site.select.is_grouped());
        left_of_optional[id] = match site.parent {
            Some((parent, index)) if site.role == Role::Optional => sites[parent].before(index).certain.clone(),
            Some((parent, _)) => left_of_optional[parent].clone(),
            None => VarSet::new(),
        };
    }
    // A site comes after the one that holds it, so going backwards finishes each before its parent.
    let mut within: BTreeMap<(usize, usize), Weights> = BTreeMap::new();
    let mut total = Weights::new();
    for (id, site) in sites.iter().enumerate().rev() {
        let is_counted = site.duplicates_matter && site.graph == ActiveGraph::Default && site.service.is_none();
        let mut own = Weights::new();
        for (index, element) in site.elements().iter().enumerate() {
            match &element.kind {
                ElementKind::Triple(triple) if is_counted => {
                    let (vars, left) = (&site.element_vars[index].certain, &left_of_optional[id]);
                    let only_tests_in_optional = !left.is_empty() && vars.is_subset(left);
                    let standing = Standing { groupings: groupings[id], only_tests_in_optional };
                    let mut count = |predicate| *own.entry((standing, key(predicate))).or_default() += 1.0;
                    for_each_counted_link(&triple.verb, &mut count);
                }
                ElementKind::Union(branches) => add(&mut own, within.remove(&(id, index)), 1.0 / branches.len() as f64),
                _ => add(&mut own, within.remove(&(id, index)), 1.0),
            }
        }
        let holder = site.parent.map_or(&mut total, |place| within.entry(place).or_default());
        add(holder, Some(own), 1.0);
    }
    total
}

fn add<'q>(into: &mut Weights<'q>, more: Option<Weights<'q>>, share: f64) {
    for (key, weight) in more.into_iter().flatten() {
        *into.entry(key).or_default() += weight * share;
    }
}

fn for_each_counted_link<'q>(verb: &'q Verb, visit: &mut dyn FnMut(Predicate<'q>)) {
    fn in_path<'q>(path: &'q Path, visit: &mut dyn FnMut(Predicate<'q>)) {
        match &path.kind {
            PathKind::Link(iri) => visit(iri.is_absolute().then(|| iri.as_str())),
            PathKind::Negated { .. } => visit(None),
            PathKind::Inverse(part) => in_path(part, visit),
            PathKind::Sequence(parts) | PathKind::Alternative(parts) => {
                parts.iter().for_each(|part| in_path(part, visit));
            }
            // These give each pair of ends once.
            PathKind::ZeroOrMore(_) | PathKind::OneOrMore(_) | PathKind::ZeroOrOne(_) => {}
        }
    }
    match verb {
        Verb::Var(_) => visit(None),
        Verb::Iri(iri) => visit(iri.is_absolute().then(|| iri.as_str())),
        Verb::Path(path) => in_path(path, visit),
    }
}
