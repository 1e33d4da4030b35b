//! Selects the sources of each pattern from their statistics and their answers to ASK queries.

use sparql_catalog::{Dataset, GraphStats, SubjectIndex};
use sparql_query::model::{Element, ElementKind, Group, Iri, Query, Term, Triple, Var, VarSet, Variables, Verb};
use sparql_query::print::standalone_text;

use crate::matching::{Match, absolute_predicate, ends, has_constant_end, matches};
use crate::nodes::Nodes;
use crate::normalise::is_single_step;
use crate::plan::Refused;
use crate::{Ask, FederationOptions};

/// An element with the sources of the patterns in it.
pub(super) struct Part {
    pub element: Element,
    /// Its place in its group.
    pub index: usize,
    /// For a triple, a path or a `GRAPH` block, none of which is divided further.
    pub pattern: Option<Pattern>,
    /// The element's groups, in the order of `Element::for_each_group`.
    pub groups: Vec<Vec<Part>>,
}

#[derive(Default)]
pub(super) struct Pattern {
    pub routes: Vec<Route>,
    pub candidates: usize,
    /// No two routes match the same triple, on the user's word.
    pub is_disjoint: bool,
    /// The variables through which it may join on a blank node.
    pub blank_joins: VarSet,
    /// Why it cannot be federated, which matters only if pruning leaves it a route.
    pub refusal: Option<Refused>,
}

/// A pattern at one source, in that source's vocabulary.
pub(super) struct Route {
    pub source: usize,
    pub element: Element,
    /// What is known of the values of the variables that it always binds.
    pub ends: Vec<(Var, Nodes)>,
    /// Set if the statistics cannot tell whether it matches, and an ASK could.
    pub ask: Option<Ask>,
}

impl Part {
    pub fn for_each_pattern<'a>(&'a self, visit: &mut dyn FnMut(&'a Element, &'a Pattern)) {
        self.pattern.iter().for_each(|pattern| visit(&self.element, pattern));
        self.groups.iter().flatten().for_each(|part| part.for_each_pattern(visit));
    }
}

pub(super) struct Selector<'a> {
    pub query: &'a Query,
    pub sources: &'a [Dataset],
    pub subjects: &'a SubjectIndex,
    pub options: &'a FederationOptions,
}

pub fn url(source: &Dataset) -> &str {
    source.endpoint.as_deref().unwrap_or_default()
}

impl Selector<'_> {
    pub fn parts(&self, group: &Group) -> Vec<Part> {
        group.elements.iter().enumerate().map(|(index, element)| self.part(element, index)).collect()
    }

    fn part(&self, element: &Element, index: usize) -> Part {
        let mut part = Part { element: element.clone(), index, pattern: None, groups: Vec::new() };
        let anywhere = |refusal| Pattern {
            routes: (0..self.sources.len())
                .map(|source| Route { source, element: element.clone(), ends: Vec::new(), ask: None })
                .collect(),
            refusal: Some(refusal),
            ..Pattern::default()
        };
        match &element.kind {
            ElementKind::Service { .. } => {}
            ElementKind::Triple(triple) => {
                part.pattern = Some(self.pattern(element, triple, None).unwrap_or_else(anywhere));
            }
            ElementKind::Graph { name, group } => {
                let pattern = match group.elements.as_slice() {
                    [Element { kind: ElementKind::Triple(triple), .. }] if is_single_step(triple) => {
                        self.pattern(element, triple, Some(name))
                    }
                    _ => self.whole_graph(element, name, group),
                };
                part.pattern = Some(pattern.unwrap_or_else(anywhere));
            }
            _ => element.for_each_group(&mut |group| part.groups.push(self.parts(group))),
        }
        if let Some(pattern) = &mut part.pattern {
            pattern.routes.retain_mut(|route| self.is_not_denied(route));
        }
        part
    }

    fn pattern(&self, element: &Element, triple: &Triple, graph: Option<&Term>) -> Result<Pattern, Refused> {
        if !is_single_step(triple) {
            return self.whole_path(element, triple);
        }
        let is_disjoint = self.options.disjoint && self.options.mappings.is_empty();
        let mut pattern = Pattern { is_disjoint, ..Pattern::default() };
        for source in 0..self.sources.len() {
            let routes =
                self.spellings(triple).into_iter().filter_map(|spelling| self.route(element, &spelling, graph, source));
            let before = pattern.routes.len();
            pattern.routes.extend(routes);
            pattern.candidates += usize::from(pattern.routes.len() > before);
        }
        Ok(pattern)
    }

    /// Takes the answer to the route's ASK, if there is one.
    fn is_not_denied(&self, route: &mut Route) -> bool {
        let answers = &self.options.answers;
        let answer = (route.ask.as_ref())
            .and_then(|ask| answers.iter().find(|answer| answer.source == ask.source && answer.query == ask.query));
        route.ask.take_if(|_| answer.is_some());
        answer.is_none_or(|answer| answer.matches)
    }

    pub fn ask(&self, element: &Element, source: usize) -> Ask {
        Ask { source: url(&self.sources[source]).to_owned(), query: ask_text(self.query, element) }
    }

    /// Whether the source's fingerprints allow the triple's subject.
    fn may_have_subject(&self, triple: &Triple, source: usize) -> bool {
        let subjects = || Nodes::any(source).of_subjects(self.subjects, absolute_predicate(triple));
        triple.subject.as_iri().is_none()
            || Nodes::constants([&triple.subject], Some(self.subjects)).may_meet(&subjects())
    }

    fn route(&self, original: &Element, triple: &Triple, graph: Option<&Term>, source: usize) -> Option<Route> {
        let (found, ends) = match self.statistics(source, graph) {
            Ok(statistics) => (matches(statistics, triple, source), ends(statistics, triple, source, self.subjects)),
            Err(found) => (found, Vec::new()),
        };
        if found == Match::No || !self.may_have_subject(triple, source) {
            return None;
        }
        let is_bound = has_constant_end(triple) || triple.subject == triple.object;
        let mut element = original.clone();
        element.walk_mut(&mut |inner| {
            if let ElementKind::Triple(written) = &mut inner.kind {
                written.clone_from(triple);
            }
        });
        let ask = (found == Match::Maybe && is_bound).then(|| self.ask(&element, source));
        Some(Route { source, element, ends, ask })
    }

    /// The statistics of the graph that a pattern reads, or else whether it can match.
    pub fn statistics(&self, source: usize, graph: Option<&Term>) -> Result<&GraphStats, Match> {
        let dataset = &self.sources[source];
        let (statistics, is_absent) = match graph {
            None => (dataset.query_graph(), false),
            Some(Term::Iri(name)) => (dataset.named_graph(name.as_str()), dataset.named_graphs_complete),
            Some(_) => (dataset.union.as_deref(), dataset.named_graphs_complete && dataset.named_graphs.is_empty()),
        };
        statistics.ok_or(if is_absent { Match::No } else { Match::Maybe })
    }

    /// The triple with each equivalent of its property and of its class.
    pub fn spellings(&self, triple: &Triple) -> Vec<Triple> {
        let Some(predicate) = triple.predicate() else { return vec![triple.clone()] };
        let objects = triple.class().map_or_else(
            || vec![triple.object.clone()],
            |class| self.equivalents(class).into_iter().map(Term::Iri).collect(),
        );
        let mut spellings = Vec::new();
        for predicate in self.equivalents(predicate) {
            for object in &objects {
                spellings.push(Triple { verb: Verb::Iri(predicate.clone()), object: object.clone(), ..triple.clone() });
            }
        }
        spellings
    }

    pub fn equivalents(&self, iri: &Iri) -> Vec<Iri> {
        let mut found = vec![iri.clone()];
        let mut next = 0;
        while let Some(current) = found.get(next).cloned() {
            let sets = self.options.mappings.iter().filter(|set| set.iter().any(|member| member == current.as_str()));
            for member in sets.flatten().map(|member| Iri::new(member)) {
                if !found.contains(&member) {
                    found.push(member);
                }
            }
            next += 1;
        }
        found
    }
}

/// With variables named by position, so that one answer serves every query that has the pattern.
fn ask_text(query: &Query, element: &Element) -> String {
    let mut blank = Query { variables: Variables::default(), ..query.clone() };
    let mut renamed: Vec<Var> = Vec::new();
    let mut rename = |var: &mut Var| {
        let position = renamed.iter().position(|seen| seen == var).unwrap_or_else(|| {
            renamed.push(*var);
            renamed.len() - 1
        });
        *var = blank.variables.named(&format!("v{position}"));
    };
    let mut element = element.clone();
    element.walk_mut(&mut |inner| match &mut inner.kind {
        ElementKind::Graph { name: Term::Var(var), .. } => rename(var),
        ElementKind::Triple(triple) => {
            if let Verb::Var(var) = &mut triple.verb {
                rename(var);
            }
            for term in [&mut triple.subject, &mut triple.object] {
                if let Term::Var(var) = term {
                    rename(var);
                }
            }
        }
        _ => {}
    });
    format!("ASK {{ {} }}", standalone_text(&blank, &[element]))
}
